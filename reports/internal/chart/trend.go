package chart

import (
	"fmt"
	"math"
	"time"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"auditor/internal/fate"
	"auditor/internal/say"
	"auditor/model"
	"auditor/model/wea"
	"auditor/store"
)

// period is a UTC day or month. Its Spanish broadcasts are those that were owed.
type period struct {
	label                                        string
	alerts, withSpanish                          int
	delivered, notBroadcast, unconfirmed, unseen int
}

const (
	// mostDays is the longest span that is shown day by day.
	mostDays = 62
	// mostCaptions is the most rates that have room for their counts.
	mostCaptions = 8
)

func periodsOf(alerts []model.Alert) (periods []period, unit string) {
	var span wea.Span
	for i := range alerts {
		span = span.Including(alerts[i].Received)
	}
	first := span.From.UTC().Truncate(day)
	unit = "day"
	index := func(t time.Time) int { return int(t.Sub(first) / day) }
	label := func(i int) string { return first.AddDate(0, 0, i).Format("2 Jan 2006") }
	if index(span.To) >= mostDays {
		unit = "month"
		index = func(t time.Time) int { return 12*(t.UTC().Year()-first.Year()) + int(t.UTC().Month()-first.Month()) }
		label = func(i int) string { return first.AddDate(0, i, 1-first.Day()).Format("Jan 2006") }
	}
	for i := range index(span.To) + 1 {
		periods = append(periods, period{label: label(i)})
	}
	for i := range alerts {
		periods[max(index(alerts[i].Received), 0)].add(&alerts[i])
	}
	return periods, unit
}

func (p *period) add(a *model.Alert) {
	p.alerts++
	for _, b := range a.Broadcasts {
		if b.Language != wea.Spanish || !b.Owed || fate.Of(&b) == fate.NotRequired {
			continue
		}
		switch p.withSpanish++; fate.Of(&b) {
		case fate.Broadcast:
			p.delivered++
		case fate.NotBroadcast:
			p.notBroadcast++
		case fate.Unconfirmed:
			p.unconfirmed++
		default:
			p.unseen++
		}
	}
}

// Trend shows the Spanish delivery rate and the number of alerts, by UTC day or month.
func Trend(a *store.Audit) *Figure {
	f := &Figure{Title: "Spanish delivery and alert volume"}
	if len(a.Alerts) == 0 {
		return f.empty("The evidence holds no alert for this time.")
	}
	periods, unit := periodsOf(a.Alerts)
	var all period
	for i := range a.Alerts {
		all.add(&a.Alerts[i])
	}
	f.Title += " by " + unit
	f.Summary = fmt.Sprintf("%s, %s with Spanish owed: %s broadcast in Spanish, %s not, %s unconfirmed, and %s not observed.", say.Count(all.alerts, "alert"),
		say.Grouped(all.withSpanish), were(all.delivered), were(all.notBroadcast), were(all.unconfirmed), were(all.unseen))
	f.note = "The rate leaves out what was not observed, and counts what is unconfirmed as not delivered. A " + unit + " with no point had no Spanish broadcast to judge."
	rate, rest := mark{shape: square, colour: orange, dashes: []vg.Length{}}, mark{shape: block, colour: blue}
	f.legend = []key{{"Spanish delivery rate", rate}, {"Alerts with Spanish owed", mark{shape: block, colour: orange}}, {"Other alerts", rest}}

	room := max(0, 5-float64(len(periods))) / 2
	x, most := axis{min: -0.6 - room, max: float64(len(periods)) - 0.4 + room}, 0
	for i, p := range periods {
		if most = max(most, p.alerts); i%int(math.Ceil(float64(len(periods))/9)) == 0 {
			x.ticks = append(x.ticks, plot.Tick{Value: float64(i), Label: p.label})
		}
	}
	return f.finish(320, func(c draw.Canvas) {
		panel(draw.Crop(c, 0, 0, 176, 0), x, percentAxis("Spanish delivered (%)"), func(in frame) { drawRate(in, periods, rate) })
		dated := x
		dated.label = "Received, by UTC " + unit
		panel(draw.Crop(c, 0, 0, 0, -156), dated, linearAxis("Alerts (count)", 0, float64(most), 1), func(in frame) {
			var spanish, others vg.Path
			for i, p := range periods {
				if left, right := float64(i)-0.38, float64(i)+0.38; p.alerts > 0 {
					spanish = append(spanish, rectangle(in.at(left, 0), in.at(right, float64(p.withSpanish)))...)
					others = append(others, rectangle(in.at(left, float64(p.withSpanish)), in.at(right, float64(p.alerts)))...)
				}
			}
			rate.paint(in.Canvas, spanish)
			rest.paint(in.Canvas, others)
		})
	})
}

// drawRate breaks the line where there was nothing to judge.
func drawRate(in frame, periods []period, m mark) {
	var points, run []vg.Point
	for i, p := range periods {
		if judged := p.delivered + p.notBroadcast + p.unconfirmed; judged > 0 {
			at := in.at(float64(i), 100*float64(p.delivered)/float64(judged))
			if points, run = append(points, at), append(run, at); len(periods) <= mostCaptions {
				beside := vg.Point{Y: -11}
				if 2*p.delivered < judged {
					beside.Y = 11
				}
				write(in.Canvas, centred(style(9, ink)), at.Add(beside), say.Grouped(p.delivered)+" of "+say.Grouped(judged))
			}
		} else {
			m.line(in.Canvas, 1.5, run...)
			run = nil
		}
	}
	m.line(in.Canvas, 1.5, run...)
	m.points(in.Canvas, 3.2, points...)
}
