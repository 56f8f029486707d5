// Package audit chains the stages: files to messages, messages to verdicts, verdicts to findings, and all of it to a store.
package audit

import (
	"cmp"
	"context"
	"errors"

	"auditor/ingest"
	"auditor/internal/backlog"
	"auditor/model"
	"auditor/model/wea"
	"auditor/rules"
	"auditor/store"
)

// Paths audits files, folders and archives, and keeps nothing. The inventory may be nil.
func Paths(ctx context.Context, policy *wea.Policy, cells *wea.Inventory, paths ...string) (a *store.Audit, err error) {
	spool := &ingest.Spool{}
	defer func() { err = errors.Join(err, spool.Close()) }()
	fresh, _, err := ingest.Read(ctx, paths, ingest.Options{Policy: policy, Spool: spool})
	if err != nil {
		return nil, err
	}
	s, err := store.Temporary(nil)
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, s.Close()) }()
	if _, err := (Auditor{Store: s, Policy: policy, Cells: cells}).Add(ctx, fresh); err != nil {
		return nil, err
	}
	return s.Audit(ctx, policy, store.Scope{})
}

// Auditor judges a store's evidence by one policy and inventory.
type Auditor struct {
	Store  *store.Store
	Policy *wea.Policy
	// Cells may be nil.
	Cells *wea.Inventory
	// Basis is kept with the results. Where it differs from the store's, all of them are worked out again.
	Basis store.Basis
	// Room is about how many bytes of memory a replay may take before it is cut into slices of time. Zero is 300 MiB.
	Room int64
}

// Add stores fresh evidence, replays what that can touch, checks the rules and commits. It returns the replay if that
// was of all the store's evidence at once, and otherwise nil.
func (a Auditor) Add(ctx context.Context, fresh *wea.Evidence) (*model.Result, error) {
	before, err := a.Store.Coverage(ctx)
	if err != nil {
		return nil, err
	}
	update, err := a.Store.Add(ctx, fresh, a.Basis, a.Cells)
	if err != nil {
		return nil, err
	}
	defer update.Abort()
	replace, load, err := a.Window(ctx, update.Changed())
	if err != nil {
		return nil, err
	}
	if room := cmp.Or(a.Room, backlog.Room); update.Bytes(load) > room {
		return nil, a.inSlices(ctx, update, replace, load, before, room)
	}
	messages, err := update.Evidence(ctx, load)
	if err != nil {
		return nil, err
	}
	result := model.Replay(messages, a.Policy, a.Cells)
	a.put(update, replace, result)
	if err := update.Commit(replace, store.Results{Coverage: result.Coverage(replace, before)}); err != nil || load != store.Always {
		return nil, err
	}
	return result, nil
}

// put hands over each kind of result as soon as it is known, to be written while the next is worked out. The rows only read
// the replay, and so can be made while the rules run.
func (a Auditor) put(update *store.Update, span wea.Span, result *model.Result) {
	findings := make(chan []rules.Finding)
	go func() { findings <- rules.Check(result, a.Policy) }()
	update.Put(span, store.Results{Attributions: result.Attributions()})
	update.Put(span, store.Results{Alerts: result.Alerts(), Log: model.Log(result), LinkTests: result.LinkTests(), Issued: result.Issued()})
	update.Put(span, store.Results{Findings: <-findings})
}

func (a Auditor) inSlices(ctx context.Context, update *store.Update, replace, load wea.Span, before []model.Coverage, room int64) error {
	messages, err := update.Backlog(ctx, load)
	if err != nil {
		return err
	}
	var last store.Results
	err = model.ReplayInSlices(messages, load, a.Policy, a.Cells, room, func(s model.Slice) error {
		if s.First {
			update.Retract()
		}
		if s.Own.Overlaps(replace) {
			a.put(update, s.Own.Within(replace), s.Result)
		}
		if s.Last {
			last = store.Results{Coverage: s.Coverage(replace, before), States: s.Evidence.States}
		}
		return update.Wait()
	})
	if err != nil {
		return err
	}
	return update.Commit(replace, last)
}

// Window gives the results that a change can alter, and the messages that it takes to work them out.
func (a Auditor) Window(ctx context.Context, changed wea.Span) (replace, load wea.Span, err error) {
	if changed == store.Always || changed.From.IsZero() {
		return changed, changed, nil
	}
	alerts, err := a.Store.Horizons(ctx)
	// The store has times as they were logged, and the model has them corrected.
	offset := a.Policy.LargestOffset()
	replace, load = model.Window(changed.Widened(offset), alerts)
	return replace, load.Widened(offset), err
}
