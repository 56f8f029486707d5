package rules

import (
	"slices"
	"time"

	"auditor/internal/say"
	"auditor/model"
	"auditor/model/wea"
)

const carriersBudget = "the carrier's own budget; no regulation sets it"

var latencyRules = []*rule{
	{
		name: "latency-gateway", level: levelWarning, citation: carriersBudget,
		when:  "From CMAC receipt to the alert's first CBEM request took over the budget (5 s by default). Time held by a Cease is not counted.",
		check: eachAlert(latencyGateway), marks: model.Late,
	},
	{
		name: "latency-cbc", level: levelWarning, citation: carriersBudget,
		when:  "From a CBEM request to its first write took over the budget (5 s by default).",
		check: eachDelivery(latencyCBC), marks: model.Late,
	},
	{
		name: "latency-spanish", level: levelWarning, citation: carriersBudget,
		when:  "From the first English write to the first Spanish write took over the budget (10 s by default).",
		check: eachAlert(latencySpanish), marks: model.Late,
	},
	{
		name: "latency-stop", level: levelWarning, citation: carriersBudget,
		when:  "From a CMAC cancel or update to a language's last stop took over the budget (10 s by default). Reported on the alert stopped.",
		check: eachDelivery(latencyStop), marks: model.Late,
		yieldsTo: []*rule{cancelNotForwardedRule},
	},
}

// overBudget reports a stage that surely took too long, and as a notice one that may have by clocks that disagree.
// It gives nil for neither.
func (j *judge) overBudget(a about, from, to *wea.Record, budget time.Duration, stage string) *draft {
	took := to.Time.Sub(from.Time)
	switch {
	case a.alert.IsMonthlyTest(), took <= budget+max(from.Source.Resolution, to.Source.Resolution):
		return nil
	case took <= budget+max(from.Source.Resolution, to.Source.Resolution)+j.View.Skewed(from, to):
		return j.note(a, "It seems to have taken %s %s, over the carrier's budget of %s, but the sources' clocks disagree.", say.Lapse(took), stage, say.Lapse(budget))
	}
	remark := ""
	if j.View.Lagged(from, to) >= took-budget {
		remark = " Its neighbours were late by as much, so one of the two sources' clocks may have run ahead: a single capture of both links would settle it."
	}
	return j.flag(a, "It took %s %s, over the carrier's budget of %s.%s", say.Lapse(took), stage, say.Lapse(budget), remark).versus("at most "+say.Lapse(budget), say.Lapse(took))
}

func latencyGateway(j *judge, l *model.Lifecycle) {
	if l.Receipt == nil {
		return
	}
	received, x := &l.Receipt.Taken().Record, l.FirstRequest()
	if x == nil {
		latencyAcross(j, l)
		return
	}
	// A Spanish request alone may have waited for its retrieval; one sent in a pause is cbem-during-cease.
	from := j.Holds.Released(received, x.Time, j.Log.CBCs(x)...)
	retrieving := x.Delivery.Order.Ready != l.First && len(l.Deliveries[0].Requests) == 0
	if retrieving || j.ceased(x) != nil || x.Time.Sub(from.Time) <= j.Policy.Budgets.Gateway {
		return
	}
	// An earlier request, which the evidence missed, would show by an earlier write.
	span, w := wea.Span{From: received.Time, To: x.Time}, x.Delivery.FirstWrite()
	noEarlierWrite := w != nil && j.View.Sees(wea.ProtocolCBEM, span, x.Sender) && j.View.Writes(x, model.Either, span).Recorded()
	if w != nil && j.View.Precedes(&w.Record, &x.Record) || !j.View.Gateway(l.Receipt, span).Recorded() && !noEarlierWrite {
		return
	}
	if f := j.overBudget(ofAlert(l), from, &x.Record, j.Policy.Budgets.Gateway, "from the alert's receipt to the gateway's first request"); f != nil {
		f.at(x.Sender).cite(exchange(x), receipt(l.Receipt))
	}
}

// latencyAcross notes a slow alert where there is no CBEM to say which node was slow, or whether a Cease held it.
func latencyAcross(j *judge, l *model.Lifecycle) {
	if len(l.Deliveries) == 0 || l.IsMonthlyTest() {
		return
	}
	w, budget := l.Deliveries[0].FirstWrite(), j.Policy.Budgets.Gateway+j.Policy.Budgets.CBC
	if w == nil || j.View.Has(wea.ProtocolCBEM) {
		return
	}
	if took := w.Time.Sub(l.First.Time); took > budget+j.View.Doubt(l.First, &w.Record) && j.View.Sees(w.Protocol, wea.Span{From: l.First.Time, To: w.Time}, w.To) {
		j.note(ofAlert(l), "It took %s from the alert's receipt to its first write, over the carrier's budgets of %s together. Without CBEM evidence "+
			"it cannot be told whether the gateway or the CBC was slow, or a Cease held it.", say.Lapse(took), say.Lapse(budget)).cite(pws(w.PWS), receipt(l.Receipt))
	}
}

// firstOfAll reports whether a write is surely the first of its delivery since a time: not a reload, nor a second
// site's, whose forerunner the evidence missed.
func (j *judge) firstOfAll(w *model.Sent, since time.Time) bool {
	span := wea.Span{From: since, To: w.Time}
	if x := w.Instruction.Request; x != nil && w.Protocol.FromCBC() && !j.View.CBC(x, w.Protocol, span).Recorded() {
		return false
	}
	return j.View.Sees(w.Protocol, span, w.To) && (!j.Matched.Reports.Restarted(span) || j.View.OneSite() && w.Lists().Node == "")
}

func latencyCBC(j *judge, d *model.Delivery) {
	var judged []*model.Exchange
	for _, t := range d.Transmissions {
		for _, p := range t.Placements() {
			if p.Instruction == nil || p.Instruction.Request == nil || slices.Contains(judged, p.Instruction.Request) {
				continue
			}
			x := p.Instruction.Request
			start := &wea.Record{Time: x.Start(), Ref: x.Ref}
			if judged = append(judged, x); p.Time.Sub(start.Time) <= j.Policy.Budgets.CBC || !j.firstOfAll(p.Sent, x.Time) || j.Verdicts.AfterEnd(t, p.Sent) != nil {
				continue
			}
			// A write that carried the other request's text was still on time.
			if slices.ContainsFunc(t.Placements(), func(q *model.Placement) bool { return carries(q.Radio, x.Form) && q.Time.Before(p.Time) }) {
				continue
			}
			if f := j.overBudget(ofDelivery(d), start, &p.Record, j.Policy.Budgets.CBC, "from the "+language(d)+" request to the CBC's first write"); f != nil {
				f.at(p.From).cite(pws(p.PWS), exchange(x))
			}
		}
	}
}

func latencySpanish(j *judge, l *model.Lifecycle) {
	english, spanish := l.In(wea.English), l.In(wea.Spanish)
	if english == nil || spanish == nil {
		return
	}
	first, second := english.FirstWrite(), spanish.FirstWrite()
	if first == nil || second == nil || second.Instruction == nil || second.Time.Sub(first.Time) <= j.Policy.Budgets.Spanish {
		return
	}
	// Nothing was written before it was asked for.
	askedLate := len(spanish.Requests) > 0 && l.Receipt != nil && spanish.Requests[0].Time.Sub(first.Time) > j.Policy.Budgets.Spanish &&
		j.View.Gateway(l.Receipt, wea.Span{From: l.First.Time, To: second.Time}).Recorded()
	if from := j.Holds.Released(&first.Record, second.Time); askedLate || j.firstOfAll(second, first.Time) {
		if f := j.overBudget(ofDelivery(spanish), from, &second.Record, j.Policy.Budgets.Spanish, "from the first English write to the first Spanish write"); f != nil {
			f.cite(pws(second.PWS), pws(first.PWS))
		}
	}
}

func latencyStop(j *judge, d *model.Delivery) {
	stop, ending := d.LastStop(), d.Alert.Ending
	if stop == nil || !d.Alert.Withdrawn() || stop.Time.Sub(ending.Time) <= j.Policy.Budgets.Stop || j.explained(ofDelivery(d)) {
		return
	}
	received := &ending.Taken().Record
	span := wea.Span{From: received.Time, To: stop.Time}
	if !j.View.Sees(stop.Protocol, span, stop.To) {
		return
	}
	stage := "from the alert's " + map[string]string{wea.TypeCancel: "cancel", wea.TypeUpdate: "update"}[ending.Type] + " to the last " + language(d) + " stop"
	from := j.Holds.Released(received, stop.Time)
	if !j.View.Sees(wea.ProtocolCBEM, span) {
		// A Cease that the evidence missed would have held the other language too.
		other := d.Other()
		if other == nil || other.LastStop() == nil || stop.Time.Sub(other.LastStop().Time) <= j.Policy.Budgets.Stop {
			j.note(ofDelivery(d), "It took %s %s, over the carrier's budget of %s. The evidence does not show whether a Cease held it.",
				say.Lapse(stop.Time.Sub(received.Time)), stage, say.Lapse(j.Policy.Budgets.Stop)).cite(pws(stop.PWS), receipt(ending))
			return
		}
	}
	if f := j.overBudget(ofDelivery(d), from, &stop.Record, j.Policy.Budgets.Stop, stage); f != nil {
		f.at(stop.To).cite(pws(stop.PWS), receipt(ending))
	}
}
