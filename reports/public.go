package reports

import (
	"auditor/model"
	"auditor/store"
)

func arrivalsOf(a *store.Audit) map[model.Arrival]int {
	counts := map[model.Arrival]int{}
	for i := range a.Issued {
		counts[a.Issued[i].Arrival]++
	}
	return counts
}
