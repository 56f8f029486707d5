package ingest

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"

	"auditor/ingest/internal/unpack"
	"auditor/model/wea"
)

const stdinPath = "-"

// A file is one thing to read.
type file struct {
	path string
	size int64
	// regular files can be read twice.
	regular bool
	// named files were given outright, not found in a folder.
	named bool
	// err is why a file in a folder cannot be read.
	err error
}

// listFiles returns the files under the paths, each once, in the order of their names.
func listFiles(paths, exclude []string) ([]file, error) {
	var files []file
	for _, path := range paths {
		if path == stdinPath {
			files = append(files, file{path: path, named: true})
			continue
		}
		info, err := os.Stat(path)
		if err != nil {
			return nil, describe(path, err)
		}
		if !info.IsDir() {
			files = append(files, file{path: filepath.Clean(path), size: info.Size(), regular: info.Mode().IsRegular(), named: true})
			continue
		}
		if isStore(path) {
			return nil, fmt.Errorf("%s: the folder is a store, not evidence: give it with --store", path)
		}
		found, err := listFolder(path, []os.FileInfo{info})
		if err == nil && len(found) == 0 {
			err = errors.New("the folder holds no file to read")
		}
		if err != nil {
			return nil, describe(path, err)
		}
		files = append(files, found...)
	}
	files = slices.DeleteFunc(files, func(f file) bool { return excluded(f.path, exclude) })
	if len(files) == 0 && len(paths) > 0 {
		return nil, errors.New("--exclude leaves no file to read")
	}
	slices.SortFunc(files, func(a, b file) int {
		if a.path == b.path && a.named != b.named {
			// A file that is both named and found was named.
			return map[bool]int{true: -1, false: 1}[a.named]
		}
		return cmp.Compare(a.path, b.path)
	})
	return slices.CompactFunc(files, func(a, b file) bool { return a.path == b.path }), nil
}

func excluded(path string, patterns []string) bool {
	return slices.ContainsFunc(patterns, func(pattern string) bool { return pattern != "" && (&wea.Declaration{Match: pattern}).Concerns(path) })
}

// listFolder follows links, except to a folder that it is already in.
func listFolder(folder string, above []os.FileInfo) ([]file, error) {
	entries, err := os.ReadDir(folder)
	var files []file
	for _, entry := range entries {
		if unpack.Hidden(entry.Name()) {
			continue
		}
		path := filepath.Join(folder, entry.Name())
		switch info, err := os.Stat(path); {
		case err != nil:
			files = append(files, file{path: path, err: err})
		case info.Mode().IsRegular():
			files = append(files, file{path: path, size: info.Size(), regular: true})
		case !info.IsDir():
			files = append(files, file{path: path, err: errors.New("it is not an ordinary file")})
		case !isStore(path) && !slices.ContainsFunc(above, func(other os.FileInfo) bool { return os.SameFile(info, other) }):
			inner, err := listFolder(path, append(above, info))
			if files = append(files, inner...); err != nil {
				files = append(files, file{path: path, err: err})
			}
		}
	}
	return files, err
}

// isStore knows a store by its manifest, or one that has none yet by its lock and its staging folder.
func isStore(folder string) bool {
	f, err := os.Open(filepath.Join(folder, "manifest.json"))
	if err != nil {
		entries, _ := os.ReadDir(folder)
		return len(entries) > 0 && !slices.ContainsFunc(entries, func(e os.DirEntry) bool { return e.Name() != "lock" && e.Name() != "staging" })
	}
	defer f.Close()
	head, _ := io.ReadAll(io.LimitReader(f, 256))
	return bytes.Contains(head, []byte(`"format"`)) && bytes.Contains(head, []byte(`"generation"`))
}
