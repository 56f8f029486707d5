// Package county knows the counties and states of the United States by their five FIPS digits: what they are called,
// their outlines, and which of them a position lies in. A state's code ends in 000, as in SAME.
package county

import (
	_ "embed"
	"fmt"
	"slices"
	"strings"
	"sync"

	"auditor/model/wea"
)

//go:embed names.tsv
var namesFile string

// listing is every place in order of its code, with its name as the Census Bureau's short form.
type listing struct{ codes, names []string }

var listed = sync.OnceValue(func() (l listing) {
	for line := range strings.Lines(namesFile) {
		code, name, _ := strings.Cut(strings.TrimSpace(line), "\t")
		l.codes, l.names = append(l.codes, code), append(l.names, name)
	}
	return l
})

var postalCodes = map[string]string{
	"01": "AL", "02": "AK", "04": "AZ", "05": "AR", "06": "CA", "08": "CO", "09": "CT", "10": "DE", "11": "DC", "12": "FL",
	"13": "GA", "15": "HI", "16": "ID", "17": "IL", "18": "IN", "19": "IA", "20": "KS", "21": "KY", "22": "LA", "23": "ME",
	"24": "MD", "25": "MA", "26": "MI", "27": "MN", "28": "MS", "29": "MO", "30": "MT", "31": "NE", "32": "NV", "33": "NH",
	"34": "NJ", "35": "NM", "36": "NY", "37": "NC", "38": "ND", "39": "OH", "40": "OK", "41": "OR", "42": "PA", "44": "RI",
	"45": "SC", "46": "SD", "47": "TN", "48": "TX", "49": "UT", "50": "VT", "51": "VA", "53": "WA", "54": "WV", "55": "WI",
	"56": "WY", "60": "AS", "66": "GU", "69": "MP", "72": "PR", "78": "VI",
}

// marine are the numbers that SAME gives to seas and lakes in place of a state's.
var marine = strings.Fields("57 58 59 61 65 73 75 77 91 92 93 94 96 97 98")

// State is the postal code of the state or territory that a code lies in, or empty.
func State(code string) string {
	if len(code) != 5 {
		return ""
	}
	return postalCodes[code[:2]]
}

// States lists the postal codes of the states that some codes lie in, sorted and each once.
func States(codes []string) (states []string) {
	for _, code := range codes {
		if state := State(code); state != "" && !slices.Contains(states, state) {
			states = append(states, state)
		}
	}
	slices.Sort(states)
	return states
}

// OfState is the code that stands for the whole of a state, or empty if there is no such postal code.
func OfState(postal string) string {
	for digits, name := range postalCodes {
		if name == postal {
			return digits + "000"
		}
	}
	return ""
}

// IsState reports whether a code stands for the whole of a state.
func IsState(code string) bool { return State(code) != "" && code[2:] == "000" }

// Short is a place's name alone, as on a map: "Kerr", "Texas". It is empty for an unknown code.
func Short(code string) string {
	l := listed()
	if i, ok := slices.BinarySearch(l.codes, code); ok {
		return l.names[i]
	}
	return ""
}

// Local is a place's name within its state: "Kerr County", "Orleans Parish". It is empty for an unknown code.
func Local(code string) string {
	name := Short(code)
	switch {
	case code == wea.Nationwide:
		return "the whole country"
	case len(code) == 5 && slices.Contains(marine, code[:2]):
		return "a marine zone"
	case name == "" || IsState(code):
		return name
	}
	return strings.TrimSpace(name + " " + kind(code))
}

// Name is a place's name in full: "Kerr County, TX", "Texas". It is empty for an unknown code.
func Name(code string) string {
	if Short(code) == "" || IsState(code) {
		return Local(code)
	}
	return Local(code) + ", " + State(code)
}

// Label is a code with its name beside it, where it has one: "48265 (Kerr County, TX)".
func Label(code string) string {
	if name := Name(code); name != "" {
		return fmt.Sprintf("%s (%s)", code, name)
	}
	return code
}

// Labels is Label for each code.
func Labels(codes []string) []string {
	labels := make([]string, len(codes))
	for i, code := range codes {
		labels[i] = Label(code)
	}
	return labels
}

var censusAreas = strings.Fields("02016 02050 02063 02066 02070 02105 02158 02180 02198 02240 02261 02290")

// kind is what the state calls the county, where people say it.
func kind(code string) string {
	switch state := State(code); {
	case slices.Contains(censusAreas, code):
		return "Census Area"
	case slices.Contains([]string{"02020", "02110", "02220", "02230", "02275", "02282", "32510"}, code):
		return "" // a city and its borough or county are one
	case state == "AK":
		return "Borough"
	case state == "LA":
		return "Parish"
	case state == "CT" && isLater(code):
		return "Planning Region"
	case slices.Contains([]string{"MD", "MO", "VA"}, state) && code[2:] >= "510":
		return "city"
	case state == "AS":
		return "District"
	case slices.Contains([]string{"DC", "GU", "MP", "PR", "VI"}, state):
		return ""
	}
	return "County"
}

// isLater knows the places that have taken over the ground of others since 2017, and isReplaced those others.
// Alerts use both.
func isLater(code string) bool {
	return code == "02063" || code == "02066" || State(code) == "CT" && code >= "09110"
}

func isReplaced(code string) bool { return code == "02261" || State(code) == "CT" && !isLater(code) }
