package wea

import (
	"fmt"
	"strconv"
	"strings"
)

// StationKind is the kind of a base station, by the standards' name.
type StationKind string

// The kinds of base station.
const (
	ENB   StationKind = "eNB"
	NgENB StationKind = "ng-eNB" // LTE cells behind a 5G core
	GNB   StationKind = "gNB"
	N3IWF StationKind = "N3IWF" // has no cells
)

// Radio is that of the kind's cells.
func (k StationKind) Radio() Radio {
	switch k {
	case ENB, NgENB:
		return LTE
	case GNB:
		return NR
	}
	return 0
}

// usualBits is the size that a station's name leaves unsaid.
func (k StationKind) usualBits() int {
	switch k {
	case GNB:
		return 24
	case N3IWF:
		return 16
	}
	return 20
}

// BaseStation is a global identity of an eNB, ng-eNB or gNB.
type BaseStation struct {
	PLMN PLMN
	Kind StationKind
	ID   uint32
	// Bits is the size of ID, which is the start of each of its cells' identities: 18, 20, 21 or 28 of LTE's 28 bits,
	// and 22 to 32 of NR's 36.
	Bits int
}

// String is the name that AreaLists holds: "311-435 eNB 5000", or "311-435 gNB 7000/26" where the size is not the
// usual 20 bits of an eNB or 24 of a gNB.
func (s BaseStation) String() string {
	name := s.PLMN.String() + " " + string(s.Kind) + " " + strconv.FormatUint(uint64(s.ID), 10)
	if s.Bits != s.Kind.usualBits() {
		return fmt.Sprintf("%s/%d", name, s.Bits)
	}
	return name
}

// ParseBaseStation is the inverse of String.
func ParseBaseStation(name string) (s BaseStation, ok bool) {
	network, rest, _ := strings.Cut(name, " ")
	kind, rest, _ := strings.Cut(rest, " ")
	digits, size, sized := strings.Cut(rest, "/")
	s.PLMN, _ = ParsePLMN(network)
	s.Kind, s.Bits = StationKind(kind), StationKind(kind).usualBits()
	id, err := strconv.ParseUint(digits, 10, 32)
	if sized && err == nil {
		s.Bits, err = strconv.Atoi(size)
	}
	if err != nil || s.Kind.Radio() == 0 && s.Kind != N3IWF {
		return BaseStation{}, false
	}
	s.ID = uint32(id)
	return s, true
}

// Owns reports whether the cell is one of the station's. A network that is unknown matches any.
func (s BaseStation) Owns(c Cell) bool {
	shift := 28 - s.Bits
	if c.Radio == NR {
		shift = 36 - s.Bits
	}
	sameNetwork := s.PLMN == PLMN{} || c.PLMN == PLMN{} || s.PLMN.Same(c.PLMN)
	return c.Radio != 0 && c.Radio == s.Kind.Radio() && sameNetwork && shift >= 0 && c.ID>>shift == uint64(s.ID)
}

// Stations are those that the message is for or from: Node, or else Nodes.
func (a *AreaLists) Stations() []BaseStation {
	if a.Node != "" {
		return parseStations([]string{a.Node})
	}
	return parseStations(a.Nodes)
}

// EmptyStations are those of Empty.
func (a *AreaLists) EmptyStations() []BaseStation { return parseStations(a.Empty) }

func parseStations(names []string) (stations []BaseStation) {
	for _, name := range names {
		if s, ok := ParseBaseStation(name); ok {
			stations = append(stations, s)
		}
	}
	return stations
}
