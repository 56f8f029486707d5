package bundle

import (
	"time"

	"auditor/model/wea"
)

const format = 1

type manifest struct {
	Bundle  int          `json:"bundle"`
	Version string       `json:"version"`
	Subject subjectJSON  `json:"subject"`
	Window  spanJSON     `json:"window"`
	Policy  *inputJSON   `json:"policy"`
	Cells   *inputJSON   `json:"cells"`
	Files   []fileJSON   `json:"files"`
	Sources []sourceJSON `json:"sources"`
}

type spanJSON struct {
	From time.Time `json:"from,omitzero"`
	To   time.Time `json:"to,omitzero"`
}

type subjectJSON struct {
	spanJSON
	Alerts   []string `json:"alerts,omitempty"`
	Findings []string `json:"findings,omitempty"`
}

// inputJSON names the file that the bundle's policy or inventory was taken from.
type inputJSON struct {
	Source string `json:"source"`
	SHA256 string `json:"source_sha256"`
}

// fileJSON is a member of the bundle.
type fileJSON struct {
	Name   string `json:"file"`
	SHA256 string `json:"sha256"`
	Size   int64  `json:"size"`
}

type sourceJSON struct {
	File   string `json:"file"`
	SHA256 string `json:"sha256"`
	Size   int64  `json:"size"`
	ID     string `json:"id"`
	Format string `json:"format,omitempty"`
	Folder string `json:"folder,omitempty"`
	// The span is the part of the window that the source covers.
	spanJSON
	Links      []string      `json:"links,omitempty"`
	Resolution time.Duration `json:"resolution_ns,omitempty"`
	Encrypted  int           `json:"encrypted_packets,omitempty"`
	Notes      []string      `json:"notes,omitempty"`
	// Continues has the IDs of the sources that it provably carries on from.
	Continues []string      `json:"continues,omitempty"`
	Excerpts  []excerptJSON `json:"excerpts,omitempty"`
	Signs     []signJSON    `json:"signs,omitempty"`
	Holes     []holeJSON    `json:"holes,omitempty"`
	Problems  []problemJSON `json:"problems,omitempty"`
}

// excerptJSON gives the line or frame of the source at which each message of an excerpt is found, in order.
type excerptJSON struct {
	File   string `json:"file"`
	Form   string `json:"form"`
	Lines  string `json:"lines,omitempty"`
	Frames string `json:"frames,omitempty"`
}

type placeJSON struct {
	Line  uint32 `json:"line,omitempty"`
	Frame uint32 `json:"frame,omitempty"`
}

func placeOf(r wea.Ref) placeJSON { return placeJSON{r.Line, r.Frame} }

func (p placeJSON) in(s *wea.Source) wea.Ref { return wea.Ref{Source: s, Line: p.Line, Frame: p.Frame} }

type signJSON struct {
	Kind string `json:"kind"`
	Link string `json:"link,omitempty"`
	placeJSON
	spanJSON
	Sender   string        `json:"sender,omitempty"`
	Receiver string        `json:"receiver,omitempty"`
	Count    int           `json:"count_in_source,omitempty"`
	Rhythm   time.Duration `json:"rhythm_ns,omitempty"`
	Cause    string        `json:"cause,omitempty"`
}

type holeJSON struct {
	Link string `json:"link,omitempty"`
	placeJSON
	spanJSON
	Nodes [2]string `json:"nodes,omitzero"`
	Lost  bool      `json:"lost"`
	Cause string    `json:"cause"`
	Edge  wea.Edge  `json:"edge,omitempty"`
}

type problemJSON struct {
	placeJSON
	Time    time.Time `json:"time,omitzero"`
	Untimed bool      `json:"untimed,omitempty"`
	Cause   string    `json:"cause"`
	Edge    wea.Edge  `json:"edge,omitempty"`
}

// describe gives all of the evidence but its messages, in the order of its sources.
func describe(ev *wea.Evidence) []sourceJSON {
	all, of := make([]sourceJSON, len(ev.Sources)), map[*wea.Source]*sourceJSON{}
	for i, s := range ev.Sources {
		all[i] = sourceJSON{
			File: s.Path, SHA256: s.SHA256, Size: s.Size, ID: s.ID, Format: s.Format, Folder: s.Folder, spanJSON: spanJSON{s.First, s.Last},
			Resolution: s.Resolution, Encrypted: s.Encrypted, Notes: s.Notes,
		}
		for _, link := range s.Links {
			all[i].Links = append(all[i].Links, link.String())
		}
		of[s] = &all[i]
	}
	for _, s := range ev.Signs {
		of[s.Source].Signs = append(of[s.Source].Signs, signJSON{s.Kind.String(), s.Link.String(), placeOf(s.Ref), spanJSON(s.Span), s.Sender, s.Receiver, s.Count, s.Rhythm, s.Cause})
	}
	for _, h := range ev.Holes {
		of[h.Source].Holes = append(of[h.Source].Holes, holeJSON{h.Link.String(), placeOf(h.Ref), spanJSON(h.Span), h.Nodes, h.Lost, h.Cause, h.Edge})
	}
	for _, p := range ev.Problems {
		of[p.Source].Problems = append(of[p.Source].Problems, problemJSON{placeOf(p.Ref), p.Time, p.Untimed, p.Cause, p.Edge})
	}
	for _, s := range ev.Seams {
		of[s.After].Continues = append(of[s.After].Continues, s.Before.ID)
	}
	return all
}

func (s spanJSON) span() wea.Span { return wea.Span{From: s.From.UTC(), To: s.To.UTC()} }

// restore is the inverse of describe.
func restore(all []sourceJSON) *wea.Evidence {
	ev, byID := &wea.Evidence{}, map[string]*wea.Source{}
	for _, j := range all {
		s := &wea.Source{
			ID: j.ID, Path: j.File, SHA256: j.SHA256, Size: j.Size, Format: j.Format, Folder: j.Folder, First: j.span().From, Last: j.span().To,
			Resolution: j.Resolution, Encrypted: j.Encrypted, Notes: j.Notes,
		}
		for _, link := range j.Links {
			s.Links = append(s.Links, wea.ParseProtocol(link))
		}
		byID[s.ID], ev.Sources = s, append(ev.Sources, s)
		for _, g := range j.Signs {
			ev.Signs = append(ev.Signs, wea.Sign{
				Ref: g.in(s), Span: g.span(), Kind: wea.ParseSignKind(g.Kind), Link: wea.ParseProtocol(g.Link),
				Sender: g.Sender, Receiver: g.Receiver, Count: g.Count, Rhythm: g.Rhythm, Cause: g.Cause,
			})
		}
		for _, h := range j.Holes {
			ev.Holes = append(ev.Holes, wea.Hole{Ref: h.in(s), Span: h.span(), Link: wea.ParseProtocol(h.Link), Nodes: h.Nodes, Lost: h.Lost, Cause: h.Cause, Edge: h.Edge})
		}
		for _, p := range j.Problems {
			ev.Problems = append(ev.Problems, wea.Problem{Ref: p.in(s), Time: p.Time.UTC(), Untimed: p.Untimed, Cause: p.Cause, Edge: p.Edge})
		}
	}
	for i, j := range all {
		for _, id := range j.Continues {
			if byID[id] != nil {
				ev.Seams = append(ev.Seams, wea.Seam{Before: byID[id], After: ev.Sources[i]})
			}
		}
	}
	return ev
}
