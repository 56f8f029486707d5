package model

import (
	"cmp"
	"slices"

	"auditor/model/internal/reference"
	"auditor/model/internal/set"
	"auditor/model/internal/trace"
	"auditor/model/wea"
)

// textsSent sets each text that was owed beside what went out in its place.
func textsSent(d *Delivery) (texts []TextSent) {
	var received Texts
	if d.Order != nil {
		received = d.Order.Texts
	}
	add := func(form Form, radio wea.Radio, want, sent string) {
		if !received.Differ() {
			form = Long
			if len([]rune(cmp.Or(want, sent))) <= ShortLimit && received.Long == "" {
				form = Short
			}
		}
		i := slices.IndexFunc(texts, func(t TextSent) bool { return t.Form == string(form) && t.Sent == sent })
		if i < 0 {
			i, texts = len(texts), append(texts, TextSent{Language: d.Language, Form: string(form), Received: want, Sent: sent})
		}
		texts[i].Radios = set.Add(texts[i].Radios, radio)
	}
	for _, t := range d.Transmissions {
		messages := t.Heard
		if len(t.Placements()) > 0 {
			messages = nil
		}
		for _, p := range t.Placements() {
			messages = append(messages, p.PWS)
		}
		for _, m := range messages {
			form := cmp.Or(FormFor(m.Radio), Long)
			add(form, m.Radio, cmp.Or(received.In(form), requestedText(d, form)), m.Warning.Text)
		}
	}
	if len(texts) == 0 {
		for _, form := range trace.Forms(received) {
			if sent := requestedText(d, form); sent != "" || form != Short {
				add(form, 0, received.In(form), sent)
			}
		}
	}
	return texts
}

func requestedText(d *Delivery, form Form) string {
	for _, x := range d.Requests {
		if (x.Form == form || x.Form == Either || form == Either) && len(x.Texts()) > 0 {
			return reference.Instruct(x).Texts.In(form)
		}
	}
	return ""
}
