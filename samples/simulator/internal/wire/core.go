package wire

import "auditor/model/wea"

// The widths of cell identities.
const (
	lteBits = 28
	nrBits  = 36
)

// cgi writes a global cell identity with no extension.
func (p *per) cgi(c Cell, width int) *per { return p.bits(0, 2).octets(plmn...).bits(c.ID, width) }

func (p *per) cells(cells []Cell, most, width int) *per {
	p.count(len(cells), most)
	for _, c := range cells {
		p.cgi(c, width)
	}
	return p
}

// results writes a response's cells. Those of a stop carry the number of broadcasts made.
func (p *per) results(m *Message, width int) *per {
	p.count(len(m.Cells), 65535)
	for _, c := range m.Cells {
		p.bits(0, 2).cgi(c, width)
		if m.Kind == wea.StopResponse || m.Kind == wea.StopIndication {
			p.whole(m.Broadcasts, 65536)
		}
	}
	return p
}

// tais writes tracking area identities, whose preamble and code differ in width between the protocols.
func tais(m *Message, most, preamble, width int) *per {
	areas := m.TrackingAreas()
	p := new(per).count(len(areas), most)
	for _, area := range areas {
		p.bits(0, preamble).octets(plmn...).bits(uint64(area), width)
	}
	return p
}

func globalENB(id uint32) *per {
	return new(per).bits(0, 2).octets(plmn...).bits(0, 2).align().bits(uint64(id), 20)
}

func named(m *Message, idIE, serialIE int) *container {
	return new(container).add(idIE, reject, uint16Value(int(m.ID))).add(serialIE, reject, uint16Value(int(m.Serial)))
}

// contentIEs are the numbers that a protocol gives to the elements of a write that follow its period.
type contentIEs struct{ broadcasts, warningType, dcs, content, concurrent int }

func (c *container) content(m *Message, ie contentIEs) {
	c.add(ie.broadcasts, reject, uint16Value(m.Broadcasts))
	if m.WarningType != nil {
		c.add(ie.warningType, ignore, new(per).octets(m.WarningType...))
	}
	c.add(ie.dcs, ignore, octetValue(m.DCS)).add(ie.content, ignore, sizedValue(cbData(m.Pages), 9600))
	if m.Concurrent {
		c.add(ie.concurrent, reject, octetValue(0))
	}
}

func (c *container) coordinates(m *Message, id int) {
	if len(m.Shapes) > 0 {
		c.add(id, ignore, sizedValue(coordinates(m.Shapes), 1024))
	}
}

// SBcAP encodes a message between the CBC and an MME or AMF (TS 29.168).
func SBcAP(m *Message) []byte {
	c := named(m, 5, 11)
	switch m.Kind {
	case wea.Write:
		extensions := c.sbcapArea(m)
		c.add(10, reject, new(per).whole(m.Period, 4097)).content(m, contentIEs{7, 18, 3, 16, 20})
		if m.Indicate {
			c.add(24, ignore, octetValue(0))
		}
		if m.Station != 0 {
			c.add(28, ignore, globalENB(m.Station))
		}
		c.coordinates(m, 46)
		return c.pdu(initiating, 0, reject, extensions)
	case wea.Stop:
		extensions := c.sbcapArea(m)
		if m.Indicate {
			c.add(26, ignore, octetValue(0))
		}
		return c.pdu(initiating, 1, reject, extensions)
	case wea.WriteResponse:
		return c.add(1, reject, octetValue(m.Cause)).pdu(successful, 0, reject, nil)
	case wea.StopResponse:
		return c.add(1, reject, octetValue(m.Cause)).pdu(successful, 1, reject, nil)
	case wea.WriteIndication:
		return c.sbcapResults(m, 23).pdu(initiating, 3, ignore, nil)
	case wea.StopIndication:
		return c.sbcapResults(m, 25).pdu(initiating, 4, ignore, nil)
	case wea.Restart:
		return report(m, 30, 28).add(31, reject, tais(m, 2048, 1, 16)).pdu(initiating, 5, ignore, nil)
	default:
		return report(m, 33, 28).pdu(initiating, 6, ignore, nil)
	}
}

// sbcapArea adds an LTE area to c, or returns an NR area as extensions.
func (c *container) sbcapArea(m *Message) (extensions *container) {
	extensions = new(container)
	switch {
	case len(m.Cells) == 0:
	case m.NR:
		extensions.add(34, ignore, tais(m, 2048, 1, 24))
		extensions.add(35, ignore, new(per).flag(false).whole(1, 4).cells(m.Cells, 16384, nrBits))
	default:
		c.add(14, reject, tais(m, 65535, 1, 16))
		c.add(15, ignore, new(per).flag(false).whole(0, 3).cells(m.Cells, 65535, lteBits))
	}
	if m.NR {
		extensions.add(38, ignore, octetValue(0))
	}
	return extensions
}

func (c *container) sbcapResults(m *Message, id int) *container {
	if len(m.Cells) > 0 {
		c.add(id, reject, new(per).bits(0b01000, 5).results(m, lteBits))
	}
	return c
}

// report starts a restart or failure indication.
func report(m *Message, cellsIE, stationIE int) *container {
	return new(container).add(cellsIE, reject, new(per).cells(m.Cells, 256, lteBits)).add(stationIE, reject, globalENB(m.Station))
}
