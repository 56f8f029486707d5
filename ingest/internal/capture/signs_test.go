package capture

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"auditor/model/wea"
)

func seconds(s wea.Span) string {
	return fmt.Sprintf("%.0f-%.0f", s.From.Sub(epoch).Seconds(), s.To.Sub(epoch).Seconds())
}

// told lists the holes, and the signs of some kinds, with nodes by the ends of their addresses.
func told(ev *wea.Evidence, kinds ...wea.SignKind) string {
	var lines []string
	for _, s := range ev.Signs {
		if slices.Contains(kinds, s.Kind) {
			lines = append(lines, strings.TrimSpace(fmt.Sprintf("%v %v %s>%s %s %s", s.Kind, s.Link, s.Sender, s.Receiver, seconds(s.Span), s.Cause)))
		}
	}
	for _, h := range ev.Holes {
		lines = append(lines, fmt.Sprintf("hole %v %s-%s %s", h.Link, h.Nodes[0], h.Nodes[1], seconds(h.Span)))
	}
	slices.Sort(lines)
	return strings.ReplaceAll(strings.Join(lines, "; "), "10.0.0.", "")
}

const linkTest = "<CMAC_Alert_Attributes><CMAC_message_type>Link Test</CMAC_message_type></CMAC_Alert_Attributes>"

var keepAlive = octets("16000002 180a")

func TestFlows(t *testing.T) {
	c := new(tape)
	c.dial(2, portSBcAP, 1).heartbeats(0, 300, true)
	for i := range uint32(6) {
		p := c.dial(3, 8080, i+1)
		p.connect(float64(60 * i))
		p.send(float64(60*i), 0, []byte(linkTest))
		p.segment(float64(60*i), 1, rst, nil)
	}
	c.dial(4, 3868, 1).heartbeats(0, 300, true)
	ev := c.read()
	if got, want := told(ev, wea.Flow, wea.Down), "flow cmac 1>3 0-300; flow cmac 3>1 0-300; flow sbcap 1>2 0-300; flow sbcap 2>1 0-300"; got != want {
		t.Errorf("\n got %s\nwant %s", got, want)
	}
	if links := ev.Sources[0].Links; !slices.Equal(links, []wea.Protocol{wea.ProtocolCMAC, wea.ProtocolSBcAP}) {
		t.Errorf("links %v", links)
	}
	for _, s := range ev.Signs {
		if want := map[wea.Protocol]float64{wea.ProtocolCMAC: 60, wea.ProtocolSBcAP: 30}[s.Link]; s.Rhythm.Seconds() != want || s.Link == wea.ProtocolSBcAP && s.Count != 11 {
			t.Errorf("%+v", s)
		}
	}
}

func TestDown(t *testing.T) {
	for name, trial := range map[string]struct {
		act  func(c *tape, p *peers)
		want string
	}{
		"aborted and made again": {func(c *tape, p *peers) {
			p.chunk(130, 1, 6, 0, nil)
			for i := range uint32(5) {
				c.dial(2, portSBcAP, 2+i).init(float64(140 + 30*i))
			}
			c.dial(2, portSBcAP, 9).associate(400)
		}, "down sbcap 1>2 130-400 2 aborted the association"},
		"shut down for good": {func(_ *tape, p *peers) {
			p.chunk(130, 0, 7, 0, words(p.next[1]-1))
			p.chunk(130, 1, 8, 0, nil)
		}, "down sbcap 1>2 130-600 1 shut the association down"},
		"aborted beside another": {func(c *tape, p *peers) {
			p.chunk(130, 1, 6, 0, nil)
			c.dial(2, portSBcAP, 2).heartbeats(0, 600, true)
		}, ""},
		"a stray abort": {func(_ *tape, p *peers) {
			p.chunk(130, 1, 6, 1, nil)
			p.heartbeats(150, 600, true)
		}, ""},
		"heartbeats unanswered": {func(_ *tape, p *peers) {
			p.heartbeats(150, 270, false)
			p.heartbeats(300, 600, true)
		}, "down sbcap 1>2 150-300 heartbeats or data went unanswered"},
		"one answer missed": {func(_ *tape, p *peers) {
			p.heartbeats(150, 150, false)
			p.heartbeats(180, 600, true)
			p.exchange(200)
		}, ""},
		"never up": {func(c *tape, _ *peers) {
			for i := range 3 {
				c.dial(4, portSBcAP, 1).init(float64(10 + i))
			}
		}, "down sbcap 1>4 10-600 INITs went unanswered"},
		"refused": {func(c *tape, _ *peers) {
			p := c.dial(4, portSBcAP, 1)
			p.init(10)
			p.chunk(10, 1, 6, 0, nil)
		}, "down sbcap 1>4 10-600 INITs were refused"},
		"back on its other address": {func(c *tape, p *peers) {
			p.hosts = [2]byte{11, 12}
			p.heartbeats(125, 125, true)
			p.chunk(130, 1, 6, 0, nil)
			again := c.dial(12, portSBcAP, 2)
			again.hosts[0] = 11
			again.associate(200)
		}, "down sbcap 1>2 130-200 2 aborted the association"},
		"a dead spare path": {func(_ *tape, p *peers) {
			p.heartbeats(150, 600, true)
			p.hosts = [2]byte{11, 12}
			for at := 151.0; at < 170; at += 2 {
				p.heartbeats(at, at, false)
			}
		}, ""},
		"CBSP reset, then refused": {func(c *tape, _ *peers) {
			p := c.dial(5, portCBSP, 1)
			p.connect(0)
			p.send(1, 0, keepAlive)
			p.segment(50, 1, rst, nil)
			p = c.dial(5, portCBSP, 2)
			p.segment(60, 0, syn, nil)
			p.segment(60, 1, rst|ack, nil)
			c.dial(5, portCBSP, 3).connect(90)
		}, "down cbsp 1>5 50-90 5 reset the connection"},
		"SYNs unanswered": {func(c *tape, _ *peers) {
			p := c.dial(5, 8080, 1)
			p.connect(0)
			p.send(1, 0, []byte(linkTest))
			p.segment(2, 0, fin|ack, nil)
			p.segment(2, 1, fin|ack, nil)
			for i := range 4 {
				c.dial(5, 8080, 2).segment(float64(60+i), 0, syn, nil)
			}
		}, "down cmac 1>5 60-600 SYNs went unanswered"},
	} {
		c := new(tape)
		c.dial(3, portSBcAP, 1).heartbeats(0, 600, true)
		p := c.dial(2, portSBcAP, 1)
		p.heartbeats(0, 120, true)
		p.exchange(100)
		trial.act(c, p)
		if got := told(c.read(), wea.Down); got != trial.want {
			t.Errorf("%s:\n got %s\nwant %s", name, got, trial.want)
		}
	}
}

func TestOneDirectionAloneShowsNobodyDown(t *testing.T) {
	c := new(tape)
	c.dial(2, portSBcAP, 1).heartbeats(0, 300, false)
	for i := range 5 {
		c.dial(3, portSBcAP, 1).init(float64(i))
	}
	if got := told(c.read(), wea.Down); got != "" {
		t.Error(got)
	}
}

func TestMissingHeartbeats(t *testing.T) {
	record := func(exchanges ...float64) *tape {
		c := new(tape)
		p := c.dial(2, portSBcAP, 1)
		p.heartbeats(0, 600, true)
		for _, at := range exchanges {
			p.exchange(at)
		}
		return c
	}
	beside, web := record().without(200, 320), record(10, 400)
	beside.dial(3, portSBcAP, 1).heartbeats(5, 600, true)
	p := web.dial(3, 8080, 1)
	p.connect(0)
	p.send(0, 0, []byte(linkTest))
	skipping := record(185).without(180, 181).without(210, 211)
	for name, trial := range map[string]struct {
		*tape
		want string
	}{
		"nothing lost":             {record(), ""},
		"a stretch lost":           {record(10).without(200, 320), "hole sbcap - 180-330"},
		"one heartbeat lost":       {record().without(200, 220), "hole sbcap - 180-240"},
		"lost before it is steady": {record().without(40, 100), "hole sbcap - 30-120"},
		"numbers prove it empty":   {record(10, 400).without(200, 320), ""},
		"numbers only after it":    {record(400).without(200, 320), "hole sbcap - 180-330"},
		"one association only":     {beside, "hole sbcap 1-2 180-330"},
		"the other links too":      {web.without(200, 320), "hole cmac - 180-330"},
		"skipped after data":       {skipping, ""},
	} {
		if got := told(trial.read()); got != trial.want {
			t.Errorf("%s:\n got %s\nwant %s", name, got, trial.want)
		}
	}
	want := "flow sbcap 1>2 0-180; flow sbcap 1>2 330-600; flow sbcap 2>1 0-180; flow sbcap 2>1 330-600; hole sbcap - 180-330"
	if ev := record().without(200, 320).read(); told(ev, wea.Flow) != want || !ev.Holes[0].Lost {
		t.Errorf("\n got %s\nwant %s", told(ev, wea.Flow), want)
	}
}

func TestHeartbeatsAcrossRingFiles(t *testing.T) {
	c := new(tape)
	c.dial(2, portSBcAP, 1).heartbeats(0, 600, true)
	join := func(a, b *tape) *wea.Evidence {
		before, after, ev := a.read().Sources[0], b.read().Sources[0], new(wea.Evidence)
		Join(before, after, before.Edges, after.Edges, ev)
		return ev
	}
	if ev := join(c.between(0, 60), c.between(60, 120)); len(ev.Seams) != 1 || len(ev.Holes) != 0 {
		t.Errorf("neighbours: %d seams, %s", len(ev.Seams), told(ev))
	}
	if ev := join(c.between(0, 60), c.between(120, 180)); len(ev.Seams) != 0 || told(ev) != "hole sbcap 1-2 30-120" || ev.Holes[0].Edge != wea.Head {
		t.Errorf("a file lost: %d seams, %s", len(ev.Seams), told(ev))
	}
}
