package wea

import (
	"slices"
	"testing"
	"time"
)

func TestIdentifiersPairAcrossLanguages(t *testing.T) {
	for english, spanish := range map[MessageID]MessageID{4370: 4383, 4378: 4391, 4382: 4395, 4396: 4397, 4398: 4399} {
		if english.In(Spanish) != spanish || spanish.In(English) != english || spanish.Language() != Spanish || english.Class() != spanish.Class() {
			t.Errorf("%d and %d are not twins", english, spanish)
		}
	}
	if IDGeofence.IsWEA() || IDGeofence.In(Spanish) != IDGeofence || MessageID(4369).Class() != "" {
		t.Error("an identifier outside 4370-4399 is taken for an alert")
	}
}

func TestPLMNInEitherDigitOrder(t *testing.T) {
	octets := [3]byte{0x21, 0x43, 0x65}
	plain, other := PLMN(octets), PLMNFrom24008(octets)
	if plain.String() != "123-456" || other.String() != "123-564" || !plain.Same(other) || !other.Same(plain) {
		t.Errorf("read as %s and %s", plain, other)
	}
	if short, ok := ParsePLMN("12345"); !ok || short.String() != "123-45" || PLMNFrom24008(short) != short || short.Same(plain) {
		t.Errorf("a two-digit MNC is %s", short)
	}
}

func TestShapesMendWrappedValues(t *testing.T) {
	shapes, err := Shapes([]Area{{Polygons: []string{"1,-2 3,- 4 5, 6 1,-2"}, Circles: []string{"1,2 0.5", "91,0 1"}}})
	if len(shapes) != 2 || shapes[0].Points[1] != (Point{3, -4}) || shapes[1].Radius != 500 || err == nil {
		t.Errorf("%v, %v", shapes, err)
	}
}

func TestSettleLetsAGrownLogStandForItsPast(t *testing.T) {
	for _, reread := range []bool{false, true} {
		old := &Source{ID: "1", Path: "a.log"}
		grown := &Source{ID: "2", Path: "a.log.1", Supersedes: "1", Reread: reread}
		message := func(s *Source, line uint32) *CMAC {
			return &CMAC{Record: Record{Time: time.Unix(int64(line), 0), Ref: Ref{Source: s, Line: line}}}
		}
		ev := Evidence{
			Sources: []*Source{grown, old}, CMAC: []*CMAC{message(grown, 9), message(old, 1)},
			Problems: []Problem{{Ref: Ref{Source: old, Line: 9}, Edge: Tail}},
		}
		ev.Settle()
		var places []string
		for _, m := range ev.CMAC {
			places = append(places, m.Place())
		}
		want := []string{"a.log.1:1", "a.log.1:9"}
		if reread {
			want = want[1:]
		}
		if !slices.Equal(places, want) || len(ev.Sources) != 1 || len(ev.Problems) != 0 {
			t.Errorf("reread %v: %q, %d sources, %d problems", reread, places, len(ev.Sources), len(ev.Problems))
		}
	}
}

func TestSettleKeepsTheJoinWithTheNearestCapture(t *testing.T) {
	at := Ref{Source: &Source{ID: "3"}, Frame: 1}
	since := func(end int64) Hole {
		return Hole{Ref: at, Span: Span{From: time.Unix(end, 0), To: time.Unix(900, 0)}, Edge: Head}
	}
	ev := Evidence{Sources: []*Source{at.Source}, Holes: []Hole{since(100), since(500), since(500)}}
	if ev.Settle(); !slices.Equal(ev.Holes, []Hole{since(500), since(500)}) {
		t.Errorf("holes: %+v", ev.Holes)
	}
}
