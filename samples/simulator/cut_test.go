package main

import (
	"bytes"
	"encoding/binary"
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"auditor/model/wea"
)

// cut writes what a file holds before a span and after it as two rotated files, and returns those that are not empty.
func cut(t *testing.T, file string, gone wea.Span, to string) (files []string) {
	t.Helper()
	content, err := os.ReadFile(file)
	if err = errors.Join(err, os.MkdirAll(filepath.Dir(to), 0o755)); err != nil {
		t.Fatal(err)
	}
	var header, before, after []byte
	keep := func(at time.Time, record []byte) {
		if at.Before(gone.From) {
			before = append(before, record...)
		} else if at.After(gone.To) {
			after = append(after, record...)
		}
	}
	if strings.HasSuffix(file, ".pcap") {
		header = content[:24:24]
		for rest, word := content[24:], binary.LittleEndian.Uint32; len(rest) > 0; rest = rest[16+word(rest[8:]):] {
			keep(time.Unix(int64(word(rest)), 1000*int64(word(rest[4:]))), rest[:16+word(rest[8:])])
		}
	} else {
		var at time.Time
		for line := range bytes.Lines(content) {
			stamp, _, _ := strings.Cut(string(line), " ")
			if parsed, err := time.Parse(time.RFC3339, stamp); err == nil {
				at = parsed
			}
			keep(at, line)
		}
	}
	for i, records := range [][]byte{before, after} {
		if name := to + []string{".1", ""}[i]; len(records) > 0 {
			if err := os.WriteFile(name, append(header, records...), 0o644); err != nil {
				t.Fatal(err)
			}
			files = append(files, name)
		}
	}
	return files
}
