package rules

import (
	"fmt"
	"slices"
	"strings"

	"auditor/internal/say"
	"auditor/model"
	"auditor/model/wea"
)

var networkRules = []*rule{
	{
		name: "node-unanswered", level: levelError, citation: "TS 29.168 4.3.3, 4.3.3A; TS 36.413 8.12",
		when:  "An MME, AMF, BSC, RNC or base station did not answer a write or stop.",
		check: eachTransmission(nodeUnanswered), marks: model.AsExpected,
	},
	nodeUnreachableRule,
	{
		name: "node-refused", level: levelError, citation: "TS 29.168 4.3.3, 4.3.3A; TS 36.413 8.12",
		when: "A node answered with a failure cause, a failure list or unknown areas, or a base station confirmed no cell for a " +
			"write that targets its cells. An empty answer to a stop is normal.",
		check: eachTransmission(nodeRefused),
	},
	nodeNotRelayedRule,
	{
		name: "cell-failed", level: levelWarning, citation: "TS 29.168 4.3.3F",
		when:  "A cell reported that it cannot broadcast, during a live alert.",
		check: eachTransmission(cellFailed),
	},
	{
		name: "pws-defect", level: levelNotice, citation: "TS 29.168 4.5; TS 36.413 10; ATIS-0700010 5.5(2), 6.1",
		when:  "A write or stop is not encoded as its protocol asks, as with octets left over in an element, but could be read all the same.",
		check: eachTransmission(pwsDefect),
	},
	{
		name: "heard-differs", level: levelWarning, citation: "ATIS-0700014 6.2",
		when:  "What was heard on air has another text or coding than the write. The receiver may be at fault.",
		check: eachTransmission(heardDiffers),
	},
	{
		name: "heard-after-end", level: levelError, citation: "ATIS-0700010 7.2",
		when:  "A message was heard on air over 30 s after its stop, or after expiry by more than the schedule's tolerance.",
		check: eachTransmission(heardAfterEnd), marks: model.Unexpected,
		yieldsTo: []*rule{broadcastAfterEndRule, stopMissingRule, stopPartialRule, broadcastDurationRule, nodeNotRelayedRule, cancelNotForwardedRule, cbemScheduleExpiryRule, expiredForwardedRule},
	},
}

var nodeUnreachableRule = &rule{
	name: "node-unreachable", level: levelWarning, citation: "TS 29.168 4.1; ATIS-0700010 5.2(3)",
	when:  "The CBC's association or connection with a node was down (aborted, or its INITs or heartbeats unanswered) while an alert or stop went to the others.",
	check: eachDelivery(nodeUnreachable), marks: model.AsExpected,
}

var nodeNotRelayedRule = &rule{
	name: "node-not-relayed", level: levelError, citation: "TS 23.041 9.1.3.4, 9.1.3.5",
	when:  "An MME or AMF whose radio side is in the evidence accepted a write or stop and left out base stations that it was for and that the evidence shows connected.",
	check: eachTransmission(nodeNotRelayed), marks: model.AsExpected,
}

// requests lists a transmission's writes and stops. A write that replaces it belongs to its successor.
func requests(t *model.Transmission) []*model.Sent {
	return slices.Concat(t.Writes, slices.DeleteFunc(slices.Clone(t.Stops), func(s *model.Sent) bool { return s.Kind != wea.Stop }))
}

func nodeUnanswered(j *judge, t *model.Transmission) {
	for _, s := range requests(t) {
		j.ruled(ofDelivery(t.Delivery), j.Verdicts.NodeAnswer(t.Delivery, s))
	}
}

func nodeUnreachable(j *judge, d *model.Delivery) {
	for _, u := range j.Verdicts.Unreachables(d) {
		j.flag(ofDelivery(d), "The CBC could not reach %s when it sent the %s %s to the other nodes: their %s association was down from %s (%s).",
			u.Receiver, language(d), u.Sent.Kind, u.Link.Title(), say.Clock(u.From), u.Cause).versus("a "+u.Sent.Kind.String()+" to "+u.Receiver, "none").
			at(u.Receiver).cite(pws(u.Sent.PWS), func() Evidence { return evidenceAt(u.Ref, u.From, "association down", u.Cause) })
	}
}

func nodeNotRelayed(j *judge, t *model.Transmission) {
	for _, r := range j.Verdicts.Relays(t) {
		j.ruled(ofDelivery(t.Delivery), r)
	}
}

func nodeRefused(j *judge, t *model.Transmission) {
	d := t.Delivery
	var target *model.Target
	var strangers []*model.Sent
	for _, s := range requests(t) {
		reply := s.Reply
		if reply == nil {
			continue
		}
		what := refusal(s)
		if empty := s.Kind == wea.Write && s.Protocol.ToBaseStation() && reply.Lacks(wea.FieldArea) && model.Broadcasts(s.PDU); empty && what == "" {
			if target == nil {
				target = j.Network.Target(t.Writes)
			}
			switch own := j.Network.CellsOf(s.To); {
			case len(s.Cells) == 0 && len(s.Lists().Emergency) == 0 && s.Unrecorded&wea.FieldArea == 0 && len(own) == 0,
				slices.ContainsFunc(own, func(c wea.Cell) bool {
					return slices.Contains(target.MayReach(c, nil, s.To), s) || slices.Contains(s.Cells, c)
				}):
				what = "confirmed no cell"
			case len(own) == 0:
				strangers = append(strangers, s)
			}
		}
		if what != "" && !excusedRefusal(t, s) {
			j.flag(ofDelivery(d), "%s was told to %s the %s text, and %s.", say.Node(s.PWS), say.Verb(s.PWS), language(d), what).
				versus("acceptance", what).at(s.To).cite(pws(reply), pws(s.PWS))
		}
	}
	refusedByStrangers(j, t, strangers)
	refusedByIndication(j, t)
}

// refusal says how a node's answer refused a request, or is empty.
func refusal(s *model.Sent) string {
	reply, lists := s.Reply, s.Reply.Lists()
	if reply.Kind != wea.ErrorIndication && !reply.Has(wea.FieldRefused) && len(lists.Failed)+len(lists.Unknown) == 0 {
		return ""
	}
	because := fmt.Sprintf("cause %d, %s", reply.Cause, s.Protocol.CauseName(reply.Cause))
	if s.Protocol == wea.ProtocolN50 {
		because = strings.TrimSuffix(s.Protocol.CauseName(reply.Cause)+", "+reply.Problem, ", ")
	}
	switch {
	case len(lists.Failed) > 0:
		return fmt.Sprintf("reported failure in %s (%s)", say.Count(len(lists.Failed), "cell"), because)
	case reply.Kind == wea.ErrorIndication:
		return "answered with an error indication"
	case reply.Has(wea.FieldRefused):
		return "refused it (" + because + ")"
	}
	return "did not know " + say.Count(len(lists.Unknown), "tracking area")
}

// excusedRefusal reports whether the node only said that it had the write already, or had nothing left to stop.
func excusedRefusal(t *model.Transmission, s *model.Sent) bool {
	if !s.Redundant() {
		return false
	}
	if s.Kind == wea.Write {
		return t.Reuses != nil || slices.ContainsFunc(t.Writes, func(w *model.Sent) bool { return w.To == s.To && w.Compare(&s.Record) < 0 })
	}
	earlierStop := slices.ContainsFunc(t.Stops, func(old *model.Sent) bool { return old.To == s.To && old.Compare(&s.Record) < 0 })
	return earlierStop || !slices.ContainsFunc(t.Placements(), func(p *model.Placement) bool {
		runs := p.RunsOut().IsZero() || p.RunsOut().Sub(s.Time) > p.Schedule.Period
		return p.To == s.To && p.Aired() && runs
	})
}

// refusedByStrangers judges base stations that confirmed nothing and whose cells are unknown. They are at fault if
// they are exactly as many as the base stations of the targeted cells that nobody confirmed.
func refusedByStrangers(j *judge, t *model.Transmission, strangers []*model.Sent) {
	if len(strangers) == 0 {
		return
	}
	first := strangers[0]
	nodes, unconfirmed, lists := map[string]bool{}, map[uint64]bool{}, map[*wea.PDU]bool{}
	for _, s := range strangers {
		if nodes[s.To] = true; !lists[s.PDU] {
			lists[s.PDU] = true
			for _, c := range s.Cells {
				unconfirmed[j.Network.Station(c)] = true
			}
		}
	}
	for _, w := range t.Writes {
		if w.Protocol.ToBaseStation() && w.Reply == nil {
			return
		}
		for i := 0; w.Protocol.ToBaseStation() && i < len(w.Reply.Cells); i++ {
			delete(unconfirmed, j.Network.Station(w.Reply.Cells[i]))
		}
	}
	if len(unconfirmed) != len(nodes) || !j.View.Sees(first.Protocol, wea.Span{From: t.First.Time, To: first.Time.Add(model.Patience)}) {
		return
	}
	for _, s := range strangers {
		j.flag(ofDelivery(t.Delivery), "A base station was told to broadcast the %s text, and confirmed no cell.", language(t.Delivery)).
			versus("acceptance", "confirmed no cell").at(s.To).cite(pws(s.Reply), pws(s.PWS))
	}
}

// refusedByIndication judges the base stations that an MME or AMF reports as broadcasting nothing, where their own link
// does not already show it.
func refusedByIndication(j *judge, t *model.Transmission) {
	for _, m := range t.Indications {
		if m.Kind != wea.WriteIndication || j.breached(j.rule, ofDelivery(t.Delivery)) && (j.View.Has(wea.ProtocolS1AP) || j.View.Has(wea.ProtocolNGAP)) {
			continue
		}
		for _, station := range m.Lists().EmptyStations() {
			targeted := func(p *model.Placement) bool {
				return slices.ContainsFunc(p.Cells, station.Owns) || len(p.Cells) == 0 && len(p.Lists().Tracking)+len(p.Lists().Emergency) == 0 && p.Unrecorded&wea.FieldArea == 0
			}
			if slices.ContainsFunc(t.Placements(), targeted) {
				j.flag(ofDelivery(t.Delivery), "The core network reported that a base station with targeted cells broadcast the %s text in none.", language(t.Delivery)).
					versus("acceptance", "confirmed no cell").at(station.String()).cite(pws(m))
			}
		}
	}
}

func pwsDefect(j *judge, t *model.Transmission) {
	for _, s := range requests(t) {
		if len(s.Defects) > 0 {
			j.flag(ofDelivery(t.Delivery), "A %s %s of the %s text is wrongly encoded: %s.", s.Protocol.Title(), s.Kind, language(t.Delivery), strings.Join(s.Defects, "; ")).
				at(s.From).cite(pws(s.PWS))
		}
	}
}

func cellFailed(j *judge, t *model.Transmission) {
	var target *model.Target
	for _, m := range j.Matched.Reports.During(t) {
		if m.Kind != wea.Failure || !j.Verdicts.Live(t, m, wea.Span{From: m.Time, To: m.Time}) || !j.Verdicts.SeesEnd(t, m.Time).Recorded() {
			continue
		}
		if target == nil {
			target = j.Network.Target(t.Writes)
		}
		if cells := target.CellsIn(m); len(cells) > 0 {
			j.flag(ofAlert(t.Delivery.Alert), "Cell %s reported that it cannot broadcast, while this alert was on air there.", say.Few(cells)).at(m.From).cite(pws(m), pws(t.First))
		} else if j.Network.Concerns(target, m) {
			j.flag(ofAlert(t.Delivery.Alert), "Node %s reported that it cannot broadcast, while this alert was on air there.", m.From).at(m.From).cite(pws(m), pws(t.First))
		}
	}
}
