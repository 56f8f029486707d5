package cells

import (
	"cmp"

	"auditor/model/wea"
)

// place is a cell, or an area, without its network: the links disagree on the order of that's digits, and a cell
// that several networks share is still one cell.
type place uint64

const (
	lacShift   = 36
	radioShift = 52
	areaFlag   = place(1) << 55
)

func cellPlace(c wea.Cell) place {
	return place(c.Radio)<<radioShift | place(c.LAC)<<lacShift | place(c.ID)&(1<<lacShift-1)
}

func areaPlace(radio wea.Radio, code uint32) place {
	return areaFlag | place(radio)<<radioShift | place(code)
}

// anyLAC is the cell as CBSP may name it, by its identity alone.
func (p place) anyLAC() place { return p &^ (0xffff << lacShift) }

// Compare orders cells by radio, then by identity.
func Compare(a, b wea.Cell) int { return cmp.Compare(cellPlace(a), cellPlace(b)) }

// Station is the part of a cell's identity that names its base station, where that has the usual size: 20 bits of an
// eNB, and 24 of a gNB.
func Station(c wea.Cell) uint64 {
	if c.Radio == wea.NR {
		return c.ID >> 12
	}
	return c.ID >> 8
}

func stationPlace(c wea.Cell) place { return cellPlace(wea.Cell{Radio: c.Radio, ID: Station(c)}) }
