package model

import (
	"reflect"
	"testing"

	"auditor/model/internal/fixture"
)

func TestSlicesThatNeverAgreeAreReplayedAsOne(t *testing.T) {
	f := fixture.New()
	for day := range 60 {
		f.Alert(float64(day)*Day.Seconds(), "Take shelter")
	}
	ev := f.Settled()
	replay := func(rounds int) (parts int, alerts []Alert) {
		s := &slicer{shelf: newShelf(ev, allTime, f.Policy), room: 1}
		if err := s.survey(nil); err != nil {
			t.Fatal(err)
		}
		if err := s.rounds(rounds, func(slice Slice) error {
			if slice.First {
				parts, alerts = 0, nil
			}
			parts++
			for _, a := range slice.Alerts() {
				if slice.Own.Contains(a.Received) {
					alerts = append(alerts, a)
				}
			}
			return nil
		}); err != nil {
			t.Fatal(err)
		}
		return parts, alerts
	}
	want := Replay(ev, f.Policy, nil).Alerts()
	if parts, got := replay(mostRounds); parts < 2 || len(got) != 60 || !reflect.DeepEqual(got, want) {
		t.Errorf("with rounds to spare: %d alerts in %d slices", len(got), parts)
	}
	if parts, got := replay(0); parts != 1 || !reflect.DeepEqual(got, want) {
		t.Errorf("with none left: %d alerts in %d slices", len(got), parts)
	}
}
