package http2

import (
	"bytes"
	"encoding/binary"
)

const (
	preface     = "PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n"
	frameHeader = 9
)

// The frame types (RFC 9113 section 6).
const (
	typeData = iota
	typeHeaders
	typePriority
	typeReset
	typeSettings
	typePushPromise
	typePing
	typeGoAway
	typeWindowUpdate
	typeContinuation
)

const (
	flagEndStream  = 0x01
	flagAck        = 0x01
	flagEndHeaders = 0x04
	flagPadded     = 0x08
	flagPriority   = 0x20
)

type frame struct {
	length      int
	kind, flags byte
	stream      uint32
}

func readFrame(b []byte) frame {
	return frame{int(binary.BigEndian.Uint32(b) >> 8), b[3], b[4], binary.BigEndian.Uint32(b[5:])}
}

// sound reports whether the header is one that a sender may write.
func (f frame) sound() bool {
	only := func(flags byte) bool { return f.flags&^flags == 0 }
	switch onStream := f.stream != 0; {
	case f.stream>>31 != 0:
		return false
	case f.kind == typeData:
		return onStream && only(flagEndStream|flagPadded)
	case f.kind == typeHeaders:
		return onStream && only(flagEndStream|flagEndHeaders|flagPadded|flagPriority)
	case f.kind == typePushPromise, f.kind == typeContinuation:
		return onStream && only(flagEndHeaders|flagPadded)
	case f.kind == typePriority:
		return onStream && only(0) && f.length == 5
	case f.kind == typeReset:
		return onStream && only(0) && f.length == 4
	case f.kind == typeSettings:
		return !onStream && only(flagAck) && f.length%6 == 0
	case f.kind == typePing:
		return !onStream && only(flagAck) && f.length == 8
	case f.kind == typeGoAway:
		return !onStream && only(0) && f.length >= 8
	}
	return f.kind == typeWindowUpdate && only(0) && f.length == 4
}

// content is the payload without its padding, priority or promised stream.
func (f frame) content(payload []byte) []byte {
	if f.flags&flagPadded != 0 && f.kind != typeContinuation && len(payload) > 0 {
		payload = payload[1:max(len(payload)-int(payload[0]), 1)]
	}
	switch {
	case f.kind == typeHeaders && f.flags&flagPriority != 0:
		return payload[min(5, len(payload)):]
	case f.kind == typePushPromise:
		return payload[min(4, len(payload)):]
	}
	return payload
}

// Opens reports whether b, which is a whole TCP segment or the end of one, starts HTTP/2 or a frame of it.
// It errs towards false: frames must fill b exactly, or lead to what is plainly the start of a body.
func Opens(b []byte) bool {
	if len(b) < frameHeader || b[0] != 0 {
		return bytes.HasPrefix(b, []byte(preface[:14]))
	}
	for range 64 {
		f := readFrame(b)
		switch payload := b[frameHeader:]; {
		case !f.sound(), f.kind <= typeHeaders && f.stream%2 == 0:
			return false
		case f.kind == typeData && opensBody(payload[min(int(f.flags&flagPadded>>3), len(payload)):]):
			return true
		case len(payload) == f.length:
			return true
		case len(payload) < f.length+frameHeader:
			return false
		default:
			b = payload[f.length:]
		}
	}
	return true
}

// Unfinished is the frame that b ends inside, if b starts with a frame or the preface.
func Unfinished(b []byte) []byte {
	b = bytes.TrimPrefix(b, []byte(preface))
	for len(b) >= frameHeader && len(b) >= frameHeader+readFrame(b).length {
		b = b[frameHeader+readFrame(b).length:]
	}
	return b
}

func opensBody(b []byte) bool {
	b = bytes.TrimLeft(b[:min(len(b), 16)], "\r\n")
	return bytes.HasPrefix(b, []byte("--")) || bytes.HasPrefix(b, []byte(`{"`)) || bytes.HasPrefix(b, []byte("<?xml"))
}
