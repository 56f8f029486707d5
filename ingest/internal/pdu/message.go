package pdu

import (
	"encoding/binary"
	"fmt"
	"time"

	"auditor/ingest/internal/cbs"
	"auditor/ingest/internal/per"
	"auditor/model/wea"
)

// message is a PDU being read. Its slices point into the input until the decoder copies them.
type message struct {
	wea.PDU
	value per.Reader // of the IE in hand; kept here so that it is not allocated anew

	period, otherPeriod time.Duration
	extendedPeriod      bool
	broadcasts          uint16
	dcs                 wea.DCS
	warningType         uint16
	data                []byte   // CB data
	pages               [][]byte // CBSP's, which has no CB data
	coordinates         []byte
	selectsNR           bool // it has SBc-AP's RAT Selector
	contentVoid         bool // SABP's content is only a filler
}

func (m *message) defect(format string, args ...any) {
	const most = 16
	if len(m.Defects) < most {
		m.Defects = append(m.Defects, fmt.Sprintf(format, args...))
	}
}

func (m *message) lists() *wea.AreaLists {
	if m.Areas == nil {
		m.Areas = &wea.AreaLists{}
	}
	return m.Areas
}

// fail adds an entry of a failure list. The first gives the message its cause.
func (m *message) fail(cell wea.Cell, cause uint8) {
	m.noteCause(cause)
	m.lists().Failed = append(m.lists().Failed, wea.FailedCell{Cell: cell, Cause: cause})
}

func (m *message) noteCause(cause uint8) {
	if !m.Has(wea.FieldCause) {
		m.Present |= wea.FieldCause
		m.Cause = cause
	}
}

// settleSerials makes the old serial number the key of a CBSP or SABP message that has no new one.
func (m *message) settleSerials() {
	replaces := m.Kind == wea.Write || m.Kind == wea.WriteResponse
	if m.Has(wea.FieldOldSerial) && !m.Has(wea.FieldSerial) && !replaces {
		m.Serial, m.OldSerial = m.OldSerial, 0
		m.Present = m.Present&^wea.FieldOldSerial | wea.FieldSerial
	}
}

// content is a decoded Warning and what is wrong with it.
type content struct {
	wea.Warning
	defects []string
}

// content decodes what a write carries, or finds it among the recent ones.
func (d *Decoder) content(m *message) *content {
	const most = 4096
	if m.contentVoid {
		m.Present &^= wea.FieldText
		m.data = nil
	}
	d.key = m.appendContentKey(d.key[:0])
	c := d.warnings[string(d.key)]
	if c == nil {
		if d.warnings == nil || len(d.warnings) >= most {
			d.warnings = map[string]*content{}
		}
		c = m.readContent()
		d.warnings[string(d.key)] = c
	}
	return c
}

func (m *message) appendContentKey(key []byte) []byte {
	const decisive = wea.FieldDCS | wea.FieldText | wea.FieldCoordinates
	for _, n := range [...]uint64{
		uint64(m.period), uint64(m.otherPeriod), uint64(m.broadcasts), uint64(m.dcs), uint64(m.warningType),
		uint64(m.ID), uint64(m.Present & decisive), uint64(len(m.data)), uint64(len(m.coordinates)),
	} {
		key = binary.AppendUvarint(key, n)
	}
	key = append(append(key, m.data...), m.coordinates...)
	for _, page := range m.pages {
		key = append(append(key, byte(len(page))), page...)
	}
	return key
}

func (m *message) readContent() *content {
	c := &content{Warning: wea.Warning{
		Period: m.period, OtherPeriod: m.otherPeriod, Broadcasts: m.broadcasts, DCS: m.dcs, WarningType: m.warningType,
	}}
	note := func(err error) {
		if err != nil {
			c.defects = append(c.defects, err.Error())
		}
	}
	var err error
	pages := m.pages
	if m.data != nil {
		var rest []byte
		pages, rest, err = cbs.SplitData(m.data)
		note(err)
		if len(rest) > 0 {
			note(fmt.Errorf("%d octets follow the last page", len(rest)))
		}
	}
	note(cbs.ReadPages(&c.Warning, m.ID, pages))
	if !m.Has(wea.FieldDCS) {
		c.Language = ""
	}
	c.Coordinates, err = cbs.Coordinates(m.coordinates)
	note(err)
	return c
}
