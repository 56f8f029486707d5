package store

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"time"

	"auditor/model/wea"
)

const (
	format       = 2
	manifestName = "manifest.json"
	lockName     = "lock"
	stagingName  = "staging"
	voidName     = "void"
)

// manifest says what a store holds. Whatever it does not list is not part of the store.
type manifest struct {
	Format int `json:"format"`
	// Generation counts the commits, and so keeps the names of segments apart.
	Generation int       `json:"generation"`
	LastPDU    int64     `json:"last_pdu"`
	Pruned     time.Time `json:"pruned_before,omitzero"`
	// End is the time of the last thing in the evidence.
	End   time.Time `json:"end,omitzero"`
	Basis Basis     `json:"judged_by"`
	// States are those that the carrier was alerted for.
	States []string `json:"states,omitempty"`
	// Unjudged is the time whose results cite files by names that they no longer have.
	Unjudged wea.Span       `json:"unjudged,omitzero"`
	Sources  []listedSource `json:"sources"`
	Segments []*segment     `json:"segments"`
}

// listedSource is what it takes to check a source against its file.
type listedSource struct {
	ID     string `json:"id"`
	Path   string `json:"path"`
	SHA256 string `json:"sha256"`
	Size   int64  `json:"size"`
	// Location is the absolute path of the file on disk, and empty for standard input.
	Location string `json:"location,omitempty"`
	// Now is the path of the latest source to supersede this one.
	Now string `json:"now,omitempty"`
	// Renamed and RenamedLocation say where its content was last seen, once its own name had gone.
	Renamed         string `json:"renamed,omitempty"`
	RenamedLocation string `json:"renamed_location,omitempty"`
}

// Basis is what stored results depend on, apart from the evidence.
type Basis struct {
	// Revision is that of the model, and empty where there are no valid results.
	Revision    string `json:"revision,omitempty"`
	PolicyFile  string `json:"policy_file,omitempty"`
	PolicyText  string `json:"policy,omitempty"`
	CellsFile   string `json:"cells_file,omitempty"`
	CellsSHA256 string `json:"cells_sha256,omitempty"`
}

// Same reports whether the two give the same results, whatever their files are called.
func (b Basis) Same(other Basis) bool {
	return b.Revision == other.Revision && b.SamePolicy(other) && b.CellsSHA256 == other.CellsSHA256
}

// SamePolicy reports whether the two have one policy. It compares the texts as JSON would give them back.
func (b Basis) SamePolicy(other Basis) bool {
	return string([]rune(b.PolicyText)) == string([]rune(other.PolicyText))
}

func (s *segment) span() wea.Span { return wea.Span{From: s.From, To: s.To} }

func (m *manifest) segmentsOf(table string) []*segment {
	var of []*segment
	for _, seg := range m.Segments {
		if seg.Table == table && !seg.Void {
			of = append(of, seg)
		}
	}
	return of
}

var errNoManifest = errors.New("it has no " + manifestName)

func readManifest(dir string) (*manifest, error) {
	path := filepath.Join(dir, manifestName)
	b, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		if _, err := os.Stat(dir); err != nil {
			return nil, fmt.Errorf("there is no store at %s: %w", dir, fs.ErrNotExist)
		}
		return nil, fmt.Errorf("%s is not a store: %w", dir, errNoManifest)
	} else if err != nil {
		return nil, fmt.Errorf("cannot open the store: %w", err)
	}
	// A field of the wrong type does not stop the others being read, so a newer format is known for what it is.
	var m manifest
	err = json.Unmarshal(b, &m)
	switch {
	case m.Format > format:
		return nil, fmt.Errorf("%s is a store of format %d, and this auditor reads format %d: use a newer auditor", dir, m.Format, format)
	case err != nil:
		return nil, fmt.Errorf("the store is damaged: %s: %w", path, err)
	case m.Format < 1:
		return nil, fmt.Errorf("%s is not a store: its %s names no format", dir, manifestName)
	}
	for _, seg := range m.Segments {
		if seg == nil || !filepath.IsLocal(filepath.FromSlash(seg.File)) {
			return nil, fmt.Errorf("the store is damaged: %s lists a segment that is not within it", path)
		}
	}
	return &m, nil
}

// stage writes the manifest beside the new segments, and returns its path.
func (m *manifest) stage(dir string, durable bool) (string, error) {
	var b bytes.Buffer
	encoder := json.NewEncoder(&b)
	encoder.SetIndent("", " ")
	if err := encoder.Encode(m); err != nil {
		return "", err
	}
	f, err := os.Create(filepath.Join(dir, stagingName, manifestName))
	if err != nil {
		return "", err
	}
	if _, err = f.Write(b.Bytes()); err == nil && durable {
		err = f.Sync()
	}
	return f.Name(), errors.Join(err, f.Close())
}

// syncDir makes a folder's entries survive a power cut. Windows has no such call.
func syncDir(dir string) error {
	if runtime.GOOS == "windows" {
		return nil
	}
	f, err := os.Open(dir)
	if err != nil {
		return err
	}
	return errors.Join(f.Sync(), f.Close())
}
