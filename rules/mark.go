package rules

import (
	"cmp"
	"slices"
	"strings"

	"auditor/model"
	"auditor/model/wea"
)

// marks is the verdict that a finding gives to the step that it cites first.
func marks(f Finding) model.Verdict {
	for _, g := range groups {
		if i := slices.IndexFunc(g.rules, func(r *rule) bool { return r.name == f.Rule }); i >= 0 {
			return cmp.Or(g.rules[i].marks, model.Wrong)
		}
	}
	return model.Wrong
}

// Mark sets the verdict of each step of a story that one of its errors or warnings blames, and puts a short expected
// and seen value in place of the step's own.
func Mark(story *model.Story, findings []Finding) {
	const fits = 40
	for _, f := range findings {
		if f.AlertID != story.ID || f.Severity == wea.SeverityNotice || len(f.Evidence) == 0 {
			continue
		}
		verdict := marks(f)
		if verdict == model.AsExpected {
			continue
		}
		blamed := f.Evidence[0]
		i := slices.IndexFunc(story.Steps, func(s model.Step) bool {
			return slices.ContainsFunc(s.Evidence, func(r wea.Ref) bool {
				return r.File() == blamed.File && int(r.Line) == blamed.Line && int(r.Frame) == blamed.Frame
			})
		})
		if i < 0 || story.Steps[i].Verdict == model.Wrong {
			continue
		}
		step := &story.Steps[i]
		if step.Verdict = verdict; f.Expected != "" && len(f.Expected) <= fits && len(f.Seen) <= fits {
			step.Expected, step.Observed = f.Expected, f.Seen
		} else {
			step.Observed = strings.TrimPrefix(step.Observed+" ("+f.Rule+")", " ")
		}
	}
}
