// Package wsjson reads the packets of Wireshark's JSON with raw bytes: tshark's -T json -x and -T ek -x.
//
// Such an export is nearly always filtered, which leaves SCTP's numbering full of gaps and drops all but a message's
// last fragment. So a message on SCTP is taken as Wireshark reassembled it, and given as an exported PDU.
package wsjson

import (
	"bufio"
	"bytes"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/netip"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"auditor/ingest/internal/packet"
	"auditor/ingest/internal/pcapfile"
)

// Format is the name of the form.
const Format = "wireshark-json"

// MaxRecord bounds one packet's JSON, which is many times its size.
const MaxRecord = 64 << 20

// SniffSize is as much of a file as Is looks at.
const SniffSize = 512

var opening = regexp.MustCompile(`^\s*[\[{][^<]*"layers":\s*\{\s*"frame_raw"`)

// Is reports whether a file that starts with head is such an export.
func Is(head []byte) bool { return opening.Match(head[:min(len(head), SniffSize)]) }

// Reader streams the packets.
type Reader struct {
	limit   io.LimitedReader
	decoder *json.Decoder
	records uint32
	pending []pcapfile.Packet
}

// NewReader returns a reader of in.
func NewReader(in *bufio.Reader) *Reader {
	r := &Reader{limit: io.LimitedReader{R: in, N: MaxRecord}}
	head, _ := in.Peek(SniffSize)
	if r.decoder = json.NewDecoder(&r.limit); bytes.HasPrefix(bytes.TrimSpace(head), []byte("[")) {
		_, _ = r.decoder.Token()
	}
	return r
}

// Next reads a packet into p. At the end it returns io.EOF, or says why the rest cannot be read.
func (r *Reader) Next(p *pcapfile.Packet) error {
	for len(r.pending) == 0 {
		var record struct {
			Source struct {
				Layers object `json:"layers"`
			} `json:"_source"`
			Layers object `json:"layers"`
		}
		r.limit.N = MaxRecord
		if !r.decoder.More() {
			return io.EOF
		}
		err := r.decoder.Decode(&record)
		if layers := slices.Concat(record.Layers, record.Source.Layers); err == nil && len(layers) > 0 {
			if err = r.take(layers); err == nil {
				r.records++
			}
		}
		switch {
		case err != nil && r.limit.N == 0:
			return fmt.Errorf("packet %d of the JSON is over the limit of %d MiB; give the capture itself", r.records+1, MaxRecord>>20)
		case err != nil:
			return fmt.Errorf("packet %d of the JSON and those after it cannot be read: %w", r.records+1, err)
		}
	}
	*p, r.pending = r.pending[0], r.pending[1:]
	return nil
}

// linkTypes gives the link type of Wireshark's own numbers for an encapsulation.
var linkTypes = map[string]uint16{
	"1": 1, "7": 101, "15": 0, "25": 113, "28": 104, "129": 228, "130": 229, "141": 239, "149": 248, "155": 252, "174": 108, "210": 276,
}

func (r *Reader) take(layers object) error {
	frame, encapsulation := layers.object("frame"), layers.object("frame").field("frame", "encap_type")
	if encapsulation == "" {
		return errors.New("it has no times; export it with tshark -T json -x")
	}
	p := pcapfile.Packet{Frame: r.records + 1, Time: instant(frame.field("frame", "time_epoch"))}
	if n, err := strconv.ParseUint(frame.field("frame", "number"), 10, 32); err == nil {
		p.Frame = uint32(n)
	}
	if layers.last("sctp") != nil || layers.last("user_dlt") != nil {
		return r.takeMessages(layers, p)
	}
	data, err := raws(layers.last("frame_raw"))
	if err != nil || len(data) != 1 {
		return errors.New("its frame_raw is not hex")
	}
	var known bool
	if p.LinkType, known = linkTypes[encapsulation]; !known {
		return fmt.Errorf("its encapsulation, Wireshark's number %.8s, is not known; give the capture itself", encapsulation)
	}
	p.Data = data[0]
	r.pending = append(r.pending, p)
	return nil
}

func (r *Reader) takeMessages(layers object, p pcapfile.Packet) error {
	var e packet.Export
	for _, version := range []string{"ip", "ipv6"} {
		from, _ := netip.ParseAddr(layers.object(version).field(version, "src"))
		to, _ := netip.ParseAddr(layers.object(version).field(version, "dst"))
		if from.IsValid() && to.IsValid() {
			e.From, e.To = from, to
		}
	}
	for i, name := range []string{"srcport", "dstport"} {
		port, _ := strconv.ParseUint(layers.object("sctp").field("sctp", name), 10, 16)
		e.Ports[i] = uint16(port)
	}
	// What Wireshark could not dissect is "data", and so is a fragment, whose message comes later.
	isFragment := fragment.Match(layers.last("sctp"))
	for _, m := range layers {
		name, isRaw := strings.CutSuffix(m.name, "_raw")
		if !isRaw || packet.LinkNamed(name) == 0 && (name != "data" || isFragment) {
			continue
		}
		messages, err := raws(m.value)
		if err != nil {
			return fmt.Errorf("its %s is not hex", m.name)
		}
		for _, message := range messages {
			e.Name, p.LinkType = name, packet.LinkExported
			p.Data = e.Frame(message)
			r.pending = append(r.pending, p)
		}
	}
	if len(r.pending) == 0 {
		// It still shows when the capture was running.
		p.LinkType = 1
		r.pending = append(r.pending, p)
	}
	return nil
}

var fragment = regexp.MustCompile(`data_[be]_bit":\s*("0"|false)`)

// instant reads frame.time_epoch, which later releases write in ISO 8601. It is zero where that fails.
func instant(text string) int64 {
	if t, err := time.Parse(time.RFC3339Nano, text); err == nil {
		return max(t.UnixNano(), 0)
	}
	since, _ := time.ParseDuration(text + "s")
	return max(int64(since), 0)
}

// raws reads a layer's bytes: hex, or a list that starts with it, or a list of either where a packet has several.
func raws(value json.RawMessage) (all [][]byte, err error) {
	var text string
	if json.Unmarshal(value, &text) == nil {
		b, err := hex.DecodeString(text)
		return [][]byte{b}, err
	}
	var list []json.RawMessage
	if err := json.Unmarshal(value, &list); err != nil {
		return nil, err
	}
	for _, item := range list {
		if item[0] != '"' && !bytes.HasPrefix(bytes.TrimLeft(item, "[ \t\r\n"), []byte(`"`)) || bytes.Count(item, []byte("[")) > 1 {
			break // a position, a length, a mask and a type follow
		}
		more, err := raws(item)
		if err != nil {
			return nil, err
		}
		all = append(all, more...)
	}
	return all, nil
}
