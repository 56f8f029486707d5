package rules

import (
	"fmt"

	"auditor/internal/say"
	"auditor/model"
)

// parting shows where two texts part.
func parting(want, sent string, m model.TextMatch) string {
	const lead, shown = 15, 45
	from := func(text string, at int) string {
		runes := []rune(text)
		if at = min(at, len(runes)); at > lead {
			return say.Quote("…"+string(runes[at-lead:]), shown)
		}
		return say.Quote(text, shown)
	}
	return fmt.Sprintf("They part at character %d: expected %s, sent %s.", m.Parts+1, from(want, m.Parts), from(sent, m.PartsSent))
}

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
