package chart

import (
	"math"
	"strconv"
	"time"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"auditor/internal/say"
)

// axis is a range with its ticks. One with no ticks is not drawn.
type axis struct {
	label    string
	min, max float64
	ticks    []plot.Tick
	scale    plot.Normalizer // nil is linear
}

// frame is the inside of a pair of axes.
type frame struct {
	draw.Canvas
	x, y func(float64) vg.Length
}

func (f frame) at(x, y float64) vg.Point { return vg.Point{X: f.x(x), Y: f.y(y)} }

// layer is a plot.Plotter.
type layer func(frame)

func (l layer) Plot(c draw.Canvas, p *plot.Plot) {
	x, y := p.Transforms(&c)
	l(frame{c, x, y})
}

func (a axis) apply(to *plot.Axis) {
	to.Min, to.Max, to.Padding = a.min, a.max, 0
	if a.scale != nil {
		to.Scale = a.scale
	}
	to.Label.Text, to.Label.Padding = a.label, 5
	to.Label.TextStyle.Font, to.Label.TextStyle.Color = labelStyle().Font, ink
	to.Tick.Label.Font, to.Tick.Label.Color = style(9, muted).Font, muted
	to.Tick.Marker, to.Tick.Length = plot.ConstantTicks(a.ticks), 4
	to.Color, to.Tick.Color = grey, grey
	if len(a.ticks) == 0 {
		to.Width, to.Tick.Length = 0, 0
	}
}

func newPlot(x, y axis) *plot.Plot {
	p := plot.New()
	p.BackgroundColor = nil
	x.apply(&p.X)
	y.apply(&p.Y)
	return p
}

// axes draws a pair of axes with their grid, and has inside fill them.
func axes(c draw.Canvas, x, y axis, inside func(frame)) {
	p := newPlot(x, y)
	p.Add(layer(func(f frame) {
		var grid vg.Path
		for _, t := range x.ticks {
			grid = append(grid, polyline(f.at(t.Value, y.min), f.at(t.Value, y.max))...)
		}
		for _, t := range y.ticks {
			grid = append(grid, polyline(f.at(x.min, t.Value), f.at(x.max, t.Value))...)
		}
		stroke(f.Canvas, hairline, 0.5, nil, grid)
		inside(f)
	}))
	p.Draw(c)
}

// panel is axes whose inside lies a set way from each side, so that panels above one another line up.
func panel(c draw.Canvas, x, y axis, inside func(frame)) { panelWithin(c, 64, 24, x, y, inside) }

func panelWithin(c draw.Canvas, left, right vg.Length, x, y axis, inside func(frame)) {
	// Labels take their room first, and an end label's room depends on the width.
	outer := c
	for range 3 {
		got := newPlot(x, y).DataCanvas(outer)
		outer.Min.X = max(c.Min.X, outer.Min.X+c.Min.X+left-got.Min.X)
		outer.Max.X = min(c.Max.X, outer.Max.X+c.Max.X-right-got.Max.X)
	}
	axes(outer, x, y, inside)
}

// axisHeight is the room that a labelled horizontal axis takes.
const axisHeight = 36

// rowAxis counts rows from the top. The middle of row i is at -i.
func rowAxis(rows float64) axis { return axis{min: 0.5 - rows, max: 0.5} }

// roundStep is the least of 1, 2 or 5 times a power of ten that is no less than a length.
func roundStep(least float64) float64 {
	power := math.Pow(10, math.Floor(math.Log10(least)))
	for _, times := range []float64{1, 2, 5} {
		if times*power >= least {
			return times * power
		}
	}
	return 10 * power
}

func ticksEvery(step, low, high float64, label func(float64) string) (ticks []plot.Tick) {
	first := math.Ceil(low/step - 1e-9)
	for n := range int(math.Floor(high/step+1e-9)-first) + 1 {
		v := (first + float64(n)) * step
		ticks = append(ticks, plot.Tick{Value: v, Label: label(v)})
	}
	return ticks
}

// number writes a value without the noise of binary fractions.
func number(v float64) string {
	if size := math.Abs(v); size >= 1e12 || size != 0 && size < 1e-5 {
		return strconv.FormatFloat(v, 'g', 6, 64)
	}
	v, _ = strconv.ParseFloat(strconv.FormatFloat(v, 'g', 12, 64), 64)
	if v == math.Trunc(v) {
		return say.Grouped(int(v))
	}
	return strconv.FormatFloat(v, 'f', -1, 64)
}

// linearAxis takes in low and high and ends on ticks, which are at least leastStep apart.
func linearAxis(label string, low, high, leastStep float64) axis {
	if size := max(math.Abs(low), math.Abs(high)); high-low <= max(size*1e-9, 1e-300) {
		room := max(size/10, 1)
		if high += room; low != 0 {
			low -= room
		}
	}
	step := max(roundStep((high-low)/7), leastStep)
	a := axis{label: label, min: math.Floor(low/step) * step, max: math.Ceil(high/step) * step}
	a.ticks = ticksEvery(step, a.min, a.max, number)
	return a
}

// padded leaves room for a mark at either end.
func (a axis) padded() axis {
	room := (a.max - a.min) * 0.025
	a.min, a.max = a.min-room, a.max+room
	return a
}

func percentAxis(label string) axis {
	return axis{label: label, max: 100, ticks: ticksEvery(25, 0, 100, number)}.padded()
}

// symmetricLog is logarithmic away from zero and linear within about its own value of it, so it can show a delay that
// is zero or negative.
type symmetricLog float64

func (s symmetricLog) Normalize(low, high, v float64) float64 {
	warp := func(v float64) float64 { return math.Asinh(2 * v / float64(s)) }
	return (warp(v) - warp(low)) / (warp(high) - warp(low))
}

// delayAxis is in seconds. Past a limit it is logarithmic, lest a budget or one slow case flatten the rest.
func delayAxis(label string, low, high, linearUpTo float64) axis {
	if high-low <= linearUpTo {
		return linearAxis(label+" (seconds)", low, high, 0).padded()
	}
	unit := max(0.1, math.Pow(10, math.Ceil(math.Log10(high-low))-5))
	if low < -unit {
		unit *= 10
	}
	a := axis{label: label + " (seconds, logarithmic)", min: min(low*1.3, 0) - unit/10, max: max(high*1.3, unit), scale: symmetricLog(unit)}
	a.ticks = []plot.Tick{{Label: "0"}}
	multiples := []float64{1, -1}
	if low > -unit/10 && a.max < 300*unit {
		multiples = []float64{1, 2, 5}
	}
	for power := unit; power <= max(a.max, -a.min); power *= 10 {
		for _, times := range multiples {
			v := times * power
			if v >= a.min && v <= a.max {
				a.ticks = append(a.ticks, plot.Tick{Value: v, Label: number(v)})
			}
		}
	}
	return a
}

func seconds(t time.Time) float64 { return float64(t.UnixMicro()) / 1e6 }

func instant(seconds float64) time.Time { return time.UnixMicro(int64(math.Round(seconds * 1e6))) }

const day = 24 * time.Hour

var clockSteps = []time.Duration{
	time.Second, 2 * time.Second, 5 * time.Second, 15 * time.Second, 30 * time.Second,
	time.Minute, 2 * time.Minute, 5 * time.Minute, 10 * time.Minute, 15 * time.Minute, 30 * time.Minute,
	time.Hour, 2 * time.Hour, 3 * time.Hour, 6 * time.Hour, 12 * time.Hour, day, 2 * day, 4 * day, 7 * day, 14 * day,
}

// timeAxis is in seconds since 1970, with no more ticks than fit a width.
func timeAxis(low, high float64, zone *time.Location, width vg.Length) axis {
	if high-low < 4 {
		low, high = low-2, high+2
	}
	a := axis{min: low, max: high}.padded()
	from, to := instant(a.min).In(zone), instant(a.max).In(zone)
	dates := instant(low).In(zone).Format("2 Jan 2006")
	if last := instant(high).In(zone).Format("2 Jan 2006"); last != dates {
		dates += " to " + last
	}
	a.label = "Time (" + zone.String() + "), " + dates

	nth, layout := calendar(from, (a.max-a.min)/float64(width/64), from.YearDay() != to.YearDay())
	for n := 0; !nth(n).After(to); n++ {
		// A clock that is put forward gives one instant twice.
		if t := nth(n); !t.Before(from) && (n == 0 || t.After(nth(n-1))) {
			a.ticks = append(a.ticks, plot.Tick{Value: seconds(t), Label: t.Format(layout)})
		}
	}
	return a
}

// calendar gives round times of the local clock that start before from and are some seconds apart, and their layout.
func calendar(from time.Time, apart float64, severalDays bool) (nth func(int) time.Time, layout string) {
	year, month, date := from.Date()
	for _, step := range clockSteps {
		if step.Seconds() < apart {
			continue
		}
		switch layout = "15:04"; {
		case step >= day:
			layout = "2 Jan"
		case step < time.Minute:
			layout = time.TimeOnly
		case severalDays:
			layout = "2 Jan 15:04"
		}
		return func(n int) time.Time {
			return time.Date(year, month, date, 0, 0, n*int(step.Seconds()), 0, from.Location())
		}, layout
	}
	months := math.Ceil(apart / (30 * day).Seconds())
	if months > 6 {
		months = 12 * math.Ceil(months/12)
	}
	return func(n int) time.Time {
		return time.Date(year, time.Month(1+n*int(months)), 1, 0, 0, 0, 0, from.Location())
	}, "Jan 2006"
}
