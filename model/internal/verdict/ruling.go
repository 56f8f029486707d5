// Package verdict is the last stage. For each step of each alert it says done, missing, unconfirmed or not observed,
// and why. Rules, states, ladders and reports read these verdicts, and decide none.
package verdict

import (
	"fmt"
	"slices"
	"time"

	"auditor/model/internal/sight"
	"auditor/model/internal/trace"
	"auditor/model/wea"
)

// Verdict is how a step compares with what was expected.
type Verdict string

// The verdicts that this stage gives. A step that was not called for has none.
const (
	// Done is a step that was seen, or that what followed shows.
	Done Verdict = "ok"
	// Missing is a step that the evidence lacks, though it was recording that node and direction.
	Missing Verdict = "missing"
	// Unconfirmed is a step that evidence of the link lacks, where something innocent could explain that.
	Unconfirmed Verdict = "unconfirmed"
	// Unseen is a step whose time no evidence of the link covers.
	Unseen Verdict = "not-observed"
)

// Ruling is the verdict on one step, with its reason and its evidence.
type Ruling struct {
	Verdict Verdict
	// Reason is one or two sentences. For a step in doubt it says what would settle it.
	Reason string
	// Link is where the step would be seen, and Due when it fell due.
	Link wea.Protocol
	Due  time.Time
	// Expected is the message looked for, in a few words.
	Expected string
	// Nodes should have acted, or were owed the message.
	Nodes []string
	// Cites are the messages that bear it out, the one that called for the step first.
	Cites []Cite
	// Sight is how it is known that the evidence was recording, or was not.
	Sight sight.Answer

	// Follows says that an earlier step's fault explains it, Inferred that only what followed shows it, Ceased that a
	// Cease with no Resume held it, and Partly that it was taken for some nodes or cells.
	Follows, Inferred, Ceased, Partly bool

	// silent says of a write that every node was in view, so that nothing was broadcast, rightly or not.
	silent bool
}

// Cite is one message. At most one of its fields is set.
type Cite struct {
	CMAC       *wea.CMAC
	Supplement *wea.Supplement
	CBEM       *wea.CBEM
	PWS        *wea.PWS
}

func receipt(m *trace.Receipt) Cite { return Cite{CMAC: m.CMAC} }

func exchange(x *trace.Exchange) Cite { return Cite{CBEM: x.CBEM} }

func pws(m *wea.PWS) Cite { return Cite{PWS: m} }

// step begins a ruling.
func step(link wea.Protocol, due time.Time, cites ...Cite) Ruling {
	return Ruling{Link: link, Due: due, Cites: cites}
}

func (r Ruling) is(v Verdict, format string, args ...any) Ruling {
	r.Verdict, r.Reason = v, fmt.Sprintf(format, args...)
	return r
}

func (r Ruling) at(nodes ...string) Ruling {
	r.Nodes = nodes
	return r
}

func (r Ruling) expecting(format string, args ...any) Ruling {
	r.Expected = fmt.Sprintf(format, args...)
	return r
}

func (r Ruling) citing(cites ...Cite) Ruling {
	r.Cites = slices.Concat(r.Cites, cites)
	return r
}

// lacking is the one place where sight becomes a verdict on a message that is not there. It takes the sentence for a
// proven absence, and for any other a clause to follow "whether".
func (r Ruling) lacking(seen sight.Answer, absence, whether string) Ruling {
	switch r.Sight = seen; seen.Grade {
	case sight.Recording:
		return r.is(Missing, "%s", absence)
	case sight.Covered:
		return r.is(Unconfirmed, "Nothing confirms that %s, but %s. Complete evidence of that link from every site would settle it, as would a [[vouch]] in the policy.",
			whether, seen.Why())
	}
	return r.is(Unseen, "The evidence does not show whether %s: %s.", whether, seen.Why())
}

// Step is the rulings on one step of a delivery: one, or one for each request or node that it was not taken for.
type Step []Ruling

// Worst is the ruling that stands for the step. It is empty where the step was not called for.
func (s Step) Worst() (worst Ruling) {
	order := []Verdict{"", Done, Unseen, Unconfirmed, Missing}
	for i, r := range s {
		if i == 0 || slices.Index(order, r.Verdict) > slices.Index(order, worst.Verdict) {
			worst = r
		}
	}
	return worst
}
