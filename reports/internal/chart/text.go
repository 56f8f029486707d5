package chart

import (
	"image/color"
	"sort"
	"strings"
	"unicode"

	xfont "golang.org/x/image/font"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"auditor/reports/internal/glyphs"
)

// style is set from the left, and centred on its line. Liberation Sans has the widths of Arial and Helvetica, so the
// layout holds in a browser that has any of them.
func style(size vg.Length, colour color.Color) text.Style {
	return text.Style{
		Color: colour, Font: font.Font{Typeface: "Liberation", Variant: "Sans", Size: size},
		YAlign: draw.YCenter, Handler: text.Plain{Fonts: font.DefaultCache},
	}
}

func labelStyle() text.Style { return style(10, ink) }

func bold(s text.Style) text.Style {
	s.Font.Weight = xfont.WeightBold
	return s
}

func centred(s text.Style) text.Style {
	s.XAlign = draw.XCenter
	return s
}

func flushRight(s text.Style) text.Style {
	s.XAlign = draw.XRight
	return s
}

// write raises the text a little, so that its capitals and not its whole line are centred.
func write(c draw.Canvas, s text.Style, at vg.Point, words string) {
	c.FillText(s, at.Add(vg.Point{Y: s.Font.Size / 9}), legible(words))
}

// legible keeps a text from the evidence on one line, and to the characters that every format can hold.
func legible(s string) string {
	return glyphs.Spell(strings.Map(func(r rune) rune {
		switch {
		case unicode.IsSpace(r):
			return ' '
		case !unicode.IsGraphic(r):
			return '?'
		}
		return r
	}, s))
}

// fit cuts a text to a width, and marks the cut.
func fit(s text.Style, words string, width vg.Length) string {
	const longest = 300 // more characters than fit a figure
	runes := []rune(legible(words))
	if len(runes) <= longest && s.Width(string(runes)) <= width {
		return string(runes)
	}
	runes = runes[:min(len(runes), longest)]
	kept := sort.Search(len(runes), func(n int) bool { return s.Width(string(runes[:n+1])+"…") > width })
	return strings.TrimRight(string(runes[:kept]), " ,") + "…"
}

func wrap(s text.Style, words string, width vg.Length) (lines []string) {
	for word := range strings.FieldsSeq(legible(words)) {
		if last := len(lines) - 1; last >= 0 && s.Width(lines[last]+" "+word) <= width {
			lines[last] += " " + word
		} else {
			lines = append(lines, fit(s, word, width))
		}
	}
	return lines
}
