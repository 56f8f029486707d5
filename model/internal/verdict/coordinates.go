package verdict

import (
	"slices"
	"strings"

	"auditor/model/internal/share"
	"auditor/model/internal/trace"
	"auditor/model/wea"
)

// example is a write that gave phones the coordinates of its alert.
type example struct {
	alert string
	write *wea.PWS
}

type sender struct {
	address string
	radio   wea.Radio
}

func senderOf(w *wea.PWS) sender { return sender{w.From, w.Radio} }

// findExamples keeps those of two alerts for each CBC and radio, so that one is always another's.
func (b *Book) findExamples() {
	for d := range b.deliveries() {
		for _, t := range d.Transmissions {
			for _, w := range t.Placements() {
				if !w.Has(wea.FieldCoordinates) || !b.owns(d.Alert) || !b.lacksExample(d.Alert, w.PWS) {
					continue
				}
				if b.ReceivedFor(d, w.Sent) == nil && (w.Instruction == nil || w.Instruction.FitsCoordinates(w.PDU)) {
					b.examples = append(b.examples, example{d.Alert.ID, share.Write(w.PWS)})
				}
			}
		}
	}
	share.Tell(b.slice, b.examples)
}

func (b *Book) lacksExample(alert *trace.Lifecycle, w *wea.PWS) bool {
	n := 0
	for _, e := range b.examples {
		if senderOf(e.write) == senderOf(w) {
			if n++; n == 2 || e.alert == alert.ID {
				return false
			}
		}
	}
	return true
}

// SendsCoordinates is a write of another alert in which the sender of this one gave coordinates on the same radio, or nil.
func (b *Book) SendsCoordinates(alert *trace.Lifecycle, w *wea.PWS) *wea.PWS {
	id, like := alert.ID, sender{strings.Clone(w.From), w.Radio}
	return share.Ask(b.slice, b.examples, func(all []example) *wea.PWS {
		if i := slices.IndexFunc(all, func(e example) bool { return e.alert != id && senderOf(e.write) == like }); i >= 0 {
			return all[i].write
		}
		return nil
	})
}
