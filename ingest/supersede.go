package ingest

import (
	"cmp"
	"slices"

	"auditor/ingest/internal/messages"
	"auditor/model/wea"
)

// keepNew leaves out whatever another source, of this run or an earlier one, already holds.
func (r *run) keepNew(parts []*part) []*part {
	byHead := map[uint32][]*part{}
	for _, p := range parts {
		if len(p.memo.Marks) > 0 && !p.memo.ByName {
			byHead[p.memo.Marks[0]] = append(byHead[p.memo.Marks[0]], p)
		}
	}
	// A copy is judged against whole sources, so all are judged before any is changed.
	parts = slices.DeleteFunc(slices.Clone(parts), func(p *part) bool {
		older := r.isOlderCopy(p, byHead)
		if older {
			r.skipped.Add(1)
		}
		return older
	})
	seen, taken := map[string]bool{}, map[*remembered]bool{}
	return slices.DeleteFunc(parts, func(p *part) bool {
		p.src.ID = p.memo.id("")
		twice := seen[p.src.ID]
		seen[p.src.ID] = true
		if taken[p.earlier] {
			// Two files went different ways from one start, and only one can succeed it.
			p.earlier = nil
		}
		if twice || !r.succeed(p) {
			r.skipped.Add(1)
			return true
		}
		taken[p.earlier], p.src.Messages = p.earlier != nil, p.ev.Messages()
		return false
	})
}

// isOlderCopy reports whether a longer source has all that this one has.
func (r *run) isOlderCopy(p *part, byHead map[uint32][]*part) bool {
	m := &p.memo
	if slices.ContainsFunc(r.known.bySum[m.Sum], func(s *remembered) bool { return s.superseded }) && (p.earlier == nil || p.earlier.Sum != m.Sum) && !m.ByName {
		return true
	}
	if len(m.Marks) == 0 || m.ByName || p.src.First.IsZero() {
		return false
	}
	// The checksums leave the last few lines unchecked, so the times must agree too.
	holds := func(other *memo, src *wea.Source) bool {
		return other.StartsWith(&m.Identity) && (other.Zone != m.Zone || src.First.Equal(p.src.First) && !src.Last.Before(p.src.Last))
	}
	return slices.ContainsFunc(byHead[m.Marks[0]], func(other *part) bool { return holds(&other.memo, other.src) }) ||
		slices.ContainsFunc(r.known.byHead[m.Marks[0]], func(s *remembered) bool { return holds(&s.memo, s.src) })
}

// succeed relates a part to its earlier source. It reports false if the part adds nothing.
func (r *run) succeed(p *part) bool {
	old := p.earlier
	if old == nil {
		return r.known.ids[p.src.ID] == nil
	}
	agrees := old.Count <= p.memo.Count && p.startDigest == old.Digest
	if agrees && old.Sum == p.memo.Sum && span(old.src) == span(p.src) && old.src.Format == p.src.Format {
		r.found(p.src.Path, []*remembered{old})
		return false
	}
	p.src.Supersedes, p.src.Reread = old.src.ID, !agrees
	if r.known.ids[p.src.ID] != nil {
		p.src.ID = p.memo.id(old.src.ID)
	}
	if agrees {
		p.dropFirst(old.Count)
	}
	return true
}

// digest adds a message to a sum that tells whether the same content gave the same messages at the same times.
func digest(sum uint64, m messages.Message) uint64 {
	const prime = 1099511628211
	for _, v := range [...]int64{m.Time.Unix(), int64(m.Time.Nanosecond()), int64(cmp.Or(m.Line, m.Frame)), int64(m.Size), int64(len(m.From) + len(m.To))} {
		sum = (sum ^ uint64(v)) * prime
	}
	return sum
}
