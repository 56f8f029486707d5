package sctp

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"slices"

	"auditor/ingest/internal/flow"
)

const (
	// MaxMessage bounds one message.
	MaxMessage = 4 << 20
	// maxPieces bounds the fragments that wait in one direction, and maxHeld their octets in all directions.
	maxPieces = 8192
	maxHeld   = 256 << 20
	pieceCost = 64
)

// Piece is a fragment of a user message.
type Piece struct {
	Message     uint64 // I-DATA's stream and message identifier; zero for DATA
	Index       uint32 // the TSN, or I-DATA's fragment number
	TSN         uint32
	First, Last bool
	Data        []byte
	At          flow.Stamp
}

// Pieces are the fragments that have not made a message, in order.
func (h *Half) Pieces() []Piece { return h.pieces }

func (t *Table) fragment(h *Half, tsn uint32, chunk []byte, header int, cut bool) {
	p := Piece{Index: tsn, TSN: tsn, First: chunk[1]&flagBegin != 0, Last: chunk[1]&flagEnd != 0, At: t.at}
	ppid := binary.BigEndian.Uint32(chunk[header-4:])
	if chunk[0] == chunkIData {
		stream := uint64(binary.BigEndian.Uint16(chunk[8:]))
		p.Message = 1<<63 | uint64(chunk[1]&flagUnordered)<<48 | stream<<32 | uint64(binary.BigEndian.Uint32(chunk[12:]))
		if p.Index = 0; !p.First {
			p.Index, ppid = ppid, 0 // the one field holds either
		}
	}
	var wanted bool
	switch {
	case p.First:
		wanted = t.handler.Wanted(h, ppid, chunk[header:])
	case !h.passing || h.passNext != tsn || p.Message != 0:
		wanted = t.handler.Wanted(h, ppid, nil)
	}
	switch {
	case !wanted:
		h.passing, h.passNext = !p.Last, tsn+1
	case cut:
		h.passing, h.passNext = !p.Last, tsn+1
		t.handler.Cut(h, p.First, t.at)
	default:
		p.Data = bytes.Clone(chunk[header:])
		t.hold(h, p)
	}
}

func (t *Table) hold(h *Half, p Piece) {
	if len(h.pieces) >= maxPieces || t.held > maxHeld {
		if slices.ContainsFunc(h.pieces, func(p Piece) bool { return p.First }) {
			t.handler.TooLarge(h, t.at)
		}
		t.held -= cost(h.pieces)
		h.pieces = nil
	}
	t.held += len(p.Data) + pieceCost
	var whole []Piece
	if h.pieces, whole = Add(h.pieces, p); whole == nil {
		return
	}
	size := cost(whole)
	t.held -= size
	if size-pieceCost*len(whole) > MaxMessage {
		t.handler.TooLarge(h, t.at)
		return
	}
	t.message = Concat(t.message[:0], whole)
	t.handler.Message(h, t.message, t.at)
}

func cost(pieces []Piece) (n int) {
	for _, p := range pieces {
		n += len(p.Data) + pieceCost
	}
	return n
}

// Add puts p among the waiting pieces. If that completes a message, its pieces are taken out and returned.
func Add(waiting []Piece, p Piece) (rest, whole []Piece) {
	at, found := slices.BinarySearchFunc(waiting, p, func(a, b Piece) int {
		return cmp.Or(cmp.Compare(a.Message, b.Message), int(int32(a.Index-b.Index)))
	})
	if found {
		return waiting, nil
	}
	waiting = slices.Insert(waiting, at, p)
	follows := func(i int) bool {
		a, b := &waiting[i-1], &waiting[i]
		return a.Message == b.Message && a.Index+1 == b.Index && !a.Last && !b.First
	}
	from, to := at, at
	for to+1 < len(waiting) && follows(to+1) {
		to++
	}
	if !waiting[to].Last {
		return waiting, nil
	}
	for from > 0 && follows(from) {
		from--
	}
	switch {
	case !waiting[from].First:
		return waiting, nil
	case to-from+1 == len(waiting):
		return nil, waiting
	}
	whole = slices.Clone(waiting[from : to+1])
	return slices.Delete(waiting, from, to+1), whole
}

// Concat appends the pieces' data to b.
func Concat(b []byte, pieces []Piece) []byte {
	for _, p := range pieces {
		b = append(b, p.Data...)
	}
	return b
}
