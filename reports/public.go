package reports

import (
	"slices"
	"strings"
	"time"

	"auditor/internal/say"
	"auditor/model"
	"auditor/model/wea"
	doc "auditor/reports/internal/document"
	"auditor/rules"
	"auditor/store"
)

const everyAlertQuestion = "Was every alert received that was issued for the carrier's states?"

func arrivalsOf(a *store.Audit) map[model.Arrival]int {
	counts := map[model.Arrival]int{}
	for i := range a.Issued {
		counts[a.Issued[i].Arrival]++
	}
	return counts
}

func issuedWith(a *store.Audit, arrival model.Arrival) []model.Issued {
	return slices.DeleteFunc(slices.Clone(a.Issued), func(m model.Issued) bool { return m.Arrival != arrival })
}

// publicOnly reports whether the public record is all the evidence that there is.
func publicOnly(a *store.Audit) bool { return a.HasPublicRecord && a.Extent.From.IsZero() }

// publicHeadline stands for what the public got, where there is no carrier to tell of.
func publicHeadline(a *store.Audit) (string, doc.Tone) {
	if len(a.Issued) == 0 {
		return "The public record has no WEA for this time.", doc.Strong
	}
	what := Count(len(a.Alerts), "WEA")
	if cancels := len(a.Issued) - len(a.Alerts); cancels > 0 {
		what += " and " + Count(cancels, "cancel")
	}
	return "The public record has " + what + ", sent " + between(wea.Span{From: a.Issued[0].Sent, To: a.Issued[len(a.Issued)-1].Sent}) + " UTC.", doc.Strong
}

// withPublic puts what never arrived before what the public got of the rest.
func withPublic(a *store.Audit, text string, tone doc.Tone) (string, doc.Tone) {
	lost := issuedWith(a, model.NotArrived)
	switch {
	case publicOnly(a):
		return publicHeadline(a)
	case len(lost) == 0:
		return text, tone
	case len(a.Alerts) == 0:
		return "The public record has " + Count(len(lost), "message") + " not seen to arrive, and the carrier's evidence shows no alert.", doc.Bad
	case slices.ContainsFunc(lost, func(m model.Issued) bool { return m.Type == wea.TypeCancel }):
		return "The public record has " + Count(len(lost), "message") + " not seen to arrive. " + text, doc.Bad
	}
	return "The public record has " + Count(len(lost), "alert") + " not seen to arrive. " + text, doc.Bad
}

// everyAlert answers "did we get every alert that was issued for our states?".
func everyAlert(a *store.Audit) (string, doc.Tone) {
	n := arrivalsOf(a)
	got, lost := n[model.Arrived], n[model.NotArrived]
	noun := "message"
	if a.OnlyNew {
		noun = "new message"
	}
	judged := Count(got+lost, noun) + " that the public record has for the carrier's states"
	var text string
	tone := doc.Strong
	switch {
	case !a.HasPublicRecord:
		return "Not known. A carrier's records cannot show an alert that never arrived, and no public record was given.", doc.Strong
	case publicOnly(a):
		return "Not known: there is no evidence of a carrier to set the public record beside.", doc.Strong
	case lost > 0:
		text, tone = "No. Of "+judged+", "+say.Grouped(lost)+" did not arrive.", doc.Bad
	case got > 0 && n[model.StatesUnknown] == 0:
		text, tone = "Yes, as far as the record given goes: of "+judged+", none failed to arrive.", doc.Good
	case n[model.StatesUnknown] > 0:
		text, tone = "Not known: the policy's [carrier] states must say which states it serves.", doc.Warn
	default:
		text = "The public record has no " + noun + " for the carrier's states in the time that its evidence covers."
	}
	var rest []string
	for _, other := range []struct {
		arrival model.Arrival
		why     string
	}{
		{model.ArrivalUnseen, "outside the evidence"}, {model.OtherStates, "for other states"},
		{model.StatesUnknown, "that did not arrive"}, {model.ArrivalNotOwed, "expired or not live"},
	} {
		if n[other.arrival] > 0 {
			rest = append(rest, say.Grouped(n[other.arrival])+" "+other.why)
		}
	}
	if len(rest) > 0 {
		text += " Not judged: " + strings.Join(rest, ", ") + "."
	}
	return text, tone
}

// originDelay gives the time from the originator to the carrier, no more finely than it is known.
func originDelay(a *store.Audit) string {
	var bounds []time.Duration
	for _, m := range issuedWith(a, model.Arrived) {
		if *m.Delay >= 0 {
			bounds = append(bounds, *m.Delay+m.Resolution)
		}
	}
	if len(bounds) == 0 {
		return ""
	}
	slices.Sort(bounds)
	under := func(d time.Duration) string {
		if d%time.Minute == 0 {
			return "under " + Count(int(d/time.Minute), "minute")
		}
		return "under " + say.Grouped(int(d/time.Second)) + " s"
	}
	median, worst := bounds[(len(bounds)-1)/2], bounds[len(bounds)-1]
	if median == worst {
		return "From its originator to the carrier, each took " + under(worst) + "."
	}
	return "From the originator to the carrier, the median was " + under(median) + " and the worst " + under(worst) + "."
}

// hazardWords name each kind of hazard, in the order in which they are listed.
var hazardWords = [][2]string{
	{"invalid", "not a valid WEA"}, {"text-length", "a text over its length"}, {"url-unsafe", "an unsafe link"}, {"shape-too-large", "a shape too large"},
	{"not-gsm", "characters that GSM lacks"}, {"no-spanish", "no Spanish"}, {"no-shape", "no shape"},
}

func withHazard(a *store.Audit, kind string) (all []model.Issued) {
	for _, m := range a.Issued {
		if slices.ContainsFunc(m.Hazards, func(h model.Hazard) bool { return h.Kind == kind }) {
			all = append(all, m)
		}
	}
	return all
}

// inChains puts each update and cancel straight after what it follows.
func inChains(issued []model.Issued) []model.Issued {
	first := map[string]int{}
	for i, m := range slices.Backward(issued) {
		first[m.Chain] = i
	}
	return slices.SortedStableFunc(slices.Values(issued), func(x, y model.Issued) int { return first[x.Chain] - first[y.Chain] })
}

// tellsOf reports whether a finding belongs to a story: it is its alert's, or is about one of its public messages.
func tellsOf(f *rules.Finding, story *model.Story) bool {
	if f.AlertID != "" || len(f.Evidence) == 0 {
		return f.AlertID == story.ID
	}
	return slices.ContainsFunc(story.Steps, func(step model.Step) bool {
		cited := &f.Evidence[0]
		return step.Protocol == wea.ProtocolCAP && step.Time.Equal(cited.Time) && step.Evidence[0].File() == cited.File && int(step.Evidence[0].Line) == cited.Line
	})
}

func findingsOf(story *model.Story, findings []rules.Finding) []rules.Finding {
	return slices.DeleteFunc(slices.Clone(findings), func(f rules.Finding) bool { return !tellsOf(&f, story) })
}
