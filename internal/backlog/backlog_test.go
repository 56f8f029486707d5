package backlog

import (
	"slices"
	"testing"
	"time"

	"auditor/model/wea"
)

var epoch = time.Date(2026, 5, 14, 0, 0, 0, 0, time.UTC)

// hours is a batch with one sighting at the start of each of some hours, which claims to have so many.
func hours(source *wea.Source, from, to, claimed int) wea.Batch {
	at := func(hour int) time.Time { return epoch.Add(time.Duration(hour) * time.Hour) }
	return wea.Batch{Span: wea.Span{From: at(from), To: at(to)}, Messages: claimed, Sightings: claimed, Load: func(within wea.Span, into *wea.Evidence) error {
		for hour := from; hour <= to; hour++ {
			if within.Contains(at(hour)) {
				into.PWS = append(into.PWS, wea.PWS{Record: wea.Record{Time: at(hour), Ref: wea.Ref{Source: source}}})
			}
		}
		return nil
	}}
}

func TestCutsLoadEveryMessageOnceAndInOrder(t *testing.T) {
	a, b := &wea.Source{ID: "a"}, &wea.Source{ID: "b"}
	held := wea.PWS{Record: wea.Record{Time: epoch.Add(90 * time.Minute), Ref: wea.Ref{Source: a}}}
	ev := &wea.Evidence{PWS: []wea.PWS{held}, Batches: []wea.Batch{hours(a, 40, 99, 20_000), hours(b, 0, 49, 10_000)}}
	scale := Weigh(ev)
	spans := scale.Cut(2 * runBytes)
	var times []time.Time
	for _, span := range spans {
		part, err := Load(ev, span)
		if err != nil || scale.Bytes(span) > 2*runBytes {
			t.Fatalf("%v weighs %d: %v", span, scale.Bytes(span), err)
		}
		for _, m := range part.PWS {
			times = append(times, m.Time)
		}
	}
	if len(spans) != 5 || len(times) != 111 || !slices.IsSortedFunc(times, time.Time.Compare) || ev.PWS[0] != held {
		t.Errorf("%d spans give %v", len(spans), times)
	}
}

func TestAMomentThatIsTooHeavyIsOneCut(t *testing.T) {
	if spans := Weigh(&wea.Evidence{Batches: []wea.Batch{hours(nil, 3, 3, 1_000_000)}}).Cut(1); len(spans) != 1 {
		t.Errorf("got %v", spans)
	}
}
