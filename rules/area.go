package rules

import (
	"fmt"
	"slices"

	"auditor/model"
	"auditor/model/wea"
)

var areaRules = []rule{
	{"area-uncovered", levelError, "47 CFR 10.450", "",
		"A cell whose site is inside the area, on a radio that the evidence covers, was not targeted. Needs the inventory.",
		eachDelivery(areaUncovered)},
	{"area-overshoot", levelWarning, "47 CFR 10.450", "",
		"A targeted cell reaches nowhere within 0.1 mile of the shape, and no coordinates were sent for handsets to filter by. Needs the inventory.",
		eachDelivery(areaOvershoot)},
	{"coordinates-differ", levelError, "47 CFR 10.450", "",
		"The coordinates sent to handsets are not the request's shapes, beyond the coding's rounding.",
		eachWrite(coordinatesDiffer)},
}

// missesServedCell reports whether a delivery missed a cell of the radio whose core node is in the evidence.
func (j *judge) missesServedCell(d *model.Delivery, radio wea.Radio) bool {
	return slices.ContainsFunc(d.Cells.Missed, func(s *wea.Site) bool { return s.Cell.Radio == radio && j.SeesSite(s) })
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
		case none && j.flagged("broadcast-missing", ofDelivery(d)):
		case none && !asked:
			unasked = append(unasked, site.Cell)
		case !j.SeesSite(site) || len(d.Requests) == 0 && !j.OneSite():
			unseen = append(unseen, site.Cell)
		default:
			missed = append(missed, site.Cell)
		}
	}
	switch {
	case len(missed) > 0:
		j.flag(ofDelivery(d), "%s did not target %s inside the area with the %s text: %s.", writer(first), count(len(missed), "cell"), language(d), few(missed)).
			versus("every cell in the area", count(len(missed), "cell")+" left out").at(first.From).cite(pws(first.PWS), cause(first))
	case len(unasked) > 0:
		j.note(ofDelivery(d), "The %s text did not reach %s inside the area, since the CBC accepted no request for the text that their radio carries.",
			language(d), count(len(unasked), "cell")).cite(pws(first.PWS), cause(first))
	case len(unseen) > 0:
		j.unseen(ofDelivery(d), "No write of the %s text was seen for %s inside the area (%s), but the evidence may not hold the node that serves them.",
			language(d), count(len(unseen), "cell"), few(unseen)).cite(pws(first.PWS))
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
		language(d), count(len(all), "cell"), worst.Site.Cell, worst.Beyond/mile).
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
