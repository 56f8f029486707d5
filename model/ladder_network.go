package model

import (
	"fmt"
	"slices"
	"time"

	"auditor/model/wea"
)

// rungs folds the same message to many nodes into one step.
type rungs struct {
	*ladder
	language wea.Language
	open     map[rungKey]int // the index of the step
	last     map[rungKey]time.Time
	nodes    map[rungNode]bool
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
	s.Protocol, s.Language = m.Protocol, g.language
	s.From, s.To = CBC, Core
	switch {
	case m.Protocol == wea.ProtocolAir:
		s.From, s.To = BaseStation, Handset
	case m.Protocol.ToBaseStation():
		s.From, s.To = Core, BaseStation
	}
	lacking := s.Verdict == Missing || s.Verdict == Unseen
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

func (l *ladder) network(d *Delivery) {
	g := &rungs{l, d.Language, map[rungKey]int{}, map[rungKey]time.Time{}, map[rungNode]bool{}}
	if accepted := d.Accepted(); len(d.Transmissions) == 0 && (len(accepted) > 0 || d.Owed() && !l.Has(wea.ProtocolCBEM)) {
		due := d.Alert.First.Time
		if len(accepted) > 0 {
			due = accepted[0].Start()
			if ack := accepted[0].Reply(wea.TypeAck); ack != nil {
				due = later(due, ack.Time)
			}
		}
		l.lack(due, l.provenSilent(d), Step{
			From: CBC, To: Core, Protocol: wea.ProtocolSBcAP, Language: d.Language, Name: "Write", Expected: fmt.Sprint(d.messageID()),
		})
	}
	for _, t := range d.Transmissions {
		g.transmission(t)
	}
	for _, s := range d.StrayStops {
		g.sent(s, "Stop", "")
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
		g.fold(m, m.From, burstGap, Step{Name: name, Observed: "cells listed"})
	}
	g.reports(t)
	var heardUntil time.Time
	if withdrawn := d.Withdrawal(); !withdrawn.IsZero() {
		heardUntil = withdrawn.Add(HeardGrace)
	}
	for _, m := range t.Heard {
		step := Step{Name: words("Heard", m.Radio.String()), Observed: keyWords(m.Key)}
		if !heardUntil.IsZero() && m.Time.After(heardUntil) {
			step.Name, step.Expected, step.Verdict = words("Still heard", m.Radio.String()), "silence", Unexpected
		}
		g.fold(m, "", longestLife, step)
	}
	if !d.Alert.Withdrawn() && d.stopDue() == nil || len(d.Cancels) == 0 && g.Has(wea.ProtocolCBEM) {
		return
	}
	due := d.Withdrawal()
	if cancel := d.stopDue(); cancel != nil {
		due = later(due, cancel.Reply(wea.TypeAck).Time)
	}
	if i := slices.IndexFunc(t.placements, func(p *Placement) bool { return p.Attempt == nil && p.OnAir(After(due)) }); i >= 0 {
		p := t.placements[i]
		g.lack(due, g.SeesStop(d, p), Step{From: CBC, To: Core, Protocol: p.Protocol, Language: d.Language, Name: "Stop", Expected: keyWords(t.Key)})
	}
}

// HeardGrace is how long after a stop a base station may still be draining its queue.
const HeardGrace = 30 * time.Second

func (g *rungs) sent(s *Sent, name, expected string) {
	observed := keyWords(s.Key)
	if s.Has(wea.FieldStopAll) {
		observed = "stop all"
	}
	g.fold(s.PWS, s.To, burstGap, Step{Name: words(name, s.Radio.String()), Expected: expected, Observed: observed})
	answer := Step{Name: name + " response", Expected: "accepted", Observed: "accepted"}
	reply := s.Reply
	switch {
	case reply == nil:
		if answer.Observed, answer.Verdict = "", Unseen; g.SeesAnswer(&s.Record, s.Protocol) {
			answer.Verdict = Missing
		}
		reply = s.PWS
	case reply.Has(wea.FieldRefused) || reply.Kind == wea.ErrorIndication:
		answer.Observed = "refused: " + s.Protocol.CauseName(reply.Cause)
	case len(reply.Lists().Unknown) > 0:
		answer.Observed = "unknown areas"
	case s.Kind == wea.Write && s.Protocol.ToBaseStation():
		if answer.Expected, answer.Observed = "cells confirmed", "cells confirmed"; reply.Lacks(wea.FieldArea) {
			answer.Expected, answer.Observed = "", "no cell confirmed"
		}
	}
	g.fold(reply, s.To, burstGap, answer)
}

func (g *rungs) reports(t *Transmission) {
	reports := g.ReportsDuring(t)
	if len(reports) == 0 {
		return
	}
	target := g.NewTarget(t.Writes)
	for _, m := range reports {
		if len(m.Cells) == 0 && len(target.At(m.From)) > 0 || len(target.CellsIn(m)) > 0 {
			name := "Cell restarted"
			if m.Kind == wea.Failure {
				name = "Cell failed"
			}
			g.fold(m, m.From, burstGap, Step{Name: name, Observed: cellWords(m.Cells)})
		}
	}
}

func cellWords(cells []wea.Cell) string {
	switch len(cells) {
	case 0:
		return "all cells"
	case 1:
		return cells[0].String()
	}
	return fmt.Sprint(len(cells), " cells")
}

// CellsIn lists the cells of a restart or failure indication that had been sent one of the target's messages.
func (t *Target) CellsIn(report *wea.PWS) []wea.Cell {
	return slices.DeleteFunc(slices.Clone(report.Cells), func(c wea.Cell) bool {
		return !slices.ContainsFunc(t.Reaching(c, report.Lists().Routing, report.From), func(w *Sent) bool {
			return w.Time.Before(report.Time) && !w.Refused() && (w.Radio == c.Radio || w.Radio == 0)
		})
	})
}
