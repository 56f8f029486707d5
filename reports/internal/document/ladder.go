package document

import (
	"fmt"
	"html"
	"strings"
)

// Ladder is a sequence diagram: a column for each party and a row for each message.
type Ladder struct {
	Parties []string
	Rungs   []Rung
}

// Rung is one message. Absent draws it dashed and crossed out.
type Rung struct {
	Time     string
	From, To int
	Label    string
	// Remark says in words what is wrong with it.
	Remark string
	Tone   Tone
	Absent bool
}

// The measures of a ladder, in points.
const (
	ladderWidth  = 720.0
	ladderHead   = 22.0
	rungHeight   = 17.0
	timeWidth    = 62.0
	remarkWidth  = 190.0
	ladderLetter = 8.0
)

type colour struct{ r, g, b int }

func (c colour) String() string { return fmt.Sprintf("#%02x%02x%02x", c.r, c.g, c.b) }

var (
	inks = map[Tone]colour{
		Plain: {28, 35, 43}, Strong: {28, 35, 43}, Quiet: {92, 102, 114}, Good: {0, 107, 84}, Warn: {143, 87, 0}, Bad: {179, 38, 30}, Changed: {179, 38, 30},
		Altered: {0, 90, 156},
	}
	ruleColour = colour{205, 211, 218}
)

// surface is what a ladder is drawn on. An anchor is "start" or "middle".
type surface interface {
	line(x1, y1, x2, y2 float64, c colour, dashed bool)
	text(x, y float64, s, anchor string, c colour, bold bool)
}

func (l *Ladder) height() float64 { return ladderHead + rungHeight*float64(len(l.Rungs)) + 6 }

func (l *Ladder) draw(s surface) {
	gap := (ladderWidth - timeWidth - remarkWidth - 50) / float64(max(len(l.Parties)-1, 1))
	x := func(party int) float64 { return timeWidth + 25 + gap*float64(party) }
	for i, name := range l.Parties {
		s.text(x(i), 11, name, "middle", inks[Strong], true)
		s.line(x(i), 16, x(i), l.height(), ruleColour, false)
	}
	for i, r := range l.Rungs {
		y, ink := ladderHead+rungHeight*float64(i+1)-3, inks[r.Tone]
		from, to, way := x(r.From), x(r.To), 1.0
		if to < from {
			way = -1
		}
		s.text(0, y+2, r.Time, "start", inks[Quiet], false)
		s.text((from+to)/2, y-3, clip(r.Label, int(gap/(ladderLetter*0.52))), "middle", ink, false)
		s.line(from, y, to, y, ink, r.Absent)
		if r.Absent {
			s.line(to-4, y-4, to+4, y+4, ink, false)
			s.line(to-4, y+4, to+4, y-4, ink, false)
		} else {
			s.line(to-6*way, y-3, to, y, ink, false)
			s.line(to-6*way, y+3, to, y, ink, false)
		}
		s.text(ladderWidth-remarkWidth-14, y+2, clip(r.Remark, 48), "start", ink, r.Tone == Bad || r.Tone == Warn)
	}
}

func clip(s string, most int) string {
	if runes := []rune(s); len(runes) > most {
		return string(runes[:most-1]) + "…"
	}
	return s
}

type svgSurface struct{ strings.Builder }

func (s *svgSurface) line(x1, y1, x2, y2 float64, c colour, dashed bool) {
	dashes := ""
	if dashed {
		dashes = ` stroke-dasharray="4 3"`
	}
	fmt.Fprintf(s, `<path d="M%.0f %.0fL%.0f %.0f" stroke="%s"%s/>`, x1, y1, x2, y2, c, dashes)
}

func (s *svgSurface) text(x, y float64, text, anchor string, c colour, bold bool) {
	weight := ""
	if bold {
		weight = ` font-weight="bold"`
	}
	if text != "" {
		fmt.Fprintf(s, `<text x="%.0f" y="%.0f" text-anchor="%s" fill="%s"%s>%s</text>`, x, y, anchor, c, weight, html.EscapeString(legible(text)))
	}
}

func (l *Ladder) svg() string {
	var s svgSurface
	l.draw(&s)
	return fmt.Sprintf(`<svg role="img" aria-label="Ladder of messages" viewBox="0 0 %.0f %.0f" font-size="%.0f">%s</svg>`, ladderWidth, l.height(), ladderLetter, s.String())
}
