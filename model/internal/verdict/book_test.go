package verdict_test

import (
	"cmp"
	"strings"
	"testing"
	"time"

	"auditor/model"
	"auditor/model/internal/fixture"
	"auditor/model/internal/set"
	"auditor/model/internal/verdict"
	"auditor/model/wea"
)

const text, spanish = "Flood.", "Aviso."

// steps gives the first alert's English verdicts, in the order request, write, cancel and stop, and its state.
func steps(f *fixture.Traffic, inventory *wea.Inventory) string {
	r := model.Replay(f.Settled(), f.Policy, inventory)
	s := r.Stages.Verdicts.Of(r.Lifecycles[0].Deliveries[0])
	var words []string
	for _, step := range []verdict.Step{s.Request, s.Write, s.Cancel, s.Stop} {
		if worst := step.Worst(); worst.Verdict != "" && worst.Reason == "" {
			words = append(words, "no reason")
		}
		words = append(words, cmp.Or(string(step.Worst().Verdict), "-"))
	}
	return strings.Join(append(words, string(s.State)), " ")
}

func without(f *fixture.Traffic, source *wea.Source) {
	f.Sources = set.Without(f.Sources, []*wea.Source{source})
}

func hole(f *fixture.Traffic, source *wea.Source, from, to float64) {
	f.Holes = append(f.Holes, wea.Hole{Ref: wea.Ref{Source: source}, Span: fixture.Span(from, to)})
}

// sent has the alert go out in English.
func sent(f *fixture.Traffic) (*wea.CBEM, *wea.PDU) {
	return f.Request(1000.2, 4371, text), f.Write(1000.5, 4371, 1, text)
}

// anotherSent shows that the capture is this CBC's.
func anotherSent(f *fixture.Traffic) {
	f.Alert(5000, "Fire.")
	f.Request(5000.2, 4371, "Fire.")
	f.Write(5000.5, 4371, 9, "Fire.")
}

// Each case begins with an alert at 1,000 s, which lasts half an hour.
func TestVerdicts(t *testing.T) {
	here := &wea.Inventory{Sites: []wea.Site{{Cell: fixture.Cell(0), County: "17001"}}}
	elsewhere := &wea.Inventory{Sites: []wea.Site{{Cell: fixture.Cell(0), County: "17003"}}}
	requested := func(f *fixture.Traffic, _ *wea.CMAC) { f.Request(1000.2, 4371, text) }
	for _, c := range []struct {
		name, want string
		inventory  *wea.Inventory
		add        func(*fixture.Traffic, *wea.CMAC)
	}{
		{"it runs out", "ok ok - - expired", nil, func(f *fixture.Traffic, _ *wea.CMAC) { sent(f) }},
		{"it is cancelled", "ok ok ok ok cancelled", nil, func(f *fixture.Traffic, m *wea.CMAC) {
			x, w := sent(f)
			f.Cancel(1100, m)
			f.Withdraw(1100.2, x)
			f.Stop(1100.5, w)
		}},
		{"it is cancelled as it runs out", "ok ok ok - expired", nil, func(f *fixture.Traffic, m *wea.CMAC) {
			x, _ := sent(f)
			f.Cancel(2790, m)
			f.Withdraw(2790.2, x)
		}},
		{"a stop that nobody asked for", "ok ok - - stopped", nil, func(f *fixture.Traffic, _ *wea.CMAC) {
			_, w := sent(f)
			f.Stop(1100, w)
		}},
		{"the gateway drops it", "missing missing - - not-broadcast", nil, func(*fixture.Traffic, *wea.CMAC) {}},
		{"the gateway drops it, with no capture", "missing not-observed - - not-observed", nil, func(f *fixture.Traffic, _ *wea.CMAC) { without(f, f.Capture) }},
		{"a log with no sign of being whole", "unconfirmed unconfirmed - - not-broadcast", nil, func(f *fixture.Traffic, _ *wea.CMAC) { f.Signs = nil }},
		{"a hole in the log, and the write after it", "ok ok - - expired", nil, func(f *fixture.Traffic, _ *wea.CMAC) {
			hole(f, f.CBEMLog, 990, 1010)
			f.Write(1000.5, 4371, 1, text)
		}},
		{"a hole in the log, and no write", "not-observed missing - - not-broadcast", here, func(f *fixture.Traffic, _ *wea.CMAC) {
			hole(f, f.CBEMLog, 990, 1010)
			anotherSent(f)
		}},
		{"the same, cancelled while a Cease may hold it", "not-observed unconfirmed - - not-broadcast", here, func(f *fixture.Traffic, m *wea.CMAC) {
			hole(f, f.CBEMLog, 990, 1010)
			f.Cancel(1200, m)
			anotherSent(f)
		}},
		{"a log that holds no request for the next alert either", "not-observed - - - not-broadcast", elsewhere, func(f *fixture.Traffic, _ *wea.CMAC) {
			anotherSent(f)
			f.Alert(2000, "Wind.")
			f.Write(2000.5, 4371, 8, "Wind.")
		}},
		{"perhaps a resend", "unconfirmed unconfirmed - - not-observed", nil, func(f *fixture.Traffic, m *wea.CMAC) {
			hole(f, f.CMACLog, 400, 990)
			m.Sent = fixture.At(500).Format(time.RFC3339)
		}},
		{"a sent time that is only stale", "missing missing - - not-broadcast", nil, func(_ *fixture.Traffic, m *wea.CMAC) { m.Sent = fixture.At(-9000).Format(time.RFC3339) }},
		{"it is cancelled before it is due", "- - - - not-broadcast", nil, func(f *fixture.Traffic, m *wea.CMAC) { f.Cancel(1002, m) }},
		{"no write, and no inventory", "ok unconfirmed - - not-broadcast", nil, requested},
		{"no write at all, and cells there", "ok unconfirmed - - not-broadcast", here, requested},
		{"no write, and no cell there", "ok - - - not-broadcast", elsewhere, requested},
		{"no write, from a CBC that writes others", "ok missing - - not-broadcast", here, func(f *fixture.Traffic, m *wea.CMAC) {
			requested(f, m)
			anotherSent(f)
		}},
		{"no write, though Spanish went out", "ok missing - - not-broadcast", nil, func(f *fixture.Traffic, m *wea.CMAC) {
			requested(f, m)
			f.Request(1000.3, 4384, spanish)
			f.Write(1000.6, 4384, 2, spanish)
		}},
		{"no write, and packets lost", "ok not-observed - - not-observed", here, func(f *fixture.Traffic, m *wea.CMAC) {
			requested(f, m)
			hole(f, f.Capture, 1000, 1001)
		}},
		{"the gateway drops the cancel", "ok ok missing missing expired", nil, func(f *fixture.Traffic, m *wea.CMAC) {
			sent(f)
			f.Cancel(1100, m)
		}},
		{"the CBC drops the stop", "ok ok ok missing expired", nil, func(f *fixture.Traffic, m *wea.CMAC) {
			x, _ := sent(f)
			f.Cancel(1100, m)
			f.Withdraw(1100.2, x)
		}},
		{"the stop falls in a hole", "ok ok ok not-observed not-observed", nil, func(f *fixture.Traffic, m *wea.CMAC) {
			x, _ := sent(f)
			f.Cancel(1100, m)
			f.Withdraw(1100.2, x)
			hole(f, f.Capture, 1100, 1101)
		}},
	} {
		f := fixture.New()
		if c.add(f, f.Alert(1000, text, spanish)); steps(f, c.inventory) != c.want {
			t.Errorf("%s: got %q, want %q", c.name, steps(f, c.inventory), c.want)
		}
	}
}

func TestAWriteIsNotUnsolicitedWhileTheGatewayLogsNothing(t *testing.T) {
	for lastTest, want := range map[float64]verdict.Verdict{3100: verdict.Missing, 1100: verdict.Unseen} {
		f := fixture.New()
		for at := 0.0; at < lastTest; at += 60 {
			f.Message(at, wea.TypeLinkTest)
		}
		f.Alert(1000, text)
		sent(f)
		f.Write(3000, 4370, 7, "From nowhere.")
		r := model.Replay(f.Settled(), f.Policy, nil)
		if got := r.Stages.Verdicts.WriteCause(r.Lifecycles[1].Deliveries[0]); got.Verdict != want {
			t.Errorf("with link tests until %v s: %s", lastTest, got.Reason)
		}
	}
}

func TestAStrangersAlertPutsOnlyItsOwnHourInDoubt(t *testing.T) {
	for at, want := range map[float64]bool{2000: true, 7000: false} {
		f := fixture.New()
		f.Alert(1000, text)
		sent(f)
		f.Request(1100, 4375, "From another site.").Sender = "urn:gateway2"
		if got := model.Replay(f.Settled(), f.Policy, nil).Stages.View.SiteUnseen(fixture.Span(at, at)); got != want {
			t.Errorf("at %v s, a site is unseen: %v", at, got)
		}
	}
}
