package capture

import (
	"cmp"
	"slices"

	"auditor/ingest/internal/flow"
	"auditor/model/wea"
)

// maxHoles bounds the holes that one capture lists one by one. The rest become one for each link.
const maxHoles = 10_000

// hole is a wea.Hole before its ends have names. A zero time stands for that end of the capture.
type hole struct {
	link  wea.Protocol
	ends  *flow.Ends // nil for all
	from  int64
	at    flow.Stamp
	lost  bool
	cause string
	edge  wea.Edge
}

type holes struct {
	listed []hole
	rest   [len(linkSet{})]*hole
}

func (o *output) hole(h hole) {
	all := &o.holes
	switch rest := all.rest[h.link]; {
	case len(all.listed) < maxHoles:
		all.listed = append(all.listed, h)
	case rest == nil:
		all.rest[h.link] = &hole{link: h.link, from: h.from, at: h.at, lost: h.lost, cause: "the capture has too many gaps to list"}
	default:
		rest.from, rest.at.Time, rest.lost = min(rest.from, h.from), max(rest.at.Time, h.at.Time), rest.lost || h.lost
	}
}

func (o *output) gap(link wea.Protocol, ends *flow.Ends, g flow.Gap, transport string) {
	o.hole(hole{
		link: link, ends: ends, from: g.Since, at: g.Shown, lost: true,
		cause: transport + " sequence numbers show data that the capture missed",
	})
}

// flushHoles appends the holes to the evidence. Those of one connection and cause that touch become one.
func (o *output) flushHoles(first, last int64) {
	for _, rest := range o.holes.rest {
		if rest != nil {
			o.holes.listed = append(o.holes.listed, *rest)
		}
	}
	named := make([]wea.Hole, len(o.holes.listed))
	for i, h := range o.holes.listed {
		from, to := max(h.from, first), cmp.Or(h.at.Time, last)
		named[i] = wea.Hole{
			Ref: o.ref(h.at), Span: wea.Span{From: utc(min(from, to)), To: utc(max(from, to))},
			Link: h.link, Lost: h.lost, Cause: h.cause, Edge: h.edge,
		}
		if h.ends != nil {
			o.nameEnds(h.ends)
			named[i].Nodes = nodes(h.ends.From, h.ends.To)
		}
	}
	o.into.Holes = append(o.into.Holes, merged(named)...)
}

// nodes gives the two directions of a connection one order.
func nodes(a, b string) [2]string { return [2]string{min(a, b), max(a, b)} }

func merged(holes []wea.Hole) []wea.Hole {
	type kind struct {
		link  wea.Protocol
		nodes [2]string
		cause string
	}
	slices.SortStableFunc(holes, func(a, b wea.Hole) int { return cmp.Or(a.From.Compare(b.From), cmp.Compare(a.Frame, b.Frame)) })
	latest := map[kind]int{}
	out := holes[:0]
	for _, h := range holes {
		k := kind{h.Link, h.Nodes, h.Cause}
		if i, ok := latest[k]; ok && out[i].Overlaps(h.Span) {
			out[i].Span = out[i].Including(h.To)
			continue
		}
		latest[k] = len(out)
		out = append(out, h)
	}
	return out
}
