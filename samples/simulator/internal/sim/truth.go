package sim

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"auditor/model/wea"
)

// Truth is what really happened, and so what an audit of all the evidence must say.
type Truth struct {
	Alerts   []Alert
	Findings []Finding // the errors and warnings
	// Permitted are those that are true as well, though an audit need not give them. AnyAlert stands for any or none.
	Permitted []Finding
	// PWS counts the SBc-AP, N50, S1AP, NGAP, CBSP and SABP messages about warnings.
	PWS int
}

// Alert is the outcome of an Alert, Update or RMT.
type Alert struct {
	Number     string
	Received   time.Time
	Broadcasts []Broadcast
	// NoCell says that the carrier has no cell in its area.
	NoCell bool
}

// Broadcast is the outcome in one language. All but its state are of the first write, and zero without one.
type Broadcast struct {
	Language wea.Language
	State    string
	// Unprovable says that a site's evidence ends too soon to show that it was not broadcast.
	Unprovable bool
	ID, Serial uint16
	Latency    time.Duration // from receipt
}

// Finding is a rule, the number of the alert that it is reported on, and the language where it concerns just one.
// In the truth, "a|b" is either rule.
type Finding struct {
	Rule, Alert string
	Language    wea.Language
}

// AnyAlert is the number of no alert in particular.
const AnyAlert = "*"

func (a *alert) result(s *Scenario) Alert {
	result := Alert{Number: a.number, Received: a.At, NoCell: a.Type != wea.TypeRMT}
	for _, station := range s.Network.Stations {
		result.NoCell = result.NoCell && !station.Serves(a.Area)
	}
	for _, language := range a.languages() {
		b, written := a.outcome[language]
		switch b.Language = language; {
		case !written:
			b.State, b.Unprovable = "not-broadcast", s.endsNear(&a.Message)
		case a.suffers(StoppedEarly, language):
			b.State = "stopped"
		case a.ending != "" && !a.suffers(CancelNotForwarded, language) && !a.suffers(StopMissing, language):
			b.State = a.ending
		case a.Expires.Before(s.End):
			b.State = "expired"
		default:
			b.State = "on-air"
		}
		result.Broadcasts = append(result.Broadcasts, b)
	}
	return result
}

func (r *run) expectFault(a *alert) {
	if a.Fault != "" {
		r.expectOn(a, faults[a.Fault].rule+r.orDoubt(a), faults[a.Fault].on)
	}
	if a.Fault == SpanishInvented {
		r.expectOn(a, "supplement-failed", theLanguage)
	}
	if a.Fault == LocalTestLate {
		r.truth.Permitted = append(r.truth.Permitted, Finding{Rule: "latency-gateway|cbem-schedule-expiry", Alert: a.number})
	}
}

// Doubts are the rules under which an audit says that it cannot tell.
const Doubts = "not-observed|broadcast-unconfirmed"

// orDoubt lets an audit say that it cannot tell, in place of a finding that rests on a message being absent, where
// a site's evidence ends in the very minute that would prove it. The audit may not pass over it in silence.
func (r *run) orDoubt(a *alert) string {
	if faults[a.Fault].provedByAbsence() && r.endsNear(&a.Message) {
		return "|" + Doubts
	}
	return ""
}

// endsNear reports whether a site goes down, and its files end, within a minute of a message or of its sequel.
func (s *Scenario) endsNear(m *Message) bool {
	const proofTime = 65 * time.Second // the rules' minute, and the steps before it
	return slices.ContainsFunc(s.Messages, func(failover *Message) bool {
		return failover.Failover && slices.ContainsFunc(s.Messages, func(near *Message) bool {
			return (near.At.Equal(m.At) || near.Refers != nil && near.Refers.At.Equal(m.At)) && failover.At.Sub(near.At).Abs() <= proofTime
		})
	})
}

func (r *run) expectOn(a *alert, rule string, on subject) {
	switch on {
	case theLanguage:
		r.expect(Finding{rule, a.number, a.FaultLanguage})
	case eachLanguage:
		for _, language := range a.languages() {
			r.expect(Finding{rule, a.number, language})
		}
	case theAlert:
		r.expect(Finding{Rule: rule, Alert: a.number})
	case noAlert:
		r.expect(Finding{Rule: rule})
	}
}

func (r *run) expect(f Finding) {
	if !slices.Contains(r.truth.Findings, f) {
		r.truth.Findings = append(r.truth.Findings, f)
	}
}

// CheckFindings says how an audit's errors, warnings and not-observed notices differ from the truth. Where the truth names no language,
// the audit may name either, both or none.
func (t *Truth) CheckFindings(found []Finding) (differences []string) {
	for i, f := range found {
		switch {
		case f.Rule == "not-observed":
		case !slices.ContainsFunc(t.Findings, f.is) && !slices.ContainsFunc(t.Permitted, f.is):
			differences = append(differences, fmt.Sprintf("false finding %v", f))
		case f.Alert != "" && slices.Contains(found[:i], f):
			differences = append(differences, fmt.Sprintf("repeated finding %v", f))
		}
	}
	for _, want := range t.Findings {
		if !slices.ContainsFunc(found, func(f Finding) bool { return f.is(want) }) {
			differences = append(differences, fmt.Sprintf("missed finding %v", want))
		}
	}
	return differences
}

func (f Finding) is(want Finding) bool {
	return slices.Contains(strings.Split(want.Rule, "|"), f.Rule) && (want.Alert == AnyAlert || f.Alert == want.Alert) &&
		(want.Language == "" || f.Language == want.Language)
}

// CheckAlerts says how an audit's alerts differ from the truth.
func (t *Truth) CheckAlerts(found []Alert) (differences []string) {
	if len(found) != len(t.Alerts) {
		differences = append(differences, fmt.Sprintf("%d alerts, want %d", len(found), len(t.Alerts)))
	}
	byNumber := map[string][]Broadcast{}
	for _, a := range found {
		byNumber[a.Number] = a.Broadcasts
	}
	for _, want := range t.Alerts {
		if got := byNumber[want.Number]; !slices.EqualFunc(got, want.Broadcasts, Broadcast.is) {
			differences = append(differences, fmt.Sprintf("alert %s has %v, want %v", want.Number, got, want.Broadcasts))
		}
	}
	return differences
}

func (b Broadcast) is(want Broadcast) bool {
	const stamps = 2 * time.Millisecond // logs and the audit's JSON each drop the microseconds
	return b.Language == want.Language && (b.State == want.State || want.Unprovable && b.State == "not-observed") &&
		(want.ID == 0 || b.ID == want.ID && b.Serial == want.Serial && (b.Latency-want.Latency).Abs() <= stamps)
}
