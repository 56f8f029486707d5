package store

import (
	"cmp"
	"context"
	"maps"
	"slices"

	"auditor/model/wea"
)

// A capture has a sign for each direction of each association, so a year's outnumber its messages. A replay takes all
// the signs of the sources near its span. From the rest it needs only what speaks for a whole series of files: that a
// log has a rhythm, and that a direction was recorded, since when, and whether with heartbeats.

// digestTable repeats those few signs. A store has it once its evidence spans more than a night's replay would read.
var digestTable = &table[wea.Sign]{layout: layout{name: "sign_digest"}, ref: signTable.ref, columns: signTable.columns}

func (s *Store) hasDigest() bool { return len(s.manifest.segmentsOf(digestTable.name)) > 0 }

// readSigns gives the signs of some sources that a replay of a span needs, unsettled.
func (s *Store) readSigns(ctx context.Context, span wea.Span, sources map[string]*wea.Source) ([]wea.Sign, error) {
	if span.From.IsZero() {
		return nil, nil
	}
	if span == Always || !s.hasDigest() {
		return signTable.read(ctx, s, everything, sources)
	}
	near, far := map[string]*wea.Source{}, maps.Clone(sources)
	var reach wea.Span
	for id, source := range sources {
		if source.First.IsZero() || span.Widened(day).Overlaps(wea.Span{From: source.First, To: source.Last}) {
			near[id], reach = source, reach.Including(source.First).Including(source.Last)
			delete(far, id)
		}
	}
	signs, err := signTable.read(ctx, s, during(reach.Widened(day), true), near)
	if err != nil {
		return nil, err
	}
	digested, err := digestTable.read(ctx, s, everything, far)
	return append(signs, digested...), err
}

// writeDigest brings the digest up to date with the new signs.
func (u *Update) writeDigest() error {
	c, from := u.change, digestTable
	switch all := extent(u.fresh.Sources); {
	case c.store.hasDigest() && len(u.fresh.Signs) == 0:
		return nil
	case c.store.hasDigest():
	case c.store.temporary || all.To.Sub(all.From) <= recent:
		return nil
	default:
		from = signTable
	}
	current := make(map[string]*wea.Source, len(u.fresh.Sources))
	for _, source := range u.fresh.Sources {
		current[source.ID] = source
	}
	old, err := from.read(c.ctx, c.store, everything, current)
	if err != nil {
		return err
	}
	c.clear(digestTable.name)
	digestTable.writeAll(c, digest(old, u.fresh.Signs))
	return nil
}

// digest keeps the first and the last sign of each direction, and of each log's lines.
func digest(lists ...[]wea.Sign) (kept []wea.Sign) {
	type subject struct {
		kind             wea.SignKind
		link             wea.Protocol
		sender, receiver string
		steady           bool
		log              *wea.Source
	}
	inOrder := func(a, b *wea.Sign) int {
		if c := a.From.Compare(b.From); c != 0 {
			return c
		}
		return cmp.Or(cmp.Compare(a.Source.ID, b.Source.ID), cmp.Compare(a.Line, b.Line), cmp.Compare(a.Frame, b.Frame))
	}
	var ends [][2]*wea.Sign
	index := map[subject]int{}
	for _, signs := range lists {
		for i := range signs {
			sign := &signs[i]
			of := subject{kind: sign.Kind, link: sign.Link, sender: sign.Sender, receiver: sign.Receiver, steady: sign.Rhythm > 0}
			if sign.Kind == wea.Lines {
				of.log = sign.Source
			}
			switch at, seen := index[of]; {
			case !seen:
				index[of], ends = len(ends), append(ends, [2]*wea.Sign{sign, sign})
			case inOrder(sign, ends[at][0]) < 0:
				ends[at][0] = sign
			case inOrder(sign, ends[at][1]) > 0:
				ends[at][1] = sign
			}
		}
	}
	for _, pair := range ends {
		for _, sign := range slices.Compact(pair[:]) {
			kept = append(kept, *sign)
		}
	}
	return kept
}
