package chart

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"auditor/model"
	"auditor/model/wea"
	"auditor/rules"
)

// laneTable sets lanes in rows, between their names and their captions.
type laneTable struct {
	lanes       []lane
	rows        []float64
	left, right vg.Length
}

// alertGap is the room between two alerts, in rows.
const alertGap = 0.4

// laneTable adds the keys that only lanes use.
func (f *Figure) laneTable(lanes []lane) laneTable {
	f.keyIf(slices.ContainsFunc(lanes, func(l lane) bool { return l.alert != nil }), "Received", receivedMark)
	f.keyIf(slices.ContainsFunc(lanes, lane.withdrawn), "Cancel or update received", endedMark)
	f.keyIf(slices.ContainsFunc(lanes, func(l lane) bool { return l.running }), "On air when the evidence ends", runningMark)
	t := laneTable{lanes: lanes, rows: make([]float64, len(lanes)), left: 134}
	for i, l := range lanes {
		// A browser that lacks the font may take a wider one.
		if t.right = max(t.right, 1.1*style(9, ink).Width(l.caption())+14); i > 0 {
			t.rows[i] = t.rows[i-1] - 1 - alertGap*float64(one(l.alert != lanes[i-1].alert))
		}
	}
	return t
}

func (t laneTable) rowAxis() axis {
	return axis{min: t.rows[len(t.rows)-1] - 0.5 - alertGap/2, max: 0.5 + alertGap/2}
}

func (t laneTable) height() vg.Length {
	y := t.rowAxis()
	return vg.Length(y.max-y.min)*14 + axisHeight
}

func (t laneTable) timeAxis(span wea.Span, zone *time.Location) axis {
	return timeAxis(seconds(span.From), seconds(span.To), zone, bodyWidth-t.left-t.right)
}

func (t laneTable) draw(c draw.Canvas, x axis, holes []model.Coverage) {
	panelWithin(c, t.left, t.right, x, t.rowAxis(), func(in frame) {
		shadeHoles(in, holes)
		for i, l := range t.lanes {
			y := in.y(t.rows[i])
			if i == 0 || l.alert != t.lanes[i-1].alert {
				top := in.y(t.rows[i] + 0.5 + alertGap/2)
				mark{colour: hairline}.line(c, 0.8, vg.Point{X: c.Min.X, Y: top}, vg.Point{X: c.Max.X, Y: top})
				write(c, style(9, ink), vg.Point{X: c.Min.X, Y: y}, fit(style(9, ink), l.name(), t.left-42))
			}
			l.draw(in, y)
			write(c, style(9, ink), vg.Point{X: c.Max.X - t.right + 13, Y: y}, l.caption())
		}
	})
}

func (l lane) withdrawn() bool { return l.alert != nil && !l.alert.Ended.IsZero() }

func (l lane) name() string {
	if l.alert == nil {
		return "Other faults"
	}
	return l.alert.Type + " " + cmp.Or(l.alert.Number, l.alert.ID)
}

// caption is the outcome and the rules that were broken.
func (l lane) caption() string {
	var broken []string
	for _, f := range l.faults {
		if !slices.Contains(broken, f.Rule) {
			broken = append(broken, f.Rule)
		}
	}
	const widest = 200
	for shown := len(broken); shown > 0; shown-- {
		caption := strings.TrimPrefix(l.outcome+" · "+strings.Join(broken[:shown], ", "), " · ")
		if shown < len(broken) {
			caption += fmt.Sprintf(" +%d", len(broken)-shown)
		}
		if shown == 1 || style(9, ink).Width(caption) <= widest {
			return caption
		}
	}
	return l.outcome
}

// spanBox is wide enough to be seen, however short the span.
func spanBox(in frame, span wea.Span, bottom, top vg.Length) vg.Path {
	if span.From.IsZero() {
		return nil
	}
	from, to := max(in.x(seconds(span.From)), in.Min.X), min(in.x(seconds(span.To)), in.Max.X)
	return rectangle(vg.Point{X: from, Y: bottom}, vg.Point{X: max(to, from+2.5), Y: top})
}

// spanBoxes joins the spans that would touch.
func spanBoxes(in frame, spans []wea.Span, bottom, top vg.Length) (p vg.Path) {
	spans = slices.DeleteFunc(spans, func(s wea.Span) bool { return s.From.IsZero() })
	slices.SortFunc(spans, func(a, b wea.Span) int { return a.From.Compare(b.From) })
	for len(spans) > 0 {
		run := spans[0]
		for len(spans) > 0 && in.x(seconds(spans[0].From)) <= in.x(seconds(run.To))+2.5 {
			run, spans = run.Including(spans[0].To), spans[1:]
		}
		p = append(p, spanBox(in, run, bottom, top)...)
	}
	return p
}

func shadeHoles(in frame, holes []model.Coverage) {
	var spans []wea.Span
	for _, hole := range holes {
		spans = append(spans, hole.Span)
	}
	holeMark.paint(in.Canvas, spanBoxes(in, spans, in.Min.Y, in.Max.Y))
}

func (l lane) draw(in frame, y vg.Length) {
	if l.language != "" {
		write(in.Canvas, flushRight(style(9, muted)), vg.Point{X: in.Min.X - 4, Y: y}, l.language.Name())
	}
	languageMark(l.language).paint(in.Canvas, spanBox(in, l.onAir, y-4, y+4))
	silentMark.paint(in.Canvas, spanBox(in, l.silent, y-3.5, y+3.5))
	unseenMark.paint(in.Canvas, spanBox(in, l.unseen, y-3.5, y+3.5))
	if l.running {
		runningMark.points(in.Canvas, 3.4, vg.Point{X: in.x(seconds(l.onAir.To)), Y: y})
	}
	if l.alert != nil {
		x := in.x(seconds(l.alert.Received))
		receivedMark.line(in.Canvas, 1, vg.Point{X: x, Y: y - 6}, vg.Point{X: x, Y: y + 6})
	}
	if l.withdrawn() {
		endedMark.points(in.Canvas, 2.4, vg.Point{X: in.x(seconds(l.alert.Ended)), Y: y})
	}
	markFaults(in, l.faults, y, y)
}

func markFaults(in frame, faults []*rules.Finding, warningsAt, errorsAt vg.Length) {
	var warnings, errors []vg.Point
	for _, f := range faults {
		if x := in.x(seconds(f.Time)); f.Severity == wea.SeverityError {
			errors = append(errors, vg.Point{X: x, Y: errorsAt})
		} else {
			warnings = append(warnings, vg.Point{X: x, Y: warningsAt})
		}
	}
	severityMarks[wea.SeverityWarning].points(in.Canvas, 4, thin(warnings, 8)...)
	severityMarks[wea.SeverityError].points(in.Canvas, 4, thin(errors, 8)...)
}
