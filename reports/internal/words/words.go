// Package words writes numbers and durations the same way in every report and plot.
package words

import (
	"fmt"
	"strconv"
	"strings"
	"time"
)

// Grouped writes a number with commas.
func Grouped(n int) string {
	s := strconv.Itoa(n)
	for at := len(s) - 3; at > 0 && s[at-1] != '-'; at -= 3 {
		s = s[:at] + "," + s[at:]
	}
	return s
}

// Count is a number and a noun that takes -s: "1 file", "1,200 files".
func Count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return Grouped(n) + " " + noun
}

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
