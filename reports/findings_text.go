package reports

import (
	"fmt"
	"slices"
	"strings"

	"auditor/model/wea"
	"auditor/reports/internal/words"
	"auditor/rules"
)

var severityInk = map[wea.Severity]ink{wea.SeverityError: inkRed, wea.SeverityWarning: inkYellow, wea.SeverityNotice: inkCyan}

// screenful is how many findings the text audit gives in full.
const screenful = 8

func (p *auditPage) findings() {
	about := ""
	if len(p.Findings) == 0 {
		about = "none"
	}
	if p.OnlyNew {
		about = strings.TrimSpace(fmt.Sprintf("%s (%s reported before)", about, words.Grouped(p.Earlier)))
	}
	p.heading("Findings", plainly(about))
	listed, rest := p.Findings, []rules.Finding(nil)
	// A new finding is reported only once, so none is left out.
	if !p.all && !p.OnlyNew {
		listed, rest = chooseFindings(p.Findings, screenful)
	}
	for i := range listed {
		p.finding(&listed[i], p.all)
	}
	p.countByRule(rest, len(listed) > 0)
	if p.all {
		for i := range p.Waived {
			p.finding(&p.Waived[i], true)
		}
	} else if len(p.Waived) > 0 {
		p.cut = true
	}
}

// chooseFindings picks the gravest findings, and within a severity one of each rule before a second of any.
// Notices are picked only when they are few and all that there is.
func chooseFindings(findings []rules.Finding, room int) (chosen, rest []rules.Finding) {
	picked := make([]bool, len(findings))
	for _, severity := range severityOrder {
		if severity == wea.SeverityNotice && len(findings) > 3 {
			break
		}
		seen := map[string]bool{}
		for _, repeats := range []bool{false, true} {
			for i := range findings {
				if f := &findings[i]; room > 0 && f.Severity == severity && !picked[i] && (repeats || !seen[f.Rule]) {
					picked[i], seen[f.Rule] = true, true
					room--
				}
			}
		}
	}
	for i, f := range findings {
		if picked[i] {
			chosen = append(chosen, f)
		} else {
			rest = append(rest, f)
		}
	}
	return chosen, rest
}

func (p *auditPage) countByRule(findings []rules.Finding, more bool) {
	for _, severity := range severityOrder {
		var names []string
		counts, total := map[string]int{}, 0
		for i := range findings {
			if f := &findings[i]; f.Severity == severity {
				if counts[f.Rule]++; counts[f.Rule] == 1 {
					names = append(names, f.Rule)
				}
				total++
			}
		}
		if total == 0 {
			continue
		}
		slices.Sort(names)
		for i, name := range names {
			if counts[name] > 1 {
				names[i] = fmt.Sprintf("%s (%s)", name, words.Grouped(counts[name]))
			}
		}
		lead := Count(total, string(severity))
		if more {
			lead = "and " + lead
		}
		p.cut = true
		p.paragraph("  "+lead+": ", plainly(strings.Join(names, ", ")))
	}
}

// finding writes a finding in brief, or in full with its clause and all its evidence.
func (s *screen) finding(f *rules.Finding, full bool) {
	const indent = "    "
	head := []phrase{plainly("  "), severityInk[f.Severity].of(string(f.Severity)), plainly("  "), inkBold.of(f.Rule)}
	if f.Waiver != "" {
		head[1] = inkFaint.of("waived " + string(f.Severity))
	}
	if about := subject(f); about != "" {
		head = append(head, plainly("  "+about))
	}
	if !f.Time.IsZero() {
		head = append(head, inkFaint.of("  "+f.Time.Format(toSecond)))
	}
	s.line(head...)
	s.paragraph(indent, plainly(f.Message))
	if !full {
		var places []string
		for _, e := range f.Evidence {
			if place := evidencePlace(e); !slices.Contains(places, place) {
				places = append(places, place)
			}
		}
		if len(places) > 0 {
			s.paragraph(indent, inkFaint.of(firstOf(places, 3)))
		}
		return
	}
	g := newGrid("lw")
	for _, detail := range findingDetails(f) {
		g.add(inkFaint.of(detail[0]), plainly(detail[1]))
	}
	s.table(indent, g)
}

// findingDetails labels what a finding holds beyond its message.
func findingDetails(f *rules.Finding) [][2]string {
	details := [][2]string{{"expected", f.Expected}, {"seen", f.Seen}, {"nodes", firstOf(f.Nodes, 8)}, {"clause", f.Citation}}
	label := "evidence"
	for _, e := range f.Evidence {
		details = append(details, [2]string{label, strings.TrimSpace(evidencePlace(e) + "  " + e.What)})
		label = ""
	}
	details = append(details, [2]string{"waiver", f.Waiver}, [2]string{"fingerprint", f.Fingerprint})
	return slices.DeleteFunc(details, func(d [2]string) bool { return d[1] == "" })
}
