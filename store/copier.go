package store

import (
	"context"
	"slices"
	"sort"
	"sync"
	"time"

	"auditor/internal/backlog"
	"auditor/model/wea"
)

// A copier writes batches into the store in the background, a few at once. A replay loads them too, in the same order. The
// copier takes what that has just loaded, and so spares loading it again and keeps pace with it.
type copier struct {
	ctx context.Context
	mu  sync.Mutex
	// parts are by time, and so many of them have been begun.
	parts [][]*copied
	begun int
	queue chan []wea.Batch
}

// copied is a batch, with its messages if they have been loaded and wait to be written.
type copied struct {
	wea.Batch
	part     int
	messages *wea.Evidence
}

// partsAhead is how many parts make a replay's usual room. So many are begun as the survey ends, which leaves a core idle.
const partsAhead = 8

// copy starts on some batches, and gives others that load the same messages.
func (c *change) copy(batches []wea.Batch) (k *copier, shared []wea.Batch) {
	k = &copier{ctx: c.ctx}
	size := int64(backlog.Room)
	for _, b := range slices.SortedStableFunc(slices.Values(batches), func(a, b wea.Batch) int { return a.From.Compare(b.From) }) {
		if size >= backlog.Room/partsAhead {
			k.parts, size = append(k.parts, nil), 0
		}
		one := &copied{Batch: b, part: len(k.parts) - 1}
		k.parts[one.part], size = append(k.parts[one.part], one), size+backlog.Weight(b.Messages, b.Sightings)
		b.Load = func(within wea.Span, into *wea.Evidence) error { return k.load(one, within, into) }
		b.Skim = func(within wea.Span, into *wea.Evidence) error { return k.skim(one, within, into) }
		shared = append(shared, b)
	}
	queue, w := make(chan []wea.Batch, len(k.parts)), c.branch()
	w.running.Go(func() {
		for part := range queue {
			if err := w.writeBatches(part); err != nil {
				w.cancel(err)
			}
		}
	})
	k.queue = queue
	return k, shared
}

// skim serves the survey, which comes before any slice.
func (k *copier) skim(b *copied, within wea.Span, into *wea.Evidence) error {
	if err := context.Cause(k.ctx); err != nil {
		return err
	}
	if b.part == len(k.parts)-1 {
		k.mu.Lock()
		k.begin(partsAhead)
		k.mu.Unlock()
	}
	if b.Skim == nil {
		return b.Load(within, into)
	}
	return b.Skim(within, into)
}

func (k *copier) load(b *copied, within wea.Span, into *wea.Evidence) error {
	k.mu.Lock()
	wanted, messages := b.part >= k.begun, b.messages
	k.mu.Unlock()
	if !wanted {
		return b.Load(within, into)
	}
	if messages == nil {
		var err error
		if messages, err = backlog.Whole([]wea.Batch{b.Batch}); err != nil {
			return err
		}
	}
	backlog.Copy(into, backlog.Within(messages, within))

	k.mu.Lock()
	defer k.mu.Unlock()
	if b.part >= k.begun {
		b.messages = messages
	}
	for k.queue != nil && k.begun < len(k.parts) && !slices.ContainsFunc(k.parts[k.begun], func(b *copied) bool { return b.messages == nil }) {
		k.begin(k.begun + 1)
	}
	return nil
}

// reach has all that began by a time written, whether it was loaded or not.
func (k *copier) reach(t time.Time) {
	k.mu.Lock()
	defer k.mu.Unlock()
	k.begin(sort.Search(len(k.parts), func(i int) bool { return k.parts[i][0].From.After(t) }))
}

// begin queues the parts before one.
func (k *copier) begin(end int) {
	for ; k.queue != nil && k.begun < min(len(k.parts), end); k.begun++ {
		var batches []wea.Batch
		for _, b := range k.parts[k.begun] {
			batch := b.Batch
			if messages := b.messages; messages != nil {
				batch.Load = func(_ wea.Span, into *wea.Evidence) error {
					backlog.Copy(into, messages)
					return nil
				}
			}
			batches, b.messages = append(batches, batch), nil
		}
		k.queue <- batches
	}
}

// end lets it finish what it has begun.
func (k *copier) end() {
	k.mu.Lock()
	defer k.mu.Unlock()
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
