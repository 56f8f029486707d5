// Package audit chains the stages: files to messages, messages to verdicts, verdicts to findings, and all of it to a store.
package audit

import (
	"context"
	"errors"
	"time"

	"auditor/ingest"
	"auditor/model"
	"auditor/model/wea"
	"auditor/rules"
	"auditor/store"
)

// Paths audits files, folders and archives, and keeps nothing. The inventory may be nil.
func Paths(ctx context.Context, policy *wea.Policy, cells *wea.Inventory, paths ...string) (a *store.Audit, err error) {
	fresh, _, err := ingest.Read(ctx, paths, ingest.Options{Policy: policy})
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
}

// Add stores fresh evidence, replays what that can touch, checks the rules and commits. It returns the replay if that
// was of all the store's evidence, and otherwise nil.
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
	messages, err := update.Evidence(ctx, load)
	if err != nil {
		return nil, err
	}
	result := model.Replay(messages, a.Policy, a.Cells)
	err = update.Commit(replace, store.Results{
		Alerts:       result.Alerts(),
		Findings:     rules.Check(result, a.Policy),
		Attributions: result.Attributions(),
		Log:          model.Log(result),
		LinkTests:    result.LinkTests(),
		Issued:       result.Issued(),
		Coverage:     result.Coverage(replace, before),
	})
	if err != nil || load != store.Always {
		return nil, err
	}
	return result, nil
}

// Window gives the results that a change can alter, and the messages that it takes to work them out.
func (a Auditor) Window(ctx context.Context, changed wea.Span) (replace, load wea.Span, err error) {
	if changed == store.Always || changed.From.IsZero() {
		return changed, changed, nil
	}
	alerts, err := a.Store.Horizons(ctx)
	// The store has times as they were logged, and the model has them corrected.
	var offset time.Duration
	for _, source := range a.Policy.Sources {
		offset = max(offset, source.ClockOffset.Abs())
	}
	widen := func(s wea.Span) wea.Span { return wea.Span{From: s.From.Add(-offset), To: s.To.Add(offset)} }
	replace, load = model.Window(widen(changed), alerts)
	return replace, widen(load), err
}
