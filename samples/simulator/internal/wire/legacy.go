package wire

import (
	"encoding/binary"
	"math"

	"auditor/model/wea"
)

// SABP encodes a message between the CBC and an RNC (TS 25.419).
func SABP(m *Message) []byte {
	switch m.Kind {
	case wea.Write:
		data := cbData(m.Pages)
		c := named(m, 6, 7).add(15, reject, serviceAreas(m, false)).add(1, ignore, octetValue(0))
		c.add(13, reject, new(per).whole(m.Period-1, 4096)).add(9, reject, uint16Value(m.Broadcasts))
		c.add(4, reject, octetValue(m.DCS)).add(0, reject, new(per).count(8*len(data), 9968).octets(data...))
		return c.pdu(initiating, 0, reject, nil)
	case wea.WriteResponse:
		return named(m, 6, 7).add(8, reject, serviceAreas(m, true)).pdu(successful, 0, reject, nil)
	case wea.Stop:
		return named(m, 6, 10).add(15, reject, serviceAreas(m, false)).pdu(initiating, 1, reject, nil)
	case wea.StopResponse:
		return named(m, 6, 10).add(8, reject, serviceAreas(m, true)).pdu(successful, 1, reject, nil)
	default:
		const dataLost = 0
		return new(container).add(15, ignore, serviceAreas(m, false)).add(12, ignore, octetValue(dataLost)).pdu(initiating, 4, ignore, nil)
	}
}

func serviceAreas(m *Message, counted bool) *per {
	p := new(per).count(len(m.Cells), 65535)
	for _, c := range m.Cells {
		if counted {
			p.bits(0, 3)
		}
		p.octets(plmn...).bits(uint64(c.Area), 16).bits(c.ID, 16)
		if counted {
			p.whole(m.Broadcasts, 65536)
		}
	}
	return p
}

// CBSP's keep-alive, with a period of 30 s, and its answer.
var (
	KeepAlive         = []byte{22, 0, 0, 2, 0x18, 20}
	KeepAliveComplete = []byte{23, 0, 0, 0}
)

// CBSP encodes a message between the CBC and a BSC (TS 48.049). With plainPeriod the period is one 16-bit number,
// as some equipment writes it, in place of eight bits and then four.
func CBSP(m *Message, plainPeriod bool) []byte {
	const newSerial, oldSerial, basicChannel = 0x03, 0x02, 0
	start := func(serialIE byte) *per {
		return new(per).octets(0x0e).bits(uint64(m.ID), 16).octets(serialIE).bits(uint64(m.Serial), 16)
	}
	switch m.Kind {
	case wea.Write:
		p := start(newSerial).cellList(m, false).octets(0x12, basicChannel, 0x05, 0)
		p.octets(0x06).bits(cbspPeriod(m.Period, plainPeriod), 16).octets(0x07).bits(uint64(m.Broadcasts), 16)
		p.octets(0x13, byte(len(m.Pages)), 0x0c, m.DCS)
		for _, page := range m.Pages {
			p.octets(0x01, page.Used).octets(page.Octets[:]...)
		}
		return cbspFrame(1, p)
	case wea.WriteResponse:
		return cbspFrame(2, start(newSerial).cellList(m, false).octets(0x12, basicChannel))
	case wea.Stop:
		return cbspFrame(4, start(oldSerial).cellList(m, false).octets(0x12, basicChannel))
	case wea.StopResponse:
		return cbspFrame(5, start(oldSerial).cellList(m, true).octets(0x12, basicChannel))
	default:
		const dataLost = 1
		return cbspFrame(19, new(per).cellList(m, false).octets(0x16, 0, 0x0d, dataLost))
	}
}

func cbspPeriod(seconds int, plain bool) uint64 {
	units := uint64(math.Round(float64(seconds) / 1.883))
	if plain {
		return units
	}
	return units>>4<<8 | units&15
}

// cellList writes whole cell global identities, as a cell list or a list of broadcasts completed.
func (p *per) cellList(m *Message, counted bool) *per {
	id, list := byte(0x04), octetValue(0)
	if counted {
		id = 0x08
	}
	for _, c := range m.Cells {
		list.octets(plmn24008...).bits(uint64(c.Area), 16).bits(c.ID, 16)
		if counted {
			list.bits(uint64(m.Broadcasts), 16).octets(0)
		}
	}
	return p.octets(id).bits(uint64(len(list.out)), 16).octets(list.out...)
}

func cbspFrame(kind byte, body *per) []byte {
	return append(binary.BigEndian.AppendUint32(nil, uint32(kind)<<24|uint32(len(body.out))), body.out...)
}
