package rules

import (
	"fmt"

	"auditor/internal/carriage"
	"auditor/internal/say"
	"auditor/model"
	"auditor/model/wea"
)

func shapeTooLarge(j *judge, l *model.Lifecycle) {
	var shapes []wea.Shape
	var source exhibit
	if m, x := l.Receipt, l.FirstRequest(); m != nil && m.Info != nil {
		shapes, _ = wea.Shapes(m.Info.Areas)
		source = receipt(m)
	} else if x != nil {
		shapes, source = x.Shapes, exchange(x)
	}
	switch points, octets := carriage.Size(shapes); {
	case octets > carriage.MostOctets:
		j.flag(ofAlert(l), "The alert's shapes have %d points and take %d octets, so they cannot be sent to phones, which then alert wherever a cell broadcasts it.", points, octets).
			versus("at most "+say.Count(carriage.MostOctets, "octet"), say.Count(octets, "octet")).cite(source)
	case points > carriage.MostPoints:
		j.note(ofAlert(l), "The alert's shapes have %d points, over the %d that are recommended.", points, carriage.MostPoints).cite(source)
	}
}

func coordinatesMissing(j *judge, d *model.Delivery, w *model.Placement) {
	in := w.Instruction
	if in == nil || len(in.Shapes) == 0 || model.FormFor(w.Radio) != model.Long || !w.Lacks(wea.FieldCoordinates) || j.explained(ofDelivery(d)) {
		return
	}
	const lack = "%s gave phones no coordinates for the %s text, so they alert wherever a cell broadcasts it"
	points, _ := carriage.Size(in.Shapes)
	if example := j.Verdicts.SendsCoordinates(d.Alert, w.PWS); example != nil && points <= carriage.MostPoints {
		j.flag(ofDelivery(d), lack+", though it gives them for other alerts.", writer(w.Sent), language(d)).
			versus("coordinates", "none").at(w.From).cite(pws(w.PWS), cause(w.Sent), pws(example))
	} else {
		j.note(ofDelivery(d), lack+".", writer(w.Sent), language(d)).at(w.From).cite(pws(w.PWS), cause(w.Sent))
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
