package http2

import (
	"bytes"
	"strconv"

	"golang.org/x/net/http2/hpack"
)

const (
	maxTable = 1 << 16
	// unknownEntries is the most that a table of the usual size can hold.
	unknownEntries = 4096 / 32
)

// fields decodes one direction's header blocks.
type fields struct {
	decoder *hpack.Decoder
	into    *Message
}

// forget says that blocks were missed, and with them entries of the dynamic table.
func (f *fields) forget() { f.decoder = nil }

// decode reads a block into m. An index counts back from the newest entry, so with empty entries standing for those
// that were missed, all that was added since is still found, and nothing is taken for something else.
func (f *fields) decode(block []byte, m *Message) {
	if f.decoder == nil {
		f.into = &Message{}
		f.decoder = hpack.NewDecoder(maxTable, f.field)
		f.decoder.SetMaxStringLength(maxBlock)
		_, _ = f.decoder.Write(bytes.Repeat([]byte{0x40, 0, 0}, unknownEntries))
		_ = f.decoder.Close()
	}
	f.into = m
	if _, err := f.decoder.Write(block); err != nil || f.decoder.Close() != nil {
		f.forget()
	}
}

func (f *fields) field(h hpack.HeaderField) {
	switch m := f.into; h.Name {
	case ":status":
		m.Status, _ = strconv.Atoi(h.Value)
	case ":method":
		m.Method = h.Value
	case ":path":
		m.Path = h.Value
	case ":authority":
		m.Authority = h.Value
	case "location":
		m.Location = h.Value
	}
}
