package sight

import (
	"cmp"
	"path"
	"path/filepath"
	"slices"
	"sort"
	"strings"
	"time"
	"unicode"

	"auditor/internal/tuning"
	"auditor/model/internal/trace"
	"auditor/model/wea"
)

// piece is one source, or one folder of one-message files.
type piece struct {
	wea.Span
	source       *wea.Source // the first
	name, family string
	links        []wea.Protocol
	holes        []*Gap
	surveyed     int               // how many of holes were known before any was confirmed
	holesOf      map[string][]*Gap // those of one connection, by either end
	vouched      []wea.Declaration
	next         []*piece        // those that begin where it ends
	proven       map[*piece]bool // those of next that a seam joins it to
	series       *series
	reach        time.Time // the latest end of it, of those that start before it, and of the seams after them
}

func (p *piece) isCapture() bool { return strings.HasPrefix(p.source.Format, "pcap") }

func (m *Map) pieceOf(r wea.Ref) *piece { return m.bySource[r.Source.Current()] }

func (m *Map) addSources(ev *Timed) {
	folders := map[string]*piece{}
	for _, s := range ev.Sources {
		if s.First.IsZero() {
			continue
		}
		p := folders[s.Folder]
		if p == nil {
			name := cmp.Or(s.Folder, s.Path)
			p = &piece{source: s, name: name, family: family(name), proven: map[*piece]bool{}}
			m.pieces = append(m.pieces, p)
		}
		if s.Folder != "" {
			folders[s.Folder] = p
		}
		p.Span = p.Including(s.First.Add(ev.offset(s))).Including(s.Last.Add(ev.offset(s)))
		p.addLinks(s.Links)
		m.bySource[s] = p
	}
}

func (p *piece) rotatesWith(q *piece) bool {
	if p.series != nil {
		return p.series == q.series
	}
	return p.family == q.family
}

// Restore takes a hole that an earlier replay inferred out of every source.
func (m *Map) Restore(h wea.Hole) {
	for _, p := range m.pieces {
		if p.Overlaps(h.Span) {
			p.holes = append(p.holes, &Gap{h, true})
		}
	}
}

// Add takes a hole out of its source. The carrier's word outweighs any sign but the loss of a capture's packets.
func (m *Map) Add(g Gap) {
	p, h := m.pieceOf(g.Ref), &g
	if p != nil && h.Lost && !p.isCapture() && vouchFor(p.vouched, h.Link, h.Span) != nil {
		return
	}
	m.gaps = append(m.gaps, g)
	switch {
	case p == nil || h.From.IsZero():
	case g.Inferred:
		// The messages on either side of it may be in two files.
		for _, q := range m.pieces {
			if q == p || q.Overlaps(h.Span) && p.rotatesWith(q) {
				q.holes = append(q.holes, h)
			}
		}
	case h.Nodes == [2]string{} || !h.Link.PastCBC():
		p.holes = append(p.holes, h)
	default:
		if p.holesOf == nil {
			p.holesOf = map[string][]*Gap{}
		}
		for _, node := range []string{"", h.Nodes[0], h.Nodes[1]} {
			p.holesOf[node] = append(p.holesOf[node], h)
		}
	}
}

func (p *piece) addLinks(links []wea.Protocol) {
	for _, link := range links {
		if !slices.Contains(p.links, link) {
			p.links = append(p.links, link)
		}
	}
}

// join finds each piece's successors. A rotated file takes the links of its neighbours, since a quiet one shows none.
func (m *Map) join(seams []wea.Seam) {
	slices.SortStableFunc(m.pieces, func(a, b *piece) int { return a.From.Compare(b.From) })
	for _, s := range seams {
		if before, after := m.bySource[s.Before], m.bySource[s.After]; before != nil && after != nil && before != after {
			before.next, before.proven[after] = append(before.next, after), true
		}
	}
	for _, p := range m.pieces {
		from := sort.Search(len(m.pieces), func(i int) bool { return m.pieces[i].From.After(p.To.Add(-tuning.Patience)) })
		for _, q := range m.pieces[from:] {
			if q.From.Sub(p.To) >= tuning.Patience {
				break
			}
			if q.From.After(p.From) && q.To.After(p.To) && !p.proven[q] {
				p.next = append(p.next, q)
			}
		}
	}
	rotated := func(p, q *piece) bool { return p.family == q.family && !q.From.Before(p.To) }
	for _, p := range m.pieces {
		for _, q := range p.next {
			if rotated(p, q) {
				q.addLinks(p.links)
			}
		}
	}
	for _, p := range slices.Backward(m.pieces) {
		for _, q := range p.next {
			if rotated(p, q) && len(p.links) == 0 {
				p.addLinks(q.links)
			}
		}
	}
}

func (m *Map) index() {
	var reach time.Time
	for _, p := range m.pieces {
		reach = trace.Later(reach, p.To)
		for _, q := range p.next {
			reach = trace.Later(reach, q.From)
		}
		p.reach = reach
	}
}

// near lists the pieces that touch a span, or whose seams do, and perhaps some others. A year has a thousand that do not.
func (m *Map) near(span wea.Span) []*piece {
	begun := m.pieces[:sort.Search(len(m.pieces), func(i int) bool { return m.pieces[i].From.After(span.To) })]
	return begun[sort.Search(len(begun), func(i int) bool { return !begun[i].reach.Before(span.From) }):]
}

// family is a file's name less what rotation adds to it: numbers, dates and a packing suffix.
func family(name string) string {
	folder, base := path.Split(filepath.ToSlash(name))
	for _, suffix := range []string{".gz", ".zst", ".bz2", ".xz"} {
		base = strings.TrimSuffix(base, suffix)
	}
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || r == '/' {
			return r
		}
		return -1
	}, folder+base)
}
