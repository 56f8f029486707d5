package wea

import (
	"encoding/hex"
	"testing"
)

func TestDecodePage(t *testing.T) {
	for _, c := range []struct {
		name     string
		dcs      DCS
		octets   string
		text     string
		language Language
	}{
		{"7-bit", 0x01, "e8329bfd4697d9ec37", "hellohello", English},
		{"padding is dropped", 0x04, "c1fe1b", "Año", Spanish},
		{"seven septets and a return", 0x0f, "31d98c56b3dd1a", "1234567", ""},
		{"the extension table", 0x01, "9b32", "€", English},
		{"an unknown escape shows its base", 0x01, "9b20", "A", English},
		{"a 7-bit prefix", 0x10, "e5790309", "H", Spanish},
		{"UCS-2", 0x48, "00e1043f000d", "áп", ""},
		{"UCS-2 with a surrogate pair", 0x48, "d83cdf2a", "🌪", ""},
		{"UCS-2 padded with zeros", 0x48, "004100000000", "A", ""},
		{"UCS-2 with a prefix", 0x11, "e53900f1", "ñ", Spanish},
		{"a prefix that is no language", 0x11, "0d0a0041", "A", ""},
		{"nothing", 0x11, "", "", ""},
	} {
		octets, _ := hex.DecodeString(c.octets)
		if text, language := c.dcs.DecodePage(octets); text != c.text || language != c.language {
			t.Errorf("%s: got %q in %q, want %q in %q", c.name, text, language, c.text, c.language)
		}
	}
}

func TestGSMAlphabet(t *testing.T) {
	for letters, want := range map[string]bool{"ñÑéüÜ¿¡É@": true, "áíóú€[\x1b’": false} {
		for _, r := range letters {
			if InGSMAlphabet(r) != want {
				t.Errorf("%q: want %v", r, want)
			}
		}
	}
}
