package reports

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"auditor/internal/say"
	"auditor/model"
	"auditor/model/wea"
	doc "auditor/reports/internal/document"
	"auditor/reports/internal/words"
)

// These keep the summary to one page.
const (
	fewIncidents   = 2 // have room for more than a sentence
	mostSummarized = 8
	summaryLines   = 22
	lineLength     = 105
	longestQuoted  = 200
)

// opening says what the public got, what broke, and what the evidence cannot say. It stands alone.
func (w *author) opening() {
	w.Section(1, "summary", "What happened")
	headline, tone := w.summary.headline(w.Audit)
	w.Add(doc.Block{Lead: tone.In(headline)}, doc.Block{Tiles: w.tiles()})
	w.incidentsInBrief()
	sentences := []string{"The evidence shows " + Count(len(w.Alerts), "alert") + ", counting updates and monthly tests. A broadcast is one alert in one language."}
	if total := w.summary.stages[0]; len(total.sorted) > 0 {
		sentences = append(sentences, "From its receipt, an alert typically took "+words.Lasting(total.quantile(0.5))+" to be sent to the network, and at worst "+
			words.Lasting(total.quantile(1))+".")
	}
	w.say("%s", strings.Join(append(sentences, w.verdict()), " "))
	w.Add(doc.Block{Paragraph: slices.Concat(doc.Strong.In("What the evidence cannot say. "), doc.Say(w.limitsInBrief()))},
		doc.Block{Paragraph: doc.Quiet.In("The carrier's gateway receives each alert and asks its Cell Broadcast Center (CBC) to send it. " +
			"The CBC then writes it to the network, which puts it on air. \"Went out\" means written to the network or heard on air; it does not show what any one phone did.")})
}

func (w *author) tiles() []doc.Tile {
	tiles := []doc.Tile{{Value: say.Grouped(len(w.Alerts)), Label: agreeing(len(w.Alerts), "alert", "alerts")}}
	for _, d := range w.summary.languages[:2] {
		switch of := " of " + say.Grouped(d.all()); {
		case d.all() == 0:
		case d.notObserved < d.all():
			tiles = append(tiles, doc.Tile{Value: say.Grouped(d.delivered) + of, Label: "seen to go out in " + d.name(), Tone: toneIf(d.notBroadcast+d.unconfirmed > 0, doc.Bad)})
		case d.requested > 0:
			tiles = append(tiles, doc.Tile{Value: say.Grouped(d.requested) + of, Label: "sent to the CBC in " + d.name()})
		default:
			tiles = append(tiles, doc.Tile{Value: say.Grouped(d.all()), Label: "owed in " + d.name()})
		}
	}
	errors, warnings := w.summary.severities[wea.SeverityError], w.summary.severities[wea.SeverityWarning]
	return append(tiles,
		doc.Tile{Value: say.Grouped(len(w.Incidents)), Label: agreeing(len(w.Incidents), "incident", "incidents"),
			Tone: toneIf(len(w.Incidents) > 0, cmp.Or(toneIf(errors > 0, doc.Bad), doc.Warn))},
		doc.Tile{Value: say.Grouped(errors + warnings), Label: agreeing(errors+warnings, agreeing(errors, "error", "warning"), "errors and warnings")})
}

func (w *author) incidentsInBrief() {
	incidents, room := w.Incidents, summaryLines
	if len(incidents) > mostSummarized {
		incidents = widestFirst(incidents)[:mostSummarized]
	}
	var items []doc.Text
	for i := range incidents {
		in := &incidents[i]
		item := slices.Concat(severityTones[in.Severity].In(capitalized(string(in.Severity))+". "),
			doc.Say(shorten(strings.TrimSpace(w.teller.sentence(in)+" "+w.teller.bounds(in)), 300)+" "), doc.Text{w.incidentLink(in.ID)})
		if len(incidents) <= fewIncidents {
			item = append(item, doc.Span{Text: "\n" + shorten(strings.TrimSpace(strings.Join(in.Common, " ")+" "+firstWords(in)), 2*longestQuoted)})
		}
		if s := w.filing.on(in.ID); s != nil {
			for _, part := range [][2]string{{"cause", s.Cause}, {"remedy", s.Remedy}} {
				if said := wea.Collapse(part[1]); said != "" {
					item = slices.Concat(item, doc.Quiet.In("\nThe "+part[0]+", in the carrier's words: "), doc.Say("“"+shorten(said, longestQuoted)+"”"))
				}
			}
		}
		for line := range strings.Lines(item.String()) {
			room -= 1 + len(line)/lineLength
		}
		if room < 0 {
			break
		}
		items = append(items, item)
	}
	if rest := len(w.Incidents) - len(items); rest > 0 {
		items = append(items, doc.Quiet.In(fmt.Sprintf("And %s more, under Incidents.", say.Grouped(rest))))
	}
	w.Add(doc.Block{List: items})
}

func (w *author) verdict() string {
	errors, warnings := w.summary.severities[wea.SeverityError], w.summary.severities[wea.SeverityWarning]
	s := "The audit found " + Count(errors, "error") + " and " + Count(warnings, "warning")
	switch {
	case errors+warnings == 0:
		s = "The audit found no error and no warning in what the evidence covers"
	case len(w.Incidents) > 0:
		s += ", and " + Count(len(w.Incidents), "incident")
	}
	s += "."
	if len(w.Waived) > 0 {
		s += " The carrier's policy waives " + Count(len(w.Waived), "more finding") + ", listed under Findings."
	}
	if w.OnlyNew {
		s += " This report leaves out what earlier audits reported, including " + Count(w.Earlier, "finding") + "."
	}
	return s
}

func (w *author) limitsInBrief() string {
	var sentences []string
	note := func(when bool, sentence string) {
		if when {
			sentences = append(sentences, sentence)
		}
	}
	holes := len(slices.DeleteFunc(slices.Clone(w.Coverage), func(c model.Coverage) bool { return !c.Hole }))
	note(w.summary.total().notObserved > 0, "For "+Count(w.summary.total().notObserved, "broadcast")+" it cannot tell whether anything went on air.")
	note(w.summary.total().unconfirmed > 0, "It lacks "+Count(w.summary.total().unconfirmed, "broadcast")+", but cannot rule out an innocent reason, such as another site.")
	note(holes > 0, "It has "+Count(holes, "hole")+", in which nothing is judged missing.")
	note(len(w.summary.unobserved) > 0, "It holds nothing of these links, which the carrier may not use: "+words.And(mapped(w.summary.unobserved, wea.Protocol.Title))+".")
	note(len(w.StaleLinks) > 0, "This run had no fresh evidence of "+Count(len(w.StaleLinks), "link")+".")
	note(len(w.Problems)+w.Untimed > 0, "Some input could not be read, or has no time.")
	note(w.summary.inDoubt > 0, "Its clocks disagree.")
	note(w.CellsFile == "", "With no cell inventory, it cannot show that every cell in an area was reached.")
	return cmp.Or(strings.Join(sentences, " "), "It covers every link, and has no hole.")
}

// particulars are the filing's, where there is one.
func (w *author) particulars() {
	if w.filing == nil {
		return
	}
	t := w.facts()
	for _, fact := range [][2]string{{"Carrier", w.filing.Carrier}, {"Prepared by", w.filing.Preparer}, {"Reference", w.filing.Reference}} {
		addFact(t, fact[0], doc.Say(shorten(wea.Collapse(fact[1]), lineLength)))
	}
}
