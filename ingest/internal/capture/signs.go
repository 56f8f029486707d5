package capture

import (
	"cmp"
	"slices"
	"time"

	"auditor/ingest/internal/flow"
	"auditor/model/wea"
)

// session is an association or connection of one of our links, once it is closed.
type session struct {
	link   wea.Protocol
	ends   *flow.Ends // of the first direction
	pulses [2]*flow.Pulse
	// numbered is the time over which sequence numbers account for all that either end sent.
	numbered interval
	// stream marks TCP. serves is the direction that the listening end sends, or -1 if that is unknown.
	stream     bool
	serves     int
	multiHomed bool
}

// interval is a span in Unix nanoseconds.
type interval struct{ from, to int64 }

func (i interval) span() wea.Span        { return wea.Span{From: utc(i.from), To: utc(i.to)} }
func (i interval) holds(o interval) bool { return i.from != 0 && i.from <= o.from && o.to <= i.to }

// accounted is the time for which both directions' numbering is known.
func accounted(a, b *flow.Tracker) interval {
	if !a.Started || !b.Started {
		return interval{}
	}
	return interval{max(a.Began(), b.Began()), min(a.Whole(), b.Whole())}
}

func (s *session) direction(side int) (sender, receiver string) {
	if side == 0 {
		return s.ends.From, s.ends.To
	}
	return s.ends.To, s.ends.From
}

// pair is two nodes on a link, in either direction.
type pair struct {
	link  wea.Protocol
	nodes [2]string
}

func (s *session) pair() pair { return pair{s.link, nodes(s.ends.From, s.ends.To)} }

// flushSigns appends what the sessions show, and the holes.
func (c *reader) flushSigns() {
	links := c.linkList()
	c.sessions = slices.DeleteFunc(c.sessions, func(s session) bool { return !slices.Contains(links, s.link) || !s.ends.Src.Named() })
	for i := range c.sessions {
		c.nameEnds(c.sessions[i].ends)
	}
	downs := c.downs()
	c.missedHeartbeats(links, downs)
	first := len(c.into.Holes)
	c.flushHoles(c.first, c.last)
	c.into.Signs = slices.Concat(c.into.Signs, split(c.flows(), c.into.Holes[first:], downs), downs)
}

// flows gives a sign for each direction between two nodes. Connections that follow closely on each other share one.
func (c *reader) flows() []wea.Sign {
	type direction struct {
		link             wea.Protocol
		sender, receiver string
	}
	signs := make([]wea.Sign, 0, 2*len(c.sessions))
	index, repeated := make(map[direction]int, 2*len(c.sessions)), map[int][]wea.Sign{}
	for i := range c.sessions {
		s := &c.sessions[i]
		for side, p := range s.pulses {
			if p.Packets == 0 {
				continue
			}
			sign := wea.Sign{Ref: c.ref(p.Earliest), Span: interval{p.Earliest.Time, p.Latest}.span(), Kind: wea.Flow, Link: s.link, Count: p.Packets}
			sign.Sender, sign.Receiver = s.direction(side)
			if r := p.Rhythm(); r.Steady() {
				sign.Rhythm = time.Duration(r.Interval).Round(time.Millisecond)
			}
			key := direction{s.link, sign.Sender, sign.Receiver}
			if at, seen := index[key]; seen {
				repeated[at] = append(repeated[at], sign)
			} else {
				index[key], signs = len(signs), append(signs, sign)
			}
		}
	}
	for at := range len(signs) {
		if more := repeated[at]; more != nil {
			runs := chained(append(more, signs[at]))
			signs[at], signs = runs[0], append(signs, runs[1:]...)
		}
	}
	return signs
}

// chained joins the signs of one direction that overlap, or that come at their usual pace, as when each link test has
// a connection of its own.
func chained(signs []wea.Sign) []wea.Sign {
	const slowestPace = 5 * time.Minute
	slices.SortFunc(signs, func(a, b wea.Sign) int { return cmp.Or(a.From.Compare(b.From), cmp.Compare(a.Frame, b.Frame)) })
	steps := make([]time.Duration, len(signs)-1)
	for i := range steps {
		steps[i] = signs[i+1].From.Sub(signs[i].From)
	}
	slices.Sort(steps)
	// Alerts come between the link tests and shorten some steps, so the pace is taken from the longer half.
	pace := steps[len(steps)*3/4].Round(time.Millisecond)
	if len(steps) < flow.SteadyBeats || pace > slowestPace {
		pace = 0
	}
	runs := signs[:1]
	for _, s := range signs[1:] {
		run := &runs[len(runs)-1]
		if s.From.Sub(run.To) > max(pace*3/2, time.Duration(flow.ShortSilence)) {
			runs = append(runs, s)
			continue
		}
		run.Span, run.Count, run.Rhythm = run.Including(s.To), run.Count+s.Count, cmp.Or(run.Rhythm, s.Rhythm, pace)
	}
	return runs
}

// split takes out of the flows the holes, and the times in which their sender could not be reached.
func split(flows []wea.Sign, holes []wea.Hole, downs []wea.Sign) []wea.Sign {
	if len(holes)+len(downs) == 0 {
		return flows
	}
	// Splitting every flow at every hole of the whole capture could make billions. The holes stand all the same.
	const mostPieces = 1 << 20
	own, general := map[[2]string][]wea.Hole{}, []wea.Hole(nil)
	for _, h := range holes {
		if h.Nodes == [2]string{} {
			general = append(general, h)
		} else {
			own[h.Nodes] = append(own[h.Nodes], h)
		}
	}
	if len(general)*len(flows) > mostPieces {
		general = nil
	}
	silent := map[[2]string][]wea.Hole{}
	for _, d := range downs {
		way := [2]string{d.Receiver, d.Sender}
		silent[way] = append(silent[way], wea.Hole{Ref: d.Ref, Span: d.Span, Link: d.Link})
	}
	pieces := make([]wea.Sign, 0, len(flows))
	for _, f := range flows {
		pieces = appendPieces(pieces, f, slices.Concat(general, own[nodes(f.Sender, f.Receiver)], silent[[2]string{f.Sender, f.Receiver}]))
	}
	return pieces
}

// appendPieces appends what lies outside the cuts, which it takes for its own. The pieces share the count by their lengths.
func appendPieces(all []wea.Sign, f wea.Sign, cuts []wea.Hole) []wea.Sign {
	slices.SortStableFunc(cuts, func(a, b wea.Hole) int { return a.From.Compare(b.From) })
	start, rest := len(all), f
	for _, cut := range cuts {
		if cut.Link != 0 && cut.Link != f.Link || !cut.From.Before(cut.To) || !cut.From.Before(rest.To) || !cut.To.After(rest.From) {
			continue
		}
		if piece := rest; !cut.From.Before(rest.From) {
			piece.To = cut.From
			all = append(all, piece)
		}
		rest.From, rest.Frame = cut.To, cut.Frame
	}
	if !rest.From.After(rest.To) {
		all = append(all, rest)
	}
	if pieces := all[start:]; len(pieces) > 1 {
		var total time.Duration
		for _, p := range pieces {
			total += p.To.Sub(p.From) + 1
		}
		for i, p := range pieces {
			pieces[i].Count = max(1, int(float64(f.Count)*float64(p.To.Sub(p.From)+1)/float64(total)))
		}
	}
	return all
}
