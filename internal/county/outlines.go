package county

import (
	"bufio"
	"bytes"
	"compress/gzip"
	_ "embed"
	"encoding/binary"
	"iter"
	"slices"
	"sync"

	"github.com/paulmach/orb"
)

// outlinesFile is in the format that generate/main.go describes, on a grid of step degrees.
//
//go:embed outlines.gz
var outlinesFile []byte

const step = 0.0005

// Place is a county or a state. Its outline is shared, and must not be changed.
type Place struct {
	Code    string
	Outline orb.MultiPolygon
}

var places = sync.OnceValue(func() []Place {
	packed, err := gzip.NewReader(bytes.NewReader(outlinesFile))
	if err != nil {
		panic(err) // the file is part of the program
	}
	r := bufio.NewReader(packed)
	next := func() int64 {
		n, err := binary.ReadVarint(r)
		if err != nil {
			panic(err)
		}
		return n
	}
	all := make([]Place, len(listed().codes))
	var x, y int64
	for i, code := range listed().codes {
		all[i] = Place{code, make(orb.MultiPolygon, next())}
		for p := range all[i].Outline {
			polygon := make(orb.Polygon, next())
			for n := range polygon {
				polygon[n] = make(orb.Ring, next())
				for at := range polygon[n] {
					x += next()
					y += next()
					polygon[n][at] = orb.Point{float64(x) * step, float64(y) * step}
				}
			}
			all[i].Outline[p] = polygon
		}
	}
	return all
})

// Outline is that of a county or state, or nil. No polygon of it crosses the antimeridian.
func Outline(code string) orb.MultiPolygon {
	if i, ok := slices.BinarySearch(listed().codes, code); ok {
		return places()[i].Outline
	}
	return nil
}

// All gives the states, and counties that cover each of them once, in order of their codes.
func All() iter.Seq[Place] {
	return func(yield func(Place) bool) {
		for _, p := range places() {
			if !isLater(p.Code) && !yield(p) {
				return
			}
		}
	}
}
