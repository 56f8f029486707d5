package rules

import (
	"slices"
	"strings"

	"auditor/model"
	"auditor/model/wea"
)

// blames gives the verdict of the step that a finding cites first, for the rules where that is not "wrong". The
// rules about a step that never came cite the step before it, which was right.
var blames = map[string]model.Verdict{
	"cbem-unsolicited": model.Unexpected, "cbem-duplicate": model.Unexpected, "broadcast-unsolicited": model.Unexpected,
	"broadcast-after-end": model.Unexpected, "heard-after-end": model.Unexpected, "stop-unmatched": model.Unexpected,
	"expired-forwarded": model.Unexpected, "cbem-during-cease": model.Unexpected,
	"test-late": model.Late, "priority-order": model.Late,
	"cmac-unanswered": model.AsExpected, "cbem-unanswered": model.AsExpected, "node-unanswered": model.AsExpected,
	"alert-not-forwarded": model.AsExpected, "cancel-not-forwarded": model.AsExpected, "cease-not-resumed": model.AsExpected,
	"broadcast-missing": model.AsExpected, "broadcast-unconfirmed": model.AsExpected, "stop-missing": model.AsExpected,
}

// Mark sets the verdict of each step of a story that one of its errors or warnings blames, and puts a short expected
// and seen value in place of the step's own.
func Mark(story *model.Story, findings []Finding) {
	const fits = 40
	for _, f := range findings {
		verdict, listed := blames[f.Rule]
		switch {
		case f.AlertID != story.ID || f.Severity == wea.SeverityNotice || verdict == model.AsExpected || len(f.Evidence) == 0:
			continue
		case strings.HasPrefix(f.Rule, "latency-"):
			verdict = model.Late
		case !listed:
			verdict = model.Wrong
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
