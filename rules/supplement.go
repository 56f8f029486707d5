package rules

import (
	"fmt"
	"net/url"
	"slices"
	"strings"

	"auditor/internal/say"
	"auditor/model"
	"auditor/model/wea"
)

func supplementFailed(j *judge, m *model.Receipt) {
	if m.Retrieval == nil || len(m.Retrieval.Messages) == 0 {
		return
	}
	a, messages, spanish := about{alert: m.Alert, language: wea.Spanish}, m.Retrieval.Messages, m.Alert.In(wea.Spanish)
	last, sent := messages[len(messages)-1], spanish != nil && len(spanish.Requests)+len(spanish.Transmissions) > 0
	var f *draft
	switch answer := m.Retrieval.Success(); {
	case answer != nil:
		if missing := j.Log.Lacks(answer); len(missing) > 0 && !sent {
			j.flag(a, "The retrieved Spanish text lacks its %s, so the gateway was free to drop it.", strings.Join(missing, " and ")).at(m.GatewayID).cite(supplement(answer), receipt(m))
		}
		return
	case sent && j.failedRetrieval(spanish) == nil:
		return // the gateway had the text, so an answer went unrecorded
	case !last.Answer:
		j.ruled(a, j.Verdicts.RetrievalAnswer(m, last))
		return
	case last.Status/100 == 3 && !j.View.Answers(&last.Record, wea.ProtocolCMAC).Recorded():
		return
	case last.Status == 0 || last.Status/100 == 2:
		f = j.flag(a, "The answer to the Spanish retrieval held no Spanish text.").versus("a Spanish text", "none")
	default:
		f = j.flag(a, "The federal gateway answered the Spanish retrieval with HTTP %d, so the alert had no Spanish text.", last.Status).
			versus("HTTP 200", fmt.Sprint("HTTP ", last.Status))
	}
	f.at(m.GatewayID).cite(supplement(last), receipt(m))
}

// failedRetrieval is the last answer of a delivery's retrieval, if none gave a text and the evidence would show one that had.
func (j *judge) failedRetrieval(d *model.Delivery) *wea.Supplement {
	retrieval := d.Alert.Receipt.Retrieval
	if retrieval == nil || len(retrieval.Messages) == 0 || retrieval.Success() != nil || len(d.Requests) == 0 {
		return nil
	}
	last := retrieval.Messages[len(retrieval.Messages)-1]
	// A redirect may lead to a server whose traffic the evidence lacks.
	final := last.Answer && last.Status/100 != 3
	if span := (wea.Span{From: last.Time, To: last.Time}).Including(d.Requests[0].Time); final && j.View.Own(&last.Record, wea.ProtocolCMAC, span).Recorded() {
		return last
	}
	return nil
}

func supplementMismatch(j *judge, m *model.Receipt) {
	if m.Retrieval == nil {
		return
	}
	if i := slices.IndexFunc(m.Retrieval.Messages, func(s *wea.Supplement) bool { return !s.Answer }); i >= 0 {
		get := m.Retrieval.Messages[i]
		if want, got := hostOf(m.SpanishURI()), hostOf(get.URI); got != "" && !strings.EqualFold(want, got) {
			j.note(about{alert: m.Alert, language: wea.Spanish}, "The gateway asked host %s for the Spanish text; the alert's note names %s.", got, want).cite(supplement(get), receipt(m))
		}
	}
	if s := m.Retrieval.Success(); s != nil && s.Number != "" && s.Number != m.Number {
		j.flag(about{alert: m.Alert, language: wea.Spanish}, "The Spanish text retrieved for this alert is numbered %s, so it may be another alert's.", s.Number).
			versus(m.Number, s.Number).at(m.GatewayID).cite(supplement(s), receipt(m))
	}
}

func hostOf(uri string) string {
	if u, err := url.Parse(uri); err == nil {
		return u.Hostname()
	}
	return ""
}

// unfoundedSpanish judges a CMAC 1.0 alert's Spanish request where its own retrieval gave no text.
func unfoundedSpanish(j *judge, d *model.Delivery, x *model.Exchange) {
	m, sent := d.Alert.Receipt, strings.Join(x.Texts(), " / ")
	if m.Retrieval == nil || m.Retrieval.Success() != nil || sent == "" {
		return
	}
	if other, text := j.retrievedFor(m, sent); other != nil {
		j.flag(ofDelivery(d), "The gateway sent as this alert's Spanish the text that was retrieved for alert %s: %s.", other.Number, say.Quote(sent, model.ShortLimit)).
			versus("the text at "+m.SpanishURI(), sent).at(x.Sender).cite(exchange(x), receipt(m), supplement(text))
	} else if failure := j.failedRetrieval(d); failure != nil {
		j.flag(ofDelivery(d), "The gateway sent a Spanish text, though its retrieval had given none: %s.", say.Quote(sent, model.ShortLimit)).
			versus("no Spanish", sent).at(x.Sender).cite(exchange(x), supplement(failure), receipt(m))
	}
}

// retrievedFor finds an earlier alert, with other English words, whose retrieval gave a text. It looks only where the
// evidence would show this alert's own retrieval too.
func (j *judge) retrievedFor(m *model.Receipt, text string) (*model.Receipt, *wea.Supplement) {
	for _, other := range slices.Backward(j.Log.Receipts[:slices.Index(j.Log.Receipts, m)]) {
		if m.Time.Sub(other.Time) > model.Day {
			break
		}
		if other.Retrieval == nil || other.Info == nil || slices.Equal(other.Info.Texts, m.Info.Texts) {
			continue
		}
		if s := other.Retrieval.Success(); s != nil && s.Text == text && j.View.Own(&s.Record, wea.ProtocolCMAC, model.After(m.Time)).Recorded() {
			return other, s
		}
	}
	return nil, nil
}
