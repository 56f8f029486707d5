package chart

import (
	"slices"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"auditor/model"
	"auditor/model/wea"
	"auditor/rules"
)

// mostFaulted is the most broadcasts with faults that get lanes below the counts.
const mostFaulted = 32

// crowdedTimeline has one lane for each language, which counts the broadcasts on air, and then those with faults.
func (f *Figure) crowdedTimeline(lanes []lane, holes []model.Coverage, span wea.Span) *Figure {
	const panelHeight, rugShare = 144, 0.6
	f.note = "Each column is the most broadcasts on air at once in its time, and each mark above is one case or more. "
	table, below := laneTable{left: 64, right: 24}, vg.Length(lineHeight+4)
	if faulted := slices.DeleteFunc(slices.Clone(lanes), func(l lane) bool { return len(l.faults) == 0 }); len(faulted) > 0 && len(faulted) <= mostFaulted {
		table = f.laneTable(faulted)
		below, f.note = table.height(), f.note+"Below the counts are the broadcasts that have faults. "
	}
	if slices.ContainsFunc(lanes, func(l lane) bool { return l.language != "" && !slices.Contains(languages, l.language) }) {
		f.note += "Other languages are not drawn in the counts. "
	}
	f.note += "A shorter span (--from and --to) gives every broadcast a lane."
	own, peaks, highest := map[wea.Language][]lane{}, map[wea.Language][]float64{}, 1.0
	for _, language := range languages {
		own[language] = slices.DeleteFunc(slices.Clone(lanes), func(l lane) bool { return l.language != language && l.language != "" })
		peaks[language] = peaksOnAir(own[language], span)
		highest = max(highest, slices.Max(peaks[language]))
	}
	return f.finish(2*panelHeight+below, func(c draw.Canvas) {
		labelled := table.timeAxis(span, f.zone())
		for i, language := range languages {
			x, area := labelled, c
			area.Max.Y -= vg.Length(i) * panelHeight
			if i == 0 || len(table.lanes) > 0 {
				x.label, area.Min.Y = "", area.Max.Y-panelHeight+6
			}
			y := linearAxis(language.Name()+" on air (count)", 0, highest, max(1, roundStep(highest/4)))
			y.max *= 1 + rugShare
			panelWithin(area, table.left, table.right, x, y, func(in frame) {
				shadeHoles(in, holes)
				drawPeaks(in, peaks[language], span, languageMark(language))
				drawRugs(in, own[language])
			})
		}
		if len(table.lanes) > 0 {
			table.draw(draw.Crop(c, 0, 0, 0, -2*panelHeight), labelled, holes)
		}
	})
}

// peaksOnAir cuts a span into columns, and gives the most broadcasts on air at once in each.
func peaksOnAir(lanes []lane, span wea.Span) []float64 {
	var starts, ends []float64
	for _, l := range lanes {
		if !l.onAir.From.IsZero() {
			starts, ends = append(starts, seconds(l.onAir.From)), append(ends, seconds(l.onAir.To))
		}
	}
	slices.Sort(starts)
	slices.Sort(ends)
	peaks, started, ended := make([]float64, 300), 0, 0
	from, width := seconds(span.From), span.To.Sub(span.From).Seconds()/float64(len(peaks))
	endBy := func(t float64) {
		for ended < started && ends[ended] <= t {
			ended++
		}
	}
	for i := range peaks {
		endBy(from + float64(i)*width)
		peaks[i] = float64(started - ended)
		for started < len(starts) && (starts[started] < from+float64(i+1)*width || i == len(peaks)-1) {
			endBy(starts[started])
			started++
			peaks[i] = max(peaks[i], float64(started-ended))
		}
	}
	return peaks
}

func drawPeaks(in frame, peaks []float64, span wea.Span, m mark) {
	from, width := seconds(span.From), max(span.To.Sub(span.From).Seconds(), 1)/float64(len(peaks))
	outline, level := []vg.Point{in.at(from, 0)}, 0.0
	for i, peak := range append(slices.Clone(peaks), 0) {
		if x := from + float64(i)*width; peak != level {
			outline, level = append(outline, in.at(x, level), in.at(x, peak)), peak
		}
	}
	m.paint(in.Canvas, polyline(outline...))
}

// Spans would run together here, and seem to say that nothing was broadcast or observed. Points cannot.
var (
	silentPoint = mark{shape: square, colour: vermilion, hollow: true}
	unseenPoint = mark{shape: dot, colour: muted, hollow: true}
)

// drawRugs marks, in rows above the columns, the faults and the broadcasts that were not seen on air.
func drawRugs(in frame, lanes []lane) {
	var faults []*rules.Finding
	var silent, unseen []vg.Point
	top := in.Max.Y
	for _, l := range lanes {
		if faults = append(faults, l.faults...); !l.silent.From.IsZero() {
			silent = append(silent, vg.Point{X: in.x(seconds(l.silent.From)), Y: top - 28})
		} else if !l.unseen.From.IsZero() {
			unseen = append(unseen, vg.Point{X: in.x(seconds(l.unseen.From)), Y: top - 38})
		}
	}
	markFaults(in, faults, top-17, top-6)
	silentPoint.points(in.Canvas, 3, thin(silent, 8)...)
	unseenPoint.points(in.Canvas, 3, thin(unseen, 8)...)
}
