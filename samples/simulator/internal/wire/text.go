package wire

import (
	"math"
	"slices"
	"strings"

	"auditor/model/wea"
)

// Page is the content of one cell broadcast page (TS 23.041 9.4.1.2).
type Page struct {
	Octets [82]byte
	Used   byte
}

const (
	pageSeptets    = 93
	carriageReturn = 0x0d
)

// alphabet is the default alphabet of TS 23.038, sixteen characters to a row.
var alphabet = []rune("" +
	"@£$¥èéùìòÇ\nØø\rÅå" +
	"Δ_ΦΓΛΩΠΨΣΘΞ\x1bÆæßÉ" +
	" !\"#¤%&'()*+,-./" +
	"0123456789:;<=>?" +
	"¡ABCDEFGHIJKLMNO" +
	"PQRSTUVWXYZÄÖÑÜ§" +
	"¿abcdefghijklmno" +
	"pqrstuvwxyzäöñüà")

// nearest stands in for the Spanish letters that the alphabet lacks (ATIS-0700010 5.3.1).
var nearest = strings.NewReplacer("á", "a", "í", "i", "ó", "o", "ú", "u", "Á", "A", "Í", "I", "Ó", "O", "Ú", "U")

// Paginate packs text in GSM 7-bit coding, each page on its own. It drops characters that have no stand-in.
func Paginate(text string) []Page {
	var septets []byte
	for _, r := range nearest.Replace(text) {
		if i := slices.Index(alphabet, r); i >= 0 {
			septets = append(septets, byte(i))
		}
	}
	var pages []Page
	for part := range slices.Chunk(septets, pageSeptets) {
		pages = append(pages, pack(part))
	}
	return pages
}

func pack(septets []byte) Page {
	page := Page{Used: byte((7*len(septets) + 7) / 8)}
	for i := range pageSeptets {
		septet := byte(carriageReturn)
		if i < len(septets) {
			septet = septets[i]
		}
		at, shift := 7*i/8, 7*i%8
		page.Octets[at] |= septet << shift
		if shift > 1 {
			page.Octets[at+1] |= septet >> (8 - shift)
		}
	}
	return page
}

// cbData is the form that pages take in UMTS, LTE and NR (TS 23.041 9.4.2.2.5).
func cbData(pages []Page) []byte {
	data := []byte{byte(len(pages))}
	for _, page := range pages {
		data = append(append(data, page.Octets[:]...), page.Used)
	}
	return data
}

// coordinates encodes the shapes that handsets filter by.
func coordinates(shapes []wea.Shape) []byte {
	const polygonTag, circleTag = 2, 3
	var all per
	for _, shape := range shapes {
		tag, body := uint64(polygonTag), new(per)
		for _, at := range shape.Points {
			body.bits(uint64((at.Lat+90)/180*(1<<22)), 22).bits(uint64((at.Lon+180)/360*(1<<22)), 22)
		}
		if len(shape.Points) == 1 {
			tag = circleTag
			body.bits(uint64(math.Ceil(shape.Radius/1000*64)), 20)
		}
		all.bits(tag, 4).bits(uint64(2+len(body.out)), 10).octets(body.out...)
	}
	return all.out
}
