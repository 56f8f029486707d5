package inventory

import (
	"bytes"
	"fmt"
	"math"
	"slices"
	"strings"

	"auditor/ingest/internal/pwsrow"
	"auditor/ingest/internal/table"
	"auditor/internal/say"
	"auditor/model/wea"
)

type reader struct {
	layout
	src      *wea.Source
	sites    []wea.Site
	problems []wea.Problem
	unlisted int
	networks map[[2]string]wea.PLMN
	counties map[string]string

	cells   [][]byte
	decimal byte
	err     error
}

func (r *reader) cell(c column) []byte {
	if i := r.at[c]; i > 0 && i <= len(r.cells) {
		return r.cells[i-1]
	}
	return nil
}

func (r *reader) fail(c column, want string) {
	if r.err == nil {
		r.err = fmt.Errorf("column %d (%s) is %.40q, which is not %s", r.at[c], r.names[r.at[c]-1], r.cell(c), want)
	}
}

func (r *reader) row(line uint32, cells [][]byte) {
	r.cells, r.err = cells, nil
	// The coordinates show which mark is the decimal one, and so what 7.000 means.
	for _, c := range []column{colLon, colLat} {
		if i := bytes.LastIndexAny(r.cell(c), ".,"); i >= 0 {
			r.decimal = r.cell(c)[i]
		}
	}
	site := r.site()
	if len(cells) > len(r.names) && len(bytes.Join(cells[len(r.names):], nil)) > 0 {
		r.err = fmt.Errorf("the row has %d cells for %s: a value with a separator in it needs quotes", len(cells), say.Count(len(r.names), "column"))
	}
	switch {
	case r.err == nil:
		if len(r.sites) == cap(r.sites) {
			r.sites = slices.Grow(r.sites, len(r.sites)) // append would copy a nation's many times
		}
		r.sites = append(r.sites, site)
	case r.isRemark():
		if len(r.sites) == 0 {
			r.setUnit(string(r.cell(colRange)))
		}
	case len(r.problems) == maxProblems:
		r.unlisted++
	default:
		r.problems = append(r.problems, wea.Problem{Ref: wea.Ref{Source: r.src, Line: line}, Cause: r.err.Error()})
	}
}

// isRemark knows a row of units or totals, a repeated header, a comment, and the cells of radios that have no part here.
func (r *reader) isRemark() bool {
	first, _ := table.Key(string(bytes.Join(r.cells[:min(2, len(r.cells))], nil)))
	radio, _ := table.Key(string(r.cell(colRadio)))
	if strings.HasPrefix(first, "total") || strings.HasPrefix(first, "sum") || radio == "cdma" || radio == "nbiot" {
		return true
	}
	return pwsrow.Radio(r.cell(colRadio)) == 0 && !bytes.ContainsAny(r.cell(colCell), "0123456789") && !bytes.ContainsAny(r.cell(colLat), "0123456789")
}

var idBits = [...]int{wea.GSM: 16, wea.UMTS: 28, wea.LTE: 28, wea.NR: 36}

func (r *reader) site() (s wea.Site) {
	if s.Cell.Radio = pwsrow.Radio(r.cell(colRadio)); s.Cell.Radio == 0 {
		r.fail(colRadio, "GSM, UMTS, LTE or NR")
		return s
	}
	s.Cell.PLMN = r.network()
	s.Cell.ID = r.whole(colCell, idBits[s.Cell.Radio])
	switch {
	case s.Cell.Radio <= wea.UMTS:
		if r.at[colArea] == 0 {
			r.fail(colRadio, "usable without a column for the area")
			return s
		}
		s.Area = uint32(r.whole(colArea, 16))
		// A long UMTS identity has its RNC's in front.
		s.Cell.LAC, s.Cell.ID = uint16(s.Area), s.Cell.ID&0xffff
	case len(r.cell(colArea)) > 0:
		s.Area = uint32(r.whole(colArea, 24))
	}
	s.At = wea.Point{Lat: r.degrees(colLat, 90, "NS"), Lon: r.degrees(colLon, 180, "EW")}
	if text := r.cell(colRange); len(text) > 0 {
		v, ok := table.Float(text, r.decimal)
		if s.Range = v * r.metres; !ok || v < 0 {
			r.fail(colRange, "a distance")
		}
	}
	s.County = r.county()
	return s
}

func (r *reader) whole(c column, bits int) uint64 {
	v, ok := table.Uint(r.cell(c), r.decimal)
	if !ok || v>>bits != 0 {
		r.fail(c, fmt.Sprintf("a whole number of at most %d bits, written in full", bits))
	}
	return v
}

func (r *reader) degrees(c column, limit float64, hemispheres string) float64 {
	text, sign := r.cell(c), 1.0
	if n := len(text); n > 1 && (text[n-1] == hemispheres[0] || text[n-1] == hemispheres[1]) && text[0] != '-' {
		if text[n-1] == hemispheres[1] {
			sign = -1
		}
		text = text[:n-1]
	}
	v, ok := table.Float(text, 0)
	if !ok || math.Abs(v) > limit {
		r.fail(c, fmt.Sprintf("decimal degrees from -%g to %g", limit, limit))
	}
	return sign * v
}

// network restores the zeros that a spreadsheet takes off an MNC. Those of the United States have three digits.
func (r *reader) network() wea.PLMN {
	if r.at[colMCC] == 0 || r.at[colMNC] == 0 {
		plmn, ok := wea.ParsePLMN(strings.NewReplacer(" ", "", "/", "", "_", "").Replace(string(r.cell(colPLMN))))
		if !ok {
			r.fail(colPLMN, "an MCC and an MNC, such as 311-435")
		}
		return plmn
	}
	if plmn, ok := r.networks[[2]string{string(r.cell(colMCC)), string(r.cell(colMNC))}]; ok {
		return plmn
	}
	mcc, okMCC := table.Uint(r.cell(colMCC), r.decimal)
	mnc, okMNC := table.Uint(r.cell(colMNC), r.decimal)
	digits := 2
	if mcc >= 310 && mcc <= 316 || len(r.cell(colMNC)) == 3 && r.cell(colMNC)[0] == '0' {
		digits = 3
	}
	switch {
	case !okMCC || mcc > 999:
		r.fail(colMCC, "a country code of three digits")
	case !okMNC || mnc > 999:
		r.fail(colMNC, "a network code of two or three digits")
	default:
		plmn, _ := wea.ParsePLMN(fmt.Sprintf("%03d%0*d", mcc, digits, mnc))
		r.networks[[2]string{string(r.cell(colMCC)), string(r.cell(colMNC))}] = plmn
		return plmn
	}
	return wea.PLMN{}
}

// county gives five FIPS digits for a FIPS or a SAME code, with any zeros that it has lost.
func (r *reader) county() string {
	text := r.cell(colCounty)
	if county, ok := r.counties[string(text)]; ok || len(text) == 0 {
		return county
	}
	code, ok := table.Uint(text, r.decimal)
	if !ok || code < 1000 || code > 999_999 {
		r.fail(colCounty, "a county's five FIPS digits")
		return ""
	}
	county := fmt.Sprintf("%05d", code%100_000)
	r.counties[string(text)] = county
	return county
}
