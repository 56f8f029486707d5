package rules

import (
	"fmt"
	"slices"
	"time"

	"auditor/internal/say"
	"auditor/model"
	"auditor/model/wea"
)

var contentRules = []*rule{
	{
		name: "broadcast-message-id", level: levelError, citation: "ATIS-0700010 8.5",
		when:  "A write's identifier is not the request's.",
		check: both(eachWrite(broadcastMessageID), eachRelay(itsIdentifier, func(r model.Relayed) bool { return r.ID })),
		reads: classElements,
	},
	{
		name: "broadcast-coding", level: levelError, citation: "ATIS-0700010 8.5.8; ATIS-0700014 6.1",
		when:  "A write's data coding scheme is absent, or is not the request's language in GSM 7-bit (01 English, 04 Spanish).",
		check: both(eachWrite(broadcastCoding), eachRelay(itsCoding, func(r model.Relayed) bool { return r.Coding })),
	},
	{
		name: "broadcast-wrong-form", level: levelError, citation: "ATIS-0700010 5.2(11), 8.2", editions: enhancedOnly,
		when:  "The short text went out on LTE or NR, or the long one on GSM or UMTS, where the two differ.",
		check: eachWrite(broadcastWrongForm),
		reads: formElements,
	},
	{
		name: "broadcast-text", level: levelError, citation: "ATIS-0700010 5.3.1, 8.5.9; ATIS-0700012 4.1",
		when: "The pages, read as a handset reads them, are not the request's text. A character outside the basic GSM alphabet may " +
			"be replaced, spelled out or dropped, and accents are compared in composed form. A lost accent that the alphabet has, and text added at the end, are notices.",
		check: both(eachWrite(broadcastText), eachRelay(itsText, func(r model.Relayed) bool { return r.Text && !r.Coding })),
		reads: formElements,
	},
	{
		name: "broadcast-not-concurrent", level: levelError, citation: "ATIS-0700010 5.2(10), 5.5",
		when:  "An LTE or NR write lacks the concurrent indicator, so it replaces whatever else is on air.",
		check: both(eachWrite(broadcastNotConcurrent), eachRelay(itsIndicator, func(r model.Relayed) bool { return r.Concurrent })),
	},
	{
		name: "broadcast-etws-field", level: levelWarning, citation: "ATIS-0700010 8.5",
		when:  "A write has a warning type or security information.",
		check: eachWrite(broadcastETWSField),
	},
	{
		name: "broadcast-schedule", level: levelError, citation: "TS 36.413 8.12.1; ATIS-0700010 5.2(4)",
		when:  "A write's period and count are absent, or a pair that broadcasts nothing, or it comes over a minute before its request's start time. A change by the CBC that keeps the duration is a notice.",
		check: both(eachWrite(broadcastSchedule), eachRelay(itsSchedule, func(r model.Relayed) bool { return r.Schedule })),
	},
}

func broadcastMessageID(j *judge, d *model.Delivery, w *model.Placement) {
	if in := w.Instruction; in != nil && in.ID != 0 && w.ID != in.ID {
		j.flag(ofDelivery(d), "%s sent the %s text under identifier %s, not %s.", writer(w.Sent), language(d), identifier(w.ID), identifier(in.ID)).
			versus(fmt.Sprint(in.ID), fmt.Sprint(w.ID)).at(w.To).cite(pws(w.PWS), cause(w.Sent))
	}
}

func wrongCoding(w *model.Placement) bool {
	in := w.Instruction
	return in != nil && in.DCS != 0 && w.Has(wea.FieldDCS) && w.Warning.DCS != in.DCS
}

func broadcastCoding(j *judge, d *model.Delivery, w *model.Placement) {
	if w.Has(wea.FieldText) && w.Lacks(wea.FieldDCS) {
		j.flag(ofDelivery(d), "%s sent the %s text with no data coding scheme, so phones cannot tell its alphabet or language.", writer(w.Sent), language(d)).
			versus("a data coding scheme", "none").at(w.To).cite(pws(w.PWS), cause(w.Sent))
	} else if wrongCoding(w) {
		want, got := fmt.Sprintf("%02x", uint8(w.Instruction.DCS)), fmt.Sprintf("%02x", uint8(w.Warning.DCS))
		j.flag(ofDelivery(d), "%s sent the %s text with data coding scheme %s, not %s (%s in GSM 7-bit).",
			writer(w.Sent), language(d), got, want, w.Instruction.DCS.Language().Name()).versus(want, got).at(w.To).cite(pws(w.PWS), cause(w.Sent))
	}
}

// offered is the two texts as the CBC had them: those of its requests and, where one was not seen, the alert's.
func offered(d *model.Delivery) (texts model.Texts) {
	if d.Order != nil {
		texts = d.Order.Texts
	}
	for _, x := range d.Accepted() {
		if len(x.Texts()) == 1 && x.Form == model.Short {
			texts.Short = x.Texts()[0]
		} else if len(x.Texts()) == 1 && x.Form == model.Long {
			texts.Long = x.Texts()[0]
		}
	}
	return texts
}

// otherForm is the form that a write has in place of its radio's, or Either.
func otherForm(d *model.Delivery, w *model.Placement) model.Form {
	want := model.FormFor(w.Radio)
	if want == model.Either || !w.Has(wea.FieldText) || w.Instruction == nil || d.Order != nil && !d.Alert.Enhanced() {
		return model.Either
	}
	texts := offered(d)
	if sent := wea.Collapse(w.Warning.Text); texts.Differ() && !texts.Compare(want, sent).Same {
		if want == model.Short && texts.Compare(model.Long, sent).Same {
			return model.Long
		}
		if want == model.Long && texts.Compare(model.Short, sent).Same {
			return model.Short
		}
	}
	return model.Either
}

func broadcastWrongForm(j *judge, d *model.Delivery, w *model.Placement) {
	form := otherForm(d, w)
	if form == model.Either {
		return
	}
	// A CBC that was given only one text did all that it could.
	if texts := offered(d); len(d.Requests) == 0 || slices.ContainsFunc(d.Accepted(), func(x *model.Exchange) bool { return x.Form != form }) {
		want := model.FormFor(w.Radio)
		j.flag(ofDelivery(d), "%s sent the %s %s text on %s, which must carry the %s one.", writer(w.Sent), form, language(d), w.Radio, want).
			versus(texts.In(want), w.Warning.Text).at(w.To).cite(pws(w.PWS), cause(w.Sent))
	}
}

func broadcastText(j *judge, d *model.Delivery, w *model.Placement) {
	in := w.Instruction
	if in == nil || in.Texts == (model.Texts{}) || w.Unrecorded&wea.FieldText != 0 {
		return
	}
	sent, form := wea.Collapse(w.Warning.Text), model.FormFor(w.Radio)
	texts := in.Texts
	if texts.In(form) == sent || otherForm(d, w) != model.Either {
		return
	}
	match := texts.Compare(form, sent)
	if all := offered(d); all.Differ() {
		if form == model.Either && (in.Form == model.Short || all.Compare(model.Short, sent).Same) {
			form = model.Short
		}
		texts, match = all, all.Compare(form, sent)
	}
	var f *draft
	switch {
	case !match.Same && in.Fits(sent):
		return // one of several texts in its request
	case !match.Same && wrongCoding(w) && match.Parts < 2:
		return // read in the wrong alphabet, which broadcast-coding reports
	case !match.Same:
		f = j.flag(ofDelivery(d), "%s changed the %s text. %s", writer(w.Sent), language(d), parting(texts.In(form), sent, match))
	case match.Added != "":
		f = j.note(ofDelivery(d), "%s added %s after the %s text.", writer(w.Sent), say.Quote(match.Added, 60), language(d))
	case match.LostAccent:
		f = j.note(ofDelivery(d), "%s took accents that the GSM alphabet has out of the %s text.", writer(w.Sent), language(d))
	default:
		return
	}
	f.versus(texts.In(form), w.Warning.Text).at(w.To).cite(pws(w.PWS), cause(w.Sent))
}

func broadcastNotConcurrent(j *judge, d *model.Delivery, w *model.Placement) {
	if model.FormFor(w.Radio) == model.Long && w.Lacks(wea.FieldConcurrent) {
		j.flag(ofDelivery(d), "The %s write lacks the concurrent indicator, so base stations replace any other alert on air with it.", language(d)).
			versus("concurrent indicator", "none").at(w.To).cite(pws(w.PWS))
	}
}

func broadcastETWSField(j *judge, d *model.Delivery, w *model.Placement) {
	if w.Has(wea.FieldWarningType | wea.FieldSecurity) {
		j.flag(ofDelivery(d), "The %s write has a warning type or security information, which belong to earthquake warnings (ETWS) and are not used in WEA.", language(d)).
			at(w.To).cite(pws(w.PWS))
	}
}

func broadcastSchedule(j *judge, d *model.Delivery, w *model.Placement) {
	if w.Has(wea.FieldText) && (w.Lacks(wea.FieldPeriod) || w.Lacks(wea.FieldBroadcasts)) {
		j.flag(ofDelivery(d), "The %s write lacks its repetition period or its number of broadcasts.", language(d)).
			versus("a period and a count", "none").at(w.To).cite(pws(w.PWS), cause(w.Sent))
		return
	}
	if !model.Broadcasts(w.PDU) {
		j.flag(ofDelivery(d), "The %s write asks for %s with a period of 0, a pair that broadcasts nothing.", language(d), say.Count(int(w.Warning.Broadcasts), "broadcast")).
			versus("a period above 0", w.Schedule.String()).at(w.To).cite(pws(w.PWS), cause(w.Sent))
		return
	}
	in := w.Instruction
	if in != nil && in.Request != nil && in.Request.Start().Sub(w.Time) > model.Patience+j.View.Doubt(&in.Request.Record, &w.Record) && !w.Time.Before(in.Request.Time) {
		j.flag(ofDelivery(d), "The CBC wrote the %s text %s before the start time of its request.", language(d), say.Lapse(in.Request.Start().Sub(w.Time))).
			versus("nothing before "+say.Clock(in.Request.Start()), say.Clock(w.Time)).at(w.To).cite(pws(w.PWS), cause(w.Sent))
		return
	}
	if in == nil || in.Request == nil || in.Request.Schedule == nil || !w.Scheduled || w.Time.Sub(in.Request.Start()) > model.Patience {
		return // a reload may ask for fewer
	}
	// CBSP counts the period in steps of 1.883 s.
	const step = 1883 * time.Millisecond
	if asked := *in.Request.Schedule; asked.Count != w.Schedule.Count || (asked.Period-w.Schedule.Period).Abs() >= step {
		j.note(ofDelivery(d), "The CBC changed the %s schedule from %s to %s.", language(d), asked, w.Schedule).
			versus(asked.String(), w.Schedule.String()).at(w.To).cite(pws(w.PWS), cause(w.Sent))
	}
}
