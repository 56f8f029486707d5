package store

import (
	"slices"
	"sort"
	"time"

	"auditor/internal/backlog"
	"auditor/model/wea"
)

// A copier writes batches into the store in the background, a few at once. It keeps a slice's worth ahead of the replay and
// no more, so that the two share the cores from start to end.
type copier struct {
	// parts are by time, and so many of them have been begun.
	parts [][]wea.Batch
	begun int
	queue chan []wea.Batch
}

// partsAhead is how many parts the copier's lead is, each of that share of a replay's usual room.
const partsAhead = 8

func (c *change) copy(batches []wea.Batch) *copier {
	var parts [][]wea.Batch
	size := int64(backlog.Room)
	for _, b := range slices.SortedStableFunc(slices.Values(batches), func(a, b wea.Batch) int { return a.From.Compare(b.From) }) {
		if size >= backlog.Room/partsAhead {
			parts, size = append(parts, nil), 0
		}
		parts[len(parts)-1], size = append(parts[len(parts)-1], b), size+backlog.Weight(b.Messages, b.Sightings)
	}
	queue, w := make(chan []wea.Batch, len(parts)), c.branch()
	w.running.Go(func() {
		for part := range queue {
			if err := w.writeBatches(part); err != nil {
				w.cancel(err)
			}
		}
	})
	k := &copier{parts: parts, queue: queue}
	k.reach(time.Time{})
	return k
}

// reach lets the copier go on past a time.
func (k *copier) reach(t time.Time) {
	passed := sort.Search(len(k.parts), func(i int) bool { return k.parts[i][0].From.After(t) })
	for ; k.queue != nil && k.begun < min(len(k.parts), passed+partsAhead); k.begun++ {
		k.queue <- k.parts[k.begun]
	}
}

// end lets it finish what it has begun.
func (k *copier) end() {
	if k.queue != nil {
		close(k.queue)
		k.queue = nil
	}
}

func (c *change) writeBatches(batches []wea.Batch) error {
	var messages *wea.Evidence
	if err := c.onCore(func() (err error) {
		messages, err = backlog.Whole(batches)
		return err
	}); err != nil {
		return err
	}
	b := c.branch()
	b.writeMessages(messages)
	b.gather()
	c.next.LastPDU = b.next.LastPDU
	return nil
}
