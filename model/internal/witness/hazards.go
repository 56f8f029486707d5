package witness

import (
	"fmt"
	"strings"
	"unicode/utf8"

	"auditor/internal/carriage"
	"auditor/internal/say"
	"auditor/model/internal/messages"
	"auditor/model/internal/trace"
	"auditor/model/wea"
)

// Hazard is something in a public alert that will not survive the trip to a phone. It is the originator's doing.
type Hazard struct {
	// Kind is text-length, not-gsm, url-unsafe, no-spanish, no-shape, shape-too-large or invalid.
	Kind     string
	Language wea.Language // empty unless it concerns one
	Detail   string
}

// Hazards says nothing of what the form of publication leaves out.
func (e *Entry) Hazards() (all []Hazard) {
	if !e.IsAlert() {
		return nil
	}
	for _, language := range []wea.Language{wea.English, wea.Spanish} {
		if t := textIn(e.Info, language); t != nil {
			all = append(all, textHazards(t, language)...)
		}
	}
	add := func(kind, format string, args ...any) {
		all = append(all, Hazard{kind, "", fmt.Sprintf(format, args...)})
	}
	if textIn(e.Info, wea.Spanish) == nil && !e.EnglishOnly {
		add("no-spanish", "It has no Spanish text.")
	}
	shapes, err := wea.Shapes(e.Info.Areas)
	switch points, octets := carriage.Size(shapes); {
	case len(shapes) == 0 && err == nil && !e.ShapesUnknown:
		add("no-shape", "It has no polygon or circle, so it goes to all of each county that it names.")
	case octets > carriage.MostOctets:
		add("shape-too-large", "Its shapes need %d octets, and the coordinates sent to phones hold %d.", octets, carriage.MostOctets)
	case points > carriage.MostPoints:
		add("shape-too-large", "Its shapes have %d points, and at most %d are recommended.", points, carriage.MostPoints)
	}
	if invalid := messages.Invalid(AsCMAC(e)); len(invalid) > 0 {
		add("invalid", "As CMAC it is invalid: %s.", strings.Join(invalid, "; "))
	}
	return all
}

func textHazards(t *wea.AlertText, language wea.Language) (all []Hazard) {
	add := func(kind, format string, args ...any) {
		all = append(all, Hazard{kind, language, "The " + language.Name() + " " + fmt.Sprintf(format, args...)})
	}
	if n := utf8.RuneCountInString(t.Short); n > trace.ShortLimit {
		add("text-length", "short text has %d characters, over the limit of %d.", n, trace.ShortLimit)
	}
	if n := utf8.RuneCountInString(t.Long); n > carriage.LongLimit {
		add("text-length", "long text has %d characters, over the limit of %d.", n, carriage.LongLimit)
	}
	if lacking := carriage.Foreign(t.Long + t.Short); len(lacking) > 0 {
		add("not-gsm", "text has characters that the GSM alphabet lacks: %s.", say.Quote(string(lacking), 20))
	}
	for _, text := range []string{t.Long, t.Short} {
		if url, at := carriage.UnsafeURL(text); url != "" {
			add("url-unsafe", "text's link %s holds %q, which GSM 7-bit coding may break.", say.Quote(url, 80), at)
			break
		}
	}
	return all
}
