package copies

import (
	"strings"

	"auditor/internal/tuning"
	"auditor/model/internal/compare"
	"auditor/model/wea"
)

func shapeTexts(areas []wea.Area) (texts []string) {
	for _, a := range areas {
		texts = append(append(texts, a.Polygons...), a.Circles...)
	}
	return texts
}

// requestShapes mends the shapes of a request where the coordinates that were written are its alert's, and not its own.
func (c *checker) requestShapes() {
	// Damage does not turn one alert's shapes into another's, however far off in time a wrong clock puts that one.
	alerted := occasions{}
	for _, alert := range c.CMAC {
		if alert.Info != nil {
			alerted.add(strings.Join(shapeTexts(alert.Info.Areas), "; "), alert.Time)
		}
	}
	for i, m := range c.CBEM {
		if m.Info == nil || len(m.Info.Texts) == 0 || len(m.Info.Areas) == 0 {
			continue
		}
		logged := strings.Join(shapeTexts(m.Info.Areas), "; ")
		if logged == "" || alerted.within(tuning.Day, logged, m.Time) {
			continue
		}
		var alerts []*wea.CMAC
		for _, alert := range c.alertsNear(m.Time) {
			for f := range textsOf(alert) {
				if *f.value == m.Info.Texts[0] {
					alerts = append(alerts, alert)
				}
			}
		}
		for _, alert := range alerts {
			if w := c.codedOnly(m, alert); w != nil {
				areas := c.ownRequest(i).Info.Areas
				for n := range areas {
					areas[n].Polygons, areas[n].Circles = nil, nil
				}
				for _, a := range alert.Info.Areas {
					areas[0].Polygons, areas[0].Circles = append(areas[0].Polygons, a.Polygons...), append(areas[0].Circles, a.Circles...)
				}
				c.mends = append(c.mends, Mend{&m.Record, &w.Record, wea.ProtocolCBEM, "shape", logged, strings.Join(shapeTexts(areas), "; ")})
				break
			}
		}
	}
}

// codedOnly is a write of a request that has an alert's shapes, provided that none has the request's.
func (c *checker) codedOnly(request *wea.CBEM, alert *wea.CMAC) (witness *wea.PWS) {
	sought, err := wea.Shapes(alert.Info.Areas)
	logged, _ := wea.Shapes(request.Info.Areas)
	for _, w := range c.writesNear(request.Time) {
		coordinates := w.Warning.Coordinates
		switch {
		case err != nil || len(coordinates) == 0 || !compare.Text(request.Info.Texts[0], wea.Collapse(w.Warning.Text)).Same:
		case compare.CodedAs(logged, coordinates):
			return nil
		case compare.CodedAs(sought, coordinates):
			witness = w
		}
	}
	return witness
}
