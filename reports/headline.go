package reports

import (
	"cmp"
	"fmt"
	"strings"

	"auditor/internal/say"
	doc "auditor/reports/internal/document"
	"auditor/store"
)

// headline says what the public got, and how grave that is. Every output of an audit begins with it.
func (s *summary) headline(a *store.Audit) (string, doc.Tone) {
	text, tone := s.ofReceived(a)
	return withPublic(a, text, tone)
}

// ofReceived is the headline for the alerts that the carrier had.
func (s *summary) ofReceived(a *store.Audit) (string, doc.Tone) {
	all, novel := s.total(), ""
	if a.OnlyNew {
		novel = "new "
	}
	switch {
	case len(a.Alerts) == 0 && len(a.Incidents) > 0:
		return "The evidence shows no " + novel + "alert for this time, but it does show a fault.", doc.Warn
	case len(a.Alerts) == 0:
		return "The evidence shows no " + novel + "alert for this time.", doc.Strong
	case all.all() == 0:
		return Count(len(a.Alerts), novel+"alert") + " came in. No broadcast was required, and none was seen.", doc.Strong
	}
	text, tone := s.delivered(all)
	if s.unasked > 0 {
		text, tone = text+" Nobody had asked for "+agreeing(all.all(), "it", say.Grouped(s.unasked)+" of them")+".", doc.Bad
	}
	return text, tone
}

// delivered leads with the worst that is known, and with what is known before what is not.
func (s *summary) delivered(all delivery) (string, doc.Tone) {
	n := all.all()
	of := func(part int) string {
		if n == 1 {
			return "The one broadcast"
		} else if part == n {
			return "All " + Count(n, "broadcast")
		}
		return say.Grouped(part) + " of " + Count(n, "broadcast")
	}
	var lead string
	tone, rest, short := doc.Good, all, s.short
	rest.notObserved -= all.unsent
	switch {
	case all.notBroadcast == n && n > 1:
		lead, tone, rest.notBroadcast = "None of "+Count(n, "broadcast")+" reached the public", doc.Bad, 0
	case all.notBroadcast > 0:
		lead, tone, rest.notBroadcast = of(all.notBroadcast)+" did not reach the public"+s.onlyIn(func(d delivery) int { return d.notBroadcast }), doc.Bad, 0
	case all.unsent > 0:
		lead, tone, rest.unsent = of(all.unsent)+" never left the gateway"+s.onlyIn(func(d delivery) int { return d.unsent }), doc.Bad, 0
	case all.unconfirmed == n && n > 1:
		lead, tone, rest.unconfirmed = "No sign that any of "+Count(n, "broadcast")+" reached the public", doc.Bad, 0
	case all.unconfirmed > 0:
		lead, tone, rest.unconfirmed = of(all.unconfirmed)+" may not have reached the public"+s.onlyIn(func(d delivery) int { return d.unconfirmed }), doc.Bad, 0
	case s.short > 0:
		lead, tone, rest.delivered = of(all.delivered)+" went to the network, but "+say.Grouped(s.short)+" may have missed some or all cells", doc.Bad, 0
		short = 0
	case all.delivered > 0:
		lead, rest.delivered = of(all.delivered)+" went out to the public", 0
	case all.requested > 0:
		return of(min(all.requested, n)) + " went to the CBC; what went on air was not observed.", doc.Strong
	default:
		return Count(n, "broadcast") + " fell due; what became of " + agreeing(n, "it", "them") + " was not observed.", doc.Strong
	}
	clauses := []string{lead}
	add := func(n int, what string, then doc.Tone) {
		if n > 0 {
			if clauses = append(clauses, say.Grouped(n)+" "+what); tone == doc.Good || tone == doc.Strong && then != doc.Good {
				tone = then
			}
		}
	}
	add(rest.unsent, "never left the gateway", doc.Bad)
	add(rest.unconfirmed, "unconfirmed", doc.Bad)
	add(rest.delivered, "went out", doc.Good)
	add(short, "may have missed cells", doc.Warn)
	if tone == doc.Good { // otherwise there is worse news, and it must fit a line
		add(s.faulty, "had errors", doc.Warn)
		add(s.late, "over the carrier's time budget", doc.Warn)
	}
	add(rest.notObserved, "not observed", doc.Strong)
	add(rest.notRequired, "more not required", doc.Good)
	return strings.Join(clauses, "; ") + ".", tone
}

// onlyIn names the language of some broadcasts, if there were several and these are all in one.
func (s *summary) onlyIn(count func(delivery) int) string {
	var names []string
	for _, d := range s.languages {
		if count(d) > 0 && d.all() < s.total().all() {
			names = append(names, d.name())
		}
	}
	if len(names) != 1 {
		return ""
	}
	return fmt.Sprintf(" (%s)", names[0])
}

func (d delivery) name() string { return cmp.Or(d.language.Name(), "Unknown") }
