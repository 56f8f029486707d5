package witness

import (
	"fmt"
	"slices"
	"strings"

	"auditor/internal/county"
	"auditor/model/internal/set"
	"auditor/model/internal/share"
	"auditor/model/internal/sight"
	"auditor/model/wea"
)

// Outcome is what became of a public message. Only Received and NotReceived are judgements.
type Outcome string

// The outcomes.
const (
	Received    Outcome = "received"
	NotReceived Outcome = "not-received"
	// Unseen is one whose time no evidence of the carrier's covers.
	Unseen Outcome = "not-observed"
	// Elsewhere is one for none of the carrier's states, and NoStates one for which those are not known.
	Elsewhere Outcome = "other-states"
	NoStates  Outcome = "states-unknown"
	// NotOwed is one that need not have been sent to any carrier.
	NotOwed Outcome = "not-owed"
)

// states are the carrier's, with how they are known.
type states struct {
	codes []string
	basis string
}

// carriersStates are the policy's, else the inventory's, else those for which the carrier received any alert.
func carriersStates(in Input, entries []*Entry) states {
	if len(in.Policy.States) > 0 {
		return states{in.Policy.States, "by the policy"}
	}
	var codes []string
	var sites []*wea.Site
	if in.Cells != nil {
		sites = in.Cells.Sites()
	}
	for _, site := range sites {
		// A site by a state line decides nothing.
		if state := county.State(site.County); state != "" && !slices.Contains(codes, state) && len(county.States(county.Candidates(site))) == 1 {
			codes = append(codes, state)
		}
	}
	if slices.Sort(codes); len(codes) > 0 {
		return states{codes, "by the inventory"}
	}
	if entries != nil {
		for _, e := range entries {
			if e.Seen != nil && in.Slice.Owns(e.Time) {
				codes = append(codes, county.States(e.Counties)...)
			}
		}
		alerted := in.Evidence.States
		codes = share.Agree(in.Slice.In("states"), set.Distinct(codes), func(all []string) []string {
			return slices.Sorted(slices.Values(set.Distinct(set.Without(all, alerted))))
		})
	}
	codes = append(codes, county.Alerted(in.Evidence)...)
	slices.Sort(codes)
	return states{slices.Compact(codes), "by the alerts that it received"}
}

func (e *Entry) judge(view *sight.View, ours states) {
	is := func(o Outcome, format string, args ...any) { e.Outcome, e.Reason = o, fmt.Sprintf(format, args...) }
	theirs, nationwide := county.States(e.Counties), slices.Contains(e.Counties, wea.Nationwide)
	inStates := nationwide || set.Meet(ours.codes, theirs) || e.Seen != nil && len(theirs) == 0
	link, covered := e.coverage(view)
	switch e.Sight = covered; {
	case len(ours.codes) > 0 && !inStates:
		is(Elsewhere, "It is not for the carrier's states, which are %s, %s.", strings.Join(ours.codes, ", "), ours.basis)
	case e.Seen != nil:
		is(Received, "The carrier's first message of it is at %s.", e.Seen.Place())
		e.Differences = differences(e)
	case view.End().IsZero():
		is(Unseen, "There is no evidence of a carrier.")
	case e.Status != "" && e.Status != "Actual":
		is(NotOwed, "Its status is %s.", e.Status)
	case !e.Expires.IsZero() && !e.Time.Before(e.Expires):
		is(NotOwed, "The alert had expired.")
	case !covered.Spanned():
		is(Unseen, "The evidence does not show whether it arrived: %s.", covered.Why())
	case !inStates:
		is(NoStates, "The carrier's states are not known: the policy's [carrier] states would say.")
	case link != wea.ProtocolCMAC:
		is(NotReceived, "It is on no link of the evidence, though that of %s covers its time. CMAC evidence would show whether it reached the gateway.", link.Title())
	default:
		is(NotReceived, "It is on no link of the evidence, though that of CMAC covers its time.")
	}
}

// coverage is the first of the carrier's links whose evidence covers the time at which a message was due. A phone
// hears only its own cell, and a cancel shows past the gateway only if its alert did.
func (e *Entry) coverage(view *sight.View) (wea.Protocol, sight.Answer) {
	why := sight.Unknown("no evidence of the carrier's links covers that time")
	for _, link := range wea.Links() {
		if !view.Has(link) || link == wea.ProtocolAir || link != wea.ProtocolCMAC && !e.IsAlert() && e.Alert == nil {
			continue
		}
		answer := view.Link(link, e.due())
		if answer.Spanned() {
			return link, answer
		}
		if why.Where.Source == nil && answer.Where.Source != nil {
			why = answer
		}
	}
	return 0, why
}
