package ingest

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"io"
	"os"
	"time"

	"auditor/ingest/internal/content"
	"auditor/ingest/internal/stamp"
	"auditor/ingest/internal/unpack"
	"auditor/model/wea"
)

// Begins is the first time in a file, read under the zone and layout of a known source. It is zero if there is none.
func Begins(ctx context.Context, path string, like *wea.Source) time.Time {
	m := decodeMemo(like.Edges)
	opt := Options{Zone: stamp.Zone(m.Zone), Policy: &wea.Policy{Sources: []wea.SourcePolicy{{
		Match: "*", TimePattern: m.Layout.TimePattern, TimeFormat: m.Layout.TimeFormat, TimeField: m.Layout.TimeField, PrefixPattern: m.Layout.PrefixPattern,
	}}}}
	if m.NeedsYear && !like.Last.IsZero() {
		opt.Year = like.Last.Year()
	}
	var all wea.Span
	if ev, _, err := Read(ctx, []string{path}, opt); err == nil {
		for _, src := range ev.Sources {
			all = all.Including(src.First)
		}
	}
	return all.From
}

// PackedSums gives the SHA-256 of each file inside a compressed file or an archive, and nothing for any other file.
func PackedSums(ctx context.Context, path string) (sums []string) {
	f, err := os.Open(path)
	if err != nil {
		return nil
	}
	defer f.Close()
	whole := content.NewReader(ctx, f, nil)
	defer whole.Close()
	if !unpack.Packed(whole.Head()) {
		return nil
	}
	unpack.Walk(packedFile(path, f, whole), func(m unpack.Member) {
		if m.Err != nil {
			return
		}
		hash := sha256.New()
		if _, err := io.Copy(hash, m); err == nil {
			sums = append(sums, hex.EncodeToString(hash.Sum(nil)))
		}
	})
	return sums
}
