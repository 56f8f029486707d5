package rules

import (
	"time"

	"auditor/internal/say"
	"auditor/model/wea"
)

// evidenceStale has no check, since it is of a run and not of the evidence. Stale reports it.
var evidenceStale = &rule{name: "evidence-stale", level: levelWarning, citation: noClause,
	when: "A link that the store had evidence of got none from the files of this run. It is reported by every such run, and is not stored. " +
		"A waiver whose node is the link, such as cbsp, excuses one that is out of use.",
}

// Stale is the finding that a link got no evidence past the end of its latest source, in a run whose evidence ends at
// the given time. It reports false if the policy has the rule off.
func Stale(link wea.Protocol, latest *wea.Source, end time.Time, policy *wea.Policy) (Finding, bool) {
	j := &judge{rule: evidenceStale, drafts: map[subject]*draft{}}
	f := j.flag(about{key: link.String() + " " + latest.Last.Format(time.RFC3339Nano)},
		"No fresh evidence of %s came in this run. It still ends at %s, so an outage on that link since then would not be seen.", link.Title(), say.Clock(latest.Last)).
		versus("new "+link.Title()+" evidence", "none").at(link.String()).
		cite(func() Evidence {
			return evidenceAt(wea.Ref{Source: latest}, latest.Last, "the last evidence of "+link.Title())
		}).finding()
	// It is as recent as the run, so that a waiver's expiry and --from find it.
	f.Time, f.Anchor = end, end
	return f, applyPolicy(&f, evidenceStale, policy)
}
