package alertlog

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"auditor/internal/fate"
	"auditor/model"
	"auditor/model/wea"
)

// status is what became of a message in one language: the model's verdicts, in the log's words. It is empty where the
// alert has no such language.
type status string

const (
	broadcast    status = "broadcast"
	sentToCBC    status = "sent-to-cbc"   // and what the CBC did was not observed
	notBroadcast status = "not-broadcast" // though it was sent to the CBC, or may have been
	passedOn     status = "passed-on"     // of a cancel
	notSent      status = "not-sent"
	notRequired  status = "not-required"
	unconfirmed  status = "unconfirmed"
	notObserved  status = "not-observed"
	rejected     status = "rejected"

	// These sum up all the languages.
	retransmitted    status = "retransmitted"
	partly           status = "partly-retransmitted"
	notRetransmitted status = "not-retransmitted"
)

const unknownAlert = "The alert that it refers to is not in the evidence."

// relay is how a message was passed on in one language.
type relay struct {
	language wea.Language
	status   status
	reason   string
	// left says that the gateway is known to have passed it on, to some CBC at least.
	left bool
	// sent is the gateway's first message to the CBC, written the CBC's first write, and stopped its last stop.
	sent, written, stopped time.Time
}

func (y relay) is(s status, reason string) relay {
	y.status, y.reason = s, reason
	return y
}

func relaysOf(m *model.Logged) (relays []relay) {
	for i := range m.Relays {
		if m.Type == wea.TypeCancel {
			relays = append(relays, cancelRelay(m, &m.Relays[i]))
		} else {
			relays = append(relays, alertRelay(m, &m.Relays[i]))
		}
	}
	switch orphan := (relay{language: wea.English}); {
	case m.AlertID != "":
		return relays
	case m.Answer == model.Rejected:
		return []relay{orphan.is(rejected, "")}
	default:
		return []relay{orphan.is(notObserved, unknownAlert)}
	}
}

func fateOf(r *model.Relay) fate.Fate {
	return fate.Of(&model.Broadcast{State: r.State, Request: r.Request, Write: r.Write, Written: r.Written, Heard: r.Heard})
}

func alertRelay(m *model.Logged, r *model.Relay) relay {
	y := relay{language: r.Language, left: r.Request.Verdict == model.AsExpected, sent: r.Requested, written: r.Written, stopped: r.Stopped}
	switch outcome := fateOf(r); {
	case outcome == fate.Broadcast:
		return y.is(broadcast, "")
	case !y.left && m.Answer == model.Rejected:
		return y.is(rejected, "")
	case r.Request.Verdict == "":
		return y.is(notRequired, r.Request.Reason)
	case r.Request.Verdict == model.Missing:
		return y.is(notSent, r.Request.Reason)
	case outcome == fate.NotRequired:
		return y.is(notRequired, r.Write.Reason)
	case outcome == fate.NotBroadcast:
		return y.is(notBroadcast, r.Write.Reason)
	case outcome == fate.Unconfirmed:
		return y.is(unconfirmed, r.Write.Reason)
	case y.left:
		return y.is(sentToCBC, r.Write.Reason)
	case r.Request.Verdict == model.Unconfirmed:
		return y.is(unconfirmed, r.Request.Reason)
	}
	return y.is(notObserved, r.Request.Reason)
}

var cancelStatuses = map[model.Verdict]status{model.AsExpected: passedOn, model.Missing: notSent, model.Unconfirmed: unconfirmed, model.Unseen: notObserved}

func cancelRelay(m *model.Logged, r *model.Relay) relay {
	y := relay{language: r.Language}
	switch {
	case m.Ends != "" && r.Cancel.Verdict != "":
		y.left, y.sent, y.stopped = r.Cancel.Verdict == model.AsExpected || !r.Cancelled.IsZero(), r.Cancelled, r.Stopped
		if r.Cancel.Verdict == model.AsExpected {
			return y.is(passedOn, "")
		}
		return y.is(cancelStatuses[r.Cancel.Verdict], r.Cancel.Reason)
	case m.Answer == model.Rejected:
		return y.is(rejected, "")
	case m.Ends == "" && m.Ended.IsZero():
		return y.is(notRequired, "The cancel was invalid.")
	case m.Ends == "":
		return y.is(notRequired, "The alert had already been withdrawn.")
	case alertRelay(&model.Logged{}, r).status == notObserved:
		return y.is(notObserved, "The evidence does not show whether there was a broadcast to cancel.")
	}
	return y.is(notRequired, "No broadcast was left running, or it had reached its end.")
}

func (y relay) stayed() bool { return y.status == notSent || y.status == notBroadcast && !y.left }

// in is the relay of a language, or an empty one.
func (e *entry) in(language wea.Language) relay {
	if at := slices.IndexFunc(e.relays, func(y relay) bool { return y.language == language }); at >= 0 {
		return e.relays[at]
	}
	return relay{}
}

// outcome sums up the languages. Retransmission is the gateway's act, whatever the network then did.
func (e *entry) outcome() status {
	left, stayed := slices.ContainsFunc(e.relays, func(y relay) bool { return y.left }), slices.ContainsFunc(e.relays, relay.stayed)
	switch {
	case left && stayed:
		return partly
	case left:
		return retransmitted
	case e.Answer == model.Rejected:
		return rejected
	case stayed:
		return notRetransmitted
	case e.has(unconfirmed):
		return unconfirmed
	case e.has(notObserved):
		return notObserved
	}
	return notRequired
}

func (e *entry) has(s status) bool {
	return slices.ContainsFunc(e.relays, func(y relay) bool { return y.status == s })
}

// retransmission is when the message first left the gateway or, where that was not seen, the CBC.
func (e *entry) retransmission() (first time.Time) {
	for _, y := range e.relays {
		t := cmp.Or(y.sent, y.written)
		if e.Type == wea.TypeCancel {
			t = cmp.Or(y.sent, y.stopped)
		}
		if !t.IsZero() && (first.IsZero() || t.Before(first)) {
			first = t
		}
	}
	return first
}

func (e *entry) otherLanguages() (texts []string) {
	for _, y := range e.relays {
		if y.language != wea.English && y.language != wea.Spanish {
			texts = append(texts, strings.TrimSpace(y.language.Name()+": "+string(y.status)+" "+e.stamp(cmp.Or(y.sent, y.written))))
		}
	}
	return texts
}
