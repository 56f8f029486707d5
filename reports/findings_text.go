package reports

import (
	"fmt"
	"path"
	"slices"
	"strings"

	"auditor/internal/say"
	"auditor/model/wea"
	"auditor/rules"
	"auditor/rules/incident"
)

var severityInk = map[wea.Severity]ink{wea.SeverityError: inkRed, wea.SeverityWarning: inkYellow, wea.SeverityNotice: inkCyan}

// findings gives those that are in no incident, or with --all every one.
func (p *auditPage) findings() {
	title, rest := "Findings", p.Findings
	if !p.all {
		rest = slices.DeleteFunc(slices.Clone(rest), func(f rules.Finding) bool { return incident.Concerns(&f) })
	}
	if len(rest) < len(p.Findings) {
		title = "Other findings"
	}
	about := ""
	if len(rest) == 0 {
		about = "none"
	}
	if p.OnlyNew {
		about = strings.TrimSpace(fmt.Sprintf("%s (%s reported before)", about, say.Grouped(p.Earlier)))
	}
	if p.cut = p.cut || !p.all && len(p.Waived) > 0; len(rest) == 0 && len(p.Incidents) > 0 && !p.OnlyNew {
		return
	}
	p.heading(title, plainly(about))
	if p.all {
		for _, f := range slices.Concat(rest, p.Waived) {
			p.finding(&f)
		}
		return
	}
	listed, rest := chooseFindings(rest, p.room.findings)
	for i := range listed {
		p.line(findingHead(&listed[i])...)
		p.sentences("    ", 3, plainly(listed[i].Message))
		p.line(inkFaint.of("    " + placesOf(&listed[i], p.Width-4, false)))
	}
	for _, severity := range severityOrder {
		var names []string
		for i := range rest {
			if rest[i].Severity == severity {
				names = append(names, rest[i].Rule)
			}
		}
		if len(names) > 0 {
			p.cut = true
			p.sentences("  ", 1, plainlyf("%s: %s", Count(len(names), strings.Repeat("more ", min(len(listed), 1))+string(severity)), countedNames(names)))
		}
	}
}

// chooseFindings picks the gravest finding of each rule. Notices are picked only when they are few and all that there is.
func chooseFindings(findings []rules.Finding, room int) (chosen, rest []rules.Finding) {
	for _, f := range findings {
		repeat := slices.ContainsFunc(chosen, func(other rules.Finding) bool { return other.Rule == f.Rule })
		if len(findings) <= room || len(chosen) < room && serious(f) && !repeat {
			chosen = append(chosen, f)
		} else {
			rest = append(rest, f)
		}
	}
	return chosen, rest
}

// placesOf cites as many of a finding's places as fit a width. Paths lose their folders before any place is left out.
func placesOf(f *rules.Finding, width int, all bool) string {
	var places []string
	for _, short := range []bool{false, true} {
		places = nil
		for _, e := range f.Evidence {
			if short {
				e.File = path.Base(e.File)
			}
			// A file that is cited whole shows what was being recorded, which needs no place of its own on a screen.
			cited := func(place string) bool {
				return place == evidencePlace(e) || e.Line+e.Frame == 0 && strings.HasPrefix(place, e.File)
			}
			if place := evidencePlace(e); !slices.ContainsFunc(places, cited) {
				places = append(places, place)
			}
		}
		if text := firstOf(places, 3); all || widthOf(text) <= width {
			return text
		}
	}
	return firstOf(places, 2)
}

func findingHead(f *rules.Finding) []phrase {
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
	return head
}

// finding writes a finding in full, with its clause and all its evidence.
func (s *screen) finding(f *rules.Finding) {
	const indent = "    "
	s.line(findingHead(f)...)
	s.paragraph(indent, plainly(f.Message))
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
