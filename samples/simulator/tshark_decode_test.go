package main

import (
	"bytes"
	"cmp"
	"encoding/json"
	"path/filepath"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"auditor/ingest"
	"auditor/model/wea"
	"auditor/reports"
)

// decoded is the part of a line of `auditor decode` that tshark can also tell.
type decoded struct {
	Frame      int
	Time       time.Time
	From, To   string
	Protocol   string
	Kind       string
	MessageID  int `json:"message_id"`
	Serial     int
	Repetition float64 `json:"repetition_s"`
	Broadcasts int
	DCS        int
	Text       string
	Cells      []decodedCell
}

type decodedCell struct{ ID int }

// A dissector names tshark's fields for one protocol. Its kinds are keyed by the values of the kind fields.
type dissector struct {
	protocol, filter                                    string
	kindFields                                          []string
	kinds                                               map[string]string
	id, serial, oldSerial, period, count, dcs, text, ci string
	// periodUnit is in milliseconds. tshark shows a bit string as whole bytes, which leaves ciPadding bits over.
	periodUnit, ciPadding int
}

var dissectors = []dissector{
	{
		protocol: "sbcap", filter: "sbcap", kindFields: []string{"sbc-ap.procedureCode", "sbc-ap.SBC_AP_PDU"},
		kinds: map[string]string{"0 0": "write", "0 1": "write-response", "1 0": "stop", "1 1": "stop-response", "5 0": "restart"},
		id:    "sbc-ap.Message_Identifier", serial: "sbc-ap.Serial_Number", period: "sbc-ap.Repetition_Period", periodUnit: 1000,
		count: "sbc-ap.Number_of_Broadcasts_Requested", dcs: "sbc-ap.Data_Coding_Scheme",
		text: "sbc-ap.WarningMessageContents.decoded_page", ci: "sbc-ap.cell_ID", ciPadding: 4,
	},
	{
		protocol: "s1ap", filter: "s1ap.procedureCode in {36,43,49,51}", kindFields: []string{"s1ap.procedureCode", "s1ap.S1AP_PDU"},
		kinds: map[string]string{"36 0": "write", "36 1": "write-response", "43 0": "stop", "43 1": "stop-response", "49 0": "restart"},
		id:    "s1ap.MessageIdentifier", serial: "s1ap.SerialNumber", period: "s1ap.RepetitionPeriod", periodUnit: 1000,
		count: "s1ap.NumberofBroadcastRequest", dcs: "s1ap.DataCodingScheme",
		text: "s1ap.WarningMessageContents.decoded_page", ci: "s1ap.CellIdentity",
	},
	{
		protocol: "cbsp", filter: "cbsp.msg_type < 22", kindFields: []string{"cbsp.msg_type"},
		kinds: map[string]string{"1": "write", "2": "write-response", "4": "stop", "5": "stop-response"},
		id:    "cbsp.message_id", serial: "cbsp.new_serial_nr", oldSerial: "cbsp.old_serial_nr", period: "cbsp.rep_period", periodUnit: 1883,
		count: "cbsp.num_bcast_req", dcs: "cbsp.dcs", text: "cbsp.cb_page_content", ci: "cbsp.ci",
	},
	{
		protocol: "air", filter: "gsm_cbs.message_content", kinds: map[string]string{"": "heard"},
		id: "gsm_cbs.message-identifier", serial: "gsm_cbs.serial_number", dcs: "gsm_map.cbs.coding_grp0_lang", text: "gsm_cbs.message_content",
	},
	{
		protocol: "air", filter: "lte-rrc.warningMessageSegment.decoded_page", kinds: map[string]string{"": "heard"},
		id: "lte-rrc.messageIdentifier_r9", serial: "lte-rrc.serialNumber_r9", dcs: "lte-rrc.dataCodingScheme_r9",
		text: "lte-rrc.warningMessageSegment.decoded_page",
	},
}

// number parses a value of tshark's. A field that is absent is zero.
func number(t *testing.T, base int, values ...string) int {
	t.Helper()
	if len(values) == 0 {
		return 0
	}
	digits, hex := strings.CutPrefix(values[0], "0x")
	if hex {
		base = 16
	}
	n, err := strconv.ParseInt(digits, base, 64)
	check(t, err)
	return int(n)
}

func (d *dissector) read(t *testing.T, capture string) (all []decoded) {
	t.Helper()
	fields := append([]string{"frame.number", "frame.time_epoch", "ip.src", "ip.dst", d.id, d.serial, d.oldSerial, d.period, d.count, d.dcs, d.text, d.ci}, d.kindFields...)
	for _, p := range tshark(t, capture, d.filter, slices.DeleteFunc(fields, func(f string) bool { return f == "" })...) {
		var kind []string
		for _, field := range d.kindFields {
			kind = append(kind, p[field]...)
		}
		seconds, nanoseconds, _ := strings.Cut(p["frame.time_epoch"][0], ".")
		m := decoded{
			Frame: number(t, 10, p["frame.number"]...), Time: time.Unix(int64(number(t, 10, seconds)), int64(number(t, 10, nanoseconds))).UTC(),
			From: p["ip.src"][0], To: p["ip.dst"][0], Protocol: d.protocol, Kind: d.kinds[strings.Join(kind, " ")],
			MessageID: number(t, 10, p[d.id]...), Serial: number(t, 16, slices.Concat(p[d.serial], p[d.oldSerial])...),
			Repetition: float64(number(t, 10, p[d.period]...)*d.periodUnit) / 1000, Broadcasts: number(t, 10, p[d.count]...),
			DCS: number(t, 16, p[d.dcs]...), Cells: []decodedCell{},
		}
		for _, page := range p[d.text] {
			// tshark shows the carriage returns that pad a page as escapes.
			m.Text += strings.ReplaceAll(page, `\r`, "")
		}
		for _, ci := range p[d.ci] {
			m.Cells = append(m.Cells, decodedCell{number(t, 16, ci) >> d.ciPadding})
		}
		all = append(all, m)
	}
	return all
}

// decode reads a capture as `auditor decode` does.
func decode(t *testing.T, capture string) (all []decoded) {
	t.Helper()
	ev, _, err := ingest.Read(t.Context(), []string{capture}, ingest.Options{Policy: wea.DefaultPolicy()})
	check(t, err)
	ev.Settle()
	var out bytes.Buffer
	check(t, reports.Messages(&out, ev))
	for line := range bytes.Lines(out.Bytes()) {
		var m decoded
		check(t, json.Unmarshal(line, &m))
		all = append(all, m)
	}
	return all
}

func TestTsharkDecodesTheSamplesToTheSameValues(t *testing.T) {
	captures, err := filepath.Glob("../evidence/*/*.pcap")
	if err != nil || len(captures) == 0 {
		t.Fatalf("no sample captures: %v", err)
	}
	for _, capture := range captures {
		t.Run(strings.TrimPrefix(capture, "../evidence/"), func(t *testing.T) {
			t.Parallel()
			var want []decoded
			for _, d := range dissectors {
				want = append(want, d.read(t, capture)...)
			}
			got := decode(t, capture)
			if len(got) != len(want) || len(got) == 0 {
				t.Fatalf("%d messages, and tshark finds %d", len(got), len(want))
			}
			byFrame := func(a, b decoded) int { return cmp.Compare(a.Frame, b.Frame) }
			slices.SortStableFunc(got, byFrame)
			slices.SortStableFunc(want, byFrame)
			for i := range got {
				if !reflect.DeepEqual(got[i], want[i]) {
					t.Errorf("frame %d:\nauditor %+v\n tshark %+v", want[i].Frame, got[i], want[i])
				}
			}
		})
	}
}
