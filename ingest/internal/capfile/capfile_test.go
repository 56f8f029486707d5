package capfile

import (
	"encoding/json"
	"fmt"
	"reflect"
	"strings"
	"testing"
	"unicode/utf16"

	"auditor/ingest/internal/charset"
	"auditor/model/wea"
)

const (
	ring     = "37,-101 37.2,-101 37.2,-100.8 37,-101"
	geoJSON  = `{"type":"Polygon","coordinates":[[[-101,37],[-101,37.199999899999996],[-100.8,37.2],[-101,37]]]}`
	sentTime = "2026-05-14T16:01:00-05:00"
)

func parameter(name, value string) string {
	return fmt.Sprintf("<parameter><valueName>%s</valueName><value>%s</value></parameter>", name, value)
}

func capXML(id, kind, rest string) string {
	return `<alert xmlns="urn:oasis:names:tc:emergency:cap:1.2"><identifier>` + id + `</identifier><sender>s@example.org</sender><sent>` +
		sentTime + `</sent><status>Actual</status><msgType>` + kind + `</msgType>` + rest + `</alert>`
}

func infoXML(parameters string) string {
	return `<info><event>Tornado Warning</event><description>An alert for all.</description>` + parameters + `<area><areaDesc>Seward</areaDesc><polygon>` + ring +
		`</polygon><geocode><valueName>SAME</valueName><value>020175</value></geocode><geocode><valueName>UGC</valueName><value>KSC175</value></geocode></area></info>`
}

func weaXML(id string) string {
	return capXML(id, "Alert", infoXML(parameter("CMAMtext", "Take cover")))
}

func femaXML(id string) string {
	quoted, _ := json.Marshal(`<?xml version="1.0" encoding="ISO-8859-1"?>` + weaXML(id))
	return `{"originalMessage":` + string(quoted) + `,"identifier":"` + id + `","msgType":"Alert"}`
}

func femaInfo(id, plural string) string {
	return `{"originalMessage":"","identifier":"` + id + `","sender":"s@example.org","sent":"` + sentTime + `","status":"Actual","msgType":"Alert","note":null,
"info":[{"event":"Tornado Warning","parameter` + plural + `":[{"name":"CMAMtext","value":"Take cover"},{"name":"n","value":1}],
"area` + plural + `":[{"areaDesc":"Seward","polygon":` + geoJSON + `,"geocode":[{"id":7,"name":"SAME","value":"020175"}]}]}]}`
}

func nws(id, more string) string {
	return `{"id":"` + id + `","areaDesc":"Seward","geocode":{"SAME":["020175"],"UGC":["KSC175"]},"references":[],"sent":"` + sentTime +
		`","status":"Actual","messageType":"Alert","event":"Tornado Warning","sender":"s@example.org","parameters":{"CMAMtext":["Take cover"]}` + more + `}`
}

func feature(id string) string {
	return `{"id":"https://example.org/` + id + `","type":"Feature","geometry":` + geoJSON + `,"properties":` + nws(id, "") + `}`
}

func wide(text string) (out string) {
	for _, unit := range utf16.Encode([]rune("\ufeff" + text)) {
		out += string([]byte{byte(unit), byte(unit >> 8)})
	}
	return out
}

func read(t *testing.T, text string) *wea.Evidence {
	t.Helper()
	if !Is([]byte(text)) {
		t.Fatalf("not taken for CAP: %.200s", text)
	}
	ev := &wea.Evidence{}
	Read(strings.NewReader(text), &wea.Source{Path: "f"}, ev)
	return ev
}

func summary(ev *wea.Evidence) string {
	var parts []string
	for _, m := range ev.CAP {
		parts = append(parts, fmt.Sprintf("%s:%d", m.Identifier, m.Line))
	}
	for _, p := range ev.Problems {
		parts = append(parts, p.Error())
	}
	return strings.Join(parts, "; ")
}

var forms = map[string]string{
	"XML":       `<?xml version="1.0"?>` + "\n<!-- saved -->\n" + weaXML("a"),
	"UTF-16":    wide(weaXML("a")),
	"prefixed":  strings.NewReplacer("</", "</cap:", "<", "<cap:", "xmlns=", "xmlns:cap=").Replace(weaXML("a")),
	"signed":    strings.Replace(weaXML("a"), "</alert>", `<Signature xmlns="http://www.w3.org/2000/09/xmldsig#"><SignatureValue>AA==</SignatureValue></Signature></alert`+"\n>", 1),
	"media":     strings.Replace(weaXML("a"), "<area>", "<resource><derefUri>"+strings.Repeat("QUJD", 200_000)+"</derefUri></resource><area>", 1),
	"feed":      "<ns1:alerts xmlns:ns1='urn:feed'>" + capXML("b", "Alert", infoXML("")) + weaXML("a") + "</ns1:alerts>",
	"archive":   `{"metadata":{"entityname":"IpawsArchivedAlerts","select":["a"]},"IpawsArchivedAlerts": [` + femaXML("a") + `]}`,
	"list":      "[" + femaXML("a") + "]",
	"info":      femaInfo("a", ""),
	"older":     femaInfo("a", "s"),
	"feature":   feature("a"),
	"features":  `{"@context":[{"wx":"x"}],"features":[` + feature("a") + `],"pagination":{"next":"x"}}`,
	"JSON-LD":   `{"@graph":` + "\n[" + nws("a", `,"geometry":"POLYGON((-101 37,-101 37.2,-100.8 37.2,-101 37))"`) + `]}`,
	"one alert": nws("a", `,"geometry":`+geoJSON),
}

func TestEveryFormGivesTheSameMessage(t *testing.T) {
	want := &wea.AlertInfo{
		Texts: []wea.AlertText{{Language: "English", Short: "Take cover"}},
		Areas: []wea.Area{{Description: "Seward", Polygons: []string{ring}, Geocodes: []wea.Geocode{{Type: "SAME", Value: "020175"}}}},
	}
	for name, text := range forms {
		ev := read(t, text)
		if len(ev.CAP) != 1 || len(ev.Problems) > 0 {
			t.Errorf("%s: %s", name, summary(ev))
			continue
		}
		m := ev.CAP[0]
		if m.Identifier != "a" || m.Type != "Alert" || m.Event != "Tornado Warning" || m.Time.Format("15:04Z07") != "21:01Z" || m.ShapesUnknown ||
			!reflect.DeepEqual(m.Info, want) || len(m.Document) > 2000 || !strings.Contains(m.Document, "Take cover") {
			t.Errorf("%s: %.900v with %+v", name, fmt.Sprint(m), m.Info)
		}
	}
}

func TestWhatIsKept(t *testing.T) {
	cancel := func(id, of string) string {
		return capXML(id, "Cancel", "<references>s@example.org,"+of+","+sentTime+"</references>")
	}
	text := parameter("CMAMtext", "Take cover")
	ev := read(t, strings.Join([]string{
		cancel("of-other", "other"), cancel("of-wea", "wea"), cancel("of-unknown", "elsewhere"), weaXML("wea"),
		capXML("other", "Alert", infoXML(parameter("CMAMtext", " "))),
		capXML("blocked", "Update", infoXML(text+parameter("BLOCKCHANNEL", "EAS")+parameter("BLOCKCHANNEL", "CMAS"))),
		capXML("both", "Alert", "<info><language>es-US</language>"+parameter("CMAMtext", "Refúgiese")+"</info>"+infoXML(text)),
	}, "\n"))
	if got := summary(ev); got != "of-wea:2; of-unknown:3; wea:4; both:7" {
		t.Fatal(got)
	}
	if texts := ev.CAP[3].Info.Texts; len(texts) != 2 || texts[1].Short != "Refúgiese" || ev.CAP[0].References[0] != "wea" {
		t.Errorf("texts %v, references %v", texts, ev.CAP[0].References)
	}
	other := strings.Replace(femaXML("other"), "CMAMtext", `C:\\\"\\`, 1)
	quoted, _ := json.Marshal(cancel("of-other", "other"))
	if got := summary(read(t, other+`{"originalMessage":`+string(quoted)+"}\n"+femaXML("wea"))); got != "wea:2" {
		t.Errorf("from the archive: %s", got)
	}
	if m := read(t, nws("a", `,"geometry":null`)).CAP[0]; !m.ShapesUnknown || !m.EnglishOnly {
		t.Errorf("the API's record says nothing of shape or Spanish: %+v", m)
	}
}

func TestDamageIsNamedAndTheRestIsRead(t *testing.T) {
	line := femaXML("b")
	for want, text := range map[string]string{
		"a:1; c:3; f:2: a CAP message is cut short":             weaXML("a") + "\n" + weaXML("b")[:200] + "\n" + weaXML("c"),
		"a:1; d:3; f:2: a CAP message is cut short":             femaXML("a") + "\n" + line[:200] + "\n" + femaXML("d"),
		"a:1; e:3; f:2: a CAP message is cut short":             femaXML("a") + "\n" + line[:len(line)-1] + "\n" + femaXML("e"),
		"a:1; f: the listing is cut short: download it again":   `{"features":[` + feature("a") + ",",
		"c:1; f:1: a CAP message cannot be read: XML syntax":    strings.Replace(weaXML("a"), "</event>", "", 1) + weaXML("c"),
		`f:1: the CAP message "a" has the sent time "noon"`:     strings.Replace(weaXML("a"), sentTime, "noon", 1),
		"a:1; f:2: a CAP message cannot be read: it has no":     femaXML("a") + "\n" + `{"error":"too many requests"}`,
		"f: it is an index of CAP messages":                     `<feed xmlns:cap="urn:oasis:names:tc:emergency:cap:1.2"><entry><cap:msgType>Alert</cap:msgType></entry></feed>`,
		"c:2; f:1: a CAP message is longer than the limit of 8": `{"originalMessage":"urn:oasis:names:tc:emergency:cap:1.2` + strings.Repeat("x", 2*maxRecord) + "\"}\n" + femaXML("c"),
	} {
		if got := summary(read(t, text)); !strings.HasPrefix(got, want) {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestARecordMayLieAcrossThePiecesOfALongLine(t *testing.T) {
	for _, c := range []struct{ start, record, end string }{{"<alerts>", weaXML("a"), "</alerts>"}, {"[" + femaXML("z") + ",", femaXML("a"), "]"}} {
		for _, before := range []int{1, 4, 6, 100, len(c.record) - 3} {
			ev := read(t, c.start+strings.Repeat(" ", charset.MaxLine-len(c.start)-before)+c.record+c.end)
			if got := summary(ev); !strings.HasSuffix(got, "a:1") {
				t.Errorf("%s, %d bytes before the end of a piece: %q", c.end, before, got)
			}
		}
	}
}

func TestWhatIsNotCAP(t *testing.T) {
	for _, text := range []string{
		"", "[", "[2026-05-14 21:01:00] got " + weaXML("a"), "<134>May 14 21:01:00 gw: " + weaXML("a"),
		`<CMAC_Alert_Attributes><CMAC_note>urn:oasis:names:tc:emergency:cap:1.2 <alert/></CMAC_note></CMAC_Alert_Attributes>`,
		`{"sent":"x","msgType":"Alert","identifier":"a","body":"<CMAC_Alert_Attributes/>"}`, `{"type":"FeatureCollection","features":[]}`,
	} {
		if Is([]byte(text)) {
			t.Errorf("taken for CAP: %.100s", text)
		}
	}
}

func FuzzRead(f *testing.F) {
	for _, text := range forms {
		if len(text) < 4000 {
			f.Add(text)
		}
	}
	f.Fuzz(func(t *testing.T, text string) {
		ev := &wea.Evidence{}
		Is([]byte(text))
		Read(strings.NewReader(text), &wea.Source{}, ev)
		for _, m := range ev.CAP {
			if m.Identifier == "" || m.Line == 0 || m.Info == nil && len(m.References) == 0 {
				t.Errorf("kept %+v", m)
			}
		}
	})
}
