package scenario

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	"auditor/model/wea"
	"auditor/samples/simulator/internal/sim"
)

// Samples are the scenarios that the project ships, by the name of their folder. They share one network.
func Samples() map[string]*sim.Scenario {
	network := kansas(6, 4, 2, 2, wea.GSM).Build(rand.New(rand.NewPCG(1, 0)))
	return map[string]*sim.Scenario{"quiet-day": quietDay(network), "incident": incident(network)}
}

// WriteSamples writes their evidence, the inventory and a policy into a folder.
func WriteSamples(folder string) error {
	for name, s := range Samples() {
		if name == "incident" {
			s.Public = incidentRecord(s, filepath.Join(folder, "public", name+".xml"))
		}
		if _, err := s.Run(filepath.Join(folder, "evidence", name)); err != nil {
			return err
		}
	}
	return WriteSettings(Samples()["incident"], folder)
}

// WriteSettings writes policy.toml and, if the scenario has an inventory, cells.csv.
func WriteSettings(s *sim.Scenario, folder string) error {
	if s.Inventory {
		if err := os.WriteFile(filepath.Join(folder, "cells.csv"), s.Network.Inventory(), 0o644); err != nil {
			return err
		}
	}
	var senders []string
	for _, uri := range s.Gateways() {
		senders = append(senders, strconv.Quote(uri))
	}
	return os.WriteFile(filepath.Join(folder, "policy.toml"), fmt.Appendf(nil, policy, strings.Join(senders, ", ")), 0o644)
}

const policy = `# The simulated carrier's policy. Every key is optional.

[spanish]
# Fetch the Spanish text that a CMAC 1.0 note points to.
retrieve = true

[cbem]
# The only senders from which the CBC may accept an alert.
authorized_senders = [%s]
`

func sample(seed uint64, network *sim.Network, start time.Time, length, linkTests time.Duration) *sim.Scenario {
	return &sim.Scenario{
		Seed: seed, Start: start, End: start.Add(length), Network: network, Inventory: true, LinkTests: linkTests,
		Carrier: sim.Carrier{Radix: 10, Period: time.Minute, Coordinates: true, UpdateNumbers: true},
	}
}

// clock turns a time of day in UTC into one on the scenario's date.
func clock(s *sim.Scenario) func(hour, minute, second int) time.Time {
	return func(hour, minute, second int) time.Time {
		day := s.Start.Truncate(24 * time.Hour)
		return day.Add(time.Duration((hour*60+minute)*60+second)*time.Second + time.Duration(second*37%1000)*time.Millisecond)
	}
}

// quietDay is a morning on which all goes as it should.
func quietDay(n *sim.Network) *sim.Scenario {
	s := sample(11, n, time.Date(2026, time.April, 15, 14, 0, 0, 0, time.UTC), 4*time.Hour, 8*time.Minute)
	random, at := rand.New(rand.NewPCG(s.Seed, 0)), clock(s)

	test := monthlyTest.alert(at(14, 20, 5), 40*time.Minute, sim.Area{})
	test.Spanish, test.Deferred = sim.Text{}, 10*time.Minute
	water := boilWater.alert(at(15, 2, 41), 2*time.Hour, shaped(n, circle(wea.Point{Lat: 37.33, Lon: -100.23}, 9_000)))
	water.Resent = true
	front := shaped(n, polygon(random, wea.Point{Lat: 37.57, Lon: -100.85}, 16_000))
	storm := dust.alert(at(16, 11, 18), 45*time.Minute, front)
	moved := dust.update(storm, at(16, 34, 52), time.Hour, shaped(n, polygon(random, wea.Point{Lat: 37.62, Lon: -100.52}, 17_000)))

	s.Messages = []*sim.Message{test, water, storm, moved, cancel(moved, at(17, 9, 27))}
	s.Ceases = []sim.Cease{{At: at(15, 30, 0), Until: at(15, 32, 10)}}
	s.Restarts = []sim.Restart{{At: at(16, 20, 33), Station: n.Within(front, wea.LTE)}}
	return s
}

// incident is an evening of storms in which five things go wrong.
func incident(n *sim.Network) *sim.Scenario {
	s := sample(12, n, time.Date(2026, time.May, 19, 22, 0, 0, 0, time.UTC), 55*time.Minute, 2*time.Minute)
	random, at := rand.New(rand.NewPCG(s.Seed, 0)), clock(s)
	around := func(lat, lon, metres float64) sim.Area {
		return shaped(n, polygon(random, wea.Point{Lat: lat, Lon: lon}, metres))
	}
	spoil := func(m *sim.Message, f sim.Fault, language wea.Language) *sim.Message {
		m.Fault, m.FaultLanguage = f, language
		return m
	}

	storm := spoil(hail.alert(at(22, 4, 12), 30*time.Minute, around(37.22, -100.85, 19_000)), sim.SlowCBC, "")
	twister := spoil(tornado.alert(at(22, 11, 47), 25*time.Minute, around(37.33, -100.48, 15_000)), sim.StationRefuses, wea.English)
	onward := spoil(tornado.update(twister, at(22, 19, 3), 25*time.Minute, around(37.45, -100.35, 19_000)), sim.SerialReused, wea.Spanish)
	water := spoil(flood.alert(at(22, 26, 38), 3*time.Hour, around(37.66, -99.98, 17_000)), sim.NotForwarded, wea.Spanish)
	plant := shaped(n, circle(wea.Point{Lat: 37.11, Lon: -100.97}, 8_000))
	leak := spoil(ammonia.alert(at(22, 37, 21), time.Hour, plant), sim.StopMissing, wea.English)

	s.Messages = []*sim.Message{storm, twister, onward, water, cancel(onward, at(22, 31, 9)), leak, cancel(leak, at(22, 44, 56))}
	s.DriveTest = []*sim.Station{n.Within(plant, wea.LTE), n.Within(plant, wea.GSM)}
	return s
}
