package county

import (
	"slices"
	"testing"

	"auditor/model/wea"
)

func TestNames(t *testing.T) {
	for code, want := range map[string]string{
		"48265": "Kerr County, TX", "22071": "Orleans Parish, LA", "02090": "Fairbanks North Star Borough, AK",
		"02063": "Chugach Census Area, AK", "02020": "Anchorage, AK", "51760": "Richmond city, VA", "51159": "Richmond County, VA",
		"32510": "Carson City, NV", "72127": "San Juan, PR", "09003": "Hartford County, CT", "09110": "Capitol Planning Region, CT",
		"15000": "Hawaii", "00000": "the whole country", "57530": "a marine zone", "48999": "", "4": "",
	} {
		if got := Name(code); got != want {
			t.Errorf("Name(%q) = %q, want %q", code, got, want)
		}
	}
	if got := Labels([]string{"48265", "48999"}); !slices.Equal(got, []string{"48265 (Kerr County, TX)", "48999"}) {
		t.Errorf("Labels = %q", got)
	}
}

func TestEveryPlaceHasAStateAndAnOutline(t *testing.T) {
	states, counties := 0, 0
	for p := range All() {
		if State(p.Code) == "" || Short(p.Code) == "" || len(p.Outline) == 0 {
			t.Errorf("%s is incomplete", p.Code)
		}
		if !IsState(p.Code) {
			counties++
		} else if states++; OfState(State(p.Code)) != p.Code {
			t.Errorf("%s is not found by its postal code", p.Code)
		}
	}
	if states != 56 || counties != 3231 {
		t.Errorf("%d states and %d counties", states, counties)
	}
}

func TestAt(t *testing.T) {
	for _, c := range []struct {
		place    string
		lat, lon float64
		code     string
		others   []string
	}{
		{"Kerrville", 30.047, -99.140, "48265", nil},
		{"Liberal, by the Oklahoma line", 37.02, -100.92, "20175", []string{"40007", "40139"}},
		{"Hilo's breakwater", 19.74, -155.07, "15001", nil},
		{"Attu, past the antimeridian", 52.9, 172.9, "02016", nil},
		{"Hartford", 41.76, -72.68, "09003", []string{"09110"}},
		{"Paris", 48.85, 2.35, "", nil},
	} {
		if code, others := At(wea.Point{Lat: c.lat, Lon: c.lon}); code != c.code || !slices.Equal(others, c.others) {
			t.Errorf("%s is in %q, or %q; want %q, or %q", c.place, code, others, c.code, c.others)
		}
	}
}

func TestSurelyCovers(t *testing.T) {
	for _, c := range []struct {
		area, candidates []string
		want             bool
	}{
		{[]string{"48265"}, []string{"48265"}, true},
		{[]string{"48265"}, []string{"48265", "48019"}, false},
		{[]string{"48019", "48265"}, []string{"48265", "48019"}, true},
		{[]string{"48000"}, []string{"48265", "48019"}, true},
		{[]string{"09003"}, []string{"09003", "09110"}, true},
		{[]string{"09110"}, []string{"09003", "09110"}, true},
		{[]string{"48265"}, []string{"09003"}, false},
		{[]string{"00000"}, nil, false},
	} {
		if got := SurelyCovers(c.area, c.candidates); got != c.want {
			t.Errorf("SurelyCovers(%q, %q) = %v", c.area, c.candidates, got)
		}
	}
}
