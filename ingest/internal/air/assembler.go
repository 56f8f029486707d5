// Package air turns what a receiver picks up into heard messages: GSM pages and their CBCH blocks, the UMTS form, the
// warning SIBs of LTE and NR, and the GSMTAP framing in which captures hold them.
package air

import (
	"bytes"
	"cmp"
	"maps"
	"slices"
	"time"

	"auditor/ingest/internal/cbs"
	"auditor/model/wea"
)

const (
	// maxSets bounds the messages that are incomplete at once.
	maxSets = 1024
	// A handset drops an incomplete set after this long (TS 36.331 5.2.2.19).
	setLifetime = 3 * time.Hour
)

// Assembler joins pages and segments to messages, one for each time that all of a message has been heard.
type Assembler struct {
	// Heard receives each message, with the record of its last page.
	Heard func(wea.PWS)

	sets   map[setKey]*set
	opened int
	recent map[string]*wea.PDU // by Raw: a message repeats for as long as it is on air
}

type setKey struct {
	from     string
	channel  uint32
	radio    wea.Radio
	segments bool // the parts are pieces of CB data, not pages
	wea.Key
}

// part is a page or a segment.
type part struct {
	index       int
	total       int // zero where this part does not tell
	dcs         wea.DCS
	hasDCS      bool
	content     []byte
	coordinates []byte
	raw         []byte
}

type set struct {
	key   setKey
	order int
	last  wea.Record
	total int
	parts []part // by index
}

func (a *Assembler) add(rec wea.Record, key setKey, p part) {
	key.from = rec.From
	p.content, p.coordinates, p.raw = bytes.Clone(p.content), bytes.Clone(p.coordinates), bytes.Clone(p.raw)
	s := a.sets[key]
	if s != nil && (rec.Time.Sub(s.last.Time) > setLifetime || s.contradicts(p)) {
		a.finish(s)
		s = nil
	}
	if s == nil {
		s = a.open(key)
	}
	s.last, s.total = rec, max(s.total, p.total)
	if at, found := s.find(p.index); !found {
		s.parts = slices.Insert(s.parts, at, p)
	}
	if len(s.parts) == s.total {
		a.finish(s)
	}
}

func (s *set) find(index int) (int, bool) {
	return slices.BinarySearchFunc(s.parts, index, func(p part, index int) int { return p.index - index })
}

// contradicts reports whether p must belong to another message with the same identifier and serial number.
func (s *set) contradicts(p part) bool {
	if at, found := s.find(p.index); found && !bytes.Equal(s.parts[at].content, p.content) {
		return true
	}
	if s.total > 0 {
		return p.index >= s.total || p.total > 0 && p.total != s.total
	}
	return p.total > 0 && s.parts[len(s.parts)-1].index >= p.total
}

func (a *Assembler) open(key setKey) *set {
	if len(a.sets) >= maxSets {
		a.Flush()
	}
	if a.sets == nil {
		a.sets = map[setKey]*set{}
	}
	a.opened++
	s := &set{key: key, order: a.opened}
	a.sets[key] = s
	return s
}

// Flush gives every incomplete message, marked FieldPartial. Call it at the end of the input.
func (a *Assembler) Flush() {
	for _, s := range slices.SortedFunc(maps.Values(a.sets), func(x, y *set) int { return cmp.Compare(x.order, y.order) }) {
		a.finish(s)
	}
}

func (a *Assembler) finish(s *set) {
	delete(a.sets, s.key)
	m := newHeard(s.key.radio, s.key.Key, nil)
	for _, p := range s.parts {
		m.Raw = append(m.Raw, p.raw...)
		if p.hasDCS && !m.Has(wea.FieldDCS) {
			m.Present |= wea.FieldDCS
			m.Warning.DCS = p.dcs
		}
	}
	if len(s.parts) != s.total {
		m.Present |= wea.FieldPartial
	}
	if s.key.segments {
		s.readSegments(m)
	} else {
		s.readPages(m)
	}
	if m.Has(wea.FieldPartial) {
		m.Unrecorded |= (wea.FieldDCS | wea.FieldText | wea.FieldCoordinates) &^ m.Present
	}
	a.emit(s.last, m)
}

func (s *set) readPages(m *wea.PDU) {
	pages := make([][]byte, len(s.parts))
	for i, p := range s.parts {
		pages[i] = p.content
	}
	setPages(m, pages)
	m.Warning.Pages = uint8(s.total)
}

// readSegments reads up to the first missing segment, since those after it have no known place in the CB data.
func (s *set) readSegments(m *wea.PDU) {
	var data, coordinates []byte
	for i, p := range s.parts {
		if p.index != i {
			break
		}
		data, coordinates = append(data, p.content...), append(coordinates, p.coordinates...)
	}
	pages, _, err := cbs.SplitData(data)
	if !m.Has(wea.FieldPartial) {
		noteDefect(m, err)
		setCoordinates(m, coordinates)
	}
	if len(pages) > 0 {
		setPages(m, pages)
	}
}

func (a *Assembler) emit(rec wea.Record, m *wea.PDU) {
	if old := a.recent[string(m.Raw)]; old != nil && old.Radio == m.Radio && old.Key == m.Key && old.Present == m.Present {
		m = old
	} else {
		if a.recent == nil || len(a.recent) >= maxSets {
			a.recent = map[string]*wea.PDU{}
		}
		a.recent[string(m.Raw)] = m
	}
	a.Heard(wea.PWS{Record: rec, PDU: m})
}

func newHeard(radio wea.Radio, key wea.Key, raw []byte) *wea.PDU {
	return &wea.PDU{
		Protocol: wea.ProtocolAir, Kind: wea.Heard, Radio: radio, Key: key,
		Present: wea.FieldMessageID | wea.FieldSerial,
		// The air does not carry these.
		Unrecorded: wea.FieldPeriod | wea.FieldBroadcasts | wea.FieldConcurrent | wea.FieldArea,
		Warning:    &wea.Warning{}, Raw: bytes.Clone(raw),
	}
}

func setPages(m *wea.PDU, pages [][]byte) {
	m.Present |= wea.FieldText
	noteDefect(m, cbs.ReadPages(m.Warning, m.ID, pages))
}

func setCoordinates(m *wea.PDU, b []byte) {
	if len(b) == 0 {
		return
	}
	shapes, err := cbs.Coordinates(b)
	m.Present |= wea.FieldCoordinates
	m.Warning.Coordinates = shapes
	noteDefect(m, err)
}

func noteDefect(m *wea.PDU, err error) {
	if err != nil {
		m.Defects = append(m.Defects, err.Error())
	}
}
