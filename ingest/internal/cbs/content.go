// Package cbs reads what a cell broadcast message carries on every link: its pages (TS 23.041 9.4.2.2.5), its warning
// area coordinates and the geo-fencing trigger.
package cbs

import (
	"encoding/binary"
	"errors"
	"fmt"
	"strings"

	"auditor/internal/say"
	"auditor/model/wea"
)

// The size of a page's content, and the most pages in a message.
const (
	PageSize = 82
	MaxPages = 15
)

// SplitData cuts CB data into the used octets of its pages, and returns what follows them. With an error it still
// returns the pages that it could read.
func SplitData(data []byte) (pages [][]byte, rest []byte, err error) {
	if len(data) == 0 {
		return nil, nil, errors.New("the content is empty")
	}
	count, rest := int(data[0]), data[1:]
	if count == 0 || count > MaxPages {
		return nil, nil, fmt.Errorf("the content is not CB data: it declares %d pages", count)
	}
	for len(pages) < count {
		if len(rest) <= PageSize {
			err = fmt.Errorf("the content ends within page %d of %d", len(pages)+1, count)
			if len(rest) > 0 {
				pages = append(pages, rest)
			}
			return pages, nil, err
		}
		used := int(rest[PageSize])
		if used > PageSize {
			err = fmt.Errorf("page %d declares %d octets of %d", len(pages)+1, used, PageSize)
		}
		pages, rest = append(pages, rest[:min(used, PageSize)]), rest[PageSize+1:]
	}
	return pages, rest, err
}

// ReadPages sets the text and language of w, whose DCS must be set, or for a geo-fencing trigger its triggers.
func ReadPages(w *wea.Warning, id wea.MessageID, pages [][]byte) error {
	w.Pages, w.Language = uint8(min(len(pages), 255)), w.DCS.Language()
	if id == wea.IDGeofence && len(pages) > 0 {
		return readTrigger(w, pages[0])
	}
	var all strings.Builder
	for _, page := range pages {
		text, language := w.DCS.DecodePage(page)
		all.WriteString(text)
		if w.Language == "" {
			w.Language = language
		}
	}
	w.Text = all.String()
	return nil
}

func readTrigger(w *wea.Warning, page []byte) error {
	const header, pair = 2, 4
	// Some modems leave CB data's page count in front. No trigger has type 0, so the two cannot be confused.
	if len(page) > 0 && page[0] <= 1 {
		page = page[1:]
	}
	if len(page) < header {
		return errors.New("the geo-fencing trigger has no header")
	}
	length := int(binary.BigEndian.Uint16(page) >> 5 & 0x7f)
	for at := header; at+pair <= min(length, len(page)); at += pair {
		w.Triggers = append(w.Triggers, wea.Key{
			ID:     wea.MessageID(binary.BigEndian.Uint16(page[at:])),
			Serial: wea.Serial(binary.BigEndian.Uint16(page[at+2:])),
		})
	}
	if length > len(page) || length%pair != header {
		return fmt.Errorf("the geo-fencing trigger declares %s and has %d", say.Count(length, "octet"), len(page))
	}
	return nil
}
