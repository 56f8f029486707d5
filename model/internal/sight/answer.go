// Package sight answers one question for every other: was the evidence recording this link, node and direction at
// this time, by which clock, and how do we know? It goes by signs other than the message that is missed, and never by
// how many are missed.
package sight

import "auditor/model/wea"

// Grade is how far the evidence can be relied on to show a message.
type Grade uint8

// The grades, the worst first.
const (
	// Blind is where no evidence of the link covers the time, or it has a hole.
	Blind Grade = iota
	// Covered is where evidence of the link spans the time, but no sign says that it recorded this node or direction.
	Covered
	// Recording is where a sign other than the message in question says that it did.
	Recording
)

// Answer says whether the evidence was recording, and how that is known.
type Answer struct {
	Grade Grade
	// Where is the sign or the hole. Its Source is nil where there is neither.
	Where wea.Ref
	why   string
}

// Recorded reports whether a message that the evidence lacks was not sent.
func (a Answer) Recorded() bool { return a.Grade == Recording }

// Spanned reports whether evidence of the link covers the time at all.
func (a Answer) Spanned() bool { return a.Grade >= Covered }

// Why is a clause that says how it is known.
func (a Answer) Why() string {
	if a.Where.Source == nil {
		return a.why
	}
	return ClockOf(a.Where) + " " + a.why
}

// And is the worse of two answers, for a question that needs both.
func (a Answer) And(b Answer) Answer {
	if b.Grade < a.Grade {
		return b
	}
	return a
}

// Or is the better of two answers, for a question that either settles.
func (a Answer) Or(b Answer) Answer {
	if b.Grade > a.Grade || b.Grade == a.Grade && a.why == "" {
		return b
	}
	return a
}

// Unless lowers an answer to Covered, for a reason, where there is a doubt.
func (a Answer) Unless(doubt bool, why string) Answer {
	if doubt && a.Recorded() {
		return Answer{Grade: Covered, why: why}
	}
	return a
}

// Unknown is the answer Blind, for a reason.
func Unknown(why string) Answer { return Answer{why: why} }
