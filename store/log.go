package store

import (
	"context"
	"slices"
	"time"

	"auditor/model"
	"auditor/model/wea"
	"auditor/store/internal/column"
)

// logTable repeats its CMAC messages. In their own table they lie among thirty times as many link tests, and a year's
// alert log would have to read all of those.
var logTable = &table[model.Logged]{
	layout: layout{name: "log", timeColumn: "time"},
	time:   func(l *model.Logged) time.Time { return l.Time },
	ref:    func(l *model.Logged) *wea.Ref { return &l.Ref },
	weight: func(l *model.Logged) int { return len(l.XML) },
	columns: append(column.Embed(func(l *model.Logged) *wea.CMAC { return &l.CMAC }, cmacTable.columns...),
		column.Field("again", column.List(column.Time), func(l *model.Logged) *[]time.Time { return &l.Again }, ""),
		column.Field("answer", column.Text[model.Answer](), func(l *model.Logged) *model.Answer { return &l.Answer }, ""),
		column.Field("answered", column.Time, func(l *model.Logged) *time.Time { return &l.Answered }, ""),
		column.Field("error_code", column.String, func(l *model.Logged) *string { return &l.ErrorCode }, ""),
		column.Field("errors", refusals, func(l *model.Logged) *[]model.Refusal { return &l.Errors }, ""),
		column.Field("alert_id", column.String, func(l *model.Logged) *string { return &l.AlertID }, ""),
		column.Field("ends", column.String, func(l *model.Logged) *string { return &l.Ends }, ""),
		column.Field("ended", column.Time, func(l *model.Logged) *time.Time { return &l.Ended }, ""),
		column.Field("retrieved", column.String, func(l *model.Logged) *string { return &l.Retrieved }, ""),
		column.Field("relays", relays, func(l *model.Logged) *[]model.Relay { return &l.Relays }, ""),
		column.Field("rests_on", texts, func(l *model.Logged) *[]string { return &l.Sources }, "")),
}

var (
	refusals = column.Structs(
		column.Field("time", column.Time, func(r *model.Refusal) *time.Time { return &r.Time }, ""),
		column.Field("codes", texts, func(r *model.Refusal) *[]string { return &r.Codes }, ""),
		column.Field("notes", texts, func(r *model.Refusal) *[]string { return &r.Notes }, ""))
	relays = column.Structs(slices.Concat(
		[]column.Column[model.Relay]{
			column.Field("language", language, func(r *model.Relay) *wea.Language { return &r.Language }, ""),
			column.Field("state", column.Text[model.State](), func(r *model.Relay) *model.State { return &r.State }, ""),
			column.Field("requested", column.Time, func(r *model.Relay) *time.Time { return &r.Requested }, ""),
			column.Field("written", column.Time, func(r *model.Relay) *time.Time { return &r.Written }, ""),
			column.Field("heard", column.Time, func(r *model.Relay) *time.Time { return &r.Heard }, ""),
			column.Field("cancelled", column.Time, func(r *model.Relay) *time.Time { return &r.Cancelled }, ""),
			column.Field("stopped", column.Time, func(r *model.Relay) *time.Time { return &r.Stopped }, ""),
		},
		judgement("request", "", func(r *model.Relay) *model.Judgement { return &r.Request }),
		judgement("write", "", func(r *model.Relay) *model.Judgement { return &r.Write }),
		judgement("cancel", "", func(r *model.Relay) *model.Judgement { return &r.Cancel }))...)
)

// Log reads the rows of the alert log that were received in a span, in order, with every source by its ID.
func (s *Store) Log(ctx context.Context, span wea.Span) ([]model.Logged, map[string]*wea.Source, error) {
	c, err := s.readCatalog(ctx)
	if err != nil {
		return nil, nil, err
	}
	c.settled() // which tells each source its successor
	log, err := logTable.read(ctx, s, during(span, false), c.byID)
	inOrder := func(a, b model.Logged) int { return a.Compare(&b.Record) }
	if !slices.IsSortedFunc(log, inOrder) {
		slices.SortFunc(log, inOrder)
	}
	return log, c.byID, err
}
