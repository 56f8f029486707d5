package rules

import (
	"fmt"
	"slices"
	"time"

	"auditor/model"
	"auditor/model/wea"
)

var cancelRules = []rule{
	{"cancel-not-forwarded", levelError, "ATIS-0700010 5.3(8, 13), 7.3", "",
		"A cancel or update left a live request uncancelled. No cancel is owed for an unknown or expired reference. " +
			"Reported on the alert left on air.",
		eachDelivery(cancelNotForwarded)},
	{"cancel-message-id", levelError, "ATIS-0700014 6.4.1", "",
		"A cancel's identifier is not that of the request it refers to.",
		eachExchange(cancelMessageID)},
	{"update-order", levelError, "ATIS-0700010 5.3(8); ATIS-0700014 6.3", "",
		"A language's new request went out before its old one's cancel. Reported on the update. Interleaving the two languages is a notice.",
		eachDelivery(updateOrder)},
	{"update-in-place", levelError, "ATIS-0700010 5.3(8); ATIS-0700014 5.1(3)", "",
		"An update went out as CBS Update Request, not as cancel then request. Reported on the update. It counts as cancelling the old request.",
		eachExchange(updateInPlace)},
}

func cancelNotForwarded(j *judge, d *model.Delivery) {
	alert := d.Alert
	if !alert.Withdrawn() {
		return
	}
	for _, x := range d.Accepted() {
		due := j.Due(alert.Ending.Time)
		if x.Time.After(due) {
			due = x.Time
		}
		runsOut := x.ScheduleEnd()
		if len(x.Cancels) > 0 || !x.Acknowledged() && len(d.Transmissions) == 0 || alert.AtExpiry(due) ||
			!runsOut.IsZero() && runsOut.Before(due.Add(model.Patience)) || j.endedAnyway(d, x, due) {
			continue
		}
		span := wea.Span{From: x.Time, To: due.Add(model.Patience)}
		if len(d.Transmissions) > 0 && j.State(d) != model.NotObserved {
			span.From = alert.Ending.Time // the network's evidence shows that nothing had stopped it before
		}
		if !j.SeesGateway(alert.Ending, span) || j.mayBeResend(alert.Ending) {
			j.unseen(ofDelivery(d), "The evidence does not show whether the gateway cancelled the %s broadcast.", language(d)).cite(receipt(alert.Ending))
			continue
		}
		j.flag(ofDelivery(d), "The alert was %s, but the gateway never cancelled its %s broadcast.", withdrawal(alert.Ending), language(d)).
			versus("CBS Cancel Request for "+x.Number, "none").at(x.Sender).cite(receipt(alert.Ending), exchange(x), heardAfter(d, due))
	}
}

// endedAnyway reports whether a request with no cancel of its own came off the air regardless: with its language's
// other request, or by a cancel that the evidence missed.
func (j *judge) endedAnyway(d *model.Delivery, x *model.Exchange, due time.Time) bool {
	written, running := false, false
	for _, t := range d.Transmissions {
		for _, p := range t.Placements() {
			if in := p.Instruction; in != nil && (in.Request == x || in.Form == x.Form && in.Request != nil && in.Request.Duplicates == nil && x.Duplicates == nil) {
				written = true
				running = running || p.Attempt == nil || p.Attempt.Time.After(due.Add(model.Patience))
			}
		}
	}
	if written {
		return !running
	}
	return len(d.StrayStops) > 0 || len(d.Cancels) > 0 && len(d.Transmissions) > 0 ||
		slices.ContainsFunc(d.Cancels, func(cancel *model.Exchange) bool { return cancel.Target == nil })
}

// heardAfter cites the last time that a delivery was heard on air, if that is well after t.
func heardAfter(d *model.Delivery, t time.Time) exhibit {
	for _, transmission := range d.Transmissions {
		if n := len(transmission.Heard); n > 0 && transmission.Heard[n-1].Time.Sub(t) > model.HeardGrace {
			return pws(transmission.Heard[n-1])
		}
	}
	return nil
}

func wrongCancelID(x *model.Exchange) bool {
	return x.Type == wea.TypeCBSCancel && x.Target != nil && x.ID != 0 && x.Target.ID != 0 && x.ID != x.Target.ID
}

func cancelMessageID(j *judge, x *model.Exchange) {
	if wrongCancelID(x) {
		j.flag(ofExchange(x), "The gateway's cancel has identifier %d, but the request that it refers to had %d.", x.ID, x.Target.ID).
			versus(fmt.Sprint(x.Target.ID), fmt.Sprint(x.ID)).at(x.Sender).cite(exchange(x), exchange(x.Target))
	}
}

func updateOrder(j *judge, d *model.Delivery) {
	old := d.Alert.Previous
	if old == nil || old.Ending != d.Alert.Receipt || len(d.Requests) == 0 || d.Requests[0].Type != wea.TypeCBSRequest {
		return
	}
	x := d.Requests[0]
	for _, replaced := range old.Deliveries {
		if len(replaced.Cancels) == 0 {
			continue
		}
		cancel := replaced.Cancels[0]
		lag := cancel.Time.Sub(x.Time)
		// Within one file the order of the lines decides, however coarse its stamps.
		after := lag > j.Doubt(&x.Record, &cancel.Record) || cancel.Source == x.Source && cancel.Compare(&x.Record) > 0
		if !after || cancel.Type != wea.TypeCBSCancel || old.AtExpiry(cancel.Time) || !j.Sees(wea.ProtocolCBEM, wea.Span{From: d.Alert.First.Time, To: x.Time}) {
			continue
		}
		if replaced.Language == d.Language {
			j.flag(ofDelivery(d), "The gateway sent the update's %s request %s before it cancelled the old one, so both were on air together.", language(d), lapse(lag)).
				versus("cancel, then request", "request, then cancel").at(x.Sender).cite(exchange(x), exchange(cancel))
		} else {
			j.note(ofDelivery(d), "The gateway sent the update's %s request before it cancelled the old %s one.", language(d), language(replaced)).
				at(x.Sender).cite(exchange(x), exchange(cancel))
		}
	}
}

func updateInPlace(j *judge, x *model.Exchange) {
	if x.Type == wea.TypeCBSUpdate && x.Delivery != nil && !x.ID.IsCarriers() {
		j.flag(ofExchange(x), "The gateway sent the %s update as a CBS Update Request; it must cancel the old broadcast and request a new one.", language(x.Delivery)).
			versus("CBS Cancel Request, then CBS Request", wea.TypeCBSUpdate).at(x.Sender).cite(exchange(x), exchange(x.Target))
	}
}
