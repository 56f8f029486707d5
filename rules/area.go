package rules

import (
	"fmt"
	"slices"

	"auditor/internal/say"
	"auditor/model"
	"auditor/model/wea"
)

var areaRules = []*rule{
	{
		name: "area-uncovered", level: levelError, citation: "47 CFR 10.450",
		when:     "A cell whose site is inside the area, on a radio that the evidence covers, was not targeted. Needs the inventory.",
		check:    eachDelivery(areaUncovered),
		yieldsTo: []*rule{broadcastMissingRule},
	},
	{
		name: "area-overshoot", level: levelWarning, citation: "47 CFR 10.450",
		when:  "A targeted cell reaches nowhere within 0.1 mile of the shape, and no coordinates were sent for handsets to filter by. Needs the inventory.",
		check: eachDelivery(areaOvershoot),
	},
	{
		name: "coordinates-differ", level: levelError, citation: "47 CFR 10.450",
		when:  "The coordinates sent to handsets are not the request's shapes, beyond the coding's rounding.",
		check: eachWrite(coordinatesDiffer),
	},
}

func areaUncovered(j *judge, d *model.Delivery) {
	first := d.FirstWrite()
	if d.Cells == nil || first == nil || len(d.Cells.Missed) == 0 {
		return
	}
	var missed, unasked, unseen []wea.Cell
	for _, site := range d.Cells.Missed {
		form := model.FormFor(site.Cell.Radio)
		asked := len(d.Requests) == 0 || slices.ContainsFunc(d.Accepted(), func(x *model.Exchange) bool { return carries(site.Cell.Radio, x.Form) })
		switch none := !written(d, form); {
		case none && j.explained(ofDelivery(d)):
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
		j.report(notObserved, levelNotice, ofDelivery(d), "No write of the %s text was seen for %s inside the area (%s), but the evidence may not hold the node that serves them.",
			[]any{language(d), say.Count(len(unseen), "cell"), say.Few(unseen)}).cite(pws(first.PWS))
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

func coordinatesDiffer(j *judge, d *model.Delivery, w *model.Placement) {
	in := w.Instruction
	if in == nil || in.FitsCoordinates(w.PDU) {
		return
	}
	// The long and short requests count together for the area.
	if shapes, _ := wea.Shapes(d.Areas()); len(in.Shapes) == 0 && model.CodedAs(shapes, w.Warning.Coordinates) {
		return
	}
	j.flag(ofDelivery(d), "%s gave phones other coordinates for the %s text than the area's, so phones inside it may stay silent, or those outside alert.",
		writer(w.Sent), language(d)).versus(shapesText(in.Shapes), shapesText(w.Warning.Coordinates)).at(w.To).cite(pws(w.PWS), cause(w.Sent))
}

func shapesText(shapes []wea.Shape) string {
	if len(shapes) == 0 {
		return "no shape"
	}
	text := ""
	for i, s := range shapes {
		if i > 0 {
			text += "; "
		}
		for k, p := range s.Points {
			if k > 0 {
				text += " "
			}
			text += fmt.Sprintf("%.4f,%.4f", p.Lat, p.Lon)
		}
		if s.IsCircle() {
			text += fmt.Sprintf(" %.2f km", s.Radius/1000)
		}
	}
	return text
}
