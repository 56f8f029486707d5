// Command generate writes the names and outlines that package county embeds, from the Census Bureau's boundaries as
// two npm packages publish them. ../README.md gives the commands.
package main

import (
	"bytes"
	"compress/gzip"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"log"
	"maps"
	"math"
	"os"
	"path/filepath"
	"slices"
)

// The grid of the outlines, in degrees. It is finer than that of the boundaries.
const step = 0.0005

type topology struct {
	Transform struct{ Scale, Translate [2]float64 }
	Arcs      [][][2]int
	Objects   map[string]struct{ Geometries []geometry }
}

type geometry struct {
	ID, Type   string
	Arcs       json.RawMessage
	Properties struct{ Name string }
}

type place struct {
	name     string
	polygons [][][][2]int // of rings, of points on the grid
}

func main() {
	log.SetFlags(0)
	if len(os.Args) != 4 {
		log.Fatal("usage: generate COUNTIES-2017.json COUNTIES-2023.json FOLDER")
	}
	places := map[string]place{}
	// The later file adds only the codes that the earlier lacks, since alerts still use Connecticut's old counties.
	for _, file := range os.Args[1:3] {
		if err := read(file, places); err != nil {
			log.Fatalf("%s: %v", file, err)
		}
	}
	if err := write(os.Args[3], places); err != nil {
		log.Fatal(err)
	}
}

func read(file string, places map[string]place) error {
	text, err := os.ReadFile(file)
	if err != nil {
		return err
	}
	var t topology
	if err := json.Unmarshal(text, &t); err != nil {
		return err
	}
	for object, ending := range map[string]string{"counties": "", "states": "000"} {
		for _, g := range t.Objects[object].Geometries {
			if _, known := places[g.ID+ending]; known {
				continue
			}
			polygons, err := t.polygons(g)
			if err != nil {
				return fmt.Errorf("%s: %w", g.ID, err)
			}
			places[g.ID+ending] = place{g.Properties.Name, polygons}
		}
	}
	return nil
}

func (t *topology) polygons(g geometry) (polygons [][][][2]int, err error) {
	if g.Type == "Polygon" {
		g.Arcs = slices.Concat([]byte("["), g.Arcs, []byte("]"))
	}
	var all [][][]int
	if err := json.Unmarshal(g.Arcs, &all); err != nil {
		return nil, err
	}
	for _, polygon := range all {
		var rings [][][2]int
		for _, arcs := range polygon {
			rings = append(rings, t.ring(arcs))
		}
		polygons = append(polygons, rings)
	}
	return polygons, nil
}

// ring joins arcs. A negative index is the complement of an arc that is to be taken backwards.
func (t *topology) ring(arcs []int) (ring [][2]int) {
	for _, index := range arcs {
		var points [][2]int
		var at [2]int
		for _, delta := range t.Arcs[max(index, ^index)] {
			var p [2]int
			for axis := range at {
				at[axis] += delta[axis]
				p[axis] = int(math.Round((float64(at[axis])*t.Transform.Scale[axis] + t.Transform.Translate[axis]) / step))
			}
			points = append(points, p)
		}
		if index < 0 {
			slices.Reverse(points)
		}
		ring = append(ring, points...)
	}
	return slices.Compact(ring)
}

// write gives names.tsv a line for each place, and outlines.gz its polygons in the same order, as varints: each list
// is led by its length, and each point is its distance from the one before.
func write(folder string, places map[string]place) error {
	var names, numbers []byte
	var last [2]int
	put := func(n int) { numbers = binary.AppendVarint(numbers, int64(n)) }
	for _, code := range slices.Sorted(maps.Keys(places)) {
		names = fmt.Appendf(names, "%s\t%s\n", code, places[code].name)
		put(len(places[code].polygons))
		for _, polygon := range places[code].polygons {
			put(len(polygon))
			for _, ring := range polygon {
				put(len(ring))
				for _, p := range ring {
					put(p[0] - last[0])
					put(p[1] - last[1])
					last = p
				}
			}
		}
	}
	var packed bytes.Buffer
	w, _ := gzip.NewWriterLevel(&packed, gzip.BestCompression)
	_, _ = w.Write(numbers) // a Buffer takes every write
	_ = w.Close()
	if err := os.WriteFile(filepath.Join(folder, "names.tsv"), names, 0o644); err != nil {
		return err
	}
	return os.WriteFile(filepath.Join(folder, "outlines.gz"), packed.Bytes(), 0o644)
}
