package model

import (
	"fmt"
	"time"

	"auditor/internal/tuning"
	"auditor/model/internal/cells"
	"auditor/model/internal/set"
	"auditor/model/internal/trace"
	"auditor/model/internal/verdict"
	"auditor/model/wea"
)

// rungs folds the same message to many nodes into one step.
type rungs struct {
	*ladder
	d     *Delivery
	open  map[rungKey]int // the index of the step
	last  map[rungKey]time.Time
	nodes map[rungNode]bool
}

type rungKey struct {
	protocol       wea.Protocol
	name, observed string
	verdict        Verdict
}

type rungNode struct {
	step int
	node string
}

const mostEvidence = 4

func (g *rungs) fold(m *wea.PWS, node string, gap time.Duration, s Step) {
	s.Protocol, s.Language = m.Protocol, g.d.Language
	s.From, s.To = CBC, Core
	switch {
	case m.Protocol == wea.ProtocolAir:
		s.From, s.To = BaseStation, Handset
	case m.Protocol.ToBaseStation():
		s.From, s.To = Core, BaseStation
	}
	lacking := s.Reason != ""
	if request := m.Kind == wea.Write || m.Kind == wea.Stop || m.Kind == wea.Heard; request == lacking {
		s.From, s.To = s.To, s.From
	}
	key := rungKey{m.Protocol, s.Name, s.Observed, s.Verdict}
	i, ok := g.open[key]
	if !ok || m.Time.Sub(g.last[key]) > gap {
		i = len(g.steps)
		g.add(&m.Record, s)
		g.open[key], g.steps[i].Evidence = i, nil
	}
	step := &g.steps[i]
	if g.last[key] = m.Time; len(step.Evidence) < mostEvidence && !lacking {
		step.Evidence = append(step.Evidence, m.Ref)
	}
	if node != "" && !g.nodes[rungNode{i, node}] {
		g.nodes[rungNode{i, node}], step.Nodes = true, append(step.Nodes, node)
	}
}

func (l *ladder) network(d *Delivery, verdicts *verdict.Steps) {
	g := &rungs{l, d, map[rungKey]int{}, map[rungKey]time.Time{}, map[rungNode]bool{}}
	lacking := func(r Ruling, from, to Party, name, expected string) {
		l.lack(r, Step{From: from, To: to, Protocol: r.Link, Language: d.Language, Name: name, Expected: expected, Nodes: set.Without(r.Nodes, []string{""})})
	}
	write := verdicts.Write.Worst()
	write.Nodes = nil // they are the CBCs, and a rung lists those that it goes to
	lacking(write, CBC, Core, "Write", fmt.Sprint(trace.MessageID(d)))
	for _, t := range d.Transmissions {
		g.transmission(t)
		lacking(l.Verdicts.Reloads(t).Worst(), CBC, Core, "Reload", keyWords(t.Key))
		lacking(l.Verdicts.Relays(t).Worst(), Core, BaseStation, "Relay", keyWords(t.Key))
	}
	for _, s := range d.StrayStops {
		g.sent(s, "Stop", "")
	}
	if len(d.Transmissions) > 0 {
		lacking(verdicts.Stop.Worst(), CBC, Core, "Stop", keyWords(d.Transmissions[0].Key))
	}
}

func keyWords(k wea.Key) string { return fmt.Sprintf("%d, serial %d", k.ID, k.Serial) }

func (g *rungs) transmission(t *Transmission) {
	d := t.Delivery
	for _, w := range t.Writes {
		expected := ""
		if w.Instruction != nil {
			expected = fmt.Sprint(w.Instruction.ID)
		}
		g.sent(w, "Write", expected)
	}
	for _, s := range t.Stops {
		if s.Kind == wea.Stop {
			g.sent(s, "Stop", keyWords(t.Key))
		}
	}
	for _, m := range t.Indications {
		name := "Write indication"
		if m.Kind == wea.StopIndication {
			name = "Stop indication"
		}
		g.fold(m, m.From, tuning.BurstGap, Step{Name: name, Observed: "cells listed"})
	}
	g.reports(t)
	var heardUntil time.Time
	if withdrawn := d.Withdrawal(); !withdrawn.IsZero() {
		heardUntil = withdrawn.Add(tuning.HeardGrace + g.View.Worst(withdrawn))
	}
	for _, m := range t.Heard {
		step := Step{Name: words("Heard", m.Radio.String()), Observed: keyWords(m.Key)}
		if !heardUntil.IsZero() && m.Time.After(heardUntil) {
			step.Name, step.Expected, step.Verdict = words("Still heard", m.Radio.String()), "silence", Unexpected
		}
		g.fold(m, "", tuning.LongestLife, step)
	}
}

func (g *rungs) sent(s *Sent, name, expected string) {
	observed := keyWords(s.Key)
	if s.Has(wea.FieldStopAll) {
		observed = "stop all"
	}
	g.fold(s.PWS, s.To, tuning.BurstGap, Step{Name: words(name, s.Radio.String()), Expected: expected, Observed: observed})
	answer := Step{Name: name + " response", Expected: "accepted", Observed: "accepted"}
	reply := s.Reply
	switch {
	case reply == nil:
		r := g.Verdicts.NodeAnswer(g.d, s)
		reply, answer.Observed, answer.Verdict, answer.Reason = s.PWS, "", r.Verdict, r.Reason
	case reply.Has(wea.FieldRefused) || reply.Kind == wea.ErrorIndication:
		answer.Observed = "refused: " + s.Protocol.CauseName(reply.Cause)
	case len(reply.Lists().Unknown) > 0:
		answer.Observed = "unknown areas"
	case s.Kind == wea.Write && s.Protocol.ToBaseStation():
		if answer.Expected, answer.Observed = "cells confirmed", "cells confirmed"; reply.Lacks(wea.FieldArea) {
			answer.Expected, answer.Observed = "", "no cell confirmed"
		}
	}
	g.fold(reply, s.To, tuning.BurstGap, answer)
}

func (g *rungs) reports(t *Transmission) {
	reports := g.Matched.Reports.During(t)
	if len(reports) == 0 {
		return
	}
	target := cells.NewTarget(t.Writes, g.Network.Cells)
	for _, m := range reports {
		if len(cells.Unlisted(target, m)) > 0 || len(target.CellsIn(m)) > 0 {
			name := "Cell restarted"
			if m.Kind == wea.Failure {
				name = "Cell failed"
			}
			g.fold(m, m.From, tuning.BurstGap, Step{Name: name, Observed: cellWords(m.Cells)})
		}
	}
}

func cellWords(list []wea.Cell) string {
	switch len(list) {
	case 0:
		return "all cells"
	case 1:
		return list[0].String()
	}
	return fmt.Sprint(len(list), " cells")
}
