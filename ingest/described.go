package ingest

import (
	"crypto/sha256"

	"auditor/model/wea"
)

// withDescribed gives each file that a text of decoded messages describes a part of its own, as for a member of an archive.
func withDescribed(parts []*part) (all []*part) {
	for _, p := range parts {
		if len(p.described) == 0 || p.ev.Messages()+len(p.ev.Problems) > 0 || p.err != nil {
			all = append(all, p)
		}
		for _, f := range p.described {
			member := &part{src: f.Source, ev: &f.Evidence, follows: f.Follows}
			member.memo.Sum = sha256.Sum256(append(p.memo.Sum[:], f.Path[len(p.src.Path):]...))
			all = append(all, member)
		}
	}
	return all
}

func joinDescribed(parts []*part, ev *wea.Evidence) {
	byPath := map[string]*wea.Source{}
	for _, p := range parts {
		byPath[p.src.Path] = p.src
	}
	for _, p := range parts {
		for _, path := range p.follows {
			if before := byPath[path]; before != nil {
				ev.Seams = append(ev.Seams, wea.Seam{Before: before, After: p.src})
			}
		}
	}
}
