package chart

import (
	"fmt"
	"math"
	"slices"
	"time"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"auditor/internal/fate"
	"auditor/internal/say"
	"auditor/model"
	"auditor/model/wea"
	"auditor/reports/internal/words"
	"auditor/store"
)

// stage is one step of an alert's path, with a strip for each language.
type stage struct {
	name, ends string
	budget     time.Duration
	of         func(*model.Latency) *time.Duration
	strips     []strip
}

// strip holds delays in order. Those in doubt span clocks that disagree, and are kept out of the figures.
type strip struct {
	language      wea.Language
	sure, inDoubt []time.Duration
}

func measureStages(a *store.Audit) []stage {
	b := a.Policy.Budgets
	stages := []stage{
		{name: "In all", ends: "receipt to first write", of: func(l *model.Latency) *time.Duration { return l.Total }},
		{name: "Gateway", ends: "receipt to request", budget: b.Gateway, of: func(l *model.Latency) *time.Duration { return l.Gateway }},
		{name: "CBC", ends: "request to first write", budget: b.CBC, of: func(l *model.Latency) *time.Duration { return l.CBC }},
		{name: "Spanish lag", ends: "English to Spanish write", budget: b.Spanish, of: func(l *model.Latency) *time.Duration { return l.Spanish }},
		{name: "Stop", ends: "cancel or update to last stop", budget: b.Stop, of: func(l *model.Latency) *time.Duration { return l.Stop }},
	}
	shown := languagesOf(a.Alerts)
	for i := range stages {
		for _, language := range shown {
			if s := measure(a.Alerts, language, stages[i].of); len(s.sure)+len(s.inDoubt) > 0 {
				stages[i].strips = append(stages[i].strips, s)
			}
		}
	}
	return stages
}

func measure(alerts []model.Alert, language wea.Language, of func(*model.Latency) *time.Duration) strip {
	s := strip{language: language}
	for i := range alerts {
		for n := range alerts[i].Broadcasts {
			b := &alerts[i].Broadcasts[n]
			switch d := of(new(fate.Budgeted(&alerts[i], b))); {
			case d == nil || b.Language != language || alerts[i].Type == wea.TypeRMT:
			case b.Latency.InDoubt:
				s.inDoubt = append(s.inDoubt, *d)
			default:
				s.sure = append(s.sure, *d)
			}
		}
	}
	slices.Sort(s.sure)
	slices.Sort(s.inDoubt)
	return s
}

// median is by nearest rank, as in the reports' tables.
func (s strip) median() time.Duration { return s.sure[(len(s.sure)-1)/2] }

// mostDots is the most delays that a strip shows one by one. More become a histogram.
const mostDots = 100

// Latency shows the spread of each stage's delay, by language, against the carrier's budget.
func Latency(a *store.Audit) *Figure {
	f := &Figure{Title: "Latency by stage and language", note: "Monthly tests are left out: they may be held for 24 hours."}
	stages := measureStages(a)
	var low, high, budget time.Duration
	var strips []strip
	for _, s := range stages {
		budget, strips = max(budget, s.budget), append(strips, s.strips...)
	}
	if len(strips) == 0 {
		return f.empty("No delay could be measured: the evidence shows both ends of no stage of any alert.")
	}
	for _, s := range strips {
		all := slices.Concat(s.sure, s.inDoubt)
		low, high = min(low, slices.Min(all)), max(high, slices.Max(all))
	}
	f.Summary = latencySummary(stages[0])
	f.note += " The budgets are the carrier's own; the gateway's applies to an alert's first request only. Time in which a Cease held a message is left out."
	f.legend = []key{
		{"English", languageMark(wea.English)}, {"Spanish", languageMark(wea.Spanish)},
		{"Median", mark{shape: tick, colour: ink}}, {"Budget", budgetMark},
	}
	if slices.ContainsFunc(strips, func(s strip) bool { return len(s.inDoubt) > 0 }) {
		f.legend = append(f.legend, key{"Clocks disagree: not in the median or the slowest", mark{colour: muted, hollow: true}})
	}
	if slices.ContainsFunc(strips, func(s strip) bool { return len(s.sure) > mostDots }) {
		f.note += " A band's thickness grows with the square root of the number of broadcasts."
	}
	x := delayAxis("Delay", low.Seconds(), max(high, budget).Seconds(), 1)
	most := len(slices.MaxFunc(stages, func(a, b stage) int { return len(a.strips) - len(b.strips) }).strips)
	f.keyIf(slices.ContainsFunc(strips, func(s strip) bool { return !slices.Contains(languages, s.language) }), "Another language", languageMark(""))
	return f.finish(vg.Length(len(stages)*(14+20*max(most, 2)))+axisHeight+lineHeight, func(c draw.Canvas) {
		axes(draw.Crop(c, 172, -140, 0, -lineHeight), x, rowAxis(float64(len(stages))), func(in frame) {
			tableRow(c, in.Max.Y+7, "Count", "Median", "Slowest")
			for i, s := range stages {
				s.draw(c, in, -float64(i))
			}
		})
	})
}

var budgetMark = mark{shape: rule, colour: ink, dashes: dashed}

func latencySummary(total stage) string {
	var all strip
	for _, s := range total.strips {
		all.sure = append(all.sure, s.sure...)
	}
	if slices.Sort(all.sure); len(all.sure) == 0 {
		return "The evidence does not give a sure time from receipt to first write for any broadcast."
	}
	if len(all.sure) == 1 {
		return "From receipt to first write, the one broadcast measured took " + words.Lasting(all.sure[0]) + "."
	}
	return fmt.Sprintf("From receipt to first write, the median of %s was %s and the slowest took %s.",
		say.Count(len(all.sure), "broadcast"), words.Lasting(all.median()), words.Lasting(slices.Max(all.sure)))
}

func tableRow(c draw.Canvas, y vg.Length, cells ...string) {
	for i, cell := range cells {
		write(c, flushRight(style(9, ink)), vg.Point{X: c.Max.X - vg.Length(2-i)*48, Y: y}, cell)
	}
}

func (s stage) draw(c draw.Canvas, in frame, row float64) {
	top, middle, bottom := in.y(row+0.5), in.y(row), in.y(row-0.5)
	mark{colour: hairline}.line(c, 0.8, vg.Point{X: c.Min.X, Y: top}, vg.Point{X: c.Max.X, Y: top})
	write(c, bold(labelStyle()), vg.Point{X: c.Min.X, Y: middle + 6}, s.name)
	write(c, style(9, muted), vg.Point{X: c.Min.X, Y: middle - 6}, s.ends)
	if len(s.strips) == 0 {
		tableRow(c, middle, "", "", "none measured")
	}
	for i, strip := range s.strips {
		y := middle - 4 + 10*vg.Length(len(s.strips)-1) - 20*vg.Length(i)
		write(c, flushRight(style(9, ink)), vg.Point{X: in.Min.X - 6, Y: y}, strip.language.Name())
		strip.draw(in, y)
		if count := say.Grouped(len(strip.sure) + len(strip.inDoubt)); len(strip.sure) == 0 {
			tableRow(c, y, count, "–", "–")
		} else {
			tableRow(c, y, count, words.Lasting(strip.median()), words.Lasting(slices.Max(strip.sure)))
		}
	}
	if s.budget > 0 {
		x := in.x(s.budget.Seconds())
		budgetMark.line(c, 1, vg.Point{X: x, Y: bottom + 2}, vg.Point{X: x, Y: top - 12})
		write(c, centred(style(8, ink)), vg.Point{X: x, Y: top - 6}, number(s.budget.Seconds())+" s")
	}
}

func (s strip) draw(in frame, y vg.Length) {
	m := languageMark(s.language)
	// Dots that would hide one another step aside.
	scatter := func(delays []time.Duration) (points []vg.Point) {
		offsets, run, start := []vg.Length{0, 3, -3, 6, -6}, 0, vg.Length(0)
		for _, d := range delays {
			x := in.x(d.Seconds())
			if run++; x-start > 4 {
				run, start = 0, x
			}
			points = append(points, vg.Point{X: x, Y: y + offsets[run%len(offsets)]})
		}
		return points
	}
	if len(s.sure) > mostDots {
		s.drawBand(in, y)
	} else {
		m.points(in.Canvas, 2.6, scatter(s.sure)...)
	}
	m.outlined().points(in.Canvas, 2.6, scatter(s.inDoubt)...)
	if len(s.sure) > 1 {
		mark{shape: tick, colour: ink}.line(in.Canvas, 1.4, vg.Point{X: in.x(s.median().Seconds()), Y: y - 9}, vg.Point{X: in.x(s.median().Seconds()), Y: y + 9})
	}
}

func (s strip) drawBand(in frame, y vg.Length) {
	const width = 3
	counts := make([]float64, figureWidth/width)
	for _, d := range s.sure {
		counts[int(in.x(d.Seconds())/width)]++
	}
	var p vg.Path
	most := slices.Max(counts)
	for i, n := range counts {
		if n > 0 {
			half := vg.Length(1.5 + 7*math.Sqrt(n/most))
			p = append(p, rectangle(vg.Point{X: vg.Length(i * width), Y: y - half}, vg.Point{X: vg.Length((i + 1) * width), Y: y + half})...)
		}
	}
	languageMark(s.language).paint(in.Canvas, p)
}
