package main

import (
	"context"

	"auditor/audit"
	"auditor/model/wea"
)

// judge adds fresh evidence to the store in hand, and brings its results up to date.
func (e *evidence) judge(ctx context.Context, fresh *wea.Evidence) error {
	cells, err := e.inventory(ctx)
	if err != nil {
		return err
	}
	e.replayed, err = audit.Auditor{Store: e.store, Policy: e.policy, Cells: cells, Basis: e.basis}.Add(ctx, fresh)
	return err
}

func (e *evidence) window(ctx context.Context, changed wea.Span) (replace, load wea.Span, err error) {
	return audit.Auditor{Store: e.store, Policy: e.policy}.Window(ctx, changed)
}
