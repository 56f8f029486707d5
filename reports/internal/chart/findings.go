package chart

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"auditor/internal/say"
	"auditor/model/wea"
	"auditor/rules"
	"auditor/store"
)

var severityNames = map[wea.Severity]string{wea.SeverityError: "Error", wea.SeverityWarning: "Warning", wea.SeverityNotice: "Notice"}

// Findings counts the findings of each rule, gravest first.
func Findings(a *store.Audit) *Figure {
	f := &Figure{Title: "Findings by rule"}
	var rows []bar
	var counts []string
	for _, severity := range severities {
		findings := slices.DeleteFunc(slices.Clone(a.Findings), func(f rules.Finding) bool { return f.Severity != severity })
		if counts = append(counts, say.Count(len(findings), string(severity))); len(findings) > 0 {
			rows = append(rows, ruleBars(findings, severityMarks[severity])...)
			f.legend = append(f.legend, key{severityNames[severity], severityMarks[severity]})
		}
	}
	f.Summary = fmt.Sprintf("%s, %s and %s in an audit of %s.", counts[0], counts[1], counts[2], say.Count(len(a.Alerts), "alert"))
	if len(a.Waived) > 0 {
		waived := mark{shape: square, colour: muted, hollow: true}
		rows, f.legend = append(rows, ruleBars(a.Waived, waived)...), append(f.legend, key{"Waived", waived})
		f.Summary += " Waivers excuse " + say.Grouped(len(a.Waived)) + " more."
	}
	if len(rows) == 0 {
		return f.empty("No findings in an audit of " + say.Count(len(a.Alerts), "alert") + ".")
	}
	f.note = "A finding is counted once for an alert and language, however many nodes show it."
	return f.bars(rows, "Rule", "Findings (count)", 1, 5)
}

func ruleBars(findings []rules.Finding, m mark) (rows []bar) {
	counts := map[string]map[wea.Language]int{}
	for i := range findings {
		f := &findings[i]
		if counts[f.Rule] == nil {
			counts[f.Rule] = map[wea.Language]int{}
		}
		counts[f.Rule][f.Language]++
	}
	for rule, byLanguage := range counts {
		total, parts := 0, []string(nil)
		for _, language := range slices.Sorted(maps.Keys(byLanguage)) {
			if total += byLanguage[language]; language != "" {
				parts = append(parts, say.Grouped(byLanguage[language])+" "+language.Name())
			}
		}
		caption := say.Grouped(total)
		if len(byLanguage) == 1 && len(parts) == 1 {
			caption = strings.Replace(parts[0], " ", " in ", 1)
		} else if len(parts) > 0 {
			caption += " (" + strings.Join(parts, ", ") + ")"
		}
		rows = append(rows, bar{rule, caption, float64(total), m})
	}
	slices.SortFunc(rows, func(a, b bar) int { return cmp.Or(cmp.Compare(b.value, a.value), cmp.Compare(a.label, b.label)) })
	return rows
}
