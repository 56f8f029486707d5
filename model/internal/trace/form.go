package trace

import (
	"unicode/utf8"

	"auditor/internal/tuning"
	"auditor/model/internal/compare"
	"auditor/model/wea"
)

// ShortLimit is the most characters in a short text (ATIS-0700010 8.2).
const ShortLimit = 90

// Form is which of an alert's two texts a message carries.
type Form string

// The forms. The one text of CMAC 1.0, and a 2.0 text that is both, are Either.
const (
	Long   Form = "long"
	Short  Form = "short"
	Either Form = ""
)

// FormFor is the form that a radio carries (ATIS-0700010 8.2).
func FormFor(radio wea.Radio) Form {
	switch radio {
	case wea.LTE, wea.NR:
		return Long
	case wea.GSM, wea.UMTS:
		return Short
	}
	return Either
}

// Texts are the two texts of one language. Long is empty where there is only one, and both are where it is unknown.
type Texts struct {
	Long, Short string
}

// In is the text of the form, or else the one there is.
func (t Texts) In(form Form) string {
	if form == Short && t.Short != "" || t.Long == "" {
		return t.Short
	}
	return t.Long
}

// Differ reports whether there are two texts.
func (t Texts) Differ() bool { return t.Long != "" && t.Short != "" && t.Long != t.Short }

// Compare compares a sent text with one form. A long text often begins with the short one, so a piece of the long
// text is not taken for the short text with something added.
func (t Texts) Compare(form Form, sent string) compare.TextMatch {
	m := compare.Text(t.In(form), sent)
	if form == Short && m.Added != "" && t.Differ() {
		length := utf8.RuneCountInString(t.Short)
		if long := compare.Text(t.Long, sent); long.Same || long.Parts > length+tuning.Coincidence || compare.MostlyFrom(m.Added, t.Long) {
			return compare.TextMatch{Parts: length, PartsSent: length}
		}
	}
	return m
}

// Forms lists the requests that a gateway may send for the texts.
func Forms(t Texts) []Form {
	if t.Differ() {
		return []Form{Long, Short}
	}
	return []Form{Either}
}

// Carries reports whether a radio is for a form of text, or may be.
func Carries(radio wea.Radio, form Form) bool {
	return form == Either || radio == 0 || FormFor(radio) == form
}
