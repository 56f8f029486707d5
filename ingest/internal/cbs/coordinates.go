package cbs

import (
	"encoding/binary"
	"fmt"

	"auditor/ingest/internal/per"
	"auditor/model/wea"
)

const (
	tagMaximumWait = 1
	tagPolygon     = 2
	tagCircle      = 3

	coordinateBits = 22
	radiusBits     = 20
	metresPerUnit  = 1000.0 / 64
)

// Coordinates reads warning area coordinates (ATIS-0700041 5.2.3). With an error it returns the shapes before it.
func Coordinates(b []byte) ([]wea.Shape, error) {
	const header = 2
	var shapes []wea.Shape
	for at := 0; at < len(b); {
		if len(b)-at < header {
			return shapes, fmt.Errorf("the coordinates end inside a header at octet %d", at)
		}
		head := binary.BigEndian.Uint16(b[at:])
		tag, length := head>>12, int(head>>2&0x3ff)
		if length < header || at+length > len(b) {
			return shapes, fmt.Errorf("the coordinates declare a length of %d at octet %d of %d", length, at, len(b))
		}
		value := per.Unaligned(b[at+header : at+length])
		points := value.Left() * 8 / (2 * coordinateBits)
		switch {
		case tag == tagMaximumWait:
		case tag == tagPolygon && points >= 3:
			shapes = append(shapes, wea.Shape{Points: readPoints(&value, points)})
		case tag == tagCircle && value.Left()*8 == 2*coordinateBits+radiusBits:
			centre := readPoints(&value, 1)
			shapes = append(shapes, wea.Shape{Points: centre, Radius: float64(value.Bits(radiusBits)) * metresPerUnit})
		default:
			return shapes, fmt.Errorf("the coordinates have no shape of tag %d and length %d at octet %d", tag, length, at)
		}
		at += length
	}
	return shapes, nil
}

func readPoints(r *per.Reader, n int) []wea.Point {
	const steps = 1 << coordinateBits
	points := make([]wea.Point, n)
	for i := range points {
		points[i].Lat = float64(r.Bits(coordinateBits)*180)/steps - 90
		points[i].Lon = float64(r.Bits(coordinateBits)*360)/steps - 180
	}
	return points
}
