package reports

import (
	"auditor/internal/county"
	"auditor/model"
	doc "auditor/reports/internal/document"
)

// answerEveryAlert answers "did we get every alert that was issued for our states?", and lists those that did not come.
func (w *author) answerEveryAlert() {
	answer, tone := everyAlert(w.Audit)
	w.Add(doc.Block{Paragraph: append(tone.In(answer), doc.Say(" "+originDelay(w.Audit))...)})
	if lost := issuedWith(w.Audit, model.NotArrived); len(lost) > 0 {
		w.say("A public record does not prove that the federal gateway sent an alert to this carrier.")
		w.issuedTable(lost, "Counties", func(m *model.Issued) string { return firstOf(county.Labels(m.Counties), mostListed) })
	}
	if publicOnly(w.Audit) && len(w.Issued) > 0 {
		w.issuedTable(inChains(w.Issued), "What will not survive the trip", func(m *model.Issued) string { return hazardDetails(m, "") })
	}
}

func (w *author) issuedTable(issued []model.Issued, heading string, detail func(*model.Issued) string) {
	issued = capped(w, issued, mostExceptions, "public messages", `auditor query "from issued"`)
	t := w.table(false, []float64{2.3, 1.2, 4.5, 4}, "Issued", "Type", "Alert", heading)
	for i := range issued {
		m := &issued[i]
		t.Add(doc.Say(w.when(m.Sent)), doc.Say(m.Type), append(doc.Say(m.Title), doc.Quiet.In("\n"+m.Identifier)...), doc.Say(detail(m)))
	}
}

// publicRecord is the nightly report's section, where there is a record.
func (w *author) publicRecord() {
	if w.HasPublicRecord {
		w.Section(1, "public", everyAlertQuestion)
		w.answerEveryAlert()
	}
}
