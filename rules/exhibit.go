package rules

import (
	"fmt"
	"strings"
	"time"

	"auditor/internal/say"
	"auditor/model"
	"auditor/model/wea"
)

// exhibit makes a piece of evidence on demand, since a fault that every node shows is reported very many times.
type exhibit func() Evidence

func evidenceAt(ref wea.Ref, t time.Time, what string, excerpt ...string) Evidence {
	var parts []string
	for _, part := range excerpt {
		if part != "" {
			parts = append(parts, part)
		}
	}
	return Evidence{File: ref.File(), Line: int(ref.Line), Frame: int(ref.Frame), Time: t, What: what, Excerpt: strings.Join(parts, "; ")}
}

func field(name, value string) string {
	if value == "" {
		return ""
	}
	return name + " " + value
}

func textField(text string) string {
	if text == "" {
		return ""
	}
	return say.Quote(text, 60)
}

func cmac(m *wea.CMAC) exhibit {
	if m == nil {
		return nil
	}
	return func() Evidence {
		parts := []string{field("from", m.GatewayID), field("refers to", m.Referenced), field("code", strings.Join(m.ResponseCodes, ", ")),
			field("note", strings.Join(m.Notes, ", ")), m.SpecialHandling}
		if info := m.Info; info != nil {
			parts = append(parts, strings.TrimSpace(info.Severity+" "+info.Urgency+" "+info.Certainty), field("expires", info.Expires))
			for _, t := range info.Texts {
				parts = append(parts, field(t.Language, textField(t.Short)))
			}
		}
		return evidenceAt(m.Ref, m.Time, "CMAC "+m.Type+" "+m.Number, parts...)
	}
}

// receipt cites a CMAC message, if there is one.
func receipt(m *model.Receipt) exhibit {
	if m == nil {
		return nil
	}
	return cmac(m.CMAC)
}

func supplement(s *wea.Supplement) exhibit {
	return func() Evidence {
		if !s.Answer {
			return evidenceAt(s.Ref, s.Time, "Spanish retrieval", field("GET", s.URI))
		}
		status := ""
		if s.Status != 0 {
			status = fmt.Sprint("HTTP ", s.Status)
		}
		return evidenceAt(s.Ref, s.Time, "answer to the Spanish retrieval", status, field("number", s.Number), textField(s.Text))
	}
}

func cbem(m *wea.CBEM) exhibit {
	if m == nil {
		return nil
	}
	return func() Evidence {
		parts := []string{field("from", m.Sender), field("refers to", m.Referenced), field("identifier", m.MessageID), responses(m)}
		if info := m.Info; info != nil {
			parts = append(parts, info.Language, field("period", info.Period), field("count", info.Broadcasts), textField(strings.Join(info.Texts, " / ")))
		}
		return evidenceAt(m.Ref, m.Time, m.Type+" "+m.Number, parts...)
	}
}

func responses(m *wea.CBEM) string {
	return strings.TrimSpace(strings.Join(m.ResponseCodes, ", ") + " " + strings.Join(m.ResponseDescriptions, ", "))
}

// exchange cites a CBEM message, if there is one.
func exchange(x *model.Exchange) exhibit {
	if x == nil {
		return nil
	}
	return cbem(x.CBEM)
}

func pws(m *wea.PWS) exhibit {
	if m == nil {
		return nil
	}
	return func() Evidence {
		parts := []string{strings.TrimSpace(field("from", m.From) + " " + field("to", m.To))}
		add := func(f wea.Field, format string, args ...any) {
			if m.Has(f) {
				parts = append(parts, fmt.Sprintf(format, args...))
			}
		}
		add(wea.FieldMessageID, "identifier %d", m.ID)
		add(wea.FieldSerial, "serial %d", m.Serial)
		add(wea.FieldCause, "cause %d (%s)", m.Cause, m.Protocol.CauseName(m.Cause))
		if len(m.Cells) > 0 {
			parts = append(parts, say.Count(len(m.Cells), "cell"))
		}
		if w := m.Warning; w != nil {
			add(wea.FieldDCS, "coding %02x", uint8(w.DCS))
			add(wea.FieldPeriod, "period %.0f s", w.Period.Seconds())
			add(wea.FieldBroadcasts, "count %d", w.Broadcasts)
			parts = append(parts, textField(w.Text))
		}
		what := m.Protocol.Title() + " " + strings.ReplaceAll(m.Kind.String(), "-", " ")
		if m.Kind == wea.Heard {
			what = strings.TrimSpace("heard on air " + field("on", m.Radio.String()))
		}
		return evidenceAt(m.Ref, m.Time, what, parts...)
	}
}

// cause cites what a write was matched to: its request, or across a missing link its alert.
func cause(w *model.Sent) exhibit {
	switch in := w.Instruction; {
	case in == nil:
		return nil
	case in.Request != nil:
		return exchange(in.Request)
	default:
		return receipt(in.Delivery.Alert.Receipt)
	}
}

func cited(c model.Cite) exhibit {
	switch {
	case c.CMAC != nil:
		return cmac(c.CMAC)
	case c.Supplement != nil:
		return supplement(c.Supplement)
	case c.CBEM != nil:
		return cbem(c.CBEM)
	}
	return pws(c.PWS)
}
