package reports

import (
	"context"
	"net/url"
	"slices"
	"strings"

	"auditor/model"
	"auditor/reports/internal/chart"
	doc "auditor/reports/internal/document"
	"auditor/rules"
	"auditor/rules/incident"
)

func (x *explorer) overviewPage(_ context.Context, w *author, _ url.Values) error {
	if x.overview != nil {
		w.Document = *x.overview
		return nil
	}
	w.Title = "Overview"
	w.opening()
	w.Section(1, "timeline", "Over time")
	w.figure(chart.Timeline(w.Audit))
	w.trend(w.Audit)
	w.findingCounts()
	w.latency()
	x.overview = new(w.Document)
	return nil
}

func (x *explorer) evidencePage(_ context.Context, w *author, _ url.Values) error {
	w.Title = "Evidence"
	w.limits()
	w.provenance()
	return nil
}

func (x *explorer) incidentPage(_ context.Context, w *author, query url.Values) error {
	at := slices.IndexFunc(w.Incidents, func(in incident.Incident) bool { return in.ID == query.Get("id") })
	if at < 0 {
		return notFound("there is no incident %q", query.Get("id"))
	}
	in := &w.Incidents[at]
	w.Title = capitalized(in.What) + " (" + in.ID + ")"
	w.incident(in, 5*pageRows)
	w.Add(doc.Block{Paragraph: doc.Text{{Text: "Its " + Count(len(in.Findings), "finding"), Href: address("findings", "q", in.ID)}}})
	return nil
}

func (x *explorer) alertPage(ctx context.Context, w *author, query url.Values) error {
	a := w.alertByID()[query.Get("id")]
	if a == nil {
		return notFound("there is no alert %q in the span that is being served", query.Get("id"))
	}
	w.Title = "Alert " + nameOf(a) + ": " + shorten(describe(a), 100)
	stories, err := x.Stories(ctx, []model.Alert{*a})
	if err != nil {
		return err
	}
	var findings []rules.Finding
	var incidents, chain doc.Text
	for _, e := range slices.Backward(x.index.findings) {
		if e.value.AlertID != a.ID {
			continue
		}
		findings = append(findings, *e.value)
		if link := w.incidentLink(x.index.incidentOf[e.value.Fingerprint]); link.Text != "" && !slices.Contains(incidents, link) {
			incidents = append(incidents, link, doc.Span{Text: " "})
		}
	}
	for i := range w.Alerts {
		if other := &w.Alerts[i]; other.Chain == a.Chain && other != a && a.Chain != "" {
			chain = append(chain, w.alertLink(other.ID, nameOf(other)), doc.Span{Text: " "})
		}
	}
	own := summarize(w.Only([]string{a.ID}, nil))
	headline, tone := own.ofReceived(w.Audit)
	if own.total().all() > 0 {
		w.Add(doc.Block{Lead: tone.In(headline)})
	}
	if len(incidents)+len(chain) > 0 {
		t := w.facts()
		addFact(t, "Part of", incidents)
		addFact(t, "In one chain with", chain)
	}
	w.story(&stories[0], findings)
	w.messages(&stories[0])
	return nil
}

// messages lists every step of a story, with links to what shows it.
func (w *author) messages(s *model.Story) {
	w.Section(3, "", "The messages")
	t := w.table(false, []float64{1.5, 2.6, 3, 1.5, 3.4}, "Time", "Step", "Observed", "Verdict", "Evidence")
	for _, step := range capped(w, s.Steps, 5*pageRows, "steps", "auditor show "+s.ID) {
		var places doc.Text
		for i, ref := range step.Evidence {
			e := rules.Evidence{File: ref.File(), Line: int(ref.Line), Frame: int(ref.Frame), Time: step.Time}
			places = append(places, doc.Span{Text: strings.Repeat("\n", min(i, 1))}, doc.Span{Text: evidencePlace(e), Href: w.site.message(e)})
		}
		t.Add(doc.Say(step.Time.In(w.zone).Format("15:04:05.000")), doc.Say(stepName(&step)), doc.Say(step.Observed), verdictTones[step.Verdict].In(string(step.Verdict)), places)
	}
}
