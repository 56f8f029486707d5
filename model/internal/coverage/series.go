package coverage

import (
	"cmp"
	"path"
	"path/filepath"
	"slices"
	"sort"
	"strings"
	"time"
	"unicode"

	"auditor/model/wea"
)

// longestSeam is the gap between two files of one link that still counts as none.
const longestSeam = time.Minute

// piece is one source, or one folder of one-message files.
type piece struct {
	wea.Span
	name, family string
	links        []wea.Protocol
	holes        []*wea.Hole
	holesOf      map[string][]*wea.Hole // those of one connection, by either end
	next         []*piece               // those that begin where it ends
	proven       map[*piece]bool        // those of next that a seam joins it to
	ends         map[end]bool
	series       *piece // union-find: files that one probe or logger wrote in turn
}

// end is a node, or a connection, that was seen on a link.
type end struct {
	link       wea.Protocol
	node, peer string
}

func (p *piece) root() *piece {
	for p.series != p {
		p.series = p.series.series
		p = p.series
	}
	return p
}

func (m *Map) addSources(ev *wea.Evidence, offset func(*wea.Source) time.Duration) {
	folders := map[string]*piece{}
	for _, s := range ev.Sources {
		if s.First.IsZero() {
			continue
		}
		p := folders[s.Folder]
		if p == nil {
			name := cmp.Or(s.Folder, s.Path)
			p = &piece{name: name, family: family(name), ends: map[end]bool{}, proven: map[*piece]bool{}}
			p.series = p
			m.pieces = append(m.pieces, p)
		}
		if s.Folder != "" {
			folders[s.Folder] = p
		}
		p.Span = p.Including(s.First.Add(offset(s))).Including(s.Last.Add(offset(s)))
		p.addLinks(s.Links)
		m.bySource[s] = p
	}
	slices.SortStableFunc(m.pieces, func(a, b *piece) int { return a.From.Compare(b.From) })
	for _, h := range ev.Holes {
		if p := m.bySource[h.Source.Current()]; p != nil && !h.From.IsZero() {
			h.From, h.To = h.From.Add(offset(h.Source)), h.To.Add(offset(h.Source))
			p.addHole(&h)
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

func (p *piece) addHole(h *wea.Hole) {
	if h.Nodes == [2]string{} || h.Link < wea.ProtocolSBcAP {
		p.holes = append(p.holes, h)
		return
	}
	if p.holesOf == nil {
		p.holesOf = map[string][]*wea.Hole{}
	}
	for _, node := range []string{"", h.Nodes[0], h.Nodes[1]} {
		p.holesOf[node] = append(p.holesOf[node], h)
	}
}

// join finds each piece's successors. A rotated file takes the links of its neighbours, since a quiet one shows none.
func (m *Map) join(seams []wea.Seam) {
	for _, s := range seams {
		if before, after := m.bySource[s.Before], m.bySource[s.After]; before != nil && after != nil && before != after {
			before.next, before.proven[after] = append(before.next, after), true
		}
	}
	for _, p := range m.pieces {
		from := sort.Search(len(m.pieces), func(i int) bool { return m.pieces[i].From.After(p.To.Add(-longestSeam)) })
		for _, q := range m.pieces[from:] {
			if q.From.Sub(p.To) >= longestSeam {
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

// Saw notes that a record's source holds traffic between two nodes of a link. Either may be empty.
func (m *Map) Saw(r *wea.Record, link wea.Protocol, node, peer string) {
	if p := m.bySource[r.Source.Current()]; p != nil {
		p.ends[end{link, node, peer}] = true
	}
}

// Seal ends the calls to Saw, and works out which files show which nodes.
func (m *Map) Seal() {
	for _, p := range m.pieces {
		for _, q := range p.next {
			quiet := len(p.ends) == 0 || len(q.ends) == 0
			if p.proven[q] || quiet && p.family == q.family || shareConnection(p, q) {
				q.root().series = p.root()
			}
		}
	}
	m.shows = map[shown]bool{}
	for _, p := range m.pieces {
		for e := range p.ends {
			for _, series := range []*piece{p.root(), nil} {
				m.shows[shown{series, e.link, e.node}], m.shows[shown{series, e.link, e.peer}] = true, true
			}
		}
	}
}

type shown struct {
	series *piece // nil for any
	link   wea.Protocol
	node   string
}

// shareConnection reports whether two files seem to be of one probe or logger. The gateway's links name only senders,
// and two sites hear from the same ones, so there neither file may have a sender of its own while the other does.
func shareConnection(p, q *piece) bool {
	named := func(e end) bool { return e.link >= wea.ProtocolSBcAP }
	hasOwn := func(a, b *piece, link wea.Protocol) bool {
		for e := range a.ends {
			if e.link == link && !b.ends[e] {
				return true
			}
		}
		return false
	}
	for e := range p.ends {
		if q.ends[e] && (named(e) || !hasOwn(p, q, e.link) || !hasOwn(q, p, e.link)) {
			return true
		}
	}
	return false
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
