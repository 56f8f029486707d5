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
	"auditor/reports/internal/words"
	"auditor/rules"
	"auditor/store"
)

// mostLanes is the most broadcasts that get a lane each. More are counted instead.
const mostLanes = 64

// lane is one broadcast, an alert that had none, or the faults that belong to no alert.
type lane struct {
	alert    *model.Alert
	language wea.Language
	outcome  string
	// Each span is zero where it does not apply.
	onAir, silent, unseen wea.Span
	running               bool
	faults                []*rules.Finding
}

var (
	silentMark   = mark{shape: block, colour: vermilion, hollow: true}
	unseenMark   = mark{shape: block, colour: muted, hollow: true, dashes: dotted}
	receivedMark = mark{shape: tick, colour: ink}
	runningMark  = mark{shape: arrow, colour: ink}
	holeMark     = mark{shape: block, colour: hairline}
)

// Timeline shows when each broadcast was on air, with the errors and warnings.
func Timeline(a *store.Audit) *Figure {
	f := &Figure{Title: "Broadcasts on air"}
	lanes := lanesOf(a)
	if len(lanes) == 0 {
		return f.empty("The evidence holds no alert for this time.")
	}
	var span wea.Span
	var aired, silent, unseen, running int
	for _, l := range lanes {
		span = span.Including(l.onAir.From).Including(l.onAir.To).Including(l.silent.To).Including(l.unseen.To)
		if l.alert != nil {
			span = span.Including(l.alert.Received)
		}
		for _, fault := range l.faults {
			span = span.Including(fault.Time)
		}
		aired, silent, unseen = aired+one(!l.onAir.From.IsZero()), silent+one(!l.silent.From.IsZero()), unseen+one(!l.unseen.From.IsZero())
		running += one(l.running)
	}
	f.Summary = fmt.Sprintf("%s: %s went on air, %s did not, and %s not observed in whole or in part.", words.Count(len(a.Alerts), "alert"),
		words.Count(aired, "broadcast"), words.Grouped(silent), were(unseen))
	holes := slices.DeleteFunc(slices.Clone(a.Coverage), func(c model.Coverage) bool { return !c.Hole || !c.Overlaps(span) })
	f.legend = []key{{"English on air", languageMark(wea.English).as(block)}, {"Spanish on air", languageMark(wea.Spanish).as(block)}}
	for _, severity := range severities[:2] {
		f.keyIf(slices.ContainsFunc(a.Findings, func(f rules.Finding) bool { return f.Severity == severity }), severityNames[severity], severityMarks[severity])
	}
	f.keyIf(len(holes) > 0, "Gap in a link's evidence", holeMark)
	if len(lanes) > mostLanes {
		f.keyIf(silent > 0, "Not broadcast", silentPoint)
		f.keyIf(unseen > 0, "Not observed", unseenPoint)
		return f.crowdedTimeline(lanes, holes, span)
	}
	f.keyIf(silent > 0, "Not broadcast", silentMark)
	f.keyIf(unseen > 0, "Not observed", unseenMark)
	f.keyIf(len(a.Alerts) > 0, "Received", receivedMark)
	f.keyIf(running > 0, "On air when the evidence ends", runningMark)
	f.note = "A bar runs from the first write to the last stop, or to the end of its schedule. A fault that concerns no one language is marked in both lanes."
	return f.laneTimeline(lanes, holes, span)
}

func one(is bool) int {
	if is {
		return 1
	}
	return 0
}

func were(n int) string {
	if n == 1 {
		return "1 was"
	}
	return words.Grouped(n) + " were"
}

func (f *Figure) keyIf(used bool, label string, m mark) {
	if used {
		f.legend = append(f.legend, key{label, m})
	}
}

func lanesOf(a *store.Audit) (lanes []lane) {
	byAlert := map[string][]int{}
	for i := range a.Alerts {
		alert := &a.Alerts[i]
		for n := range max(len(alert.Broadcasts), 1) {
			byAlert[alert.ID] = append(byAlert[alert.ID], len(lanes))
			switch {
			case n < len(alert.Broadcasts):
				lanes = append(lanes, laneOf(alert, &alert.Broadcasts[n], a.Extent.To))
			case alert.Answer == model.Rejected:
				lanes = append(lanes, lane{alert: alert, outcome: "rejected"})
			default:
				lanes = append(lanes, lane{alert: alert, outcome: "no broadcast owed"})
			}
		}
	}
	var others lane
	for i := range a.Findings {
		f, own := &a.Findings[i], byAlert[a.Findings[i].AlertID]
		if f.Severity == wea.SeverityNotice || f.Time.IsZero() {
			continue
		}
		if len(own) == 0 {
			others.faults = append(others.faults, f)
		}
		hasLane := slices.ContainsFunc(own, func(n int) bool { return lanes[n].language == f.Language })
		for _, n := range own {
			if !hasLane || lanes[n].language == f.Language {
				lanes[n].faults = append(lanes[n].faults, f)
			}
		}
	}
	if len(others.faults) > 0 {
		lanes = append(lanes, others)
	}
	return lanes
}

// laneOf draws nothing past the end of the evidence.
func laneOf(a *model.Alert, b *model.Broadcast, end time.Time) lane {
	l := lane{alert: a, language: b.Language, outcome: strings.ReplaceAll(string(b.State), "-", " "), running: b.State == model.OnAir}
	until := func(from time.Time, ends ...time.Time) wea.Span {
		to := end
		for _, t := range ends {
			if !t.IsZero() && (to.IsZero() || t.Before(to)) {
				to = t
			}
		}
		return wea.Span{From: from, To: from}.Including(slices.MaxFunc([]time.Time{from, to}, time.Time.Compare))
	}
	switch start := cmp.Or(b.Written, b.Heard); {
	case b.State == model.NotBroadcast:
		l.silent = until(a.Received, a.Ended, a.Expires)
	case start.IsZero():
		l.unseen = until(a.Received, a.Ended, a.Expires)
	case b.State == model.NotObserved:
		l.onAir, l.outcome = until(start, a.Ended, b.OffAir), "stop not observed"
		l.unseen = until(l.onAir.To, cmp.Or(b.OffAir, a.Expires))
	case l.running:
		l.onAir = until(start)
	default:
		l.onAir = until(start, cmp.Or(b.OffAir, b.Stopped, a.Ended, a.Expires))
	}
	return l
}

func (f *Figure) laneTimeline(lanes []lane, holes []model.Coverage, span wea.Span) *Figure {
	const left, gap = 134, 0.4
	rows, right := make([]float64, len(lanes)), vg.Length(0)
	for i, l := range lanes {
		if right = max(right, style(9, ink).Width(l.caption())+14); i > 0 {
			rows[i] = rows[i-1] - 1 - gap*float64(one(l.alert != lanes[i-1].alert))
		}
	}
	y := axis{min: rows[len(rows)-1] - 0.5 - gap/2, max: 0.5 + gap/2}
	return f.finish(vg.Length(y.max-y.min)*14+axisHeight, func(c draw.Canvas) {
		x := timeAxis(seconds(span.From), seconds(span.To), f.zone(), bodyWidth-left-right)
		axes(draw.Crop(c, left, -right, 0, 0), x, y, func(in frame) {
			shadeHoles(in, holes)
			for i, l := range lanes {
				if i == 0 || l.alert != lanes[i-1].alert {
					top := in.y(rows[i] + 0.5 + gap/2)
					mark{colour: hairline}.line(c, 0.8, vg.Point{X: c.Min.X, Y: top}, vg.Point{X: c.Max.X, Y: top})
					write(c, style(9, ink), vg.Point{X: c.Min.X, Y: in.y(rows[i])}, fit(style(9, ink), l.name(), left-42))
				}
				l.draw(in, in.y(rows[i]))
				write(c, style(9, ink), vg.Point{X: c.Max.X - right + 14, Y: in.y(rows[i])}, l.caption())
			}
		})
	})
}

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
		caption := strings.TrimPrefix(l.outcome+": "+strings.Join(broken[:shown], ", "), ": ")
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
