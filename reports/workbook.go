package reports

import (
	"archive/zip"
	"bytes"
	"cmp"
	"fmt"
	"io"
	"slices"

	"github.com/xuri/excelize/v2"

	"auditor/store"
)

const (
	// mostInCell is within a cell's 32,767 UTF-16 units, whatever the characters.
	mostInCell = 16_000
	longSheet  = "Long values"
)

// workbook keeps the first error, so that a sheet can be written as a list of rows.
type workbook struct {
	file                  *excelize.File
	text, prose, headline int // styles
	sheet                 *excelize.StreamWriter
	rows                  int
	long                  [][]store.Value
	err                   error
}

func (b *workbook) check(err error) { b.err = cmp.Or(b.err, err) }

func newWorkbook(title string) *workbook {
	b := &workbook{file: excelize.NewFile()}
	style := func(s excelize.Style) int {
		// The Text format keeps 00001e56 and 06037 as they are, and a leading = from becoming a formula when edited.
		s.NumFmt = 49
		id, err := b.file.NewStyle(&s)
		b.check(err)
		return id
	}
	b.text = style(excelize.Style{})
	b.prose = style(excelize.Style{Alignment: &excelize.Alignment{WrapText: true, Vertical: "top"}})
	b.headline = style(excelize.Style{Font: &excelize.Font{Bold: true}, Fill: excelize.Fill{Type: "pattern", Pattern: 1, Color: []string{"E4ECF2"}}})
	b.check(b.file.SetDocProps(&excelize.DocProperties{Title: title, Creator: "auditor"}))
	return b
}

// begin ends the last sheet, and starts one with columns of given widths and a header that stays in view.
func (b *workbook) begin(name string, widths []float64, header ...store.Value) {
	if b.sheet == nil {
		b.check(b.file.SetSheetName(b.file.GetSheetName(0), name))
	} else {
		b.check(b.sheet.Flush())
		_, err := b.file.NewSheet(name)
		b.check(err)
	}
	// A stream would declare the range A1, and some readers stop there.
	b.check(b.file.SetSheetDimension(name, ""))
	sheet, err := b.file.NewStreamWriter(name)
	if b.check(err); b.err != nil {
		return
	}
	b.sheet, b.rows = sheet, 0
	for i, width := range widths {
		b.check(sheet.SetColWidth(i+1, i+1, width))
	}
	b.check(sheet.SetPanes(&excelize.Panes{Freeze: true, YSplit: 1, TopLeftCell: "A2", ActivePane: "bottomLeft"}))
	b.add(b.headline, header...)
}

func (b *workbook) add(style int, values ...store.Value) {
	if b.rows++; b.err != nil {
		return
	}
	b.check(b.sheet.SetRow(fmt.Sprint("A", b.rows), mapped(values, func(v store.Value) any {
		switch s, isText := v.(string); {
		case !isText:
			return v
		case s == "":
			return nil
		default:
			return excelize.Cell{StyleID: style, Value: PrintableLines(s)}
		}
	})))
}

func (b *workbook) section(title string, sentences []string) {
	b.add(b.text)
	b.add(b.headline, title)
	for _, sentence := range sentences {
		b.add(b.prose, sentence)
	}
}

// fitted moves the texts that are too long for a cell of the next row to a sheet of their own, in parts.
func (b *workbook) fitted(row []store.Value, names []string) []store.Value {
	for i, v := range row {
		if s, _ := v.(string); len(s) > mostInCell/6 { // a control character is spelled out in up to six
			if runes := []rune(PrintableLines(s)); len(runes) > mostInCell {
				for n, part := range slices.Collect(slices.Chunk(runes, mostInCell)) {
					b.long = append(b.long, []store.Value{b.rows + 1, names[i], n + 1, string(part)})
				}
				row[i] = "Too long for a cell: see the sheet " + longSheet + "."
			}
		}
	}
	return row
}

func (b *workbook) longValues() {
	if len(b.long) > 0 {
		b.begin(longSheet, []float64{8, 30, 8, 100}, "Row", "Column", "Part", "Text")
	}
	for _, row := range b.long {
		b.add(b.text, row...)
	}
}

func (b *workbook) write(w io.Writer) error {
	if b.err != nil {
		return b.err
	}
	if err := b.sheet.Flush(); err != nil {
		return err
	}
	packed, err := b.file.WriteToBuffer()
	if err != nil {
		return err
	}
	return sortArchive(w, packed.Bytes())
}

// sortArchive copies a zip archive with its members in order. Excelize writes streamed sheets in the order of a map.
func sortArchive(w io.Writer, archive []byte) error {
	in, err := zip.NewReader(bytes.NewReader(archive), int64(len(archive)))
	if err != nil {
		return err
	}
	out := zip.NewWriter(w)
	for _, member := range slices.SortedFunc(slices.Values(in.File), func(a, b *zip.File) int { return cmp.Compare(a.Name, b.Name) }) {
		if err := out.Copy(member); err != nil {
			return err
		}
	}
	return out.Close()
}
