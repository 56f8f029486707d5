package store

import (
	"context"
	"maps"
	"slices"
	"time"

	"auditor/internal/backlog"
	"auditor/model/wea"
)

// Evidence is settled evidence, old and new: the messages of a span with the signs that bear on them, and all the rest.
func (u *Update) Evidence(ctx context.Context, span wea.Span) (*wea.Evidence, error) {
	ev, err := backlog.Load(&wea.Evidence{Batches: u.fresh.Batches}, span)
	if err != nil {
		return nil, err
	}
	stored := &wea.Evidence{}
	if err := u.change.store.readMessages(ctx, during(span, false), u.sources(), stored); err != nil {
		return nil, err
	}
	stored.Append(ev)
	if ev, err = u.with(ctx, span, stored); err == nil {
		u.noteStates(ev, span == Always)
	}
	return ev, err
}

// Backlog is Evidence with the messages that are on disk left there, as batches. Some of those may lie outside the span.
func (u *Update) Backlog(ctx context.Context, span wea.Span) (*wea.Evidence, error) {
	ev, err := u.with(ctx, span, &wea.Evidence{Batches: u.batches(ctx, span)})
	if err != nil {
		return nil, err
	}
	if span == Always {
		u.change.next.States = nil
	}
	ev.States = u.change.next.States
	return ev, nil
}

// Bytes is about how much memory it takes to replay a span.
func (u *Update) Bytes(span wea.Span) int64 {
	all := *u.fresh
	all.Batches = u.batches(u.change.ctx, span)
	return backlog.Weigh(&all).Bytes(span)
}

// sources are those whose stored messages count.
func (u *Update) sources() map[string]*wea.Source {
	sources := maps.Clone(u.catalog.byID)
	maps.DeleteFunc(sources, func(id string, _ *wea.Source) bool { return u.void[id] })
	return sources
}

func (u *Update) batches(ctx context.Context, span wea.Span) []wea.Batch {
	return append(u.change.store.batches(ctx, during(span, false), u.sources()), u.fresh.Batches...)
}

// with adds to some messages the catalog, the signs of a span, and the new messages that are in memory.
func (u *Update) with(ctx context.Context, span wea.Span, more *wea.Evidence) (_ *wea.Evidence, err error) {
	if more.Signs, err = u.change.store.readSigns(ctx, span, u.sources()); err != nil {
		return nil, err
	}
	fresh := *u.fresh
	if fresh.Batches = nil; more.Messages()+len(more.Signs) == 0 {
		return &fresh, nil
	}
	ev := u.catalog.copy()
	ev.Append(more)
	ev.Append(&wea.Evidence{CMAC: fresh.CMAC, Supplements: fresh.Supplements, CBEM: fresh.CBEM, PWS: fresh.PWS, CAP: fresh.CAP, Signs: fresh.Signs})
	ev.Settle()
	return ev, nil
}

// batches gives one for each segment of messages that touches a window. Its count takes in those of other sources.
func (s *Store) batches(ctx context.Context, w window, sources map[string]*wea.Source) (batches []wea.Batch) {
	for _, l := range messageTables {
		for _, seg := range slices.DeleteFunc(s.manifest.segmentsOf(l.name), func(seg *segment) bool { return !w.touches(seg) }) {
			load := func(within wea.Span, into *wea.Evidence) error {
				own := during(within, within.From.IsZero())
				own.from, own.to, own.only = max(own.from, seg.From.UnixMicro()), min(own.to, seg.To.UnixMicro()), seg
				part := &wea.Evidence{}
				defer into.Append(part)
				return s.readMessages(ctx, own, sources, part)
			}
			span := seg.span()
			if !span.To.IsZero() {
				span.To = span.To.Add(time.Microsecond - 1)
			}
			batch := wea.Batch{Span: span, Messages: int(seg.Rows), Load: load}
			if l == pwsTable.layout {
				batch.Sightings = batch.Messages
			}
			batches = append(batches, batch)
		}
	}
	return batches
}

// Fits reports whether the messages of a span are few enough to be replayed at once.
func (s *Store) Fits(ctx context.Context, span wea.Span) bool {
	return backlog.Weigh(&wea.Evidence{Batches: s.batches(ctx, during(span, false), nil)}).Bytes(span) <= backlog.Room
}
