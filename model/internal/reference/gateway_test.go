package reference

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"auditor/model/internal/fixture"
	"auditor/model/internal/messages"
	"auditor/model/wea"
)

// orders gives each alert's orders, and what ended it.
func orders(f *fixture.Traffic) (list []string) {
	for _, l := range Gateway(messages.Fold(f.Settled(), fixture.At(7200)).Receipts, f.Policy) {
		for _, d := range l.Deliveries {
			line := fmt.Sprint(d.Language, " ", d.Order.ID, " ", d.Order.Areas[0].Geocodes[0])
			if !d.Owed() {
				line += " excused"
			}
			if l.Withdrawn() {
				line += " " + l.Ending.Type
			}
			list = append(list, line)
		}
	}
	return list
}

// firstEdition makes an alert CMAC 1.0, with a note that offers Spanish and the retrieval's answer.
func firstEdition(f *fixture.Traffic, m *wea.CMAC) *wea.Supplement {
	m.Version, m.Notes, m.Info.Texts = "1.0", []string{"SPANISH http://federal.example/es"}, m.Info.Texts[:1]
	answer := &wea.Supplement{Record: f.Record(f.CMACLog, 11, "", ""), Answer: true, URI: "/es", Status: 200, Number: m.Number, Language: "Spanish", Length: "6", Text: "Aviso.", XML: "<"}
	f.Supplements = append(f.Supplements, answer)
	return answer
}

func TestGatewayClauseByClause(t *testing.T) {
	const same, fips = " {SAME 017001}", " {FIPS 17001}"
	both := []string{"en 4371" + same, "es 4384" + same}
	spanishExcused := []string{"en 4371" + fips, "es 4384" + fips + " excused"}
	for _, c := range []struct {
		clause string
		vary   func(*fixture.Traffic, *wea.CMAC)
		want   []string
	}{
		{"0700010 5.3(11): both languages", func(*fixture.Traffic, *wea.CMAC) {}, both},
		{"0700010 5.3(9)a: the alert's own SAME code", func(_ *fixture.Traffic, m *wea.CMAC) {
			m.Info.Areas[0].Geocodes = append(m.Info.Areas[0].Geocodes, wea.Geocode{Type: wea.GeocodeSAME, Value: "117001"})
		}, []string{"en 4371 {SAME 117001}", "es 4384 {SAME 117001}"}},
		{"0700010 5.3(7): the identifier of the class", func(_ *fixture.Traffic, m *wea.CMAC) {
			m.Info.Severity, m.Info.Urgency, m.Info.Certainty = "Severe", "Expected", "Likely"
		}, []string{"en 4378" + same, "es 4391" + same}},
		{"0700010 8.5.2.2: special handling comes first", func(_ *fixture.Traffic, m *wea.CMAC) { m.SpecialHandling = "Public Safety" }, []string{"en 4396" + same, "es 4397" + same}},
		{"0700010 4.2.2: a monthly test", func(_ *fixture.Traffic, m *wea.CMAC) { m.Type = wea.TypeRMT }, []string{"en 4380" + same, "es 4393" + same}},
		{"0700010 4.1(7): another language is allowed", func(_ *fixture.Traffic, m *wea.CMAC) { m.Info.Texts[1].Language = "german" }, []string{both[0], "de 4384" + same + " excused"}},
		{"0700010 5.3(4): nothing after expiry", func(_ *fixture.Traffic, m *wea.CMAC) { m.Info.Expires = fixture.At(9).Format(time.RFC3339) }, []string{both[0] + " excused", both[1] + " excused"}},
		{"47 CFR 10.320(b): nothing for a rejected alert", func(f *fixture.Traffic, _ *wea.CMAC) { f.CMAC[1].Type = wea.TypeError }, []string{both[0] + " excused", both[1] + " excused"}},
		{"0700010 5.3(13): a cancel is for both", func(f *fixture.Traffic, m *wea.CMAC) { f.Cancel(100, m) }, []string{both[0] + " Cancel", both[1] + " Cancel"}},
		{"0700010 7.3: no cancel for a finished alert", func(f *fixture.Traffic, m *wea.CMAC) { f.Cancel(1790, m) }, both},
		{"0700010 5.3(8, 14): an update ends both, and may drop Spanish", func(f *fixture.Traffic, m *wea.CMAC) {
			update := f.Alert(100, "Flood, worse.")
			update.Type, update.Referenced = wea.TypeUpdate, m.Number
		}, []string{both[0] + " Update", both[1] + " Update", both[0]}},
		{"0700010 7.3: an update of an unknown alert still goes out", func(_ *fixture.Traffic, m *wea.CMAC) { m.Type, m.Referenced = wea.TypeUpdate, "0000ffff" }, both},
		{"0700012 Annex B 18: retrieved Spanish is owed", func(f *fixture.Traffic, m *wea.CMAC) { firstEdition(f, m) }, []string{"en 4371" + fips, "es 4384" + fips}},
		{"0700012 1.3: the policy decides", func(f *fixture.Traffic, m *wea.CMAC) {
			firstEdition(f, m)
			f.Policy.SpanishCounties = []string{"06037"}
		}, spanishExcused},
		{"0700012 Annex B 15: an HTTP error ends it", func(f *fixture.Traffic, m *wea.CMAC) {
			answer := firstEdition(f, m)
			answer.Status, answer.Text = 404, ""
		}, spanishExcused},
		{"0700012 4: another alert's text", func(f *fixture.Traffic, m *wea.CMAC) { firstEdition(f, m).Number = "0000ffff" }, spanishExcused},
		{"0700012 4.1(1): over 150 characters", func(f *fixture.Traffic, m *wea.CMAC) { firstEdition(f, m).Text = strings.Repeat("a", 151) }, spanishExcused},
		{"0700012 6.1: not Spanish", func(f *fixture.Traffic, m *wea.CMAC) { firstEdition(f, m).Language = "English" }, spanishExcused},
		{"0700012 6.1: an element missing", func(f *fixture.Traffic, m *wea.CMAC) { firstEdition(f, m).Length = "" }, spanishExcused},
	} {
		f := fixture.New()
		if c.vary(f, f.Alert(10, "Flood.", "Aviso.")); !slices.Equal(orders(f), c.want) {
			t.Errorf("%s: got %q, want %q", c.clause, orders(f), c.want)
		}
	}
}

func TestUnknownSpecialHandlingIsNotReplayed(t *testing.T) {
	f := fixture.New()
	f.Alert(10, "Flood.").SpecialHandling = "Blue Alert"
	f.Alert(20, "Fire.")
	if owed := Owed(Gateway(messages.Fold(f.Settled(), fixture.At(99)).Receipts, f.Policy), Holds{}); len(owed) != 1 || owed[0].MessageID != "4371" {
		t.Errorf("got %v", owed)
	}
}

func TestACeaseHoldsOnlyWhatIsBoundForItsCBC(t *testing.T) {
	f := fixture.New()
	f.Send(10, wea.TypeCease, fixture.CBC, fixture.Gateway)
	f.Send(50, wea.TypeResume, fixture.CBC, fixture.Gateway)
	holds := Holds{Pauses: messages.Fold(f.Settled(), fixture.At(99)).Pauses, Budget: 5 * time.Second}
	for _, c := range []struct {
		at, due float64
		cbcs    []string
	}{{4, 4, nil}, {6, 50, nil}, {20, 50, []string{fixture.CBC}}, {20, 20, []string{"urn:other"}}, {51, 51, nil}} {
		if got := holds.Due(fixture.At(c.at), c.cbcs...); !got.Equal(fixture.At(c.due)) {
			t.Errorf("%+v: due at %s", c, got)
		}
	}
}
