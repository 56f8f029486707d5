package wea

import (
	"cmp"
	"slices"
	"time"
)

// Settle puts evidence gathered in any order, over any number of runs, into one form. Superseded sources give way to
// their successors, what a seam has mended is dropped, and everything is sorted by time and then by place.
func (e *Evidence) Settle() {
	void := e.supersede()
	type edge struct {
		source *Source
		edge   Edge
	}
	mended := map[edge]bool{}
	for i, s := range e.Seams {
		mended[edge{s.Before, Tail}], mended[edge{s.After.Current(), Head}] = true, true
		e.Seams[i] = Seam{s.Before.Current(), s.After.Current()}
	}
	gone := func(r Ref, at Edge) bool { return r.Source.successor != nil || mended[edge{r.Source, at}] }
	// A capture that came late may lie between two that were joined before. The join with the nearest one stands.
	nearest := map[edge]time.Time{}
	for _, h := range e.Holes {
		if at := (edge{h.Source, h.Edge}); h.Edge == Head && h.Frame > 0 && h.From.After(nearest[at]) {
			nearest[at] = h.From
		}
	}
	e.Holes = slices.DeleteFunc(e.Holes, func(h Hole) bool { return gone(h.Ref, h.Edge) || h.From.Before(nearest[edge{h.Source, h.Edge}]) })
	e.Problems = slices.DeleteFunc(e.Problems, func(p Problem) bool { return gone(p.Ref, p.Edge) })
	e.Signs = slices.DeleteFunc(e.Signs, func(s Sign) bool { return s.Source.successor != nil })
	e.Sources = slices.DeleteFunc(e.Sources, func(s *Source) bool { return s.successor != nil })

	slices.SortFunc(e.Sources, compareSources)
	slices.SortStableFunc(e.Holes, func(a, b Hole) int { return cmp.Or(a.From.Compare(b.From), compareRefs(a.Ref, b.Ref)) })
	slices.SortStableFunc(e.Problems, func(a, b Problem) int { return compareRefs(a.Ref, b.Ref) })
	slices.SortStableFunc(e.Signs, func(a, b Sign) int { return cmp.Or(a.From.Compare(b.From), compareRefs(a.Ref, b.Ref)) })
	e.sortMessages(void)
}

// SortMessages is as much of Settle as messages need that were loaded from the batches of settled evidence.
func (e *Evidence) SortMessages() { e.sortMessages(nil) }

func (e *Evidence) sortMessages(void map[*Source]bool) {
	e.CMAC = settled(e.CMAC, void, func(m **CMAC) *Record { return &(*m).Record })
	e.Supplements = settled(e.Supplements, void, func(m **Supplement) *Record { return &(*m).Record })
	e.CBEM = settled(e.CBEM, void, func(m **CBEM) *Record { return &(*m).Record })
	e.CAP = settled(e.CAP, void, func(m **CAP) *Record { return &(*m).Record })
	e.PWS = settled(e.PWS, void, func(m *PWS) *Record { return &m.Record })
}

// supersede links each source to its successor, and returns those whose messages no longer count.
func (e *Evidence) supersede() map[*Source]bool {
	byID := make(map[string]*Source, len(e.Sources))
	for _, s := range e.Sources {
		byID[s.ID] = s
	}
	for _, s := range e.Sources {
		if old := byID[s.Supersedes]; s.Supersedes != "" && old != nil && old != s.Current() {
			old.successor = s
		}
	}
	void := map[*Source]bool{}
	for _, s := range e.Sources {
		for later := s.successor; later != nil; later = later.successor {
			if later.Reread {
				void[s] = true
			}
		}
	}
	return void
}

func settled[M any](messages []M, void map[*Source]bool, record func(*M) *Record) []M {
	if len(void) > 0 {
		messages = slices.DeleteFunc(messages, func(m M) bool { return void[record(&m).Source] })
	}
	inOrder := true
	for i := 1; i < len(messages) && inOrder; i++ {
		inOrder = record(&messages[i-1]).Compare(record(&messages[i])) <= 0
	}
	if inOrder {
		return messages
	}
	// Sorting indexes spares the copying of large messages.
	order := make([]int32, len(messages))
	for i := range order {
		order[i] = int32(i)
	}
	slices.SortFunc(order, func(a, b int32) int { return record(&messages[a]).Compare(record(&messages[b])) })
	// Each cycle of the permutation is followed in place, since a second list would be as large as the first.
	for start := range order {
		first, at := messages[start], start
		for from := int(order[at]); from != start; at, from = from, int(order[from]) {
			messages[at], order[at] = messages[from], int32(at)
		}
		messages[at], order[at] = first, int32(at)
	}
	return messages
}

// Compare orders records by time, then by place.
func (r *Record) Compare(other *Record) int {
	if c := r.Time.Compare(other.Time); c != 0 {
		return c
	}
	return compareRefs(r.Ref, other.Ref)
}

func compareRefs(a, b Ref) int {
	if x, y := a.Source.Current(), b.Source.Current(); x != y {
		return cmp.Or(x.First.Compare(y.First), compareSources(x, y))
	}
	return cmp.Or(cmp.Compare(a.Line, b.Line), cmp.Compare(a.Frame, b.Frame), cmp.Compare(a.Seq, b.Seq))
}

func compareSources(a, b *Source) int {
	return cmp.Or(cmp.Compare(a.Path, b.Path), a.First.Compare(b.First), cmp.Compare(a.ID, b.ID))
}
