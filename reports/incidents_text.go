package reports

import (
	"slices"
	"strings"
	"time"

	"auditor/internal/say"
	"auditor/model"
	"auditor/rules/incident"
)

func (p *auditPage) incidents() {
	if len(p.Incidents) == 0 {
		return
	}
	p.heading("Incidents")
	full, brief := p.limit(len(p.Incidents), p.room.incidents), p.limit(len(p.Incidents), p.room.incidents+p.room.briefs)
	order := p.Incidents
	if brief < len(order) {
		order = widestFirst(order)
	}
	t := newTeller(period(p.Audit), time.UTC)
	for i := range order[:full] {
		p.incident(&order[i], t)
	}
	for i := range order[full:brief] {
		in := &order[full+i]
		p.line(append(incidentHead(in), plainly("  "+t.sentence(in)))...)
	}
	if rest := order[brief:]; len(rest) > 0 {
		p.sentences("  ", 2, plainlyf("And %s: %s.", Count(len(rest), "more incident"), countedNames(mapped(rest, func(in incident.Incident) string { return in.Rule }))))
	}
}

// widestFirst orders incidents for when not all can be shown: by gravity, and then by how many alerts suffered.
func widestFirst(incidents []incident.Incident) []incident.Incident {
	return slices.SortedStableFunc(slices.Values(incidents), func(a, b incident.Incident) int {
		if a.Severity != b.Severity {
			return slices.Index(severityOrder, a.Severity) - slices.Index(severityOrder, b.Severity)
		}
		return len(b.Alerts) - len(a.Alerts)
	})
}

func incidentHead(in *incident.Incident) []phrase {
	return []phrase{plainly("  "), severityInk[in.Severity].of(plainlyf("%-7s", in.Severity).text), inkFaint.of("  " + in.ID)}
}

func (p *auditPage) incident(in *incident.Incident, t teller) {
	const indent = "    "
	first, head := &in.Findings[0], append(incidentHead(in), inkBold.of("  "+in.Rule))
	lead, rest := t.sentence(in), t.rest(in)
	// Of one alert, the finding's own words say more.
	if len(in.Alerts) == 1 || len(in.Findings) == 1 {
		if lead, rest = t.span(in)+" "+in.What+".", first.Message; len(in.Findings) == 1 && p.room.detail > 1 {
			lead, rest = "", strings.TrimSuffix(t.span(in)+", "+firstOf(in.Nodes, 2), ", ")+": "+rest
		}
		if p.all {
			rest += " " + t.rest(in)
		}
		if at := slices.IndexFunc(p.Alerts, func(a model.Alert) bool { return a.ID == first.AlertID }); at >= 0 {
			head = append(head, plainly("  "+nameOf(&p.Alerts[at])+" "+describe(&p.Alerts[at])))
		}
	}
	if fresh := p.own(in); fresh < len(in.Findings) {
		where := " in this span"
		if p.OnlyNew {
			where = " new"
		}
		head = append(head, inkFaint.of("  "+say.Grouped(fresh)+" of "+Count(len(in.Findings), "finding")+where))
	}
	p.line(head...)
	if lead != "" {
		p.sentences(indent, 2, plainly(lead))
	}
	if rest != "" {
		p.sentences(indent, p.room.detail, plainly(rest))
	}
	if len(in.Alerts) > 1 && p.room.detail > 2 {
		p.sentences(indent, 2, inkFaint.of(firstWords(in)))
	}
	if p.room.places {
		p.line(plainly(indent), inkFaint.of(placesOf(first, p.Width-len(indent), p.all)))
	}
	p.cut = p.cut || !p.all
}

// own counts the findings of an incident that are in the audit.
func (p *auditPage) own(in *incident.Incident) (n int) {
	for i := range in.Findings {
		if p.reported[in.Findings[i].Fingerprint] {
			n++
		}
	}
	return n
}

// countedNames reads "cbem-text, stop-missing (3)".
func countedNames(all []string) string {
	counts := map[string]int{}
	for _, name := range all {
		counts[name]++
	}
	names := slices.Compact(slices.Sorted(slices.Values(all)))
	for i, name := range names {
		if counts[name] > 1 {
			names[i] += " (" + say.Grouped(counts[name]) + ")"
		}
	}
	return strings.Join(names, ", ")
}
