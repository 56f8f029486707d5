package sim

import (
	"slices"
	"strings"
	"time"

	"auditor/model/wea"
	"auditor/samples/simulator/internal/record"
	"auditor/samples/simulator/internal/wire"
)

// This file holds the faults that change a message or add one. Those that leave out a step are at that step.

func (m *Message) suffers(f Fault, language wea.Language) bool {
	return m.Fault == f && m.FaultLanguage == language
}

func (q *request) suffers(f Fault) bool { return q.alert.suffers(f, q.language) }

// fails reports whether an MME has this fault with the write.
func (w *write) fails(m *wire.Message, f Fault) bool {
	return m.Kind == wea.Write && w.node.Radio == wea.LTE && w.request.suffers(f)
}

func (a *alert) miscount(language wea.Language) int {
	if a.suffers(TextLength, language) {
		return -6
	}
	return 0
}

func (a *alert) gatewayDelay() time.Duration {
	return map[Fault]time.Duration{SlowGateway: 8 * time.Second, LocalTestLate: 70 * time.Second, Overtaken: 3500 * time.Millisecond}[a.Fault]
}

func (q *request) cbcDelay() time.Duration {
	if q.alert.Fault == SlowCBC {
		return 7 * time.Second
	}
	return 0
}

func (r *run) spoilMessage(a *alert) {
	switch a.Fault {
	case CMACInvalid:
		a.Severity = ""
	case UnsafeURL:
		a.text(a.FaultLanguage).Long += " https://alerts.example.org/~map"
	case LinkSilent:
		r.federal[1].silent = true
	}
}

// otherIdentifier is that of another class in the same language.
func otherIdentifier(id uint16, language wea.Language) uint16 {
	other := identifier(Class{Severity: "Severe", Urgency: "Expected", Certainty: "Likely"}, language)
	if other == id {
		return other - 1
	}
	return other
}

// garbled loses a word from the middle.
func garbled(text string) string {
	words := strings.Fields(text)
	return strings.Join(slices.Delete(words, len(words)/2, len(words)/2+1), " ")
}

func (r *run) spoilRequest(q *request) {
	switch {
	case q.suffers(WrongIdentifier):
		q.id = otherIdentifier(q.id, q.language)
	case q.suffers(WrongLanguage):
		q.stated = map[wea.Language]wea.Language{wea.English: wea.Spanish, wea.Spanish: wea.English}[q.language]
	case q.suffers(WrongText):
		q.text = garbled(q.text)
	case q.suffers(ShapesLost):
		q.area.Shapes = nil
	case q.alert.Fault == ScheduleDiffers && q.language == wea.Spanish:
		q.period, q.count = 2*q.period, (q.count+1)/2
	case q.alert.Fault == EndsEarly:
		q.count = (q.count + 2) / 3
	}
}

func (r *run) spoilWrite(w *write) {
	q, m := w.request, &w.message
	switch {
	case q.suffers(WrittenIdentifier):
		m.ID = otherIdentifier(m.ID, q.language)
	case q.suffers(WrittenCoding):
		m.DCS = 0x0f // no language
	case q.suffers(WrittenText):
		m.Pages = wire.Paginate(garbled(q.text))
	case q.suffers(CountCut):
		m.Broadcasts = 1
	case q.suffers(CountDropped):
		m.Broadcasts, w.until = 0, time.Time{}
	case w.node.Radio != wea.LTE:
	case q.suffers(CoordinatesDropped):
		m.Shapes = nil
	case q.suffers(WrongForm):
		m.Pages = wire.Paginate(q.alert.text(q.language).Short)
	case q.suffers(NotConcurrent):
		m.Concurrent = false
	case q.suffers(ETWSField):
		m.WarningType = []byte{4<<1 | 1, 0x80}
	case q.suffers(NeverScheduled):
		m.Period, m.Broadcasts = 0, 0
	case q.suffers(WrongCoordinates):
		m.Shapes = shiftedNorth(q.area.Shapes, 0.03)
	case q.suffers(CellLeftOut), q.suffers(FewerCells):
		cells := r.Network.inside(q).cells
		m.Cells = slices.DeleteFunc(m.Cells, func(c wire.Cell) bool { return c == cells[len(cells)-1] })
	case q.suffers(Overshoot):
		m.Shapes = nil
		if far := r.Network.farFrom(q.area); far.Node == w.node {
			w.stations, m.Cells = append(w.stations, far), append(m.Cells, far.cells...)
		}
	}
}

// spoilRelay gives what an MME passes on in place of a write.
func (w *write) spoilRelay(m *wire.Message) *wire.Message {
	changed := *m
	switch {
	case w.fails(m, MMEChangesText):
		changed.Pages = wire.Paginate("All clear. No action is needed.")
	case w.fails(m, MMEChangesCount):
		changed.Broadcasts += 7
	}
	return &changed
}

// inside is the station that a request's fault strikes, or nil if it has no fault.
func (n *Network) inside(q *request) *Station {
	if q.alert.Fault == "" {
		return nil
	}
	return n.Within(q.area, wea.LTE)
}

// Within is the first station of the radio that lies well inside the area, or nil.
func (n *Network) Within(a Area, radio wea.Radio) *Station {
	return n.find(radio, func(s *Station) bool { return s.distance(a) < -1000 })
}

func (n *Network) farFrom(a Area) *Station {
	return n.find(wea.LTE, func(s *Station) bool { return s.distance(a) > 1.5*s.Range })
}

func (n *Network) find(radio wea.Radio, suits func(*Station) bool) *Station {
	for _, s := range n.Stations {
		if s.Node.Radio == radio && suits(s) {
			return s
		}
	}
	return nil
}

// strayTraffic adds, some seconds after an alert, the messages that its fault calls for.
func (r *run) strayTraffic(a *alert, s *site) {
	later := func(do func()) { r.after(8*time.Second, do) }
	switch a.Fault {
	case StrayRequest:
		stray := phantom(a)
		later(func() { r.enqueue(job{stray, func() []step { return r.forward(stray, nil, s) }}) })
	case StrayWrite:
		later(func() {
			stray := phantom(a)
			for _, q := range r.newRequests(stray, wea.English, r.broadcasts(stray)) {
				for _, cbc := range r.sites {
					if cbc == r.active || r.Carrier.Redundancy == ActiveActive {
						r.broadcast(q, cbc)
					}
				}
			}
		})
	case StrayStop:
		later(func() {
			node := r.Network.Nodes[0]
			stop := &wire.Message{Kind: wea.Stop, ID: 4378, Serial: r.newSerial()}
			r.exchange(r.cbcFor(node), node, record.Client, stop)
			r.exchange(r.cbcFor(node), node, record.Server, response(stop, nil))
			r.relay(r.cbcFor(node), &write{request: &request{alert: phantom(a)}, node: node}, &wire.Message{Kind: wea.Stop, ID: stop.ID, Serial: stop.Serial}, node.stations)
		})
	case CellFails:
		later(func() { r.failCell(r.Network.Within(a.Area, wea.LTE)) })
	}
}

// phantom is an alert that nobody issued.
func phantom(near *alert) *alert {
	return &alert{outcome: map[wea.Language]Broadcast{}, Message: Message{
		Type: wea.TypeAlert, Area: near.Area, Expires: near.At.Add(10 * time.Minute),
		Class: Class{Severity: "Extreme", Urgency: "Expected", Certainty: "Likely"},
		English: Text{
			Short: "Lab message 17. Checking the path to the cells.",
			Long:  "Lab message 17. Checking the path from the staging system to the cells. It should never reach the public.",
		},
	}}
}

// failCell is reported on every alert that the cell was broadcasting.
func (r *run) failCell(s *Station) {
	r.report(s, wea.Failure, s.cells[len(s.cells)-1:], func(*site) {})
	for _, w := range r.cbc.live {
		if w.onAir(r.now) && slices.Contains(w.stations, s) {
			r.expect(Finding{Rule: "cell-failed", Alert: w.request.alert.number})
		}
	}
}
