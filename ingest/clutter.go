package ingest

import (
	"slices"
	"time"

	"auditor/ingest/internal/sniff"
	"auditor/ingest/internal/textlog"
	"auditor/model/wea"
)

// isFound reports whether a content was only met in a folder or an archive. One that the user named must be evidence.
func (p *pass) isFound(whole bool) bool { return !p.file.named || !whole && p.inArchive }

func passOver(p *part, why string) {
	p.src.Format, p.src.Notes = wea.FormatPassedOver, []string{"Passed over: " + why + "."}
}

// refuseKind deals with a file of a kind that is known, and not read.
func (p *pass) refuseKind(out *part, kind sniff.Kind, whole bool) {
	cause := "it is " + kind.Name + ", which is not read: " + kind.Advice
	switch {
	case kind.Advice != "":
	case p.isFound(whole):
		passOver(out, "it is "+kind.Name)
		return
	default:
		cause = "is of no known format of evidence: it is " + kind.Name
	}
	out.ev.Problems = append(out.ev.Problems, wea.Problem{Ref: wea.Ref{Source: out.src}, Cause: cause})
}

// weighSummaries refuses the logs that only speak of messages, unless other evidence has those messages.
func (r *run) weighSummaries(parts []*part) {
	for _, p := range parts {
		for _, s := range p.summaries {
			if r.isEchoed(s, parts) {
				p.src.Notes = append(p.src.Notes, "Its lines only speak of messages that other evidence holds in full.")
			} else {
				p.ev.Problems = append(p.ev.Problems, wea.Problem{Ref: wea.Ref{Source: p.src, Line: s.Line}, Time: s.Around[0].To, Cause: s.Cause()})
			}
		}
		p.src.Notes = slices.Compact(p.src.Notes)
	}
}

// isEchoed reports whether most of a summary's lines lie beside a message of its link, or in a stored source of it.
func (r *run) isEchoed(s textlog.Summary, parts []*part) bool {
	const near = 5 * time.Second
	var times []time.Time
	for _, p := range parts {
		if slices.ContainsFunc(p.src.Links, s.Covers) {
			times = append(times, p.times()...)
		}
	}
	slices.SortFunc(times, time.Time.Compare)
	var stored []wea.Span
	for _, k := range r.known.all {
		if slices.ContainsFunc(k.src.Links, s.Covers) {
			stored = append(stored, span(k.src))
		}
	}
	echoed := 0
	for _, around := range s.Around {
		i, _ := slices.BinarySearchFunc(times, around.From.Add(-near), time.Time.Compare)
		if !around.From.IsZero() && (i < len(times) && !times[i].After(around.To.Add(near)) || slices.ContainsFunc(stored, around.Overlaps)) {
			echoed++
		}
	}
	return 2*echoed > len(s.Around)
}
