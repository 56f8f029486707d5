package store

import (
	"slices"
	"time"

	"auditor/internal/fate"
	"auditor/model"
	"auditor/model/wea"
	"auditor/rules"
	"auditor/store/internal/column"
)

var alertTable = &table[model.Alert]{
	layout: layout{name: "alerts", timeColumn: "received", doc: "One row for each Alert, Update or monthly test."},
	time:   func(a *model.Alert) time.Time { return a.Received },
	columns: []column.Column[model.Alert]{
		column.Field("alert_id", column.String, func(a *model.Alert) *string { return &a.ID },
			"The number and the day of receipt. It joins every table of results."),
		column.Field("number", column.String, func(a *model.Alert) *string { return &a.Number },
			"The CMAC message number; null without CMAC evidence. Other tables call it `alert`."),
		column.Field("type", column.String, func(a *model.Alert) *string { return &a.Type }, "Alert, Update or RMT."),
		column.Field("received", column.Time, func(a *model.Alert) *time.Time { return &a.Received },
			"The time of CMAC receipt, or else of the first message seen."),
		column.Field("class", column.String, func(a *model.Alert) *string { return &a.Class },
			"National, Extreme, Severe, AMBER and so on."),
		column.Field("area", column.String, func(a *model.Alert) *string { return &a.Area }, "The area's description."),
		column.Field("sender", column.String, func(a *model.Alert) *string { return &a.Sender },
			"The originator's address."),
		column.Field("sender_name", column.String, func(a *model.Alert) *string { return &a.SenderName },
			"The originator's name."),
		column.Field("version", column.String, func(a *model.Alert) *string { return &a.Version }, "The CMAC version."),
		column.Field("expires", column.Time, func(a *model.Alert) *time.Time { return &a.Expires }, "When it expires."),
		column.Field("chain", column.String, func(a *model.Alert) *string { return &a.Chain },
			"The `alert_id` of the first alert in its chain of updates."),
		column.Field("referenced", column.String, func(a *model.Alert) *string { return &a.References },
			"The number that an update refers to."),
		column.Field("answer", column.Text[model.Answer](), func(a *model.Alert) *model.Answer { return &a.Answer },
			"The gateway's answer: accepted, rejected, unanswered or not-observed."),
		column.Field("answered", column.Time, func(a *model.Alert) *time.Time { return &a.Answered },
			"When the gateway answered."),
		column.Field("error_code", column.String, func(a *model.Alert) *string { return &a.ErrorCode },
			"The code of a rejection."),
		column.Field("ended", column.Time, func(a *model.Alert) *time.Time { return &a.Ended },
			"When a Cancel or Update withdrew it."),
		column.Field("ended_by", column.String, func(a *model.Alert) *string { return &a.EndedBy },
			"That message's number."),
		column.Field("title", column.String, func(a *model.Alert) *string { return &a.Title }, "Its event and place, as every output calls it."),
		column.Field("counties", texts, func(a *model.Alert) *[]string { return &a.Counties }, "The FIPS codes of its area."),
		column.Field("names", texts, func(a *model.Alert) *[]string { return &a.Names },
			"What else it can be looked up by: CAP identifiers, CBEM numbers, and each identifier with its serial number."),
		column.Field("nodes", texts, func(a *model.Alert) *[]string { return &a.Nodes },
			"The nodes that it was seen to pass. Base stations are left out where there are hundreds."),
		column.Field("horizon", column.Time, func(a *model.Alert) *time.Time { return &a.Horizon }, ""),
	},
}

// broadcast is a row of broadcasts.
type broadcast struct {
	model.Broadcast
	alertID, number string
	received        time.Time
}

var broadcastTable = &table[broadcast]{
	layout: layout{name: "broadcasts", timeColumn: "received",
		doc: "One row for each alert and each language that was owed or sent. A step that was not seen is null."},
	time: func(b *broadcast) time.Time { return b.received },
	columns: slices.Concat([]column.Column[broadcast]{
		column.Field("alert_id", column.String, func(b *broadcast) *string { return &b.alertID }, "Joins `alerts`."),
		column.Field("alert", column.String, func(b *broadcast) *string { return &b.number }, "The CMAC message number."),
		column.Field("language", language, func(b *broadcast) *wea.Language { return &b.Language }, "en, es, or the code of another language."),
		column.Field("state", column.Text[model.State](), func(b *broadcast) *model.State { return &b.State },
			"on-air, expired, cancelled, superseded, stopped, not-broadcast or not-observed, as of the end of the evidence."),
		column.Field("owed", column.Bool, func(b *broadcast) *bool { return &b.Owed }, "Whether this language was owed."),
		column.Field("message_id", column.NonZero[wea.MessageID](), func(b *broadcast) *wea.MessageID { return &b.MessageID },
			"The identifier written, else requested, else owed."),
		column.Field("serial", column.Int[wea.Serial](), func(b *broadcast) *wea.Serial { return &b.Serial },
			"The serial number of the first write.").
			When(func(b *broadcast) bool { return !b.Written.IsZero() || b.Serial != 0 }),
		column.Field("received", column.Time, func(b *broadcast) *time.Time { return &b.received },
			"When the alert was received."),
		column.Field("requested", column.Time, func(b *broadcast) *time.Time { return &b.Requested },
			"The first CBS Request."),
		column.Field("written", column.Time, func(b *broadcast) *time.Time { return &b.Written }, "The first write."),
		column.Field("heard", column.Time, func(b *broadcast) *time.Time { return &b.Heard },
			"When it was first heard on air."),
		column.Field("stopped", column.Time, func(b *broadcast) *time.Time { return &b.Stopped }, "The last stop."),
		column.Field("off_air", column.Time, func(b *broadcast) *time.Time { return &b.OffAir },
			"When it left the air or, by its schedule, will; null if it runs until stopped."),
		column.Field("latency_ms", millis, func(b *broadcast) **time.Duration { return &b.Latency.Total },
			"CMAC receipt to the CBC's first write."),
		column.Field("gateway_ms", millis, func(b *broadcast) **time.Duration { return &b.Latency.Gateway },
			"CMAC receipt to this language's first request."),
		column.Field("cbc_ms", millis, func(b *broadcast) **time.Duration { return &b.Latency.CBC },
			"That request to its first write."),
		column.Field("spanish_ms", millis, func(b *broadcast) **time.Duration { return &b.Latency.Spanish },
			"First English write to first Spanish write, on the Spanish row."),
		column.Field("stop_ms", millis, func(b *broadcast) **time.Duration { return &b.Latency.Stop },
			"CMAC cancel or update to the last stop."),
		column.Field("latency_in_doubt", column.Bool, func(b *broadcast) *bool { return &b.Latency.InDoubt },
			"Whether these span sources whose clocks disagree."),
		column.Field("radios", column.List(radio), func(b *broadcast) *[]wea.Radio { return &b.Radios },
			"The radios that it was written to."),
		column.Field("text", column.String, func(b *broadcast) *string { return &b.Text },
			"The text owed, long where there is one."),
		column.Field("sent_text", column.String, func(b *broadcast) *string { return &b.SentText },
			"The text first written."),
		column.Field("english_phone", column.Text[model.Outcome](), func(b *broadcast) *model.Outcome { return &b.EnglishPhone },
			"What an English-only phone did: shown, shown-twice, discarded-language, discarded-settings, dropped-duplicate or dropped-in-same-area."),
		column.Field("spanish_phone", column.Text[model.Outcome](), func(b *broadcast) *model.Outcome { return &b.SpanishPhone },
			"What a Spanish-enabled phone did."),
		column.Field("handsets", column.String, func(b *broadcast) *string { return &b.Handsets },
			"The two in a sentence."),
		column.Field("confidence", column.Text[model.Confidence](), func(b *broadcast) *model.Confidence { return &b.Confidence },
			"How sure the least sure match is: exact, ordered, probable or uncertain."),
		column.Field("basis", column.String, func(b *broadcast) *string { return &b.Basis }, "Why."),
		column.Field("reach", reach, func(b *broadcast) *[]model.Reach { return &b.Reach },
			"Its cells on each radio, and the time from receipt until half and all had confirmed. It needs the inventory."),
	}, []column.Column[broadcast]{
		cellCount("cells_in_area", func(r model.Reach) int { return r.InArea }, "Cells in the area, on all radios."),
		cellCount("cells_targeted", func(r model.Reach) int { return r.Targeted }, "Cells that it was written to."),
		cellCount("cells_confirmed", func(r model.Reach) int { return r.Confirmed }, "Cells that confirmed it."),
		cellCount("cells_failed", func(r model.Reach) int { return r.Failed }, "Cells that failed."),
		column.Derived("outcome", column.Text[fate.Fate](), func(b *broadcast) fate.Fate { return fate.Of(&b.Broadcast) },
			"What the public got: broadcast, not-broadcast, unconfirmed, not-observed, or not-required where no write was owed. Every report counts by this."),
		column.Field("held_ms", heldMillis, func(b *broadcast) *time.Duration { return &b.Latency.Held },
			"The part of `latency_ms` and `gateway_ms` in which a Cease held the request. No budget counts it."),
		column.Field("stop_held_ms", heldMillis, func(b *broadcast) *time.Duration { return &b.Latency.StopHeld },
			"The part of `stop_ms` in which a Cease held the cancel."),
	},
		judgement("request", "the gateway's request", func(b *broadcast) *model.Judgement { return &b.Request }),
		judgement("write", "the CBC's write", func(b *broadcast) *model.Judgement { return &b.Write }),
		judgement("cancel", "the gateway's cancel", func(b *broadcast) *model.Judgement { return &b.Cancel }),
		judgement("stop", "the CBC's stop", func(b *broadcast) *model.Judgement { return &b.Stop })),
}

var heldMillis = column.Duration(time.Millisecond)

func judgement[R any](step, what string, of func(*R) *model.Judgement) []column.Column[R] {
	return column.Embed(of,
		column.Field(step+"_verdict", column.Text[model.Verdict](), func(j *model.Judgement) *model.Verdict { return &j.Verdict },
			"The verdict on "+what+": ok, missing, unconfirmed or not-observed; null where it was not called for."),
		column.Field(step+"_reason", column.String, func(j *model.Judgement) *string { return &j.Reason }, "Why."))
}

func cellCount(name string, of func(model.Reach) int, doc string) column.Column[broadcast] {
	return column.Derived(name, column.Int[int](), func(b *broadcast) (sum int) {
		for _, r := range b.Reach {
			sum += of(r)
		}
		return sum
	}, doc).When(func(b *broadcast) bool { return len(b.Reach) > 0 })
}

var reach = column.Structs(
	column.Field("radio", radio, func(r *model.Reach) *wea.Radio { return &r.Radio }, ""),
	column.Field("observed", column.Bool, func(r *model.Reach) *bool { return &r.Observed }, ""),
	column.Field("in_area", column.Int[int](), func(r *model.Reach) *int { return &r.InArea }, ""),
	column.Field("targeted", column.Int[int](), func(r *model.Reach) *int { return &r.Targeted }, ""),
	column.Field("confirmed", column.Int[int](), func(r *model.Reach) *int { return &r.Confirmed }, ""),
	column.Field("failed", column.Int[int](), func(r *model.Reach) *int { return &r.Failed }, ""),
	column.Field("restarted", column.Int[int](), func(r *model.Reach) *int { return &r.Restarted }, ""),
	column.Field("half_confirmed_ms", millis, func(r *model.Reach) **time.Duration { return &r.HalfConfirmed }, ""),
	column.Field("all_confirmed_ms", millis, func(r *model.Reach) **time.Duration { return &r.AllConfirmed }, ""),
)

var findingTable = &table[rules.Finding]{
	layout: layout{name: "findings", timeColumn: "anchor", doc: "Every breach of a rule, waived or not."},
	time:   func(f *rules.Finding) time.Time { return f.Anchor },
	columns: []column.Column[rules.Finding]{
		column.Field("time", column.Time, func(f *rules.Finding) *time.Time { return &f.Time }, "When it happened."),
		column.Field("severity", column.Text[wea.Severity](), func(f *rules.Finding) *wea.Severity { return &f.Severity },
			"error, warning or notice."),
		column.Field("rule", column.String, func(f *rules.Finding) *string { return &f.Rule }, "The rule's name."),
		column.Field("alert_id", column.String, func(f *rules.Finding) *string { return &f.AlertID }, "Joins `alerts`."),
		column.Field("alert", column.String, func(f *rules.Finding) *string { return &f.Alert },
			"The CMAC message number."),
		column.Field("language", language, func(f *rules.Finding) *wea.Language { return &f.Language },
			"A code such as en or es, where it concerns one."),
		column.Field("message", column.String, func(f *rules.Finding) *string { return &f.Message },
			"The finding in plain words."),
		column.Field("expected", column.String, func(f *rules.Finding) *string { return &f.Expected },
			"What was expected."),
		column.Field("seen", column.String, func(f *rules.Finding) *string { return &f.Seen }, "What was seen."),
		column.Field("citation", column.String, func(f *rules.Finding) *string { return &f.Citation },
			"The clause that it rests on."),
		column.Field("nodes", texts, func(f *rules.Finding) *[]string { return &f.Nodes }, "The nodes that show it."),
		column.Field("evidence", places, func(f *rules.Finding) *[]rules.Evidence { return &f.Evidence },
			"The places that bear it out."),
		column.Field("fingerprint", column.String, func(f *rules.Finding) *string { return &f.Fingerprint },
			"Its identity, which survives the renaming and re-reading of files."),
		column.Field("waiver", column.String, func(f *rules.Finding) *string { return &f.Waiver },
			"The reason of the waiver that excuses it; null if none does."),
		column.Field("anchor", column.Time, func(f *rules.Finding) *time.Time { return &f.Anchor },
			"Its alert's receipt, or else its time: what `--from` and `--to` go by."),
	},
}

var places = column.Structs(
	column.Field("file", column.String, func(e *rules.Evidence) *string { return &e.File }, ""),
	column.Field("line", column.NonZero[int](), func(e *rules.Evidence) *int { return &e.Line }, ""),
	column.Field("frame", column.NonZero[int](), func(e *rules.Evidence) *int { return &e.Frame }, ""),
	column.Field("time", column.Time, func(e *rules.Evidence) *time.Time { return &e.Time }, ""),
	column.Field("what", column.String, func(e *rules.Evidence) *string { return &e.What }, ""),
	column.Field("excerpt", column.String, func(e *rules.Evidence) *string { return &e.Excerpt }, ""),
)

var attributionTable = &table[model.Attribution]{
	layout: layout{name: "attributions", timeColumn: "time",
		doc: "Which alert each message belongs to. `timeline` has this joined already."},
	time: func(a *model.Attribution) time.Time { return a.Record.Time },
	columns: []column.Column[model.Attribution]{
		column.Derived("time", column.Time, func(a *model.Attribution) time.Time { return a.Record.Time }, "The message's time."),
		column.Derived(sourceColumn, column.Name, func(a *model.Attribution) string { return a.Record.Source.ID }, "The message's source."),
		column.Derived("seq", column.Int[uint32](), func(a *model.Attribution) uint32 { return a.Record.Seq }, "With `source`, the message's key."),
		column.Field("alert_id", column.Name, func(a *model.Attribution) *string { return &a.Alert }, "Joins `alerts`."),
		column.Field("language", language, func(a *model.Attribution) *wea.Language { return &a.Language },
			"A code such as en or es, where the message concerns one."),
	},
}

var coverageTable = &table[model.Coverage]{
	layout: layout{name: "coverage", doc: "The spans of each link that the evidence covers, and the holes in them."},
	columns: []column.Column[model.Coverage]{
		column.Field("link", protocol, func(c *model.Coverage) *wea.Protocol { return &c.Link },
			"cmac, cbem, sbcap, cbsp, sabp, s1ap, ngap or air."),
		column.Field("from_time", column.Time, func(c *model.Coverage) *time.Time { return &c.From },
			"The start of the span."),
		column.Field("to_time", column.Time, func(c *model.Coverage) *time.Time { return &c.To }, "Its end."),
		column.Field("hole", column.Bool, func(c *model.Coverage) *bool { return &c.Hole },
			"Whether messages may be missing from it."),
		column.Field("cause", column.String, func(c *model.Coverage) *string { return &c.Cause }, "The cause of a hole."),
		column.Field("files", texts, func(c *model.Coverage) *[]string { return &c.Files }, "The files behind it."),
		column.Field("inferred", column.Bool, func(c *model.Coverage) *bool { return &c.Inferred },
			"Whether a hole is shown by the messages around it, as by a jump in their numbers, and not by its file alone."),
	},
}

var linkTestTable = &table[model.LinkTests]{
	layout: layout{name: "link_tests", timeColumn: "day", doc: "Each federal gateway's link tests, summed by UTC day."},
	time:   func(l *model.LinkTests) time.Time { return l.Day },
	columns: []column.Column[model.LinkTests]{
		column.Field("day", column.Time, func(l *model.LinkTests) *time.Time { return &l.Day }, "The start of the day."),
		column.Field("gateway", column.String, func(l *model.LinkTests) *string { return &l.Gateway },
			"The federal gateway."),
		column.Field("received", column.Int[int](), func(l *model.LinkTests) *int { return &l.Received },
			"The number received."),
		column.Field("answered", column.Int[int](), func(l *model.LinkTests) *int { return &l.Answered },
			"The number answered."),
		column.Field("first_time", column.Time, func(l *model.LinkTests) *time.Time { return &l.First },
			"The first of the day."),
		column.Field("last_time", column.Time, func(l *model.LinkTests) *time.Time { return &l.Last },
			"The last of the day."),
	},
}
