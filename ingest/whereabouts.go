package ingest

import (
	"slices"
	"strings"
)

// found tells where the content of some known sources has just been seen.
func (r *run) found(path string, sources []*remembered) {
	if r.Found == nil {
		return
	}
	r.progress.Lock()
	defer r.progress.Unlock()
	for _, s := range sources {
		if !s.superseded && (!s.ByName || s.Name == nameTime(path)) {
			r.Found(s.src, path)
		}
	}
}

// foundFile is found for a whole file, which may be an archive.
func (r *run) foundFile(path string, sources []*remembered) {
	for i, s := range sources {
		// A plain file may have a "!" in its own name.
		if _, member, ok := strings.Cut(s.src.Path, "!"); ok && s.Length != s.src.Size {
			r.found(path+"!"+member, sources[i:i+1])
		} else {
			r.found(path, sources[i:i+1])
		}
	}
}

// withoutRemoved leaves out what was taken out of a store, even if it has grown, moved or been compressed since.
func (r *run) withoutRemoved(parts []*part) []*part {
	for _, src := range r.Removed {
		removed := remembered{src: src, memo: decodeMemo(src.Edges)}
		parts = slices.DeleteFunc(parts, func(p *part) bool {
			same := p.memo.Sum == removed.Sum && p.memo.Name == removed.Name || removed.canGrow() && p.memo.StartsWith(&removed.Identity)
			if same {
				r.skipped.Add(1)
				r.found(p.src.Path, []*remembered{&removed})
			}
			return same
		})
	}
	return parts
}
