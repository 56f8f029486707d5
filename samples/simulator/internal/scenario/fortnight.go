package scenario

import (
	"maps"
	"math/rand/v2"
	"slices"
	"time"

	"auditor/model/wea"
	"auditor/samples/simulator/internal/sim"
)

// Saga is something that goes on for days, so that no few days of the evidence show all of it.
type Saga string

// sagas each change a fortnight, given a span of some days in the middle of it.
var sagas = map[Saga]func(a *author, days wea.Span){
	"faults": func(a *author, _ wea.Span) {
		for range 12 {
			a.Inject(pick(a.random, sim.Faults()...), a.random)
		}
	},
	"outage": func(a *author, days wea.Span) {
		a.Outage = sim.Outage{Kind: pick(a.random, sim.Outages()...), Span: days, Hold: time.Minute}
	},
	"lost-lines": func(a *author, days wea.Span) {
		a.Files.CaptureCMAC, a.Files.CaptureCBEM, a.Files.Health = false, false, a.oneIn(2)
		a.Loss = sim.Loss{Kind: pick(a.random, sim.Losses()...), Span: days, Link: pick(a.random, "cmac", "cbem")}
	},
	"long-cease": func(a *author, days wea.Span) {
		a.Ceases = slices.DeleteFunc(a.Ceases, func(c sim.Cease) bool { return c.Until.After(days.From) })
		a.Ceases = append(a.Ceases, sim.Cease{At: days.From, Until: pick(a.random, days.To, time.Time{})})
	},
	"long-chain": func(a *author, days wea.Span) {
		h, area := pick(a.random, threats...), a.area()
		m := h.alert(days.From, 23*time.Hour, area)
		for ; m.At.Before(days.To); m = h.update(m, m.At.Add(20*time.Hour), 23*time.Hour, area) {
			a.Messages = append(a.Messages, m)
		}
		slices.SortStableFunc(a.Messages, func(x, y *sim.Message) int { return x.At.Compare(y.At) })
	},
	"clock-drifts": func(a *author, _ wea.Span) {
		a.Clock = sim.Clock{File: "pws", Since: a.Start, Drift: a.between(-time.Second, time.Second)}
	},
	"clock-steps": func(a *author, days wea.Span) {
		a.Clock = sim.Clock{File: pick(a.random, "pws", "cbem"), Since: a.Start, StepAt: days.From, Step: pick(a.random, -time.Hour, -time.Minute, time.Minute, time.Hour)}
		if a.oneIn(2) {
			a.Clock.Offset = -a.Clock.Step
		}
	},
	"wrong-zone": func(a *author, _ wea.Span) {
		a.Clock = sim.Clock{File: "pws", Since: a.Start, Offset: pick(a.random, -5*time.Hour, 5*time.Hour, 7*time.Minute)}
	},
}

// Sagas lists them all.
func Sagas() []Saga { return slices.Sorted(maps.Keys(sagas)) }

// Fortnight is Random's traffic, spread over about two weeks, with a saga in it. Its truth is not to be relied on.
func Fortnight(seed uint64, saga Saga) *sim.Scenario {
	a := newAuthor(seed, []sim.Redundancy{sim.Single, sim.Single, sim.ActiveActive, sim.ActiveStandby}[seed%4])
	a.LinkTests, a.Files.Daily = 9*time.Minute, a.oneIn(3)
	a.alert()
	for a.now.Sub(a.Start) < 14*day {
		a.now, a.open = a.now.Add(a.between(time.Hour, 10*time.Hour)), nil
		a.alert()
		for range a.random.IntN(3) {
			a.pause()
			pick(a.random, a.rareAlert, a.burst, a.update, a.cancel, a.cease, a.restart)()
		}
	}
	if a.Carrier.Redundancy == sim.ActiveStandby {
		a.failOver()
	}
	a.finish()
	a.random = rand.New(rand.NewPCG(seed, uint64(slices.Index(Sagas(), saga))))
	from := a.Start.Add(a.between(3*day, 7*day))
	sagas[saga](a, wea.Span{From: from, To: from.Add(a.between(3*day, 6*day))})
	return a.Scenario
}
