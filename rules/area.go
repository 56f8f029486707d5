package rules

import (
	"fmt"
	"slices"

	"auditor/internal/say"
	"auditor/internal/tuning"
	"auditor/model"
	"auditor/model/wea"
)

var areaRules = []*rule{
	{
		name: "area-uncovered", level: levelError, citation: "47 CFR 10.450",
		when:     "A cell whose site is inside the area, on a radio that the evidence covers, was not targeted, or the write was not routed to it. Needs the inventory, or the other language's write to show the cells.",
		check:    eachDelivery(areaUncovered),
		reads:    placeElements,
		yieldsTo: []*rule{broadcastMissingRule, nodeUnreachableRule},
	},
	areaOvershootRule,
	{
		name: "coordinates-missing", level: levelWarning, citation: "47 CFR 10.450",
		when:     "The request has shapes and its LTE or NR write has no coordinates, though this CBC sends them for other alerts; otherwise a notice.",
		check:    eachWrite(coordinatesMissing),
		yieldsTo: []*rule{areaOvershootRule},
	},
	{
		name: "coordinates-differ", level: levelError, citation: "47 CFR 10.450",
		when:  "The coordinates sent to handsets are not the request's shapes, beyond the coding's rounding.",
		check: both(eachWrite(coordinatesDiffer), eachRelay(itsShapes, func(r model.Relayed) bool { return r.Coordinates })),
		reads: placeElements,
	},
}

var areaOvershootRule = &rule{
	name: "area-overshoot", level: levelWarning, citation: "47 CFR 10.450",
	when:  "A targeted cell reaches nowhere within 0.1 mile of the shape, and no coordinates were sent for handsets to filter by. Needs the inventory.",
	check: eachDelivery(areaOvershoot),
	reads: placeElements,
}

func areaUncovered(j *judge, d *model.Delivery) {
	first := d.FirstWrite()
	if first == nil {
		return
	}
	if d.Cells == nil || !d.Cells.AreaKnown {
		fewerThanOther(j, d, first)
		return
	}
	var missed, unasked, unseen []wea.Cell
	for _, site := range d.Cells.Missed {
		form := model.FormFor(site.Cell.Radio)
		asked := len(d.Requests) == 0 || slices.ContainsFunc(d.Accepted(), func(x *model.Exchange) bool { return carries(site.Cell.Radio, x.Form) })
		switch none := !written(d, form); {
		case none && j.breached(broadcastMissingRule, ofDelivery(d)):
		case none && !asked:
			unasked = append(unasked, site.Cell)
		case !j.Network.Serves(site) || len(d.Requests) == 0 && !j.View.OneSite():
			unseen = append(unseen, site.Cell)
		default:
			missed = append(missed, site.Cell)
		}
	}
	switch {
	case len(missed) > 0:
		j.flag(ofDelivery(d), "%s did not target %s inside the area with the %s text: %s.", writer(first), say.Count(len(missed), "cell"), language(d), say.Few(missed)).
			versus("every cell in the area", say.Count(len(missed), "cell")+" left out").at(first.From).cite(pws(first.PWS), cause(first))
	case len(unasked) > 0:
		j.note(ofDelivery(d), "The %s text did not reach %s inside the area, since the CBC accepted no request for the text that their radio carries.",
			language(d), say.Count(len(unasked), "cell")).cite(pws(first.PWS), cause(first))
	case len(unseen) > 0:
		j.unseen(ofDelivery(d), "No write of the %s text was seen for %s inside the area (%s), but the evidence may not hold the node that serves them.",
			language(d), say.Count(len(unseen), "cell"), say.Few(unseen)).cite(pws(first.PWS))
	}
}

// fewerThanOther goes by the cells that the other language's first writes named (ATIS-0700014 5.1(6)).
func fewerThanOther(j *judge, d *model.Delivery, first *model.Sent) {
	other := d.Other()
	if other == nil || len(d.Requests) == 0 || j.explained(ofDelivery(d)) {
		return
	}
	var writes []*model.Sent
	for _, t := range d.Transmissions {
		for _, p := range t.Placements() {
			writes = append(writes, p.Sent)
		}
	}
	var missed []wea.Cell
	var target *model.Target
	var witness *model.Placement
	for _, t := range other.Transmissions {
		for _, p := range t.Placements() {
			sameList := func(w *model.Sent) bool { return slices.Equal(w.Cells, p.Cells) }
			if !p.Protocol.FromCBC() || p.Time.Sub(other.FirstWrite().Time) > tuning.BurstGap || slices.ContainsFunc(writes, sameList) || !written(d, model.FormFor(p.Radio)) {
				continue
			}
			if target == nil {
				slices.SortStableFunc(writes, func(a, b *model.Sent) int { return a.Time.Compare(b.Time) })
				target = j.Network.Target(writes)
			}
			for _, c := range p.Cells {
				// Another MME of the pool may have had it for a whole area.
				if !slices.ContainsFunc(writes, func(w *model.Sent) bool { return len(target.MayReach(c, p.Lists().Routing, w.To)) > 0 }) {
					missed, witness = append(missed, c), p
				}
			}
		}
	}
	switch span := model.After(first.Time).Including(d.Requests[0].Time); {
	case len(missed) == 0, !j.Verdicts.SameArea(d, other):
	case !j.Verdicts.AskedAlike(d, other) || !j.View.Radio(d.Requests[0], witness.Radio, span).Recorded():
		j.unseen(ofDelivery(d), "No write of the %s text was seen for %s that had the %s, but another CBC, or a node that the evidence lacks, may have served them.",
			language(d), say.Count(len(missed), "cell"), language(other)).cite(pws(first.PWS), pws(witness.PWS))
	case len(d.Requests[0].Shapes) > 0 && witness.Lacks(wea.FieldCoordinates):
		// With coordinates, cells beyond the shape are no fault, so the difference could be only this one's.
		j.note(ofDelivery(d), "The %s text went to %s that the %s did not. Either that overshot or this fell short; a cell inventory would settle it.",
			language(other), say.Count(len(missed), "cell"), language(d)).at(first.From).cite(pws(first.PWS), pws(witness.PWS))
	default:
		j.flag(ofDelivery(d), "The CBC did not target %s with the %s text that it did with the %s, for the same area: %s.", say.Count(len(missed), "cell"), language(d), language(other), say.Few(missed)).
			versus("the cells of the "+language(other)+" text", say.Count(len(missed), "cell")+" left out").at(first.From).cite(pws(first.PWS), pws(witness.PWS), cause(first))
	}
}

func areaOvershoot(j *judge, d *model.Delivery) {
	if d.Cells == nil || len(d.Cells.Overshoots) == 0 {
		return
	}
	const mile = 1609.344
	all := d.Cells.Overshoots
	worst := slices.MaxFunc(all, func(a, b model.Overshoot) int { return int(a.Beyond - b.Beyond) })
	f := j.flag(ofDelivery(d), "The %s text went to %s whose range ends outside the area, with no coordinates for phones to filter by. The farthest, %s, is %.1f miles out.",
		language(d), say.Count(len(all), "cell"), worst.Site.Cell, worst.Beyond/mile).
		versus("at most 0.1 mile", fmt.Sprintf("%.1f miles", worst.Beyond/mile)).cite(pws(worst.Write.PWS), cause(worst.Write))
	for _, o := range all {
		f.at(o.Write.To)
	}
}
