package pdu

import (
	"encoding/binary"
	"fmt"
	"slices"
	"time"

	"auditor/ingest/internal/cbs"
	"auditor/ingest/internal/per"
	"auditor/internal/say"
	"auditor/model/wea"
)

const (
	cbspHeader     = 4
	cbspLastType   = 23
	cbspPeriodUnit = 1883 * time.Millisecond
)

// The IEs of CBSP that are read.
const (
	cbspContent     = 0x01
	cbspOldSerial   = 0x02
	cbspNewSerial   = 0x03
	cbspCellList    = 0x04
	cbspPeriod      = 0x06
	cbspBroadcasts  = 0x07
	cbspCompleted   = 0x08
	cbspFailures    = 0x09
	cbspLoading     = 0x0a
	cbspCause       = 0x0b
	cbspDCS         = 0x0c
	cbspRecovery    = 0x0d
	cbspMessageID   = 0x0e
	cbspEmergency   = 0x0f
	cbspWarningType = 0x10
	cbspSecurity    = 0x11
	cbspPages       = 0x13
	cbspMessageType = 0x16
)

const cbspVariable = -1

// cbspElements gives each IE's size and the field that it makes present. An IE carries no length unless it is a list,
// so nothing after an unknown one can be read.
var cbspElements = [256]struct {
	size  int
	field wea.Field
	name  string
}{
	cbspContent:     {1 + cbs.PageSize, wea.FieldText, "message content"},
	cbspOldSerial:   {2, wea.FieldOldSerial, "old serial number"},
	cbspNewSerial:   {2, wea.FieldSerial, "new serial number"},
	cbspCellList:    {cbspVariable, 0, "cell list"},
	0x05:            {1, 0, "category"},
	cbspPeriod:      {2, wea.FieldPeriod, "repetition period"},
	cbspBroadcasts:  {2, wea.FieldBroadcasts, "number of broadcasts"},
	cbspCompleted:   {cbspVariable, 0, "completed list"},
	cbspFailures:    {cbspVariable, 0, "failure list"},
	cbspLoading:     {cbspVariable, 0, "loading list"},
	cbspCause:       {1, wea.FieldRefused, "cause"},
	cbspDCS:         {1, wea.FieldDCS, "data coding scheme"},
	cbspRecovery:    {1, 0, "recovery indication"},
	cbspMessageID:   {2, wea.FieldMessageID, "message identifier"},
	cbspEmergency:   {1, wea.FieldEmergency, "emergency indicator"},
	cbspWarningType: {2, wea.FieldWarningType, "warning type"},
	cbspSecurity:    {50, wea.FieldSecurity, "security information"},
	0x12:            {1, 0, "channel indicator"},
	cbspPages:       {1, 0, "number of pages"},
	0x14:            {1, 0, "schedule period"},
	0x15:            {1, 0, "number of reserved slots"},
	cbspMessageType: {1, 0, "broadcast message type"},
	0x17:            {1, 0, "warning period"},
	0x18:            {1, 0, "keep-alive period"},
}

// cbspTypes has the messages that are about warnings, by type.
var cbspTypes = [cbspLastType + 1]struct {
	form
	flags wea.Field
}{
	1:  {form{wea.Write, []int{cbspMessageID, cbspNewSerial, cbspCellList}}, 0},
	2:  {form{wea.WriteResponse, []int{cbspMessageID, cbspNewSerial}}, 0},
	3:  {form{wea.WriteResponse, []int{cbspMessageID, cbspNewSerial, cbspFailures}}, wea.FieldRefused},
	4:  {form{wea.Stop, []int{cbspMessageID, cbspOldSerial, cbspCellList}}, 0},
	5:  {form{wea.StopResponse, []int{cbspMessageID, cbspOldSerial}}, 0},
	6:  {form{wea.StopResponse, []int{cbspMessageID, cbspOldSerial, cbspFailures}}, wea.FieldRefused},
	16: {form{wea.Stop, []int{cbspCellList}}, wea.FieldStopAll},
	17: {form{wea.StopResponse, []int{cbspCellList}}, wea.FieldStopAll},
	18: {form{wea.StopResponse, []int{cbspFailures}}, wea.FieldStopAll | wea.FieldRefused},
	19: {form{wea.Restart, []int{cbspCellList}}, 0},
	20: {form{wea.Failure, []int{cbspFailures}}, 0},
	21: {form{wea.ErrorIndication, []int{cbspCause}}, 0},
}

func cbspSize(b []byte) int { return cbspHeader + int(binary.BigEndian.Uint32(b)&0xffffff) }

// readCBSP leaves Kind zero for a message that is not about warnings.
func (m *message) readCBSP(b []byte) error {
	switch {
	case len(b) > 0 && (b[0] == 0 || b[0] > cbspLastType):
		return &per.Error{Reason: fmt.Sprintf("no message has type %d", b[0])}
	case len(b) < cbspHeader || len(b) < cbspSize(b):
		return &per.Error{Offset: len(b), Truncated: true, Reason: "the octets end before the declared length"}
	}
	t := &cbspTypes[b[0]]
	if t.kind == 0 {
		return nil
	}
	m.Kind, m.Radio, m.Present = t.kind, wea.GSM, t.flags
	if left := len(b) - cbspSize(b); left > 0 {
		m.defect("%d octets follow the message", left)
	}
	seen, err := m.readCBSPElements(b[:cbspSize(b)])
	if err != nil {
		if seen == 0 {
			return err
		}
		const unread = wea.FieldMessageID | wea.FieldSerial | wea.FieldPeriod | wea.FieldBroadcasts | wea.FieldDCS |
			wea.FieldText | wea.FieldCause | wea.FieldArea
		m.defect("the rest is %v", err)
		m.Unrecorded |= unread &^ m.Present
		return nil
	}
	for _, id := range t.mandatory {
		if seen&(1<<id) == 0 {
			m.defect("the mandatory %s is missing", cbspElements[id].name)
		}
	}
	if seen&(1<<cbspCellList) != 0 && seen&(1<<cbspCompleted) != 0 {
		m.Cells = distinct(m.Cells)
	}
	return nil
}

// readCBSPElements returns the set of the IEs that it has read.
func (m *message) readCBSPElements(b []byte) (seen uint32, err error) {
	declared := -1
	for at := cbspHeader; at < len(b); {
		id := b[at]
		value, size, err := cbspElement(b, at)
		if err != nil {
			return seen, err
		}
		if id == cbspPages {
			declared = int(value[0])
		}
		m.readCBSPElement(id, value)
		m.Present |= cbspElements[id].field
		seen |= 1 << id
		at += size
	}
	if declared >= 0 && declared != len(m.pages) {
		m.defect("it declares %s and has %d", say.Count(declared, "page"), len(m.pages))
	}
	return seen, nil
}

// cbspElement cuts out the IE at b[at].
func cbspElement(b []byte, at int) (value []byte, size int, err error) {
	e := &cbspElements[b[at]]
	start, length := at+1, e.size
	switch {
	case length == 0:
		return nil, 0, &per.Error{Offset: at, Reason: fmt.Sprintf("no IE has id %#02x", b[at])}
	case length == cbspVariable && start+2 <= len(b):
		start, length = start+2, int(binary.BigEndian.Uint16(b[start:]))
	}
	if length == cbspVariable || start+length > len(b) {
		return nil, 0, &per.Error{Offset: at, Reason: "the " + e.name + " runs past the end of the message"}
	}
	return b[start : start+length], start + length - at, nil
}

func (m *message) readCBSPElement(id byte, v []byte) {
	switch id {
	case cbspContent:
		if v[0] > cbs.PageSize {
			m.defect("page %d declares %d octets of %d", len(m.pages)+1, v[0], cbs.PageSize)
		}
		m.pages = append(m.pages, v[1:1+min(v[0], cbs.PageSize)])
	case cbspOldSerial:
		m.OldSerial = wea.Serial(binary.BigEndian.Uint16(v))
	case cbspNewSerial:
		m.Serial = wea.Serial(binary.BigEndian.Uint16(v))
	case cbspMessageID:
		m.ID = wea.MessageID(binary.BigEndian.Uint16(v))
	case cbspPeriod:
		m.period, m.otherPeriod = cbspPeriods(v[0], v[1])
	case cbspBroadcasts:
		m.broadcasts = binary.BigEndian.Uint16(v)
	case cbspDCS:
		m.dcs = wea.DCS(v[0])
	case cbspWarningType:
		m.warningType = binary.BigEndian.Uint16(v)
	case cbspCause:
		m.noteCause(v[0])
	case cbspRecovery:
		if v[0]&15 == 0 {
			m.Present |= wea.FieldDataAvailable
		}
	case cbspMessageType:
		if v[0]&15 == 1 {
			m.Present |= wea.FieldEmergency
		}
	case cbspCellList:
		m.checkList(id, m.cbspCells(v, 0))
	case cbspCompleted:
		m.checkList(id, m.cbspCells(v, 3))
	case cbspFailures:
		m.checkList(id, m.cbspFailures(v))
	}
}

func (m *message) checkList(id byte, ok bool) {
	if !ok {
		m.defect("the %s has an unknown discriminator or ends inside an entry", cbspElements[id].name)
		m.Unrecorded |= wea.FieldArea &^ m.Present
	}
}

// cbspPeriods reads both codings in use: twelve bits split as 8 and 4, and Osmocom's plain 16-bit number.
func cbspPeriods(high, low byte) (period, other time.Duration) {
	split := time.Duration(int(high)<<4|int(low&15)) * cbspPeriodUnit
	plain := time.Duration(int(high)<<8|int(low)) * cbspPeriodUnit
	switch {
	case low > 15:
		return plain, 0
	case high == 0 || high > 15:
		return split, 0
	}
	return split, plain
}

func distinct(cells []wea.Cell) []wea.Cell {
	seen := make(map[wea.Cell]bool, len(cells))
	return slices.DeleteFunc(cells, func(c wea.Cell) bool {
		repeated := seen[c]
		seen[c] = true
		return repeated
	})
}
