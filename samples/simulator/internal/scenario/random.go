package scenario

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"time"

	"auditor/model/wea"
	"auditor/samples/simulator/internal/sim"
)

// author writes a random scenario, one move after another.
type author struct {
	*sim.Scenario
	random *rand.Rand
	now    time.Time
	// open are the alerts that nothing refers to yet.
	open []openAlert
}

type openAlert struct {
	*sim.Message
	hazard hazard
}

func newAuthor(seed uint64, redundancy sim.Redundancy) *author {
	random := rand.New(rand.NewPCG(seed, 0))
	start := time.Date(2026, time.June, 1, 0, 0, 0, 0, time.UTC).Add(time.Duration(random.IntN(90*24*60)) * time.Minute)
	a := &author{Scenario: &sim.Scenario{Seed: seed, Start: start}, random: random, now: start.Add(time.Minute)}
	a.equip(redundancy)
	return a
}

// Random is correct traffic at a random carrier. The seed modulo 4 chooses one site (0 and 1), two active ones (2),
// or two that fail over in the middle of an alert (3).
func Random(seed uint64) *sim.Scenario {
	a := newAuthor(seed, []sim.Redundancy{sim.Single, sim.Single, sim.ActiveActive, sim.ActiveStandby}[seed%4])
	random := a.random
	a.pause()
	a.alert()
	for range 4 + random.IntN(8) {
		a.pause()
		pick(random, a.alert, a.alert, a.rareAlert, a.burst, a.update, a.update, a.cancel, a.cancel, a.cease, a.restart)()
	}
	if a.Carrier.Redundancy == sim.ActiveStandby {
		a.failOver()
	}
	a.finish()
	return a.Scenario
}

// Faulty is the first random scenario from the seed on that has a place for the fault, with the fault in it.
func Faulty(seed uint64, f sim.Fault) (*sim.Scenario, error) {
	for try := range uint64(500) {
		// Steps of a multiple of four keep the redundancy.
		s := Random(seed + try<<32)
		if s.Inject(f, rand.New(rand.NewPCG(seed, try))) {
			return s, nil
		}
	}
	return nil, fmt.Errorf("no scenario has a place for the fault %q", f)
}

func (a *author) oneIn(n int) bool { return a.random.IntN(n) == 0 }

func (a *author) between(least, most time.Duration) time.Duration {
	return (least + time.Duration(a.random.Int64N(int64(most-least)))).Truncate(time.Microsecond)
}

func (a *author) equip(redundancy sim.Redundancy) {
	others := slices.DeleteFunc([]wea.Radio{wea.NR, wea.GSM, wea.UMTS}, func(wea.Radio) bool { return !a.oneIn(3) })
	a.Network = kansas(6, 4, 2, 2, others...).Build(a.random)
	a.Carrier = sim.Carrier{
		Redundancy: redundancy, BothGateways: a.oneIn(2), SharedNumbers: a.oneIn(2), CMAC1: a.oneIn(3),
		Radix: pick(a.random, 10, 10, 16, 2), Period: pick(a.random, 30*time.Second, time.Minute, 90*time.Second),
		UntilCancelled: a.oneIn(5), UpdateNumbers: a.oneIn(2), Coordinates: a.oneIn(2), Indications: a.oneIn(2),
		WholeAreas: a.oneIn(2), PlainPeriod: a.oneIn(2),
		N50: a.Seed/4%2 == 1, Redirects: a.Seed/8%2 == 1,
	}
	a.Files = sim.Files{CaptureCMAC: a.oneIn(3), CaptureCBEM: a.oneIn(3), OneLog: a.oneIn(3), SplitRAN: a.oneIn(2)}
	a.Inventory, a.LinkTests = !a.oneIn(3), time.Minute
	if a.oneIn(3) {
		for range 3 {
			if s := pick(a.random, a.Network.Stations...); s.Node.Radio != wea.UMTS && !slices.Contains(a.DriveTest, s) {
				a.DriveTest = append(a.DriveTest, s)
			}
		}
	}
}

func (a *author) pause() { a.now = a.now.Add(a.between(25*time.Second, 4*time.Minute)) }

func (a *author) lifetime() time.Duration { return a.between(12*time.Minute, 50*time.Minute) }

// area always has a station well inside it.
func (a *author) area() sim.Area {
	s, other := pick(a.random, a.Network.Stations...), pick(a.random, a.Network.Stations...)
	size := 8_000 + 18_000*a.random.Float64()
	switch a.random.IntN(6) {
	case 0:
		return counties(slices.Compact([]sim.County{s.County, other.County})...)
	case 1:
		return shaped(a.Network, circle(s.At, size))
	case 2:
		return shaped(a.Network, polygon(a.random, s.At, size), circle(other.At, 5_000))
	default:
		return shaped(a.Network, polygon(a.random, s.At, size))
	}
}

func (a *author) add(h hazard, m *sim.Message) *sim.Message {
	if a.oneIn(5) {
		m.Spanish = sim.Text{}
	}
	m.Resent = a.oneIn(8)
	a.Messages = append(a.Messages, m)
	if m.Type != wea.TypeRMT {
		a.open = append(a.open, openAlert{m, h})
	}
	return m
}

func (a *author) alert() {
	h := pick(a.random, threats...)
	a.add(h, h.alert(a.now, a.lifetime(), a.area()))
}

func (a *author) rareAlert() {
	h, area := pick(a.random, amber, boilWater, localTest, monthlyTest, national, flood), a.area()
	switch {
	case a.Carrier.CMAC1 && (h == boilWater || h == localTest):
		h = amber // those classes came with CMAC 2.0
	case h == national:
		area = wholeCountry
	case h == flood && a.Inventory:
		area = noCoverage
	}
	m := a.add(h, h.alert(a.now, a.lifetime(), area))
	if h == monthlyTest && a.oneIn(2) {
		m.Deferred = a.between(time.Minute, 5*time.Minute)
	}
}

// burst is alerts with the same words and class, about a second apart. Now and then the area is the same too.
func (a *author) burst() {
	h, expires, area := pick(a.random, threats...), a.now.Add(a.lifetime()), a.area()
	for range 2 + a.random.IntN(3) {
		a.add(h, h.alert(a.now, expires.Sub(a.now), area))
		a.now = a.now.Add(a.between(700*time.Millisecond, 2*time.Second))
		if !a.oneIn(6) {
			area = a.area()
		}
	}
}

// withdraw picks an alert to refer to: one that is live or long expired, or now and then one that never came.
func (a *author) withdraw() openAlert {
	i := a.random.IntN(len(a.open) + 1)
	if i == len(a.open) && i > 0 && !a.oneIn(4) {
		i--
	}
	if i == len(a.open) || a.open[i].Expires.Sub(a.now).Abs() < 4*time.Minute {
		return openAlert{flood.alert(a.Start.Add(-time.Hour), time.Minute, a.area()), flood}
	}
	old := a.open[i]
	a.open = slices.Delete(a.open, i, i+1)
	return old
}

func (a *author) update() {
	old := a.withdraw()
	area := old.Area
	if old.hazard != national && a.oneIn(2) {
		area = a.area()
	}
	a.add(old.hazard, old.hazard.update(old.Message, a.now, a.lifetime(), area))
}

func (a *author) cancel() { a.Messages = append(a.Messages, cancel(a.withdraw().Message, a.now)) }

// cease may hold an alert, but for less than the gateway's budget.
func (a *author) cease() {
	c := sim.Cease{At: a.now, Until: a.now.Add(a.between(5*time.Second, 40*time.Second))}
	a.Ceases = append(a.Ceases, c)
	for a.now = c.Until.Add(-3 * time.Second); a.now.Before(c.Until) && !a.oneIn(3); a.now = a.now.Add(1500 * time.Millisecond) {
		a.alert()
	}
	a.now = c.Until
}

func (a *author) restart() {
	if s := pick(a.random, a.Network.Stations...); s.Node.Radio != wea.NR {
		a.Restarts = append(a.Restarts, sim.Restart{At: a.now, Station: s})
	}
}

func (a *author) failOver() {
	alerts := slices.DeleteFunc(slices.Clone(a.Messages), func(m *sim.Message) bool { return m.Type == wea.TypeCancel || m.Deferred > 0 })
	pick(a.random, alerts...).Failover = true
}

// finish ends the scenario when no alert is about to expire, so that each one's state is beyond doubt.
func (a *author) finish() {
	a.End = a.now.Add(a.between(7*time.Minute, 20*time.Minute))
	for slices.ContainsFunc(a.Messages, func(m *sim.Message) bool { return m.Expires.Sub(a.End).Abs() < 4*time.Minute }) {
		a.End = a.End.Add(time.Minute)
	}
}
