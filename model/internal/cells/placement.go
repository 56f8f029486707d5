package cells

import (
	"cmp"
	"slices"
	"sync"
	"time"

	"auditor/internal/tuning"
	"auditor/model/internal/rank"
	"auditor/model/internal/trace"
	"auditor/model/wea"
)

// Placements works out where a transmission's writes put it on air, and which stops took it off.
func Placements(t *trace.Transmission, inventory *Index) (placements []*trace.Placement) {
	var fromCBC [wea.NR + 1]bool
	for _, w := range t.Writes {
		fromCBC[w.Radio] = fromCBC[w.Radio] || w.Protocol.FromCBC()
	}
	var stops [2]*stopIndex // from the CBC, and to base stations
	for _, w := range t.Writes {
		if w.Protocol.ToBaseStation() && (fromCBC[w.Radio] || fromCBC[0]) {
			continue
		}
		p := &trace.Placement{Sent: w}
		p.Schedule, p.Scheduled = trace.ScheduleOf(w.PDU, requestedPeriod(t))
		placements = append(placements, p)
		if len(t.Stops) == 0 {
			continue
		}
		// Where the CBC's stop was not captured, those that reached the base stations show as much.
		for level := rank.Count(w.Protocol.ToBaseStation()); level < 2 && p.Attempt == nil && len(p.Left) == 0; level++ {
			if stops[level] == nil {
				stops[level] = newStopIndex(t, level == 0, inventory)
			}
			stops[level].end(p)
		}
	}
	return placements
}

func requestedPeriod(t *trace.Transmission) time.Duration {
	for _, x := range t.Delivery.Requests {
		if x.Schedule != nil {
			return x.Schedule.Period
		}
	}
	return cmp.Or(t.First.Warning.Period, time.Minute)
}

// stopIndex finds the stops that end a transmission's writes.
type stopIndex struct {
	*Target
	all []*trace.Sent
	// relief are stops for all of a node that had no write: another MME of the pool, carrying it.
	relief []*trace.Sent
	ended  map[*wea.PDU]*trace.Placement
}

func newStopIndex(t *trace.Transmission, fromCBC bool, inventory *Index) *stopIndex {
	x := &stopIndex{ended: map[*wea.PDU]*trace.Placement{}}
	for _, s := range t.Stops {
		if s.Protocol.FromCBC() == fromCBC {
			x.all = append(x.all, s)
		}
	}
	x.Target = NewTarget(x.all, inventory)
	written := sync.OnceValue(func() map[string]bool {
		nodes := map[string]bool{}
		for _, w := range t.Writes {
			nodes[w.To] = true
		}
		return nodes
	})
	for _, s := range x.all {
		if len(s.Cells) == 0 && len(trace.AreasOf(s.PDU)) == 0 && s.Has(wea.FieldMessageID) && len(x.relief) < tuning.RecentBursts && !written()[s.To] {
			x.relief = append(x.relief, s)
		}
	}
	return x
}

// end sets how the stops bear on one write: by cell where its cells are known, else by area, else by node.
func (x *stopIndex) end(p *trace.Placement) {
	if twin := x.ended[p.PDU]; twin != nil && p.Protocol.ToBaseStation() && len(p.Cells) > 0 && p.Time.Sub(twin.Time) < tuning.BurstGap {
		p.Stop, p.Attempt, p.Left = twin.Stop, twin.Attempt, twin.Left
		return
	}
	x.ended[p.PDU] = p
	follows := func(s *trace.Sent) bool {
		return s.Compare(&p.Record) > 0 && (s.Radio == p.Radio || s.Radio == 0 || p.Radio == 0 || s.Has(wea.FieldStopAll) && s.To == p.To)
	}
	if !slices.ContainsFunc(x.all, follows) {
		return
	}
	var ending ending
	areas := trace.AreasOf(p.PDU)
	switch {
	case len(p.Cells) > 0:
		for _, c := range p.Cells {
			if !ending.part(follows, x.MayReach(c, areas, p.To), x.relief) && !failedIn(p, c) {
				p.Left = append(p.Left, c)
			}
		}
		ending.unreached = len(p.Left) > 0
	case len(areas) > 0:
		for _, a := range areas {
			at := areaPlace(a.Radio, a.Code)
			byCells := slices.DeleteFunc(slices.Clone(x.byNode[p.To]), func(s *trace.Sent) bool { return len(trace.AreasOf(s.PDU)) > 0 })
			ending.part(follows, x.places[at], x.routed[at], byCells, x.relief)
		}
	default:
		ending.part(follows, x.byNode[p.To], x.relief)
	}
	if !ending.unreached {
		if p.Attempt = ending.attempt; !ending.refused {
			p.Stop = ending.stop
		}
	}
}

// failedIn reports whether the node said that the write had failed in the cell.
func failedIn(p *trace.Placement, c wea.Cell) bool {
	return p.Reply != nil && slices.ContainsFunc(p.Reply.Lists().Failed, func(f wea.FailedCell) bool { return f.ID == c.ID })
}

// ending gathers the last stop over the parts of a write.
type ending struct {
	stop, attempt      *trace.Sent
	unreached, refused bool
}

// part takes the first stop that follows the write, among those for one part of it, and reports whether there is one.
func (e *ending) part(follows func(*trace.Sent) bool, lists ...[]*trace.Sent) bool {
	var stop, attempt *trace.Sent
	for _, list := range lists {
		for _, s := range list {
			if !follows(s) {
				continue
			}
			if attempt == nil || s.Time.Before(attempt.Time) {
				attempt = s
			}
			if !s.Refused() && (stop == nil || s.Time.Before(stop.Time)) {
				stop = s
			}
		}
	}
	e.unreached, e.refused = e.unreached || attempt == nil, e.refused || attempt != nil && stop == nil
	if attempt != nil && (e.attempt == nil || attempt.Time.After(e.attempt.Time)) {
		e.attempt = attempt
	}
	if stop != nil && (e.stop == nil || stop.Time.After(e.stop.Time)) {
		e.stop = stop
	}
	return attempt != nil
}
