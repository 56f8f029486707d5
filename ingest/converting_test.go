package ingest

import (
	"bytes"
	"fmt"
	"html"
	"regexp"
	"slices"
	"strings"
	"testing"

	"auditor/ingest/internal/mapping"
	"auditor/model/wea"
)

var (
	leaf   = regexp.MustCompile(`<(\w+)>([^<]*)</\w+>`)
	anyTag = regexp.MustCompile(`<[^>]*>`)
)

// values are those of the elements with a name, less its protocol's.
func (e entry) values(name string) (all []string) {
	for _, m := range leaf.FindAllStringSubmatch(e.xml, -1) {
		if m[1][min(len(m[1]), len("CMAC_")):] == name {
			all = append(all, html.UnescapeString(m[2]))
		}
	}
	return all
}

func (e entry) value(name string) string { return strings.Join(e.values(name), ";") }

func (e entry) nth(name string, n int) string { return append(e.values(name), "", "")[n] }

// summaries keep every field that a policy can name, under that key's own name.
var summaries = lines(func(e entry) string {
	text := e.iso() + " " + strings.ToUpper(e.xml[strings.Index(e.xml, "\n<")+2:][:4]) + " " + e.words
	for _, f := range [][2]string{
		{"kind", e.value("message_type")}, {"number", e.value("message_number")}, {"referenced", e.value("referenced_message_number")},
		{"version", e.value("protocol_version")}, {"gateway_id", e.value("sending_gateway_id")}, {"sender", e.value("sender_id")},
		{"sent", e.value("sent_date_time")}, {"status", e.value("status")}, {"special_handling", e.value("special_handling")},
		{"category", e.value("category")}, {"severity", e.value("severity")}, {"urgency", e.value("urgency")}, {"certainty", e.value("certainty")},
		{"expires", e.value("expires_date_time")}, {"short", e.nth("short_text_alert_message", 0)}, {"long", e.nth("long_text_alert_message", 0)},
		{"short_es", e.nth("short_text_alert_message", 1)}, {"long_es", e.nth("long_text_alert_message", 1)},
		{"polygons", e.value("polygon")}, {"circles", e.value("circle")}, {"geocodes", e.value("cmas_geocode") + e.value("geocode")},
		{"message_id", e.value("CBS_message_id")}, {"language", e.value("language")}, {"coding", e.value("data_coding_scheme")},
		{"text", e.value("CBS_broadcast_text")}, {"period", e.value("repetition_period")}, {"broadcasts", e.value("number_of_broadcasts_requested")},
	} {
		if f[1] != "" {
			text += fmt.Sprintf(" %s=%q", f[0], f[1])
		}
	}
	return text
})

func mappedBy(lacks func(link, key string) bool) Options {
	var policy strings.Builder
	for link, keys := range map[string][]string{"cmac": mapping.CMACKeys, "cbem": mapping.CBEMKeys} {
		fmt.Fprintf(&policy, "[[source]]\nmatch = %q\n[source.%s]\n", link, link)
		for i, key := range keys {
			if i < 3 || !lacks(link, key) {
				fmt.Fprintf(&policy, "%s = %q\n", key, key)
			}
		}
	}
	return withPolicy(policy.String())
}

func TestWhatAMappedLogLacksIsUnknown(t *testing.T) {
	logs := summaries.both()
	if o := audited(t, logs, mappedBy(func(_, _ string) bool { return false })); !o.isClean() {
		t.Fatalf("with every field: %v", o)
	}
	lacking := [][]string{mapping.CMACKeys, mapping.CBEMKeys, {"short", "long", "short_es", "long_es", "text"}, {"polygons", "circles", "geocodes"}}
	for _, key := range slices.Concat(mapping.CMACKeys[3:], mapping.CBEMKeys[3:]) {
		if lacking = append(lacking, []string{key}); key == "short" {
			lacking[len(lacking)-1] = []string{"short", "long"}
		}
	}
	for _, keys := range append(lacking, slices.Concat(mapping.CMACKeys, mapping.CBEMKeys)) {
		o := audited(t, logs, mappedBy(func(_, key string) bool { return slices.Contains(keys, key) }))
		if o.named || len(o.errors)+len(o.warnings) > 0 {
			t.Errorf("without %v: %v", keys, o)
		}
	}
}

func TestAMappedLogStillShowsFaults(t *testing.T) {
	logs := summaries.both()
	logs["cbem"] = bytes.Replace(logs["cbem"], []byte(`language="Spanish"`), []byte(`language="English"`), 1)
	o := audited(t, logs, mappedBy(func(_, key string) bool { return key == "period" }))
	if !slices.ContainsFunc(o.errors, func(said string) bool { return strings.HasPrefix(said, "cbem-language") }) {
		t.Error(o)
	}
}

func TestInspectDraftsAPolicyThatReadsTheLog(t *testing.T) {
	logs := summaries.then(replaced("kind=", "type=", "number=", "msgNum=", "referenced=", "refNum=", "language=", "lang=")).both()
	ev, stanzas, err := Inspect(t.Context(), []string{logs.write(t)}, Options{})
	if err != nil || len(ev.Problems) != 2 {
		t.Fatal(err, ev.Problems)
	}
	if o := audited(t, logs, withPolicy(stanzas[ev.Sources[0]]+stanzas[ev.Sources[1]])); !o.isClean() {
		t.Errorf("%v\n%s", o, stanzas[ev.Sources[0]])
	}
}

func TestLinesWrittenByHand(t *testing.T) {
	ev := readOne(t, `{"time":"2027-02-03T04:05:06Z","protocol":"cbem","kind":"cbs request","number":"1","message_id":4371,"texts":["Go  up"],"period":60.0}
{"time":"2027-02-03T04:05:07-06:00","protocol":"sbcap","kind":"write","message_id":4371,"serial":16400,"concurrent":false,
 "cells":[{"plmn":"311-435","id":7}]}
{"time":"2027-02-03T04:06:00Z","protocol":"cbem","kind":"alive"}
{"time":"2027-02-03T04:07:00Z","protocol":"cbem","kind":"Ack","numbr":"2"}
{"time":"2027-02-03T04:08:00Z","protocol":"cbem","kind":"Ack","num
{"time":"2027-02-03T04:09:00Z","protocol":"cbem","kind":"Ack","number":"3","referenced":"1"}
`, Options{})
	if len(ev.CBEM) != 2 || len(ev.PWS) != 1 || len(ev.Problems) != 2 || len(ev.Holes) != 1 {
		t.Fatalf("%d messages, holes %v, %s", ev.Messages(), ev.Holes, remarks(ev))
	}
	expectRemark(t, ev, `:5: a line cannot be read: unknown field "numbr"`, ":6: a line cannot be read")
	request, write := ev.CBEM[0], ev.PWS[0]
	if request.Type != wea.TypeCBSRequest || request.Info.Texts[0] != "Go up" || request.Info.Period != "60" ||
		!slices.Contains(request.Unrecorded, "CBEM_language") || slices.Contains(request.Unrecorded, "CBEM_repetition_period") {
		t.Errorf("%+v %+v", request, request.Info)
	}
	if write.Time.Hour() != 10 || write.Cells[0].String() != "LTE 311-435 7" || !write.Lacks(wea.FieldConcurrent) || write.Lacks(wea.FieldText) {
		t.Errorf("%+v", write.PDU)
	}
}
