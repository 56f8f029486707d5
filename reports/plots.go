package reports

import (
	"io"
	"time"

	"auditor/model"
	"auditor/model/wea"
	"auditor/reports/internal/chart"
	"auditor/store"
)

// Plot is a figure that is ready to be written.
type Plot struct{ figure *chart.Figure }

// LatencyPlot shows the spread of each stage's delay, by language, against the budget.
func LatencyPlot(a *store.Audit) Plot { return Plot{chart.Latency(a)} }

// TimelinePlot shows when each broadcast was on air, with the faults.
func TimelinePlot(a *store.Audit) Plot { return Plot{chart.Timeline(a)} }

// FindingsPlot counts the findings of each rule.
func FindingsPlot(a *store.Audit) Plot { return Plot{chart.Findings(a)} }

// TrendPlot shows the Spanish delivery rate and the number of alerts, by day or month.
func TrendPlot(a *store.Audit) Plot { return Plot{chart.Trend(a)} }

// ReachPlot shows the share of cells confirmed against the time since receipt.
func ReachPlot(stories []model.Story) Plot { return Plot{chart.Reach(stories)} }

// MapPlot shows an alert's area, and its cells by outcome in one language. The zero Story is no alert.
func MapPlot(s model.Story, language wea.Language) Plot { return Plot{chart.Map(s, language)} }

// CountiesPlot maps the alerts and their findings by county.
func CountiesPlot(a *store.Audit) Plot { return Plot{chart.Counties(a)} }

// QueryPlot draws a query's first column against the others, in the way that suits their types.
func QueryPlot(title string, result *store.Result) (Plot, error) {
	figure, err := chart.Query(title, result)
	return Plot{figure}, err
}

// Write writes the plot as "png", "svg" or "pdf", with times in a zone. A nil zone is UTC.
func (p Plot) Write(w io.Writer, format string, zone *time.Location) error {
	p.figure.Zone = zone
	return p.figure.Write(w, format)
}

// GeoJSON writes the areas and cells of some alerts as an RFC 7946 feature collection. An empty language is both.
func GeoJSON(w io.Writer, stories []model.Story, language wea.Language) error {
	return chart.GeoJSON(escapingWriter{w}, stories, language)
}
