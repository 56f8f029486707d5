// Package say puts things into the words of verdicts, findings and reports.
package say

import (
	"fmt"
	"strconv"
	"strings"
	"time"

	"auditor/model/wea"
)

// Quote puts a text in quotation marks, cut to a number of characters, with control characters made visible.
func Quote(text string, most int) string {
	if runes := []rune(text); len(runes) > most {
		text = string(runes[:most]) + "…"
	}
	return fmt.Sprintf("%q", text)
}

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

// Few lists the first few of some things.
func Few[T any](things []T) string {
	const most = 3
	var names []string
	for _, thing := range things[:min(most, len(things))] {
		names = append(names, fmt.Sprint(thing))
	}
	if len(things) > most {
		return fmt.Sprintf("%s and %d more", strings.Join(names, ", "), len(things)-most)
	}
	return strings.Join(names, ", ")
}

// Lapse gives a length of time as a person would say it.
func Lapse(d time.Duration) string {
	switch d = d.Abs(); {
	case d < time.Second:
		return fmt.Sprintf("%d ms", d.Round(time.Millisecond).Milliseconds())
	case d < 2*time.Minute:
		return strings.TrimSuffix(fmt.Sprintf("%.1f", d.Seconds()), ".0") + " s"
	case d < 2*time.Hour:
		return fmt.Sprintf("%.0f minutes", d.Minutes())
	}
	return strings.TrimSuffix(fmt.Sprintf("%.1f", d.Hours()), ".0") + " hours"
}

// Clock gives an instant to the second.
func Clock(t time.Time) string { return t.Format("2006-01-02 15:04:05") + " UTC" }

// Node names the kind of node at the far end of a message past the CBC, to begin a sentence.
func Node(m *wea.PWS) string {
	kind := m.Protocol.Receiver()
	switch {
	case m.Protocol.ToBaseStation(), m.Radio == wea.GSM:
		return "A " + kind
	case m.Protocol == wea.ProtocolSBcAP && m.Radio == wea.NR:
		return "An AMF"
	case m.Protocol == wea.ProtocolSBcAP && m.Radio == wea.LTE:
		return "An MME"
	case m.Radio == 0:
		return "A network node"
	}
	return "An " + kind
}

// Verb is what a write or a stop tells a node to do.
func Verb(m *wea.PWS) string {
	if m.Kind == wea.Stop {
		return "stop"
	}
	return "broadcast"
}

// Withdrawal says what a Cancel or Update did to an alert, to follow "the alert was".
func Withdrawal(m *wea.CMAC) string {
	if m.Type == wea.TypeUpdate {
		return "replaced by update " + m.Number
	}
	return "cancelled"
}
