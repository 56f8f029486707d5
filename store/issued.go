package store

import (
	"cmp"
	"context"
	"slices"
	"strings"
	"time"

	"auditor/internal/county"
	"auditor/model"
	"auditor/model/wea"
	"auditor/rules"
	"auditor/store/internal/column"
)

var issuedTable = &table[model.Issued]{
	layout: layout{name: "issued", timeColumn: "sent", doc: "One row for each WEA of the public record, and each cancel of one, with what became of it."},
	time:   func(m *model.Issued) time.Time { return m.Sent },
	columns: []column.Column[model.Issued]{
		column.Field("sent", column.Time, func(m *model.Issued) *time.Time { return &m.Sent }, "When its originator sent it."),
		column.Field("type", column.String, func(m *model.Issued) *string { return &m.Type }, "Alert, Update or Cancel."),
		column.Field("title", column.String, func(m *model.Issued) *string { return &m.Title }, "Its event and place."),
		column.Field("arrival", column.Text[model.Arrival](), func(m *model.Issued) *model.Arrival { return &m.Arrival },
			"received or not-received; or, where it is not judged, not-observed, other-states, states-unknown or not-owed."),
		column.Field("reason", column.String, func(m *model.Issued) *string { return &m.Reason }, "Why."),
		column.Field("alert_id", column.String, func(m *model.Issued) *string { return &m.AlertID }, "Joins `alerts`: the carrier's alert that it is, or cancels."),
		column.Field("received", column.Time, func(m *model.Issued) *time.Time { return &m.Received }, "The time of the carrier's first message of it."),
		column.Field("delay_s", column.Pointer(seconds), func(m *model.Issued) **time.Duration { return &m.Delay },
			"From `sent` to `received`, rounded down to `resolution_s`."),
		column.Field("resolution_s", seconds, func(m *model.Issued) *time.Duration { return &m.Resolution },
			"How finely `sent` is known: 60 where it is a whole minute, else 1."),
		column.Field("expires", column.Time, func(m *model.Issued) *time.Time { return &m.Expires }, "When it, or what it cancels, expires."),
		column.Field("counties", texts, func(m *model.Issued) *[]string { return &m.Counties }, "The FIPS codes of its area."),
		column.Field("hazards", hazards, func(m *model.Issued) *[]model.Hazard { return &m.Hazards }, "What of it will not survive the trip to a phone."),
		column.Field("sender", column.String, func(m *model.Issued) *string { return &m.Sender }, "The originator's address."),
		column.Field("sender_name", column.String, func(m *model.Issued) *string { return &m.SenderName }, "The originator's name."),
		column.Field("identifier", column.String, func(m *model.Issued) *string { return &m.Identifier }, "Joins `cap`."),
		column.Field("id", column.String, func(m *model.Issued) *string { return &m.ID }, "A short name for it, which `auditor show` takes."),
		column.Field("chain", column.String, func(m *model.Issued) *string { return &m.Chain }, "The `id` of the first message of its chain."),
		column.Field("file", column.String, func(m *model.Issued) *string { return &m.File }, "The file that holds it."),
		column.Field("line", column.NonZero[int](), func(m *model.Issued) *int { return &m.Line }, "Its line there."),
	},
}

var hazards = column.Structs(
	column.Field("kind", column.String, func(h *model.Hazard) *string { return &h.Kind }, ""),
	column.Field("language", language, func(h *model.Hazard) *wea.Language { return &h.Language }, ""),
	column.Field("detail", column.String, func(h *model.Hazard) *string { return &h.Detail }, ""),
)

// mentionIssued has the arrival in its key, so that a message is new again once it can be judged.
func mentionIssued(m *model.Issued) mention { return mention{"issued", m.ID + " " + string(m.Arrival)} }

// auditIssued gives an audit the public messages of its span.
func (s *Store) auditIssued(ctx context.Context, a *Audit, span wea.Span, reported *Reported) (err error) {
	a.HasPublicRecord = s.HasPublicRecord()
	a.Issued, err = issuedTable.read(ctx, s, during(span, false), nil)
	a.Issued = slices.DeleteFunc(a.Issued, func(m model.Issued) bool { return reported != nil && reported.has[mentionIssued(&m)] })
	slices.SortFunc(a.Issued, func(x, y model.Issued) int { return cmp.Or(x.Sent.Compare(y.Sent), cmp.Compare(x.ID, y.ID)) })
	return err
}

// issuedHorizons are the lives of the public alerts, in which a cancel may refer to them.
func (s *Store) issuedHorizons(ctx context.Context) ([]model.Alert, error) {
	rows, err := issuedTable.read(ctx, s, everything, nil, "expires")
	alerts := make([]model.Alert, len(rows))
	for i := range rows {
		alerts[i] = rows[i].Alert()
	}
	return alerts, err
}

// issuedChain is the chain of a public message that names no alert of the carrier's. Those of it that the carrier did
// have are given by the IDs of their alerts.
func (s *Store) issuedChain(ctx context.Context, name string) (public []model.Alert, carriers []string, err error) {
	rows, err := issuedTable.read(ctx, s, everything, nil)
	at := slices.IndexFunc(rows, func(m model.Issued) bool {
		return strings.EqualFold(m.ID, name) || strings.EqualFold(wea.CAPKey(m.Identifier), wea.CAPKey(name))
	})
	for i := range rows {
		switch m := &rows[i]; {
		case at < 0 || m.Chain != rows[at].Chain:
		case m.AlertID != "":
			carriers = append(carriers, m.AlertID)
		case m.Type != wea.TypeCancel:
			public = append(public, m.Alert())
		}
	}
	return public, carriers, err
}

// noteStates keeps the states that the carrier was alerted for, in which the public record is judged by default. It
// reports whether that changes what is to be judged.
func (u *Update) noteStates(ev *wea.Evidence, whole bool) (grew bool) {
	had := u.change.next.States
	if ev.States = had; whole {
		ev.States = nil
	}
	ev.States = county.Alerted(ev)
	u.change.next.States = ev.States
	return len(ev.States) > len(had) && u.change.store.HasPublicRecord()
}

// issuedOf gives the public messages in the chains of some alerts, or that some findings cite, and adds the findings
// that cite those messages to the alerts and findings that are kept.
func (a *Audit) issuedOf(kept map[string]bool) []model.Issued {
	findings := slices.DeleteFunc(slices.Concat(a.Findings, a.Waived), func(f rules.Finding) bool { return f.AlertID != "" })
	cites := func(f *rules.Finding, m *model.Issued) bool {
		return m.Arrival == model.NotArrived && len(f.Evidence) > 0 && f.Time.Equal(m.Sent) && strings.HasSuffix(f.Evidence[0].What, " "+m.Identifier)
	}
	chains := map[string]bool{}
	for _, m := range a.Issued {
		chains[m.Chain] = chains[m.Chain] || kept[m.ID] || m.AlertID != "" && kept[m.AlertID] ||
			slices.ContainsFunc(findings, func(f rules.Finding) bool { return kept[f.Fingerprint] && cites(&f, &m) })
	}
	issued := slices.DeleteFunc(slices.Clone(a.Issued), func(m model.Issued) bool { return !chains[m.Chain] })
	for _, f := range findings {
		if slices.ContainsFunc(issued, func(m model.Issued) bool { return cites(&f, &m) }) {
			kept[f.Fingerprint] = true
		}
	}
	return issued
}
