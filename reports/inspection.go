package reports

import (
	"cmp"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"
	"time"

	"auditor/model/wea"
)

// An inspection is what is known of one source, or of a folder of one-message files.
type inspection struct {
	name    string
	sources []*wea.Source
	// counts are by link, and then by kind of message.
	counts map[wea.Protocol]map[string]int
	rhythm time.Duration
	doubts []phrase
}

// Inspection says what each source of settled evidence was taken for, what it holds, and what is in doubt. stanzas are the
// tables for a policy to start from.
func Inspection(w io.Writer, ev *wea.Evidence, stanzas map[*wea.Source]string, t Terminal) error {
	s := t.screen(120)
	for i, in := range inspections(ev) {
		if i > 0 {
			s.line()
		}
		s.line(inkBold.of(in.name))
		s.table("  ", in.grid())
		if stanza := stanzas[in.sources[0]]; stanza != "" {
			s.line(plainly("  "), inkFaint.of("for the policy"))
			for line := range strings.Lines(stanza) {
				s.line(plainly("    " + strings.TrimSuffix(line, "\n")))
			}
		}
	}
	return s.flush(w)
}

func inspections(ev *wea.Evidence) (all []*inspection) {
	byName := map[string]*inspection{}
	of := func(src *wea.Source) *inspection { return byName[cmp.Or(src.Folder, src.Path)] }
	for _, src := range ev.Sources {
		if of(src) == nil {
			in := &inspection{name: cmp.Or(src.Folder, src.Path), counts: map[wea.Protocol]map[string]int{}}
			all, byName[in.name] = append(all, in), in
		}
		of(src).sources = append(of(src).sources, src)
	}
	count := func(src *wea.Source, link wea.Protocol, kind string) {
		if of(src).counts[link] == nil {
			of(src).counts[link] = map[string]int{}
		}
		of(src).counts[link][cmp.Or(kind, "with no type")]++
	}
	for _, m := range ev.CAP {
		count(m.Source, wea.ProtocolCAP, m.Type)
	}
	for _, m := range ev.CMAC {
		count(m.Source, wea.ProtocolCMAC, m.Type)
	}
	for _, m := range ev.Supplements {
		count(m.Source, wea.ProtocolSupplement, map[bool]string{false: "get", true: "answer"}[m.Answer])
	}
	for _, m := range ev.CBEM {
		count(m.Source, wea.ProtocolCBEM, m.Type)
	}
	for _, m := range ev.PWS {
		count(m.Source, m.Protocol, m.Kind.String())
	}
	for _, sign := range ev.Signs {
		if sign.Kind == wea.Lines {
			of(sign.Source).rhythm = sign.Rhythm
		}
	}
	for _, p := range ev.Problems {
		of(p.Source).doubts = append(of(p.Source).doubts, inkYellow.of(p.Error()))
	}
	for _, h := range ev.Holes {
		of(h.Source).doubts = append(of(h.Source).doubts, inkYellow.of("a hole, "+between(h.Span)+": "+h.Cause))
	}
	return all
}

func (in *inspection) grid() *grid {
	const mostDoubts = 8
	g, first := newGrid("lw"), in.sources[0]
	add := func(label string, values ...phrase) {
		for _, value := range values {
			g.add(inkFaint.of(label), value)
			label = ""
		}
	}
	format := cmp.Or(first.Format, "nothing known")
	if first.Folder != "" {
		format = "a folder of one-message files: " + Count(len(in.sources), "file")
	}
	add("taken for", plainly(format))
	var span wea.Span
	var notes []string
	for _, src := range in.sources {
		span, notes = span.Including(src.First).Including(src.Last), append(notes, src.Notes...)
	}
	if !span.From.IsZero() {
		add("times", plainlyf("%s UTC, to the nearest %v", between(span), first.Resolution))
	}
	if in.rhythm > 0 {
		add("rhythm", plainlyf("a line at least every %v", in.rhythm.Round(time.Second)))
	}
	for _, link := range append([]wea.Protocol{wea.ProtocolCAP}, wea.Links()...) {
		var kinds []string
		for _, kind := range slices.Sorted(maps.Keys(in.counts[link])) {
			kinds = append(kinds, fmt.Sprint(in.counts[link][kind], " ", kind))
		}
		if len(kinds) > 0 || slices.Contains(first.Links, link) {
			add(link.Title(), plainly(cmp.Or(strings.Join(kinds, ", "), "no warning message")))
		}
	}
	if len(in.counts)+len(first.Links)+len(in.doubts) == 0 && first.Format != wea.FormatPassedOver {
		add("messages", plainly("none, and no sign of any"))
	}
	slices.Sort(notes)
	add("notes", mapped(slices.Compact(notes), plainly)...)
	add("doubts", in.doubts[:min(len(in.doubts), mostDoubts)]...)
	if len(in.doubts) > mostDoubts {
		add("", inkYellow.of("and "+Count(len(in.doubts)-mostDoubts, "more doubt")))
	}
	return g
}
