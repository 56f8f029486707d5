package main

import (
	"context"
	"time"

	"auditor/model"
	"auditor/model/wea"
	"auditor/rules"
	"auditor/store"
)

// judge chains the stages: it stores fresh evidence, replays what that can touch, checks the rules and commits.
func (e *evidence) judge(ctx context.Context, fresh *wea.Evidence) error {
	cells, err := e.inventory(ctx)
	if err != nil {
		return err
	}
	update, err := e.store.Add(ctx, fresh, e.basis, cells)
	if err != nil {
		return err
	}
	defer update.Abort()
	replace, load, err := e.window(ctx, update.Changed())
	if err != nil {
		return err
	}
	messages, err := update.Evidence(ctx, load)
	if err != nil {
		return err
	}
	result := model.Replay(messages, e.policy, cells)
	if e.replayed = nil; load == store.Always {
		e.replayed = result
	}
	return update.Commit(replace, store.Results{
		Alerts:       result.Alerts(),
		Findings:     rules.Check(result, e.policy),
		Attributions: result.Attributions(),
		LinkTests:    result.LinkTests(),
		Coverage:     model.Covered(messages, e.policy),
	})
}

// window gives the results that a change can alter, and the messages that it takes to work them out.
func (e *evidence) window(ctx context.Context, changed wea.Span) (replace, load wea.Span, err error) {
	if changed == store.Always || changed.From.IsZero() {
		return changed, changed, nil
	}
	alerts, err := e.store.Horizons(ctx)
	// The store has times as they were logged, and the model has them corrected.
	var offset time.Duration
	for _, source := range e.policy.Sources {
		offset = max(offset, source.ClockOffset.Abs())
	}
	widen := func(s wea.Span) wea.Span { return wea.Span{From: s.From.Add(-offset), To: s.To.Add(offset)} }
	replace, load = model.Window(widen(changed), alerts)
	return replace, widen(load), err
}
