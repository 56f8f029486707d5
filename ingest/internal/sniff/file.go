package sniff

import (
	"bytes"
	"regexp"
	"strings"
)

// A Kind is a kind of file that is known by its start, and is not read.
type Kind struct {
	// Name completes "it is ...".
	Name string
	// Advice says how to make it readable. A kind with none is no evidence.
	Advice string

	at    int
	magic []string
}

const (
	unpackIt  = "unpack it first"
	convertIt = "convert it with editcap -F pcapng"
	exportIt  = "export its records as CSV or JSON Lines"
)

var kinds = []Kind{
	{"an image", "", 0, []string{"\x89PNG\r\n", "\xff\xd8\xff", "GIF87a", "GIF89a", "II*\x00", "MM\x00*", "\x00\x00\x01\x00"}},
	{"an image or a recording", "", 8, []string{"WEBP", "AVI ", "WAVE"}},
	{"an image or a recording", "", 4, []string{"ftyp"}},
	{"a PDF", "", 0, []string{"%PDF-"}},
	{"a program", "", 0, []string{"\x7fELF", "MZ\x90\x00", "\xca\xfe\xba\xbe", "\xcf\xfa\xed\xfe"}},
	{"a SQLite database", `export its table of messages, as with sqlite3 -header -csv FILE "select * from TABLE"`, 0, []string{"SQLite format 3\x00"}},
	{"a systemd journal", "export it with journalctl --file FILE --all -o json", 0, []string{"LPKSHHRH"}},
	{"a Windows event log", "export it with wevtutil qe FILE /lf:true /f:xml", 0, []string{"ElfFile\x00"}},
	{"a Parquet file", exportIt, 0, []string{"PAR1"}},
	{"an Avro file", exportIt, 0, []string{"Obj\x01"}},
	{"a PostgreSQL archive", "turn it into text with pg_restore -f", 0, []string{"PGDMP"}},
	{"an Office file of the old kind, or an encrypted one", "save it as .xlsx or CSV", 0, []string{"\xd0\xcf\x11\xe0"}},
	{"a 7-Zip archive", unpackIt, 0, []string{"7z\xbc\xaf"}},
	{"a RAR archive", unpackIt, 0, []string{"Rar!\x1a"}},
	{"compressed with LZ4", unpackIt, 0, []string{"\x04\x22\x4d\x18"}},
	{"compressed with compress, lzop, lzip or Snappy", unpackIt, 0, []string{"\x1f\x9d", "\x89LZO", "LZIP\x01", "\xff\x06\x00\x00sNaPpY"}},
	{"encrypted", "decrypt it first", 0, []string{"Salted__", "age-encryption.org/", "-----BEGIN PGP MESSAGE", "-----BEGIN AGE"}},
	{"a capture in snoop's or Network Monitor's format", convertIt, 0, []string{"snoop\x00\x00\x00", "GMBU", "XCP\x00"}},
}

// Identify knows a file that is not to be read as text.
func Identify(head []byte) (Kind, bool) {
	for _, k := range kinds {
		for _, magic := range k.magic {
			if len(head) > k.at && bytes.HasPrefix(head[k.at:], []byte(magic)) {
				return k, true
			}
		}
	}
	switch start := head[:min(len(head), 2048)]; {
	case bytes.HasPrefix(start, []byte("<?xml")) && !bytes.Contains(start, []byte("<testsuites")) && !bytes.Contains(start, []byte("<svg")):
		// A folder may hold a million messages, which are spared the patterns.
	case ownReport.Match(start):
		return Kind{Name: "one of auditor's own reports"}, true
	case program.Match(start):
		return Kind{Name: "a program"}, true
	case bytes.Contains(start[:min(len(start), 512)], []byte("<svg ")):
		return Kind{Name: "an image"}, true
	}
	return Kind{}, false
}

// ownReport knows the outputs that quote evidence, which would otherwise be read as more of it.
var ownReport = regexp.MustCompile(strings.Join([]string{
	`\A\{\s*"schema": \d+,`,
	`<link rel="icon" href="data:,">`,
	`<testsuites name="auditor"`,
	`\A\W*received(_\w+)?\W+CMAC_message_number\W+CMAC_message_type\W+agency\W`,
	`\AWireless Emergency Alerts log, 47 CFR`,
	`\A# (Nightly|Incident) report\n`,
	`(?m)^Evidence  [\d,]+ files?, [\d,]+ messages?`,
	`(?m)^# HELP (auditor|wea)_`,
}, "|"))

// program knows source code, whose templates and examples are not messages.
var program = regexp.MustCompile(`\A#!/|\A(\s*//.*\n|\s*\n|(?s:\s*/\*.*?\*/))*package [\w.]+;?\n`)
