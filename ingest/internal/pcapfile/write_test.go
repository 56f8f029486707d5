package pcapfile

import (
	"bytes"
	"errors"
	"io"
	"reflect"
	"testing"
	"time"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/pcapgo"
)

func TestWriteAgreesWithGopacketAndReadsBack(t *testing.T) {
	var packets []Packet
	var want bytes.Buffer
	w, err := pcapgo.NewNgWriterInterface(&want, pcapgo.NgInterface{LinkType: 252, TimestampResolution: 9},
		pcapgo.NgWriterOptions{SectionInfo: pcapgo.NgSectionInfo{Application: "maker", Comment: "A test."}})
	// Every length of padding, after the data and after the comment.
	for n := range 16 {
		at := time.Date(2026, 5, 19, 22, 4, n, 123456789, time.UTC)
		p := Packet{uint32(n + 1), at.UnixNano(), 252, []byte("data")[:1+n%4], []byte("note")[:1+n/4]}
		packets = append(packets, p)
		err = errors.Join(err, w.WritePacketWithOptions(gopacket.CaptureInfo{Timestamp: at, CaptureLength: len(p.Data), Length: len(p.Data)},
			p.Data, pcapgo.NgPacketOptions{Comments: []string{string(p.Comment)}}))
	}
	if err = errors.Join(err, w.Flush()); err != nil {
		t.Fatal(err)
	}
	got, err := Write("maker", "A test.", 252, packets)
	if err != nil || !bytes.Equal(got, want.Bytes()) {
		t.Fatalf("wrote\n%x, %v; want\n%x", got, err, want.Bytes())
	}
	r, _ := NewReader(bytes.NewReader(got))
	var p Packet
	for _, written := range packets {
		if err := r.Next(&p); err != nil || !reflect.DeepEqual(p, written) {
			t.Fatalf("read %v, %v; want %v", p, err, written)
		}
	}
	if err := r.Next(&p); !errors.Is(err, io.EOF) {
		t.Errorf("at the end: %v", err)
	}
	if _, err := Write("", "", 252, []Packet{{Comment: make([]byte, 1<<16)}}); err == nil {
		t.Error("a comment whose length does not fit was written")
	}
}
