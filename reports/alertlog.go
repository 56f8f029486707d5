package reports

import (
	"context"
	"fmt"
	"io"
	"iter"
	"slices"
	"strings"
	"time"

	"auditor/model"
	"auditor/model/wea"
	"auditor/reports/internal/alertlog"
	"auditor/store"
)

// AlertLog is the record of 47 CFR 10.320(g): one row for each Alert, Update, Cancel and monthly test.
type AlertLog struct{ log *alertlog.Log }

// ReadAlertLog logs the messages of an audit's span from its store's results. Given a sender, it holds that agency's
// messages and nothing of any other. A nil zone is UTC.
func ReadAlertLog(ctx context.Context, s *store.Store, a *store.Audit, sender string, zone *time.Location) (AlertLog, error) {
	// The alert that a message refers to, or the message that ends it, may lie outside the span.
	const near = 3 * model.Day
	span := store.Always
	if !a.Span.From.IsZero() {
		span.From = a.Span.From.Add(-near)
	}
	if !a.Span.To.IsZero() {
		span.To = a.Span.To.Add(near)
	}
	messages, sources, err := s.Log(ctx, span)
	if err != nil {
		return AlertLog{}, err
	}
	return AlertLog{alertlog.New(a, messages, sources, sender, zone)}, nil
}

// NewAlertLog is ReadAlertLog for replays that are in no store. It takes from each the messages received in its span.
func NewAlertLog(a *store.Audit, replays iter.Seq2[wea.Span, *model.Result], sender string, zone *time.Location) AlertLog {
	var messages []model.Logged
	sources := map[string]*wea.Source{}
	for span, r := range replays {
		messages = append(messages, slices.DeleteFunc(model.Log(r), func(m model.Logged) bool { return !span.Contains(m.Time) })...)
		for _, source := range r.Evidence.Sources {
			sources[source.ID] = source
		}
	}
	return AlertLog{alertlog.New(a, messages, sources, sender, zone)}
}

// Len is the number of rows.
func (l AlertLog) Len() int { return l.log.Len() }

// flatColumns leave out the whole message, which can be longer than a spreadsheet's cell or a CSV reader's field.
var flatColumns = alertlog.Columns[:len(alertlog.Columns)-1]

// flatRows has each list as one text.
func (l AlertLog) flatRows() iter.Seq[[]store.Value] {
	return func(yield func([]store.Value) bool) {
		for row := range l.log.Rows {
			for i, v := range row {
				if list, ok := v.([]string); ok {
					row[i] = strings.Join(list, " | ")
				}
			}
			if !yield(row[:len(flatColumns)]) {
				return
			}
		}
	}
}

func storeColumns(columns []alertlog.Column) []store.Column {
	return mapped(columns, func(c alertlog.Column) store.Column { return store.Column{Name: c.Name} })
}

// CSV writes the rows alone, as a plain table. Companion writes the rest.
func (l AlertLog) CSV(w io.Writer) error {
	return RowsCSV(w, storeColumns(flatColumns), func(yield func([]store.Value) bool) {
		for row := range l.flatRows() {
			for i, v := range row {
				// Here the numbers are typed, so a text such as +15550100 is no number, whatever it looks like.
				if s, ok := v.(string); ok && s != "" && strings.ContainsRune("+-\t", rune(s[0])) {
					row[i] = "'" + s
				}
			}
			if !yield(row) {
				return
			}
		}
	})
}

// Companion writes as text what the table of a given name has no place for.
func (l AlertLog) Companion(w io.Writer, table string) error {
	s := Terminal{}.screen(110)
	section := func(title string, sentences ...string) {
		s.heading(title)
		for _, sentence := range sentences {
			s.paragraph("  ", plainly(sentence))
		}
	}
	s.line(plainly(alertlog.Title))
	section("What happened", l.log.Summary...)
	section("What the evidence did not cover", l.log.NotCovered...)
	section("The table", fmt.Sprintf("The log's %s: %s. That file is a plain table, so the rest of the report is here. Keep the two together.", Count(l.Len(), "row"), table),
		"An apostrophe is put before a text that a spreadsheet would take for a formula. The values of a repeated element are joined with |.")
	columns := newGrid("lw")
	for _, c := range flatColumns {
		if !strings.HasPrefix(c.Name, "CMAC_") {
			columns.add(plainly(c.Name), plainly(c.Meaning))
		}
	}
	s.line()
	columns.add(plainly("CMAC_..."), plainly("The element of that name, as received; _en is English and _es Spanish."))
	s.table("  ", columns)

	section("Sources, with their SHA-256")
	for _, source := range l.log.Sources {
		s.line(plainlyf("  %s  %s", source.SHA256, source.File))
	}
	policy := l.log.Policy
	if section("Policy", policy.Description); policy.File != "" {
		s.line(plainlyf("  %s  %s", policy.SHA256, policy.File))
	}
	for line := range strings.Lines(PrintableLines(policy.Text)) {
		s.line(plainly("  | " + strings.TrimSuffix(line, "\n")))
	}
	section("Version", "auditor "+l.log.Version)
	s.line()
	s.line(plainly(alertlog.Notice))
	return s.flush(w)
}

// JSON writes the log as one document, with each message whole.
func (l AlertLog) JSON(w io.Writer) error {
	o := newObject(w)
	member(o, "schema", 1)
	member(o, "title", alertlog.Title)
	member(o, "summary", l.log.Summary)
	member(o, "not_covered", l.log.NotCovered)
	member(o, "sender", orNull(l.log.Sender))
	if o.name("records"); o.err == nil {
		o.err = RowsJSON(w, storeColumns(alertlog.Columns), l.log.Rows)
	}
	member(o, "sources", l.log.Sources)
	member(o, "policy", l.log.Policy)
	member(o, "version", l.log.Version)
	member(o, "notice", alertlog.Notice)
	return o.close()
}
