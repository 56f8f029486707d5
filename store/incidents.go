package store

import (
	"context"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"time"

	"auditor/model"
	"auditor/model/wea"
	"auditor/rules"
	"auditor/rules/incident"
	"auditor/store/internal/column"
)

// Incidents are worked out whenever they are read. One may run over many nights, and so belongs to no one update.

// groupIncidents gives an audit the incidents that its findings are part of, each whole.
func (s *Store) groupIncidents(ctx context.Context, a *Audit, findings []rules.Finding, whole bool) (err error) {
	if !slices.ContainsFunc(a.Findings, func(f rules.Finding) bool { return incident.Concerns(&f) }) {
		return nil
	}
	alerts := a.Alerts
	if !whole {
		if alerts, err = s.alerts(ctx, Always); err != nil {
			return err
		}
	}
	a.Incidents = incident.Group(alerts, findings)
	a.dropOtherIncidents()
	return nil
}

func (a *Audit) dropOtherIncidents() {
	own := make(map[string]bool, len(a.Findings))
	for i := range a.Findings {
		own[a.Findings[i].Fingerprint] = true
	}
	a.Incidents = slices.DeleteFunc(slices.Clone(a.Incidents), func(in incident.Incident) bool {
		return !slices.ContainsFunc(in.Findings, func(f rules.Finding) bool { return own[f.Fingerprint] })
	})
}

// Only is the audit of some of its alerts, given by ID, and of some findings beside theirs, given by fingerprint.
func (a *Audit) Only(alerts, findings []string) *Audit {
	part, kept := *a, map[string]bool{}
	for _, key := range slices.Concat(alerts, findings) {
		kept[key] = true
	}
	part.Issued = a.issuedOf(kept)
	other := func(f rules.Finding) bool { return !kept[f.AlertID] && !kept[f.Fingerprint] }
	part.Alerts = slices.DeleteFunc(slices.Clone(a.Alerts), func(alert model.Alert) bool { return !kept[alert.ID] })
	part.Findings, part.Waived = slices.DeleteFunc(slices.Clone(a.Findings), other), slices.DeleteFunc(slices.Clone(a.Waived), other)
	part.Withdrawn = slices.DeleteFunc(slices.Clone(a.Withdrawn), other)
	part.dropOtherIncidents()
	return &part
}

var incidentTable = &table[incident.Incident]{
	layout: layout{name: "incidents",
		doc: "The errors and warnings that share a cause, with what followed from it. Waived findings, and those about the evidence itself, are in none."},
	columns: []column.Column[incident.Incident]{
		column.Field("incident", column.String, func(in *incident.Incident) *string { return &in.ID }, "Its ID, which stays the same as it goes on."),
		column.Field("severity", column.Text[wea.Severity](), func(in *incident.Incident) *wea.Severity { return &in.Severity }, "error or warning."),
		column.Field("rule", column.String, func(in *incident.Incident) *string { return &in.Rule }, "The rule that its cause broke."),
		column.Field("nodes", texts, func(in *incident.Incident) *[]string { return &in.Nodes }, "The nodes that show it."),
		column.Field("what", column.String, func(in *incident.Incident) *string { return &in.What }, "What broke, in plain words."),
		column.Field("from_time", column.Time, func(in *incident.Incident) *time.Time { return &in.From }, "When the first alert, or withdrawal, that suffered came."),
		column.Field("to_time", column.Time, func(in *incident.Incident) *time.Time { return &in.To }, "When the last did."),
		column.Field("last_good", column.String, func(in *incident.Incident) *string { return &in.LastGood.ID },
			"The `alert_id` of the last alert before it that could have shown it and did not."),
		column.Field("last_good_time", column.Time, func(in *incident.Incident) *time.Time { return &in.LastGood.Time }, "That alert's time."),
		column.Field("first_good", column.String, func(in *incident.Incident) *string { return &in.FirstGood.ID },
			"The first such alert after it; null if there has been none."),
		column.Field("first_good_time", column.Time, func(in *incident.Incident) *time.Time { return &in.FirstGood.Time }, "That alert's time."),
		column.Derived("alert_ids", texts, func(in *incident.Incident) (ids []string) {
			for _, a := range in.Alerts {
				ids = append(ids, a.ID)
			}
			return ids
		}, "The alerts that suffered. Each joins `alerts`."),
		column.Field("languages", column.List(language), func(in *incident.Incident) *[]wea.Language { return &in.Languages }, "The languages that suffered."),
		column.Field("counties", texts, func(in *incident.Incident) *[]string { return &in.Counties }, "The FIPS codes of those alerts' counties."),
		column.Field("cells", column.NonZero[int](), func(in *incident.Incident) *int { return &in.Cells },
			"The most cells that any one alert is known to have suffered in. It needs the inventory."),
		column.Field("common", texts, func(in *incident.Incident) *[]string { return &in.Common }, "What its alerts have that the unharmed ones lack."),
		column.Derived("fingerprints", texts, func(in *incident.Incident) (all []string) {
			for i := range in.Findings {
				all = append(all, in.Findings[i].Fingerprint)
			}
			return all
		}, "Its findings. Each joins `findings`."),
	},
}

func incidentsView() view {
	t := incidentTable.describe()
	return view{Table: t, compute: func(ctx context.Context, db *SQL) (string, error) {
		a, err := db.store.Audit(ctx, &wea.Policy{}, Scope{})
		if err != nil || len(a.Incidents) == 0 {
			return "FROM " + db.store.relation(t), err
		}
		if err := os.Remove(db.incidents()); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return "", err
		}
		rows := make([]int32, len(a.Incidents))
		for i := range rows {
			rows[i] = int32(i)
		}
		w := &segmentWriter{ctx: ctx, layout: incidentTable.layout, path: db.incidents(), segment: &segment{}}
		err = incidentTable.encode(w, rows, func(i int, into *incident.Incident) { *into = a.Incidents[i] })
		return "FROM read_parquet(" + quote(globEscaper.Replace(db.incidents())) + ", hive_partitioning = false)", errors.Join(err, w.close(false))
	}}
}

func (db *SQL) incidents() string { return filepath.Join(db.scratch, "incidents.parquet") }
