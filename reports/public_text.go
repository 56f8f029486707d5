package reports

import (
	"io"
	"strings"

	"auditor/model"
	"auditor/model/wea"
)

// public is the text audit's answer to "did we get every alert?".
func (p *auditPage) public() {
	if !p.HasPublicRecord {
		return
	}
	answer, tone := everyAlert(p.Audit)
	p.heading("Public record", plainly("did every alert arrive?"))
	p.sentences("  ", 3, toneInk[tone].of(answer+" "+originDelay(p.Audit)))
	lost := issuedWith(p.Audit, model.NotArrived)
	for _, m := range lost[:p.limit(len(lost), max(1, p.room.remarks))] {
		p.sentences("  ", 1, plainlyf("%s  %s  %s: %s", m.ID, m.Sent.Format(toSecond), m.Type, m.Title))
	}
}

// publicOnly is the text audit of a public record that has no carrier's evidence beside it.
func (p *auditPage) publicOnly(w io.Writer, t Terminal) error {
	p.screen, p.room = t.screen(screenColumns), rooms[0]
	headline, _ := publicHeadline(p.Audit)
	p.paragraph("", inkBold.of(headline))
	p.paragraph("", plainly("There is no evidence of a carrier, so nothing is judged."))
	if len(p.Issued) > 0 {
		p.issuedList()
		p.hazards()
	}
	p.heading("Evidence", plainlyf("%s, %s", Count(len(p.Sources), "file"), Count(p.messages, "message")))
	p.remarks()
	if len(p.Findings) > 0 {
		p.findings()
	}
	p.storeChanges()
	p.hints()
	return p.flush(w)
}

func (p *auditPage) issuedList() {
	const most = 16
	p.heading("Alerts", plainly("each followed by its updates and cancels"))
	g := newGrid("lllw", "alert", "sent", "type", "what and where")
	listed := p.limit(len(p.Issued), most)
	for _, m := range inChains(p.Issued)[:listed] {
		kind := m.Type
		if m.Chain != m.ID {
			kind = "└ " + kind
		}
		g.add(plainly(m.ID), plainly(m.Sent.Format("2006-01-02 15:04")), plainly(kind), plainly(m.Title))
	}
	p.table("  ", g)
	if listed < len(p.Issued) {
		p.line(plainlyf("  And %s.", Count(len(p.Issued)-listed, "more message")))
	}
}

func (p *auditPage) hazards() {
	g := newGrid("lw")
	for _, kind := range hazardWords {
		issued := withHazard(p.Audit, kind[0])
		label := kind[1] + ": " + Count(len(issued), "alert")
		for _, m := range issued[:p.limit(len(issued), 1)] {
			g.add(inkYellow.of(label), plainly(m.ID+": "+hazardDetails(&m, kind[0])))
			label = ""
		}
	}
	if len(g.rows) == 0 {
		p.heading("What will not survive the trip", plainly("nothing that the record shows"))
		return
	}
	p.heading("What will not survive the trip", plainly(""))
	p.table("  ", g)
}

// hazardDetails gives those of one kind, or with none of all.
func hazardDetails(m *model.Issued, kind string) string {
	var details []string
	for _, h := range m.Hazards {
		if h.Kind == kind || kind == "" {
			details = append(details, h.Detail)
		}
	}
	return strings.Join(details, " ")
}

// ladderPartiesOf begins at the originator where the story has a public message.
func ladderPartiesOf(story *model.Story) []model.Party {
	for i := range story.Steps {
		if story.Steps[i].Protocol == wea.ProtocolCAP {
			return append([]model.Party{model.Originator}, ladderParties...)
		}
	}
	return ladderParties
}
