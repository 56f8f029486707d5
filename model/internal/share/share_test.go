package share

import (
	"slices"
	"testing"
	"time"

	"auditor/model/wea"
)

// round has each slice tell its number and decide by the greatest of all.
func round(p *Pool, numbers ...int) (decisions []int) {
	for i, n := range numbers {
		decisions = append(decisions, Agree(p.Begin(i, wea.Span{}, wea.Span{}), []int{n}, slices.Max))
	}
	return decisions
}

func TestALaterSliceOverturnsAnEarlierOne(t *testing.T) {
	var p Pool
	if got := round(&p, 1, 3, 2); !slices.Equal(got, []int{1, 3, 3}) || p.Settled() {
		t.Errorf("the first round decides %v, and is settled: %v", got, p.Settled())
	}
	if got := round(&p, 1, 3, 2); !slices.Equal(got, []int{3, 3, 3}) || !p.Settled() {
		t.Errorf("the second round decides %v, and is settled: %v", got, p.Settled())
	}
}

func TestOneRoundIsEnoughWhereTheFirstSliceShowsAll(t *testing.T) {
	var p Pool
	if round(&p, 3, 1, 3); !p.Settled() {
		t.Error("it is not settled")
	}
}

func TestASliceThatStartsAgainTakesBackWhatItTold(t *testing.T) {
	var p Pool
	round(&p, 1, 9)
	p.Begin(1, wea.Span{}, wea.Span{})
	if !p.Settled() {
		t.Error("what the second slice told still counts")
	}
}

func TestStepsAreKeptApart(t *testing.T) {
	var p Pool
	Any(p.Begin(0, wea.Span{}, wea.Span{}), "one", true)
	if s := p.Begin(1, wea.Span{}, wea.Span{}); !Any(s, "one", false) || Any(s, "other", false) || Any(s.In("again"), "one", false) {
		t.Error("a fact was lost, or reached another step")
	}
}

func TestWithNoSliceItsOwnFactsAreAll(t *testing.T) {
	var s *Slice
	if got := Names(s.In("any"), "nodes", []string{"b", "a", "b"}); !slices.Equal(got, []string{"b", "a"}) || !s.Owns(time.Time{}) {
		t.Errorf("got %v", got)
	}
}
