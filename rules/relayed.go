package rules

import (
	"fmt"

	"auditor/internal/say"
	"auditor/model"
	"auditor/model/wea"
)

// aspect is one thing about a write that a core node must pass on unchanged.
type aspect struct {
	name string
	// show gives it in words.
	show func(*wea.PDU) string
}

var (
	itsIdentifier = aspect{"identifier", func(w *wea.PDU) string { return fmt.Sprint(w.ID) }}
	itsCoding     = aspect{"data coding scheme", func(w *wea.PDU) string { return ifPresent(w, wea.FieldDCS, fmt.Sprintf("%02x", uint8(w.Warning.DCS))) }}
	itsText       = aspect{"text", func(w *wea.PDU) string { return ifPresent(w, wea.FieldText, w.Warning.Text) }}
	itsIndicator  = aspect{"concurrent indicator", func(w *wea.PDU) string { return ifPresent(w, wea.FieldConcurrent, "present") }}
	itsShapes     = aspect{"coordinates", func(w *wea.PDU) string { return shapesText(w.Warning.Coordinates) }}
	itsSchedule   = aspect{"schedule", func(w *wea.PDU) string {
		return ifPresent(w, wea.FieldPeriod, model.Schedule{Period: w.Warning.Period, Count: int(w.Warning.Broadcasts)}.String())
	}}
)

func ifPresent(w *wea.PDU, f wea.Field, value string) string {
	if w.Has(f) {
		return value
	}
	return "none"
}

// eachRelay flags the core nodes that changed one aspect of a write.
func eachRelay(a aspect, changed func(model.Relayed) bool) func(*judge) {
	return eachDelivery(func(j *judge, d *model.Delivery) {
		if j.altered[d] == nil {
			j.altered[d] = append([]model.Relayed{}, j.Verdicts.Altered(d)...)
		}
		for _, r := range j.altered[d] {
			if changed(r) {
				want, got := a.show(r.Received.PDU), a.show(r.Sent.PDU)
				j.flag(ofDelivery(d), "%s changed the %s of the %s write that it passed to base stations, from %s to %s.",
					say.Node(r.Received.PWS), a.name, language(d), say.Quote(want, model.ShortLimit), say.Quote(got, model.ShortLimit)).
					versus(want, got).at(r.Sent.From).cite(pws(r.Sent.PWS), pws(r.Received.PWS))
			}
		}
	})
}
