package reports

import (
	"cmp"
	"fmt"
	"io"
	"path"
	"slices"
	"strings"
	"time"

	"auditor/internal/county"
	"auditor/internal/fate"
	"auditor/internal/say"
	"auditor/model"
	"auditor/model/wea"
	doc "auditor/reports/internal/document"
	"auditor/reports/internal/words"
	"auditor/rules"
	"auditor/store"
)

// Ladders writes each alert's story as a ladder, with what was expected beside what was observed, and its findings.
func Ladders(w io.Writer, stories []model.Story, findings []rules.Finding, t Terminal) error {
	s := t.screen(150)
	if t.Width == 0 {
		s.Width = 130
	}
	told := &store.Audit{Policy: wea.DefaultPolicy(), Findings: findings, Alerts: mapped(stories, func(s model.Story) model.Alert { return s.Alert })}
	headline, tone := new(summarize(told)).headline(told)
	if !slices.ContainsFunc(stories, func(story model.Story) bool { return !story.IsPublic() }) {
		headline, tone = "Only the public record has this alert.", doc.Strong
	}
	s.paragraph("", toneInk[tone].of(headline))
	for i := range stories {
		story := &stories[i]
		s.line()
		s.storyHead(story, stories)
		s.storyTexts(story)
		s.ladder(story)
		s.outcomes(story)
		s.reach(story)
		s.storyFindings(story, findings)
	}
	s.line()
	if slices.ContainsFunc(stories, func(story model.Story) bool { return ladderPartiesOf(&story)[0] == model.Originator }) {
		s.line(inkFaint.of("O originator, by the public record."))
	}
	s.paragraph("", inkFaint.of("F federal gateway, G carrier's gateway, C CBC, N core network, B base station, H handset. Times are UTC."))
	return s.flush(w)
}

func (s *screen) storyHead(story *model.Story, all []model.Story) {
	title := strings.TrimSpace(cmp.Or(story.Type, wea.TypeAlert) + " " + cmp.Or(story.Number, story.ID))
	var place, length int
	for i := range all {
		if all[i].Chain == story.Chain {
			if length++; all[i].ID == story.ID {
				place = length
			}
		}
	}
	if length > 1 {
		title += fmt.Sprintf(" (%d of %d in its chain)", place, length)
	}
	s.line(inkFaint.of("── "), inkBold.of(title), inkFaint.of(" "+strings.Repeat("─", max(s.Width-widthOf(title)-4, 2))))
	g := newGrid("lw")
	fact := func(label, value string) {
		if value != "" {
			g.add(inkFaint.of(label), plainly(value))
		}
	}
	life := story.Received.Format(toMillisecond)
	if !story.Expires.IsZero() {
		life += ", to expire at " + timeNear(story.Expires, story.Received, toSecond)
	}
	if !story.Ended.IsZero() {
		life += fmt.Sprintf(", withdrawn at %s by %s", timeNear(story.Ended, story.Received, toSecond), cmp.Or(story.EndedBy, "a message not seen"))
	}
	fact("what", words.Title(&story.Alert))
	if story.IsPublic() {
		fact("issued", life)
	} else {
		fact("received", life)
	}
	fact("updates", story.References)
	fact("class", story.Class)
	fact("from", strings.Trim(story.SenderName+", "+story.Sender, ", "))
	fact("area", cmp.Or(firstOf(county.Labels(story.Counties), 8), story.Area))
	if story.Answer == model.Rejected {
		fact("rejected", cmp.Or(story.ErrorCode, "with no code"))
	}
	s.table("  ", g)
}

// timeNear leaves out the date of a time that falls on the same day as another.
func timeNear(t, near time.Time, layout string) string {
	return strings.TrimPrefix(t.UTC().Format(layout), near.UTC().Format("2006-01-02 "))
}

func radioNames(radios []wea.Radio) string {
	return strings.Join(mapped(radios, wea.Radio.String), ", ")
}

func (s *screen) storyTexts(story *model.Story) {
	if len(story.Texts) == 0 {
		return
	}
	s.heading("Texts")
	g := newGrid("llw")
	for _, t := range story.Texts {
		name := plainly(strings.TrimSpace(t.Language.Name() + " " + t.Form))
		sent := "sent on " + radioNames(t.Radios)
		if len(t.Radios) == 0 {
			sent = "requested"
		}
		switch {
		case story.IsPublic():
			g.add(name, inkFaint.of("issued"), plainly(t.Received))
		case t.Sent == "":
			g.add(name, inkFaint.of("received"), plainly(t.Received))
		case t.Received == "" || t.Sent == t.Received:
			g.add(name, inkFaint.of(sent), plainly(t.Sent))
		default:
			g.add(name, inkFaint.of("received"), plainly(t.Received))
			g.add(plainly(""), inkYellow.of("but "+sent), plainly(t.Sent))
		}
	}
	s.table("  ", g)
}

var (
	ladderParties = []model.Party{model.FederalGateway, model.Gateway, model.CBC, model.Core, model.BaseStation, model.Handset}
	verdictInk    = map[model.Verdict]ink{
		model.AsExpected: inkGreen, model.Wrong: inkRed, model.Missing: inkRed, model.Late: inkYellow,
		model.Unexpected: inkYellow, model.Unconfirmed: inkYellow, model.Unseen: inkFaint,
	}
)

func isAbsent(step *model.Step) bool {
	return step.Verdict == model.Missing || step.Verdict == model.Unconfirmed || step.Verdict == model.Unseen
}

// rung draws a step between the parties' lines: solid if it was seen, and dotted if not.
func rung(step *model.Step, parties []model.Party) string {
	lanes := []rune(strings.Repeat("│  ", len(parties)-1) + "│")
	from, to := 3*slices.Index(parties, step.From), 3*slices.Index(parties, step.To)
	if from < 0 || to < 0 || from == to {
		lanes[max(from, to, 0)] = '●'
		return string(lanes)
	}
	shaft := '─'
	if isAbsent(step) {
		shaft = '┄'
	}
	for i := min(from, to) + 1; i < max(from, to); i++ {
		lanes[i] = shaft
	}
	if from < to {
		lanes[from], lanes[to-1] = '├', '>'
	} else {
		lanes[from], lanes[to+1] = '┤', '<'
	}
	if step.Verdict == model.Missing {
		lanes[to] = 'x'
	}
	return string(lanes)
}

func (s *screen) ladder(story *model.Story) {
	s.line()
	parties, letters := ladderPartiesOf(story), "O  F  G  C  N  B  H"
	g := newGrid("llwwwlw", "time", letters[len(letters)-3*len(parties)+2:], "step", "expected", "observed", "verdict", "evidence")
	day, names := story.Received, fileNames(story.Steps)
	for i := range story.Steps {
		step := &story.Steps[i]
		when := ""
		if !step.Time.IsZero() {
			if step.Time.Format(time.DateOnly) != day.Format(time.DateOnly) {
				g.add(inkBold.of(step.Time.Format(time.DateOnly)))
			}
			day, when = step.Time, step.Time.Format("15:04:05.000")
		}
		verdict, tone := string(step.Verdict), inkNone
		if step.Verdict != model.AsExpected {
			tone = verdictInk[step.Verdict]
		}
		if tone == inkRed || tone == inkYellow {
			verdict = strings.ToUpper(verdict)
		}
		place := ""
		if len(step.Evidence) > 0 {
			first := step.Evidence[0]
			place = names[first.File()] + strings.TrimPrefix(first.Place(), first.File())
		}
		g.add(plainly(when), tone.of(rung(step, parties)), tone.of(stepName(step)), plainly(step.Expected), plainly(step.Observed),
			verdictInk[step.Verdict].of(verdict), inkFaint.of(place))
	}
	s.table("  ", g)
}

func stepName(step *model.Step) string {
	name := step.Name
	if step.Protocol > wea.ProtocolCBEM && step.Protocol != wea.ProtocolAir && !strings.Contains(name, step.Protocol.Title()) {
		name = step.Protocol.Title() + " " + name
	}
	if step.Language != "" {
		name += " (" + string(step.Language) + ")"
	}
	return name
}

// fileNames shortens each path to its last part, where that tells it from the others.
func fileNames(steps []model.Step) map[string]string {
	names, uses := map[string]string{}, map[string]int{}
	for i := range steps {
		for _, ref := range steps[i].Evidence {
			if file := ref.File(); names[file] == "" {
				names[file] = path.Base(file)
				uses[names[file]]++
			}
		}
	}
	for file, name := range names {
		if uses[name] > 1 {
			names[file] = file
		}
	}
	return names
}

func (s *screen) outcomes(story *model.Story) {
	if len(story.Broadcasts) == 0 {
		s.heading("Outcome", plainly("no broadcast was owed or sent"))
		return
	}
	s.heading("Outcome")
	g := newGrid("llw")
	for i := range story.Broadcasts {
		b := &story.Broadcasts[i]
		g.add(plainly(b.Language.Name()), toneInk[outcome(b)[0].Tone].of(fate.Words(b)), plainly(broadcastFacts(b, story.Received)))
		for _, step := range fate.Steps(b) {
			if step.Verdict != "" && step.Verdict != model.AsExpected {
				g.add(plainly(""), verdictInk[step.Verdict].of(step.Name+" "+string(step.Verdict)), plainly(step.Reason))
			}
		}
		if b.Handsets != "" {
			g.add(plainly(""), inkFaint.of("phones (modelled)"), plainly(b.Handsets))
		}
		if b.Confidence != "" && b.Confidence != model.Exact {
			g.add(plainly(""), inkFaint.of("match"), plainly(strings.TrimSuffix(string(b.Confidence)+": "+b.Basis, ": ")))
		}
	}
	s.table("  ", g)
}

func broadcastFacts(b *model.Broadcast, received time.Time) string {
	var facts []string
	if !b.Owed {
		facts = append(facts, "not owed")
	}
	if b.MessageID != 0 {
		facts = append(facts, fmt.Sprintf("identifier %d", b.MessageID))
	}
	if hasSerial(b) {
		facts = append(facts, fmt.Sprintf("serial %d", b.Serial))
	}
	if b.Latency.Total != nil {
		facts = append(facts, "written "+words.Lasting(*b.Latency.Total)+" after receipt")
	}
	if b.Latency.Held > 0 {
		facts = append(facts, "held by a Cease for "+words.Lasting(b.Latency.Held))
	}
	if b.Latency.InDoubt {
		facts = append(facts, "by clocks that disagree")
	}
	if !b.OffAir.IsZero() {
		facts = append(facts, offAirWords(b)+" "+timeNear(b.OffAir, received, toSecond))
	}
	return strings.Join(facts, ", ")
}

func (s *screen) reach(story *model.Story) {
	g := newGrid("llrrrrrrr", "", "radio", "in area", "targeted", "confirmed", "failed", "restarted", "half by", "all by")
	after := func(d *time.Duration) phrase {
		if d == nil {
			return inkFaint.of("-")
		}
		return plainly(words.Lasting(*d))
	}
	for _, b := range story.Broadcasts {
		for _, r := range b.Reach {
			row := []phrase{plainly(b.Language.Name()), plainly(r.Radio.String()), plainly(say.Grouped(r.InArea))}
			if !r.Observed {
				g.add(append(row, inkFaint.of("not observed"))...)
				continue
			}
			for _, n := range []int{r.Targeted, r.Confirmed, r.Failed, r.Restarted} {
				row = append(row, plainly(say.Grouped(n)))
			}
			g.add(append(row, after(r.HalfConfirmed), after(r.AllConfirmed))...)
		}
	}
	if len(g.rows) > 1 {
		s.heading("Reach", plainly("in cells, timed from receipt"))
		s.table("  ", g)
	}
}

func (s *screen) storyFindings(story *model.Story, findings []rules.Finding) {
	own := findingsOf(story, findings)
	if len(own) == 0 {
		s.heading("Findings", inkGreen.of("none"))
		return
	}
	s.heading("Findings")
	for i := range own {
		s.finding(&own[i])
	}
}
