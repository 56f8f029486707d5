package sniff

import (
	"bytes"
	"encoding/base64"
	"fmt"
	"math/rand/v2"
	"testing"

	"auditor/model/wea"
)

func TestSigns(t *testing.T) {
	const xml = "<CBEM_message_type>Ack</CBEM_message_type>"
	markup, encoded := Sign{Markup, wea.ProtocolCBEM}, Sign{Encoded, wea.ProtocolCBEM}
	for line, want := range map[string]Sign{
		xml:                                      markup,
		"&lt;/ns2:CBEM_language&gt;":             markup,
		`\u003c\/cbem_language\u003e`:            markup,
		"%3C%2FCBEM_language%3E":                 markup,
		fmt.Sprintf("%x", xml):                   encoded,
		fmt.Sprintf("% X", xml):                  encoded,
		fmt.Sprintf("%d", []byte(xml)):           encoded,
		"0000  00 00 00 1d 00 05 00 02 11 13 00": {Octets, wea.ProtocolSBcAP},
		"+CBM: 88":                               {Handset, wea.ProtocolAir},
		"CMAC type=Alert num=00a1b2c3":           {Summary, wea.ProtocolCMAC},
		"sent CBS Request 4371":                  {Summary, wea.ProtocolCBEM},
		"Write-Replace-Warning-Request":          {Summary, wea.ProtocolSBcAP},
		"cannot parse <CBEM_CBS_Request> again":  {},
		"CmacListener: link test timer armed":    {},
	} {
		if got, _ := In([]byte(line)); got != want {
			t.Errorf("%s: %v, want %v", line, got, want)
		}
	}
	for shift := range 3 {
		if got, _ := In([]byte(base64.StdEncoding.EncodeToString([]byte("xx"[:shift] + xml[:20])))); got != encoded {
			t.Errorf("base 64 shifted by %d: %v", shift, got)
		}
	}
}

func TestALiteralIsFoundWhereverItStands(t *testing.T) {
	var f Finder
	f.add(Sign{}, "ngap", "se¦rial=", "spanish")
	random := rand.New(rand.NewPCG(1, 2))
	for _, literal := range []string{"NGAP", "Serial=", "spanish"} {
		for at := range 40 {
			text := bytes.Repeat([]byte("."), at+len(literal)+1+random.IntN(30))
			copy(text[at:], literal)
			if got, _ := f.Index(text); got != at {
				t.Errorf("%q: %d, want %d", text, got, at)
			}
		}
	}
}

func TestKinds(t *testing.T) {
	for head, want := range map[string]string{
		"\x89PNG\r\n\x1a\n":          "an image",
		"SQLite format 3\x00":        "a SQLite database",
		"// A tool.\npackage main\n": "a program",
		"{\n  \"schema\": 1,\n":      "one of auditor's own reports",
		"2027-02-03 package main\n":  "",
	} {
		if kind, _ := Identify([]byte(head)); kind.Name != want {
			t.Errorf("%q is %q, want %q", head, kind.Name, want)
		}
	}
}
