package incident

import (
	"maps"
	"slices"
	"time"

	"auditor/model/wea"
)

// longestLull is how far apart two faults of one run may be where no alert could show what happened in between.
const longestLull = time.Hour

// run is an incident in the making: faults of one family, with no good alert between them.
type run struct {
	kind      kind
	faults    []*fault // by time
	languages []wea.Language
	nodes     map[string]bool
	// placed says that only an alert that passed one of its nodes could have shown it, and only what traits one needed.
	placed bool
	only   []trait
	// concurrent are the faults of other families that it explains.
	concurrent []*fault
}

func (r *run) span() wea.Span { return wea.Span{From: r.faults[0].at, To: r.last().at} }

func (r *run) last() *fault { return r.faults[len(r.faults)-1] }

func (r *run) nodeList() []string { return slices.Sorted(maps.Keys(r.nodes)) }

// all gives its own faults, and then those that followed from them.
func (r *run) all() []*fault {
	all := slices.Concat(r.faults, r.concurrent)
	for i := 0; i < len(all); i++ {
		all = append(all, all[i].followed...)
	}
	slices.SortFunc(all[len(r.faults):], compareFaults)
	return all
}

func (h *history) add(r *run, f *fault) {
	r.faults = append(r.faults, f)
	if at, has := slices.BinarySearch(r.languages, f.Language); !has && f.Language != "" {
		r.languages = slices.Insert(r.languages, at, f.Language)
	}
	for _, n := range f.Nodes {
		r.nodes[n], r.placed = true, r.placed || h.known[n] && r.kind.blames()
	}
}

// atSameNode reports whether some nodes may be those of the run's fault.
func (r *run) atSameNode(nodes []string) bool {
	return !r.kind.blames() || len(nodes) == 0 || len(r.nodes) == 0 || slices.ContainsFunc(nodes, func(n string) bool { return r.nodes[n] })
}

// causes gives the faults that no other on the same alert explains, and hangs each of the rest on the one that does.
func (h *history) causes() (causes []*fault) {
	for _, f := range h.faults {
		if cause := h.causeOf(f); cause != nil {
			cause.followed = append(cause.followed, f)
		} else {
			causes = append(causes, f)
		}
	}
	return causes
}

func (h *history) causeOf(f *fault) *fault {
	for _, rule := range f.kind.follows {
		for _, other := range h.byAlert[f.AlertID] {
			sameLanguage := other.Language == "" || f.Language == "" || other.Language == f.Language
			elsewhere := f.kind.who == node && other.kind.who == node && !slices.ContainsFunc(f.Nodes, func(n string) bool { return slices.Contains(other.Nodes, n) })
			if other.Rule == rule && sameLanguage && !elsewhere {
				return other
			}
		}
	}
	return nil
}

// runs groups faults, which are by time.
func (h *history) runs(faults []*fault) (runs []*run) {
	open := map[string][]*run{}
	for _, f := range faults {
		family := f.kind.family
		open[family] = slices.DeleteFunc(open[family], func(r *run) bool { return r.atSameNode(f.Nodes) && h.broken(r, f) })
		at := slices.IndexFunc(open[family], func(r *run) bool { return r.atSameNode(f.Nodes) })
		if at < 0 {
			r := &run{kind: kindOf(family), nodes: map[string]bool{}}
			at, open[family], runs = len(open[family]), append(open[family], r), append(runs, r)
		}
		h.add(open[family][at], f)
	}
	return h.joinByTrait(runs)
}

// broken reports whether a run had ended before a later fault.
func (h *history) broken(r *run, next *fault) bool {
	last := r.last()
	if (r.kind.step == noStep || last.alert == nil || next.alert == nil) && next.at.Sub(last.at) > longestLull {
		return true
	}
	_, between, _ := h.around(r, wea.Span{From: last.at, To: next.at})
	return slices.ContainsFunc(between, func(p passage) bool { return h.good(r, p.Alert) })
}

// foldConcurrent gives a run to the one that explains it: a gateway that forwards nothing forwards no cancel either.
func (h *history) foldConcurrent(runs []*run) []*run {
	byFamily, foldedInto := map[string][]*run{}, map[*run]*run{}
	for _, r := range runs {
		byFamily[r.kind.family] = append(byFamily[r.kind.family], r)
	}
	for _, r := range runs {
		for _, family := range r.kind.during {
			if at := slices.IndexFunc(byFamily[family], func(cause *run) bool { return h.isDuring(r, cause) }); at >= 0 {
				foldedInto[r] = byFamily[family][at]
				break
			}
		}
	}
	return slices.DeleteFunc(runs, func(r *run) bool {
		root := r
		for foldedInto[root] != nil {
			root = foldedInto[root]
		}
		if root != r {
			root.concurrent = append(root.concurrent, r.faults...)
		}
		return root != r
	})
}

// isDuring reports whether a run lies wholly between the good alerts on either side of an outage, and close to it.
func (h *history) isDuring(r, cause *run) bool {
	own, outage := r.span(), cause.span()
	if outage.From.Sub(own.From) > longestLull || own.To.Sub(outage.To) > longestLull {
		return false
	}
	// One alert's fault is no outage, unless its node is known to have been down.
	if len(cause.harmed()) < 2 && cause.kind.family != "node-unreachable" {
		return false
	}
	inLanguages := len(cause.languages) == 0 || !slices.ContainsFunc(r.languages, func(l wea.Language) bool { return !slices.Contains(cause.languages, l) })
	sameNode := r.kind.who != cause.kind.who || cause.atSameNode(r.nodeList())
	return inLanguages && sameNode && len(h.goodWithin(cause, outage.Including(own.From).Including(own.To))) == 0
}
