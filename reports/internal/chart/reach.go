package chart

import (
	"cmp"
	"fmt"
	"slices"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"auditor/internal/say"
	"auditor/model"
	"auditor/model/wea"
)

// curve is the cells of one broadcast, or of all in a language.
type curve struct {
	name      string
	mark      mark
	cells     int
	confirmed []float64 // seconds from receipt, in order
}

// mostReachAlerts is the most alerts that get curves of their own.
const mostReachAlerts = 4

func reachCurves(stories []model.Story, language wea.Language) (curves []curve) {
	pooled := len(stories) > mostReachAlerts
	for i := range stories {
		s := &stories[i]
		if !pooled || i == 0 {
			c := curve{name: language.Name(), mark: languageMark(language)}
			if !pooled && len(stories) > 1 {
				c.name, c.mark.shape = cmp.Or(s.Number, s.ID)+" "+c.name, seriesMarks[i].shape
			}
			if c.mark.dashes = []vg.Length{}; language != wea.English {
				c.mark.dashes, c.mark.hollow = dashed, true
			}
			curves = append(curves, c)
		}
		c := &curves[len(curves)-1]
		for _, cell := range s.Cells {
			if cell.Language != language || cell.State == model.CellNotObserved {
				continue
			}
			if c.cells++; !cell.Confirmed.IsZero() {
				c.confirmed = append(c.confirmed, cell.Confirmed.Sub(s.Received).Seconds())
			}
		}
	}
	for _, c := range curves {
		slices.Sort(c.confirmed)
	}
	return slices.DeleteFunc(curves, func(c curve) bool { return c.cells == 0 })
}

// Reach shows the share of cells that had confirmed a broadcast, against the time since its alert's receipt.
func Reach(stories []model.Story) *Figure {
	f := &Figure{Title: "Cells confirmed over time"}
	stories = slices.DeleteFunc(slices.Clone(stories), func(s model.Story) bool { return len(s.Cells) == 0 })
	if len(stories) == 0 {
		return f.empty("No alert has cells to count. Reach needs a cell inventory (--cells) that has cells in the alert's area.")
	}
	// A monthly test may be held for a day, which would swamp the alerts beside it.
	if alerts := slices.DeleteFunc(slices.Clone(stories), func(s model.Story) bool { return s.Type == wea.TypeRMT }); len(alerts) > 0 && len(alerts) < len(stories) {
		stories, f.note = alerts, "Monthly tests are left out. "
	}
	var alerts []model.Alert
	for i := range stories {
		alerts = append(alerts, stories[i].Alert)
	}
	var curves []curve
	for _, language := range languagesOf(alerts) {
		curves = append(curves, reachCurves(stories, language)...)
	}
	if len(curves) == 0 {
		return f.empty("Not observed: the evidence does not cover the links to the cells in the area.")
	}
	var cells, confirmed int
	var low, high float64
	for _, c := range curves {
		cells, confirmed = cells+c.cells, confirmed+len(c.confirmed)
		f.legend = append(f.legend, key{fmt.Sprintf("%s: %s of %s", c.name, say.Grouped(len(c.confirmed)), say.Grouped(c.cells)), c.mark})
		if len(c.confirmed) > 0 {
			low, high = min(low, c.confirmed[0]), max(high, c.confirmed[len(c.confirmed)-1])
		}
	}
	if confirmed == 0 {
		return f.empty("The evidence holds no confirmation from any cell. That does not show that nothing was broadcast: not every network reports back for each cell.")
	}
	f.Summary = fmt.Sprintf("%s: the evidence confirms %s of %s, counting each cell once for each broadcast.",
		say.Count(len(stories), "alert"), say.Grouped(confirmed), say.Count(cells, "cell"))
	f.note += "The share is of the cells in the area or targeted, less those not observed. A cell with no confirmation may still have broadcast."
	x := delayAxis("Time since the alert's receipt", low, max(high*1.1, 1), 60)
	return f.finish(260, func(c draw.Canvas) {
		panel(c, x, percentAxis("Cells confirmed (%)"), func(in frame) {
			for i, c := range curves {
				c.draw(in, low, in.Max.X-12*vg.Length(i))
			}
		})
	})
}

// draw puts the curve's mark at a place of its own, so that curves which end alike can still be told apart.
func (c curve) draw(in frame, start float64, markAt vg.Length) {
	points := []vg.Point{in.at(start, 0)}
	for i, t := range c.confirmed {
		points = append(points, in.at(t, 100*float64(i)/float64(c.cells)), in.at(t, 100*float64(i+1)/float64(c.cells)))
	}
	last := points[len(points)-1]
	c.mark.line(in.Canvas, 1.6, append(points, vg.Point{X: in.Max.X, Y: last.Y})...)
	c.mark.halo = true
	c.mark.points(in.Canvas, 3.4, last, vg.Point{X: max(markAt-4, last.X), Y: last.Y})
}
