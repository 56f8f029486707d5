package pdu

import (
	"encoding/binary"
	"encoding/hex"
	"errors"
	"fmt"
	"strings"
	"testing"

	"auditor/ingest/internal/per"
	"auditor/model/wea"
)

func octets(text string) []byte {
	b, err := hex.DecodeString(strings.ReplaceAll(text, " ", ""))
	if err != nil {
		panic(err)
	}
	return b
}

func decode(t *testing.T, p wea.Protocol, b []byte) *wea.PDU {
	t.Helper()
	m, err := new(Decoder).Decode(p, b)
	if err != nil || m == nil {
		t.Fatalf("%x gives %v, %v", b[:min(len(b), 40)], m, err)
	}
	return m
}

func TestStopAll(t *testing.T) {
	for p, text := range map[wea.Protocol]string{
		wea.ProtocolSBcAP: "00010014 000003 0005 0002 1113 000b 0002 4010 001b 0001 00",
		wea.ProtocolS1AP:  "002b0014 000003 006f 0002 1113 0070 0002 4010 00bf 0001 00",
		wea.ProtocolNGAP:  "00200014 000003 0023 0002 1113 005f 0002 4010 000e 0001 00",
		wea.ProtocolCBSP:  "10000004 04 0001 06",
	} {
		if m := decode(t, p, octets(text)); m.Kind != wea.Stop || !m.Has(wea.FieldStopAll) || len(m.Defects) > 0 {
			t.Errorf("%v: %+v", p, m)
		}
	}
}

func TestBothCodingsOfTheCBSPPeriod(t *testing.T) {
	for period, want := range map[string]string{"0020": "1m0.256s 0s", "0200": "1m0.256s 16m4.096s", "0005": "9.415s 0s"} {
		w := decode(t, wea.ProtocolCBSP, octets("01000010 0e1113 034010 04000106 06"+period+" 070003")).Warning
		if got := fmt.Sprint(w.Period, " ", w.OtherPeriod); got != want {
			t.Errorf("%s: got %s, want %s", period, got, want)
		}
	}
}

// open gives a value its length, in fragments of 16 KiB where it needs them (X.691 11.9.3.8).
func open(value []byte) (b []byte) {
	for ; len(value) >= 1<<14; value = value[1<<14:] {
		b = append(append(b, 0xc1), value[:1<<14]...)
	}
	return append(binary.BigEndian.AppendUint16(b, 0x8000|uint16(len(value))), value...)
}

func TestLengthsOver16KiB(t *testing.T) {
	const n = 5000
	// The preamble of each cell shares an octet with the end of the one before.
	list := binary.BigEndian.AppendUint16([]byte{0}, n-1)
	list = append(list, 0)
	for id := range uint32(n) {
		list = binary.BigEndian.AppendUint32(append(list, 0x13, 0x41, 0x53), id<<4)
	}
	whole := append(octets("000100"), open(append(octets("000003 0005 0002 1113 000b 0002 4010 000f40"), open(list)...))...)
	m := decode(t, wea.ProtocolSBcAP, whole)
	if len(m.Cells) != n || m.Cells[n-1].ID != n-1 || m.Cells[n-1].PLMN.String() != "311-435" || len(m.Defects) > 0 {
		t.Errorf("%d cells, defects %v", len(m.Cells), m.Defects)
	}
	_, err := new(Decoder).Decode(wea.ProtocolSBcAP, whole[:20000])
	if cause, ok := errors.AsType[*per.Error](err); !ok || !cause.Truncated {
		t.Errorf("half of it gives %v", err)
	}
}

func TestADefectiveMessageIsKept(t *testing.T) {
	m := decode(t, wea.ProtocolSBcAP, octets("2000000f 000002 0005 0002 1113 000b 0002 4010"))
	if m.Key != (wea.Key{ID: 4371, Serial: 0x4010}) || m.Has(wea.FieldRefused) || fmt.Sprint(m.Defects) != "[the mandatory cause is missing]" {
		t.Errorf("%+v", m)
	}
}
