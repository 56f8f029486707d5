package reports

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"auditor/internal/say"
	"auditor/model"
	"auditor/model/wea"
	"auditor/reports/internal/chart"
	doc "auditor/reports/internal/document"
	"auditor/reports/internal/words"
	"auditor/rules"
	"auditor/store"
)

// Report is a document for a reader who is not a protocol engineer.
type Report struct{ document *doc.Document }

// Write writes it as "html", "pdf" or "md".
func (r Report) Write(w io.Writer, format string) error {
	switch format {
	case "html":
		return r.document.HTML(w)
	case "pdf":
		return r.document.PDF(w)
	case "md":
		return r.document.Markdown(w)
	}
	return fmt.Errorf("a report cannot be written as %q", format)
}

// These keep a year's report under 10 MB. Each section says what it left out.
const (
	mostStories  = 40
	mostAlerts   = 3000
	mostFindings = 1500
	mostSources  = 3000
	mostRungs    = 70
	mostListed   = 12
)

// author writes the sections that the reports share.
type author struct {
	doc.Document
	*store.Audit
	summary  summary
	zone     *time.Location
	appendix rune // the letter of the next, or zero
	teller   teller
	filing   *Filing // may be nil
	site     *site   // nil unless the document is one of a site's pages
	// told are the alerts that have a section of their own, and listed the alerts and incidents that can be linked to.
	told, listed map[string]bool
	byID         map[string]*model.Alert // filled when first needed
}

func newAuthor(title string, a *store.Audit, zone *time.Location) *author {
	w := &author{Audit: a, summary: summarize(a), zone: cmp.Or(zone, time.UTC), told: map[string]bool{}, listed: map[string]bool{}}
	w.teller = newTeller(w.period(), w.zone)
	w.Title, w.Subtitle = title, "Wireless Emergency Alerts, "+w.between(w.period())+". Times are in "+w.zone.String()+"."
	w.Footer = "auditor " + a.Version + ". Evidence for a filing: not legal advice, and not an official form."
	return w
}

func (w *author) period() wea.Span { return period(w.Audit) }

func (w *author) alertByID() map[string]*model.Alert {
	if w.byID == nil {
		w.byID = make(map[string]*model.Alert, len(w.Alerts))
		for i := range w.Alerts {
			w.byID[w.Alerts[i].ID] = &w.Alerts[i]
		}
	}
	return w.byID
}

func (w *author) when(t time.Time) string {
	if t.IsZero() {
		return ""
	}
	return t.In(w.zone).Format(toSecond)
}

func (w *author) between(span wea.Span) string {
	if span.From.IsZero() || span.From.After(span.To) {
		return "a time for which there is no evidence"
	}
	return betweenIn(span, w.zone)
}

func (w *author) say(format string, args ...any) {
	w.Add(doc.Block{Paragraph: doc.Say(fmt.Sprintf(format, args...))})
}

func (w *author) figure(f *chart.Figure) {
	f.Zone = w.zone
	w.Add(doc.Block{Figure: f})
}

func (w *author) table(long bool, widths []float64, headers ...string) *doc.Table {
	t := &doc.Table{Headers: headers, Widths: widths, Long: long && w.site == nil} // a site searches all its rows, not one page's
	w.Add(doc.Block{Table: t})
	return t
}

// facts begins a table of labels and values.
func (w *author) facts() *doc.Table { return w.table(false, []float64{2, 10}) }

func addFact(t *doc.Table, label string, value doc.Text) {
	if value.String() != "" {
		t.Add(doc.Strong.In(label), value)
	}
}

// part begins a section, as an appendix if the report has come to them.
func (w *author) part(id, title string) {
	if w.appendix == 0 {
		w.Section(1, id, title)
		return
	}
	w.Add(doc.Block{Heading: &doc.Heading{Level: 1, ID: id, Text: fmt.Sprintf("Appendix %c. %s", w.appendix, title), NewPage: w.appendix == 'A'}})
	w.appendix++
}

// capped gives the first of some things, and says how to get the rest.
func capped[T any](w *author, things []T, most int, what, command string) []T {
	if len(things) > most {
		w.say("Only %s of the %s %s are listed. `%s` gives them all.", say.Grouped(most), say.Grouped(len(things)), what, command)
	}
	return things[:min(len(things), most)]
}

var severityTones = map[wea.Severity]doc.Tone{wea.SeverityError: doc.Bad, wea.SeverityWarning: doc.Warn, wea.SeverityNotice: doc.Quiet}

func serious(f rules.Finding) bool { return f.Severity != wea.SeverityNotice }

func nameOf(a *model.Alert) string { return cmp.Or(a.Number, a.ID) }

func toneIf(when bool, tone doc.Tone) doc.Tone {
	if when {
		return tone
	}
	return doc.Plain
}

// alertLink names an alert, and links to it if the report has it.
func (w *author) alertLink(id, name string) doc.Span {
	switch {
	case w.site != nil:
		return doc.Span{Text: name, Href: w.site.alert(id)}
	case w.told[id] || w.listed[id]:
		return doc.Span{Text: name, Link: anchor(id)}
	}
	return doc.Span{Text: name}
}

// anchor keeps to the characters that a fragment can hold, since an invalid message's number may have any.
func anchor(id string) string {
	return "alert-" + strings.Map(func(r rune) rune {
		if r >= '0' && r <= '9' || r >= 'a' && r <= 'z' || r == 'T' || r == '-' {
			return r
		}
		return '_'
	}, id)
}

var linkWords = map[wea.Protocol]string{
	wea.ProtocolCMAC: "Federal gateway to the carrier's gateway", wea.ProtocolCBEM: "Gateway to Cell Broadcast Center",
	wea.ProtocolSBcAP: "CBC to the LTE and 5G core", wea.ProtocolCBSP: "CBC to GSM controllers", wea.ProtocolSABP: "CBC to UMTS controllers",
	wea.ProtocolN50:  "CBC to a standalone 5G core",
	wea.ProtocolS1AP: "LTE core to base stations", wea.ProtocolNGAP: "5G core to base stations", wea.ProtocolAir: "Base stations to phones",
}

// limits says what the evidence did and did not cover.
func (w *author) limits() {
	w.Section(1, "coverage", "What the evidence did not cover")
	w.say(`Nothing is judged missing where there is no evidence. "Not observed" means that the evidence cannot tell, not that something was not done. ` +
		"A carrier need not use every link.")
	t := w.table(false, []float64{4, 4, 4}, "Link", "Covered", "Not covered")
	for _, link := range linkOrder {
		var covered, holes []string
		for _, c := range w.Coverage {
			if c.Link == link && c.Hole {
				holes = slices.Insert(holes, 0, w.between(c.Span)+" ("+c.Cause+")") // the newest first
			} else if c.Link == link {
				covered = append(covered, w.between(c.Span))
			}
		}
		lacking := doc.Quiet.In("any other time")
		if len(covered) == 0 {
			lacking = doc.Strong.In("no evidence at all")
		} else if len(holes) > 0 {
			lacking = doc.Warn.In(firstOf(holes, mostListed))
		}
		t.Add(doc.Say(linkWords[link]+" ("+link.Title()+")"), doc.Say(firstOf(covered, mostListed)), lacking)
	}
	var more []doc.Text
	note := func(when bool, text string) {
		if when {
			more = append(more, doc.Say(text))
		}
	}
	for _, stale := range w.StaleLinks {
		note(true, "This run had no fresh evidence of "+stale.Link.Title()+"; the last is from "+w.when(stale.Last)+".")
	}
	note(len(w.Problems) > 0, "Input could not be read in "+Count(len(w.Problems), "place")+"; "+agreeing(len(w.Problems), "it", "each")+" is under Findings.")
	note(w.Untimed > 0, "Left out for want of a time: "+Count(w.Untimed, "message")+".")
	note(w.summary.inDoubt > 0, "The sources' clocks disagree, which puts the timing of "+Count(w.summary.inDoubt, "broadcast")+" in doubt.")
	note(w.CellsFile == "", "There was no cell inventory, so it was not checked whether every cell in an alert's area was targeted.")
	note(true, "Phones decide for themselves whether they are inside an area. A carrier's records can show that cells and coordinates were right; "+
		"they cannot prove compliance with 47 CFR 10.450.")
	w.Add(doc.Block{List: more})
}

func (w *author) latency() {
	w.Section(1, "latency", "How long each step took")
	w.latencyTable()
	w.figure(chart.Latency(w.Audit))
}

func (w *author) latencyTable() {
	if !slices.ContainsFunc(w.summary.stages, func(s stageLatency) bool { return len(s.sorted) > 0 }) {
		w.say("The evidence shows both ends of no step, so none could be timed.")
		return
	}
	held := ""
	if w.summary.held > 0 {
		held = " So is the time in which the CBC had told the gateway to wait, which held " + Count(w.summary.held, "broadcast") + "."
	}
	w.say("The budgets are the carrier's own; no regulation sets them. Monthly tests are left out.%s", held)
	t := w.table(false, []float64{3.8, 1.2, 1.4, 1.8, 1.4, 1.4, 1.6}, "Step", "Count", "Median", "95th percentile", "Worst", "Budget", "Over budget")
	for _, s := range w.summary.stages {
		row := []doc.Text{doc.Say(s.title), doc.Say(say.Grouped(len(s.sorted))), doc.Quiet.In("not observed"), nil, nil, nil, nil}
		for i, q := range []float64{0.5, 0.95, 1} {
			if len(s.sorted) > 0 {
				row[2+i] = doc.Say(words.Lasting(s.quantile(q)))
			}
		}
		if within, _ := slices.BinarySearch(s.sorted, s.budget+1); s.budget > 0 {
			row[5], row[6] = doc.Say(words.Lasting(s.budget)), toneIf(within < len(s.sorted), doc.Warn).In(say.Grouped(len(s.sorted)-within))
		}
		t.Add(row...)
	}
}

// findings lists findings with their clauses and evidence; in full, with an excerpt of each piece.
func (w *author) findings(list []rules.Finding, full bool) {
	t := w.table(!full, []float64{2.5, 4.3, 5.2}, "Finding", "What was found", "Evidence")
	for _, f := range list {
		label := slices.Concat(severityTones[f.Severity].In(string(f.Severity)), doc.Say(" "+f.Rule+"\n"))
		if !full && f.AlertID != "" {
			label = append(label, w.alertLink(f.AlertID, "Alert "+cmp.Or(f.Alert, f.AlertID)), doc.Span{Text: "\n"})
		}
		what := slices.Concat(doc.Say(f.Message), doc.Quiet.In("\nBasis: "+f.Citation+"."))
		if len(f.Nodes) > 0 {
			what = append(what, doc.Quiet.In(" Nodes: "+firstOf(f.Nodes, 4)+".")...)
		}
		if f.Waiver != "" {
			what = append(what, doc.Strong.In("\nWaived: "+f.Waiver)...)
		}
		t.Add(append(label, doc.Quiet.In(strings.TrimSpace(f.Language.Name()+"\n"+w.when(f.Time)))...), what, w.places(&f, full))
	}
}

// places cites a finding's evidence; in full, with an excerpt of each piece. A site has room for all, and links to each.
func (w *author) places(f *rules.Finding, full bool) (text doc.Text) {
	cited, quoted := 3, 2
	if w.site != nil && full {
		cited, quoted = len(f.Evidence), len(f.Evidence)
	}
	for i, e := range f.Evidence[:min(len(f.Evidence), cited)] {
		place := doc.Span{Text: evidencePlace(e)}
		if w.site != nil {
			place.Href = w.site.message(e)
		}
		if text = append(text, doc.Span{Text: strings.Repeat("\n", min(i, 1))}, place); full && i < quoted {
			text = append(text, doc.Quiet.In(" "+e.What+": "+e.Excerpt)...)
		}
	}
	return text
}

func (w *author) allFindings() {
	w.part("findings", "Findings")
	all := slices.Concat(w.Findings, w.Waived)
	if len(all) == 0 {
		w.say("There are none.")
	} else {
		w.say("An error breaks a requirement or harmed the public. A warning is a recommendation not met, a budget passed, a fault upstream of the carrier, " +
			"or a doubt. A notice is permitted, or unproven.")
		w.findings(capped(w, all, mostFindings, "findings, gravest first,", "auditor audit --format json"), false)
	}
	for _, waiver := range w.Waivers {
		if waiver.Stale {
			w.say("The policy's waiver for %s matches nothing.", selectors(waiver.Waiver))
		}
	}
}

// provenance ends every report with what it takes to reproduce it.
func (w *author) provenance() {
	w.part("sources", "Sources, policy and version")
	sources := capped(w, w.Sources, mostSources, "files", `auditor query "select * from sources"`)
	t := w.table(false, []float64{4.4, 1.3, 6.3}, "File", "Messages", "SHA-256")
	for _, s := range sources {
		name := doc.Say(s.Path)
		if len(s.Notes) > 0 {
			name = append(name, doc.Quiet.In("\n"+strings.Join(s.Notes, " "))...)
		}
		t.Add(name, doc.Say(say.Grouped(s.Messages)), doc.Say(s.SHA256))
	}
	if w.CellsFile != "" {
		t.Add(doc.Say(w.CellsFile), doc.Quiet.In("inventory"), doc.Say(w.CellsSHA256))
	}
	w.storeChanges()
	if w.Policy.File == "" {
		w.say("No policy file was given, so the default policy applied.")
	} else {
		w.say("The policy was %s:", w.Policy.File)
		w.Add(doc.Block{Verbatim: w.Policy.Text})
	}
	if w.filing != nil {
		w.say("The particulars and the carrier's statements are from %s.", w.filing.File)
	}
	w.say("Made by auditor %s. The same files, policy and version give the same report.", w.Version)
}
