package chart

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"auditor/internal/say"
	"auditor/store"
)

type columnKind int

const (
	allNull columnKind = iota
	textual
	numeric
	temporal
)

// column is one of a query's, with the kind of its values.
type column struct {
	index int
	label string
	kind  columnKind
	// dates says that every time is a UTC midnight, which no zone should move.
	dates bool
}

// series is one column of numbers, for one value of the columns of text.
type series struct {
	name   string
	points []point
}

type point struct {
	x, y float64
}

const (
	mostBars = 48
	// mostJoined is the most points that a line joins. More would make it a blot.
	mostJoined = 400
	// largest keeps the arithmetic of an axis finite.
	largest = 1e150
)

// amount is a value as a number. Times and durations are in seconds.
func amount(v store.Value) (f float64, ok bool) {
	switch v := v.(type) {
	case int64:
		return float64(v), true
	case float64:
		return v, math.Abs(v) < largest
	case json.Number:
		f, err := v.Float64()
		return f, err == nil
	case interface{ Seconds() float64 }:
		return v.Seconds(), true
	case time.Time:
		return seconds(v), v.Year() >= 1 && v.Year() <= 9999
	}
	return 0, false
}

func labelOf(v store.Value) string {
	switch v := v.(type) {
	case nil:
		return "NULL"
	case time.Time:
		return strings.TrimSuffix(v.Format(time.DateTime), " 00:00:00")
	}
	return fmt.Sprint(v)
}

var units = [][2]string{{"_ms", "milliseconds"}, {"_s", "seconds"}, {"_m", "metres"}, {"_km", "kilometres"}, {"_percent", "%"}, {"_pct", "%"}}

func columnsOf(result *store.Result) (columns []column) {
	for i, c := range result.Columns {
		col := column{index: i, label: c.Name}
		for _, unit := range units {
			if strings.HasSuffix(c.Name, unit[0]) {
				col.label += " (" + unit[1] + ")"
			}
		}
		if at := slices.IndexFunc(result.Rows, func(row []store.Value) bool { return row[i] != nil }); at >= 0 {
			switch result.Rows[at][i].(type) {
			case int64, float64, json.Number:
				col.kind = numeric
			case time.Duration, store.Interval:
				col.kind, col.label = numeric, c.Name+" (seconds)"
			case time.Time:
				col.kind, col.dates = timeKind(result.Rows, i)
			default:
				col.kind = textual
			}
		}
		columns = append(columns, col)
	}
	return columns
}

// timeKind takes a few dates as names, since an axis of time would mark the hours between them.
func timeKind(rows [][]store.Value, index int) (kind columnKind, dates bool) {
	days := map[int64]bool{}
	for _, row := range rows {
		if t, ok := row[index].(time.Time); ok {
			if !t.Equal(t.Truncate(day)) {
				return temporal, false
			}
			days[t.Unix()] = true
		}
	}
	if len(days) <= 4 {
		return textual, true
	}
	return temporal, true
}

func ofKind(columns []column, kind columnKind) []column {
	return slices.DeleteFunc(slices.Clone(columns), func(c column) bool { return c.kind != kind })
}

func joinedLabel(columns []column) string {
	labels := make([]string, len(columns))
	for i, c := range columns {
		labels[i] = c.label
	}
	return strings.Join(labels, ", ")
}

const ownUnits = "Value, in each column's own unit"

// valueLabel names one or two columns. The legend names more.
func valueLabel(columns []column, many string) string {
	if len(columns) > 2 {
		return many
	}
	return joinedLabel(columns)
}

func joinedValues(row []store.Value, columns []column) []string {
	var values []string
	for _, c := range columns {
		values = append(values, labelOf(row[c.index]))
	}
	return values
}

// Query draws the first column against the numbers in the others: bars for text, a line for times or for numbers
// that rise, else a scatter. Further columns of text split the series. An empty title is made from the columns.
func Query(title string, result *store.Result) (*Figure, error) {
	f := &Figure{Summary: say.Count(len(result.Rows), "row") + "."}
	name := func(fallback string) *Figure {
		f.Title = cmp.Or(title, fallback)
		return f
	}
	columns := columnsOf(result)
	if len(ofKind(columns, allNull)) == len(columns) {
		return name(joinedLabel(columns)).empty("The query gave no values."), nil
	}
	x, ys, splits := columns[0], ofKind(columns[1:], numeric), ofKind(columns[1:], textual)
	switch {
	case len(result.Rows) == 1 && x.kind == numeric && len(ys) != 1:
		return name("Query result").rowBars(result.Rows[0], ofKind(columns, numeric)), nil
	case len(ys) == 0 && x.kind == numeric && len(splits) > 0:
		x, ys, splits = splits[0], columns[:1], splits[1:]
	case len(ys) == 0 && len(ofKind(columns[1:], allNull)) > 0 && x.kind != numeric:
		return name(joinedLabel(columns)).empty("The query gave only NULL to plot against " + x.label + "."), nil
	case len(ys) == 0 && x.kind > textual:
		return name("Distribution of "+x.label).histogram(result.Rows, x), nil
	case len(ys) == 0:
		return name("Rows by "+joinedLabel(ofKind(columns, textual))).tallyBars(result.Rows, ofKind(columns, textual)), nil
	}
	name(valueLabel(ys, "Values") + " by " + x.label)
	all, skipped := seriesOf(result.Rows, x, ys, splits)
	if skipped > 0 {
		f.Summary += " Left out for being NULL or not finite: " + say.Count(skipped, "value") + "."
	}
	switch {
	case len(all) == 0:
		return f.empty(f.Summary), nil
	case x.kind > textual && len(all) > len(seriesMarks):
		return nil, errors.New("the query gives " + say.Grouped(len(all)) + " series, and a plot can tell " + say.Grouped(len(seriesMarks)) +
			" apart: each column of numbers is a series for each value of the columns of text, so select fewer")
	case x.kind > textual:
		return f.xy(all, x, valueLabel(ys, ownUnits)), nil
	}
	return f.seriesBars(result.Rows, x, ys, splits), nil
}

func seriesName(row []store.Value, y column, ys, splits []column) string {
	parts := joinedValues(row, splits)
	if len(ys) > 1 || len(splits) == 0 {
		parts = append(parts, y.label)
	}
	return strings.Join(parts, ", ")
}

func seriesOf(rows [][]store.Value, x column, ys, splits []column) (all []series, skipped int) {
	index := map[string]int{}
	for _, row := range rows {
		for _, y := range ys {
			across, hasX := amount(row[x.index])
			up, hasY := amount(row[y.index])
			if !hasY || !hasX && x.kind > textual {
				skipped++
				continue
			}
			name := seriesName(row, y, ys, splits)
			if _, ok := index[name]; !ok {
				index[name], all = len(all), append(all, series{name: name})
			}
			all[index[name]].points = append(all[index[name]].points, point{across, up})
		}
	}
	return all, skipped
}

// wholeStep keeps the ticks of whole numbers whole.
func wholeStep(values []float64) float64 {
	return float64(one(!slices.ContainsFunc(values, func(v float64) bool { return v != math.Trunc(v) })))
}

func (f *Figure) acrossAxis(x column, low, high, leastStep float64) axis {
	if x.kind != temporal {
		return linearAxis(fit(labelStyle(), x.label, 500), low, high, leastStep).padded()
	}
	zone := f.zone()
	if x.dates {
		zone = time.UTC
	}
	a := timeAxis(low, high, zone, bodyWidth-88)
	a.label = fit(labelStyle(), x.label, 200) + strings.TrimPrefix(a.label, "Time")
	return a
}

// xy joins the points only where each series has one value for each x, and numbers only where they rise.
func (f *Figure) xy(all []series, x column, yLabel string) *Figure {
	var xs, ys []float64
	joined := true
	for _, s := range all {
		if x.kind == temporal {
			slices.SortStableFunc(s.points, func(a, b point) int { return cmp.Compare(a.x, b.x) })
		}
		for i, p := range s.points {
			xs, ys, joined = append(xs, p.x), append(ys, p.y), joined && (i == 0 || p.x > s.points[i-1].x)
		}
	}
	for i, s := range all {
		f.keyIf(len(all) > 1 || s.name != yLabel, fit(labelStyle(), s.name, 300), seriesMarks[i])
	}
	low, high := slices.Min(ys), slices.Max(ys)
	if low > 0 && (low < high/2 || low == high) {
		low = 0
	}
	y := linearAxis(fit(labelStyle(), yLabel, 250), low, high, wholeStep(ys)).padded()
	return f.finish(300, func(c draw.Canvas) {
		panel(c, f.acrossAxis(x, slices.Min(xs), slices.Max(xs), wholeStep(xs)), y, func(in frame) {
			for i, s := range all {
				points := make([]vg.Point, len(s.points))
				for n, p := range s.points {
					points[n] = in.at(p.x, p.y)
				}
				if joined && len(points) <= mostJoined {
					seriesMarks[i].line(c, 1.3, points...)
					points = everyNth(points, 1+len(points)/100)
				}
				seriesMarks[i].crowd(c, 3, points)
			}
		})
	})
}

func everyNth(points []vg.Point, n int) (kept []vg.Point) {
	for i := 0; i < len(points); i += n {
		kept = append(kept, points[i])
	}
	return kept
}

func (f *Figure) histogram(rows [][]store.Value, x column) *Figure {
	var values []float64
	for _, row := range rows {
		if v, ok := amount(row[x.index]); ok {
			values = append(values, v)
		}
	}
	if len(values) == 0 {
		return f.empty("The query gave no finite value.")
	}
	low, high := slices.Min(values), slices.Max(values)
	width := roundStep(max((high-low)/40, wholeStep(values), math.Abs(high)*1e-9, 1e-9))
	low = math.Floor(low/width) * width
	counts := make([]float64, int((high-low)/width)+1)
	for _, v := range values {
		counts[int((v-low)/width)]++
	}
	f.Summary = fmt.Sprintf("%s, in bins of %s.", say.Count(len(values), "value"), number(width))
	if x.kind == temporal {
		f.Summary = strings.TrimSuffix(f.Summary, ".") + " seconds."
	}
	return f.finish(280, func(c draw.Canvas) {
		across := f.acrossAxis(x, low, low+width*float64(len(counts)), wholeStep(values))
		panel(c, across, linearAxis("Rows (count)", 0, slices.Max(counts), 1), func(in frame) {
			var p vg.Path
			for i, n := range counts {
				p = append(p, rectangle(in.at(low+width*(float64(i)+0.04), 0), in.at(low+width*(float64(i)+0.96), n))...)
			}
			seriesMarks[0].paint(c, p)
		})
	})
}
