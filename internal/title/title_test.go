package title

import (
	"testing"

	"auditor/model/wea"
)

func TestString(t *testing.T) {
	seward := []string{"20175"}
	for want, a := range map[string]Alert{
		"Tornado Warning, Seward County":                    {Event: "Tornado Warning", EventCode: "FFW", Counties: seward},
		"Flash Flood Warning, Bandera and Kerr Counties":    {EventCode: "FFW", Text: "Water", Counties: []string{"48019", "48265"}},
		"Dust Storm Warning, Seward County and 2 more":      {Text: "Weather Service: A DUST STORM WARNING is in effect.", Counties: []string{"20175", "20189", "40139"}},
		"Grass Fire, Orleans Parish and Texas":              {Text: "GRASS FIRE moving east.", Counties: []string{"22071", "48000"}},
		"Ammonia Leak":                                      {Text: "AMMONIA LEAK: stay indoors until 5:30."},
		"Aviso de Tornado":                                  {Text: "SNM:AVISO DE TORNADO hasta las 4:30 PM."},
		"Boil tap water before drinking, North side":        {Text: "City of Liberal: Boil tap water before drinking. More soon.", Area: "North side"},
		"Stay indoors until 5:30 and keep all of...":        {Text: "Stay indoors until 5:30 and keep all of the windows shut"},
		"State/Local test, Seward County":                   {Event: "Tornado Warning", Class: wea.IDStateLocalTest + 1, Counties: seward},
		"National Alert, nationwide":                        {Class: wea.IDNational, Counties: []string{wea.Nationwide}},
		"Extreme alert, a place with a code that is absent": {Class: wea.IDImminentThreat, Counties: []string{"20999"}, Area: "a place with a code that is absent"},
		"Alert": {},
	} {
		if got := a.String(); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}
