package chart

import (
	"cmp"
	"fmt"
	"image/color"
	"maps"
	"slices"

	"github.com/paulmach/orb"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"auditor/internal/county"
	"auditor/internal/say"
	"auditor/model"
	"auditor/model/wea"
	"auditor/store"
)

// sited is an alert by its counties, with the errors and warnings on it.
type sited struct {
	counties         []string
	errors, warnings int
	// lost is 1 for one that never reached the carrier.
	lost int
}

var lostMark = mark{shape: diamond, colour: ink, hollow: true}

// Counties maps the alerts of a span and their findings, with the public record's that never arrived.
func Counties(a *store.Audit) *Figure {
	alerts, at := make([]sited, len(a.Alerts)), map[string]*sited{}
	for i := range a.Alerts {
		alerts[i].counties, at[a.Alerts[i].ID] = a.Alerts[i].Counties, &alerts[i]
	}
	for i := range a.Findings {
		if f := &a.Findings[i]; at[f.AlertID] != nil && f.Severity == wea.SeverityError {
			at[f.AlertID].errors++
		} else if at[f.AlertID] != nil && f.Severity == wea.SeverityWarning {
			at[f.AlertID].warnings++
		}
	}
	for _, m := range a.Issued {
		if m.Arrival == model.NotArrived && m.Type != wea.TypeCancel {
			alerts = append(alerts, sited{counties: m.Counties, lost: 1})
		}
	}
	return countyMapOf(alerts).figure()
}

type countyTally struct{ alerts, errors, warnings, lost int }

// blues darken with the number of alerts, and all leave a name legible.
var blues = []color.RGBA{{0xc6, 0xdb, 0xef, 0xff}, {0x9e, 0xca, 0xe1, 0xff}, {0x6b, 0xae, 0xd6, 0xff}, {0x42, 0x92, 0xc6, 0xff}}

// mostOutlined is how many counties can each be outlined without hiding their shades.
const mostOutlined = 400

// countyMap is what a map of a span of time shows.
type countyMap struct {
	tallies map[string]countyTally
	codes   []string // most alerts first
	// band is how many numbers of alerts share a shade.
	band int
	// placed and unplaced count the alerts that have a county with an outline, and those that have none.
	placed, unplaced int
}

func countyMapOf(alerts []sited) countyMap {
	m := countyMap{tallies: map[string]countyTally{}}
	all := everyPlace(false)
	for _, a := range alerts {
		codes := slices.DeleteFunc(slices.Clone(a.counties), func(code string) bool { return county.IsState(code) || county.Short(code) == "" })
		if slices.ContainsFunc(a.counties, county.IsState) {
			codes = slices.DeleteFunc(slices.Clone(all), func(code string) bool { return !county.Covers(a.counties, code) })
		}
		if len(codes) == 0 {
			m.unplaced++
			continue
		}
		m.placed++
		for _, code := range codes {
			t := m.tallies[code]
			m.tallies[code] = countyTally{t.alerts + 1, t.errors + a.errors, t.warnings + a.warnings, t.lost + a.lost}
		}
	}
	m.codes = slices.SortedFunc(maps.Keys(m.tallies), func(a, b string) int {
		return cmp.Or(m.tallies[b].alerts-m.tallies[a].alerts, cmp.Compare(a, b))
	})
	if len(m.codes) > 0 {
		m.band = (m.tallies[m.codes[0]].alerts + len(blues) - 1) / len(blues)
	}
	return m
}

func (m countyMap) where(test func(countyTally) bool) []string {
	return slices.DeleteFunc(slices.Clone(m.codes), func(code string) bool { return !test(m.tallies[code]) })
}

func (m countyMap) shaded(shade int) []string {
	return m.where(func(t countyTally) bool { return (t.alerts-1)/m.band == shade })
}

// marked are the counties whose worst finding has a severity.
func (m countyMap) marked(severity wea.Severity) []string {
	if severity == wea.SeverityError {
		return m.where(func(t countyTally) bool { return t.errors > 0 })
	}
	return m.where(func(t countyTally) bool { return t.errors == 0 && t.warnings > 0 })
}

func (m countyMap) withLost() []string {
	return m.where(func(t countyTally) bool { return t.lost > 0 })
}

func countCounties(n int) string {
	if n == 1 {
		return "1 county"
	}
	return say.Grouped(n) + " counties"
}

func (m countyMap) figure() *Figure {
	f := &Figure{Title: "Alerts and findings by county"}
	var left string
	if m.unplaced > 0 {
		left = fmt.Sprintf(" Not shown, as nationwide or with no county: %s.", say.Count(m.unplaced, "alert"))
	}
	if m.placed == 0 {
		return f.empty("The evidence holds no alert for a county in this time." + left)
	}
	most := m.tallies[m.codes[0]].alerts
	f.Summary = fmt.Sprintf("%s in %s; the most for one is %s, in %s.%s",
		say.Count(m.placed, "alert"), countCounties(len(m.codes)), say.Grouped(most), county.Name(m.codes[0]), left)
	for shade, colour := range blues {
		from, to := shade*m.band+1, min(most, (shade+1)*m.band)
		label := say.Count(to, "alert")
		if from < to {
			label = say.Grouped(from) + " to " + label
		}
		f.keyIf(len(m.shaded(shade)) > 0, label, mark{shape: block, colour: colour})
	}
	errors, warnings := len(m.marked(wea.SeverityError)), len(m.marked(wea.SeverityWarning))
	f.keyIf(errors > 0, "An error: "+countCounties(errors), severityMarks[wea.SeverityError])
	f.keyIf(warnings > 0, "A warning only: "+countCounties(warnings), severityMarks[wea.SeverityWarning])
	lost := len(m.withLost())
	f.keyIf(lost > 0, "Issued, and never received: "+countCounties(lost), lostMark)
	f.note = "An alert and its findings count in each county that it names. " + landCredit
	return f.finish(420, m.draw)
}

func (m countyMap) draw(c draw.Canvas) {
	points := corners(outlineOf(m.codes))
	var longitudes []float64
	for _, p := range points {
		longitudes = append(longitudes, p.Lon())
	}
	cut := emptiestMeridian(longitudes)
	for i, p := range points {
		points[i][0] += turns(cut, p.Lon())
	}
	onLand(c, orb.MultiPoint(points).Bound(), func(l *land) {
		for shade, colour := range blues {
			l.fill(outlineOf(m.shaded(shade)), colour)
		}
		if len(m.codes) <= mostOutlined {
			l.trace(outlineOf(m.codes), blue, 0.3)
		}
		l.borders()
		radius := vg.Length(4)
		if !l.showsCounties() {
			radius = 2.5
		}
		show := func(codes []string, as mark, radius vg.Length) {
			var marks []vg.Point
			for _, code := range codes {
				if at, _, ok := l.middle(code); ok {
					marks = append(marks, at)
				}
			}
			as.crowd(c, radius, marks)
			l.reserve(radius+1, marks)
		}
		show(m.marked(wea.SeverityWarning), severityMarks[wea.SeverityWarning], radius)
		show(m.marked(wea.SeverityError), severityMarks[wea.SeverityError], radius)
		show(m.withLost(), lostMark, 2*radius)
		named := m.codes
		if !l.showsCounties() {
			named = named[:1] // a name is wider than its county, and more would mislead
		}
		l.names(named)
	})
}
