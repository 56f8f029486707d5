package flow

import "time"

// Event is what a packet shows of its connection's health.
type Event uint8

// The events.
const (
	Data      Event = iota // new data, or anything else that needs the connection to be up
	Answer                 // an acknowledgement of something new, so its sender hears the peer
	Heartbeat              // or a keep-alive probe
	HeartbeatAnswer
	Open  // an INIT or SYN
	Retry // data sent again
	Spare // a heartbeat on a spare path, which may be dead while the association is well
	Abort // or a reset
	Shutdown
)

const (
	// ShortSilence is a silence that means nothing, however quick the heartbeats.
	ShortSilence = int64(5 * time.Second)
	// Unanswered is how many tries show that nobody is there. Of fewer, one may be lost and one still on its way.
	Unanswered = 3
	// maxEpisodes bounds one direction's silences, and its stalls. Later ones widen the last.
	maxEpisodes = 1024
)

// Silence is a time in which a direction sent nothing.
type Silence struct {
	From      int64
	To        Stamp
	afterData bool
	rhythm    Rhythm // as it was known then
}

// Stall is a run of tries that the peer did not answer.
type Stall struct {
	From  Stamp
	To    int64 // when the peer was next heard, or zero
	Tries int
	First Event
}

// Pulse follows when one direction sent anything at all. Most have only data, and need no history.
type Pulse struct {
	Earliest Stamp
	Latest   int64
	// UpFrom and UpTo span the packets which show that the connection was established.
	UpFrom, UpTo int64
	Packets      int
	history      *history
}

type history struct {
	beats, answers cadence
	afterData      bool
	silences       []Silence
	stalls         []Stall
	waiting        Stall
	lastTry        int64
	end            Stamp
	ending         Event
}

// Note takes the direction's next packet.
func (p *Pulse) Note(e Event, at Stamp, peer *Pulse) {
	if at.Time == 0 {
		return
	}
	if p.Packets++; p.Packets == 1 || at.Time < p.Earliest.Time {
		p.Earliest = at
	}
	if e == Data || e == Answer || e == HeartbeatAnswer {
		if p.UpFrom == 0 || at.Time < p.UpFrom {
			p.UpFrom = at.Time
		}
		p.UpTo = max(p.UpTo, at.Time)
	}
	if p.history == nil && e > Answer {
		p.history = new(history)
	}
	if p.history != nil {
		p.history.note(e, at, p.Latest)
	}
	if h := peer.history; h != nil && h.waiting.Tries > 0 && e != Abort {
		h.answered(at.Time)
	}
	p.Latest = max(p.Latest, at.Time)
}

func (h *history) note(e Event, at Stamp, latest int64) {
	if at.Time-latest > ShortSilence && (h.beats.last != 0 || h.answers.last != 0) {
		h.silent(Silence{latest, at, h.afterData, h.rhythm()})
	}
	h.afterData = e != Heartbeat && e != HeartbeatAnswer
	switch e {
	case Data:
		h.beats.loaded, h.answers.loaded = true, true
	case Answer:
		h.beats.loaded, h.answers.loaded, h.waiting = true, true, Stall{}
	case HeartbeatAnswer:
		h.answers.beat(at.Time)
		h.waiting = Stall{}
	case Heartbeat:
		h.beats.beat(at.Time)
		h.try(e, at)
	case Open, Retry:
		h.try(e, at)
	case Abort, Shutdown:
		if h.end.Time == 0 {
			h.end, h.ending = at, e
		}
	}
}

func (h *history) silent(s Silence) {
	switch n := len(h.silences); {
	case s.rhythm.Steady() && s.To.Time-s.From <= s.rhythm.Allows(s.afterData):
	case n < maxEpisodes:
		h.silences = append(h.silences, s)
	case s.rhythm.Steady():
		h.silences[n-1].To = s.To
	}
}

func (h *history) try(e Event, at Stamp) {
	switch {
	case h.waiting.Tries == 0:
		h.waiting = Stall{From: at, Tries: 1, First: e}
	case at.Time-h.lastTry < echo:
		return
	default:
		h.waiting.Tries++
	}
	h.lastTry = at.Time
}

func (h *history) answered(now int64) {
	switch n := len(h.stalls); {
	case h.waiting.Tries < Unanswered:
	case n < maxEpisodes:
		h.waiting.To = now
		h.stalls = append(h.stalls, h.waiting)
	default:
		h.stalls[n-1].To = now
	}
	h.waiting = Stall{}
}

func (h *history) rhythm() Rhythm {
	a, b := h.beats.Rhythm, h.answers.Rhythm
	if a.Steady() && b.Steady() && b.Interval < a.Interval || !a.Steady() && b.Agreeing > a.Agreeing {
		return b
	}
	return a
}

// Rhythm is that of the direction's heartbeats, or of its answers to the peer's.
func (p *Pulse) Rhythm() Rhythm {
	if p.history == nil {
		return Rhythm{}
	}
	return p.history.rhythm()
}

// Beats reports whether the direction had a heartbeat, or an answer to one.
func (p *Pulse) Beats() bool {
	return p.history != nil && (p.history.beats.last != 0 || p.history.answers.last != 0)
}

// Missed lists the silences in which a heartbeat was due.
func (p *Pulse) Missed() (missed []Silence) {
	final := p.Rhythm()
	if !final.Steady() {
		return nil
	}
	for _, s := range p.history.silences {
		if s.To.Time-s.From > final.Allows(s.afterData) {
			missed = append(missed, s)
		}
	}
	return missed
}

// Stalls lists the runs of unanswered tries. The last may not have ended, and may then be of any length.
func (p *Pulse) Stalls() []Stall {
	switch h := p.history; {
	case h == nil:
		return nil
	case h.waiting.Tries > 0:
		return append(h.stalls[:len(h.stalls):len(h.stalls)], h.waiting)
	default:
		return h.stalls
	}
}

// Ending is the first Abort or Shutdown, and when it was sent. The time is zero if there was none.
func (p *Pulse) Ending() (Event, Stamp) {
	if p.history == nil {
		return 0, Stamp{}
	}
	return p.history.ending, p.history.end
}
