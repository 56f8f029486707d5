package rules

import (
	"fmt"

	"auditor/internal/say"
	"auditor/model"
	"auditor/model/wea"
)

var cancelRules = []*rule{
	cancelNotForwardedRule,
	{
		name: "cancel-message-id", level: levelError, citation: "ATIS-0700014 6.4.1",
		when:  "A cancel's identifier is not that of the request it refers to.",
		check: eachExchange(cancelMessageID),
		reads: []string{"CBEM_CBS_message_id"},
	},
	{
		name: "update-order", level: levelError, citation: "ATIS-0700010 5.3(8); ATIS-0700014 6.3",
		when:  "A language's new request went out before its old one's cancel. Reported on the update. Interleaving the two languages is a notice.",
		check: eachDelivery(updateOrder),
	},
	{
		name: "update-in-place", level: levelError, citation: "ATIS-0700010 5.3(8); ATIS-0700014 5.1(3)",
		when:  "An update went out as CBS Update Request, not as cancel then request. Reported on the update. It counts as cancelling the old request.",
		check: eachExchange(updateInPlace),
	},
}

var cancelNotForwardedRule = &rule{
	name: "cancel-not-forwarded", level: levelError, citation: "ATIS-0700010 5.3(8, 13), 7.3",
	when: "A cancel or update left a live request uncancelled. No cancel is owed for an unknown or expired reference. " +
		"Reported on the alert left on air.",
	check: eachDelivery(cancelNotForwarded), marks: model.AsExpected,
	reads: []string{"CMAC_expires_date_time"},
}

func cancelNotForwarded(j *judge, d *model.Delivery) {
	for _, r := range j.Verdicts.Of(d).Cancel {
		if !r.Ceased {
			j.owed(d, r)
		}
	}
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
		late := j.View.Precedes(&x.Record, &cancel.Record) && cancel.Type == wea.TypeCBSCancel && !old.AtExpiry(cancel.Time)
		if !late || !j.View.Sees(wea.ProtocolCBEM, wea.Span{From: d.Alert.First.Time, To: x.Time}) {
			continue
		}
		if replaced.Language == d.Language {
			j.flag(ofDelivery(d), "The gateway sent the update's %s request %s before it cancelled the old one, so both were on air together.", language(d), say.Lapse(lag)).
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
