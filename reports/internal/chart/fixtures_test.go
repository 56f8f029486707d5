package chart

import (
	"fmt"
	"math"
	"math/rand/v2"
	"time"

	"auditor/model"
	"auditor/model/wea"
	"auditor/rules"
	"auditor/store"
)

var noon = time.Date(2026, 3, 7, 12, 0, 0, 0, time.UTC)

// auditOf makes n bilingual alerts some time apart. Every seventh has no Spanish broadcast, and every eleventh is not observed.
func auditOf(n int, apart time.Duration) *store.Audit {
	random := rand.New(rand.NewPCG(1, 2))
	delay := func() *time.Duration { return new(time.Duration(math.Exp(random.NormFloat64()) * 4e8)) }
	a := &store.Audit{Policy: wea.DefaultPolicy(), Extent: wea.Span{From: noon, To: noon.Add(time.Duration(n)*apart + time.Hour)}}
	for i := 1; i <= n; i++ {
		at := noon.Add(time.Duration(i-1) * apart)
		alert := model.Alert{ID: fmt.Sprint("id-", i), Number: fmt.Sprintf("%08x", i), Type: wea.TypeAlert, Received: at, Expires: at.Add(time.Hour)}
		for _, language := range languages {
			b := model.Broadcast{Language: language, Owed: true}
			switch {
			case i%7 == 0 && language == wea.Spanish:
				b.State = model.NotBroadcast
				a.Findings = append(a.Findings, rules.Finding{Rule: "alert-not-forwarded", Severity: wea.SeverityError, AlertID: alert.ID, Language: language, Time: at})
			case i%11 == 0:
				b.State = model.NotObserved
			default:
				b.State, b.Written, b.OffAir = model.Expired, at.Add(time.Second), at.Add(time.Duration(10+random.IntN(50))*time.Minute)
				b.Latency = model.Latency{Total: delay(), Gateway: delay(), CBC: delay()}
			}
			alert.Broadcasts = append(alert.Broadcasts, b)
		}
		a.Alerts = append(a.Alerts, alert)
	}
	return a
}

// storyOf scatters n cells in English up to some degrees from a point, within a diamond-shaped area's bounds.
func storyOf(n int, centre wea.Point, degrees float64) model.Story {
	random := rand.New(rand.NewPCG(3, 4))
	at := func(north, east float64) wea.Point {
		return wea.Point{Lat: centre.Lat + north*degrees/2, Lon: math.Remainder(centre.Lon+east*degrees, 360)}
	}
	s := model.Story{
		Alert:  model.Alert{ID: "id-1", Number: "00000001", Type: wea.TypeAlert, Received: noon, Area: "Añasco"},
		Shapes: []wea.Shape{{Points: []wea.Point{at(1, 0), at(0, 1), at(-1, 0), at(0, -1), at(1, 0)}}},
	}
	for i := 1; i <= n; i++ {
		cell := model.CellOutcome{Site: &wea.Site{At: at(2*random.Float64()-1, 2*random.Float64()-1)}, Language: wea.English, InArea: true}
		switch {
		case i%997 == 10:
			cell.State = model.CellFailed
		case i%20 == 0:
			cell.State = model.CellTargeted
		default:
			cell.State, cell.Confirmed = model.CellConfirmed, noon.Add(time.Duration((1+random.ExpFloat64())*1e9))
		}
		s.Cells = append(s.Cells, cell)
	}
	return s
}

func resultOf(names []string, rows ...[]store.Value) *store.Result {
	result := &store.Result{Rows: rows}
	for _, name := range names {
		result.Columns = append(result.Columns, store.Column{Name: name})
	}
	return result
}

func queryFigure(names []string, n int, row func(i int) []store.Value) *Figure {
	result := resultOf(names)
	for i := range n {
		result.Rows = append(result.Rows, row(i))
	}
	f, err := Query("", result)
	if err != nil {
		panic(err)
	}
	return f
}

// gallery has every kind of figure, for no data, one point, a few, and as many as a year or a nation gives.
func gallery() map[string]*Figure {
	figures := map[string]*Figure{}
	for name, size := range map[string]struct {
		alerts, cells int
		apart         time.Duration
	}{"none": {}, "one": {1, 1, time.Hour}, "few": {12, 60, 20 * time.Minute}, "many": {20_000, 300_000, 26 * time.Minute}} {
		a, s := auditOf(size.alerts, size.apart), storyOf(size.cells, wea.Point{Lat: 52, Lon: 179.5}, 2)
		figures["latency-"+name], figures["timeline-"+name] = Latency(a), Timeline(a)
		figures["findings-"+name], figures["trend-"+name] = Findings(a), Trend(a)
		figures["reach-"+name], figures["map-"+name] = Reach([]model.Story{s}), Map(s, wea.English)

		codes := everyPlace(false)
		for i := range a.Alerts {
			a.Alerts[i].Counties = []string{codes[(i*i+900)%len(codes)], codes[(i+900)%len(codes)]}
		}
		figures["counties-"+name] = Counties(a)

		n := size.alerts
		figures["line-"+name] = queryFigure([]string{"day", "language", "latency_ms"}, n, func(i int) []store.Value {
			return []store.Value{noon.Add(time.Duration(i/2) * time.Hour), string(languages[i%2]), 900 + 500*math.Sin(float64(i*i))}
		})
		figures["bars-"+name] = queryFigure([]string{"node", "writes", "change"}, n, func(i int) []store.Value {
			return []store.Value{fmt.Sprint("mme-", i), int64(40 - i%40), int64(3 - i%7)}
		})
		figures["scatter-"+name] = queryFigure([]string{"lon", "lat"}, n, func(i int) []store.Value {
			return []store.Value{-97 + math.Sin(float64(i*i)), 30 + math.Cos(float64(i*7))}
		})
		figures["histogram-"+name] = queryFigure([]string{"took"}, n, func(i int) []store.Value {
			return []store.Value{time.Duration(i*i%977) * time.Millisecond}
		})
	}
	return figures
}
