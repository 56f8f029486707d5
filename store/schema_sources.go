package store

import (
	"slices"
	"time"

	"auditor/model/wea"
	"auditor/store/internal/column"
)

var sourceTable = &table[wea.Source]{
	layout: layout{name: "sources", doc: "Every file, or member of an archive, that has been read."},
	weight: func(s *wea.Source) int { return len(s.Edges) },
	columns: slices.Concat(
		[]column.Column[wea.Source]{
			column.Field("file", column.String, func(s *wea.Source) *string { return &s.Path },
				"Its path, as it was named; `logs.zip!cmac.log` for a member."),
			column.Field("format", column.String, func(s *wea.Source) *string { return &s.Format },
				"What it was found to be; null if unknown."),
			column.Field("links", column.List(protocol), func(s *wea.Source) *[]wea.Protocol { return &s.Links },
				"The links whose traffic it holds."),
			column.Field("messages", column.Int[int](), func(s *wea.Source) *int { return &s.Messages },
				"The number of messages read from it."),
		},
		column.Instant("first_time", func(s *wea.Source) *time.Time { return &s.First }, "The time of the first thing in it."),
		column.Instant("last_time", func(s *wea.Source) *time.Time { return &s.Last }, "The time of the last thing in it."),
		[]column.Column[wea.Source]{
			column.Field("resolution_s", seconds, func(s *wea.Source) *time.Duration { return &s.Resolution },
				"The step of its time stamps."),
			column.Field("size", column.Int[int64](), func(s *wea.Source) *int64 { return &s.Size }, "Its size in bytes."),
			column.Field("sha256", column.String, func(s *wea.Source) *string { return &s.SHA256 },
				"The hash of the file on disk."),
			column.Field("encrypted", column.Int[int](), func(s *wea.Source) *int { return &s.Encrypted },
				"The number of TLS and IPsec packets, which cannot be read."),
			column.Field("notes", texts, func(s *wea.Source) *[]string { return &s.Notes },
				"The assumptions made in reading it."),
			column.Field("folder", column.String, func(s *wea.Source) *string { return &s.Folder },
				"For a one-message file, the folder with which it covers a span."),
			column.Field("source", column.String, func(s *wea.Source) *string { return &s.ID },
				"Joins the tables of messages."),
			column.Field("supersedes", column.String, func(s *wea.Source) *string { return &s.Supersedes },
				"The earlier source that this one starts with: a log that grew or was compressed."),
			column.Field("reread", column.Bool, func(s *wea.Source) *bool { return &s.Reread },
				"Whether it was read afresh, as under another zone, which voids the earlier source's messages."),
			column.Field("edges", column.Blob, func(s *wea.Source) *[]byte { return &s.Edges }, ""),
		}),
}

var edge = column.NonZero[wea.Edge]()

var holeTable = &table[wea.Hole]{
	layout: layout{name: "holes"},
	ref:    func(h *wea.Hole) *wea.Ref { return &h.Ref },
	columns: slices.Concat(
		column.Instant("from_time", func(h *wea.Hole) *time.Time { return &h.From }, ""),
		column.Instant("to_time", func(h *wea.Hole) *time.Time { return &h.To }, ""),
		[]column.Column[wea.Hole]{
			column.Field("link", protocol, func(h *wea.Hole) *wea.Protocol { return &h.Link }, ""),
			column.Field("node_a", column.String, func(h *wea.Hole) *string { return &h.Nodes[0] }, ""),
			column.Field("node_b", column.String, func(h *wea.Hole) *string { return &h.Nodes[1] }, ""),
			column.Field("lost", column.Bool, func(h *wea.Hole) *bool { return &h.Lost }, ""),
			column.Field("cause", column.String, func(h *wea.Hole) *string { return &h.Cause }, ""),
			column.Field("edge", edge, func(h *wea.Hole) *wea.Edge { return &h.Edge }, ""),
		},
		column.Embed(func(h *wea.Hole) *wea.Ref { return &h.Ref }, placeColumns...)),
}

var signTable = &table[wea.Sign]{
	layout: layout{name: "signs", timeColumn: "to_time",
		doc: "What shows that a source was recording, other than its warning messages; and the nodes that could not be reached."},
	time: func(s *wea.Sign) time.Time { return s.To },
	ref:  func(s *wea.Sign) *wea.Ref { return &s.Ref },
	columns: slices.Concat(
		column.Instant("from_time", func(s *wea.Sign) *time.Time { return &s.From }, "The time of the first frame or line that shows it."),
		column.Instant("to_time", func(s *wea.Sign) *time.Time { return &s.To },
			"The time of the last; for `down`, when the node came back or the source ends."),
		[]column.Column[wea.Sign]{
			column.Field("kind", column.Via(column.String, wea.SignKind.String, wea.ParseSignKind),
				func(s *wea.Sign) *wea.SignKind { return &s.Kind },
				"flow (one direction of a connection or association), down (one that was aborted or unanswered) or lines (a run of a log's dated lines)."),
			column.Field("link", protocol, func(s *wea.Sign) *wea.Protocol { return &s.Link }, "The link; null for a log's lines."),
			column.Field("from_node", column.String, func(s *wea.Sign) *string { return &s.Sender },
				"The sender; for `down`, the node that tried."),
			column.Field("to_node", column.String, func(s *wea.Sign) *string { return &s.Receiver },
				"The receiver; for `down`, the node that could not be reached."),
			column.Field("count", column.Int[int](), func(s *wea.Sign) *int { return &s.Count },
				"The number of packets or lines. The parts of a flow that a hole splits share it by their lengths."),
			column.Field("rhythm_s", seconds, func(s *wea.Sign) *time.Duration { return &s.Rhythm },
				"The usual time between heartbeats or lines; 0 if there is none."),
			column.Field("cause", column.String, func(s *wea.Sign) *string { return &s.Cause }, "How a `down` is known."),
		},
		column.Embed(func(s *wea.Sign) *wea.Ref { return &s.Ref }, placeColumns...)),
}

var problemTable = &table[wea.Problem]{
	layout: layout{name: "problems"},
	ref:    func(p *wea.Problem) *wea.Ref { return &p.Ref },
	columns: slices.Concat(
		column.Instant("time", func(p *wea.Problem) *time.Time { return &p.Time }, ""),
		[]column.Column[wea.Problem]{
			column.Field("cause", column.String, func(p *wea.Problem) *string { return &p.Cause }, ""),
			column.Field("untimed", column.Bool, func(p *wea.Problem) *bool { return &p.Untimed }, ""),
			column.Field("edge", edge, func(p *wea.Problem) *wea.Edge { return &p.Edge }, ""),
		},
		column.Embed(func(p *wea.Problem) *wea.Ref { return &p.Ref }, placeColumns...)),
}

// seam is a wea.Seam by the IDs of its sources.
type seam struct{ before, after string }

var seamTable = &table[seam]{
	layout: layout{name: "seams"},
	columns: []column.Column[seam]{
		column.Field("before", column.String, func(s *seam) *string { return &s.before }, ""),
		column.Field("after", column.String, func(s *seam) *string { return &s.after }, ""),
	},
}

var cellTable = &table[wea.Site]{
	layout: layout{name: "cells", doc: "The cell inventory that the evidence was judged by."},
	columns: append(column.Embed(func(s *wea.Site) *wea.Cell { return &s.Cell }, cellColumns...),
		column.Field("area", column.Int[uint32](), func(s *wea.Site) *uint32 { return &s.Area },
			"The tracking or location area code."),
		column.Field("lat", column.Float, func(s *wea.Site) *float64 { return &s.At.Lat }, "The site's latitude."),
		column.Field("lon", column.Float, func(s *wea.Site) *float64 { return &s.At.Lon }, "The site's longitude."),
		column.Field("range_m", column.Float, func(s *wea.Site) *float64 { return &s.Range },
			"The cell's range in metres; 0 if unknown."),
		column.Field("county", column.String, func(s *wea.Site) *string { return &s.County }, "The county's FIPS code, as listed or else by position."),
		column.Field("near_counties", column.String, func(s *wea.Site) *string { return &s.NearCounties },
			"Other counties that it may lie in, where `county` is by position and it is near a line."),
	),
}

// mention is something that an audit has reported: an alert by its ID, or a finding by its fingerprint.
type mention struct{ kind, key string }

var reportedTable = &table[mention]{
	layout: layout{name: "reported"},
	columns: []column.Column[mention]{
		column.Field("kind", column.String, func(m *mention) *string { return &m.kind }, ""),
		column.Field("key", column.String, func(m *mention) *string { return &m.key }, ""),
	},
}
