package ingest

import (
	"context"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"os"

	"auditor/ingest/internal/content"
	"auditor/ingest/internal/inventory"
	"auditor/ingest/internal/policy"
	"auditor/ingest/internal/unpack"
	"auditor/internal/county"
	"auditor/model/wea"
)

// ReadPolicy reads a policy file. ruleNames are those that its levels and waivers may name.
func ReadPolicy(path string, ruleNames []string) (*wea.Policy, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, describe(path, err)
	}
	defer f.Close()
	text, err := io.ReadAll(io.LimitReader(f, policy.MaxSize+1))
	if err != nil {
		return nil, describe(path, err)
	}
	return ParsePolicy(path, text, ruleNames)
}

// ParsePolicy is ReadPolicy for a text that is already in memory, such as a Policy's Text.
func ParsePolicy(file string, text []byte, ruleNames []string) (*wea.Policy, error) {
	return policy.Parse(file, text, ruleNames)
}

// ReadCells reads a cell inventory, which may be compressed. Bad rows are problems, and the rest is read.
func ReadCells(path string) (*wea.Inventory, []wea.Problem, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, nil, describe(path, err)
	}
	defer f.Close()
	whole := content.NewReader(context.Background(), f, nil)
	defer whole.Close()
	cells := &wea.Inventory{File: path}
	var problems []wea.Problem
	var failures []error
	unpack.Walk(packedFile(path, f, whole), func(m unpack.Member) {
		if m.Err != nil {
			failures = append(failures, describe(m.Path, m.Err))
			return
		}
		sites, bad, err := inventory.Read(m, &wea.Source{Path: m.Path, Format: "inventory"})
		if cells.Sites == nil {
			cells.Sites = sites
		} else {
			cells.Sites = append(cells.Sites, sites...)
		}
		problems, failures = append(problems, bad...), append(failures, err)
	})
	id, _, err := whole.Finish()
	if err != nil {
		return nil, nil, describe(path, err)
	}
	if err := errors.Join(failures...); err != nil {
		return nil, nil, err
	}
	county.Locate(cells.Sites)
	cells.SHA256 = hex.EncodeToString(id.Sum[:])
	return cells, problems, nil
}

// describe names the path once, and the cause without the system call.
func describe(path string, err error) error { return fmt.Errorf("%s: %w", path, cause(err)) }

func cause(err error) error {
	if pathErr, ok := errors.AsType[*os.PathError](err); ok {
		return pathErr.Err
	}
	return err
}
