package textlog

import (
	"bytes"
	"encoding/hex"
	"regexp"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"auditor/ingest/internal/air"
	"auditor/ingest/internal/pwsrow"
	"auditor/ingest/internal/stamp"
	"auditor/model/wea"
)

const logcatStart = "SmsCbMessage{"

// handset reads what modems and phones print.
type handset struct {
	assembler air.Assembler
	// report is the +CBM line whose page is awaited.
	report *report
	// pages are those of a report in text mode so far.
	pages *textPages
	// logcat is a message whose body goes on in the next line.
	logcat *logcat
	// printed is when each message was last printed: Android prints one several times.
	printed map[printing]time.Time
}

type report struct {
	place  wea.Record
	prefix []byte
	values []int
}

type textPages struct {
	wea.PWS
	next, total int
	// open says that the last page may go on in another line.
	open bool
}

type logcat struct {
	place        wea.Record
	prefix, text []byte
}

type printing struct {
	wea.Key
	received int64
}

func (r *reader) readHandset(line uint32, words []byte) bool {
	h := &r.handset
	if i := bytes.Index(words, []byte(logcatStart+"geo")); i >= 0 {
		h.logcat = &logcat{r.place(line), bytes.Clone(words[:i]), bytes.Clone(words[i:])}
		r.claim(line)
		r.endLogcat(false)
		return true
	}
	if h.report == nil && !bytes.Contains(words, []byte("+CBM:")) {
		return false
	}
	r.claim(line)
	// ModemManager spells out the line endings.
	for text := range strings.Lines(strings.NewReplacer("<CR>", "", "<LF>", "\n", `\r`, "", `\n`, "\n").Replace(string(words))) {
		before, after, isReport := strings.Cut(strings.TrimRight(text, "\r\n"), "+CBM:")
		switch {
		case isReport:
			r.dropReport()
			r.endPage()
			h.report = &report{place: r.place(line), prefix: []byte(before)}
			for value := range strings.SplitSeq(after, ",") {
				n, _ := strconv.Atoi(strings.Trim(value, ` '"`))
				h.report.values = append(h.report.values, n)
			}
		case h.report != nil && strings.TrimSpace(before) != "":
			r.page([]byte(before))
		default:
			r.continuesPage(time.Time{}, []byte(before))
		}
	}
	return true
}

func (r *reader) dropReport() {
	if h := &r.handset; h.report != nil {
		r.lost(h.report.place.Line, h.report.place.Time, wea.ProtocolAir, 0, "a +CBM report has no page after it")
		h.report = nil
	}
}

// page reads the line after +CBM: the page in hex, or in text mode its text (TS 27.005 3.4.1).
func (r *reader) page(text []byte) {
	h := &r.handset
	const textModeValues = 5
	if rep := h.report; len(rep.values) == textModeValues {
		n, _ := shared(rep.prefix, text)
		h.report = nil
		r.textPage(rep, strings.TrimPrefix(string(text[n:]), " "))
		return
	}
	from, to := longestHex(text)
	octets, err := hex.AppendDecode(nil, appendDigits(nil, text[from:to]))
	if to-from < 2*leastOctets {
		r.dropReport()
		return
	}
	rep := h.report
	h.report = nil
	switch {
	case err != nil || len(octets) < rep.values[0]:
		r.lost(rep.place.Line, rep.place.Time, wea.ProtocolAir, 0, "the page of a +CBM report is cut short")
	default:
		if err := h.assembler.Report(rep.place, 0, octets); err != nil {
			r.lost(rep.place.Line, rep.place.Time, wea.ProtocolAir, 0, "a +CBM report cannot be read: "+err.Error())
		}
	}
}

func (r *reader) textPage(rep *report, text string) {
	h, v := &r.handset, rep.values
	key, page, total := wea.Key{Serial: wea.Serial(v[0]), ID: wea.MessageID(v[1])}, max(v[3], 1), max(v[4], 1)
	if h.pages != nil && (h.pages.Key != key || page < h.pages.next) {
		r.flushPages()
	}
	if h.pages == nil {
		m := heard(key, "", wea.DCS(v[2]).Language())
		m.Warning.DCS, m.Present, m.Unrecorded = wea.DCS(v[2]), m.Present|wea.FieldDCS, m.Unrecorded&^wea.FieldDCS
		h.pages = &textPages{PWS: wea.PWS{PDU: m}, next: 1, total: total}
	}
	p := h.pages
	p.Record, p.next = rep.place, page+1
	p.Warning.Text += pageText(wea.DCS(v[2]), text)
	p.Warning.Pages++
	p.Raw, p.open = append(p.Raw, text...), true
}

// pageText reads a page that text mode gives in hex, as it does those in UCS-2 or 8 bits, and all of them once the
// modem's own character set is UCS2 (TS 27.005 3.1).
func pageText(dcs wea.DCS, text string) string {
	octets, err := hex.DecodeString(strings.Trim(text, `" `))
	switch sample, _ := dcs.DecodePage([]byte("\x00a\x00a\x00a")); {
	case err != nil || len(octets) < 4:
		return text
	case strings.HasSuffix(sample, "aa"):
	case bytes.Count(octets, []byte{0})*3 >= len(octets):
		dcs = plainUCS2
	default:
		return text
	}
	text, _ = dcs.DecodePage(octets)
	return text
}

const plainUCS2 wea.DCS = 0x48

var modemResult = regexp.MustCompile(`^(OK|ERROR|RING|NO CARRIER|AT[+&A-Z]\S*|[+^#$%][A-Z]{3,}(:.*)?)$`)

// continuesPage takes a further line of a page in text mode, which the modem prints with its line breaks as they are.
func (r *reader) continuesPage(at time.Time, text []byte) bool {
	const pageLength = 93
	p := r.handset.pages
	if p == nil || !p.open {
		return false
	}
	if !at.IsZero() || len(bytes.TrimSpace(text)) == 0 || modemResult.Match(text) || utf8.RuneCount(p.Raw)+utf8.RuneCount(text) > pageLength*int(p.Warning.Pages) {
		r.endPage()
		return false
	}
	p.Warning.Text += "\n" + string(text)
	p.Raw = append(append(p.Raw, '\n'), text...)
	return true
}

func (r *reader) endPage() {
	if p := r.handset.pages; p != nil {
		if p.open = false; p.next > p.total {
			r.flushPages()
		}
	}
}

func (r *reader) flushPages() {
	if p := r.handset.pages; p != nil {
		if int(p.Warning.Pages) != p.total {
			p.Present |= wea.FieldPartial
		}
		r.ev.PWS, r.handset.pages = append(r.ev.PWS, p.PWS), nil
	}
}

func heard(key wea.Key, text string, language wea.Language) *wea.PDU {
	return &wea.PDU{
		Protocol: wea.ProtocolAir, Kind: wea.Heard, Key: key, Warning: &wea.Warning{Text: text, Language: language},
		Present:    wea.FieldMessageID | wea.FieldSerial | wea.FieldText,
		Unrecorded: wea.FieldDCS | wea.FieldArea | wea.FieldCoordinates | wea.FieldWarningType,
	}
}

var (
	logcatFields = regexp.MustCompile(`(?s)serialNumber ?= ?(\d+), location ?= ?\[([^,\]]*),? ?([^,\]]*),? ?([^,\]]*)\].*?` +
		`serviceCategory ?= ?(\d+), language ?= ?(\w*), body ?= ?(.*), priority ?= ?\d+(.*)`)
	logcatReceived = regexp.MustCompile(`received time ?= ?(\d{13})\b`)
)

// continuesLogcat takes the next line of a body, which Android does not escape.
func (r *reader) continuesLogcat(at time.Time, text []byte) bool {
	const maxBody = 16 << 10
	l := r.handset.logcat
	if l == nil {
		return false
	}
	if stamp.Apart(l.place.Time, at) > time.Second || len(l.text) > maxBody || bytes.Contains(text, []byte(logcatStart)) {
		r.endLogcat(true)
		return false
	}
	// Each line has the same process, level and tag, up to a colon.
	if tag, _, ok := bytes.Cut(l.prefix, []byte(": ")); ok && !at.IsZero() {
		if !bytes.HasPrefix(text, tag) {
			return false
		}
		text = bytes.TrimPrefix(bytes.TrimPrefix(text[len(tag):], []byte(":")), []byte(" "))
	}
	l.text = append(append(l.text, '\n'), text...)
	r.endLogcat(false)
	return true
}

// endLogcat reads the message if all of it has come.
func (r *reader) endLogcat(last bool) {
	h := &r.handset
	l := h.logcat
	var m [][]byte
	if bytes.Contains(l.text, []byte(", priority")) {
		m = logcatFields.FindSubmatch(l.text)
	}
	if m == nil && !last {
		return
	}
	h.logcat = nil
	if m == nil {
		r.lost(l.place.Line, l.place.Time, wea.ProtocolAir, 0, "a broadcast in logcat is cut short")
		return
	}
	serial, badSerial := strconv.ParseUint(string(m[1]), 10, 16)
	id, badID := strconv.ParseUint(string(m[5]), 10, 16)
	if badSerial != nil || badID != nil {
		r.lost(l.place.Line, l.place.Time, wea.ProtocolAir, 0, "a broadcast in logcat has an identifier or a serial number over 16 bits")
		return
	}
	pdu := heard(wea.Key{ID: wea.MessageID(id), Serial: wea.Serial(serial)}, string(m[7]), pwsrow.Language(string(m[6])))
	if cell, ok := pwsrow.HeardIn(m[2], m[3], m[4]); ok {
		pdu.Cells, pdu.Present, pdu.Unrecorded = []wea.Cell{cell}, pdu.Present|wea.FieldArea, pdu.Unrecorded&^wea.FieldArea
	}
	pdu.Raw = l.text
	r.addLogcat(l.place, pdu, logcatReceived.FindSubmatch(m[8]))
}

func (r *reader) addLogcat(place wea.Record, m *wea.PDU, received [][]byte) {
	h, key := &r.handset, printing{Key: m.Key}
	if received != nil {
		key.received, _ = strconv.ParseInt(string(received[1]), 10, 64)
	}
	if last, ok := h.printed[key]; ok && (received != nil || stamp.Apart(last, place.Time) <= time.Second) {
		return
	}
	if h.printed == nil || len(h.printed) >= maxNoted {
		h.printed = map[printing]time.Time{}
	}
	if h.printed[key] = place.Time; received != nil {
		// The phone's own time has the year and the zone that the line's lacks.
		own := time.UnixMilli(key.received).UTC()
		r.exact = append(r.exact, stamp.Witness{Draft: place.Time, Own: own})
		r.clock.Include(own)
		place.Time = own
	}
	r.addPWS(place, peers{}, m)
}

func (r *reader) flushHandset() {
	r.dropReport()
	r.flushPages()
	if r.handset.logcat != nil {
		r.endLogcat(true)
	}
	r.handset.assembler.Flush()
}
