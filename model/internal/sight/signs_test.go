package sight

import (
	"fmt"
	"testing"
	"time"

	"auditor/model/internal/fixture"
	"auditor/model/wea"
)

// cbemLog has no rhythm, and requests with these numbers five minutes apart.
func cbemLog(numbers ...int) *fixture.Traffic {
	f := fixture.New()
	f.Signs = nil
	for i, n := range numbers {
		x := f.Send(300*float64(i+1), wea.TypeCBSRequest, fixture.Gateway, fixture.CBC)
		x.Number = fmt.Sprint("GW-", n)
		f.Ack(x, 0.01)
	}
	return f
}

func linkTests(at ...float64) *fixture.Traffic {
	f := fixture.New()
	f.Signs = nil
	for _, t := range at {
		f.Message(t, wea.TypeLinkTest)
	}
	return f
}

func with(f *fixture.Traffic, vary func(*fixture.Traffic)) *fixture.Traffic {
	vary(f)
	return f
}

func lines(count int, to float64) func(*fixture.Traffic) {
	return func(f *fixture.Traffic) {
		f.Signs = []wea.Sign{{Ref: wea.Ref{Source: f.CBEMLog}, Span: fixture.Span(600, to), Kind: wea.Lines, Count: count}}
	}
}

// Each case asks of the minute from 720 s.
func TestSignsOfRecording(t *testing.T) {
	const cmac, cbem = wea.ProtocolCMAC, wea.ProtocolCBEM
	declared := []wea.Declaration{{Match: "cbem.log", Span: fixture.Span(700, 800)}}
	for _, c := range []struct {
		name    string
		traffic *fixture.Traffic
		link    wea.Protocol
		want    Grade
		gaps    int
	}{
		{"steady lines", fixture.New(), cbem, Recording, 0},
		{"a link that is in no file", fixture.New(), wea.ProtocolCBSP, Blind, 0},
		{"a span and no more", cbemLog(), cbem, Covered, 0},
		{"a short, busy log", with(cbemLog(), lines(6, 900)), cbem, Recording, 0},
		{"a few notes", with(cbemLog(), lines(3, 900)), cbem, Covered, 0},
		{"bursts over an hour", with(cbemLog(), lines(500, 3600)), cbem, Covered, 0},
		{"a folder of one-message files", with(cbemLog(), func(f *fixture.Traffic) { f.CBEMLog.Folder = "spool" }), cbem, Recording, 0},
		{"numbers that continue", cbemLog(1, 3, 5, 7), cbem, Recording, 0},
		{"too few numbers to tell", cbemLog(1, 3, 5), cbem, Covered, 0},
		{"numbers that jump", cbemLog(1, 2, 9, 10, 11), cbem, Blind, 1},
		{"a number that went out late", cbemLog(1, 2, 4, 5, 6, 7, 3), cbem, Recording, 0},
		{"numbers with no steady step", cbemLog(1, 2, 9, 10, 11, 31, 64, 80), cbem, Covered, 0},
		{"link tests", linkTests(600, 660, 720, 790, 850), cmac, Recording, 0},
		{"a link test that is missing", linkTests(540, 600, 660, 720, 840, 900), cmac, Covered, 0},
		{"a link test that is missing between other messages", with(linkTests(300, 420, 540, 660, 900, 1020), func(f *fixture.Traffic) {
			f.Message(700, wea.TypeCancel)
			f.Message(850, wea.TypeCancel)
		}), cmac, Covered, 0},
		{"an answer with no request", with(fixture.New(), func(f *fixture.Traffic) {
			f.Send(750, wea.TypeAck, fixture.CBC, fixture.Gateway).Referenced = "GW-9"
		}), cbem, Blind, 1},
		{"an answer that misnames its request", with(fixture.New(), func(f *fixture.Traffic) {
			f.Ack(f.Send(750, wea.TypeCBSRequest, fixture.Gateway, fixture.CBC), 0.1).Referenced = "GW-9"
		}), cbem, Recording, 0},
		{"a declared hole", with(fixture.New(), func(f *fixture.Traffic) { f.Policy.Holes = declared }), cbem, Blind, 1},
		{"a span vouched for", with(cbemLog(), func(f *fixture.Traffic) { f.Policy.Vouched = declared }), cbem, Recording, 0},
		{"a link vouched for", with(fixture.New(), func(f *fixture.Traffic) {
			f.Policy.Vouched = []wea.Declaration{{Match: "cbem.log", Link: wea.ProtocolCBSP}}
		}), wea.ProtocolCBSP, Recording, 0},
		{"a clock that is set back", with(fixture.New(), func(f *fixture.Traffic) {
			f.Request(1200, 4371, "Flood.")
			f.Request(1210, 4371, "Fire.").Time = fixture.At(730)
		}), cbem, Blind, 1},
		{"an export that runs newest first", with(cbemLog(1, 2, 3, 4), func(f *fixture.Traffic) {
			f.CBEMLog.Last = fixture.At(1300)
			for i, m := range f.CBEM {
				m.Line = uint32(100 - i)
			}
		}), cbem, Recording, 0},
	} {
		m := mapWith(*c.traffic.Settled(), c.traffic.Policy)
		if got := m.Node(c.link, "", fixture.Span(720, 780)); got.Grade != c.want || len(m.Gaps()) != c.gaps {
			t.Errorf("%s: grade %d with %d gaps, since %s", c.name, got.Grade, len(m.Gaps()), got.Why())
		}
	}
}

func TestALogsOtherTrafficShowsItsMinute(t *testing.T) {
	for numbers, want := range map[int]Grade{2: Covered, 3: Recording} {
		f := cbemLog([]int{7, 90, 400}[:numbers]...)
		if got := mapOf(*f.Settled()).Node(wea.ProtocolCBEM, "", fixture.Span(599, 660)); got.Grade != want {
			t.Errorf("%d requests: grade %d, since %s", numbers, got.Grade, got.Why())
		}
	}
}

func TestDirectionsAndHeartbeats(t *testing.T) {
	const beat = time.Minute
	capture := source("pws.pcap", 0, 3000, link)
	capture.Format = "pcap"
	out := flow(capture, "cbc", "mme", 1000, beat)
	for _, c := range []struct {
		name  string
		signs []wea.Sign
		at    int
		want  Grade
	}{
		{"both directions", []wea.Sign{out, flow(capture, "mme", "cbc", 1000, beat)}, 500, Recording},
		{"one direction", []wea.Sign{out}, 500, Covered},
		{"a heartbeat or two after the last", []wea.Sign{out, flow(capture, "mme", "cbc", 1000, beat)}, 1100, Recording},
		{"long after the heartbeats end", []wea.Sign{out, flow(capture, "mme", "cbc", 1000, beat)}, 1400, Covered},
	} {
		write := &wea.Record{Time: span(c.at, c.at).From, Ref: wea.Ref{Source: capture}, From: "cbc", To: "mme"}
		if got := mapOf(wea.Evidence{Sources: []*wea.Source{capture}, Signs: c.signs}).Answers(write, link); got.Grade != c.want {
			t.Errorf("%s: grade %d, since %s", c.name, got.Grade, got.Why())
		}
	}
}
