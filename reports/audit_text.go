package reports

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"auditor/internal/say"
	"auditor/model/wea"
	doc "auditor/reports/internal/document"
	"auditor/reports/internal/words"
	"auditor/store"
)

// auditPage is the text audit.
type auditPage struct {
	*screen
	*store.Audit
	summary
	reported map[string]bool // by fingerprint
	room     room
	all      bool
	cut      bool // something was left out
}

// The text audit fits these, however bad the night.
const (
	screenLines   = 40
	screenColumns = 100
)

// room says how much of each part of the text audit is given.
type room struct {
	// incidents are told in full, with up to detail lines after the first sentence, and briefs more in a line each.
	incidents, briefs, detail          int
	findings, alerts, remarks, waivers int
	places, links, stages, tight       bool
}

// rooms are tried in turn until one fits. The incidents are the last to give way.
var rooms = []room{
	{incidents: 6, detail: 4, findings: 3, alerts: 8, remarks: 4, waivers: 5, places: true, links: true, stages: true},
	{incidents: 6, detail: 4, findings: 3, remarks: 4, waivers: 5, places: true, links: true, stages: true},
	{incidents: 6, detail: 3, findings: 3, remarks: 2, waivers: 3, places: true, links: true},
	{incidents: 6, briefs: 6, detail: 3, findings: 2, remarks: 2, waivers: 2, places: true},
	{incidents: 4, briefs: 8, detail: 2, findings: 1, remarks: 1, waivers: 2, places: true},
	{incidents: 3, briefs: 6, detail: 2, findings: 1, remarks: 1, waivers: 1, places: true},
	{incidents: 2, briefs: 4, detail: 2, places: true},
	{incidents: 1, briefs: 3, detail: 1},
	{incidents: 1, briefs: 3, detail: 1, tight: true},
}

// AuditText writes an audit to fit a screen, or with all set leaves nothing out.
func AuditText(w io.Writer, a *store.Audit, t Terminal, all bool) error {
	p := &auditPage{Audit: a, summary: summarize(a), all: all, reported: map[string]bool{}}
	for i := range a.Findings {
		p.reported[a.Findings[i].Fingerprint] = true
	}
	if publicOnly(a) {
		return p.publicOnly(w, t)
	}
	for _, p.room = range rooms {
		p.screen, p.cut = t.screen(screenColumns), false
		p.clipped, p.tight = !all, p.room.tight
		p.verdict()
		p.incidents()
		p.findings()
		p.alerts()
		p.public()
		p.evidence()
		p.latency()
		p.waivers()
		p.storeChanges()
		p.hints()
		if all || strings.Count(p.text.String(), "\n") <= screenLines {
			break
		}
	}
	return p.flush(w)
}

// sentences is a paragraph of at most so many lines.
func (p *auditPage) sentences(indent string, most int, text phrase) {
	lines := wrap(Printable(text.text), p.Width-len(indent))
	if n := p.limit(len(lines), most); n < len(lines) {
		lines = append(lines[:n-1], shorten(strings.Join(lines[n-1:], " "), p.Width-len(indent)))
	}
	for _, line := range lines {
		p.line(plainly(indent), text.ink.of(line))
	}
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
	span := period(p.Audit)
	switch {
	case p.Extent.From.IsZero():
		p.line(inkBold.of("Nothing was audited"), plainly(": the evidence has no times."))
	case span.From.After(span.To):
		p.line(inkBold.of("Nothing was audited"), plainlyf(": the evidence was recorded %s UTC, outside the span asked for.", during(p.Extent, time.UTC)))
	default:
		headline, tone := p.headline(p.Audit)
		p.paragraph("", toneInk[tone].of(headline))
		lead, tally := plainly(between(span)+" UTC: "), p.tally()
		if widthOf(lead.text+strings.Join(mapped(tally, func(p phrase) string { return p.text }), "")) > p.Width {
			p.line(lead)
			lead.text = "  "
		}
		p.line(append([]phrase{lead}, tally...)...)
	}
}

var toneInk = map[doc.Tone]ink{doc.Good: inkGreen, doc.Strong: inkBold, doc.Warn: inkYellow, doc.Bad: inkRed, doc.Quiet: inkFaint}

func (p *auditPage) tally() (phrases []phrase) {
	novel := ""
	if p.OnlyNew {
		novel = "new "
	}
	if len(p.Incidents) > 0 {
		phrases = append(phrases, inkBold.of(Count(len(p.Incidents), "incident")), plainly("; "))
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
		phrases = append(phrases, plainly(say.Grouped(p.waived)+" waived"), plainly(", "))
	}
	return phrases[:len(phrases)-1]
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
	about := say.Grouped(len(p.Alerts))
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
	for _, d := range p.languages[:p.limit(len(p.languages), 4)] {
		g.add(plainly(d.name()), d.describe())
	}
	p.table("  ", g)
	if p.limit(len(p.Alerts), p.room.alerts) == len(p.Alerts) {
		p.line()
		p.alertList()
	}
}

func (d delivery) describe() phrase {
	text := fmt.Sprintf("%s owed, %s broadcast", say.Grouped(d.owed), say.Grouped(d.delivered))
	if d.notBroadcast > 0 {
		text += ", " + say.Grouped(d.notBroadcast) + " not broadcast"
	}
	if d.unconfirmed > 0 {
		text += ", " + say.Grouped(d.unconfirmed) + " unconfirmed"
	}
	if d.notObserved > 0 {
		text += ", " + say.Grouped(d.notObserved) + " not observed"
	}
	if d.notRequired > 0 {
		text += ", " + say.Grouped(d.notRequired) + " not required"
	}
	if d.notObserved > 0 && d.notObserved == d.all() && d.requested > 0 {
		text = fmt.Sprintf("%s owed, %s sent to the CBC, not observed beyond it", say.Grouped(d.owed), say.Grouped(d.requested))
	}
	if d.notBroadcast+d.unconfirmed+d.unsent > 0 {
		return inkYellow.of(text)
	}
	return plainly(text)
}

func (p *auditPage) alertList() {
	columns := languageColumns(p.Alerts)
	g := newGrid(strings.Repeat("l", len(columns)+3), slices.Concat([]string{"alert", "received"}, columns, []string{"what and where"})...)
	for i := range p.Alerts {
		a := &p.Alerts[i]
		row := []phrase{plainly(nameOf(a)), plainly(a.Received.Format(toSecond))}
		for _, text := range outcomeCells(a, columns) {
			row = append(row, toneInk[text[0].Tone].of(strings.Replace(text.String(), noneOwed, "-", 1)))
		}
		g.add(append(row, plainly(describe(a)))...)
	}
	p.table("  ", g)
}

func (p *auditPage) latency() {
	if len(p.Alerts) == 0 {
		return
	}
	if total := p.stages[0]; !p.room.stages && len(total.sorted) > 0 {
		p.cut = true
		p.heading("Latency", plainlyf("receipt to first write: median %s, worst %s", words.Lasting(total.quantile(0.5)), words.Lasting(total.quantile(1))))
		return
	}
	g := newGrid("lrrrrr", "", "count", "median", "95th", "worst", "budget")
	for _, stage := range p.stages {
		if len(stage.sorted) == 0 {
			continue
		}
		row := []phrase{plainly(stage.title), plainly(say.Grouped(len(stage.sorted)))}
		for _, q := range []float64{0.5, 0.95, 1} {
			figure := plainly(words.Lasting(stage.quantile(q)))
			if stage.budget > 0 && stage.quantile(q) > stage.budget {
				figure.ink = inkYellow
			}
			row = append(row, figure)
		}
		if stage.budget > 0 {
			row = append(row, plainlyf("%g s", stage.budget.Seconds()))
		}
		g.add(row...)
	}
	if len(g.rows) == 1 {
		p.heading("Latency", plainly("not measured: no stage of a live alert was seen at both ends"))
		return
	}
	p.heading("Latency", plainly("the budgets are the carrier's own; no regulation sets them"))
	p.table("  ", g)
	if p.held > 0 {
		p.paragraph("  ", plainlyf("Time in which a Cease held %s is not counted.", Count(p.held, "broadcast")))
	}
	if p.inDoubt > 0 {
		p.paragraph("  ", inkYellow.of("In doubt for "+Count(p.inDoubt, "broadcast")+", whose sources' clocks disagree."))
	}
}

func (p *auditPage) waivers() {
	if len(p.Waivers) == 0 {
		return
	}
	// Those that match nothing need attention, so they come first.
	stale := slices.DeleteFunc(slices.Clone(p.Waivers), func(use store.WaiverUse) bool { return !use.Stale })
	uses := slices.Concat(stale, slices.DeleteFunc(slices.Clone(p.Waivers), func(use store.WaiverUse) bool { return use.Stale }))
	p.heading("Waivers", plainlyf("%s, %s matching nothing, in %s", say.Grouped(len(uses)), say.Grouped(len(stale)), p.Policy.File))
	g := newGrid("llll")
	for _, use := range uses[:p.limit(len(uses), p.room.waivers)] {
		excuses := plainly("excuses " + Count(use.Excused, "finding"))
		if use.Stale {
			excuses = inkYellow.of("matches nothing")
		}
		g.add(plainlyf("line %d", use.Line), excuses, plainly(selectors(use.Waiver)), plainly(use.Reason))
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
		hints = append(hints, "`auditor serve ...` explores.")
	}
	if len(hints) > 0 {
		p.line()
		p.paragraph("", inkFaint.of(strings.Join(hints, " ")))
	}
}
