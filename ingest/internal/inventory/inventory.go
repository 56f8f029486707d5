// Package inventory reads the carrier's list of cells.
package inventory

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"

	"auditor/ingest/internal/charset"
	"auditor/ingest/internal/table"
	"auditor/internal/say"
	"auditor/model/wea"
)

// maxProblems is how many bad rows are listed.
const maxProblems = 100

type column uint8

const (
	colRadio column = iota + 1
	colMCC
	colMNC
	colPLMN
	colArea
	colCell
	colLon
	colLat
	colRange
	colCounty
	columns
)

var (
	usualNames = [columns]string{"", "radio", "mcc", "net", "plmn", "area", "cell", "lon", "lat", "range", "county"}
	// spellings are in order of preference, for a table that has more than one.
	spellings = [columns]string{
		colRadio:  "radio rat radiotype technology tech act networktype accesstechnology type",
		colMCC:    "mcc mobilecountrycode",
		colMNC:    "net mnc mobilenetworkcode network",
		colPLMN:   "plmn plmnid mccmnc",
		colArea:   "area tac lac lactac taclac areacode trackingarea trackingareacode locationarea locationareacode",
		colCell:   "cell eci nci cellidentity cellid cid ci eutrancellid longcellid sac",
		colLon:    "lon longitude lng long londeg longitudedeg x",
		colLat:    "lat latitude latdeg latitudedeg y",
		colRange:  "range radius rangem radiusm rangemeters rangemetres radiusmeters rangekm radiuskm cellrange cellradius coverageradius",
		colCounty: "countyfips fips fipscode countycode county same samecode geoid",
	}
)

// layout says where each column is, counted from 1.
type layout struct {
	at    [columns]int
	names []string
	// metres is the length of the range's unit.
	metres float64
}

func layoutOf(names []string) (l layout, found int) {
	l.names = names
	keys := make([]string, len(names))
	for i, name := range names {
		keys[i], _ = table.Key(name)
	}
	for c := colRadio; c < columns; c++ {
		for spelling := range strings.FieldsSeq(spellings[c]) {
			for i, key := range keys {
				if key == spelling && l.at[c] == 0 {
					l.at[c] = i + 1
					found++
				}
			}
		}
	}
	if l.metres = 1; l.at[colRange] > 0 {
		key, unit := table.Key(names[l.at[colRange]-1])
		l.setUnit(unit)
		l.setUnit(key[max(0, len(key)-2):])
	}
	return l, found
}

func (l *layout) setUnit(unit string) {
	switch strings.ToLower(strings.Trim(unit, "()[] ")) {
	case "km", "kilometers", "kilometres":
		l.metres = 1000
	case "mi", "mile", "miles":
		l.metres = 1609.344
	case "ft", "feet":
		l.metres = 0.3048
	}
}

func (l *layout) missing() (names []string) {
	for _, c := range []column{colRadio, colMCC, colMNC, colCell, colLon, colLat} {
		if l.at[c] == 0 && (l.at[colPLMN] == 0 || c != colMCC && c != colMNC) {
			names = append(names, usualNames[c])
		}
	}
	return names
}

// findLayout finds the header. OpenCelliD's files for one country have none, but keep its order of columns.
func findLayout(head []byte) (table.Header, layout, error) {
	header, ok := table.FindHeader(head, func(names, _ []string) int {
		_, found := layoutOf(names)
		return max(found-1, 0)
	})
	if ok {
		l, _ := layoutOf(header.Names)
		if missing := l.missing(); len(missing) > 0 {
			return header, l, fmt.Errorf("%d: the header has no column for %s", header.Line, strings.Join(missing, ", "))
		}
		return header, l, nil
	}
	const openCelliD = "radio,mcc,net,area,cell,unit,lon,lat,range,samples,changeable,created,updated,averageSignal"
	first, _, _ := bytes.Cut(head, []byte("\n"))
	if bytes.Count(first, []byte(",")) == strings.Count(openCelliD, ",") {
		l, _ := layoutOf(strings.Split(openCelliD, ","))
		return table.Header{Separator: ','}, l, nil
	}
	return header, layout{}, errors.New("1: no row names the columns radio, mcc, net, area, cell, lon and lat")
}

// Is reports whether a text starts as an inventory does.
func Is(head []byte) bool {
	header, _, err := findLayout(head[:min(len(head), 4096)])
	return err == nil && header.Line > 0
}

// Read reads a table of cells. Bad rows are problems of src; the error says that nothing could be read.
func Read(text io.Reader, src *wea.Source) ([]wea.Site, []wea.Problem, error) {
	lines := charset.NewLines(text)
	if lines.Binary() {
		return nil, nil, fmt.Errorf("%s: an inventory is a table in text, such as CSV, and this is not text", src.Path)
	}
	head := lines.Head()
	header, l, err := findLayout(head[:min(len(head), 64<<10)])
	if err != nil {
		return nil, nil, fmt.Errorf("%s:%w", src.Path, err)
	}
	for ok := true; ok && lines.Number < header.Line; {
		_, ok = lines.Next()
	}
	r := reader{layout: l, src: src, networks: map[[2]string]wea.PLMN{}, counties: map[string]string{}}
	rows := table.Reader{Lines: lines, Separator: header.Separator}
	rows.Begins = func(line []byte) bool { return bytes.Count(line, []byte{header.Separator}) >= len(l.names)-1 }
	for rows.Next() {
		if !rows.Blank() {
			r.row(lines.Number-rows.Ahead-rows.Height+1, rows.Cells)
		}
	}
	return r.finish(lines)
}

func (r *reader) finish(lines *charset.Lines) ([]wea.Site, []wea.Problem, error) {
	if r.unlisted > 0 {
		r.problems = append(r.problems, wea.Problem{Ref: wea.Ref{Source: r.src}, Cause: say.Count(r.unlisted, "more row") + " could not be read"})
	}
	switch {
	case lines.Err() != nil:
		return nil, nil, fmt.Errorf("%s:%d: %w", r.src.Path, lines.Number, lines.Err())
	case len(r.sites) > 0:
		return r.sites, r.problems, nil
	case len(r.problems) > 0:
		return nil, nil, fmt.Errorf("no row of the inventory can be read: %w", r.problems[0])
	}
	return nil, nil, fmt.Errorf("%s: the inventory lists no GSM, UMTS, LTE or NR cell", r.src.Path)
}
