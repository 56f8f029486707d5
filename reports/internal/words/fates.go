package words

import (
	"strings"

	"auditor/internal/fate"
	"auditor/internal/say"
)

// Fates reads "21 broadcast, 1 not broadcast, 2 not observed".
func Fates(counts map[fate.Fate]int) string {
	var parts []string
	for _, f := range []fate.Fate{fate.Broadcast, fate.NotBroadcast, fate.Unconfirmed, fate.NotObserved, fate.NotRequired} {
		if counts[f] > 0 {
			parts = append(parts, say.Grouped(counts[f])+" "+strings.ReplaceAll(string(f), "-", " "))
		}
	}
	return strings.Join(parts, ", ")
}
