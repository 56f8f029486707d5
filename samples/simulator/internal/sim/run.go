package sim

import (
	"container/heap"
	"errors"
	"math/rand/v2"
	"time"

	"auditor/model/wea"
	"auditor/samples/simulator/internal/record"
)

// run is one playing of a scenario. Events happen in order of time and are written as they happen.
type run struct {
	*Scenario
	random *rand.Rand
	now    time.Time
	agenda agenda
	added  int

	federal [2]*federalGateway
	sites   []*site
	active  *site
	// The sites share their state, as redundant ones must.
	gateway gatewayState
	cbc     cbcState
	ran     ranState

	alerts []*alert
	sent   map[*Message]*alert
	truth  Truth
}

// alert is a message on its way through the carrier.
type alert struct {
	Message
	number   string
	previous *alert
	requests []*request
	// outcome has the first write of each language.
	outcome map[wea.Language]Broadcast
	// unreached says that it had cells behind a node that was down.
	unreached bool
	ending    string // the state that a Cancel or Update left it in
}

// Run writes the scenario's evidence into a folder.
func (s *Scenario) Run(path string) (*Truth, error) {
	r := &run{Scenario: s, random: rand.New(rand.NewPCG(s.Seed, 1)), now: s.Start, sent: map[*Message]*alert{}}
	folder := &record.Folder{Path: path, Daily: s.Files.Daily, Clock: s.Clock.stamp}
	r.connect(folder)
	r.startFederal()
	r.startCBC()
	r.startRAN(folder)
	r.startOutage()
	r.startLoss()
	for len(r.agenda) > 0 && r.agenda[0].at.Before(s.End) {
		next := heap.Pop(&r.agenda).(event)
		r.now = next.at
		next.do()
	}
	for _, a := range r.alerts {
		r.truth.Alerts = append(r.truth.Alerts, a.result(s))
		r.expectFault(a)
		r.expectOutage(a)
	}
	r.excuseEvidence()
	return &r.truth, errors.Join(folder.Close(), r.publish())
}

func (m *Message) languages() []wea.Language {
	if m.Spanish.Short == "" {
		return []wea.Language{wea.English}
	}
	return []wea.Language{wea.English, wea.Spanish}
}

func (m *Message) text(language wea.Language) *Text {
	if language == wea.Spanish {
		return &m.Spanish
	}
	return &m.English
}

func (r *run) at(t time.Time, do func()) {
	r.added++
	heap.Push(&r.agenda, event{t, r.added, do})
}

func (r *run) after(d time.Duration, do func()) { r.at(r.now.Add(d), do) }

func (r *run) every(interval, first time.Duration, do func()) {
	r.after(first, func() {
		do()
		r.every(interval, interval, do)
	})
}

// millis is a random delay of so many milliseconds.
func (r *run) millis(least, most int) time.Duration {
	return time.Duration(1000*least+r.random.IntN(1000*(most-least))) * time.Microsecond
}

// line is a link that keeps its messages in order, whatever their delays.
type line struct {
	last time.Time
}

func (r *run) inTurn(l *line, delay time.Duration, do func()) {
	t := r.now.Add(delay)
	if earliest := l.last.Add(200 * time.Microsecond); t.Before(earliest) {
		t = earliest
	}
	l.last = t
	r.at(t, do)
}

type event struct {
	at    time.Time
	order int
	do    func()
}

// agenda is a heap of events, the earliest first.
type agenda []event

func (a agenda) Len() int      { return len(a) }
func (a agenda) Swap(i, j int) { a[i], a[j] = a[j], a[i] }
func (a *agenda) Push(e any)   { *a = append(*a, e.(event)) }

func (a agenda) Less(i, j int) bool {
	if c := a[i].at.Compare(a[j].at); c != 0 {
		return c < 0
	}
	return a[i].order < a[j].order
}

func (a *agenda) Pop() any {
	last := (*a)[len(*a)-1]
	*a = (*a)[:len(*a)-1]
	return last
}
