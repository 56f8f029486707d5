package spool

import "auditor/model/wea"

// This file lists the fields of each kind of message, but for its Record. A test fails if one is left out.

func codeCMAC(c *coder, m *wea.CMAC) {
	texts(c, &m.Version, &m.GatewayID, &m.Number, &m.Referenced, &m.ReferencedCAP, &m.SpecialHandling, &m.Sender, &m.Sent, &m.Status, &m.Type,
		&m.CAPURI, &m.CAPIdentifier, &m.CAPSent)
	document(c, &m.XML)
	textLists(c, &m.ResponseCodes, &m.Notes, &m.Mended, &m.Unrecorded)
	flag(c, &m.Signed)
	list(c, &m.Unknown, codeElement)
	optional(c, &m.Info, func(c *coder, i *wea.AlertInfo) {
		texts(c, &i.Category, &i.EventCode, &i.ResponseType, &i.Severity, &i.Urgency, &i.Certainty, &i.Expires, &i.SenderName)
		list(c, &i.Areas, codeArea)
		list(c, &i.Texts, func(c *coder, t *wea.AlertText) {
			texts(c, &t.Language, &t.Short, &t.Long, &t.ShortLength, &t.LongLength)
		})
	})
}

func codeCBEM(c *coder, m *wea.CBEM) {
	texts(c, &m.Version, &m.Sender, &m.Number, &m.Referenced, &m.Type, &m.MessageID)
	document(c, &m.XML)
	textLists(c, &m.ResponseCodes, &m.ResponseDescriptions, &m.Mended, &m.Unrecorded)
	list(c, &m.Unknown, codeElement)
	optional(c, &m.Info, func(c *coder, i *wea.MessageInfo) {
		texts(c, &i.Coding, &i.Language, &i.Period, &i.Broadcasts, &i.DisplayMode, &i.Start)
		textLists(c, &i.Texts)
		list(c, &i.Areas, codeArea)
	})
}

func textLists(c *coder, all ...*[]string) {
	for _, v := range all {
		list(c, v, text)
	}
}

func codeElement(c *coder, e *wea.Element) { texts(c, &e.Name, &e.Value) }

func codeArea(c *coder, a *wea.Area) {
	text(c, &a.Description)
	textLists(c, &a.Polygons, &a.Circles, &a.GNIS)
	list(c, &a.Geocodes, func(c *coder, g *wea.Geocode) { texts(c, &g.Type, &g.Value) })
}

// contents codes the PDUs of one block, and keeps shared what the decoder shared.
type contents struct {
	pdus     table[*wea.PDU, *wea.PDU]
	warnings table[*wea.Warning, *wea.Warning]
	cells    table[cellList, []wea.Cell]
	// spare are PDUs to read into, of which so many are used.
	spare *[64]wea.PDU
	used  int
}

type cellList struct {
	first *wea.Cell
	n     int
}

func (t *contents) reset() {
	t.pdus.reset()
	t.warnings.reset()
	t.cells.reset()
}

func codeContent(c *coder, p **wea.PDU) {
	t := &c.contents
	t.pdus.code(c, *p, p, func(c *coder, p **wea.PDU) {
		if c.reading {
			if t.used%len(t.spare) == 0 {
				t.spare = new([64]wea.PDU)
			}
			*p, t.used = &t.spare[t.used%len(t.spare)], t.used+1
		}
		t.codePDU(c, *p)
	})
}

func (t *contents) codePDU(c *coder, p *wea.PDU) {
	number(c, &p.Protocol)
	number(c, &p.Kind)
	number(c, &p.Radio)
	number(c, &p.Cause)
	codeKey(c, &p.Key)
	number(c, &p.OldSerial)
	number(c, &p.Present)
	number(c, &p.Unrecorded)
	t.warnings.code(c, p.Warning, &p.Warning, func(c *coder, w **wea.Warning) { optional(c, w, codeWarning) })
	cells := cellList{n: len(p.Cells)}
	if cells.n > 0 {
		cells.first = &p.Cells[0]
	}
	t.cells.code(c, cells, &p.Cells, func(c *coder, v *[]wea.Cell) { list(c, v, codeCell) })
	optional(c, &p.Areas, codeAreaLists)
	text(c, &p.Problem)
	list(c, &p.Defects, text)
	raw(c, &p.Raw)
}

func codeKey(c *coder, k *wea.Key) {
	number(c, &k.ID)
	number(c, &k.Serial)
}

func codeWarning(c *coder, w *wea.Warning) {
	number(c, &w.Period)
	number(c, &w.OtherPeriod)
	number(c, &w.Broadcasts)
	number(c, &w.DCS)
	text(c, &w.Text)
	text(c, &w.Language)
	number(c, &w.Pages)
	number(c, &w.WarningType)
	list(c, &w.Triggers, codeKey)
	list(c, &w.Coordinates, func(c *coder, s *wea.Shape) {
		float(c, &s.Radius)
		list(c, &s.Points, func(c *coder, p *wea.Point) {
			float(c, &p.Lat)
			float(c, &p.Lon)
		})
	})
}

func codePLMN(c *coder, p *wea.PLMN) {
	if c.reading {
		*p, c.at = wea.PLMN(c.b[c.at:]), c.at+len(p)
	} else {
		c.b = append(c.b, p[:]...)
	}
}

func codeCell(c *coder, cell *wea.Cell) {
	codePLMN(c, &cell.PLMN)
	number(c, &cell.Radio)
	number(c, &cell.LAC)
	number(c, &cell.ID)
}

func codeAreaLists(c *coder, a *wea.AreaLists) {
	for _, areas := range []*[]wea.TrackingArea{&a.Routing, &a.Tracking, &a.Unknown} {
		list(c, areas, func(c *coder, t *wea.TrackingArea) {
			codePLMN(c, &t.PLMN)
			number(c, &t.Radio)
			number(c, &t.Code)
		})
	}
	list(c, &a.Emergency, number)
	list(c, &a.Failed, func(c *coder, f *wea.FailedCell) {
		codeCell(c, &f.Cell)
		number(c, &f.Cause)
	})
	text(c, &a.Node)
	textLists(c, &a.Nodes, &a.Empty)
}
