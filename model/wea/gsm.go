package wea

import (
	"strings"
	"unicode/utf16"
)

// DCS is a cell broadcast data coding scheme (TS 23.038 5).
type DCS uint8

// DCS is the coding scheme of the language in the GSM 7-bit alphabet (ATIS-0700014 6.1).
func (l Language) DCS() DCS {
	for code := range DCS(0x30) {
		if l != "" && code.Language() == l {
			return code
		}
	}
	return 0x0f
}

var (
	groupZero = [16]Language{"de", "en", "it", "fr", "es", "nl", "sv", "da", "pt", "fi", "no", "el", "tr", "hu", "pl"}
	groupTwo  = [16]Language{"cs", "he", "ar", "ru", "is"}
)

// Language is the language that the scheme itself names, or empty.
func (d DCS) Language() Language {
	switch d >> 4 {
	case 0:
		return groupZero[d&15]
	case 2:
		return groupTwo[d&15]
	}
	return ""
}

const (
	dcsPrefixedGSM7 DCS = 0x10
	dcsPrefixedUCS2 DCS = 0x11
)

// DecodePage reads the used octets of one page as a handset does: on its own, less its padding and language prefix.
func (d DCS) DecodePage(octets []byte) (text string, language Language) {
	general := d>>6 == 1 || d>>4 == 9
	header := 0
	if d>>4 == 9 && len(octets) > 0 {
		header = min(int(octets[0])+1, len(octets))
	}
	language = d.Language()
	switch {
	case d == dcsPrefixedGSM7:
		letters := []rune(decodeGSM7(octets, 0))
		if len(letters) >= 3 {
			text, language = string(letters[3:]), languageCode(string(letters[:2]))
		}
	case d == dcsPrefixedUCS2:
		if len(octets) >= 2 {
			text, language = decodeUCS2(octets[2:]), languageCode(decodeGSM7(octets[:2], 0))
		}
	case general && d>>2&3 == 2, d >= 0x21 && d <= 0x23:
		// Android reads Hebrew, Arabic and Russian as UCS-2, since the 7-bit alphabet lacks their letters.
		text = decodeUCS2(octets[header:])
	case general && d>>2&3 == 1, d>>4 == 15 && d&4 != 0:
		text = decodeSeptets(octets[header:])
	default:
		text = decodeGSM7(octets, (header*8+6)/7)
	}
	return strings.TrimRight(text, "\r"), language
}

// languageCode reads the ISO 639 code in front of a text. Some senders name a scheme with a prefix and put none.
func languageCode(prefix string) Language {
	code := strings.ToLower(prefix)
	if strings.Trim(code, "abcdefghijklmnopqrstuvwxyz") != "" {
		return ""
	}
	return Language(code)
}

const escape = 0x1b

var (
	gsmBasic = []rune("@£$¥èéùìòÇ\nØø\rÅåΔ_ΦΓΛΩΠΨΣΘΞ\x1bÆæßÉ !\"#¤%&'()*+,-./0123456789:;<=>?" +
		"¡ABCDEFGHIJKLMNOPQRSTUVWXYZÄÖÑÜ§¿abcdefghijklmnopqrstuvwxyzäöñüà")
	gsmExtension = map[byte]rune{
		0x0a: '\f', 0x14: '^', 0x28: '{', 0x29: '}', 0x2f: '\\', 0x3c: '[', 0x3d: '~', 0x3e: ']', 0x40: '|', 0x65: '€',
		escape: ' ',
	}
	inBasic = func() (set [0x400]bool) {
		for _, r := range gsmBasic {
			set[r] = r != escape
		}
		return set
	}()
)

// InGSMAlphabet reports whether the basic GSM 7-bit alphabet has the character.
func InGSMAlphabet(r rune) bool { return r >= 0 && int(r) < len(inBasic) && inBasic[r] }

func decodeGSM7(octets []byte, skip int) string {
	septets := make([]byte, 0, len(octets)*8/7)
	for i := skip; i < cap(septets); i++ {
		at, shift := i*7/8, i*7%8
		v := uint(octets[at]) >> shift
		if shift > 1 {
			v |= uint(octets[at+1]) << (8 - shift)
		}
		septets = append(septets, byte(v&0x7f))
	}
	return decodeSeptets(septets)
}

// decodeSeptets shows the base character for an escape that it does not know, as TS 23.038 6.2.1.1 asks.
func decodeSeptets(septets []byte) string {
	var text strings.Builder
	text.Grow(len(septets))
	escaped := false
	for _, s := range septets {
		s &= 0x7f
		if s == escape && !escaped {
			escaped = true
			continue
		}
		r := gsmBasic[s]
		if escaped && gsmExtension[s] != 0 {
			r = gsmExtension[s]
		}
		text.WriteRune(r)
		escaped = false
	}
	return text.String()
}

func decodeUCS2(octets []byte) string {
	units := make([]uint16, len(octets)/2)
	for i := range units {
		units[i] = uint16(octets[2*i])<<8 | uint16(octets[2*i+1])
	}
	return strings.TrimRight(string(utf16.Decode(units)), "\x00")
}
