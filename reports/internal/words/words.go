// Package words writes durations, lists and titles the same way in every report and plot.
package words

import (
	"fmt"
	"strings"
	"time"
)

// Lasting writes a duration to about three figures.
func Lasting(d time.Duration) string {
	switch {
	case d.Abs() < 10*time.Second:
		return fmt.Sprintf("%.2f s", d.Seconds())
	case d.Abs() < 2*time.Minute:
		return fmt.Sprintf("%.1f s", d.Seconds())
	case d.Abs() < 2*time.Hour:
		return fmt.Sprintf("%.1f min", d.Minutes())
	}
	return fmt.Sprintf("%.1f h", d.Hours())
}

// And joins items as a sentence does: "a, b and c".
func And(items []string) string {
	if last := len(items) - 1; last > 0 {
		return strings.Join(items[:last], ", ") + " and " + items[last]
	}
	return strings.Join(items, "")
}
