package rules

import (
	"fmt"
	"html"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"auditor/internal/carriage"
	"auditor/internal/say"
	"auditor/internal/tuning"
	"auditor/model"
	"auditor/model/wea"
)

var cmacRules = []*rule{
	{
		name: "cmac-invalid", level: levelWarning, citation: "47 CFR 10.320(b)",
		when:  "An element that is not optional is missing, or outside its values. Rejecting such a message is correct.",
		check: eachReceipt(cmacInvalid),
	},
	cmacTextLengthRule,
	{
		name: "cmac-url-unsafe", level: levelWarning, citation: "ATIS-0700010 5.3.2",
		when:  "A URL in the text holds a character that GSM 7-bit coding may break.",
		check: eachDelivery(cmacURLUnsafe),
	},
	{
		name: "shape-too-large", level: levelWarning, citation: "TS 29.168 4.4; TS 23.041 9.3.63; ATIS-0700008 Table 4",
		when:  "The alert's shapes cannot fit the 1,024 octets of the coordinates element. Over 100 points is a notice.",
		check: eachAlert(shapeTooLarge),
	},
	{
		name: "cmac-unanswered", level: levelError, citation: "ATIS-0700010 4.2.2; ATIS-0700012 Annex B; 47 CFR 10.350(b)",
		when:  "The gateway sent neither Ack nor Error for a message, link tests included.",
		check: eachReceipt(cmacUnanswered), marks: model.AsExpected,
	},
	{
		name: "cmac-rejected", level: levelError, citation: "47 CFR 10.320, 10.350",
		when:     "The gateway answered a valid alert, update, cancel or link test with Error. A test declined with a reason is a notice.",
		check:    eachReceipt(cmacRejected),
		reads:    []string{"CMAC_response_code", "CMAC_protocol_version"},
		yieldsTo: []*rule{cmacTextLengthRule},
	},
	{
		name: "link-silent", level: levelWarning, citation: "47 CFR 10.320(a)",
		when:  "A federal gateway that had sent five link tests is silent for 10 minutes while the evidence goes on.",
		check: linkSilent,
	},
	{
		name: "supplement-failed", level: levelWarning, citation: "ATIS-0700012 Annex B", editions: firstOnly,
		when:  "The Spanish retrieval, after any redirects, got an HTTP error, no answer, or a body with no usable Spanish text. No Spanish broadcast is then owed.",
		check: eachReceipt(supplementFailed),
	},
	{
		name: "supplement-mismatch", level: levelWarning, citation: "ATIS-0700012 4", editions: firstOnly,
		when:  "The retrieved Spanish text carries another message number. English is still owed; Spanish is optional. A GET whose host is not the note's is a notice.",
		check: eachReceipt(supplementMismatch),
	},
}

var cmacTextLengthRule = &rule{
	name: "cmac-text-length", level: levelWarning, citation: "ATIS-0700010 8.2; ATIS-0700012 4.1",
	when:  "A text is over 90 (short), 360 (long) or 150 (retrieved Spanish) characters, or differs from its declared length.",
	check: eachReceipt(cmacTextLength),
}

func cmacInvalid(j *judge, m *model.Receipt) {
	if len(m.Invalid) == 0 {
		return
	}
	outcome := ""
	if m.Rejected() {
		outcome = " The gateway rightly rejected it."
	} else if len(m.Replies) > 0 {
		outcome = " The gateway accepted it all the same."
	}
	j.flag(ofReceipt(m), "The federal gateway sent an invalid message: %s.%s", strings.Join(m.Invalid, "; "), outcome).
		at(m.GatewayID).cite(receipt(m), cmac(m.Reply(wea.TypeError)))
}

func cmacTextLength(j *judge, m *model.Receipt) {
	if m.Info == nil || !m.IsAlert() {
		return
	}
	check := func(in wea.Language, form, text, declared, document string, limit int, source exhibit) {
		a, length := about{alert: m.Alert, language: in}, utf8.RuneCountInString(norm.NFC.String(text))
		stated, err := strconv.Atoi(declared)
		switch name := strings.TrimSpace(in.Name() + " " + form); {
		case length > limit:
			j.flag(a, "The %s text has %d characters, over the limit of %d.", name, length, limit).
				versus(fmt.Sprint("at most ", limit, " characters"), say.Count(length, "character")).at(m.GatewayID).cite(source)
		case text != "" && err == nil && stated != length && stated != utf8.RuneCountInString(text) && !writtenWithLength(document, text, stated):
			j.flag(a, "The %s text has %s, but declares %d.", name, say.Count(length, "character"), stated).
				versus(say.Count(stated, "character"), say.Count(length, "character")).at(m.GatewayID).cite(source)
		}
	}
	for _, t := range m.Info.Texts {
		check(wea.LanguageNamed(t.Language), "short", t.Short, t.ShortLength, m.XML, model.ShortLimit, receipt(m))
		check(wea.LanguageNamed(t.Language), "long", t.Long, t.LongLength, m.XML, carriage.LongLimit, receipt(m))
	}
	if m.Retrieval != nil {
		if s := m.Retrieval.Success(); s != nil {
			check(wea.Spanish, "retrieved", s.Text, s.Length, s.XML, carriage.SupplementLimit, supplement(s))
		}
	}
}

var rawText = regexp.MustCompile(`alert_message\s*>([^<]*)<`)

// writtenWithLength reports whether the text has the declared length before its white space is collapsed.
func writtenWithLength(document, text string, length int) bool {
	return slices.ContainsFunc(rawText.FindAllStringSubmatch(document, -1), func(found []string) bool {
		raw := html.UnescapeString(found[1])
		return wea.Collapse(raw) == text && utf8.RuneCountInString(raw) == length
	})
}

func cmacURLUnsafe(j *judge, d *model.Delivery) {
	if d.Order == nil {
		return
	}
	for _, text := range []string{d.Order.Texts.Long, d.Order.Texts.Short} {
		if url, r := carriage.UnsafeURL(text); url != "" {
			j.flag(ofDelivery(d), "The %s text's link %s holds %q, which GSM 7-bit coding may drop or replace, so the link may not work.", language(d), say.Quote(url, 80), r).
				at(d.Alert.Receipt.GatewayID).cite(receipt(d.Alert.Receipt))
		}
	}
}

func cmacUnanswered(j *judge, m *model.Receipt) {
	if r := j.Verdicts.ReceiptAnswer(m); r.Verdict == model.Missing || m.Alert != nil {
		j.ruled(ofReceipt(m), r)
	}
}

func cmacRejected(j *judge, m *model.Receipt) {
	refusal := m.Reply(wea.TypeError)
	if refusal == nil || len(m.Invalid) > 0 || m.Type == wea.TypeCease || m.Type == wea.TypeResume {
		return
	}
	reason := strings.TrimSpace(strings.Join(refusal.ResponseCodes, ", ") + " " + strings.Join(refusal.Notes, ", "))
	isTest := m.IsAlert() && (m.Alert.IsMonthlyTest() || m.Alert.Class() == wea.IDStateLocalTest)
	overLength := func(in wea.Language) bool { return j.explained(about{alert: m.Alert, language: in}) }
	var d *draft
	switch {
	case isTest && reason != "":
		d = j.note(ofReceipt(m), "The gateway declined a test, as it may, and gave the reason %q.", reason)
	case m.Doubtful, m.IsAlert() && (overLength(wea.English) || overLength(wea.Spanish) || m.Alert.AtExpiry(m.Time.Add(-model.Patience))):
		d = j.note(ofReceipt(m), "The gateway rejected %s %s (%s), for which it may have had cause.", m.Type, m.Number, reason)
	case m.Rejected():
		d = j.flag(ofReceipt(m), "The gateway rejected a valid %s (%s).", m.Type, reason)
	default:
		d = j.flag(ofReceipt(m), "The gateway rejected a valid %s (%s), though another copy of it was accepted.", m.Type, reason)
	}
	d.versus(wea.TypeAck, strings.TrimSpace("Error "+reason)).at(refusal.GatewayID).cite(cmac(refusal), receipt(m))
}

func linkSilent(j *judge) {
	all := j.result.Evidence.CMAC
	for _, l := range j.View.Lulls() {
		quiet := wea.Span{From: l.Last.Time, To: l.Last.Time.Add(tuning.LinkSilence)}
		at, _ := slices.BinarySearchFunc(all, l.Last.Time, func(m *wea.CMAC, t time.Time) int { return m.Time.Compare(t) })
		for at < len(all) && all[at].Time.Equal(l.Last.Time) && all[at].Ref != l.Last.Ref {
			at++
		}
		// One whose message is not in hand is another slice's.
		if at == len(all) || all[at].Ref != l.Last.Ref || j.Log.IsCarriers(l.Gateway) || j.Log.FederalPaused(quiet) {
			continue
		}
		how := "for " + say.Lapse(l.Until.Sub(l.Last.Time))
		if l.Final {
			how = "and was not heard again"
		}
		// The silence is itself a doubt about the log, so it is enough that no hole is known.
		if j.View.Own(&l.Last, wea.ProtocolCMAC, quiet).Spanned() || j.View.Sees(wea.ProtocolCMAC, quiet, l.Gateway) {
			j.flag(about{key: l.Gateway + " " + l.Last.Time.Format(time.RFC3339)},
				"Federal gateway %s, which had been sending link tests, was silent from %s %s.", l.Gateway, say.Clock(l.Last.Time), how).
				at(l.Gateway).cite(cmac(all[at]))
		}
	}
}
