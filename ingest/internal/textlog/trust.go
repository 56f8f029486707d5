package textlog

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"time"

	"auditor/ingest/internal/messages"
	"auditor/ingest/internal/xmlmsg"
	"auditor/model/wea"
)

// The checks here come once a source's times are settled. A message that fails one loses its time, so that it can still be
// decoded but takes no part in an audit, and its place becomes a hole.

// A doubt is a reason not to trust a message, and the stamps on either side of it, as drafts.
type doubt struct {
	*wea.Record
	around wea.Span
	link   wea.Protocol
	// intro is what a line with no stamp said before the message, which is a doubt only if stamped lines say the same.
	intro string
	late  bool
	cause string
}

// maxInRecord is how many messages one stamp is believed of.
const maxInRecord = 8

// noteDoubts looks at how a message lay in its record.
func (r *reader) noteDoubts(d *document, rec *wea.Record) {
	doubt := doubt{Record: rec, around: wea.Span{From: rec.Time}, link: d.link}
	switch {
	case rec.Time.IsZero():
		doubt.around.From = r.net.latest
	case d.ordinal > maxInRecord:
		doubt.cause = fmt.Sprintf("more than %d messages follow one time stamp, so their own times are unknown", maxInRecord)
		for _, m := range r.inRecord[min(1, len(r.inRecord)):] {
			first := doubt
			first.Record = m
			r.doubts = append(r.doubts, first)
		}
		r.inRecord = r.inRecord[:0]
	case d.late:
		doubt.intro, doubt.late, doubt.cause = d.intro, true, "its line has no time stamp, though others like it have"
		fallthrough
	default:
		if d.ordinal <= 1 {
			r.inRecord = r.inRecord[:0]
		}
		if r.inRecord = append(r.inRecord, rec); !d.late {
			r.introduce(d.intro)
			return
		}
	}
	r.doubts = append(r.doubts, doubt)
}

func (r *reader) introduce(intro string) {
	if r.intros == nil {
		r.intros = map[string]int{}
	}
	if len(r.intros) < maxNoted {
		r.intros[intro]++
	}
}

// shape is the letters that a line starts with, which are the same in lines that one statement wrote.
func shape(words []byte) string {
	var letters [24]byte
	n := 0
	for _, c := range words {
		if isLetter(c) {
			letters[n] = c
			if n++; n == len(letters) {
				break
			}
		}
	}
	return string(letters[:n])
}

func (g *Reading) distrust(rec *wea.Record, around wea.Span, link wea.Protocol, cause string) {
	if link == wea.ProtocolSupplement {
		link = wea.ProtocolCMAC
	}
	g.addHole(rec.Line, around, link, "a message there cannot be trusted")
	if n := len(g.ev.Problems); n < maxProblems && (n == 0 || g.ev.Problems[n-1].Line != rec.Line) {
		g.refuseAt(rec.Line, rec.Time, fmt.Sprintf("a %s message is not audited: %s", link.Title(), cause))
	}
	rec.Time = time.Time{}
}

// checkStamps withdraws the times that may be another record's.
func (g *Reading) checkStamps() {
	late := 0
	for _, d := range g.doubts {
		if d.late && d.intro == "" {
			late++
		}
	}
	for _, d := range g.doubts {
		around := g.between(d.around)
		switch usual := g.intros[d.intro]; {
		case d.Time.IsZero():
			g.addHole(d.Line, around, 0, "a message there has no time")
		case d.cause == "":
			// Its file's name has dated it since.
		case d.late && (usual == 0 || d.intro == "" && usual < 4*late):
		default:
			g.distrust(d.Record, around, d.link, d.cause)
		}
	}
}

// inspectMarkup notes the damage of the messages that are new since it last did, while their text is still at hand.
func (g *Reading) inspectMarkup() {
	note := func(rec *wea.Record, damage string) {
		if damage == "" {
			return
		}
		if g.damaged == nil {
			g.damaged = map[*wea.Record]string{}
		}
		g.damaged[rec] = damage
	}
	for _, m := range g.ev.CMAC[g.inspected[0]:] {
		note(&m.Record, xmlmsg.Damage(m.XML, m.Mended, m.Unknown))
	}
	for _, m := range g.ev.CBEM[g.inspected[1]:] {
		note(&m.Record, xmlmsg.Damage(m.XML, m.Mended, m.Unknown))
	}
	g.inspected = [2]int{len(g.ev.CMAC), len(g.ev.CBEM)}
}

// checkMarkup withdraws the messages whose markup shows that the log has damaged them. One that its receiver rejected may
// have been sent that way.
func (g *Reading) checkMarkup() {
	g.inspectMarkup()
	rejected := map[string]bool{}
	for _, m := range g.ev.CMAC {
		if m.Type == wea.TypeError {
			rejected[m.Referenced] = true
		}
	}
	for _, m := range g.ev.CBEM {
		if m.Type == wea.TypeError {
			rejected[m.Referenced] = true
		}
	}
	// Where lines have gone astray, a message that lacks one of its first elements has most likely lost it so.
	damaged, jumbled := 0, len(g.ev.Problems) >= 3
	check := func(rec *wea.Record, link wea.Protocol, number, kind string, lacksHead bool, damage string) {
		if jumbled && lacksHead {
			damage = cmp.Or(damage, "it lacks one of its first elements, in a log that has other broken records")
		}
		if number == "" && kind == "" {
			damage = "it has neither a number nor a type"
		}
		if damage != "" && !rec.Time.IsZero() && !rejected[number] {
			damaged++
			g.distrust(rec, wea.Span{From: rec.Time, To: rec.Time}, link, "the log's copy is damaged: "+damage)
		}
	}
	for _, m := range g.ev.CMAC {
		check(&m.Record, wea.ProtocolCMAC, m.Number, m.Type, lacksAny(m.Unrecorded, m.Version, m.GatewayID, m.Number, m.Type), g.damaged[&m.Record])
	}
	for _, m := range g.ev.CBEM {
		check(&m.Record, wea.ProtocolCBEM, m.Number, m.Type, lacksAny(m.Unrecorded, m.Version, m.Sender, m.Number, m.Type), g.damaged[&m.Record])
	}
	// What breaks into tags so often has broken into values too, where it leaves no trace.
	if damaged >= 3 && 10*damaged >= len(messages.Prompts(&g.ev))+damaged {
		g.distrustAll(fmt.Sprintf("%d of its messages have other text mixed into them, so none is audited: "+
			"take that out with prefix_pattern in the policy, or export the log as it was written", damaged))
	}
}

func lacksAny(unrecorded []string, values ...string) bool {
	return unrecorded == nil && slices.Contains(values, "")
}

func (g *Reading) distrustAll(cause string) {
	g.refuseAt(0, g.src.First, cause)
	messages.Each(&g.ev, func(m messages.Message) { m.Time = time.Time{} })
	g.src.First, g.src.Last, g.ev.Holes, g.ev.Signs = time.Time{}, time.Time{}, nil, nil
}

// checkGrain refuses stamps that cannot put the steps of an alert in order.
func (g *Reading) checkGrain() {
	const crowd, moment = 16, 2 * time.Second
	switch xml := len(g.ev.CMAC) + len(g.ev.CBEM); {
	case g.src.First.IsZero(), xml == 0:
	case g.src.Resolution >= time.Minute:
		g.distrustAll("its times have no seconds, as when a spreadsheet has saved it again, so it is not audited: export it with the times in full")
	case xml >= crowd && g.src.Last.Sub(g.src.First) <= moment && slices.ContainsFunc(g.ev.CBEM, g.cancelsItsOwn):
		g.distrustAll("all its messages have one time, which must be that of its export, so it is not audited: " +
			"name their own times with time_field or time_pattern in the policy")
	}
}

func (g *Reading) cancelsItsOwn(m *wea.CBEM) bool {
	return m.Type == wea.TypeCBSCancel && slices.ContainsFunc(g.ev.CBEM, func(request *wea.CBEM) bool { return request.Number == m.Referenced })
}

// checkSent compares the stamps with the times at which CMAC messages say they were sent. A clock that is wrong, or steps,
// keeps them in step nearly everywhere, and a message may come late, but never early.
func (g *Reading) checkSent() {
	const apart, leastPairs = time.Minute, 3
	type witness struct {
		*wea.CMAC
		sent time.Time
		lag  time.Duration
	}
	bySender, seen := map[string][]witness{}, map[[2]string]bool{}
	for _, m := range g.ev.CMAC {
		if m.Time.IsZero() || m.Type == wea.TypeLinkTest {
			continue
		}
		sent, ok := wea.ParseDateTime(m.Sent)
		if key := [2]string{m.GatewayID, m.Sent}; ok && !seen[key] {
			seen[key], bySender[m.GatewayID] = true, append(bySender[m.GatewayID], witness{m, sent, m.Time.Sub(sent)})
		}
	}
	erratic, steady := 0, 0
	var early []witness
	for _, sender := range slices.Sorted(maps.Keys(bySender)) {
		all, jumps := bySender[sender], 0
		slices.SortStableFunc(all, func(a, b witness) int { return a.sent.Compare(b.sent) })
		for i := 1; i < len(all); i++ {
			if (all[i].lag - all[i-1].lag).Abs() > apart/2+g.src.Resolution {
				jumps++
			}
			// Its neighbours must be on time, and stamped in an order that its own stamp breaks.
			if w := all[i]; i+1 < len(all) && w.lag < -apart && max(all[i-1].lag.Abs(), all[i+1].lag.Abs()) < apart/2 && w.sent.Sub(w.Time) > apart {
				early = append(early, w)
			}
		}
		switch pairs := len(all) - 1; {
		case pairs >= leastPairs && 2*jumps > pairs:
			erratic++
		case pairs >= leastPairs:
			steady++
		}
	}
	if erratic > 0 && steady == 0 {
		g.distrustAll("its time stamps do not follow the times at which its messages say they were sent, so they are not those of " +
			"receipt and it is not audited: name the right ones with time_field or time_pattern in the policy")
		return
	}
	slices.SortFunc(early, func(a, b witness) int { return cmp.Compare(a.Line, b.Line) })
	for _, w := range early {
		g.distrust(&w.Record, wea.Span{From: w.Time, To: w.sent}, wea.ProtocolCMAC,
			fmt.Sprintf("it is stamped %v before it says that it was sent", (-w.lag).Round(time.Second)))
	}
}

// checkShare gives up the coverage of a source that has lost so much that it may have lost more without a trace.
func (g *Reading) checkShare() {
	const least = 4
	if lost := len(g.ev.Problems) + len(g.net.sure); lost >= least && lost*3 > g.ev.Messages() {
		g.addHole(0, span(g.src), 0, "too much of it could not be read")
	}
}
