package bundle

import (
	"archive/zip"
	"bytes"
	"crypto/sha256"
	_ "embed"
	"encoding/json"
	"fmt"
	"io"
	"path"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"auditor/model/wea"
)

//go:embed about.txt
var about []byte

// Write writes the bundle as a zip, with some documents. The same bundle gives the same bytes.
func (b *Bundle) Write(w io.Writer, documents ...File) error {
	m := manifest{
		Bundle: format, Version: b.Version, Subject: subjectJSON{spanJSON(b.Subject.Span), b.Subject.Alerts, b.Subject.Findings},
		Window: spanJSON(b.Window), Sources: describe(b.Evidence),
	}
	files := append([]File{{aboutName, about}}, documents...)
	if b.PolicyFile != "" {
		m.Policy, files = &inputJSON{b.PolicyFile, hash([]byte(b.PolicyText))}, append(files, File{policyName, []byte(b.PolicyText)})
	}
	if b.Cells != nil {
		m.Cells, files = &inputJSON{b.Cells.File, b.Cells.SHA256}, append(files, File{cellsName, cellsCSV(b.Cells.Sites)})
	}
	excerpts, err := excerpt(b.Evidence, m.Sources)
	if err != nil {
		return err
	}
	files = append(files, excerpts...)
	for _, f := range files {
		m.Files = append(m.Files, fileJSON{f.Name, hash(f.Content), int64(len(f.Content))})
	}
	listing, err := json.MarshalIndent(m, "", "  ")
	if err != nil {
		return err
	}
	archive := zip.NewWriter(w)
	for _, f := range append([]File{{manifestName, append(listing, '\n')}}, files...) {
		// The earliest date that a zip can hold, since a bundle does not depend on the day that it is made.
		member, err := archive.CreateHeader(&zip.FileHeader{Name: f.Name, Method: zip.Deflate, Modified: time.Date(1980, 1, 2, 0, 0, 0, 0, time.UTC)})
		if err == nil {
			_, err = member.Write(f.Content)
		}
		if err != nil {
			return err
		}
	}
	return archive.Close()
}

func hash(content []byte) string { return fmt.Sprintf("%x", sha256.Sum256(content)) }

var notInName = regexp.MustCompile(`[^\w.-]+`)

// excerpt writes each source's messages, and lists them beside it.
func excerpt(ev *wea.Evidence, sources []sourceJSON) (files []File, err error) {
	type key struct {
		*wea.Source
		*form
	}
	c, parts := chooser{known: map[*wea.PDU]*form{}}, map[key][]message{}
	for _, m := range messagesOf(ev) {
		k := key{m.record().Source, c.formOf(m)}
		parts[k] = append(parts[k], m)
	}
	for i, s := range ev.Sources {
		for _, f := range forms {
			messages := parts[key{s, f}]
			if len(messages) == 0 {
				continue
			}
			base := notInName.ReplaceAllString(path.Base(s.Path), "_")
			base = strings.TrimSuffix(base, path.Ext(base))
			file := File{Name: fmt.Sprintf("excerpts/%02d-%.60s%s", i+1, base, f.extension)}
			if file.Content, err = f.write(messages); err != nil {
				return nil, fmt.Errorf("cannot write an excerpt of %s: %w", s.Path, err)
			}
			files = append(files, file)
			sources[i].Excerpts = append(sources[i].Excerpts, listed(file.Name, f, messages))
		}
	}
	return files, nil
}

func listed(name string, f *form, messages []message) excerptJSON {
	places := func(of func(*wea.Record) uint32) string {
		var numbers []string
		for _, m := range messages {
			numbers = append(numbers, strconv.Itoa(int(of(m.record()))))
		}
		if !slices.ContainsFunc(numbers, func(n string) bool { return n != "0" }) {
			return ""
		}
		return strings.Join(numbers, " ")
	}
	return excerptJSON{name, f.name, places(func(r *wea.Record) uint32 { return r.Line }), places(func(r *wea.Record) uint32 { return r.Frame })}
}

func cellsCSV(sites []wea.Site) []byte {
	text := bytes.NewBufferString("radio,plmn,area,cell,lon,lat,range,county\n")
	number := func(f float64) string { return strconv.FormatFloat(f, 'f', -1, 64) }
	for _, s := range sites {
		fmt.Fprintf(text, "%s,%s,%d,%d,%s,%s,%s,%s\n", s.Cell.Radio, s.Cell.PLMN, s.Area, s.Cell.ID, number(s.At.Lon), number(s.At.Lat), number(s.Range), s.County)
	}
	return text.Bytes()
}
