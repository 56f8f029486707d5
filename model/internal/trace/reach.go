package trace

import (
	"time"

	"auditor/model/wea"
)

// CellReport is a delivery's area and writes set against the inventory.
type CellReport struct {
	Reach []Reach
	// AreaKnown says that the inventory can tell which cells are in the area.
	AreaKnown bool
	// Missed are sites well inside the area that no write was for, on radios that the evidence covers.
	Missed []*wea.Site
	// Overshoots are sites that were written to without coordinates, and whose range ends over 0.1 mile from the area.
	Overshoots []Overshoot
}

// Overshoot is a cell that broadcast an alert that was for nobody in its range.
type Overshoot struct {
	Site  *wea.Site
	Write *Sent
	// Beyond is the metres between the edge of its range and the area.
	Beyond float64
}

// Reach counts the cells of one radio that a broadcast was meant for and got to.
type Reach struct {
	Radio wea.Radio
	// Observed says that the evidence covers the radio; without it only InArea means anything.
	Observed                                       bool
	InArea, Targeted, Confirmed, Failed, Restarted int
	// HalfConfirmed and AllConfirmed run from the alert's receipt until that share of the targeted cells had
	// confirmed. They are nil if it never did.
	HalfConfirmed, AllConfirmed *time.Duration
}
