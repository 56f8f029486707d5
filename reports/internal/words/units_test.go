package words

import (
	"slices"
	"strings"
	"testing"
)

func TestAFigureStaysWithItsUnit(t *testing.T) {
	const text = "took 7.2 s  at 22:04 UTC, in frame 12 of 3 sites "
	if got := strings.Join(slices.Collect(Split(text)), "|"); got != "took|7.2 s||at|22:04 UTC,|in|frame 12|of|3|sites|" {
		t.Error(got)
	}
	if got := strings.ReplaceAll(Bound(text), "\u00a0", "~"); got != "took 7.2~s  at 22:04~UTC, in frame~12 of 3 sites " {
		t.Error(got)
	}
}
