package capture

import (
	"slices"
	"time"

	"auditor/ingest/internal/flow"
	"auditor/ingest/internal/sctp"
	"auditor/ingest/internal/web"
	"auditor/model/wea"
)

// closeSeam is the gap under which two files of a link count as one with no proof.
const closeSeam = time.Minute

// Join tests whether the capture after carries on from before, given the edges that Read returned for each.
// If their flows' sequence numbers or heartbeats continue it appends a Seam; if any jump, a Hole between the files, which
// a file that later proves to lie between them mends. It also appends the messages split across the two, as part of after.
func Join(before, after *wea.Source, beforeEdges, afterEdges []byte, into *wea.Evidence) {
	j := joiner{output: output{src: after, into: into}, before: before, after: after}
	later := decodeEdges(afterEdges)
	tails, heads := byKey(decodeEdges(beforeEdges)), byKey(later)
	for i := range later {
		if tail, head := tails[later[i].key], heads[later[i].key]; tail != nil && head != nil {
			j.compare(tail, head)
		}
	}
	j.flushMessages()
	j.flushHoles(0, 0)
	j.conclude()
}

// byKey leaves out a key that two directions share, since it names neither.
func byKey(edges []edge) map[uint64]*edge {
	index := make(map[uint64]*edge, len(edges))
	for i := range edges {
		if _, shared := index[edges[i].key]; shared {
			index[edges[i].key] = nil
		} else {
			index[edges[i].key] = &edges[i]
		}
	}
	return index
}

type joiner struct {
	output
	before, after *wea.Source
	continued     linkSet
	jumps         []wea.Hole
	ends          *flow.Ends // of the direction in hand
}

func (j *joiner) between() wea.Span {
	return wea.Span{}.Including(j.before.Last).Including(j.after.First)
}

func (j *joiner) apart() bool { return j.after.First.Sub(j.before.Last) >= closeSeam }

func (j *joiner) compare(tail, head *edge) {
	if tail.unnumbered || head.unnumbered {
		j.compareHeartbeats(tail, head)
		return
	}
	jump, slack := int32(head.first-tail.next), int32(0)
	if head.stream {
		slack = 1 // a FIN or a keep-alive probe
	}
	switch {
	case jump == 0:
	case head.opened || tail.ended || flow.Before(head.next, tail.first):
		return // the ports were used again, or the files are in the other order
	case jump > slack:
		j.jumped(head, "sequence numbers jump from the capture before this one")
		return
	case jump < -slack && j.apart():
		return // an overlap in numbers with none in time is another flow that numbers alike
	}
	j.continued[head.link] = true
	j.ends = &flow.Ends{From: head.from, To: head.to}
	if head.stream {
		j.mendStream(tail, head, int(-jump))
	} else {
		j.mendFragments(tail, head)
	}
}

func (j *joiner) jumped(head *edge, cause string) {
	h := wea.Hole{Ref: wea.Ref{Source: j.after, Frame: 1}, Span: j.between(), Link: head.link, Lost: true, Edge: wea.Head, Cause: cause}
	if head.from != "" {
		h.Nodes = nodes(head.from, head.to)
	}
	j.jumps = append(j.jumps, h)
}

// compareHeartbeats asks whether one was due between the files. Short files may show the rhythm only together.
func (j *joiner) compareHeartbeats(tail, head *edge) {
	r, other := tail.rhythm, head.rhythm
	if other.Agreeing > r.Agreeing {
		r, other = other, r
	}
	switch gap := int64(j.after.First.Sub(j.before.Last)); {
	case !r.Steady() && (other.Agreeing == 0 || !r.Fits(other.Interval)):
	case gap > r.Allows(!tail.unnumbered):
		j.jumped(head, "heartbeats are missing since the capture before this one")
	case gap <= r.Interval || r.Fits(gap):
		j.continued[head.link] = true
	}
}

func (j *joiner) conclude() {
	if len(j.jumps) > 0 {
		j.into.Holes = append(j.into.Holes, merged(j.jumps)...)
		return
	}
	if j.continued == (linkSet{}) {
		return
	}
	j.into.Seams = append(j.into.Seams, wea.Seam{Before: j.before, After: j.after})
	// An idle flow continues across any gap, and says nothing of the other links.
	for _, link := range j.after.Links {
		if j.apart() && !j.continued[link] && slices.Contains(j.before.Links, link) {
			j.into.Holes = append(j.into.Holes, wea.Hole{
				Ref: wea.Ref{Source: j.after, Frame: 1}, Span: j.between(), Link: link,
				Cause: "no flow of this link runs on from the capture before this one",
			})
		}
	}
}

func (j *joiner) mendFragments(tail, head *edge) {
	waiting := slices.Clone(tail.pieces)
	at := flow.Stamp{}
	for _, p := range head.pieces {
		var whole []sctp.Piece
		at = at.Later(p.At)
		if waiting, whole = sctp.Add(waiting, p); whole != nil {
			j.decode(head.link, sctp.Concat(nil, whole), j.ends, at)
			at = flow.Stamp{}
		}
	}
}

// mendStream reads the end of one file's bytes and the start of the next's, which has overlap of them again.
func (j *joiner) mendStream(tail, head *edge, overlap int) {
	t := slices.IndexFunc(tail.pieces, func(p sctp.Piece) bool { return p.First })
	h := slices.IndexFunc(head.pieces, func(p sctp.Piece) bool { return p.Last })
	if t < 0 || h < 0 || overlap < 0 || overlap >= min(len(tail.pieces[t].Data), len(head.pieces[h].Data)) {
		return
	}
	b, at := slices.Concat(tail.pieces[t].Data, head.pieces[h].Data[overlap:]), head.pieces[h].At
	var unfinished bool
	if framed(head.link) {
		var f framer
		unfinished = !f.write(&j.output, head.link, j.ends, b, at) && len(f.buf) > 0
	} else {
		var c web.Conversation
		c.Reset(j, &web.Inflater{})
		c.Write(0, b, at)
		c.Stop(0)
		unfinished = c.InDocument(0)
	}
	if unfinished {
		j.unreadable(head.link, j.ends, "a message that began in the capture before this one does not end in it", at)
	}
}

func (j *joiner) Document(_ int, doc []byte, _ *web.Get, at flow.Stamp) {
	j.document(j.ends, nil, doc, nil, at)
}

func (j *joiner) Get(_ int, get *web.Get) {
	if j.isRetrieval(get) {
		j.retrieval(j.ends, get)
	}
}

func (j *joiner) Answer(int, *web.Get, flow.Stamp) {}

func (j *joiner) Unreadable(_ int, cause string, at flow.Stamp) { j.unreadable(0, j.ends, cause, at) }
