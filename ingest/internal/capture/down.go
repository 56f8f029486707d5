package capture

import (
	"cmp"
	"slices"
	"time"

	"auditor/ingest/internal/flow"
	"auditor/model/wea"
)

// failover is how long a multi-homed association may take to be heard on its other path.
const failover = int64(time.Minute)

// trouble is a reason to think that two nodes could not talk from then on.
type trouble struct {
	*session
	at     flow.Stamp
	sender int // the direction that tried, or -1 where one end closed the session
	// tries is flow.Unanswered for a trouble that needs no other beside it.
	tries int
	cause string
}

// downs finds when two nodes had no session up, after one was closed or tries went unanswered.
func (c *reader) downs() []wea.Sign {
	troubles := map[pair][]trouble{}
	var order []pair
	for i := range c.sessions {
		if found := c.sessions[i].troubles(); len(found) > 0 {
			key := c.sameNodes(&c.sessions[i])
			if troubles[key] == nil {
				order = append(order, key)
			}
			troubles[key] = append(troubles[key], found...)
		}
	}
	if len(order) == 0 {
		return nil
	}
	// Tries only seem unanswered where nothing on its way to their sender is recorded.
	type receiver struct {
		link wea.Protocol
		node string
	}
	up, hears := map[pair][]interval{}, map[receiver]bool{}
	for i := range c.sessions {
		s := &c.sessions[i]
		if key := c.sameNodes(s); troubles[key] != nil {
			up[key] = append(up[key], s.up()...)
		}
		for side, p := range s.pulses {
			if _, to := s.direction(side); p.Packets > 0 {
				hears[receiver{s.link, to}] = true
			}
		}
	}
	var signs []wea.Sign
	for _, key := range order {
		heard := slices.DeleteFunc(troubles[key], func(t trouble) bool {
			from, _ := t.direction(max(t.sender, 0))
			return t.sender >= 0 && !hears[receiver{t.link, from}]
		})
		signs = c.appendDowns(signs, heard, up[key])
	}
	return signs
}

// sameNodes is the session's pair, by the first addresses of multi-homed nodes, since one may come back on another.
func (c *reader) sameNodes(s *session) pair {
	if from, to := c.associations.Home(s.ends.Src), c.associations.Home(s.ends.Dst); from != to {
		return pair{s.link, nodes(c.name(from), c.name(to))}
	}
	return s.pair()
}

// appendDowns gives one sign for all the troubles that lie between the same two times of being up.
func (c *reader) appendDowns(signs []wea.Sign, troubles []trouble, up []interval) []wea.Sign {
	slices.SortStableFunc(troubles, func(a, b trouble) int { return cmp.Compare(a.at.Time, b.at.Time) })
	slices.SortFunc(up, func(a, b interval) int { return cmp.Compare(a.from, b.from) })
	var upUntil int64
	for len(troubles) > 0 {
		first := troubles[0]
		for ; len(up) > 0 && up[0].from <= first.at.Time; up = up[1:] {
			upUntil = max(upUntil, up[0].to)
		}
		if upUntil > first.at.Time {
			troubles = troubles[1:]
			continue
		}
		back, tries := c.last, 0
		if len(up) > 0 {
			back = up[0].from
		}
		for ; len(troubles) > 0 && (troubles[0].at.Time < back || len(up) == 0); troubles = troubles[1:] {
			tries += troubles[0].tries
		}
		if tries < flow.Unanswered {
			continue
		}
		if first.sender < 0 {
			first.sender = c.upstream(first.session)
		}
		sign := wea.Sign{Ref: c.ref(first.at), Span: interval{first.at.Time, back}.span(), Kind: wea.Down, Link: first.link, Cause: first.cause}
		sign.Sender, sign.Receiver = first.direction(first.sender)
		signs = append(signs, sign)
	}
	return signs
}

// upstream is the direction in which alerts go: the one that writes were seen to take, or else by which end listens.
func (c *reader) upstream(s *session) int {
	switch {
	case c.writes(s.ends.From, s.ends.To):
		return 0
	case c.writes(s.ends.To, s.ends.From):
		return 1
	case s.serves < 0:
		return 0
	case s.link.ToBaseStation():
		return s.serves
	}
	return 1 - s.serves
}

// ending is the packet that closed the session. One that it outlived was a stray.
func (s *session) ending() (e flow.Event, at flow.Stamp, side int) {
	for i, p := range s.pulses {
		if event, when := p.Ending(); when.Time != 0 && (at.Time == 0 || when.Frame < at.Frame) {
			e, at, side = event, when, i
		}
	}
	if max(s.pulses[0].UpTo, s.pulses[1].UpTo)-at.Time > flow.ShortSilence {
		return 0, flow.Stamp{}, 0
	}
	return e, at, side
}

func (s *session) troubles() (found []trouble) {
	opening, again := "INITs", "heartbeats or data"
	if s.stream {
		opening, again = "SYNs", "keep-alives or data"
	}
	ending, ended, closer := s.ending()
	for side, p := range s.pulses {
		for _, stall := range p.Stalls() {
			t := trouble{s, stall.From, side, stall.Tries, again + " went unanswered"}
			switch {
			case stall.First == flow.Open && stall.To == 0 && ended.Time != 0 && closer != side:
				t.tries, t.cause = flow.Unanswered, opening+" were refused"
			case stall.First == flow.Open:
				t.cause = opening + " went unanswered"
			case stall.Tries < flow.Unanswered, s.pulses[1-side].Packets == 0, s.closedInOrder(stall.From):
				continue
			case s.multiHomed && stall.To != 0 && stall.To-stall.From.Time < failover:
				continue
			}
			found = append(found, t)
		}
	}
	if ended.Time == 0 || s.pulses[0].UpTo+s.pulses[1].UpTo == 0 && len(found) > 0 {
		return found
	}
	by, _ := s.direction(closer)
	t := trouble{s, ended, -1, flow.Unanswered, by}
	switch {
	case !s.stream && ending == flow.Abort:
		t.cause += " aborted the association"
	case !s.stream:
		t.cause += " shut the association down"
	case ending == flow.Abort && framed(s.link):
		t.cause += " reset the connection"
	default:
		// HTTP's connections are made when needed and often end in a reset, so only a failure to connect tells.
		return found
	}
	return append(found, t)
}

// closedInOrder reports whether a TCP connection had begun to close by then, so that its last packets need no answer.
func (s *session) closedInOrder(at flow.Stamp) bool {
	ending, ended, _ := s.ending()
	return s.stream && ending == flow.Shutdown && ended.Frame <= at.Frame
}

// up lists the times in which the session was established and answering.
func (s *session) up() (times []interval) {
	a, b := s.pulses[0], s.pulses[1]
	all := interval{min(cmp.Or(a.UpFrom, b.UpFrom), cmp.Or(b.UpFrom, a.UpFrom)), max(a.UpTo, b.UpTo)}
	if _, ended, _ := s.ending(); ended.Time != 0 {
		all.to = min(all.to, ended.Time)
	}
	stalls := slices.Concat(a.Stalls(), b.Stalls())
	slices.SortFunc(stalls, func(x, y flow.Stall) int { return cmp.Compare(x.From.Time, y.From.Time) })
	for _, stall := range stalls {
		if stall.Tries < flow.Unanswered {
			continue
		}
		if all.from != 0 && all.from <= stall.From.Time {
			times = append(times, interval{all.from, min(all.to, stall.From.Time)})
		}
		if stall.To == 0 {
			return times
		}
		all.from = max(all.from, stall.To)
	}
	if all.from != 0 && all.from <= all.to {
		times = append(times, all)
	}
	return times
}
