// Package title calls an alert what people call it: "Tornado Warning, Seward County".
package title

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"auditor/internal/county"
	"auditor/model/wea"
)

// Alert is what is known of an alert. Any of it may be empty.
type Alert struct {
	Event     string // CAP's
	EventCode string // CMAC's, or CAP's SAME code
	Text      string // in English, if there is any
	Class     wea.MessageID
	Counties  []string
	Area      string // its description
}

// String names the event and then the place.
func (a Alert) String() string {
	if place := a.place(); place != "" {
		return a.event() + ", " + place
	}
	return a.event()
}

// classEvents come before all else, so that a test never reads as the emergency that it rehearses.
var classEvents = map[wea.MessageID]string{
	wea.IDMonthlyTest: "Monthly test", wea.IDStateLocalTest: "State/Local test", wea.IDExercise: "Exercise",
	wea.IDNational: "National Alert", wea.IDChildAbduction: "AMBER Alert",
}

func (a Alert) event() string {
	name := cmp.Or(classEvents[a.Class.In(wea.English)], a.Event, events[strings.ToUpper(a.EventCode)], firstWords(a.Text))
	if name == "" && a.Class.IsWEA() {
		return a.Class.Class() + " alert"
	}
	return cmp.Or(name, "Alert")
}

func (a Alert) place() string {
	var names []string
	for _, code := range a.Counties {
		if name := county.Local(code); name != "" {
			names = append(names, name)
		}
	}
	const kind = " County"
	allCounties := !slices.ContainsFunc(names, func(name string) bool { return !strings.HasSuffix(name, kind) })
	switch n := len(a.Counties); {
	case slices.Contains(a.Counties, wea.Nationwide):
		return "nationwide"
	case len(names) == 0:
		return shorten(a.Area, 60)
	case n == 1:
		return names[0]
	case n == 2 && len(names) == 2 && allCounties:
		return strings.TrimSuffix(names[0], kind) + " and " + strings.TrimSuffix(names[1], kind) + " Counties"
	case n == 2 && len(names) == 2:
		return names[0] + " and " + names[1]
	default:
		return fmt.Sprintf("%s and %d more", names[0], n-1)
	}
}

var (
	// sender is a name before a colon, as in "NWS: ".
	sender = regexp.MustCompile(`^[^:.!]{1,45}: *`)
	// shouted is the event as originators write it, in capitals.
	shouted = regexp.MustCompile(`(?:^|[ :])((?:\p{Lu}{2,} ){1,3}(?:WARNING|WATCH|EMERGENCY|ADVISORY|ALERT|ORDER))\b`)
	leading = regexp.MustCompile(`^\p{Lu}{2,}(?: \p{Lu}{2,})+\b`)
)

func firstWords(text string) string {
	const most = 40
	if m := shouted.FindStringSubmatch(text); m != nil {
		return capitalised(m[1])
	}
	rest := text
	if name := sender.FindString(text); !strings.ContainsAny(name, "0123456789") && len(name) < len(text) && !leading.MatchString(name) {
		rest = text[len(name):]
	}
	if words := leading.FindString(rest); words != "" {
		return shorten(capitalised(words), most)
	}
	sentence, _, _ := strings.Cut(rest, ". ")
	return shorten(strings.TrimRight(sentence, ". "), most)
}

func capitalised(s string) string {
	words := strings.Fields(s)
	for i, word := range words {
		letters := []rune(strings.ToLower(word))
		if !slices.Contains([]string{"de", "del", "of"}, string(letters)) {
			letters[0] = unicode.ToUpper(letters[0])
		}
		if word != "AMBER" && word != "NWS" {
			words[i] = string(letters)
		}
	}
	return strings.Join(words, " ")
}

// shorten cuts between words.
func shorten(s string, most int) string {
	letters := []rune(s)
	if len(letters) <= most {
		return s
	}
	kept := string(letters[:most])
	if space := strings.LastIndexByte(kept, ' '); space > 0 {
		kept = kept[:space]
	}
	return strings.TrimRight(kept, ",;:") + "..."
}

// events are the codes of the Emergency Alert System (47 CFR 11.31) that are sent as WEAs.
var events = map[string]string{
	"AVW": "Avalanche Warning", "BLU": "Blue Alert", "BZW": "Blizzard Warning", "CAE": "AMBER Alert",
	"CDW": "Civil Danger Warning", "CEM": "Civil Emergency Message", "CFW": "Coastal Flood Warning",
	"DSW": "Dust Storm Warning", "EAN": "National Alert", "EQW": "Earthquake Warning", "EVI": "Evacuation Immediate",
	"EWW": "Extreme Wind Warning", "FFW": "Flash Flood Warning", "FLW": "Flood Warning", "FRW": "Fire Warning",
	"HMW": "Hazardous Materials Warning", "HUW": "Hurricane Warning", "HWW": "High Wind Warning",
	"LAE": "Local Area Emergency", "LEW": "Law Enforcement Warning", "MEP": "Missing and Endangered Persons",
	"NUW": "Nuclear Power Plant Warning", "RHW": "Radiological Hazard Warning", "RMT": "Monthly test",
	"SPW": "Shelter in Place Warning", "SQW": "Snow Squall Warning", "SSW": "Storm Surge Warning",
	"SVR": "Severe Thunderstorm Warning", "TOE": "911 Telephone Outage Emergency", "TOR": "Tornado Warning",
	"TRW": "Tropical Storm Warning", "TSW": "Tsunami Warning", "VOW": "Volcano Warning", "WSW": "Winter Storm Warning",
}
