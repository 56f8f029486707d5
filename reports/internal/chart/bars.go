package chart

import (
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// bar is one row of a bar chart. The label of a bar that continues a group is empty.
type bar struct {
	label, caption string
	value          float64
	mark           mark
}

// bars finishes a figure as horizontal bars, whose labels cannot collide. Each bar's mark stands beside its label.
func (f *Figure) bars(rows []bar, rowLabel, valueLabel string, leastStep, leastEnd float64) *Figure {
	low, high := 0.0, leastEnd
	var left, right vg.Length
	for i := range rows {
		r := &rows[i]
		r.label = fit(labelStyle(), r.label, 230)
		low, high = min(low, r.value), max(high, r.value)
		left, right = max(left, labelStyle().Width(r.label)), max(right, style(9, ink).Width(r.caption))
	}
	heading := bold(style(9, muted))
	rowLabel = fit(heading, rowLabel, 230)
	left = max(left, heading.Width(rowLabel))
	x := linearAxis(fit(labelStyle(), valueLabel, 340), low, high, leastStep)
	return f.finish(vg.Length(len(rows))*17+axisHeight+lineHeight, func(c draw.Canvas) {
		axes(draw.Crop(c, left+20, -right-8, 0, -lineHeight), x, rowAxis(float64(len(rows))), func(in frame) {
			write(c, flushRight(heading), vg.Point{X: c.Min.X + left, Y: in.Max.Y + 6}, rowLabel)
			for i, r := range rows {
				y := in.y(-float64(i))
				write(c, flushRight(labelStyle()), vg.Point{X: c.Min.X + left, Y: y}, r.label)
				if len(f.legend) > 0 {
					r.mark.points(c, 3.2, vg.Point{X: c.Min.X + left + 11, Y: y})
				}
				r.mark.box(c, vg.Point{X: in.x(0), Y: y - 5.5}, vg.Point{X: in.x(r.value), Y: y + 5.5})
				write(c, style(9, ink), vg.Point{X: in.x(max(r.value, 0)) + 5, Y: y}, r.caption)
			}
		})
	})
}
