package model

import "testing"

func TestCompareText(t *testing.T) {
	for _, c := range []struct {
		want, sent string
		match      TextMatch
	}{
		{"área", "área", TextMatch{Same: true}},
		{"área", "area", TextMatch{Same: true}},
		{"área", "rea", TextMatch{Same: true}},
		{"a – b…", "a b...", TextMatch{Same: true}},
		{"¿año?", "ano?", TextMatch{Same: true, LostAccent: true}},
		{"año", "ao", TextMatch{Parts: 1, PartsSent: 1}},
		{"Go now.", "Go now. -Carrier", TextMatch{Same: true, Added: "-Carrier"}},
		{"Go now.", "Go no", TextMatch{Parts: 5, PartsSent: 5}},
		{"Go now.", "go now.", TextMatch{}},
	} {
		if got := CompareText(c.want, c.sent); got != c.match {
			t.Errorf("%q sent as %q: %+v", c.want, c.sent, got)
		}
	}
}

func TestAPieceOfTheLongTextIsNotTheShortOne(t *testing.T) {
	texts := Texts{Short: "Go now.", Long: "Go now. Use the north road."}
	for sent, want := range map[string]bool{"Go now.": true, "Go now. -Carrier": true, "Go now. Use the no": false, "Go now. the north road.": false, texts.Long: false} {
		if got := texts.Compare(Short, sent).Same; got != want {
			t.Errorf("%q is the short text: %v", sent, got)
		}
	}
}
