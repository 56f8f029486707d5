package decoded

import (
	"time"

	"auditor/model/wea"
)

// Source is all that an audit needs to know of a file beside its messages: when it was recording, and when not.
type Source struct {
	File   string `json:"file"`
	Format string `json:"format,omitempty"`
	Folder string `json:"folder,omitempty"`
	// Lines is the number of its messages that are written, by which a reader knows that some were taken out.
	Lines      int      `json:"lines"`
	First      Time     `json:"first"`
	Last       Time     `json:"last"`
	Links      []string `json:"links,omitempty"`
	Resolution float64  `json:"resolution_s,omitempty"`
	Encrypted  int      `json:"encrypted,omitempty"`
	// Follows are the files that it provably carries on from.
	Follows  []string `json:"follows,omitempty"`
	Holes    []remark `json:"holes,omitempty"`
	Signs    []remark `json:"signs,omitempty"`
	Problems []remark `json:"problems,omitempty"`
}

// A remark is a hole, a sign or a problem.
type remark struct {
	Kind   string    `json:"kind,omitempty"`
	From   Time      `json:"from"`
	To     Time      `json:"to"`
	Link   string    `json:"link,omitempty"`
	Nodes  [2]string `json:"nodes,omitzero"`
	Lost   bool      `json:"lost,omitempty"`
	Count  int       `json:"count,omitempty"`
	Rhythm float64   `json:"rhythm_s,omitempty"`
	Cause  string    `json:"cause,omitempty"`
}

func (r remark) span() wea.Span { return wea.Span{From: time.Time(r.From), To: time.Time(r.To)} }

// Sources describes each source of settled evidence, but for its Lines.
func Sources(ev *wea.Evidence) map[*wea.Source]*Source {
	all := map[*wea.Source]*Source{}
	for _, s := range ev.Sources {
		all[s] = &Source{
			File: s.Path, Format: s.Format, Folder: s.Folder, First: Time(s.First), Last: Time(s.Last), Links: mapped(s.Links, wea.Protocol.String),
			Resolution: s.Resolution.Seconds(), Encrypted: s.Encrypted,
		}
	}
	of := func(s *wea.Source) *Source {
		if all[s.Current()] == nil {
			return &Source{}
		}
		return all[s.Current()]
	}
	for _, h := range ev.Holes {
		s := of(h.Source)
		s.Holes = append(s.Holes, remark{From: Time(h.From), To: Time(h.To), Link: h.Link.String(), Nodes: h.Nodes, Lost: h.Lost, Cause: h.Cause})
	}
	for _, g := range ev.Signs {
		s := of(g.Source)
		s.Signs = append(s.Signs, remark{
			g.Kind.String(), Time(g.From), Time(g.To), g.Link.String(), [2]string{g.Sender, g.Receiver}, false, g.Count, g.Rhythm.Seconds(), g.Cause,
		})
	}
	for _, p := range ev.Problems {
		s := of(p.Source)
		s.Problems = append(s.Problems, remark{From: Time(p.Time), To: Time(p.Time), Cause: p.Cause})
	}
	for _, seam := range ev.Seams {
		s := of(seam.After)
		s.Follows = append(s.Follows, seam.Before.Current().Path)
	}
	return all
}

// Restore fills the source at a place, and appends its holes, signs and problems, which all stand there.
func (s *Source) Restore(at wea.Ref, ev *wea.Evidence) {
	src := at.Source
	src.First, src.Last, src.Resolution, src.Encrypted = time.Time(s.First), time.Time(s.Last), seconds(s.Resolution), s.Encrypted
	for _, name := range s.Links {
		if link := wea.ParseProtocol(name); link != 0 {
			src.Links = append(src.Links, link)
		}
	}
	for _, h := range s.Holes {
		ev.Holes = append(ev.Holes, wea.Hole{Ref: at, Span: h.span(), Link: wea.ParseProtocol(h.Link), Nodes: h.Nodes, Lost: h.Lost, Cause: h.Cause})
	}
	for _, g := range s.Signs {
		ev.Signs = append(ev.Signs, wea.Sign{
			Ref: at, Span: g.span(), Kind: wea.ParseSignKind(g.Kind), Link: wea.ParseProtocol(g.Link), Sender: g.Nodes[0], Receiver: g.Nodes[1],
			Count: g.Count, Rhythm: seconds(g.Rhythm), Cause: g.Cause,
		})
	}
	for _, p := range s.Problems {
		ev.Problems = append(ev.Problems, wea.Problem{Ref: at, Time: time.Time(p.From), Cause: "when it was decoded: " + p.Cause})
	}
}
