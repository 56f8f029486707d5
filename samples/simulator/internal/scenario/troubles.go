package scenario

import (
	"fmt"
	"math/rand/v2"
	"time"

	"auditor/model/wea"
	"auditor/samples/simulator/internal/sim"
)

// steady starts a scenario of bilingual alerts that have nothing to do with each other. The seed modulo 4 chooses one
// site (0, 1, 3) or two active ones (2).
func steady(seed uint64) *author {
	return newAuthor(seed, []sim.Redundancy{sim.Single, sim.Single, sim.ActiveActive, sim.Single}[seed%4])
}

// plainAlert adds an alert after a pause, and then a sequel of the given type, if any.
func (a *author) plainAlert(sequel string) {
	a.pause()
	h := threats[len(a.Messages)%len(threats)]
	m := h.alert(a.now, a.lifetime(), a.area())
	if a.Messages = append(a.Messages, m); sequel == "" {
		return
	}
	if a.now = a.now.Add(a.between(100*time.Second, 4*time.Minute)); sequel == wea.TypeCancel {
		a.Messages = append(a.Messages, cancel(m, a.now))
	} else {
		a.Messages = append(a.Messages, h.update(m, a.now, a.lifetime(), m.Area))
	}
}

// Epidemic is traffic in which every alert, or every update, has the fault in the same language.
func Epidemic(seed uint64, f sim.Fault) (*sim.Scenario, error) {
	for try := range uint64(2000) {
		a := steady(seed + try<<32)
		sequel := pick(a.random, "", wea.TypeCancel, wea.TypeUpdate)
		for range 4 + a.random.IntN(3) {
			a.plainAlert(sequel)
		}
		a.finish()
		struck := wea.TypeAlert
		if sequel == wea.TypeUpdate && a.oneIn(2) {
			struck = wea.TypeUpdate
		}
		if a.InjectAll(f, struck, pick(a.random, wea.English, wea.Spanish)) {
			return a.Scenario, nil
		}
	}
	return nil, fmt.Errorf("the fault %q cannot strike every alert", f)
}

// Outage is traffic of which a run of alerts falls in an outage. It may have begun before the first alert, and may
// last to the end. Even seeds have an inventory.
func Outage(seed uint64, kind sim.OutageKind) *sim.Scenario {
	a := steady(seed)
	a.Inventory, a.Carrier.UntilCancelled, a.Files.Health = seed%2 == 0, false, true
	healthy := func() bool {
		n := a.random.IntN(3)
		for range n {
			a.plainAlert(pick(a.random, "", wea.TypeCancel, wea.TypeUpdate))
		}
		return n > 0
	}
	before := healthy()
	a.pause()
	a.Outage = sim.Outage{Kind: kind, Span: wea.Span{From: a.now}, Hold: a.between(20*time.Second, 100*time.Second)}
	for range 2 + a.random.IntN(5) {
		a.plainAlert("")
	}
	a.now = a.now.Add(a.Outage.Hold + time.Minute)
	a.Outage.To = a.now
	after := healthy()
	if a.finish(); !after {
		a.Outage.To = a.End
	}
	// A hung gateway writes no log. Nor can a log with no answer in it show that it would have held one.
	a.Files.CaptureCMAC = a.Files.CaptureCMAC || kind == sim.GatewayHung
	a.Files.CaptureCBEM = a.Files.CaptureCBEM || kind == sim.CBCHung && !before && !after
	return a.Scenario
}

// Lossy is correct traffic whose logs lose a span. One of its ends falls among an alert's messages, which is hardest.
func Lossy(seed uint64, kind sim.LossKind) *sim.Scenario {
	a := &author{Scenario: Random(seed), random: rand.New(rand.NewPCG(seed, 3))}
	a.Files.CaptureCMAC, a.Files.CaptureCBEM, a.Files.Health = false, false, true
	length := a.between(5*time.Minute, 20*time.Minute)
	if kind == sim.RateLimited {
		length = a.between(time.Second, 10*time.Minute)
	}
	from := pick(a.random, a.Messages...).At.Add(a.between(-200*time.Millisecond, 1300*time.Millisecond))
	if a.oneIn(2) {
		from = from.Add(-length)
	}
	a.Loss = sim.Loss{Kind: kind, Span: wea.Span{From: from, To: from.Add(length)}, Link: pick(a.random, "cmac", "cbem")}
	// The log is seen at its usual rhythm before the loss, and again after it.
	const usual = 10 * time.Minute
	for a.Loss.From.Sub(a.Start) < usual {
		a.Start = a.Start.Add(-time.Minute)
	}
	a.now = a.End.Add(-7 * time.Minute)
	if a.Loss.To.After(a.now) {
		a.now = a.Loss.To
		a.finish()
	}
	return a.Scenario
}

// ClockFlaw is a way in which one recorder's clock is wrong.
type ClockFlaw string

// The flaws.
const (
	Drifting ClockFlaw = "clock-drifts"
	Stepping ClockFlaw = "clock-steps"
)

// ClockFlaws lists them all.
func ClockFlaws() []ClockFlaw { return []ClockFlaw{Drifting, Stepping} }

// Mistimed is correct traffic, of which one kind of file has a clock that drifts by up to a minute in an hour, or is
// minutes out until it is set, or from then on.
func Mistimed(seed uint64, flaw ClockFlaw) *sim.Scenario {
	a := &author{Scenario: Random(seed), random: rand.New(rand.NewPCG(seed, 4))}
	files := []string{"pws", "pws"}
	if a.Files.SplitRAN || a.Carrier.Redundancy != sim.Single {
		files = append(files, "ran")
	}
	if a.Files.CaptureCBEM || !a.Files.OneLog {
		files = append(files, "cbem")
	}
	a.Clock = sim.Clock{File: pick(a.random, files...), Since: a.Start}
	sign := pick[time.Duration](a.random, -1, 1)
	if flaw == Drifting {
		a.Clock.Offset, a.Clock.Drift = a.between(-5*time.Second, 5*time.Second), sign*a.between(5*time.Second, time.Minute)
		return a.Scenario
	}
	a.Clock.StepAt = a.Start.Add(a.between(time.Minute, a.Messages[len(a.Messages)-1].At.Sub(a.Start)))
	if a.Clock.Step = sign * a.between(3*time.Second, 5*time.Minute); a.oneIn(2) {
		a.Clock.Offset = -a.Clock.Step
	}
	return a.Scenario
}
