package words

import (
	"cmp"

	"auditor/internal/title"
	"auditor/model"
)

// Title is what every output calls an alert: "Tornado Warning, Seward County".
func Title(a *model.Alert) string { return cmp.Or(a.Title, title.Alert{Area: a.Area}.String()) }
