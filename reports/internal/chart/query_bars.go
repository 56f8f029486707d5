package chart

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"auditor/internal/say"
	"auditor/store"
)

func valueBar(label string, v float64, m mark) bar {
	if math.Abs(v) >= 1 {
		return bar{label, number(math.Round(v*100) / 100), v, m}
	}
	return bar{label, number(math.Round(v*1e6) / 1e6), v, m}
}

func (f *Figure) queryBars(rows []bar, rowLabel, valueLabel string) *Figure {
	if len(rows) == 0 {
		return f.empty("The query gave no finite value.")
	}
	if len(rows) > mostBars {
		f.note = "Only the first " + say.Grouped(mostBars) + " of " + say.Count(len(rows), "bar") + " are drawn. ORDER BY and LIMIT choose others."
		rows = rows[:mostBars]
	}
	values := make([]float64, len(rows))
	for i, r := range rows {
		values[i] = r.value
	}
	return f.bars(rows, rowLabel, valueLabel, wholeStep(values), 0)
}

// seriesBars keeps the query's order. Where the series are too many for a legend, each bar is named in full.
func (f *Figure) seriesBars(rows [][]store.Value, x column, ys, splits []column) *Figure {
	all, _ := seriesOf(rows, x, ys, splits)
	marks := map[string]mark{}
	for i, s := range all {
		if len(all) <= len(seriesMarks) {
			marks[s.name] = seriesMarks[i]
			f.keyIf(len(all) > 1 || len(splits) > 0, fit(labelStyle(), s.name, 300), seriesMarks[i])
		}
	}
	var bars []bar
	var last string
	for _, row := range rows {
		for _, y := range ys {
			v, ok := amount(row[y.index])
			if !ok {
				continue
			}
			name, label := seriesName(row, y, ys, splits), labelOf(row[x.index])
			switch m, keyed := marks[name]; {
			case !keyed:
				bars = append(bars, valueBar(label+", "+name, v, seriesMarks[0]))
			case label == last && len(all) > 1:
				bars = append(bars, valueBar("", v, m))
			default:
				bars, last = append(bars, valueBar(label, v, m)), label
			}
		}
	}
	return f.queryBars(bars, x.label, valueLabel(ys, ownUnits))
}

// rowBars sets the numbers of one row side by side.
func (f *Figure) rowBars(row []store.Value, columns []column) *Figure {
	var bars []bar
	for _, c := range columns {
		if v, ok := amount(row[c.index]); ok {
			bars = append(bars, valueBar(c.label, v, seriesMarks[0]))
		}
	}
	return f.queryBars(bars, "Column", ownUnits)
}

// tallyBars counts the rows that have each text, commonest first.
func (f *Figure) tallyBars(rows [][]store.Value, columns []column) *Figure {
	counts := map[string]float64{}
	for _, row := range rows {
		counts[strings.Join(joinedValues(row, columns), ", ")]++
	}
	var bars []bar
	for label, n := range counts {
		bars = append(bars, valueBar(label, n, seriesMarks[0]))
	}
	slices.SortFunc(bars, func(a, b bar) int { return cmp.Or(cmp.Compare(b.value, a.value), cmp.Compare(a.label, b.label)) })
	return f.queryBars(bars, joinedLabel(columns), "Rows (count)")
}
