package main

import (
	"archive/zip"
	"bytes"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/xuri/excelize/v2"

	"auditor/model/wea"
)

const (
	countySender = "eoc@county.example"
	stateSender  = "ops@state.example"
	formulaText  = `=HYPERLINK("x") Añasco`
)

// gatewayLog is the text of a CMAC log.
type gatewayLog struct {
	strings.Builder
	at time.Time
}

func cmacElements(pairs ...string) (xml string) {
	for pair := range slices.Chunk(pairs, 2) {
		if pair[1] != "" {
			xml += fmt.Sprintf("<CMAC_%[1]s>%[2]s</CMAC_%[1]s>", pair[0], pair[1])
		}
	}
	return xml
}

func (l *gatewayLog) put(after time.Duration, gateway, number, kind, rest string) {
	l.at = l.at.Add(after)
	fmt.Fprintf(l, "%s <CMAC_Alert_Attributes xmlns=\"cmac:2.0\">%s%s</CMAC_Alert_Attributes>\n", l.at.Format("2006-01-02T15:04:05.000Z"),
		cmacElements("protocol_version", "2.0", "sending_gateway_id", gateway, "message_number", number,
			"sent_date_time", l.at.Format(time.RFC3339), "status", "Actual", "message_type", kind), rest)
}

// receive logs a message and its answer, which is an Error if there is a code.
func (l *gatewayLog) receive(number, kind, rest, code string) {
	l.put(time.Minute, "https://federal.example", number, kind, rest)
	answer := wea.TypeAck
	if code != "" {
		answer = wea.TypeError
	}
	l.put(time.Second, "https://carrier.example", fmt.Sprintf("%08x", l.Len()), answer, cmacElements("referenced_message_number", number, "response_code", code))
}

func (l *gatewayLog) alert(sender, capID, text string) string {
	area := cmacElements("area_description", "@place", "circle", "18.3,-67.1 5", "cmas_geocode", "06037")
	words := cmacElements("text_language", "English", "short_text_alert_message", text, "long_text_alert_message", text)
	return cmacElements("sender", sender, "note", "+15550100", "cap_identifier", capID, "future_field", "kept "+capID, "alert_info",
		cmacElements("category", "Safety", "severity", "Severe", "urgency", "Immediate", "certainty", "Likely",
			"expires_date_time", l.at.Add(time.Hour).Format(time.RFC3339), "Alert_Area", area, "Alert_Text", words))
}

// twoAgencies writes a log in which all that is the state's has the word "state" or a number that starts with bb.
func twoAgencies(t *testing.T) string {
	t.Helper()
	l := &gatewayLog{at: time.Date(2026, 3, 1, 12, 0, 0, 0, time.UTC)}
	refer := func(number, capID string) string {
		return cmacElements("referenced_message_number", number, "referenced_message_cap_identifier", capID)
	}
	county := l.alert(countySender, "county-1", formulaText)
	l.receive("00001e56", wea.TypeAlert, county, "")
	l.receive("00001e56", wea.TypeAlert, county, "") // a resend
	l.receive("bb000001", wea.TypeAlert, l.alert(stateSender, "state-1", "state news"), "")
	l.receive("aa000002", wea.TypeUpdate, refer("00001e56", "county-1")+l.alert("", "county-2", "more"), "")
	l.receive("aa000003", wea.TypeCancel, refer("aa000002", ""), "")
	l.receive("bb000002", wea.TypeCancel, refer("bb000001", "state-1"), "")
	l.receive("aa000004", wea.TypeAlert, l.alert(countySender, "county-3", "refused"), "104")
	l.receive("cc000001", wea.TypeRMT, l.alert("", "", "test"), "")
	l.receive("cc000002", wea.TypeLinkTest, "", "")
	l.at = l.at.AddDate(0, 0, 70)
	l.receive("aa000005", wea.TypeAlert, l.alert(countySender, "county-4", "later"), "")
	l.receive("bb000003", wea.TypeCancel, refer("aa000005", "state-0"), "") // the number is the county's by chance
	l.receive("aa000006", wea.TypeAlert, l.alert(countySender, "county-5", "last"), "")
	l.receive("bb000004", wea.TypeCancel, refer("aa000006", "county-5")+cmacElements("sender", stateSender), "")
	dir := t.TempDir()
	for name, text := range map[string]string{"cmac.log": l.String(), "state-news.log": "2026-03-01T12:00:00Z up\n"} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	return dir
}

// loggedRows gives each row by column name, and the numbers in order.
func loggedRows(t *testing.T, table [][]string) (rows map[string]map[string]string, numbers string) {
	t.Helper()
	rows = map[string]map[string]string{}
	for _, record := range table[1:] {
		row := map[string]string{}
		for i, value := range record {
			row[table[0][i]] = value
		}
		rows[row["CMAC_message_number"]], numbers = row, numbers+" "+row["CMAC_message_number"]
	}
	return rows, strings.TrimSpace(numbers)
}

func loggedCSV(t *testing.T, args ...string) (map[string]map[string]string, string) {
	t.Helper()
	table, err := csv.NewReader(bytes.NewReader(outputOf(t, "log.csv", append([]string{"report", "alert-log"}, args...)...))).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	return loggedRows(t, table)
}

func expectLogged(t *testing.T, row map[string]string, pairs ...string) {
	t.Helper()
	for pair := range slices.Chunk(pairs, 2) {
		if got, ok := row[pair[0]]; !ok || got != pair[1] {
			t.Errorf("%s of %s is %q, want %q", pair[0], row["CMAC_message_number"], got, pair[1])
		}
	}
}

func TestAlertLogCSV(t *testing.T) {
	rows, numbers := loggedCSV(t, twoAgencies(t))
	if want := "00001e56 bb000001 aa000002 aa000003 bb000002 aa000004 cc000001 aa000005 bb000003 aa000006 bb000004"; numbers != want {
		t.Errorf("the rows are %s", numbers)
	}
	expectLogged(t, rows["00001e56"], "received", "2026-03-01T12:01:00.000Z", "received_again", "2026-03-01T12:02:01.000Z",
		"outcome", "not-observed", "english_status", "not-observed", "spanish_status", "", "withdrawn_by", "aa000002",
		"CMAC_short_text_alert_message_en", "'"+formulaText, "CMAC_area_description", "'@place", "CMAC_note", "'+15550100", "area_longitude", "-67.1",
		"CMAC_cmas_geocode", "06037", "unknown_elements", "CMAC_future_field=kept county-1", "line", "1")
	expectLogged(t, rows["aa000004"], "outcome", "rejected", "rejected", "2026-03-01T12:07:07.000Z", "error_code", "104", "retransmitted", "")
	expectLogged(t, rows["aa000003"], "agency", countySender, "CMAC_sender", "")
}

func TestAlertLogOfTheIncident(t *testing.T) {
	rows, _ := loggedCSV(t, incident, "--zone", "America/Chicago")
	expectLogged(t, rows["3ee81442"], "outcome", "retransmitted", "retransmitted", "2026-05-19T17:04:12.580-05:00", "spanish_status", "broadcast")
	expectLogged(t, rows["3ee814a9"], "outcome", "partly-retransmitted", "spanish_status", "not-sent", "spanish_sent", "")
	cancel := rows[rows["3ee81483"]["withdrawn_by"]]
	expectLogged(t, cancel, "english_status", "passed-on", "spanish_status", "passed-on", "retransmitted", cancel["english_sent"])
	if cancel["english_sent"] <= cancel["received"] || cancel["english_stopped"] <= cancel["english_sent"] {
		t.Errorf("the cancel's times are out of order: %v", cancel)
	}

	// With less evidence, the same fault is no longer proven.
	rows, _ = loggedCSV(t, incident+"/cmac.log")
	expectLogged(t, rows["3ee814a9"], "outcome", "not-observed", "spanish_status", "not-observed")
	rows, _ = loggedCSV(t, incident+"/cmac.log", incident+"/cbem.log")
	expectLogged(t, rows["3ee814a9"], "english_status", "sent-to-cbc", "spanish_status", "not-sent")
}

func openWorkbook(t *testing.T, b []byte) *excelize.File {
	t.Helper()
	f, err := excelize.OpenReader(bytes.NewReader(b))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { f.Close() })
	return f
}

func TestAlertLogGivesASenderNothingElse(t *testing.T) {
	dir, policy := twoAgencies(t), filepath.Join(t.TempDir(), "policy.toml")
	if err := os.WriteFile(policy, []byte("# ask the state about bb000001\n"), 0o644); err != nil {
		t.Fatal(err)
	}
	own := []string{dir, "--policy", policy, "--sender", strings.ToUpper(countySender)}
	if _, numbers := loggedCSV(t, own...); numbers != "00001e56 aa000002 aa000003 aa000004 aa000005 aa000006" {
		t.Errorf("the rows are %s", numbers)
	}
	args, table := append([]string{"report", "alert-log"}, own...), filepath.Join(t.TempDir(), "log.csv")
	if s := run(slices.Concat([]string{"auditor"}, args, []string{"--out", table})); s != statusDone {
		t.Fatal(s)
	}
	companion, err := os.ReadFile(table + ".txt")
	if err != nil {
		t.Fatal(err)
	}
	book, sheets := openWorkbook(t, outputOf(t, "log.xlsx", args...)), ""
	for _, name := range book.GetSheetList() {
		rows, _ := book.GetRows(name)
		sheets += fmt.Sprint(rows)
	}
	for format, text := range map[string]string{
		"csv": string(outputOf(t, "log.csv", args...)) + string(companion), "json": string(outputOf(t, "log.json", args...)), "xlsx": sheets,
	} {
		text = strings.Join(strings.Fields(text), " ")
		for _, leak := range []string{"state", "bb00000", "cc00000"} {
			if strings.Contains(text, leak) {
				t.Errorf("the %s holds %q", format, leak)
			}
		}
		for _, want := range []string{"4 alerts, 1 update and 1 cancel from", "There is no evidence of these links", "policy.toml", release, "not legal advice"} {
			if !strings.Contains(text, want) {
				t.Errorf("the %s does not say %q", format, want)
			}
		}
	}
	if s := run([]string{"auditor", "report", "alert-log", dir, "--sender", "", "--out", table}); s != statusCouldNotRun {
		t.Errorf("an empty sender gave %v", s)
	}
}

func TestAlertLogWorkbookKeepsTextAsText(t *testing.T) {
	dir := twoAgencies(t)
	l := &gatewayLog{at: time.Date(2026, 6, 1, 0, 0, 0, 0, time.UTC)}
	l.receive("dd000001", wea.TypeAlert, l.alert(countySender, "long", strings.Repeat("ñ", 40_000)), "")
	if err := os.WriteFile(filepath.Join(dir, "long.log"), []byte(l.String()), 0o644); err != nil {
		t.Fatal(err)
	}
	b := outputOf(t, "log.xlsx", "report", "alert-log", dir)
	if !bytes.Equal(b, outputOf(t, "log.xlsx", "report", "alert-log", dir)) {
		t.Error("the workbook differs from run to run")
	}
	archive, err := zip.NewReader(bytes.NewReader(b), int64(len(b)))
	if err != nil || !slices.IsSortedFunc(archive.File, func(a, b *zip.File) int { return strings.Compare(a.Name, b.Name) }) {
		t.Errorf("the workbook's parts are in no fixed order, or %v", err)
	}
	book := openWorkbook(t, b)
	if declared, _ := book.GetSheetDimension("Alert log"); declared != "" {
		t.Errorf("the sheet declares the range %s", declared)
	}
	table, _ := book.GetRows("Alert log")
	rows, _ := loggedRows(t, table)
	expectLogged(t, rows["00001e56"], "CMAC_short_text_alert_message_en", formulaText, "CMAC_cmas_geocode", "06037", "area_longitude", "-67.1")
	for column, isText := range map[string]bool{"CMAC_message_number": true, "CMAC_cmas_geocode": true, "CMAC_short_text_alert_message_en": true, "area_longitude": false} {
		cell, _ := excelize.CoordinatesToCellName(slices.Index(table[0], column)+1, 2)
		kind, _ := book.GetCellType("Alert log", cell)
		if formula, _ := book.GetCellFormula("Alert log", cell); formula != "" || (kind == excelize.CellTypeInlineString) != isText {
			t.Errorf("%s has type %v and formula %q", column, kind, formula)
		}
	}
	if long, _ := book.GetRows("Long values"); strings.Count(fmt.Sprint(long), "ñ") != 2*40_000 {
		t.Error("the long texts were not kept whole")
	}
}

func TestAlertLogOfAStoreIsThatOfItsFiles(t *testing.T) {
	dir, store := twoAgencies(t), filepath.Join(t.TempDir(), "store")
	if s := run([]string{"auditor", "ingest", dir, "--store", store}); s != statusDone {
		t.Fatal(s)
	}
	for count, span := range map[int][]string{11: nil, 4: {"--from", "2026-04-01"}, 7: {"--to", "2026-04-01"}, 0: {"--from", "2027-01-01"}} {
		fromFiles := outputOf(t, "log.json", append([]string{"report", "alert-log", dir}, span...)...)
		if fromStore := outputOf(t, "log.json", append([]string{"report", "alert-log", "--store", store}, span...)...); !bytes.Equal(fromFiles, fromStore) {
			t.Errorf("%v: the files give\n%s\nand the store\n%s", span, fromFiles, fromStore)
		}
		var log struct{ Records []json.RawMessage }
		if err := json.Unmarshal(fromFiles, &log); err != nil || len(log.Records) != count {
			t.Errorf("%v: %d records, %v", span, len(log.Records), err)
		}
	}
}

// A field that the vocabulary gains needs a column of the log.
func TestAlertLogKnowsEveryField(t *testing.T) {
	for kind, fields := range map[reflect.Type]int{
		reflect.TypeFor[wea.CMAC](): 22, reflect.TypeFor[wea.AlertInfo](): 10, reflect.TypeFor[wea.AlertText](): 5, reflect.TypeFor[wea.Area](): 5,
	} {
		if kind.NumField() != fields {
			t.Errorf("%v has %d fields, and the log's columns were written for %d", kind, kind.NumField(), fields)
		}
	}
}
