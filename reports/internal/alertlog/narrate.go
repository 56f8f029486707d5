package alertlog

import (
	"fmt"
	"slices"
	"time"

	"auditor/internal/fate"
	"auditor/internal/say"
	"auditor/model"
	"auditor/model/wea"
	"auditor/reports/internal/words"
	"auditor/store"
)

// narrator writes the sentences. For one sender it counts only that sender's entries, and quotes nothing from the
// evidence, since even the cause of a problem may hold another agency's text.
type narrator struct {
	*store.Audit
	sender string
	zone   *time.Location
}

// mostNamed is how many things a sentence names before it only counts them.
const mostNamed = 10

func (n narrator) between(span wea.Span) string {
	const layout = "2006-01-02 15:04:05 MST"
	if span.From.Unix() == span.To.Unix() {
		return "at " + span.From.In(n.zone).Format(layout)
	}
	return "from " + span.From.In(n.zone).Format(layout) + " to " + span.To.In(n.zone).Format(layout)
}

func sentenceList(items []string) string {
	if len(items) > mostNamed {
		items = append(items[:mostNamed:mostNamed], say.Grouped(len(items)-mostNamed)+" more")
	}
	return words.And(items)
}

func numbers(entries []*entry, test func(*entry) bool) (found []string) {
	for _, e := range entries {
		if test(e) {
			found = append(found, e.Number)
		}
	}
	return found
}

// naming is a sentence about the entries that pass a test, or nothing if none does.
func naming(entries []*entry, format string, test func(*entry) bool) []string {
	found := numbers(entries, test)
	if len(found) == 0 {
		return nil
	}
	return []string{fmt.Sprintf(format, say.Count(len(found), "message")) + ": " + sentenceList(found) + "."}
}

func (n narrator) opening(entries []*entry) string {
	var kinds []string
	for _, kind := range [][2]string{{wea.TypeAlert, "alert"}, {wea.TypeUpdate, "update"}, {wea.TypeCancel, "cancel"}, {wea.TypeRMT, "monthly test"}} {
		if count := len(numbers(entries, func(e *entry) bool { return e.Type == kind[0] })); count > 0 {
			kinds = append(kinds, say.Count(count, kind[1]))
		}
	}
	what := sentenceList(kinds)
	if len(entries) == 0 {
		what = "no alert, update, cancel or monthly test"
	}
	if n.sender != "" {
		what += " from " + n.sender
	}
	span := n.Extent
	if n.Span.From.After(span.From) {
		span.From = n.Span.From
	}
	if !n.Span.To.IsZero() && n.Span.To.Before(span.To) {
		span.To = n.Span.To
	}
	if n.Extent.From.IsZero() || span.From.After(span.To) {
		return "The log is empty: there is no evidence for the time that was asked for."
	}
	return "The evidence " + n.between(span) + " shows that the carrier received " + what + "."
}

// public says what the public got of the entries' alerts, if any had to go out.
func public(entries []*entry) []string {
	counts, all := map[fate.Fate]int{}, 0
	for _, e := range entries {
		for i := range e.Relays {
			if r := &e.Relays[i]; e.IsAlert() && (r.Request.Verdict != "" || e.Answer == model.Rejected) {
				counts[fateOf(r)]++
				all++
			}
		}
	}
	if all == 0 {
		return nil
	}
	return []string{"Of " + say.Count(all, "broadcast") + " to the public, each one alert in one language: " + words.Fates(counts) + "."}
}

func (n narrator) summary(entries []*entry) []string {
	sentences := append(public(entries), n.opening(entries))
	is := func(s status) func(*entry) bool { return func(e *entry) bool { return e.outcome() == s } }
	switch sent := len(numbers(entries, is(retransmitted))); {
	case sent == 0:
	case len(entries) == 1:
		sentences = append(sentences, "The gateway retransmitted it.")
	case sent == len(entries):
		sentences = append(sentences, "The gateway retransmitted all of them.")
	default:
		sentences = append(sentences, fmt.Sprintf("The gateway retransmitted %s of the %s.", say.Grouped(sent), say.Grouped(len(entries))))
	}
	sentences = slices.Concat(sentences,
		naming(entries, "It retransmitted %s in English but not in Spanish", only(wea.English, wea.Spanish)),
		naming(entries, "It retransmitted %s in Spanish but not in English", only(wea.Spanish, wea.English)),
		naming(entries, "It retransmitted %s only in part", func(e *entry) bool {
			return e.outcome() == partly && !only(wea.English, wea.Spanish)(e) && !only(wea.Spanish, wea.English)(e)
		}),
		naming(entries, "It rejected %s", is(rejected)),
		naming(entries, "For %s it gave no rejection, and nothing went out", is(notRetransmitted)),
		naming(entries, "It had nothing to retransmit for %s", is(notRequired)),
		naming(entries, "It did not answer %s", func(e *entry) bool { return e.Answer == model.Unanswered }),
		naming(entries, "Though retransmitted, %s did not go on air in at least one language", func(e *entry) bool {
			return slices.ContainsFunc(e.relays, func(y relay) bool { return y.left && y.status == notBroadcast })
		}),
		naming(entries, "In at least one language, nothing confirms what became of %s", func(e *entry) bool { return e.has(unconfirmed) }),
		naming(entries, "The alert to be cancelled is not in the evidence for %s", (*entry).orphaned),
		naming(entries, "The evidence does not show what became of %s", func(e *entry) bool { return e.outcome() == notObserved && !e.orphaned() }))
	if n.sender != "" {
		sentences = append(sentences, "This log holds that sender's messages only.")
	}
	return append(sentences, "The log says whether and when each message was passed on. It does not say that the broadcast was right, reached every cell or stopped everywhere.")
}

func only(sent, unsent wea.Language) func(*entry) bool {
	return func(e *entry) bool { return e.in(sent).left && e.in(unsent).stayed() && !e.in(unsent).left }
}

func (e *entry) orphaned() bool { return e.in(wea.English).reason == unknownAlert }

func (n narrator) notCovered(entries []*entry) []string {
	sentences := slices.Concat(
		n.links(),
		naming(entries, "Retransmission in at least one language was not observed for %s", func(e *entry) bool { return e.has(notObserved) }),
		naming(entries, "What the CBC did was not observed for %s", func(e *entry) bool { return e.has(sentToCBC) }),
		naming(entries, "The gateway's answer was not observed for %s", func(e *entry) bool { return e.Answer == model.AnswerNotObserved }),
		n.leftOut())
	return append(sentences, "Not observed means that the evidence cannot tell. It does not mean that something was not sent.")
}

// links says what the evidence has of each link. Links with the same spans share a sentence.
func (n narrator) links() (sentences []string) {
	var unseen, order, gaps []string
	sharing := map[string][]string{}
	for _, link := range wea.Links() {
		var spans, holes []string
		for _, c := range n.Coverage {
			if c.Link == link && c.Hole {
				holes = append(holes, n.between(c.Span))
			} else if c.Link == link {
				spans = append(spans, n.between(c.Span))
			}
		}
		switch covered := sentenceList(spans); {
		case covered != "":
			if sharing[covered] == nil {
				order = append(order, covered)
			}
			sharing[covered] = append(sharing[covered], link.Title())
		case link != wea.ProtocolSupplement: // retrievals are covered with CMAC
			unseen = append(unseen, link.Title())
		}
		if len(holes) > 0 {
			gaps = append(gaps, "Messages may be missing from "+link.Title()+" "+sentenceList(holes)+".")
		}
	}
	for _, covered := range order {
		sentences = append(sentences, "The evidence covers "+sentenceList(sharing[covered])+" only "+covered+".")
	}
	sentences = append(sentences, gaps...)
	if len(unseen) > 0 {
		sentences = append(sentences, "There is no evidence of these links, which the carrier may not use: "+sentenceList(unseen)+".")
	}
	if slices.Contains(unseen, wea.ProtocolCMAC.Title()) {
		sentences = append(sentences, "Without CMAC evidence, from the link to the federal gateway, no receipt can be logged.")
	}
	return sentences
}

// leftOut says what is in the evidence and has no row.
func (n narrator) leftOut() (sentences []string) {
	var unreceived, places []string
	for i := range n.Alerts {
		if n.Alerts[i].Number == "" {
			unreceived = append(unreceived, n.Alerts[i].ID)
		}
	}
	for _, p := range n.Problems {
		places = append(places, p.Place())
	}
	if n.sender != "" {
		if len(unreceived)+len(places)+n.Untimed > 0 {
			sentences = append(sentences, "Some of the evidence could not be read, or tied to a receipt, so a message of this sender may be missing.")
		}
		return append(sentences, "A message that names no sender is included only if it surely refers to one of this sender's alerts.")
	}
	if len(unreceived) > 0 {
		sentences = append(sentences, fmt.Sprintf("There is no row for %s seen going out with no receipt in the evidence: %s.",
			say.Count(len(unreceived), "alert"), sentenceList(unreceived)))
	}
	if len(places) > 0 {
		sentences = append(sentences, "Input could not be read at "+sentenceList(places)+".")
	}
	if n.Untimed > 0 {
		sentences = append(sentences, "Left out for want of a time: "+say.Count(n.Untimed, "message")+".")
	}
	return append(sentences, n.assumptions()...)
}

// assumptions are those made in reading the files, such as a zone or a year, each given once.
func (n narrator) assumptions() (sentences []string) {
	files := map[string][]string{}
	for _, source := range n.Sources {
		for _, note := range source.Notes {
			if files[note] == nil {
				sentences = append(sentences, note)
			}
			files[note] = append(files[note], source.Path)
		}
	}
	for i, note := range sentences {
		sentences[i] = sentenceList(files[note]) + ": " + note
	}
	return sentences
}
