package sim

import (
	"math/rand/v2"
	"reflect"
	"slices"
	"time"

	"auditor/model/wea"
)

// target is a place where a fault might be put.
type target struct {
	*Scenario
	m        *Message
	language wea.Language
}

// Inject puts the fault on a random message where it gives its own finding and no other, and reports whether there
// was one.
func (s *Scenario) Inject(f Fault, random *rand.Rand) bool {
	var fit []target
	for _, m := range s.Messages {
		for _, language := range m.languages() {
			if t := (target{s, m, language}); t.fits(f) {
				fit = append(fit, t)
			}
		}
	}
	if len(fit) == 0 {
		return false
	}
	t := fit[random.IntN(len(fit))]
	t.m.Fault, t.m.FaultLanguage = f, t.language
	t.stage()
	return true
}

// InjectAll puts the fault on every message of a type, in one language, and reports whether it fits them all.
func (s *Scenario) InjectAll(f Fault, kind string, language wea.Language) bool {
	var all []target
	for _, m := range s.Messages {
		if t := (target{s, m, language}); m.Type == kind {
			if all = append(all, t); !f.Recurs() || !t.fits(f) {
				return false
			}
		}
	}
	for _, t := range all {
		t.m.Fault, t.m.FaultLanguage = f, language
		t.stage()
	}
	return len(all) > 0
}

func (t target) fits(f Fault) bool {
	spec, known := faults[f]
	return known && t.sound() && !slices.ContainsFunc(spec.needs, func(met need) bool { return !met(t) })
}

// sound reports whether the message is broadcast, and can be told from every other by more than its time. Of two
// identical alerts, no audit can say which one a fault struck.
func (t target) sound() bool {
	return t.m.Type != wea.TypeCancel && (t.m.Type == wea.TypeRMT || t.station() != nil) &&
		!slices.ContainsFunc(t.Messages, func(m *Message) bool {
			return m != t.m && m.English == t.m.English && reflect.DeepEqual(m.Area, t.m.Area)
		})
}

func (t target) station() *Station { return t.Network.Within(t.m.Area, wea.LTE) }

// stage adds to the scenario what the fault needs in order to show.
func (t target) stage() {
	const day = 25 * time.Hour
	switch m := t.m; m.Fault {
	case AlreadyExpired:
		m.Expires = m.At.Truncate(time.Second).Add(-2 * time.Second)
	case TestLate:
		m.Deferred, m.Expires, t.End = day, m.Expires.Add(day), t.End.Add(day)
	case StrayStop:
		if t.Messages[0].At.Sub(t.Start) < day {
			t.Start = t.Start.Add(-day)
		}
	case SentDuringCease:
		t.Ceases = append(t.Ceases, Cease{m.At.Add(-3 * time.Second), m.At.Add(4 * time.Second)})
	case NeverResumed:
		t.Ceases = slices.DeleteFunc(t.Ceases, func(c Cease) bool { return c.Until.After(m.At.Add(-4 * time.Second)) })
		t.Ceases = append(t.Ceases, Cease{At: m.At.Add(-3 * time.Second)})
	case WrongCoordinates:
		t.Carrier.Coordinates = true // or the other alerts would lack what this one has
	case NotReloaded:
		t.Restarts = []Restart{{m.At.Add(8 * time.Second), t.station()}}
	case KeepsSounding, StationChangesText:
		if !slices.ContainsFunc(t.Messages, func(other *Message) bool { return other != m && other.Fault == m.Fault }) {
			t.DriveTest = nil
		}
		if !slices.Contains(t.DriveTest, t.station()) {
			t.DriveTest = append(t.DriveTest, t.station())
		}
	}
}

// need is a condition on a target.
type need func(t target) bool

func first(t target) bool       { return t.m.Type == wea.TypeAlert }
func last(t target) bool        { return t.m == t.Messages[len(t.Messages)-1] }
func sentOnce(t target) bool    { return !t.m.Resent }
func oneSender(t target) bool   { return !t.m.Failover }
func monthlyTest(t target) bool { return t.m.Type == wea.TypeRMT }
func noTest(t target) bool      { return t.m.Handling != MonthlyTest && t.m.Handling != LocalTest }
func enhanced(t target) bool    { return !t.Carrier.CMAC1 }
func spanish(t target) bool     { return t.language == wea.Spanish }
func retrieved(t target) bool   { return t.Carrier.CMAC1 && spanish(t) }
func bilingual(t target) bool   { return len(t.m.languages()) == 2 }
func counted(t target) bool     { return !t.Carrier.UntilCancelled }
func shaped(t target) bool      { return len(t.m.Area.Shapes) > 0 }
func local(t target) bool       { return !monthlyTest(t) && !t.m.Area.nationwide() }
func inventory(t target) bool   { return t.Inventory }
func noInventory(t target) bool { return !t.Inventory }
func noRestarts(t target) bool  { return len(t.Restarts) == 0 }
func noDriveTest(t target) bool { return len(t.DriveTest) == 0 }
func legacyRadio(t target) bool { return t.Network.hasLegacyRadio() }
func roomToSpare(t target) bool { return t.Network.farFrom(t.m.Area) != nil }

func localTest(t target) bool { return t.m.Handling == LocalTest && t.m.Type == wea.TypeAlert }

// oneGateway has both languages sent by one gateway. The number of another is not reused.
func oneGateway(t target) bool { return !t.m.Failover }

// fenced has the CBC send coordinates, or the alert have no shape to send.
func fenced(t target) bool { return t.Carrier.Coordinates || !shaped(t) }

func watchedToTheEnd(t target) bool { return t.End.Sub(t.m.Expires) > 12*time.Minute }

func anotherHasShapes(t target) bool {
	return slices.ContainsFunc(t.Messages, func(m *Message) bool {
		other := target{t.Scenario, m, wea.English}
		return m != t.m && m.Type != wea.TypeCancel && shaped(other) && other.station() != nil && other.station().Node == t.station().Node
	})
}

// sequel is the Update or Cancel that refers to the message, or nil.
func (t target) sequel() *Message {
	if i := slices.IndexFunc(t.Messages, func(m *Message) bool { return m.Refers == t.m }); i >= 0 {
		return t.Messages[i]
	}
	return nil
}

func leftToExpire(t target) bool { return t.sequel() == nil }
func withdrawn(t target) bool    { return t.sequel() != nil && t.sequel().At.Before(t.m.Expires) }
func lasting(t target) bool      { return t.sequel() == nil || t.sequel().At.Sub(t.m.At) > 90*time.Second }

// replaces asks for an update of a live alert that was broadcast in the same language and class.
func replaces(t target) bool {
	old := t.m.Refers
	return old != nil && slices.Contains(t.Messages, old) && t.m.At.Before(old.Expires) && old.Class == t.m.Class &&
		slices.Contains(old.languages(), t.language) && target{t.Scenario, old, t.language}.station() != nil
}

// midway leaves five link tests before the message, and over ten minutes of evidence after it.
func midway(t target) bool {
	return t.m.At.Sub(t.Start) > 6*t.LinkTests && t.End.Sub(t.m.At) > 12*time.Minute
}

// alone asks that nothing else be due within some seconds, so that a delay holds up nothing else.
func alone(t target) bool {
	near := func(other time.Time) bool { return other.Sub(t.m.At).Abs() < 18*time.Second }
	return t.m.Deferred == 0 &&
		!slices.ContainsFunc(t.Messages, func(m *Message) bool { return m != t.m && (near(m.At.Add(m.Deferred)) || near(m.Expires)) }) &&
		!slices.ContainsFunc(t.Ceases, func(c Cease) bool { return near(c.Until) })
}

// followedClosely asks that the next alert come between 1.2 and 3 s later, and that no Cease hold either.
func followedClosely(t target) bool {
	return !slices.ContainsFunc(t.Ceases, func(c Cease) bool { return c.Until.Sub(t.m.At).Abs() < 10*time.Second }) &&
		slices.ContainsFunc(t.Messages, func(m *Message) bool {
			gap := m.At.Sub(t.m.At)
			return m.Type == wea.TypeAlert && m.Class == t.m.Class && gap > 1200*time.Millisecond && gap < 3*time.Second
		})
}
