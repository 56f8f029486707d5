package reports

import (
	"fmt"
	"slices"
	"strings"

	"auditor/model"
	"auditor/model/wea"
	"auditor/store"
)

func (p *auditPage) evidence() {
	p.heading("Evidence", plainlyf("%s, %s", Count(len(p.Sources), "file"), Count(p.messages, "message")))
	if p.room.links {
		g := newGrid("llw")
		for _, link := range linkOrder {
			p.link(g, link)
		}
		p.table("  ", g)
	} else {
		p.linksInBrief()
	}

	var titles []string
	for _, link := range p.unobserved {
		titles = append(titles, link.Title())
	}
	if len(titles) > 0 {
		p.sentences("  ", 1, plainlyf("Not observed, so not judged: %s.", strings.Join(titles, ", ")))
	}
	if len(p.StaleLinks) > 0 {
		p.sentences("  ", p.room.remarks+1, inkYellow.of(strings.Join(mapped(p.StaleLinks, staleLink), " ")))
	}
	if p.Untimed > 0 {
		p.sentences("  ", 1, inkYellow.of(untimed(p.Untimed)))
	}
	p.remarks()
}

func (p *auditPage) linksInBrief() {
	var covered, holes []string
	for _, link := range linkOrder {
		if !slices.Contains(p.unobserved, link) {
			covered = append(covered, link.Title())
		}
	}
	for _, c := range p.Coverage {
		if c.Hole {
			holes = append(holes, c.Link.Title())
		}
	}
	if p.cut = true; len(covered) > 0 {
		p.sentences("  ", 1, plainlyf("Covers %s.", strings.Join(covered, ", ")))
	}
	if len(holes) > 0 {
		p.sentences("  ", 1, inkYellow.of(Count(len(holes), "hole")+", in which nothing is judged missing: "+countedNames(holes)+"."))
	}
}

func staleLink(stale store.StaleLink) string {
	return fmt.Sprintf("No fresh evidence for %s: it still ends at %s UTC.", stale.Link.Title(), stale.Last.Format(toSecond))
}

func untimed(n int) string {
	return fmt.Sprintf("Not audited, for want of a time: %s. `auditor decode` shows what %s.", Count(n, "message"), agreeing(n, "it holds", "they hold"))
}

// link adds a link's spans and holes. Many spans are given as one.
func (p *auditPage) link(g *grid, link wea.Protocol) {
	var spans, holes []model.Coverage
	for _, c := range p.Coverage {
		if c.Link == link && c.Hole {
			holes = append(holes, c)
		} else if c.Link == link {
			spans = append(spans, c)
		}
	}
	parts := ""
	if p.limit(len(spans), 2) < len(spans) {
		whole := model.Coverage{}
		for _, c := range spans {
			whole.Span, whole.Files = whole.Including(c.From).Including(c.To), append(whole.Files, c.Files...)
		}
		slices.Sort(whole.Files)
		whole.Files = slices.Compact(whole.Files)
		spans, parts = []model.Coverage{whole}, fmt.Sprintf("in %s with gaps between: ", Count(len(spans), "part"))
	}
	title := link.Title()
	for _, c := range spans {
		g.add(plainly(title), plainly(between(c.Span)), plainly(parts+firstOf(c.Files, p.limit(len(c.Files), 2))))
		title = ""
	}
	slices.Reverse(holes) // in a store, last night's must not be hidden by last year's
	listed := p.limit(len(holes), 2)
	for _, c := range holes[:listed] {
		g.add(plainly(title), inkYellow.of(between(c.Span)), inkYellow.of("hole: "+c.Cause))
		title = ""
	}
	if listed < len(holes) {
		g.add(plainly(""), inkYellow.of("and "+Count(len(holes)-listed, "more hole")))
	}
}

// remarks gives each thing that is said of some files once, with those files.
func (p *auditPage) remarks() {
	var order []string
	files := map[string][]string{}
	unreadable := map[string]bool{}
	for _, problem := range p.Problems {
		unreadable[problem.Source.ID] = true
	}
	for _, source := range p.Sources {
		remarks := slices.Clone(source.Notes)
		switch {
		case source.Messages > 0, source.Format == wea.FormatPassedOver:
		case unreadable[source.ID]:
			remarks = append(remarks, "No message could be read.")
		default:
			remarks = append(remarks, "Readable, with no warning message in it.")
		}
		if source.Encrypted > 0 && !slices.ContainsFunc(remarks, func(s string) bool { return strings.Contains(s, "TLS") }) {
			remarks = append(remarks, Count(source.Encrypted, "TLS or IPsec packet")+" cannot be read.")
		}
		for _, remark := range remarks {
			if files[remark] == nil {
				order = append(order, remark)
			}
			files[remark] = append(files[remark], source.Path)
		}
	}
	listed := p.limit(len(order), p.room.remarks)
	for _, remark := range order[:listed] {
		p.sentences("  ", 2, plainlyf("%s: %s", firstOf(files[remark], p.limit(len(files[remark]), 2)), remark))
	}
	if listed < len(order) && listed > 0 {
		p.line(plainlyf("  And %s on the files.", Count(len(order)-listed, "more note")))
	}
}
