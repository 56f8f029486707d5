package rules

import (
	"fmt"
	"slices"
	"strings"

	"auditor/model/wea"
)

// The elements that several rules read.
var (
	classElements = []string{"CMAC_special_handling", "CBEM_CBS_message_id"}
	formElements  = []string{"CMAC_long_text_alert_message", "CMAC_short_text_alert_message", "CBEM_CBS_broadcast_text"}
	placeElements = []string{"CMAC_polygon", "CMAC_cmas_geocode", "CBEM_polygon", "CBEM_geocode"}
)

// partial is a message whose log may have no place for some of its elements.
type partial struct {
	link       wea.Protocol
	unrecorded []string
	exhibit    exhibit
}

func partialCMAC(m *wea.CMAC) partial { return partial{wea.ProtocolCMAC, m.Unrecorded, cmac(m)} }
func partialCBEM(m *wea.CBEM) partial { return partial{wea.ProtocolCBEM, m.Unrecorded, cbem(m)} }

type logLine struct {
	file string
	line int
}

// partials are the messages that lack some element, by where a finding would cite them.
type partials map[logLine]partial

func partialsOf(ev *wea.Evidence) partials {
	all := partials{}
	for _, m := range ev.CMAC {
		if len(m.Unrecorded) > 0 {
			all[logLine{m.File(), int(m.Line)}] = partialCMAC(m)
		}
	}
	for _, m := range ev.CBEM {
		if len(m.Unrecorded) > 0 {
			all[logLine{m.File(), int(m.Line)}] = partialCBEM(m)
		}
	}
	return all
}

// behind gives the messages that a finding may rest on: those that it cites, and its alert's.
func (all partials) behind(d *draft) (messages []partial) {
	for _, e := range d.evidence {
		if m, ok := all[logLine{e.File, e.Line}]; ok {
			messages = append(messages, m)
		}
	}
	if d.alert == nil {
		return messages
	}
	if d.alert.Receipt != nil {
		messages = append(messages, partialCMAC(d.alert.Receipt.CMAC))
	}
	for _, delivery := range d.alert.Deliveries {
		for _, x := range delivery.Requests {
			messages = append(messages, partialCBEM(x.CBEM))
		}
	}
	return messages
}

// doubt is a finding that rests on elements which no log recorded.
type doubt struct {
	*draft
	elements, links []string
	// lacking has, for each element, the first message without it.
	lacking []exhibit
}

func doubtOf(d *draft, messages []partial) doubt {
	u := doubt{draft: d}
	for _, element := range d.rule.reads {
		i := slices.IndexFunc(messages, func(m partial) bool { return slices.Contains(m.unrecorded, element) })
		if i < 0 {
			continue
		}
		u.elements, u.lacking = append(u.elements, element), append(u.lacking, messages[i].exhibit)
		if link := messages[i].link.Title(); !slices.Contains(u.links, link) {
			u.links = append(u.links, link)
		}
	}
	return u
}

// excuseUnrecorded withdraws each finding that rests on an element which a log lacks. An error or a warning leaves a
// notice behind, since silence would read as a rule that was kept.
func (j *judge) excuseUnrecorded(policy *wea.Policy) {
	all := partialsOf(j.result.Evidence)
	if len(all) == 0 {
		return
	}
	var doubts []doubt
	j.order = slices.DeleteFunc(j.order, func(d *draft) bool {
		u := doubtOf(d, all.behind(d))
		if len(u.elements) > 0 && d.level != levelNotice && policy.Levels[d.rule.name] != wea.SeverityOff {
			doubts = append(doubts, u)
		}
		return len(u.elements) > 0
	})
	for _, u := range doubts {
		j.unchecked(u)
	}
}

// unchecked adds a doubt to the one not-observed notice of its alert and language. It takes neither the words nor the
// nodes of the finding, which accuse.
func (j *judge) unchecked(u doubt) {
	sentence := fmt.Sprintf("Rule %s could not be checked, since the log does not record %s. A capture or log of the whole %s messages would settle it.",
		u.rule.name, strings.Join(u.elements, " or "), strings.Join(u.links, " and "))
	f := j.unseen(u.about, "%s", sentence)
	if !f.fresh {
		f.message += " " + sentence
	}
	f.reports = 0 // each doubt is another matter, and needs its own evidence
	f.cite(func() Evidence { return u.evidence[0] }).cite(u.lacking...)
}
