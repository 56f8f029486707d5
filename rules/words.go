package rules

import (
	"fmt"
	"strings"
	"time"

	"auditor/model"
	"auditor/model/wea"
)

// quote puts a text in quotation marks, cut to a number of characters, with control characters made visible.
func quote(text string, most int) string {
	if runes := []rune(text); len(runes) > most {
		text = string(runes[:most]) + "…"
	}
	return fmt.Sprintf("%q", text)
}

// parting shows where two texts part.
func parting(want, sent string, m model.TextMatch) string {
	const lead, shown = 15, 45
	from := func(text string, at int) string {
		runes := []rune(text)
		if at = min(at, len(runes)); at > lead {
			return quote("…"+string(runes[at-lead:]), shown)
		}
		return quote(text, shown)
	}
	return fmt.Sprintf("They part at character %d: expected %s, sent %s.", m.Parts+1, from(want, m.Parts), from(sent, m.PartsSent))
}

func count(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

// few lists the first few of some things.
func few[T any](things []T) string {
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

// lapse gives a length of time as a person would say it.
func lapse(d time.Duration) string {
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

func clock(t time.Time) string { return t.Format("2006-01-02 15:04:05") + " UTC" }

func language(d *model.Delivery) string { return d.Language.Name() }

// writer names who is answerable for a write. Without the request, or the CBC's own link, it cannot be narrowed.
func writer(w *model.Sent) string {
	switch {
	case w.Instruction != nil && w.Instruction.Request == nil:
		return "The gateway or the CBC (the request between them is not in the evidence)"
	case !w.Protocol.FromCBC():
		return "The CBC or the core network (the link between them is not in the evidence)"
	}
	return "The CBC"
}

// nodeKind names the node at the far end of a message.
func nodeKind(m *wea.PWS) string {
	switch {
	case m.Protocol.ToBaseStation():
		return "A base station"
	case m.Protocol == wea.ProtocolCBSP:
		return "A BSC"
	case m.Protocol == wea.ProtocolSABP:
		return "An RNC"
	case m.Radio == wea.NR:
		return "An AMF"
	case m.Radio == wea.LTE:
		return "An MME"
	}
	return "A network node"
}

func verb(s *model.Sent) string {
	if s.Kind == wea.Stop {
		return "stop"
	}
	return "broadcast"
}

// withdrawal says what ended an alert, to follow "the alert was".
func withdrawal(m *model.Receipt) string {
	if m.Type == wea.TypeUpdate {
		return "replaced by update " + m.Number
	}
	return "cancelled"
}
