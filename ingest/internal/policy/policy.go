// Package policy reads the policy file.
package policy

import (
	"bytes"
	"errors"
	"fmt"
	"path"
	"regexp"
	"slices"
	"strings"

	"github.com/pelletier/go-toml/v2"

	"auditor/ingest/internal/charset"
	"auditor/ingest/internal/mapping"
	"auditor/ingest/internal/stamp"
	"auditor/model/wea"
)

// MaxSize is the most that a policy file may hold.
const MaxSize = 1 << 20

// Parse reads a policy. Its error names the file, the line and the key.
func Parse(file string, data []byte, rules []string) (*wea.Policy, error) {
	text, mended, err := decode(data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", file, err)
	}
	var tree map[string]any
	if err := toml.Unmarshal(text, &tree); err != nil {
		return nil, syntaxError(file, text, err)
	}
	r := &reader{file: file, lines: keyLines(text), rules: rules}
	p := wea.DefaultPolicy()
	p.File, p.Text = file, string(text)
	if mended > 0 {
		p.Notes = []string{fmt.Sprintf("%s:%d: this is not UTF-8, and was read as Windows-1252", file, mended)}
	}
	r.policy(value{reader: r, v: tree}, p)
	if len(r.errors) > 0 {
		slices.SortStableFunc(r.errors, func(a, b lineError) int { return a.line - b.line })
		all := make([]error, len(r.errors))
		for i, e := range r.errors {
			all[i] = e
		}
		return nil, errors.Join(all...)
	}
	return p, nil
}

// decode also gives the first line that was not UTF-8, if any.
func decode(data []byte) (text []byte, mended uint32, err error) {
	if len(data) > MaxSize {
		return nil, 0, fmt.Errorf("a policy is limited to %d MiB", MaxSize>>20)
	}
	lines := charset.NewLines(bytes.NewReader(data))
	if lines.Binary() {
		return nil, 0, errors.New("a policy is text in TOML, and this is not text")
	}
	for line, ok := lines.Next(); ok; line, ok = lines.Next() {
		if text = append(text, line...); lines.Ended {
			text = append(text, '\n')
		}
	}
	return text, lines.Mended, nil
}

func syntaxError(file string, text []byte, err error) error {
	cause := strings.TrimPrefix(err.Error(), "toml: ")
	var at *toml.DecodeError
	if !errors.As(err, &at) {
		return fmt.Errorf("%s: %s", file, cause)
	}
	row, _ := at.Position()
	lines := strings.Split(string(text), "\n")
	line := strings.TrimSpace(lines[min(max(row, 1), len(lines))-1])
	if strings.ContainsAny(line, "“”‘’") {
		cause = "TOML needs straight quotes"
	} else if strings.Contains(line, "\u00a0") {
		cause = "TOML needs plain spaces, and this line has a no-break one"
	}
	return fmt.Errorf("%s:%d: %s, in %.80q", file, row, cause, line)
}

func (r *reader) policy(root value, p *wea.Policy) {
	root.table(keys{
		"time_zone": func(v value) { p.Zone = v.zone() },
		"spanish": func(v value) {
			v.table(keys{
				"retrieve": func(v value) { p.RetrieveSpanish = v.boolean() },
				"counties": func(v value) { v.each(func(v value) { p.SpanishCounties = append(p.SpanishCounties, v.county()) }) },
			})
		},
		"carrier": func(v value) {
			v.table(keys{"states": func(v value) { v.each(func(v value) { p.States = append(p.States, v.state()) }) }})
		},
		"cbem": func(v value) { cbem(v, p) },
		"budgets": func(v value) {
			v.table(keys{
				"gateway": func(v value) { p.Budgets.Gateway = v.budget() },
				"cbc":     func(v value) { p.Budgets.CBC = v.budget() },
				"spanish": func(v value) { p.Budgets.Spanish = v.budget() },
				"stop":    func(v value) { p.Budgets.Stop = v.budget() },
			})
		},
		"source": func(v value) { v.each(func(v value) { p.Sources = append(p.Sources, source(v)) }) },
		"hole":   func(v value) { v.each(func(v value) { p.Holes = append(p.Holes, declaration(v)) }) },
		"vouch":  func(v value) { v.each(func(v value) { p.Vouched = append(p.Vouched, declaration(v)) }) },
		"waiver": func(v value) { v.each(func(v value) { p.Waivers = append(p.Waivers, waiver(v)) }) },
		"rules": func(v value) {
			p.Levels = map[string]wea.Severity{}
			v.entries(func(name string, v value) { p.Levels[v.rule(name)] = v.level() })
		},
	})
}

func cbem(v value, p *wea.Policy) {
	v.table(keys{
		"authorized_senders": func(v value) { v.each(func(v value) { p.AuthorizedSenders = append(p.AuthorizedSenders, v.text()) }) },
		"radix":              func(v value) { p.Radix = v.radix() },
		"sender_radix": func(v value) {
			p.SenderRadix = map[string]int{}
			v.entries(func(sender string, v value) { p.SenderRadix[sender] = v.radix() })
		},
	})
}

func source(v value) (s wea.SourcePolicy) {
	var fields wea.FieldNames
	v.table(keys{
		"cmac":         func(v value) { s.Fields, fields.CMAC = &fields, fieldNames(v, mapping.CMACKeys) },
		"cbem":         func(v value) { s.Fields, fields.CBEM = &fields, fieldNames(v, mapping.CBEMKeys) },
		"match":        func(v value) { s.Match = v.glob() },
		"time_zone":    func(v value) { s.Zone = v.zone() },
		"clock_offset": func(v value) { s.ClockOffset = v.duration() },
		"time_field":   func(v value) { s.TimeField = v.text() },
		"time_format": func(v value) {
			s.TimeFormat = v.verbatim()
			if _, err := stamp.NewFormat(s.TimeFormat); err != nil {
				v.fail("%v", err)
			}
		},
		"time_pattern":   func(v value) { s.TimePattern = v.pattern(1) },
		"prefix_pattern": func(v value) { s.PrefixPattern = v.pattern(0) },
	})
	v.require("match", "to say which files it describes")
	return s
}

func fieldNames(v value, known []string) map[string]string {
	names, read := map[string]string{}, keys{}
	for _, key := range known {
		read[key] = func(v value) { names[key] = v.text() }
	}
	v.table(read)
	v.require("kind", "the log's name for a message's type")
	v.require("number", "the log's name for a message's number")
	v.require("referenced", "the log's name for the number that an answer or a cancel refers to")
	if names["long"] != "" && names["short"] == "" {
		v.fail("has a long and no short: a short text that is unknown could not be told from another alert's, so name both or neither")
	}
	return names
}

func waiver(v value) (w wea.Waiver) {
	w.Line = v.line()
	v.table(keys{
		"rule":        func(v value) { w.Rule = v.rule(v.text()) },
		"alert":       func(v value) { w.Alert = strings.ToLower(v.text()) },
		"node":        func(v value) { w.Node = v.text() },
		"fingerprint": func(v value) { w.Fingerprint = strings.ToLower(v.text()) },
		"reason":      func(v value) { w.Reason = v.text() },
		"expires":     func(v value) { w.Expires = v.expiry() },
	})
	v.require("reason", "which the reports will quote")
	if !v.has("rule") && !v.has("alert") && !v.has("node") && !v.has("fingerprint") {
		v.fail("needs a rule, an alert, a node or a fingerprint, or it would excuse every finding")
	}
	return w
}

func (v value) glob() string {
	glob := v.text()
	if _, err := path.Match(glob, ""); err != nil {
		v.fail("%q is not a shell pattern", glob)
	}
	return glob
}

func (v value) pattern(groups int) string {
	text := v.verbatim()
	if re, err := regexp.Compile(text); err != nil {
		v.fail("%v", err)
	} else if re.NumSubexp() < groups {
		v.fail("needs brackets around the time")
	}
	return text
}

func (v value) rule(name string) string {
	if name != "" && !slices.Contains(v.rules, name) {
		v.fail("there is no rule %q%s", name, suggestion(name, v.rules, `; "auditor rules" lists them`))
	}
	return name
}

func (v value) level() wea.Severity {
	level := wea.Severity(strings.ToLower(v.text()))
	switch level {
	case wea.SeverityError, wea.SeverityWarning, wea.SeverityNotice, wea.SeverityOff, "":
	default:
		v.fail(`%q is no level: write "error", "warning", "notice" or "off"`, level)
	}
	return level
}

// Is reports whether a short text is a policy that sets something, whatever rules it names.
func Is(text []byte) bool {
	const longest = 64 << 10
	var tree map[string]any
	if len(text) > longest || !bytes.Contains(text, []byte("=")) || toml.Unmarshal(text, &tree) != nil {
		return false
	}
	for key := range tree {
		if !slices.Contains(strings.Fields("time_zone spanish cbem budgets source hole vouch waiver rules"), key) {
			return false
		}
	}
	return len(tree) > 0
}
