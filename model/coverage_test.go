package model

import (
	"reflect"
	"slices"
	"testing"

	"auditor/model/internal/fixture"
	"auditor/model/wea"
)

func TestAHoleThatOnlyMessagesShowOutlivesItsReplay(t *testing.T) {
	f := fixture.New()
	f.Send(750, wea.TypeAck, fixture.CBC, fixture.Gateway).Referenced = "GW-9"
	first := Replay(f.Settled(), f.Policy, nil).Coverage(fixture.Span(0, 7200), nil)
	if !slices.ContainsFunc(first, func(c Coverage) bool { return c.Hole && c.Inferred && c.Span == fixture.Span(690, 750) }) {
		t.Fatalf("no such hole in %v", first)
	}
	f.CBEM = nil
	later := Replay(f.Settled(), f.Policy, nil)
	if got := later.Coverage(fixture.Span(3600, 7200), first); !reflect.DeepEqual(got, first) {
		t.Errorf("after a replay of other hours: %v", got)
	}
	if got := later.Coverage(fixture.Span(0, 7200), first); !reflect.DeepEqual(got, Covered(&f.Evidence, f.Policy)) {
		t.Errorf("after a replay that no longer shows it: %v", got)
	}
}
