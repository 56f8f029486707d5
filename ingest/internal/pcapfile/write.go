package pcapfile

import (
	"encoding/binary"
	"fmt"
	"math"
)

var order = binary.LittleEndian

type option struct {
	code  uint16
	value []byte
}

// Write makes a pcapng file of some packets of one link type, with times to the nanosecond.
func Write(application, comment string, linkType uint16, packets []Packet) ([]byte, error) {
	const version, unknownLength, nanoseconds = 1, math.MaxUint64, 9
	file := appendBlock(nil, blockSection, order.AppendUint64(words(byteOrderMark, version), unknownLength),
		option{optionApplication, []byte(application)}, option{optionComment, []byte(comment)})
	file = appendBlock(file, blockInterface, words(uint32(linkType), 0), option{optionResolution, []byte{nanoseconds}})
	for i, p := range packets {
		if len(p.Comment) > math.MaxUint16 {
			return nil, fmt.Errorf("frame %d: its comment is too long for pcapng", i+1)
		}
		header := words(0, uint32(p.Time>>32), uint32(p.Time), uint32(len(p.Data)), uint32(len(p.Data)))
		file = appendBlock(file, blockPacket, append(header, p.Data...), option{optionComment, p.Comment})
	}
	return file, nil
}

func words(values ...uint32) (b []byte) {
	for _, v := range values {
		b = order.AppendUint32(b, v)
	}
	return b
}

func appendBlock(file []byte, kind uint32, body []byte, options ...option) []byte {
	for _, o := range append(options, option{code: optionEnd}) {
		body = append(body, make([]byte, -len(body)&3)...)
		body = append(order.AppendUint16(order.AppendUint16(body, o.code), uint16(len(o.value))), o.value...)
	}
	size := uint32(len(body) + blockFrame)
	return order.AppendUint32(append(append(file, words(kind, size)...), body...), size)
}
