package words

import (
	"auditor/internal/title"
	"auditor/model"
)

// Title is what every output calls an alert: "Tornado Warning, Seward County".
func Title(a *model.Alert) string {
	known := title.Alert{Area: a.Area}
	if len(a.Broadcasts) > 0 {
		known.Text, known.Class = a.Broadcasts[0].Text, a.Broadcasts[0].MessageID
	}
	return known.String()
}
