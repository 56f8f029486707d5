package trace

import (
	"auditor/model/internal/compare"
	"auditor/model/wea"
)

// Order is what a correct gateway asks the CBC to broadcast, in one language.
type Order struct {
	ID    wea.MessageID // zero where the alert's class is not known
	Texts Texts
	Areas []wea.Area
	// Ready is the message that gave the gateway all it needed: the alert, or the answer to its retrieval.
	Ready *wea.Record
	// Excuse says why the gateway was free not to send it. It is empty if it had to.
	Excuse string
}

// Instruction is what a correct CBC writes for one text of one language.
type Instruction struct {
	Delivery *Delivery
	// Request is the request that it follows. Where none was seen it is nil, and this is what the alert called for.
	Request *Exchange
	ID      wea.MessageID // Table 8.3: the request's, right or wrong
	DCS     wea.DCS       // 8.5.8; zero where the request's coding leaves it open
	Texts   Texts         // 8.5.9
	Form    Form          // 8.2: the long text is for LTE and NR, the short one for GSM and UMTS
	// Shapes are what handsets should be given to filter by, if they are given any.
	Shapes []wea.Shape
	// Trigger is the request, or else what the gateway acted on.
	Trigger *wea.Record
	// Areas is where it was asked for.
	Areas []wea.Area
}

// Fits reports whether a text is the instruction's, or that is unknown.
func (in *Instruction) Fits(text string) bool {
	if in.Texts == (Texts{}) {
		return true
	}
	if in.Form == Short && in.Delivery.Order != nil {
		return Texts{in.Delivery.Order.Texts.Long, in.Texts.Short}.Compare(Short, text).Same
	}
	return in.Texts.Compare(Long, text).Same || in.Texts.Differ() && in.Texts.Compare(Short, text).Same
}

// FitsCoordinates reports whether a write's coordinates, if it has any, are the instruction's shapes.
func (in *Instruction) FitsCoordinates(w *wea.PDU) bool {
	return len(w.Warning.Coordinates) == 0 || len(in.Areas) == 0 || compare.CodedAs(in.Shapes, w.Warning.Coordinates)
}
