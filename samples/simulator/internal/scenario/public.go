package scenario

import (
	"strings"
	"time"

	"auditor/model/wea"
	"auditor/samples/simulator/internal/sim"
)

// events are CAP's names for the incident's hazards, by the first word of their texts.
var events = map[string]string{
	"TORNADO": "Tornado Warning", "FLASH": "Flash Flood Warning", "SEVERE": "Severe Thunderstorm Warning",
	"AMMONIA": "Hazardous Materials Warning",
}

// incidentRecord is the public record of the incident. It has a tornado warning that never reached the carrier, and a
// flood warning for a state that the carrier does not serve.
func incidentRecord(s *sim.Scenario, file string) *sim.PublicRecord {
	at := clock(s)
	lost := tornado.alert(at(22, 34, 15), 30*time.Minute, shaped(s.Network, circle(wea.Point{Lat: 37.25, Lon: -99.82}, 12_000)))
	elsewhere := flood.alert(at(22, 15, 40), 3*time.Hour, counties(sim.County{Name: "Lincoln", FIPS: "31111"}))
	return &sim.PublicRecord{File: file, Lost: []*sim.Message{lost, elsewhere}, Event: func(m *sim.Message) string {
		return events[strings.Fields(m.English.Short)[0]]
	}}
}
