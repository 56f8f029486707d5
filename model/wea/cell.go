package wea

import (
	"fmt"
	"strings"
)

// PLMN is a network's identity, with its digits in the plain order of TS 36.413 9.2.3.8, low nibble first.
// The zero value is an unknown network.
type PLMN [3]byte

const filler = 0xf

// PLMNFrom24008 reads the other order in use, where a third MNC digit comes first (TS 24.008 10.5.1.3).
func PLMNFrom24008(octets [3]byte) PLMN { return PLMN(octets).rotated() }

// ParsePLMN reads "311-435", "311435" or "26203".
func ParsePLMN(s string) (PLMN, bool) {
	digits := []byte(strings.Replace(s, "-", "", 1))
	if len(digits) < 5 || len(digits) > 6 || strings.Trim(string(digits), "0123456789") != "" {
		return PLMN{}, false
	}
	var d [6]byte
	for i, c := range digits {
		d[i] = c - '0'
	}
	if len(digits) == 5 {
		d[3], d[4], d[5] = filler, d[3], d[4]
	}
	return PLMN{d[1]<<4 | d[0], d[3]<<4 | d[2], d[5]<<4 | d[4]}, true
}

// String is "MCC-MNC", or empty for an unknown network.
func (p PLMN) String() string {
	const hex = "0123456789abcdef"
	if p == (PLMN{}) {
		return ""
	}
	s := []byte{hex[p[0]&15], hex[p[0]>>4], hex[p[1]&15], '-', hex[p[1]>>4], hex[p[2]&15], hex[p[2]>>4]}
	if p[1]>>4 == filler {
		s = append(s[:4], s[5:]...)
	}
	return string(s)
}

// Same reports whether two identities can be one network, written in either digit order.
func (p PLMN) Same(q PLMN) bool { return p == q || p.rotated() == q || p == q.rotated() }

func (p PLMN) rotated() PLMN {
	if p[1]>>4 == filler {
		return p
	}
	return PLMN{p[0], p[2]<<4 | p[1]&15, p[1]&0xf0 | p[2]>>4}
}

// Cell names a cell, or in UMTS a service area.
type Cell struct {
	PLMN  PLMN
	Radio Radio
	LAC   uint16 // GSM and UMTS only, where the identity is unique within a location area
	ID    uint64
}

// String names the cell in prose.
func (c Cell) String() string {
	name := strings.TrimSpace(c.Radio.String() + " " + c.PLMN.String())
	if c.LAC != 0 {
		return fmt.Sprintf("%s %d/%d", name, c.LAC, c.ID)
	}
	return fmt.Sprintf("%s %d", name, c.ID)
}

// TrackingArea names a tracking area, or in GSM a location area.
type TrackingArea struct {
	PLMN  PLMN
	Radio Radio
	Code  uint32
}

// Site is one row of the cell inventory.
type Site struct {
	Cell   Cell
	Area   uint32 // tracking or location area code
	At     Point
	Range  float64 // metres; zero when unknown
	County string  // five FIPS digits, or empty
	// NearCounties are others that it may lie in, with spaces between. It has some only if County comes from its position.
	NearCounties string
}

// Inventory is the carrier's list of cells.
type Inventory struct {
	File   string
	SHA256 string
	Sites  []Site
}
