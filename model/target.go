package model

import (
	"slices"

	"auditor/model/wea"
)

// place is a cell, or an area, without its network: the links disagree on the order of that's digits, and a cell
// that several networks share is still one cell.
type place uint64

const (
	lacShift   = 36
	radioShift = 52
	areaFlag   = place(1) << 55
)

func cellPlace(c wea.Cell) place {
	return place(c.Radio)<<radioShift | place(c.LAC)<<lacShift | place(c.ID)&(1<<lacShift-1)
}

func areaPlace(radio wea.Radio, code uint32) place {
	return areaFlag | place(radio)<<radioShift | place(code)
}

// anyLAC is the cell as CBSP may name it, by its identity alone.
func (p place) anyLAC() place { return p &^ (0xffff << lacShift) }

// areasOf lists the tracking areas that bound a message: its warning area if it is given so, else its routing.
func areasOf(m *wea.PDU) []wea.TrackingArea {
	if lists := m.Lists(); len(lists.Tracking) > 0 {
		return lists.Tracking
	}
	return m.Lists().Routing
}

// Target is the part of the network that some writes or stops are for.
type Target struct {
	sites *sites
	// places holds the cells and areas that messages name as their own, and routed the areas of those that name cells.
	places, routed map[place][]*Sent
	// whole holds, by node, the messages that name no cell and no area; vague those whose area cannot be read.
	whole, vague map[string][]*Sent
	byNode       map[string][]*Sent
}

// NewTarget indexes messages, which must be in order of time.
func (r *Result) NewTarget(messages []*Sent) *Target { return newTarget(messages, r.sites) }

func newTarget(messages []*Sent, inventory *sites) *Target {
	t := &Target{
		sites: inventory, places: map[place][]*Sent{}, routed: map[place][]*Sent{},
		whole: map[string][]*Sent{}, vague: map[string][]*Sent{}, byNode: map[string][]*Sent{},
	}
	var last *Sent
	for _, m := range messages {
		t.byNode[m.To] = append(t.byNode[m.To], m)
		// A core node hands the same list to each of its base stations.
		if last != nil && last.PDU == m.PDU && m.Protocol.ToBaseStation() && m.Time.Sub(last.Time) < burstGap && m.Has(wea.FieldArea) {
			continue
		}
		last = m
		areas := t.places
		for _, c := range m.Cells {
			t.places[cellPlace(c)], areas = append(t.places[cellPlace(c)], m), t.routed
		}
		for _, a := range areasOf(m.PDU) {
			areas[areaPlace(a.Radio, a.Code)] = append(areas[areaPlace(a.Radio, a.Code)], m)
		}
		switch {
		case m.Lacks(wea.FieldArea):
			t.whole[m.To] = append(t.whole[m.To], m)
		case len(m.Cells) == 0 && (len(areasOf(m.PDU)) == 0 || len(m.Lists().Emergency) > 0):
			t.vague[m.To] = append(t.vague[m.To], m)
		}
	}
	return t
}

// Reaching lists the messages that certainly are for a cell, which lies in one of the areas and behind the node.
func (t *Target) Reaching(c wea.Cell, areas []wea.TrackingArea, node string) []*Sent {
	found := slices.Concat(t.places[cellPlace(c)], t.whole[node])
	if c.LAC != 0 {
		found = slices.Concat(found, t.places[cellPlace(c).anyLAC()], t.places[areaPlace(c.Radio, uint32(c.LAC))])
	}
	if site := t.sites.find(c); site != nil {
		return append(found, t.places[areaPlace(c.Radio, site.Area)]...)
	}
	// Without the inventory, a cell is in an area only if it is in every area that it may be in.
	var inAll []*Sent
	for i, a := range areas {
		if here := t.places[areaPlace(a.Radio, a.Code)]; i == 0 {
			inAll = slices.Clone(here)
		} else {
			inAll = slices.DeleteFunc(inAll, func(m *Sent) bool { return !slices.Contains(here, m) })
		}
	}
	return append(found, inAll...)
}

// MayReach adds to Reaching the messages whose area cannot be compared with the cell.
func (t *Target) MayReach(c wea.Cell, areas []wea.TrackingArea, node string) []*Sent {
	found := append(t.Reaching(c, areas, node), t.vague[node]...)
	if t.sites.find(c) != nil {
		return found
	}
	for _, m := range t.byNode[node] {
		if len(m.Cells) == 0 && (len(areas) == 0 || overlap(areas, areasOf(m.PDU))) {
			found = append(found, m)
		}
	}
	return found
}

// At lists the messages sent to a node.
func (t *Target) At(node string) []*Sent { return t.byNode[node] }

func overlap(a, b []wea.TrackingArea) bool {
	return slices.ContainsFunc(a, func(x wea.TrackingArea) bool {
		return slices.ContainsFunc(b, func(y wea.TrackingArea) bool { return x.Code == y.Code })
	})
}

// stopIndex finds the stops that end a transmission's writes.
type stopIndex struct {
	*Target
	all []*Sent
	// relief are stops for all of a node that had no write: another MME of the pool, carrying it.
	relief []*Sent
	ended  map[*wea.PDU]*Placement
}

func newStopIndex(t *Transmission, fromCBC bool, inventory *sites) *stopIndex {
	x := &stopIndex{ended: map[*wea.PDU]*Placement{}}
	for _, s := range t.Stops {
		if s.Protocol.FromCBC() == fromCBC {
			x.all = append(x.all, s)
		}
	}
	x.Target = newTarget(x.all, inventory)
	written := map[string]bool{}
	for _, w := range t.Writes {
		written[w.To] = true
	}
	for _, s := range x.all {
		if !written[s.To] && len(s.Cells) == 0 && len(areasOf(s.PDU)) == 0 && s.Has(wea.FieldMessageID) && len(x.relief) < recentBursts {
			x.relief = append(x.relief, s)
		}
	}
	return x
}

// end sets how the stops bear on one write: by cell where its cells are known, else by area, else by node.
func (x *stopIndex) end(p *Placement) {
	if twin := x.ended[p.PDU]; twin != nil && p.Protocol.ToBaseStation() && len(p.Cells) > 0 && p.Time.Sub(twin.Time) < burstGap {
		p.Stop, p.Attempt, p.Left = twin.Stop, twin.Attempt, twin.Left
		return
	}
	x.ended[p.PDU] = p
	follows := func(s *Sent) bool {
		return s.Compare(&p.Record) > 0 && (s.Radio == p.Radio || s.Radio == 0 || p.Radio == 0 || s.Has(wea.FieldStopAll) && s.To == p.To)
	}
	if !slices.ContainsFunc(x.all, follows) {
		return
	}
	var ending ending
	areas := areasOf(p.PDU)
	switch {
	case len(p.Cells) > 0:
		for _, c := range p.Cells {
			if !ending.part(follows, x.MayReach(c, areas, p.To), x.relief) && !p.failedIn(c) {
				p.Left = append(p.Left, c)
			}
		}
		ending.unreached = len(p.Left) > 0
	case len(areas) > 0:
		for _, a := range areas {
			at := areaPlace(a.Radio, a.Code)
			byCells := slices.DeleteFunc(slices.Clone(x.byNode[p.To]), func(s *Sent) bool { return len(areasOf(s.PDU)) > 0 })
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
func (p *Placement) failedIn(c wea.Cell) bool {
	return p.Reply != nil && slices.ContainsFunc(p.Reply.Lists().Failed, func(f wea.FailedCell) bool { return f.ID == c.ID })
}

// ending gathers the last stop over the parts of a write.
type ending struct {
	stop, attempt      *Sent
	unreached, refused bool
}

// part takes the first stop that follows the write, among those for one part of it, and reports whether there is one.
func (e *ending) part(follows func(*Sent) bool, lists ...[]*Sent) bool {
	var stop, attempt *Sent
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
