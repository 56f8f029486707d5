package wire

import "auditor/model/wea"

// S1AP encodes a message between an MME and an eNB (TS 36.413).
func S1AP(m *Message) []byte {
	c := named(m, 111, 112)
	list := func(id int, value func(*per) *per) {
		if len(m.Cells) > 0 {
			c.add(id, ignore, value(new(per).flag(false).whole(0, 3)))
		}
	}
	area := func(p *per) *per { return p.cells(m.Cells, 65535, lteBits) }
	results := func(p *per) *per { return p.results(m, lteBits) }
	switch m.Kind {
	case wea.Write:
		list(113, area)
		c.add(114, reject, new(per).whole(m.Period, 4096)).content(m, contentIEs{115, 116, 118, 119, 142})
		c.coordinates(m, 286)
		return c.pdu(initiating, 36, reject, nil)
	case wea.Stop:
		list(113, area)
		return c.pdu(initiating, 43, reject, nil)
	case wea.WriteResponse:
		list(120, results)
		return c.pdu(successful, 36, reject, nil)
	case wea.StopResponse:
		list(141, results)
		return c.pdu(successful, 43, reject, nil)
	case wea.Restart:
		return report(m, 182, 59).add(188, reject, tais(m, 2048, 2, 16)).pdu(initiating, 49, ignore, nil)
	default:
		return report(m, 222, 59).pdu(initiating, 51, ignore, nil)
	}
}

// NGAP encodes a write, a stop or the response to one, between an AMF and a gNB (TS 38.413).
func NGAP(m *Message) []byte {
	c := named(m, 35, 95)
	area := func() {
		if len(m.Cells) > 0 {
			c.add(122, ignore, new(per).whole(1, 5).cells(m.Cells, 65535, nrBits))
		}
	}
	results := func(id int) {
		if len(m.Cells) > 0 {
			c.add(id, ignore, new(per).whole(3, 7).results(m, nrBits))
		}
	}
	switch m.Kind {
	case wea.Write:
		area()
		c.add(87, reject, new(per).whole(m.Period, 131072)).content(m, contentIEs{47, 125, 20, 123, 17})
		c.coordinates(m, 141)
		return c.pdu(initiating, 51, reject, nil)
	case wea.Stop:
		area()
		return c.pdu(initiating, 32, reject, nil)
	case wea.WriteResponse:
		results(13)
		return c.pdu(successful, 51, reject, nil)
	default:
		results(12)
		return c.pdu(successful, 32, reject, nil)
	}
}

// NASTransport is an ordinary S1AP message that carries a handset's ciphered signalling.
func NASTransport(uplink bool, handset uint16, in Cell, payload []byte) []byte {
	c := new(container).add(0, reject, new(per).whole(0x10000+int(handset), 1<<32))
	c.add(8, reject, new(per).whole(int(handset)|0x100, 1<<24)).add(26, reject, new(per).counted(payload))
	if !uplink {
		return c.pdu(initiating, 11, ignore, nil)
	}
	c.add(100, ignore, new(per).cgi(in, lteBits))
	return c.add(67, ignore, new(per).bits(0, 2).octets(plmn...).bits(uint64(in.Area), 16)).pdu(initiating, 13, ignore, nil)
}
