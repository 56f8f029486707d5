package chart

import (
	"cmp"
	"slices"
	"time"

	"gonum.org/v1/plot/vg/draw"

	"auditor/internal/fate"
	"auditor/internal/say"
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
	endedMark    = mark{shape: diamond, colour: ink, halo: true}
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
	var silent, unseen int
	for _, l := range lanes {
		span = span.Including(l.onAir.From).Including(l.onAir.To).Including(l.silent.To).Including(l.unseen.To)
		if l.alert != nil {
			span = span.Including(l.alert.Received).Including(l.alert.Ended)
		}
		for _, fault := range l.faults {
			span = span.Including(fault.Time)
		}
		silent, unseen = silent+one(!l.silent.From.IsZero()), unseen+one(!l.unseen.From.IsZero())
	}
	f.Summary = fates(a.Alerts)
	holes := slices.DeleteFunc(slices.Clone(a.Coverage), func(c model.Coverage) bool { return !c.Hole || !c.Overlaps(span) })
	f.legend = []key{{"English on air", languageMark(wea.English).as(block)}, {"Spanish on air", languageMark(wea.Spanish).as(block)}}
	f.keyIf(len(languagesOf(a.Alerts)) > len(languages), "Another language on air", languageMark("").as(block))
	for _, severity := range severities[:2] {
		f.keyIf(slices.ContainsFunc(a.Findings, func(f rules.Finding) bool { return f.Severity == severity }), severityNames[severity], severityMarks[severity])
	}
	f.keyIf(len(holes) > 0, "Gap in a link's evidence", holeMark)
	if len(lanes) > mostLanes {
		f.keyIf(silent > 0, "Not broadcast", silentPoint)
		f.keyIf(unseen > 0, "Unconfirmed or not observed", unseenPoint)
		return f.crowdedTimeline(lanes, holes, span)
	}
	f.keyIf(silent > 0, "Not broadcast", silentMark)
	f.keyIf(unseen > 0, "Unconfirmed or not observed", unseenMark)
	f.note = "A bar runs from the first write to the last stop, or to the end of its schedule. A fault that concerns no one language is marked in both lanes."
	table := f.laneTable(lanes)
	return f.finish(table.height(), func(c draw.Canvas) { table.draw(c, table.timeAxis(span, f.zone()), holes) })
}

// fates counts the broadcasts of some alerts, in a sentence.
func fates(alerts []model.Alert) string {
	counts := map[fate.Fate]int{}
	for i := range alerts {
		for n := range alerts[i].Broadcasts {
			counts[fate.Of(&alerts[i].Broadcasts[n])]++
		}
	}
	if len(counts) == 0 {
		return say.Count(len(alerts), "alert") + ", with no broadcast owed."
	}
	return say.Count(len(alerts), "alert") + ", counted in each language: " + words.Fates(counts) + "."
}

// languagesOf is English and Spanish, and then any other that the alerts have.
func languagesOf(alerts []model.Alert) []wea.Language {
	all := slices.Clone(languages)
	for i := range alerts {
		for n := range alerts[i].Broadcasts {
			if l := alerts[i].Broadcasts[n].Language; !slices.Contains(all, l) {
				all = append(all, l)
			}
		}
	}
	return all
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
	return say.Grouped(n) + " were"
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
	l := lane{alert: a, language: b.Language, outcome: fate.Words(b), running: b.State == model.OnAir}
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
	case fate.Of(b) == fate.NotRequired:
	case fate.Of(b) == fate.NotBroadcast:
		l.silent = until(a.Received, a.Ended, a.Expires)
	case fate.Of(b) != fate.Broadcast, start.IsZero():
		l.unseen = until(a.Received, a.Ended, a.Expires)
	case b.State == model.NotObserved:
		l.onAir = until(start, a.Ended, b.OffAir)
		l.unseen = until(l.onAir.To, cmp.Or(b.OffAir, a.Expires))
	case l.running:
		l.onAir = until(start)
	default:
		l.onAir = until(start, cmp.Or(b.OffAir, b.Stopped, a.Ended, a.Expires))
	}
	return l
}
