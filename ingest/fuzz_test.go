package ingest

import (
	"bytes"
	"io"
	"math"
	"os"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"
	"unicode/utf8"

	"auditor/ingest/internal/air"
	"auditor/ingest/internal/capture"
	"auditor/ingest/internal/charset"
	"auditor/ingest/internal/inventory"
	"auditor/ingest/internal/messages"
	"auditor/ingest/internal/pdu"
	"auditor/ingest/internal/stamp"
	"auditor/ingest/internal/textlog"
	"auditor/ingest/internal/unpack"
	"auditor/model/wea"
)

// Each target enters at the top of a stack of parsers, so that together they reach every one.

func expectPlaces(t *testing.T, ev *wea.Evidence) {
	t.Helper()
	messages.Each(ev, func(m messages.Message) {
		if m.Source == nil || m.Line == 0 && m.Frame == 0 {
			t.Errorf("a message has no place: %+v", m.Record)
		}
	})
	for _, p := range ev.Problems {
		if p.Source == nil || p.Cause == "" {
			t.Errorf("a problem has no file or no cause: %+v", p)
		}
	}
}

func expectWarning(t *testing.T, m *wea.PDU) {
	t.Helper()
	if has := m.Warning != nil; has != (m.Kind == wea.Write || m.Kind == wea.Heard) || has && !utf8.ValidString(m.Warning.Text) {
		t.Errorf("a %v has the warning %+v", m.Kind, m.Warning)
	}
}

// FuzzText covers logs, JSON, tables, hex, decoded fields, phones' records, and the seam between two files.
func FuzzText(f *testing.F) {
	e, at := entries[0], entries[0].at.Format(iso)
	for _, seed := range []string{
		at + " " + e.words + "\n" + e.xml + "\n",
		prefixed("May 19 22:00:00 gw1 wea[8]: ", e.xml),
		`<134>1 ` + at + " gw - - " + strings.ReplaceAll(e.xml, "\n", "#012"),
		`{"hits":[{"time":"` + at + `","body":` + quoted(e.xml) + "}]}",
		"Title\ntime;peer;xml\n5/19/2026 10:00:00 PM;a;\"" + strings.ReplaceAll(e.xml, `"`, `""`) + "\"\n",
		"time,message,id,serial,cells,text\n" + at + ",kill,4371,0x4010,311-435:7,hello\n",
		at + " a -> b SBc-AP pdu=2000001400000300050002111300 0b000240100001000100\n" + at + " CBSP\n0000  04 00 00 06 0e 11 13 02 40 10\n",
		at + " GET http://a.example/es/1 HTTP/1.1\n" + at + " HTTP/1.1 404 Not Found\n",
		"+CBM: 15\r\n401011130111e8329bfd4697d9ec37\r\n",
		"05-19 22:00:00.100 1 1 D CellBroadcastHandler: SmsCbMessage{geographicalScope=1, serialNumber=16400, location=[311435,7,9], " +
			"serviceCategory=4371, language=en, body=hello, priority=3, received time=1779228000000}\n",
	} {
		f.Add([]byte(seed), uint16(len(seed)/2))
	}
	f.Fuzz(func(t *testing.T, text []byte, cut uint16) {
		side := func(text []byte) textlog.Side {
			src := &wea.Source{Path: "log"}
			ev, ends, _ := textlog.Read(bytes.NewReader(text), src, textlog.Layout{}, nil).Finish(stamp.Setting{Zone: chicago, Year: 2026})
			expectPlaces(t, ev)
			return textlog.Side{Source: src, Ends: ends}
		}
		side(text)
		at := min(int(cut), len(text))
		if ev, ok := textlog.Join(side(text[:at]), side(text[at:]), textlog.Layout{}, chicago); ok {
			expectPlaces(t, ev)
		}
	})
}

// FuzzFiles enters where a file does, so that it covers the choice of reader, decoded lines, mapped fields and workbooks.
func FuzzFiles(f *testing.F) {
	for _, save := range readable {
		f.Add([]byte(save(quietLogs["cbem"][:2])))
	}
	f.Add([]byte(summaries(quietLogs["cmac"][:2])))
	f.Add([]byte(`{"time":"2027-02-03T04:05:06Z","protocol":"sbcap","kind":"write","message_id":4371,"serial":1,"coordinates":[{"points":[{"lat":1}]}],` +
		`"file":"a","sources":[{"file":"a","lines":2,"holes":[{"link":"cbem"}],"signs":[{"kind":"flow"}]}]}`))
	mapped := withPolicy("[[source]]\nmatch='*'\n[source.cmac]\nkind='kind'\nnumber='number'\nreferenced='referenced'\nshort='short'")
	f.Fuzz(func(t *testing.T, text []byte) {
		for _, opt := range []Options{{}, mapped} {
			opt.Stdin = bytes.NewReader(text)
			ev, _, err := Read(t.Context(), []string{"-"}, opt)
			if err != nil {
				t.Fatal(err)
			}
			ev.Settle()
			expectPlaces(t, judged(ev).ev)
		}
	})
}

func FuzzCharset(f *testing.F) {
	for _, seed := range []string{"a\r\nb\rc\xf1", "\xff\xfea\x00\n\x00=\xd8", "\xef\xbb\xbf\x1b[31ma\x00"} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, text []byte) {
		lines := charset.NewLines(bytes.NewReader(text))
		for line, ok := lines.Next(); ok; line, ok = lines.Next() {
			if !utf8.Valid(line) || bytes.ContainsAny(line, "\n\x00") {
				t.Errorf("a line is %q", line)
			}
		}
	})
}

func FuzzStamp(f *testing.F) {
	f.Add("[19/May/2026:17:00:00 -0500] a", "")
	f.Add("Nov  1 01:30:00 gw", "%b %e %T")
	f.Add("5/19/26 5:00:00.1 PM CDT", "%m/%d/%y %I:%M:%S.%f %p %Z")
	f.Fuzz(func(t *testing.T, line, strftime string) {
		format, _ := stamp.NewFormat(strftime)
		var s stamp.Stamp
		stamp.InName(line, &s)
		stamp.Number([]byte(line), &s)
		for _, layout := range []stamp.Layout{stamp.Detect([][]byte{[]byte(line)}), stamp.Given(regexp.MustCompile("(.*)"), format)} {
			from, to := layout.Find([]byte(line), false, &s)
			if from < 0 || to > len(line) || to > 0 && from > to {
				t.Errorf("the stamp lies at %d to %d", from, to)
			}
			if to > 0 {
				var clock stamp.Clock
				draft := clock.Draft(&s)
				clock.Settle(stamp.Setting{Zone: chicago, Year: 2026}, nil)
				clock.Time(draft)
			}
		}
	})
}

func FuzzPDU(f *testing.F) {
	type form struct {
		wea.Protocol
		wea.Kind
	}
	seen := map[form]bool{}
	for _, m := range readOne(f, slices.Concat(samplePWS, must(os.ReadFile(incident + "../quiet-day/pws.pcap"))[24:]), Options{}).PWS {
		if !seen[form{m.Protocol, m.Kind}] {
			seen[form{m.Protocol, m.Kind}] = true
			f.Add(m.Raw)
		}
	}
	f.Add(octets("0033001500000300230002111300 5f0002401000570002003c"))
	f.Fuzz(func(t *testing.T, b []byte) {
		var shared pdu.Decoder
		for _, p := range []wea.Protocol{wea.ProtocolSBcAP, wea.ProtocolS1AP, wea.ProtocolNGAP, wea.ProtocolSABP, wea.ProtocolCBSP} {
			pdu.Guess(b, p)
			pdu.Measure(p, b, true)
			m, _ := new(pdu.Decoder).Decode(p, b)
			if again, _ := shared.Decode(p, b); (m == nil) != (again == nil) || m != nil && !reflect.DeepEqual(m.Warning, again.Warning) {
				t.Errorf("%v gives %+v alone and %+v among others", p, m, again)
			} else if m != nil {
				expectWarning(t, m)
			}
		}
	})
}

// FuzzAir covers GSMTAP, SIBs, CBCH blocks, pages, coordinates and triggers.
func FuzzAir(f *testing.F) {
	all := datagramsOf(must(os.ReadFile(incident + "drive-test.pcap")))
	for i := 0; i+2 < len(all); i += 37 {
		f.Add(all[i].data[ipHeader+8:], all[i+1].data[ipHeader+8:])
	}
	f.Add(octets("401011130112e8329bfd"), octets("4010113001 11 10c011134010"))
	f.Fuzz(func(t *testing.T, first, second []byte) {
		var r air.Receiver
		r.Heard = func(m wea.PWS) { expectWarning(t, m.PDU) }
		for _, b := range [][]byte{first, second, first} {
			rec := wea.Record{Time: time.Unix(1, 0)}
			if tap := air.ParseTap(b); tap.Content > air.Downlink {
				_ = r.Receive(rec, &tap)
			}
			_ = r.Report(rec, 0, b)
		}
		r.Flush()
	})
}

// FuzzCapture covers both file formats, the layers under IP, TCP, SCTP, HTTP, and the seam between two files.
func FuzzCapture(f *testing.F) {
	all := sampleDatagrams()
	f.Add(rawPcap(all[38:44]), rawPcap(all[44:50]))
	f.Add(pcapng(all[50:54]), rawPcap(tunnelled(all[54:56], 47, "1000 88be 00000001 1000000100000000"+macs+"0800")))
	for _, name := range []string{"bare", "counted", "chunked", "gzipped"} {
		packets, _ := conversation(framings[name])
		f.Add(rawPcap(packets[:3]), rawPcap(packets[3:8]))
		f.Add(rawPcap(packets[:10]), []byte{})
	}
	f.Fuzz(func(t *testing.T, first, second []byte) {
		ev, before, after := &wea.Evidence{}, &wea.Source{}, &wea.Source{}
		capture.Join(before, after, capture.Read(bytes.NewReader(first), before, ev, nil), capture.Read(bytes.NewReader(second), after, ev, nil), ev)
		capture.Join(before, after, first, second, ev)
		expectPlaces(t, ev)
	})
}

func FuzzUnpack(f *testing.F) {
	for _, seed := range [][]byte{gzipped(tarred([]byte("a"))), zipped(gzipped([]byte("a"))), []byte("\xfd7zXZ\x00\x00\x04\xe6\xd6\xb4F\x02\x00!\x01\x16")} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, b []byte) {
		unpack.Walk(unpack.File{Path: "file", Reader: bytes.NewReader(b)}, func(m unpack.Member) {
			if m.Err != nil {
				return
			}
			if n, _ := io.Copy(io.Discard, m); n > unpack.Allowance+unpack.MaxRatio*int64(len(b))+1<<20 {
				t.Errorf("%d bytes gave %d", len(b), n)
			}
		})
	})
}

func FuzzSettings(f *testing.F) {
	f.Add(must(os.ReadFile("../samples/policy.toml")))
	f.Add([]byte("[[waiver]]\nrule='a'\nreason='b'\nexpires=2026-01-01\n[[source]]\nmatch='*'\nclock_offset='2s'\n[budgets]\ncbc=1.5\n"))
	f.Add([]byte("radio;mcc;net;area;cell;lon;lat;range (km);county\nLTE;310;30;7;1.280.001;-100,5;37,25N;1,5;6037\n"))
	f.Fuzz(func(t *testing.T, b []byte) {
		decodeMemo(b)
		if _, err := ParsePolicy("p.toml", b, []string{"a"}); err != nil && !strings.HasPrefix(err.Error(), "p.toml") {
			t.Errorf("the error does not name the file: %v", err)
		}
		sites, _, _ := inventory.Read(bytes.NewReader(b), &wea.Source{Path: "cells.csv"})
		for _, s := range sites {
			if !(math.Abs(s.At.Lat) <= 90 && math.Abs(s.At.Lon) <= 180 && s.Range >= 0) {
				t.Errorf("a site is %+v", s)
			}
		}
	})
}
