package copies

import (
	"strconv"
	"testing"
	"time"
	"unicode/utf8"

	"auditor/model/wea"
)

const (
	truth = "Señor, salga del área"
	ring  = "37,-101 37.2,-101 37.2,-100.8 37,-101"
	other = "37,-101 37.9,-101 37.2,-100.8 37,-101"
)

// path is one text and one polygon as each link shows them. An empty text leaves its link out.
func path(texts, polygons [3]string) *wea.Evidence {
	ev, at := &wea.Evidence{}, wea.Record{Time: time.Unix(1e9, 0), Ref: wea.Ref{Source: &wea.Source{}}}
	areas := func(link int) []wea.Area { return []wea.Area{{Polygons: polygons[link : link+1]}} }
	if texts[0] != "" {
		text := wea.AlertText{Language: "Spanish", Long: texts[0], LongLength: strconv.Itoa(utf8.RuneCountInString(truth))}
		ev.CMAC = []*wea.CMAC{{Record: at, Info: &wea.AlertInfo{Texts: []wea.AlertText{text}, Areas: areas(0)}}}
	}
	ev.CBEM = []*wea.CBEM{{Record: at, MessageID: "4384", Info: &wea.MessageInfo{Language: "Spanish", Texts: texts[1:2], Areas: areas(1)}}}
	if shapes, _ := wea.Shapes(areas(2)); texts[2] != "" {
		write := &wea.PDU{Kind: wea.Write, Key: wea.Key{ID: 4384}, Present: wea.FieldText, Warning: &wea.Warning{Text: texts[2], Coordinates: shapes}}
		ev.PWS = []wea.PWS{{Record: at, PDU: write}}
	}
	return ev
}

func TestTexts(t *testing.T) {
	const marked, sent, unknown = "Se?or, salga del ?rea", "Señor, salga del area", "Se\ufffdor, salga del \ufffdrea"
	for name, c := range map[string]struct {
		texts   [3]string
		request string
		mends   int
	}{
		"all agree":                    {[3]string{truth, truth, sent}, truth, 0},
		"the request's log has marks":  {[3]string{truth, marked, sent}, truth, 1},
		"and nothing follows":          {[3]string{truth, marked, ""}, truth, 1},
		"the gateway sent the marks":   {[3]string{truth, marked, marked}, marked, 0},
		"the alert's log has marks":    {[3]string{marked, truth, sent}, truth, 1},
		"both logs have them":          {[3]string{marked, marked, sent}, unknown, 2},
		"encoded twice":                {[3]string{truth, "SeÃ±or, salga del Ã¡rea", sent}, truth, 1},
		"a broken line":                {[3]string{"", "Señor, sal ga del area", sent}, sent, 1},
		"the write agrees with before": {[3]string{truth, "Todo bien", sent}, truth, 1},
		"the gateway changed it":       {[3]string{truth, "Todo bien", "Todo bien"}, "Todo bien", 0},
		"nothing tells who did":        {[3]string{truth, "Todo bien", ""}, "Todo bien", 0},
	} {
		ev := path(c.texts, [3]string{ring, ring, ring})
		out, mends := Check(ev, nil)
		if got := out.CBEM[0].Info.Texts[0]; got != c.request || len(mends) != c.mends || ev.CBEM[0].Info.Texts[0] != c.texts[1] {
			t.Errorf("%s: the request is %q after %d mends, want %q after %d", name, got, len(mends), c.request, c.mends)
		}
	}
}

func TestShapes(t *testing.T) {
	for written, want := range map[string]string{ring: ring, other: other, "": other} {
		out, _ := Check(path([3]string{truth, truth, truth}, [3]string{ring, other, written}), nil)
		if got := out.CBEM[0].Info.Areas[0].Polygons[0]; got != want {
			t.Errorf("with %q written, the request has %q", written, got)
		}
	}
}
