package compare

import "testing"

func TestText(t *testing.T) {
	for _, c := range []struct {
		want, sent string
		match      TextMatch
	}{
		{"área", "área", TextMatch{Same: true}},
		{"área", "area", TextMatch{Same: true}},
		{"área", "rea", TextMatch{Same: true}},
		{"a – b…", "a b...", TextMatch{Same: true}},
		{"¿año?", "ano?", TextMatch{Same: true, LostAccent: true}},
		{"an\u0303o", "año", TextMatch{Same: true}},
		{"40°F", "40 degrees F", TextMatch{Same: true}},
		{"área sur", "el norte y el rea sur", TextMatch{Parts: 1}},
		{"año", "ao", TextMatch{Parts: 1, PartsSent: 1}},
		{"Go now.", "Go now. -Carrier", TextMatch{Same: true, Added: "-Carrier"}},
		{"Go now.", "Go no", TextMatch{Parts: 5, PartsSent: 5}},
		{"Go now.", "go now.", TextMatch{}},
	} {
		if got := Text(c.want, c.sent); got != c.match {
			t.Errorf("%q sent as %q: %+v", c.want, c.sent, got)
		}
	}
}
