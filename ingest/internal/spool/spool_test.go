package spool

import (
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"auditor/ingest/internal/flow"
	"auditor/ingest/internal/messages"
	"auditor/internal/backlog"
	"auditor/internal/fill"
	"auditor/model/wea"
)

var epoch = time.Date(2026, 5, 14, 21, 0, 0, 0, time.UTC)

func open(t *testing.T, room int64) *File {
	f := New(room)
	t.Cleanup(func() {
		if err := f.Close(); err != nil {
			t.Error(err)
		}
	})
	return f
}

func loadAll(t *testing.T, batches []wea.Batch) *wea.Evidence {
	t.Helper()
	ev, err := backlog.Whole(batches)
	if err != nil {
		t.Fatal(err)
	}
	if counted := (&wea.Evidence{Batches: batches}).Messages(); counted != ev.Messages() {
		t.Errorf("the batches count %d messages, and hold %d", counted, ev.Messages())
	}
	return ev
}

func TestEveryFieldComesBack(t *testing.T) {
	source := &wea.Source{}
	full := func() *wea.Evidence {
		f, bare := &fill.Filler{Epoch: epoch, Tick: time.Nanosecond, Source: source}, wea.Record{Ref: wea.Ref{Source: source, Seq: 1}}
		return &wea.Evidence{
			CMAC: append([]*wea.CMAC{{Record: bare}}, fill.Value[[]*wea.CMAC](f)...),
			CBEM: append([]*wea.CBEM{{Record: bare}}, fill.Value[[]*wea.CBEM](f)...),
			PWS:  append([]wea.PWS{{Record: bare, PDU: &wea.PDU{}}}, fill.Value[[]wea.PWS](f)...),
		}
	}
	s, ev := open(t, 0).Stack(source), full()
	if s.Shelve(ev); ev.Messages() > 0 {
		t.Errorf("%d messages are still in memory", ev.Messages())
	}
	if got, want := loadAll(t, s.Batches(0)), full(); !reflect.DeepEqual(got, want) {
		t.Errorf("a field was lost or changed:\n got %+v %+v %+v\nwant %+v %+v %+v", got.CMAC[1], got.CBEM[1], got.PWS[1].PDU, want.CMAC[1], want.CBEM[1], want.PWS[1].PDU)
	}
}

// A capture's sightings are put a block at a time, and one that was reassembled may come after those of later frames.
func TestSightingsAreNumberedAsTheyWouldBeInMemory(t *testing.T) {
	source, random := &wea.Source{}, rand.New(rand.NewPCG(1, 2))
	ends := []*flow.Ends{{}, {}}
	name := func(e *flow.Ends) { e.From, e.To = fmt.Sprint("mme", slices.Index(ends, e)), "enb" }
	shared := &wea.PDU{Protocol: wea.ProtocolS1AP, Raw: []byte{1, 2, 3}}
	sightings := make([]Sighting, 4*Sightings+5)
	for i := range sightings {
		frame := uint32(100 + 2*i)
		if i > 2*Sightings && random.IntN(9) == 0 {
			frame -= 2 * uint32(random.IntN(40))
		}
		sightings[i] = Sighting{flow.Stamp{Time: epoch.UnixNano() + int64(frame), Frame: frame}, ends[random.IntN(2)], shared}
	}
	read := func(s *Stack, onDisk int) (*wea.Evidence, []wea.Record) {
		ev := &wea.Evidence{}
		for frame := uint32(1); frame < 2*uint32(len(sightings)); frame += 5000 {
			ev.CMAC = append(ev.CMAC, &wea.CMAC{Record: wea.Record{Time: epoch.Add(time.Duration(frame)), Ref: wea.Ref{Source: source, Frame: frame}}})
		}
		for block := range slices.Chunk(sightings[:onDisk], Sightings) {
			s.Put(block)
		}
		s.NameEnds(name)
		for _, m := range sightings[onDisk:] {
			name(m.Ends)
			ev.PWS = append(ev.PWS, wea.PWS{Record: wea.Record{Time: m.At.UTC(), Ref: wea.Ref{Source: source, Frame: m.At.Frame}, From: m.Ends.From, To: m.Ends.To}, PDU: m.PDU})
		}
		var visited []wea.Record
		s.Number(ev, func(m messages.Message) {
			visited = append(visited, wea.Record{Time: m.Time, Ref: wea.Ref{Frame: m.Frame, Seq: m.Seq, Line: uint32(m.Size)}, From: m.From})
		})
		return ev, visited
	}
	want, wantVisited := read((*File)(nil).Stack(source), 0)
	want.SortMessages()
	s := open(t, 0).Stack(source)
	rest, visited := read(s, 4*Sightings)
	if !slices.Equal(visited, wantVisited) {
		t.Error("they are visited in another order, so a file that has grown would not be known again")
	}
	s.Shelve(rest)
	for _, after := range []uint32{0, 3, uint32(Sightings) + 100} {
		want.Keep(func(r *wea.Record) bool { return r.Seq > after })
		if got := loadAll(t, s.Batches(after)); !reflect.DeepEqual(got, want) {
			t.Errorf("after the first %d, the %d messages are not the %d wanted", after, got.Messages(), want.Messages())
		}
	}
}

func TestNothingIsWrittenWhileThereIsRoom(t *testing.T) {
	source, ev := &wea.Source{}, &wea.Evidence{}
	f := open(t, backlog.Weight(3*blockSize[cmac], 0))
	s := f.Stack(source)
	for n := range 3*blockSize[cmac] + 1 {
		if s.Lighten(ev); f.file != nil {
			t.Fatalf("the file was made for %d messages", n)
		}
		ev.CMAC = append(ev.CMAC, &wea.CMAC{Number: "1", XML: "<a/>"})
	}
	s.Lighten(ev)
	if first, last := ev.CMAC[0], ev.CMAC[len(ev.CMAC)-1]; first.XML != "" || first.Number != "1" || last.XML == "" {
		t.Errorf("want only the head of the first, and the last whole: got %+v and %+v", first, last)
	}
}

func TestAFailureToWriteIsKept(t *testing.T) {
	t.Setenv("TMPDIR", filepath.Join(t.TempDir(), "gone"))
	f, ev := open(t, 0), &wea.Evidence{CMAC: []*wea.CMAC{{Record: wea.Record{Ref: wea.Ref{Seq: 1}}}}}
	s := f.Stack(&wea.Source{})
	s.Shelve(ev)
	if _, err := backlog.Whole(s.Batches(0)); err == nil || !strings.Contains(err.Error(), "TMPDIR") || f.Err() == nil {
		t.Errorf("loading gives %v, and the file %v", err, f.Err())
	}
}
