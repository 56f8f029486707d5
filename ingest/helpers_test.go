package ingest

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"auditor/model/wea"
)

const incident = "../samples/evidence/incident/"

func must[V any](v V, err error) V {
	if err != nil {
		panic(err)
	}
	return v
}

// files are a folder's contents by name.
type files map[string][]byte

func (f files) write(t testing.TB) string {
	t.Helper()
	dir := t.TempDir()
	for name, content := range f {
		path := filepath.Join(dir, name)
		must(0, os.MkdirAll(filepath.Dir(path), 0o777))
		must(0, os.WriteFile(path, content, 0o666))
	}
	return dir
}

func (f files) read(t testing.TB, opt Options) *wea.Evidence {
	t.Helper()
	ev, _, err := Read(t.Context(), []string{f.write(t)}, opt)
	if err != nil {
		t.Fatal(err)
	}
	ev.Settle()
	return ev
}

func readOne[T string | []byte](t testing.TB, content T, opt Options) *wea.Evidence {
	t.Helper()
	return files{"evidence": []byte(content)}.read(t, opt)
}

func withPolicy(text string) Options {
	return Options{Policy: must(ParsePolicy("policy.toml", []byte(text), nil))}
}

// An entry is a record of a sample log, to be saved in other forms.
type entry struct {
	at    time.Time
	words string // such as "inbound from 192.0.2.10"
	xml   string
}

var (
	sampleRecord = regexp.MustCompile(`(?ms)^(\S+) gw1 c\w+: ([^\n]*)\n(<\?xml.*?^</[^\n]*)`)
	indentation  = regexp.MustCompile(`\n *`)
)

func (e entry) oneLine() string { return indentation.ReplaceAllString(e.xml, "") }

// entries are the first quarter of an hour of both sample logs.
var entries = func() (all []entry) {
	for _, name := range []string{"cmac.log", "cbem.log"} {
		for _, m := range sampleRecord.FindAllStringSubmatch(string(must(os.ReadFile(incident+name))), -1) {
			if at := must(time.Parse(time.RFC3339, m[1])); at.Minute() < 15 {
				all = append(all, entry{at, m[2], m[3]})
			}
		}
	}
	slices.SortStableFunc(all, func(a, b entry) int { return a.at.Compare(b.at) })
	return all
}()

func saved(each func(entry) string) string {
	var text strings.Builder
	for _, e := range entries {
		text.WriteString(each(e) + "\n")
	}
	return text.String()
}

const iso = "2006-01-02T15:04:05.000Z07:00"

func plainLog() string {
	return saved(func(e entry) string { return e.at.Format(iso) + " " + e.words + "\n" + e.xml })
}

// gist is all that an audit takes from each message, but for its place and its peers.
func gist(ev *wea.Evidence, step time.Duration) (lines []string) {
	add := func(r wea.Record, content string) {
		lines = append(lines, r.Time.Truncate(step).Format("2006-01-02 15:04:05.000000")+" "+content)
	}
	for _, m := range ev.CMAC {
		bare := *m
		bare.Record, bare.XML, bare.Info = wea.Record{}, "", nil
		add(m.Record, fmt.Sprintf("%+v %+v", bare, m.Info))
	}
	for _, m := range ev.CBEM {
		bare := *m
		bare.Record, bare.XML, bare.Info = wea.Record{}, "", nil
		add(m.Record, fmt.Sprintf("%+v %+v", bare, m.Info))
	}
	for _, m := range ev.PWS {
		add(m.Record, fmt.Sprintf("%v %x", m.Protocol, m.Raw))
	}
	slices.Sort(lines)
	return lines
}

func expectSame(t *testing.T, got, want *wea.Evidence, step time.Duration) {
	t.Helper()
	if len(got.Problems)+len(got.Holes) > 0 {
		t.Errorf("problems %v, holes %+v", got.Problems, got.Holes)
	}
	expectLines(t, gist(got, step), gist(want, step))
}

func expectLines(t *testing.T, got, want []string) {
	t.Helper()
	if len(want) == 0 {
		t.Fatal("nothing is expected")
	}
	for i := range min(len(got), len(want)) {
		if got[i] != want[i] {
			t.Fatalf("message %d:\n got %.1500s\nwant %.1500s", i, got[i], want[i])
		}
	}
	if len(got) != len(want) {
		t.Fatalf("%d messages, want %d", len(got), len(want))
	}
}

// remarks is all that the reading has to say.
func remarks(ev *wea.Evidence) string {
	var all bytes.Buffer
	for _, p := range ev.Problems {
		fmt.Fprintln(&all, p.Error())
	}
	for _, source := range ev.Sources {
		fmt.Fprintln(&all, strings.Join(source.Notes, "\n"))
	}
	return all.String()
}

func expectRemark(t *testing.T, ev *wea.Evidence, phrases ...string) {
	t.Helper()
	for _, phrase := range phrases {
		if !strings.Contains(remarks(ev), phrase) {
			t.Errorf("nothing says %q:\n%.2000s", phrase, remarks(ev))
		}
	}
}

var samplePWS = must(os.ReadFile(incident + "pws.pcap"))
