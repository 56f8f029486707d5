package rules

import (
	"slices"
	"time"

	"auditor/internal/say"
	"auditor/internal/tuning"
	"auditor/model"
	"auditor/model/wea"
)

func heardDiffers(j *judge, t *model.Transmission) {
	d := t.Delivery
	var last *wea.PDU
	for _, m := range t.Heard {
		if m.PDU == last || m.Has(wea.FieldPartial) || !m.Has(wea.FieldText) {
			continue
		}
		last = m.PDU
		written := slices.DeleteFunc(slices.Clone(t.Writes), func(w *model.Sent) bool {
			return !w.Has(wea.FieldText) || !carries(w.Radio, model.FormFor(m.Radio))
		})
		if len(written) == 0 || !onAirWhenHeard(t, m) {
			continue
		}
		w, heard := written[0], wea.Collapse(m.Warning.Text)
		sameText := func(w *model.Sent) bool { return model.CompareText(wea.Collapse(w.Warning.Text), heard).Same }
		sameCoding := func(w *model.Sent) bool {
			return !w.Has(wea.FieldDCS) || !m.Has(wea.FieldDCS) || w.Warning.DCS == m.Warning.DCS
		}
		// A receiver that does not say its radio may have been on one whose link is not in the evidence.
		otherForm := m.Radio == 0 && offered(d).Differ() && (offered(d).Compare(model.Short, heard).Same || offered(d).Compare(model.Long, heard).Same)
		switch {
		case !slices.ContainsFunc(written, sameText) && !otherForm:
			j.flag(ofDelivery(d), "Another text than the %s write's was heard under its identifier and serial number: %s. The base station or the receiver may be at fault.",
				language(d), say.Quote(heard, model.ShortLimit)).versus(w.Warning.Text, m.Warning.Text).cite(pws(m), pws(w.PWS))
		case !slices.ContainsFunc(written, sameCoding):
			want, got := itsCoding.show(w.PDU), itsCoding.show(m.PDU)
			j.flag(ofDelivery(d), "The %s text was heard with data coding scheme %s, and written with %s. The base station or the receiver may be at fault.", language(d), got, want).
				versus(want, got).cite(pws(m), pws(w.PWS))
		}
	}
}

// onAirWhenHeard tells a write's own pages from a later message that took its key.
func onAirWhenHeard(t *model.Transmission, m *wea.PWS) bool {
	return slices.ContainsFunc(t.Placements(), func(p *model.Placement) bool {
		return p.Aired() && (p.OffAir().IsZero() || m.Time.Before(p.OffAir().Add(tuning.HeardGrace)))
	})
}

func heardAfterEnd(j *judge, t *model.Transmission) {
	d, alert := t.Delivery, t.Delivery.Alert
	if len(t.Heard) == 0 || j.explained(ofDelivery(d)) {
		return
	}
	var stops [wea.NR + 1]*model.Sent
	for radio := range stops {
		stops[radio] = lastStopOn(t, wea.Radio(radio))
	}
	tolerance := model.Schedule{}.Tolerance()
	for _, p := range t.Placements() {
		tolerance = max(tolerance, p.Schedule.Tolerance())
	}
	if len(d.Requests) > 0 && d.Requests[0].Schedule != nil {
		tolerance = max(tolerance, d.Requests[0].Schedule.Tolerance())
	}
	// With no write to tie it to the alert, it may be of a later look-alike that the evidence missed.
	since := wea.Span{From: alert.First.Time, To: t.First.Time}
	if len(t.Writes) == 0 && !j.View.AllReceipts(since).Recorded() && !j.View.Sees(wea.ProtocolCBEM, since) {
		return
	}
	for _, m := range slices.Backward(t.Heard) {
		stop := stops[m.Radio]
		if stop != nil && m.Time.Sub(stop.Time) > tuning.HeardGrace+j.View.Doubt(&stop.Record, &m.Record) && j.sameText(t, m) {
			j.flag(ofDelivery(d), "The %s text was still heard on air %s after its stop.", language(d), say.Lapse(m.Time.Sub(stop.Time))).cite(pws(m), pws(stop.PWS))
		} else if late := m.Time.Sub(alert.Expires); !alert.Expires.IsZero() && !alert.IsMonthlyTest() && late > tolerance+j.View.Doubt(alert.First, &m.Record) && j.sameText(t, m) {
			j.flag(ofDelivery(d), "The %s text was still heard on air %s after the alert expired.", language(d), say.Lapse(late)).cite(pws(m), receipt(alert.Receipt))
		}
	}
}

// sameText reports whether what was heard is the transmission's text, and not a later message under its key.
func (j *judge) sameText(t *model.Transmission, m *wea.PWS) bool {
	if len(t.Writes) == 0 || m.Has(wea.FieldPartial) {
		return m.Time.Sub(t.First.Time) < model.Day
	}
	text := wea.Collapse(m.Warning.Text)
	sameRadio := slices.DeleteFunc(slices.Clone(t.Placements()), func(p *model.Placement) bool { return model.FormFor(p.Radio) != model.FormFor(m.Radio) })
	return len(sameRadio) == 0 || slices.ContainsFunc(sameRadio, func(p *model.Placement) bool {
		return !p.Has(wea.FieldText) || model.CompareText(wea.Collapse(p.Warning.Text), text).Same
	})
}

// lastStopOn is the stop that took a transmission off a radio, or nil if some write there was not stopped. With the
// radio unknown, or its link not in the evidence, it is the last stop of all.
func lastStopOn(t *model.Transmission, radio wea.Radio) (last *model.Sent) {
	own := slices.ContainsFunc(t.Placements(), func(p *model.Placement) bool { return p.Radio == radio })
	var latest time.Time
	for _, p := range t.Placements() {
		if own && radio != 0 && p.Radio != radio || !p.Aired() {
			continue
		}
		if p.Stop == nil {
			return nil
		}
		if p.Stop.Time.After(latest) {
			last, latest = p.Stop, p.Stop.Time
		}
	}
	return last
}
