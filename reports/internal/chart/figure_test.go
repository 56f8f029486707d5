package chart

import (
	"bytes"
	"encoding/xml"
	"errors"
	"flag"
	"image/color"
	"image/png"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/plot/vg"

	"auditor/model/wea"
)

var galleryDir = flag.String("gallery", "", "write every test figure into this folder, to be looked at")

func written(t *testing.T, f *Figure, format string) []byte {
	t.Helper()
	var b bytes.Buffer
	if err := f.Write(&b, format); err != nil {
		t.Fatal(err)
	}
	return b.Bytes()
}

// proof is a sheet that keeps each text with the box that it fills.
type proof struct {
	texts []string
	boxes []vg.Rectangle
	steps []step
}

func (p *proof) path(steps []step, _ *penState, _ bool) { p.steps = append(p.steps, steps...) }

func (p *proof) text(words string, at complex128, size, degrees float64, isBold bool, _ color.RGBA) {
	s := style(vg.Length(size), ink)
	if isBold {
		s = bold(s)
	}
	x, y, long, high := vg.Length(real(at)), vg.Length(imag(at)), s.Width(words), vg.Length(size)*0.8
	box := vg.Rectangle{Min: vg.Point{X: x, Y: y - high}, Max: vg.Point{X: x + long, Y: y}}
	if degrees != 0 {
		box = vg.Rectangle{Min: vg.Point{X: x - high, Y: y - long}, Max: vg.Point{X: x, Y: y}}
	}
	p.texts, p.boxes = append(p.texts, words), append(p.boxes, box)
}

// proofread fails if a label overlaps another or anything leaves the page, and gives all the figure's words.
func proofread(t *testing.T, f *Figure) string {
	t.Helper()
	var p proof
	f.draw(newPen(&p, f.Height))
	for i, a := range p.boxes {
		if !(a.Min.X >= 0 && a.Min.Y >= 0 && float64(a.Max.X) <= f.Width && float64(a.Max.Y) <= f.Height) {
			t.Errorf("%q leaves the page: %v", p.texts[i], a)
		}
		for j, b := range p.boxes[:i] {
			if a.Min.X < b.Max.X && b.Min.X < a.Max.X && a.Min.Y < b.Max.Y && b.Min.Y < a.Max.Y {
				t.Errorf("%q overlaps %q", p.texts[i], p.texts[j])
			}
		}
	}
	for _, s := range p.steps {
		if x, y := real(s.at), imag(s.at); !(x >= 0 && x <= f.Width && y >= -0.01 && y <= f.Height+0.01) {
			t.Fatalf("a path leaves the page at %v", s.at)
		}
	}
	return strings.Join(p.texts, "\n")
}

func says(t *testing.T, f *Figure, phrases ...string) {
	t.Helper()
	words := proofread(t, f)
	for _, phrase := range phrases {
		if !strings.Contains(words, phrase) {
			t.Errorf("the figure does not say %q:\n%s", phrase, words)
		}
	}
}

func TestEveryFigureIsLegibleSmallAndRepeatable(t *testing.T) {
	again := gallery()
	for name, f := range gallery() {
		t.Run(name, func(t *testing.T) {
			proofread(t, f)
			formats := []string{"svg"}
			if strings.HasSuffix(name, "-few") || *galleryDir != "" {
				formats = append(formats, "pdf", "png")
			}
			for _, format := range formats {
				b := written(t, f, format)
				if len(b) > 400<<10 {
					t.Errorf("the %s has %d bytes", format, len(b))
				}
				if !bytes.Equal(b, written(t, again[name], format)) {
					t.Errorf("the %s differs from run to run", format)
				}
				if *galleryDir != "" {
					if err := os.WriteFile(filepath.Join(*galleryDir, name+"."+format), b, 0o644); err != nil {
						t.Fatal(err)
					}
				}
			}
		})
	}
}

func TestFormats(t *testing.T) {
	f := Findings(auditOf(7, day))
	if config, err := png.DecodeConfig(bytes.NewReader(written(t, f, "png"))); err != nil || config.Width != 2*figureWidth {
		t.Errorf("the PNG is %v, %v", config, err)
	}
	for _, want := range []string{"/CreationDate (D:1970", "/ModDate (D:1970", "/FontFile2"} {
		if !bytes.Contains(written(t, f, "pdf"), []byte(want)) {
			t.Errorf("the PDF lacks %s", want)
		}
	}
	if err := f.Write(io.Discard, "gif"); err == nil {
		t.Error("a GIF was not refused")
	}
}

func TestEvidenceTextStaysText(t *testing.T) {
	s := storyOf(3, wea.Point{Lat: 18, Lon: -67}, 1)
	s.Number, s.Area = `"><a>`, "</text><script>x</script> & \x1b[2J \u202e \xff \U0001F32A\nfin"
	f := Map(s, wea.English)
	written(t, f, "pdf")
	var text strings.Builder
	for decoder := xml.NewDecoder(bytes.NewReader(written(t, f, "svg"))); ; {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			t.Fatal(err)
		}
		switch token := token.(type) {
		case xml.StartElement:
			if !slices.Contains([]string{"svg", "title", "desc", "path", "text"}, token.Name.Local) {
				t.Errorf("the SVG has a <%s>", token.Name.Local)
			}
		case xml.CharData:
			text.Write(token)
		}
	}
	if want := "</text><script>x</script> & ?[2J ? [U+FFFD] [U+1F32A] fin"; !strings.Contains(text.String(), want) {
		t.Errorf("the SVG does not show %q:\n%s", want, &text)
	}
}
