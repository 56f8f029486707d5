package bundle

import (
	"archive/zip"
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"slices"

	"auditor/ingest/internal/inventory"
	"auditor/model/wea"
)

// largest bounds all that is unpacked of a bundle.
const largest = 2 << 30

// Open reads the bundle at a path, as a zip or unpacked. It gives nil, and no error, for anything else.
func Open(path string) (*Bundle, error) {
	var files fs.FS
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		files = os.DirFS(path)
	} else if err == nil && info.Mode().IsRegular() && isZip(path) {
		if archive, err := zip.OpenReader(path); err == nil {
			defer archive.Close()
			files = archive
		}
	}
	if files == nil || !has(files, aboutName) || !has(files, manifestName) {
		return nil, nil
	}
	b, err := Read(files)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return b, nil
}

func isZip(path string) bool {
	f, err := os.Open(path)
	if err != nil {
		return false
	}
	defer f.Close()
	var magic [2]byte
	_, err = io.ReadFull(f, magic[:])
	return err == nil && string(magic[:]) == "PK"
}

func has(files fs.FS, name string) bool {
	_, err := fs.Stat(files, name)
	return err == nil
}

// Read reads a bundle's files, and decodes its excerpts. A bundle is a proof, so it is refused whole if any file is not
// as its manifest says.
func Read(files fs.FS) (*Bundle, error) {
	listing, err := readFile(files, manifestName, largest/4)
	if err != nil {
		return nil, err
	}
	var m manifest
	switch err := json.Unmarshal(listing, &m); {
	case m.Bundle > format:
		return nil, fmt.Errorf("it is a bundle of format %d, and this auditor reads format %d: use a newer auditor", m.Bundle, format)
	case err != nil:
		return nil, fmt.Errorf("%s is damaged: %w", manifestName, err)
	case m.Bundle < 1:
		return nil, fmt.Errorf("%s is not a bundle's", manifestName)
	}
	contents, err := verified(files, m.Files)
	if err != nil {
		return nil, err
	}
	b := &Bundle{Version: m.Version, Subject: Subject{m.Subject.span(), m.Subject.Alerts, m.Subject.Findings}, Window: m.Window.span(), Evidence: restore(m.Sources)}
	if m.Policy != nil {
		b.PolicyFile, b.PolicyText = m.Policy.Source, string(contents[policyName])
	}
	if m.Cells != nil {
		sites, problems, err := inventory.Read(bytes.NewReader(contents[cellsName]), &wea.Source{Path: cellsName})
		if err == nil && len(problems) > 0 {
			err = problems[0]
		}
		if err != nil {
			return nil, err
		}
		b.Cells = &wea.Inventory{File: m.Cells.Source, SHA256: m.Cells.SHA256, Sites: sites}
	}
	for i, source := range m.Sources {
		for _, e := range source.Excerpts {
			if err := b.decode(e, contents[e.File], b.Evidence.Sources[i]); err != nil {
				return nil, fmt.Errorf("%s: %w", e.File, err)
			}
		}
	}
	return b, nil
}

func verified(files fs.FS, listed []fileJSON) (map[string][]byte, error) {
	contents, room := map[string][]byte{}, int64(largest)
	for _, f := range listed {
		if room -= max(f.Size, 0); room < 0 || f.Size > largest {
			return nil, fmt.Errorf("it unpacks to over the limit of %d GiB", largest>>30)
		}
		content, err := readFile(files, f.Name, f.Size)
		if err != nil {
			return nil, err
		}
		if contents[f.Name] = content; hash(content) != f.SHA256 {
			return nil, fmt.Errorf("%s has been altered: it does not have the SHA-256 that the manifest gives it", f.Name)
		}
	}
	return contents, nil
}

// readFile stops one byte past a size.
func readFile(files fs.FS, name string, size int64) ([]byte, error) {
	f, err := files.Open(name)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("%s is missing", name)
	} else if err != nil {
		return nil, err
	}
	defer f.Close()
	content, err := io.ReadAll(io.LimitReader(f, size+1))
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return content, nil
}

func (b *Bundle) decode(e excerptJSON, content []byte, source *wea.Source) error {
	at := slices.IndexFunc(forms, func(f *form) bool { return f.name == e.Form })
	if at < 0 || content == nil {
		return errors.New("the manifest gives it no SHA-256, or a form that is not known")
	}
	messages, err := forms[at].read(content)
	if err != nil {
		return err
	}
	if listed(e.File, forms[at], messages) != e {
		return errors.New("its messages are not at the lines or frames that the manifest gives")
	}
	for _, m := range messages {
		m.record().Source = source
		m.addTo(b.Evidence)
	}
	source.Messages += len(messages)
	return nil
}
