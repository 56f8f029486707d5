package unpack

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"io"
	"strings"

	"github.com/xuri/excelize/v2"
)

// MaxWorkbook bounds what a workbook expands to, since all of it is held.
const MaxWorkbook = 256 << 20

// workbook gives each sheet of an .xlsx file as a member in CSV, with a row's number as its line wherever that can be.
func (w *walker) workbook(f File, depth int) error {
	// With equal limits, nothing is unpacked to disk.
	book, err := excelize.OpenReader(io.NewSectionReader(f.At, 0, f.Size), excelize.Options{UnzipSizeLimit: MaxWorkbook, UnzipXMLSizeLimit: MaxWorkbook})
	if err != nil {
		return fmt.Errorf("the workbook cannot be read (%w): save it as CSV", err)
	}
	defer book.Close()
	if about, err := book.GetDocProps(); err == nil && about.Creator == "auditor" && about.Title != "" {
		// A report is known by its title, and its sheets are no evidence.
		w.visit(Member{Path: f.Path, Reader: strings.NewReader(about.Title + "\n")})
		return nil
	}
	for _, name := range book.GetSheetList() {
		if err := w.member(f.Path, "sheet "+name, func() (io.Reader, error) { return sheet(book, name) }, depth); err != nil {
			return err
		}
	}
	return nil
}

var oneLine = strings.NewReplacer("\r\n", " ", "\n", " ", "\r", " ", "_x000D_", "")

func sheet(book *excelize.File, name string) (io.Reader, error) {
	rows, err := book.Rows(name)
	if err != nil {
		return nil, err
	}
	defer rows.Close()
	var text bytes.Buffer
	out := csv.NewWriter(&text)
	for rows.Next() {
		// A date's format may hide its seconds, and its raw value is a count of days, which is read as a time.
		cells, err := rows.Columns(excelize.Options{RawCellValue: true})
		if err != nil {
			return nil, err
		}
		for i, cell := range cells {
			if strings.Contains(cell, "</") {
				cells[i] = oneLine.Replace(cell)
			}
		}
		if len(cells) == 1 {
			// A log that was pasted into one column.
			text.WriteString(cells[0] + "\n")
		} else if err := out.Write(cells); err != nil {
			return nil, err
		}
		if out.Flush(); text.Len() > MaxWorkbook {
			return nil, fmt.Errorf("the sheet is over the limit of %d MiB: save it as CSV", MaxWorkbook>>20)
		}
	}
	return &text, rows.Error()
}
