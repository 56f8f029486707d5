package ingest

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"compress/gzip"
	"io"
	"os/exec"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/klauspost/compress/zstd"
	"github.com/ulikunitz/xz"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"auditor/model/wea"
)

func through[W io.WriteCloser](open func(io.Writer) W, content []byte) []byte {
	var out bytes.Buffer
	w := open(&out)
	must(w.Write(content))
	must(0, w.Close())
	return out.Bytes()
}

func gzipped(content []byte) []byte { return through(gzip.NewWriter, content) }

func tarred(content []byte) []byte {
	return through(func(out io.Writer) *tar.Writer {
		w := tar.NewWriter(out)
		must(0, w.WriteHeader(&tar.Header{Name: "logs/gateway.log", Size: int64(len(content))}))
		return w
	}, content)
}

func zipped(content []byte) []byte {
	var out bytes.Buffer
	w := zip.NewWriter(&out)
	must(must(w.Create("__MACOSX/._gateway.log")).Write([]byte{0, 5, 22, 7}))
	must(must(w.Create("gateway.log")).Write(content))
	must(0, w.Close())
	return out.Bytes()
}

func TestEncodingsAndPacking(t *testing.T) {
	log := []byte(plainLog())
	if !bytes.ContainsAny(log, "ñéú") {
		t.Fatal("the log has no accent to lose")
	}
	want := readOne(t, log, Options{})
	in := func(e encoding.Encoding) []byte { return must(e.NewEncoder().Bytes(log)) }
	forms := files{
		"UTF-8 with a mark":     in(unicode.UTF8BOM),
		"UTF-16LE":              in(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)),
		"UTF-16BE":              in(unicode.UTF16(unicode.BigEndian, unicode.UseBOM)),
		"UTF-16LE with no mark": in(unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)),
		"Windows-1252":          in(charmap.Windows1252),
		"CRLF":                  bytes.ReplaceAll(log, []byte("\n"), []byte("\r\n")),
		"CR":                    bytes.ReplaceAll(log, []byte("\n"), []byte("\r")),
		"after a truncation":    append(make([]byte, 5000), log...),
		"gzip":                  gzipped(log),
		"gzip in two members":   slices.Concat(gzipped(log[:999]), gzipped(log[999:])),
		"zstd":                  through(func(w io.Writer) *zstd.Encoder { return must(zstd.NewWriter(w)) }, log),
		"xz":                    through(func(w io.Writer) *xz.Writer { return must(xz.NewWriter(w)) }, log),
		"zip":                   zipped(log),
		"zip in a tar in gzip":  gzipped(tarred(zipped(log))),
	}
	bzip2 := exec.CommandContext(t.Context(), "bzip2")
	bzip2.Stdin = bytes.NewReader(log)
	if packed, err := bzip2.Output(); err == nil {
		forms["bzip2"] = packed
	}
	for name, content := range forms {
		t.Run(name, func(t *testing.T) {
			expectSame(t, readOne(t, content, Options{}), want, time.Millisecond)
			piped, _, err := Read(t.Context(), []string{"-"}, Options{Stdin: bytes.NewReader(content)})
			expectSame(t, must(piped, err), want, time.Millisecond)
		})
	}
}

func TestAMessageSplitByRotation(t *testing.T) {
	for name, log := range map[string]string{
		"log":     plainLog(),
		"journal": saved(func(e entry) string { return prefixed(e.at.Format(iso)+" gw1 wea[812]: ", e.xml) }),
	} {
		want := readOne(t, log, Options{})
		for at := 1500; at < len(log)-1500; at += 397 {
			cut := at + strings.IndexByte(log[at:], '\n') + 1
			t.Run(name, func(t *testing.T) {
				rotated := files{"gateway.log.1.gz": gzipped([]byte(log[:cut])), "gateway.log": []byte(log[cut:])}
				expectSame(t, rotated.read(t, Options{}), want, time.Millisecond)
			})
		}
	}
}

func TestLimitsCostOnlyWhatPassesThem(t *testing.T) {
	const stamp, root = "2026-05-19T21:00:00Z ", "<CMAC_Alert_Attributes>"
	log, nested := plainLog(), []byte(plainLog())
	for range 9 {
		nested = gzipped(nested)
	}
	bomb := bytes.Repeat(gzipped(bytes.Repeat([]byte(strings.Repeat("a", 1<<16-1)+"\n"), 16)), 1000)
	for says, f := range map[string]files{
		"longer than the limit": {"a": []byte(stamp + strings.Repeat("x", 9<<20) + "\n" + log)},
		"4 MiB":                 {"a": []byte(stamp + root + strings.Repeat("<CMAC_note>"+strings.Repeat("x", 999)+"</CMAC_note>\n", 5000) + log)},
		"32":                    {"a": []byte(stamp + root + strings.Repeat("<a>", 1e5) + "</CMAC_Alert_Attributes>\n" + log)},
		"64":                    {"a": []byte(`{"a":` + strings.Repeat("[", 1e5) + "\n"), "b": []byte(log)},
		"more than 8 deep":      {"a": nested, "b": []byte(log)},
		"500 times":             {"a": bomb, "b": []byte(log)},
		"cut short":             {"a": gzipped([]byte(log))[:20], "b": []byte(log)},
	} {
		t.Run(says, func(t *testing.T) {
			ev := f.read(t, Options{})
			if ev.Messages() != len(entries) || !slices.ContainsFunc(ev.Problems, func(p wea.Problem) bool { return strings.Contains(p.Cause, says) }) {
				t.Errorf("%d of %d messages; %s", ev.Messages(), len(entries), remarks(ev))
			}
		})
	}
}

func TestEntitiesAreNotExpanded(t *testing.T) {
	ev := readOne(t, `2026-05-19T21:00:00Z <!DOCTYPE a [<!ENTITY e "expanded">]>`+
		"<CMAC_Alert_Attributes><CMAC_message_type>Alert</CMAC_message_type><CMAC_note>&e;</CMAC_note></CMAC_Alert_Attributes>", Options{})
	if expectRemark(t, ev, "declared entities are never expanded"); len(ev.CMAC) != 0 {
		t.Errorf("got %+v", ev.CMAC[0])
	}
}
