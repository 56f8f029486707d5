package reports

import (
	"io"
	"strings"

	"github.com/xuri/excelize/v2"

	"auditor/reports/internal/alertlog"
	"auditor/store"
)

// XLSX writes the log as a workbook: the summary, the rows, what the columns mean, and the sources.
func (l AlertLog) XLSX(w io.Writer) error {
	b := newWorkbook(alertlog.Title)
	defer b.file.Close()
	b.begin("Summary", []float64{130}, alertlog.Title)
	b.section("What happened", l.log.Summary)
	b.section("What the evidence did not cover", l.log.NotCovered)

	l.writeRows(b)
	b.longValues()

	b.begin("Columns", []float64{44, 110}, "Column", "Meaning")
	for _, c := range flatColumns {
		b.add(b.prose, c.Name, c.Meaning)
	}

	b.begin("Sources", []float64{90, 70}, "File", "SHA-256")
	for _, source := range l.log.Sources {
		b.add(b.text, source.File, source.SHA256)
	}
	policy := l.log.Policy
	if b.section("Policy", []string{policy.Description}); policy.File != "" {
		b.add(b.text, policy.File, policy.SHA256)
	}
	for line := range strings.Lines(policy.Text) {
		b.add(b.text, strings.TrimRight(line, "\r\n"))
	}
	b.section("Version", []string{"auditor " + l.log.Version, alertlog.Notice})
	return b.write(w)
}

func (l AlertLog) writeRows(b *workbook) {
	widths := mapped(flatColumns, func(c alertlog.Column) float64 { return float64(len(c.Name) + 5) })
	measured := 0
	for row := range l.flatRows() {
		if measured++; measured > terminalRows {
			break
		}
		for i, v := range row {
			if s, ok := v.(string); ok {
				widths[i] = max(widths[i], float64(min(len(s)+2, 50)))
			}
		}
	}
	b.begin("Alert log", widths, mapped(flatColumns, func(c alertlog.Column) store.Value { return c.Name })...)
	names := mapped(flatColumns, func(c alertlog.Column) string { return c.Name })
	for row := range l.flatRows() {
		b.add(b.text, b.fitted(row, names)...)
	}
	if last, err := excelize.CoordinatesToCellName(len(flatColumns), b.rows); b.err == nil && err == nil && b.rows > 1 {
		b.check(b.sheet.AddTable(&excelize.Table{Range: "A1:" + last, Name: "AlertLog", StyleName: "TableStyleLight1"}))
	}
}
