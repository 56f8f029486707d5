package ingest

import (
	"context"
	"fmt"
	"os"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"auditor/model"
	"auditor/model/wea"
	"auditor/rules"
)

// These helpers audit the quiet day, whose traffic is correct, with its logs saved in some other way.

const quietDay = "../samples/evidence/quiet-day/"

var (
	quietCapture = must(os.ReadFile(quietDay + "pws.pcap"))
	quietLogs    = map[string][]entry{"cmac": entriesOf(quietDay + "cmac.log"), "cbem": entriesOf(quietDay + "cbem.log")}
)

func entriesOf(file string) (all []entry) {
	for _, m := range sampleRecord.FindAllStringSubmatch(string(must(os.ReadFile(file))), -1) {
		all = append(all, entry{must(time.Parse(time.RFC3339, m[1])), m[2], m[3]})
	}
	return all
}

// An outcome is what an audit says, less the places.
type outcome struct {
	alerts           []string
	errors, warnings []string
	// named says that some file was refused, or shown to have a hole.
	named bool
	ev    *wea.Evidence
}

func audited(t testing.TB, logs files, opt Options) (o outcome) {
	t.Helper()
	if logs["pws.pcap"] == nil {
		logs["pws.pcap"] = quietCapture
	}
	return judged(logs.read(t, opt))
}

func judged(ev *wea.Evidence) outcome {
	o, policy := outcome{ev: ev}, wea.DefaultPolicy()
	result := model.Replay(ev, policy, nil)
	for _, a := range result.Alerts() {
		for _, b := range a.Broadcasts {
			o.alerts = append(o.alerts, fmt.Sprint(a.Number, " ", b.Language, " ", b.State, " ", b.MessageID, " ", b.Serial))
		}
	}
	for _, f := range rules.Check(result, policy) {
		switch said := f.Rule + ": " + f.Message; {
		case f.Rule == "input-unreadable", f.Rule == "evidence-gap":
			o.named = true
		case f.Severity == wea.SeverityError:
			o.errors = append(o.errors, said)
		case f.Severity == wea.SeverityWarning:
			o.warnings = append(o.warnings, said)
		}
	}
	return o
}

var cleanAlerts = sync.OnceValue(func() []string {
	ev, _, err := Read(context.Background(), []string{quietDay}, Options{})
	must(0, err)
	ev.Settle()
	return judged(ev).alerts
})

func (o outcome) isClean() bool {
	return !o.named && len(o.errors)+len(o.warnings) == 0 && slices.Equal(o.alerts, cleanAlerts())
}

func (o outcome) String() string {
	first := func(lines []string) string { return strings.Join(lines[:min(len(lines), 2)], "\n") }
	return fmt.Sprintf("%d messages, %d of %d broadcasts\n%.700s\n%.500s\n%.700s",
		o.ev.Messages(), len(o.alerts), len(cleanAlerts()), first(o.errors), first(o.warnings), remarks(o.ev))
}

// A form saves a log's records.
type form func([]entry) string

func (f form) both() files {
	return files{"cmac": []byte(f(quietLogs["cmac"])), "cbem": []byte(f(quietLogs["cbem"]))}
}

// rows makes a form of a header, a text for each record and a footer. Each record's text has a line ending after it.
func rows(header string, each func(i int, e entry) string, footer string) form {
	return func(all []entry) string {
		var text strings.Builder
		for i, e := range all {
			text.WriteString(each(i, e) + "\n")
		}
		return header + text.String() + footer
	}
}

func lines(each func(e entry) string) form {
	return rows("", func(_ int, e entry) string { return each(e) }, "")
}

func (f form) then(change func(string) string) form {
	return func(all []entry) string { return change(f(all)) }
}

func (f form) backwards() form {
	return func(all []entry) string {
		all = slices.Clone(all)
		slices.Reverse(all)
		return f(all)
	}
}

func (e entry) iso() string { return e.at.Format(iso) }
func (e entry) sql() string { return e.at.Format("2006-01-02 15:04:05.000") }

var (
	manyLines = lines(func(e entry) string { return e.iso() + " " + e.words + "\n" + e.xml })
	oneLine   = lines(func(e entry) string { return e.iso() + " " + e.words + " " + e.oneLine() })
)

// pieces cuts a text every so many bytes.
func pieces(text string, size int) (all []string) {
	for piece := range slices.Chunk([]byte(text), size) {
		all = append(all, string(piece))
	}
	return all
}

func folded(width int) func(string) string {
	return func(text string) string {
		var out strings.Builder
		for line := range strings.Lines(text) {
			out.WriteString(strings.Join(pieces(strings.TrimSuffix(line, "\n"), width), "\n") + "\n")
		}
		return out.String()
	}
}

// eachHigh rewrites the bytes over 127.
func eachHigh(write func(byte) string) func(string) string {
	return func(text string) string {
		var out strings.Builder
		for _, c := range []byte(text) {
			if c < 0x80 {
				out.WriteByte(c)
			} else {
				out.WriteString(write(c))
			}
		}
		return out.String()
	}
}

func highAs(format string) func(string) string {
	return eachHigh(func(c byte) string { return fmt.Sprintf(format, c) })
}

// eachAccent rewrites the characters beyond ASCII.
func eachAccent(write func(rune) string) func(string) string {
	return func(text string) string {
		var out strings.Builder
		for _, r := range text {
			if r < 0x80 {
				out.WriteRune(r)
			} else {
				out.WriteString(write(r))
			}
		}
		return out.String()
	}
}
