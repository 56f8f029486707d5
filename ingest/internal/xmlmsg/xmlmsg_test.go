package xmlmsg

import (
	"reflect"
	"strings"
	"testing"

	"auditor/model/wea"
)

const (
	linkTest = `<CMAC_Alert_Attributes xmlns="cmac:2.0"><CMAC_protocol_version>2.0</CMAC_protocol_version>
<CMAC_sending_gateway_id>http://fed.example</CMAC_sending_gateway_id><CMAC_message_number>00AB12CD</CMAC_message_number>
<CMAC_sent_date_time>2027-02-03T04:05:06Z</CMAC_sent_date_time><CMAC_status>System</CMAC_status>
<CMAC_message_type>Link Test</CMAC_message_type></CMAC_Alert_Attributes>`

	alert = `<a:CMAC_Alert_Attributes xmlns:a = 'cmac:2.0' note="x>y">
 <a:CMAC_message_number>0000BEEF</a:CMAC_message_number><!-- <CMAC_status>Test</CMAC_status> -->
 <CMAC_message_type> ALERT </CMAC_message_type><CMAC_special_handling/>
 <CMAC_note>SPANISH
   <http://fed.example/es?n=1&m=2></cmac_note>
 <CMAC_extra><CMAC_colour>red</CMAC_colour><value>7</value></CMAC_extra>
 <CMAC_alert_info><CMAC_severity>Extreme</CMAC_severity>
  <CMAC_Alert_Area><CMAC_polygon>1,2 3,4
    5,6 1,2</CMAC_polygon><CMAC_circle/><CMAC_cmas_geocode>06001</CMAC_cmas_geocode>
   <CMAC_cap_geocode><value>006001</value><valueName>SAME</valueName></CMAC_cap_geocode></CMAC_Alert_Area>
  <CMAC_Alert_Text><CMAC_text_language>English</CMAC_text_language>
   <CMAC_short_text_alert_message>Waves <3 m &amp; <b>rising</b></CMAC_short_text_alert_message>
   <CMAC_long_text_alert_message><![CDATA[Go </CMAC_Alert_Attributes> &amp; up]]></CMAC_long_text_alert_message>
  </CMAC_Alert_Text>
  <CMAC_Alert_Text><CMAC_text_language>Spanish</CMAC_text_language>
   <CMAC_short_text_alert_message_length>9
   </CMAC_short_text_alert_message_length>
   <CMAC_short_text_alert_message>Ma&#241;ana s&#xED;</CMAC_short_text_alert_message></CMAC_Alert_Text>
 </CMAC_alert_info>
 <CMAC_Digital_Signature><ds:Signature><ds:Value a="b"/><value>zz</value></ds:Signature></CMAC_Digital_Signature>
</a:CMAC_Alert_Attributes >`

	request = `<CMA_CBS_Request xmlns = "urn:none">
<CBEM_message_type>cbs  cancel</CBEM_message_type><CBEM_message_number>G-7</CBEM_message_number>
<CBEM_referenced_message_number>G-6</CBEM_referenced_message_
number>
<CBEM_CBS_Message_Info><CBEM_CBS_broadcast_text>Boil
water</
CBEM_CBS_broadcast_text><CBEM_CBS_long_broadcast_text>Boil all water</CBEM_CBS_long_broadcast_text>
<CBEM_CBS_Geotargeting_Info><CBEM_geocode>1</CBEM_geocode><CBEM_geocode_type>SAME</CBEM_geocode_type>
<CBEM_geocode_type>ZIP</CBEM_geocode_type><CBEM_geocode>2</CBEM_geocode></CBEM_CBS_Geotargeting_Info>
<CBEM_CBS_Geotargeting_Info><CBEM_geocode>3</CBEM_geocode></CBEM_CBS_Geotargeting_Info>
</CBEM_CBC_Message_Info></CBEM_CBS_Request>`

	supplement = "<CMAS_Supplemental_Information xmlns = \"urn:none\"\n<CMAC_message_number>0000BEEF</CMAC_message_number>" +
		"<CMAC_supplmental_text_alert_message>Evac\xfae</CMAC_supplemental_text_alert_message></CMAC_Supplemental_Information>"
)

func parse(t *testing.T, doc string) *wea.Evidence {
	t.Helper()
	text := "before <5 <?xml version='1.0'?>" + doc + " after"
	if start, end := Find([]byte(text)); start < 0 || end < 0 || text[start:end] != doc {
		t.Fatalf("found at %d to %d", start, end)
	}
	var ev wea.Evidence
	if err := Parse(doc, wea.Record{}, &ev); err != nil {
		t.Fatal(err)
	}
	return &ev
}

func equal[T any](t *testing.T, got, want T) {
	t.Helper()
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got  %+v\nwant %+v", got, want)
	}
}

func TestAlert(t *testing.T) {
	m := parse(t, alert).CMAC[0]
	equal(t, *m.Info, wea.AlertInfo{
		Severity: "Extreme",
		Areas: []wea.Area{{
			Polygons: []string{"1,2 3,4 5,6 1,2"},
			Geocodes: []wea.Geocode{{Type: "FIPS", Value: "06001"}, {Type: "SAME", Value: "006001"}},
		}},
		Texts: []wea.AlertText{
			{Language: "English", Short: "Waves <3 m & <b>rising</b>", Long: "Go </CMAC_Alert_Attributes> &amp; up"},
			{Language: "Spanish", Short: "Mañana sí", ShortLength: "9"},
		},
	})
	m.Info = nil
	equal(t, *m, wea.CMAC{
		Number: "0000beef", Type: wea.TypeAlert, Notes: []string{"SPANISH <http://fed.example/es?n=1&m=2>"}, Signed: true,
		Unknown: []wea.Element{{Name: "CMAC_colour", Value: "red"}, {Name: "value", Value: "7"}}, XML: alert,
		Mended: []string{`a "<" is not escaped`, `a "&" is not escaped`, "CMAC_note ends as cmac_note"},
	})
}

func TestFirstEditionText(t *testing.T) {
	m := parse(t, `<CMAC_Alert_Attributes><CMAC_alert_info><CMAC_text_language>English</CMAC_text_language>
		<CMAC_text_alert_message_length>3</CMAC_text_alert_message_length><CMAC_text_alert_message>Run</CMAC_text_alert_message>
		</CMAC_alert_info></CMAC_Alert_Attributes>`).CMAC[0]
	equal(t, m.Info.Texts, []wea.AlertText{{Language: "English", Short: "Run", ShortLength: "3"}})
}

func TestBrokenMarkupIsMended(t *testing.T) {
	m := parse(t, request).CBEM[0]
	equal(t, []string{m.Type, m.Number, m.Referenced}, []string{wea.TypeCBSCancel, "G-7", "G-6"})
	equal(t, m.Info.Texts, []string{"Boil water", "Boil all water"})
	equal(t, m.Info.Areas, []wea.Area{
		{Geocodes: []wea.Geocode{{Type: "SAME", Value: "1"}, {Type: "ZIP", Value: "2"}}},
		{Geocodes: []wea.Geocode{{Value: "3"}}},
	})
	s := parse(t, supplement).Supplements[0]
	equal(t, []any{s.Answer, s.Number, s.Text}, []any{true, "0000beef", "Evacúe"})
}

func TestMessageTypes(t *testing.T) {
	for written, want := range map[string]string{
		"transmission control – cease": wea.TypeCease, "LinkTest": wea.TypeLinkTest, "ACK": wea.TypeAck, "Greeting": "Greeting",
	} {
		equal(t, messageType(written), want)
	}
}

func TestEveryCutIsRefused(t *testing.T) {
	for _, doc := range []string{linkTest, request, supplement} {
		for n := 31; n < len(doc); n++ {
			if start, end := Find([]byte(doc[:n])); start != 0 || end >= 0 {
				t.Fatalf("%q: found at %d to %d", doc[:n], start, end)
			}
			if start, end := Find([]byte(doc[:n] + linkTest)); start != 0 || end != n {
				t.Fatalf("%q swallows the next document", doc[:n])
			}
			var ev wea.Evidence
			if Parse(doc[:n], wea.Record{}, &ev) == nil || ev.Messages() > 0 {
				t.Fatalf("%q was read", doc[:n])
			}
		}
	}
}

func TestRefusals(t *testing.T) {
	for body, want := range map[string]string{
		"<CMAC_note>&lol;</CMAC_note>":                      "entity &lol;",
		strings.Repeat("<a>", 1000):                         "more than 32 deep",
		"<Signature>" + strings.Repeat("<a>", 1000):         "more than 32 deep",
		strings.Repeat(" ", MaxSize):                        "limit of 4 MiB",
		"<CMAC_note>half <CMAC_status>x</CMAC_status>":      "no end to its CMAC_note",
		"<CMAC_message_number>1</CMAC_message_number>":      "two values of CMAC_message_number",
		"<CMAC_alert_info><CMAC_urgency></CMAC_alert_info>": "no end to its CMAC_urgency",
	} {
		doc := strings.Replace(linkTest, "<CMAC_status>", body+"<CMAC_status>", 1)
		if err := Parse(doc, wea.Record{}, &wea.Evidence{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.40q: got %v, want %q", body, err, want)
		}
	}
}

func FuzzParse(f *testing.F) {
	for _, doc := range []string{linkTest, alert, request, supplement} {
		f.Add(doc)
	}
	f.Fuzz(func(t *testing.T, doc string) {
		if start, end := Find([]byte(doc)); end >= 0 && (start < 0 || end <= start || end > len(doc)) {
			t.Fatalf("found at %d to %d", start, end)
		}
		var ev wea.Evidence
		if err := Parse(doc, wea.Record{}, &ev); (err == nil) != (ev.Messages() == 1) {
			t.Fatalf("%d messages and error %v", ev.Messages(), err)
		}
	})
}

func BenchmarkLinkTest(b *testing.B) {
	text := []byte(linkTest)
	b.SetBytes(int64(len(text)))
	for b.Loop() {
		var ev wea.Evidence
		start, end := Find(text)
		if err := Parse(string(text[start:end]), wea.Record{}, &ev); err != nil {
			b.Fatal(err)
		}
	}
}

func TestMendingIsRecorded(t *testing.T) {
	for body, want := range map[string]string{
		"<CBEM_sender_id>a &amp; b</CBEM_sender_id >\n<CBEM_CBS_Message_Info><x><y/></x></CBEM_CBS_Message_Info>": "",
		"<CBEM_sender_id>a & b</CBEM_sender_id>":          `a "&" is not escaped`,
		"<CBEM_sender_id>a < b</CBEM_sender_id>":          `a "<" is not escaped`,
		"<CBEM_sender_id>a</CBEM_sender>":                 "CBEM_sender_id ends as CBEM_sender",
		"<CBEM_sender_id>a</ CBEM_sender_id>":             "the end tag of CBEM_sender_id is broken by a space",
		"<CBEM_CBS_Message_Info></CBEM_CBC_Message_Info>": "CBEM_CBS_Message_Info ends as CBEM_CBC_Message_Info",
		"<CBEM_CBS_Message_Info>":                         "CBEM_CBS_Message_Info ends as CBEM_CBS_Request",
		"<CBEM_sender_id>a</CBEM_sender_id>...":           `text stands between its elements: "..."`,
	} {
		var ev wea.Evidence
		if err := Parse("<CBEM_CBS_Request>"+body+"</CBEM_CBS_Request>", wea.Record{}, &ev); err != nil {
			t.Fatal(err)
		}
		if got := strings.Join(ev.CBEM[0].Mended, "; "); got != want {
			t.Errorf("%s: mended %q, want %q", body, got, want)
		}
	}
}
