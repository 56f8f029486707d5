package scenario

import (
	"math/rand/v2"
	"slices"
	"time"

	"auditor/model/wea"
	"auditor/samples/simulator/internal/sim"
)

const day = 24 * time.Hour

func workload(seed uint64, plan sim.Plan, length time.Duration) (*sim.Scenario, *rand.Rand) {
	random, start := rand.New(rand.NewPCG(seed, 0)), time.Date(2025, time.April, 7, 0, 0, 0, 0, time.UTC)
	return &sim.Scenario{
		Seed: seed, Start: start, End: start.Add(length), Network: plan.Build(random),
		LinkTests: 2 * time.Minute, // from each of two federal gateways in turn, so one a minute
		Carrier:   sim.Carrier{Radix: 10, Period: time.Minute, Coordinates: true},
	}, random
}

// storms adds so many bilingual alerts and updates, which have all ended some minutes before to.
func storms(s *sim.Scenario, random *rand.Rand, from, to time.Time, alerts int, metres float64) {
	const lasts = 25 * time.Minute
	slot := to.Add(-2*lasts).Sub(from) / time.Duration(alerts)
	for i := 0; i < alerts; i++ {
		at := from.Add(2*time.Minute + slot*time.Duration(i) + time.Duration(random.Int64N(int64(slot)))).Truncate(time.Microsecond)
		h, area := pick(random, threats...), shaped(s.Network, polygon(random, pick(random, s.Network.Stations...).At, metres))
		m := h.alert(at, lasts, area)
		s.Messages = append(s.Messages, m)
		if i+1 < alerts && random.IntN(4) == 0 {
			i++
			m = h.update(m, at.Add(9*time.Minute), lasts, area)
			s.Messages = append(s.Messages, m)
		}
		if random.IntN(2) == 0 {
			s.Messages = append(s.Messages, cancel(m, m.At.Add(11*time.Minute)))
		}
	}
	slices.SortStableFunc(s.Messages, func(a, b *sim.Message) int { return a.At.Compare(b.At) })
}

// BusyLink is a million ordinary S1AP packets on 2,000 associations with 20 alerts among them, in two hours. A larger
// scale runs that many times as long.
func BusyLink(scale int) *sim.Scenario {
	s, random := workload(21, kansas(50, 40, 4, 3), time.Duration(scale)*2*time.Hour)
	s.Background = scale * 1_000_000
	storms(s, random, s.Start, s.End, scale*20, 4_000)
	return s
}

// StormSeason is 2,000 alerts in a week, for so many weeks.
func StormSeason(weeks int) *sim.Scenario {
	s, random := workload(22, kansas(12, 8, 2, 3), time.Duration(weeks)*7*day)
	storms(s, random, s.Start, s.End, weeks*2000, 26_800)
	return s
}

// Month is a national carrier's: 2,000 alerts in 30 days, to hundreds of base stations each, in about 8 million messages.
func Month() *sim.Scenario {
	s, random := workload(25, kansas(86, 62, 16, 1), 30*day)
	storms(s, random, s.Start, s.End, 2000, 26_800)
	return s
}

// NationalAlert goes in two languages to 100,000 base stations with three cells each.
func NationalAlert() *sim.Scenario {
	s, _ := workload(23, sim.Plan{
		SouthWest: wea.Point{Lat: 30, Lon: -120}, NorthEast: wea.Point{Lat: 47, Lon: -78},
		Columns: 400, Rows: 250, MMEs: 40, Sectors: 3,
	}, 10*time.Minute)
	s.Inventory = true
	s.Messages = []*sim.Message{national.alert(s.Start.Add(150*time.Second), 30*time.Minute, wholeCountry)}
	return s
}

// Year is 20,000 alerts in 365 days and then one more day like them, with a folder for each day.
func Year() *sim.Scenario {
	const days, alerts = 365, 20_000
	s, random := workload(24, kansas(12, 8, 2, 3), (days+1)*day)
	s.Files.Daily = true
	for n := range days + 1 {
		from := s.Start.Add(time.Duration(n) * day)
		storms(s, random, from, from.Add(day), (n+1)*alerts/days-n*alerts/days, 26_800)
	}
	return s
}
