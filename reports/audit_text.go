package reports

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"auditor/model"
	"auditor/model/wea"
	"auditor/reports/internal/words"
	"auditor/store"
)

// auditPage is the text audit.
type auditPage struct {
	*screen
	*store.Audit
	summary
	all bool
	cut bool // something was left out
}

// AuditText writes an audit to fit a screen, or with all set leaves nothing out.
func AuditText(w io.Writer, a *store.Audit, t Terminal, all bool) error {
	p := &auditPage{screen: t.screen(110), Audit: a, summary: summarize(a), all: all}
	p.verdict()
	p.evidence()
	p.alerts()
	p.latency()
	p.findings()
	p.waivers()
	p.storeChanges()
	p.hints()
	return p.flush(w)
}

// limit is how many of n things to list.
func (p *auditPage) limit(n, most int) int {
	if p.all || n <= most {
		return n
	}
	p.cut = true
	return most
}

func (p *auditPage) verdict() {
	span := p.Extent
	if p.Span.From.After(span.From) {
		span.From = p.Span.From
	}
	if !p.Span.To.IsZero() && p.Span.To.Before(span.To) {
		span.To = p.Span.To
	}
	switch {
	case p.Extent.From.IsZero():
		p.line(inkBold.of("Nothing was audited"), plainly(": the evidence has no times."))
	case span.From.After(span.To):
		p.line(inkBold.of("Nothing was audited"), say(": the evidence runs from %s UTC, outside the span asked for.", between(p.Extent)))
	default:
		p.line(append([]phrase{inkBold.of("Audit of " + between(span) + " UTC"), plainly(": ")}, p.tally()...)...)
	}
}

func (p *auditPage) tally() (phrases []phrase) {
	novel := ""
	if p.OnlyNew {
		novel = "new "
	}
	if p.severities[wea.SeverityError]+p.severities[wea.SeverityWarning] == 0 {
		phrases = append(phrases, inkGreen.of("no "+novel+"errors or warnings"), plainly(", "))
	}
	for _, severity := range severityOrder {
		if n := p.severities[severity]; n > 0 {
			phrases = append(phrases, severityInk[severity].of(Count(n, novel+string(severity))), plainly(", "))
		}
	}
	if p.waived > 0 {
		phrases = append(phrases, plainly(words.Grouped(p.waived)+" waived"), plainly(", "))
	}
	return phrases[:len(phrases)-1]
}

func (p *auditPage) evidence() {
	p.heading("Evidence", say("%s, %s", Count(len(p.Sources), "file"), Count(p.messages, "message")))
	g := newGrid("llw")
	for _, link := range linkOrder {
		p.link(g, link)
	}
	p.table("  ", g)

	var titles []string
	for _, link := range p.unobserved {
		titles = append(titles, link.Title())
	}
	if len(titles) > 0 {
		p.paragraph("  ", say("Not observed, so not judged: %s.", strings.Join(titles, ", ")))
	}
	for _, stale := range p.StaleLinks {
		p.paragraph("  ", inkYellow.of(staleLink(stale)))
	}
	if p.Untimed > 0 {
		p.paragraph("  ", inkYellow.of(untimed(p.Untimed)))
	}
	p.remarks()
}

func staleLink(stale store.StaleLink) string {
	return fmt.Sprintf("No fresh evidence for %s: it still ends at %s UTC.", stale.Link.Title(), stale.Last.Format(toSecond))
}

func untimed(n int) string {
	return fmt.Sprintf("Not audited, for want of a time: %s. `auditor decode` shows what they hold.", Count(n, "message"))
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
		case source.Messages > 0:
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
	listed := p.limit(len(order), 4)
	for _, remark := range order[:listed] {
		p.paragraph("  ", say("%s: %s", firstOf(files[remark], p.limit(len(files[remark]), 2)), remark))
	}
	if listed < len(order) {
		p.line(say("  And %s on the files.", Count(len(order)-listed, "more note")))
	}
}

func (p *auditPage) alerts() {
	types := map[string]int{}
	for _, a := range p.Alerts {
		types[a.Type]++
	}
	var kinds []string
	for _, kind := range [][2]string{{wea.TypeUpdate, "update"}, {wea.TypeRMT, "monthly test"}} {
		if n := types[kind[0]]; n > 0 {
			kinds = append(kinds, Count(n, kind[1]))
		}
	}
	about := words.Grouped(len(p.Alerts))
	if len(p.Alerts) == 0 {
		about = "none"
	}
	if p.OnlyNew {
		about += " new, or with a new finding"
	}
	if len(kinds) > 0 {
		about += ", including " + strings.Join(kinds, " and ")
	}
	p.heading("Alerts", plainly(about))
	if len(p.Alerts) == 0 {
		return
	}
	g := newGrid("ll")
	for _, d := range p.languages {
		g.add(plainly(cmp.Or(d.language.Name(), "Unknown")), d.describe())
	}
	p.table("  ", g)
	// Where there are findings, they have first call on the screen.
	room := 8
	if p.severities[wea.SeverityError]+p.severities[wea.SeverityWarning] > 2 {
		room = 0
	}
	if p.limit(len(p.Alerts), room) == len(p.Alerts) {
		p.line()
		p.alertList()
	}
}

func (d delivery) describe() phrase {
	text := fmt.Sprintf("%s owed, %s broadcast", words.Grouped(d.owed), words.Grouped(d.delivered))
	if d.notBroadcast > 0 {
		text += ", " + words.Grouped(d.notBroadcast) + " not broadcast"
	}
	if d.notObserved > 0 {
		text += ", " + words.Grouped(d.notObserved) + " not observed"
	}
	if d.notBroadcast > 0 {
		return inkYellow.of(text)
	}
	return plainly(text)
}

func (p *auditPage) alertList() {
	g := newGrid("lllllll", "alert", "received", "class", "English", "Spanish", "area")
	var areas []string
	for _, a := range p.Alerts {
		states := map[wea.Language]phrase{wea.English: inkFaint.of("-"), wea.Spanish: inkFaint.of("-")}
		for _, b := range a.Broadcasts {
			states[b.Language] = stateInk[b.State].of(string(b.State))
		}
		class := a.Class
		if a.Type == wea.TypeUpdate {
			class = strings.TrimSpace(class + " update")
		}
		g.add(plainly(cmp.Or(a.Number, a.ID)), plainly(a.Received.Format(toSecond)), plainly(class), states[wea.English], states[wea.Spanish])
		areas = append(areas, Printable(a.Area))
	}
	room := p.Width - len(gutter)
	for _, w := range g.widths(math.MaxInt32)[:5] {
		room -= w + len(gutter)
	}
	for i, area := range areas {
		g.rows[i+1] = append(g.rows[i+1], plainly(shorten(area, max(room, narrowest))))
	}
	p.table("  ", g)
}

var stateInk = map[model.State]ink{model.NotBroadcast: inkRed, model.NotObserved: inkFaint, model.OnAir: inkCyan}

func (p *auditPage) latency() {
	if len(p.Alerts) == 0 {
		return
	}
	g := newGrid("lrrrrr", "", "count", "median", "95th", "worst", "budget")
	for _, stage := range p.stages {
		if len(stage.sorted) == 0 {
			continue
		}
		row := []phrase{plainly(stage.title), plainly(words.Grouped(len(stage.sorted)))}
		for _, q := range []float64{0.5, 0.95, 1} {
			figure := plainly(words.Lasting(stage.quantile(q)))
			if stage.budget > 0 && stage.quantile(q) > stage.budget {
				figure.ink = inkYellow
			}
			row = append(row, figure)
		}
		if stage.budget > 0 {
			row = append(row, say("%g s", stage.budget.Seconds()))
		}
		g.add(row...)
	}
	if len(g.rows) == 1 {
		p.heading("Latency", plainly("not measured: no stage of a live alert was seen at both ends"))
		return
	}
	p.heading("Latency", plainly("the budgets are the carrier's own; no regulation sets them"))
	p.table("  ", g)
	if p.inDoubt > 0 {
		p.paragraph("  ", inkYellow.of("In doubt for "+Count(p.inDoubt, "broadcast")+", whose sources' clocks disagree."))
	}
}

func (p *auditPage) waivers() {
	if len(p.Waivers) == 0 {
		return
	}
	p.heading("Waivers", say("%s in %s", words.Grouped(len(p.Waivers)), p.Policy.File))
	g := newGrid("llww")
	// One that matches nothing needs attention, so it is never left out.
	room := p.limit(len(p.Waivers), 5)
	for i, use := range p.Waivers {
		excuses := plainly("excuses " + Count(use.Excused, "finding"))
		if use.Stale {
			excuses = inkYellow.of("matches nothing")
		} else if i >= room {
			continue
		}
		g.add(say("line %d", use.Line), excuses, plainly(selectors(use.Waiver)), plainly(use.Reason))
	}
	p.table("  ", g)
}

func (p *auditPage) hints() {
	var hints []string
	if p.cut {
		hints = append(hints, "--all lists everything.")
	}
	if len(p.Alerts) > 0 {
		name := cmp.Or(p.Alerts[0].Number, p.Alerts[0].ID)
		for _, f := range slices.Backward(p.Findings) {
			name = cmp.Or(f.Alert, f.AlertID, name)
		}
		hints = append(hints, "`auditor show "+name+" ...` follows one alert.")
	}
	if len(p.Findings) > 0 {
		hints = append(hints, "`auditor rules NAME` explains a rule.")
	}
	if len(hints) > 0 {
		p.line()
		p.paragraph("", inkFaint.of(strings.Join(hints, " ")))
	}
}
