package wea

import (
	"strings"
	"testing"
)

func TestEveryCodingSchemeHasANamedLanguage(t *testing.T) {
	named := 0
	for scheme := range DCS(0x30) {
		language := scheme.Language()
		if language == "" {
			continue
		}
		named++
		name := language.Name()
		if LanguageNamed(name) != language || LanguageNamed(strings.ToUpper(name)) != language || language.DCS() != scheme {
			t.Errorf("scheme %#x: %q is named %q, and coded %#x", scheme, language, name, language.DCS())
		}
	}
	if named != 20 || LanguageNamed("Klingon") != "" || Language("ko").Name() != "ko" {
		t.Errorf("%d languages, or an unknown one is named", named)
	}
}
