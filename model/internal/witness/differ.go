package witness

import (
	"fmt"
	"slices"

	"auditor/internal/county"
	"auditor/internal/say"
	"auditor/model/internal/compare"
	"auditor/model/internal/set"
	"auditor/model/internal/trace"
	"auditor/model/wea"
)

// Difference is one way in which a CMAC message is not its CAP message.
type Difference struct {
	// Language is empty where it concerns the area.
	Language wea.Language
	// What follows "the CMAC message".
	What           string
	Expected, Seen string
}

func differences(e *Entry) []Difference {
	if !e.IsAlert() || e.Receipt == nil || e.Receipt.Info == nil || e.Alert == nil {
		return nil
	}
	return slices.Concat(textDifferences(e, wea.English), textDifferences(e, wea.Spanish), areaDifferences(e))
}

func textIn(info *wea.AlertInfo, language wea.Language) *wea.AlertText {
	if i := slices.IndexFunc(info.Texts, func(t wea.AlertText) bool { return wea.LanguageNamed(t.Language) == language }); i >= 0 {
		return &info.Texts[i]
	}
	return nil
}

// unrecorded reports whether the message's log has no place for one of some elements.
func unrecorded(m *trace.Receipt, elements ...string) bool { return set.Meet(m.Unrecorded, elements) }

func sameText(issued, got string) bool {
	match := compare.Text(issued, got)
	return match.Same && match.Added == ""
}

// passedOn reports whether the next links carried a text, in which case it is the log's copy that is wrong.
func passedOn(d *trace.Delivery, text string) bool {
	same := func(sent string) bool { return compare.Text(text, sent).Same }
	return d != nil && (slices.ContainsFunc(d.Requests, func(x *trace.Exchange) bool { return slices.ContainsFunc(x.Texts(), same) }) ||
		slices.ContainsFunc(d.Transmissions, func(t *trace.Transmission) bool { return same(t.First.Warning.Text) }))
}

func textDifferences(e *Entry, language wea.Language) (all []Difference) {
	m, name := e.Receipt, language.Name()
	issued, got := textIn(e.Info, language), textIn(m.Info, language)
	switch {
	case issued == nil && got == nil, issued == nil && e.EnglishOnly:
		return nil
	case issued == nil:
		return []Difference{{language, "has a " + name + " text that the public record lacks", "no " + name + " text", got.Short}}
	case got == nil && (len(m.Unrecorded) > 0 || language == wea.Spanish && !m.IsEnhanced()):
		return nil // CMAC 1.0 has room for only one text
	case got == nil:
		return []Difference{{language, "lacks the " + name + " text", issued.Short, "no " + name + " text"}}
	}
	// A text that is absent altogether makes the message invalid, or was not logged.
	for _, form := range [][3]string{{"long", issued.Long, got.Long}, {"short", issued.Short, got.Short}} {
		if want, text := form[1], form[2]; want != "" && text != "" && !sameText(want, text) && (compare.Text(want, text).Same || !passedOn(e.Alert.In(language), want)) {
			all = append(all, Difference{language, fmt.Sprintf("has another %s %s text", name, form[0]), want, text})
		}
	}
	return all
}

func areaDifferences(e *Entry) (all []Difference) {
	received := e.Receipt.Info.Areas
	var requested []wea.Area
	if first := e.Alert.FirstRequest(); first != nil {
		requested = first.Areas()
	}
	add := func(what, expected, seen string) { all = append(all, Difference{"", what, expected, seen}) }

	issued, issuedErr := wea.Shapes(e.Info.Areas)
	got, gotErr := wea.Shapes(received)
	onward, _ := wea.Shapes(requested)
	lost, added := compare.Lacking(issued, got), compare.Lacking(got, issued)
	switch expected, seen := say.Count(len(issued), "shape"), say.Count(len(got), "shape"); {
	case e.ShapesUnknown, issuedErr != nil, gotErr != nil, len(got) == 0 && unrecorded(e.Receipt, "CMAC_polygon", "CMAC_circle"):
	case len(lost) > 0 && len(compare.Lacking(issued, onward)) == 0:
	case len(lost) > 0 && len(added) > 0:
		add("has another shape", expected, seen+", not the same")
	case len(lost) > 0:
		add("lacks "+say.Count(len(lost), "shape"), expected, seen)
	case len(added) > 0:
		add("adds "+say.Count(len(added), "shape"), expected, seen)
	}

	want, have := wea.Counties(e.Info.Areas), wea.Counties(received)
	if len(want) == 0 || slices.Equal(want, wea.Counties(requested)) || len(have) == 0 && unrecorded(e.Receipt, "CMAC_cmas_geocode", "CMAC_cap_geocode") {
		return all
	}
	if lost := set.Without(want, have); len(lost) > 0 {
		add("lacks county "+say.Few(county.Labels(lost)), say.Few(want), say.Few(have))
	}
	if added := set.Without(have, want); len(added) > 0 {
		add("adds county "+say.Few(county.Labels(added)), say.Few(want), say.Few(have))
	}
	return all
}
