package wea

import "testing"

func TestAStationOwnsTheCellsThatStartWithIt(t *testing.T) {
	ours, _ := ParsePLMN("311-435")
	theirs, _ := ParsePLMN("310-260")
	for name, first := range map[string]Cell{
		"311-435 eNB 5000":       {ours, LTE, 0, 5000 << 8},
		"311-435 eNB 5000/18":    {ours, LTE, 0, 5000 << 10},
		"311-435 ng-eNB 5000/21": {ours, LTE, 0, 5000 << 7},
		"311-435 eNB 5000/28":    {ours, LTE, 0, 5000},
		"311-435 gNB 7000":       {ours, NR, 0, 7000 << 12},
		"311-435 gNB 7000/22":    {ours, NR, 0, 7000 << 14},
		"311-435 gNB 7000/32":    {ours, NR, 0, 7000 << 4},
	} {
		s, ok := ParseBaseStation(name)
		if !ok || s.String() != name || !s.Owns(first) {
			t.Errorf("%s is read as %v, %t", name, s, ok)
		}
		before, foreign, otherRadio := first, first, first
		before.ID, foreign.PLMN, otherRadio.Radio = first.ID-1, theirs, LTE+NR-first.Radio
		if s.Owns(before) || s.Owns(foreign) || s.Owns(otherRadio) {
			t.Errorf("%s owns another's cell", name)
		}
	}
	for _, name := range []string{"", "mme1", "311-435 BSC 1", "311-435 eNB x", "311-435 eNB 1/x"} {
		if s, ok := ParseBaseStation(name); ok {
			t.Errorf("%q is read as %v", name, s)
		}
	}
}
