package pdu

import (
	"fmt"
	"strings"
	"testing"

	"auditor/model/wea"
)

// request frames IEs, each an id and its value in hex, as the request of a procedure.
func request(procedure byte, elements ...string) []byte {
	body := []byte{0, 0, byte(len(elements))}
	for _, e := range elements {
		b := octets(e)
		body = append(append(body, 0, b[0], 0, byte(len(b)-1)), b[1:]...)
	}
	return append([]byte{0, procedure, 0, byte(len(body))}, body...)
}

func places(m *wea.PDU) string {
	a := m.Lists()
	return fmt.Sprint(m.Radio, " ", m.Has(wea.Field5GS), " ", m.Cells, " ", len(a.Routing), " ", a.Node, a.Empty, m.Defects)
}

func TestPlacesBehindEitherCore(t *testing.T) {
	const (
		id, serial = "05 1113", "0b 4010"
		tais5G     = "22 0000 00 134153 000384"
		selector   = "26 00"
		nrCell     = "00 134153 001b580010"
		lteCell    = "00 134153 01388010"
		dummyCells = "1e 00 00 000000 00000000"
		dummyENB   = "1c 00 000000 00 000000"
		dummyTAIs  = "1f 0000 00 000000 0000"
	)
	for want, message := range map[string][]byte{
		"LTE false [] 0 [] []":                  request(1, id, serial),
		"NR true [] 1 [] []":                    request(1, id, serial, tais5G, selector),
		"LTE true [] 1 [] []":                   request(1, id, serial, tais5G),
		"NR true [] 0 311-435 gNB 7000/26[] []": request(1, id, serial, "24 00 134153 20 0006d600"),
		"LTE true [NR 311-435 28672001] 0 [] [it lists NR cells, and goes to LTE base stations]": request(1, id, serial, "23 20 0000"+nrCell),

		"NR false [NR 311-435 28672001] 1 311-435 gNB 7000[] []": request(5, dummyCells, dummyENB, dummyTAIs,
			"2b 0000"+nrCell, "25 00 134153 10 001b58", "2d 0000 00 134153 000384"),
		"LTE false [LTE 311-435 1280001] 1 311-435 eNB 5000[] []": request(5, "1e 00"+lteCell, "1c 00 134153 00 013880", dummyTAIs,
			"2d 0000 00 134153 000384"),

		"LTE false [] 0 [311-435 eNB 1280001/28] []": request(3, id, serial, "1d 00 00 134153 40 01388010"),
		"LTE false [] 0 [311-435 eNB 5000/18] []":    request(3, id, serial, "1d 00 00 134153 80 03 04e200"),
		"LTE false [] 0 [311-435 eNB 5000/21] []":    request(3, id, serial, "1d 00 00 134153 81 03 009c40"),
		"LTE false [] 0 [311-435 ng-eNB 5000] []":    request(3, id, serial, "2a 0000 40 134153 00 013880"),
	} {
		if got := places(decode(t, wea.ProtocolSBcAP, message)); got != want {
			t.Errorf("\n got %s\nwant %s", got, want)
		}
	}
}

func TestLeftOverOctetsInventNoPlace(t *testing.T) {
	for _, element := range []string{"0e 0000 00 00 134153 0834", "0f 00 0000 00 00 134153 01388010", "1c 00 134153 00 013880 0000"} {
		m := decode(t, wea.ProtocolSBcAP, request(1, "05 1113", "0b 4010", element))
		if m.Areas != nil || len(m.Cells) > 0 || m.Has(wea.FieldArea) || m.Lacks(wea.FieldArea) || len(m.Defects) != 1 {
			t.Errorf("%s gives %s", element, places(m))
		}
	}
	m := decode(t, wea.ProtocolSBcAP, request(1, "05 1113 00", "0b 4010"))
	if m.ID != 4371 || !strings.Contains(fmt.Sprint(m.Defects), "left over in the message identifier") {
		t.Errorf("%+v", m)
	}
}

func TestScopeAndTypeOfACBSPRestart(t *testing.T) {
	for message, want := range map[string]string{
		"13000008 04000106 1600 0d01":          "false false [] []",
		"1300000a 04000305 0f9f 1601 0d01":     "true true [] [{ GSM 3999}]",
		"1300000c 04000501 0c1c000b 1600 0d01": "true false [GSM 3100/11] []",
		"14000009 09000405 0f9f0a 1601":        "true true [] [{ GSM 3999}]",
	} {
		m := decode(t, wea.ProtocolCBSP, octets(message))
		if got := fmt.Sprint(m.Has(wea.FieldArea), m.Has(wea.FieldEmergency), m.Cells, m.Lists().Tracking); got != want || len(m.Defects) > 0 {
			t.Errorf("%s gives %s %v, want %s", message, got, m.Defects, want)
		}
	}
}
