package blob

import "testing"

func TestText(t *testing.T) {
	for value, want := range map[string]string{
		`\x3c613ec3a13c2f613e3c622f3e`:                     "<a>á</a><b/>",
		"3C 61 3E E1 3C 2F 61 3E":                          "<a>á</a>",
		"0x3C0061003E00E1003C002F0061003E00":               "<a>á</a>",
		"PGE+w6E8L2E+\nPGIvPjxjLz4=":                       "<a>á</a><b/><c/>",
		"[60, 97, 62, -61, -95, 60, 47, 97, 62]":           "<a>á</a>",
		"H4sIAAAAAAAAA7NJtLPRT7QDADJx2xAHAAAA":             "<a></a>",
		"two words of prose, and then some more than that": "",
	} {
		if got := string(Text(Bytes([]byte(value)))); got != want {
			t.Errorf("%s gives %q, want %q", value, got, want)
		}
	}
}

func TestUnescape(t *testing.T) {
	for _, text := range []string{`\xC3\xA1`, `\xe1`, "[0xc3][0xa1]", "#303#241", `\303\241`, `\u00e1`, "<C3><A1>", "=C3=A1", "%C3%A1", "<U+00E1>"} {
		if got := Unescape(text + "rea"); got != "área" {
			t.Errorf("%s gives %q", text, got)
		}
	}
	for _, text := range []string{"unit #303", "a.example/%C3%A1rea", `C:\users`, "x=C3"} {
		if got := Unescape(text); got != text {
			t.Errorf("%s became %q", text, got)
		}
	}
	if got := DecodeAgain("Ã¡rea, donâ€™t, ¡Sí, Ã!"); got != "área, don’t, ¡Sí, Ã!" {
		t.Error(got)
	}
}

func FuzzBlob(f *testing.F) {
	f.Add([]byte("data: 43 4d 41 43 5f 6d 65 73"), 6)
	f.Add([]byte("H4sIAAAAAAAAA7NJtLPRT7QDADJx2xAHAAAA \\xC3"), 0)
	f.Fuzz(func(t *testing.T, line []byte, at int) {
		DecodeAgain(Unescape(string(line)))
		if at < 0 || at >= len(line) {
			return
		}
		if from, to := Around(line, at); from > to || len(Text(Bytes(line[from:to]))) > 3*MaxSize {
			t.Errorf("bounds %d and %d", from, to)
		}
	})
}
