package packet

import (
	"bytes"
	"slices"
	"time"

	"auditor/ingest/internal/flow"
)

const (
	// maxDatagrams bounds the datagrams in reassembly. The oldest gives way, and its flow's numbering shows the loss.
	maxDatagrams     = 1024
	maxDatagram      = 1 << 16
	fragmentLifetime = int64(30 * time.Second)
	fragmentUnit     = 8
)

type datagramKey struct {
	src, dst flow.Address
	id       uint32
	protocol uint8
}

// datagram stays after it is complete, so that a mirrored copy of its last fragment does not begin another.
type datagram struct {
	key   datagramKey
	begun int64
	data  []byte
	have  [maxDatagram / fragmentUnit / 64]uint64
	units int // how many are held
	size  int // zero until the last fragment is seen
}

type fragments struct {
	byKey map[datagramKey]*datagram
	ring  []*datagram
	next  int
}

// fragment returns the whole payload if this fragment completes it.
func (d *Decoder) fragment(id uint32, protocol uint8, offset int, more bool, b []byte) []byte {
	switch {
	case offset == 0 && (!more || d.Missing > 0 || protocol == ESP):
		return b // it is whole, or never can be, or need only be counted
	case d.Missing > 0, protocol == ESP, len(b) == 0, offset+len(b) > maxDatagram, more && len(b)%fragmentUnit != 0:
		return nil
	}
	g := d.fragments.find(datagramKey{d.Src, d.Dst, id, protocol}, d.now)
	if d.now-g.begun > fragmentLifetime || g.contradicts(offset, more, b) {
		g.reset(g.key, d.now)
	}
	if g.complete() {
		return nil
	}
	g.add(offset, more, b)
	if !g.complete() {
		return nil
	}
	return g.data
}

func (f *fragments) find(key datagramKey, now int64) *datagram {
	g := f.byKey[key]
	if g != nil {
		return g
	}
	if f.byKey == nil {
		f.byKey = map[datagramKey]*datagram{}
	}
	if len(f.ring) < maxDatagrams {
		g = &datagram{}
		f.ring = append(f.ring, g)
	} else {
		g, f.next = f.ring[f.next], (f.next+1)%maxDatagrams
		delete(f.byKey, g.key)
	}
	g.reset(key, now)
	f.byKey[key] = g
	return g
}

func (g *datagram) reset(key datagramKey, now int64) {
	*g = datagram{key: key, begun: now, data: g.data[:0]}
}

func (g *datagram) has(unit int) bool { return g.have[unit/64]>>(unit%64)&1 != 0 }

func (g *datagram) complete() bool {
	return g.size > 0 && g.units == (g.size+fragmentUnit-1)/fragmentUnit
}

// contradicts reports whether the fragment must be of a later datagram that has the same identification.
func (g *datagram) contradicts(offset int, more bool, b []byte) bool {
	end := offset + len(b)
	if g.size > 0 && end > g.size || !more && end < len(g.data) {
		return true
	}
	for at := offset; at < min(end, len(g.data)); at += fragmentUnit {
		to := min(at+fragmentUnit, end, len(g.data))
		if g.has(at/fragmentUnit) && !bytes.Equal(g.data[at:to], b[at-offset:to-offset]) {
			return true
		}
	}
	return false
}

func (g *datagram) add(offset int, more bool, b []byte) {
	end := offset + len(b)
	if end > len(g.data) {
		g.data = slices.Grow(g.data, end-len(g.data))[:end]
	}
	copy(g.data[offset:], b)
	for unit := offset / fragmentUnit; unit*fragmentUnit < end; unit++ {
		if !g.has(unit) {
			g.have[unit/64] |= 1 << (unit % 64)
			g.units++
		}
	}
	if !more {
		g.size = end
	}
}
