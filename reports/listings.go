package reports

import (
	"cmp"
	"io"
	"strings"

	"auditor/rules"
	"auditor/store"
)

// Rules lists rules by their groups.
func Rules(w io.Writer, all []rules.Rule, t Terminal) error {
	s := t.screen(120)
	longest := 0
	for _, rule := range all {
		longest = max(longest, len(rule.Name))
	}
	for i, rule := range all {
		if i == 0 || rule.Group != all[i-1].Group {
			s.line(inkBold.of(rule.Group))
		}
		g := newGrid("llw")
		g.add(plainlyf("%-*s", longest, rule.Name), severityInk[rule.Level].of(plainlyf("%-7s", rule.Level).text), plainly(rule.When))
		s.table("  ", g)
		if i == len(all)-1 || rule.Group != all[i+1].Group {
			s.line()
		}
	}
	s.line(inkFaint.of("`auditor rules NAME` gives a rule's clause. The policy can change its level, or waive its findings."))
	return s.flush(w)
}

// Rule explains one rule.
func Rule(w io.Writer, rule rules.Rule, t Terminal) error {
	s := t.screen(100)
	s.line(inkBold.of(rule.Name))
	g := newGrid("lw")
	g.add(inkFaint.of("flagged when"), plainly(rule.When))
	g.add(inkFaint.of("level"), severityInk[rule.Level].of(string(rule.Level)))
	g.add(inkFaint.of("group"), plainly(rule.Group))
	g.add(inkFaint.of("source"), plainly(cmp.Or(rule.Citation, "none")))
	g.add(inkFaint.of("editions"), plainly(cmp.Or(rule.Editions, "all")))
	s.table("  ", g)
	return s.flush(w)
}

// Tables describes the tables of SQL with their columns, and then the named queries.
func Tables(w io.Writer, tables []store.Table, queries []store.NamedQuery, t Terminal) error {
	s := t.screen(130)
	for i, table := range tables {
		if i > 0 {
			s.line()
		}
		s.line(inkBold.of(table.Name))
		s.paragraph("  ", plainly(table.Doc))
		g := newGrid("llw")
		for _, c := range table.Columns {
			kind, doc := c.Type, c.Doc
			if members, ok := strings.CutPrefix(kind, "STRUCT"); ok {
				kind, doc = "STRUCT[]", doc+" Each is "+strings.ReplaceAll(strings.TrimSuffix(members, "[]"), `"`, "")+"."
			}
			g.add(inkCyan.of(c.Name), inkFaint.of(kind), plainly(doc))
		}
		s.table("    ", g)
	}
	if len(queries) > 0 {
		s.heading("Named queries")
		g := newGrid("lw")
		for _, q := range queries {
			usage := q.Name
			for _, name := range q.Variables {
				usage += " --set " + name + "=..."
			}
			g.add(inkCyan.of(usage), plainly(q.Doc))
		}
		s.table("  ", g)
	}
	return s.flush(w)
}
