package wea

import (
	"cmp"
	"strings"
)

// Language is an ISO 639 code.
type Language string

// The languages that a US alert is owed in.
const (
	English Language = "en"
	Spanish Language = "es"
)

// languageNames are those of CBEM (ATIS-0700008 Table 3), which are also those of the coding schemes (TS 23.038 5).
var languageNames = map[Language]string{
	English: "English", Spanish: "Spanish", "fr": "French", "de": "German", "it": "Italian", "nl": "Dutch", "sv": "Swedish",
	"da": "Danish", "pt": "Portuguese", "fi": "Finnish", "no": "Norwegian", "el": "Greek", "tr": "Turkish", "hu": "Hungarian",
	"pl": "Polish", "cs": "Czech", "he": "Hebrew", "ar": "Arabic", "ru": "Russian", "is": "Icelandic",
}

var languagesByName = func() map[string]Language {
	all := map[string]Language{}
	for language, name := range languageNames {
		all[name], all[strings.ToLower(name)] = language, language
	}
	return all
}()

// Name is the language as CMAC and CBEM spell it. One that they have no name for keeps its code.
func (l Language) Name() string { return cmp.Or(languageNames[l], string(l)) }

// LanguageNamed is the inverse of Name, in any letter case. It is empty for an unknown name.
func LanguageNamed(name string) Language {
	if language, ok := languagesByName[name]; ok {
		return language
	}
	return languagesByName[strings.ToLower(name)]
}
