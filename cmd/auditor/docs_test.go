package main

import (
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/urfave/cli/v2"

	"auditor/rules"
	"auditor/store"
)

var update = flag.Bool("update", false, "write the generated pages of the manual")

const generated = "<!-- Generated from the code by `go test ./cmd/auditor -run TestGeneratedPages -update`. -->\n\n"

func row(cells ...string) string {
	for i, cell := range cells {
		cells[i] = strings.ReplaceAll(cell, "|", `\|`)
	}
	return "| " + strings.Join(cells, " | ") + " |\n"
}

func tableHead(names ...string) string {
	return "\n" + row(names...) + strings.Repeat("|---", len(names)) + "|\n"
}

func rulesPage() string {
	page, group := "# Rules\n\n"+generated+"`auditor rules NAME` prints any of these. [verdicts.md](verdicts.md) says what is taken as proof, and the\n"+
		"[policy](policy.md) can change a rule's level or waive its findings.\n", ""
	for _, r := range rules.All() {
		if r.Group != group {
			page, group = page+"\n## "+r.Group+"\n"+tableHead("rule", "level", "flagged when", "basis"), r.Group
		}
		if r.Editions != "" {
			r.When += " Only for " + r.Editions + "."
		}
		page += row("`"+r.Name+"`", string(r.Level), r.When, r.Citation)
	}
	return page
}

func tablesPage() string {
	page := "# Tables\n\n" + generated + "These are what [SQL](sql.md) sees; `auditor query --list` prints the same. Times are UTC.\n\n## Named queries\n" +
		tableHead("name", "needs", "gives")
	for _, q := range store.NamedQueries() {
		page += row("`"+q.Name+"`", strings.Join(q.Variables, ", "), q.Doc)
	}
	for _, table := range store.Tables() {
		page += "\n## " + table.Name + "\n\n" + table.Doc + "\n" + tableHead("column", "type", "meaning")
		for _, c := range table.Columns {
			page += row("`"+c.Name+"`", "`"+c.Type+"`", c.Doc)
		}
	}
	return page
}

func TestGeneratedPages(t *testing.T) {
	for file, want := range map[string]string{"../../docs/rules.md": rulesPage(), "../../docs/tables.md": tablesPage(), "../../docs/clauses.md": clausesPage(t)} {
		if *update {
			must(0, os.WriteFile(file, []byte(want), 0o666))
		}
		if got, _ := os.ReadFile(file); string(got) != want {
			t.Errorf("%s is out of date: run this test with -update", file)
		}
	}
}

func TestTheManualFitsTheProgram(t *testing.T) {
	link, command := regexp.MustCompile(`\]\(([^)#:]+)[)#]`), regexp.MustCompile("(?m)(?:^|`|/bin/|cmd/)auditor ([a-z][^`#|>\n]*)")
	var manual string
	for _, file := range append(must(filepath.Glob("../../docs/*.md")), "../../README.md", "../../samples/README.md") {
		text := string(must(os.ReadFile(file)))
		manual += text
		for _, m := range link.FindAllStringSubmatch(text, -1) {
			if _, err := os.Stat(filepath.Join(filepath.Dir(file), m[1])); err != nil {
				t.Errorf("%s: %v", file, err)
			}
		}
		for _, m := range command.FindAllStringSubmatch(text, -1) {
			if err := checkUsage(strings.Fields(m[1])); err != nil {
				t.Errorf("%s: auditor %s: %v", file, m[1], err)
			}
		}
	}
	var visit func([]*cli.Command)
	visit = func(commands []*cli.Command) {
		for _, c := range commands {
			for _, f := range c.Flags {
				if !strings.Contains(manual, "--"+f.Names()[0]) {
					t.Errorf("no page has %s --%s", c.Name, f.Names()[0])
				}
			}
			visit(c.Subcommands)
		}
	}
	visit(newApp().Commands)
}

func checkUsage(words []string) error {
	c := newApp().Command(words[0])
	if c == nil {
		return fmt.Errorf("there is no command %s", words[0])
	}
	for _, word := range words[1:] {
		name, isFlag := strings.CutPrefix(strings.Trim(word, "[]"), "--")
		if sub := c.Command(word); sub != nil {
			c = sub
		} else if isFlag && name != "help" && !slices.ContainsFunc(c.Flags, func(f cli.Flag) bool { return slices.Contains(f.Names(), name) }) {
			return fmt.Errorf("there is no flag --%s", name)
		}
	}
	return nil
}
