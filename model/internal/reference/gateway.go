// Package reference says what a correct gateway, CBC, core network and handset would do with a message.
package reference

import (
	"slices"

	"auditor/internal/carriage"
	"auditor/model/internal/compare"
	"auditor/model/internal/messages"
	"auditor/model/internal/trace"
	"auditor/model/wea"
)

// This file is the reference gateway: ATIS-0700010 5.3, 7 and 8.4, and for CMAC 1.0 ATIS-0700012 and ATIS-0700014.
// Clause numbers alone are those of ATIS-0700010. Cease and Resume, which change only when it sends, are in hold.go.

// Gateway gives the alerts that the federal gateways' messages begin, each with its orders and its ending.
func Gateway(receipts []*trace.Receipt, policy *wea.Policy) (alerts []*trace.Lifecycle) {
	g := gateway{policy, map[string][]*trace.Lifecycle{}, map[*trace.Lifecycle]*trace.Lifecycle{}}
	for _, m := range receipts {
		if alert := g.step(m); alert != nil {
			alerts = append(alerts, alert)
		}
	}
	return alerts
}

// gateway is the reference gateway's state: the alerts that it has been sent, by message number (5.3(10)).
type gateway struct {
	policy *wea.Policy
	alerts map[string][]*trace.Lifecycle
	next   map[*trace.Lifecycle]*trace.Lifecycle
}

// step takes one message from the federal gateway, its resends folded in, and returns the alert that it begins.
func (g *gateway) step(m *trace.Receipt) *trace.Lifecycle {
	switch m.Type {
	case wea.TypeAlert, wea.TypeRMT: // 7.1
		return g.begin(m)
	case wea.TypeUpdate: // 5.3(8), 7.3: cancel the old, then request the new, even if there is no old
		old := g.withdraw(m)
		update := g.begin(m)
		if update.Previous = old; old != nil && old.Ending == m {
			g.next[old] = update
		}
		return update
	case wea.TypeCancel: // 5.3(13), 7.2
		m.Alert = g.withdraw(m)
	}
	return nil
}

// withdraw ends, in both languages, the alert that a Cancel or Update refers to.
func (g *gateway) withdraw(m *trace.Receipt) *trace.Lifecycle {
	var old *trace.Lifecycle
	for _, alert := range g.alerts[m.Referenced] {
		sameCAP := m.ReferencedCAP != "" && m.ReferencedCAP == alert.Receipt.CAPIdentifier
		if m.Time.Before(trace.Horizon(alert)) && (old == nil || sameCAP || old.Receipt.CAPIdentifier != m.ReferencedCAP) {
			old = alert
		}
	}
	switch {
	case old == nil:
	case old.Ending == nil && trace.Binding(m):
		old.Ending = m
	default:
		// The standards do not say whether a reference to an earlier link of a chain reaches its latest update.
		latest := old
		for g.next[latest] != nil {
			latest = g.next[latest]
		}
		if latest.MayEnd == nil {
			latest.MayEnd = m
		}
	}
	return old
}

// begin orders an alert's broadcast in English and, if there is Spanish, in Spanish (5.3(11)).
func (g *gateway) begin(m *trace.Receipt) *trace.Lifecycle {
	alert := &trace.Lifecycle{Receipt: m, First: &m.Record}
	m.Alert, g.alerts[m.Number] = alert, append(g.alerts[m.Number], alert)
	if m.Info == nil {
		return alert
	}
	alert.Expires, _ = wea.ParseDateTime(m.Info.Expires)
	order := func(language wea.Language, texts trace.Texts) *trace.Order {
		o := &trace.Order{ID: identifier(m.CMAC, language), Texts: texts, Areas: geotargets(m.CMAC), Ready: &m.Record}
		switch {
		case m.Rejected():
			o.Excuse = "the gateway rejected the alert"
		case !trace.Binding(m):
			o.Excuse = "the alert was invalid"
		case language != wea.English && language != wea.Spanish: // 4.1(7)
			o.Excuse = "only English and Spanish are owed"
		case !alert.Expires.IsZero() && !m.Time.Before(alert.Expires): // 5.3(4)
			o.Excuse = "the alert had expired"
		}
		trace.AddDelivery(alert, language, o)
		return o
	}
	for _, text := range m.Info.Texts {
		if language := wea.LanguageNamed(text.Language); language != "" && alert.In(language) == nil {
			order(language, trace.Texts{Long: text.Long, Short: text.Short})
		}
	}
	orderUnrecorded(alert, order)
	if m.Retrieval != nil && alert.In(wea.Spanish) == nil {
		g.retrieve(m, order(wea.Spanish, trace.Texts{}))
	}
	return alert
}

// identifier gives every language but English the second identifier of the alert's class (8.5.2.1).
func identifier(m *wea.CMAC, language wea.Language) wea.MessageID {
	if language == wea.English {
		return messages.ClassOf(m)
	}
	return messages.ClassOf(m).In(wea.Spanish)
}

// usable reports whether a retrieved text has every element, and is no longer than it may be (ATIS-0700012 4.1, 6.1).
func usable(s *wea.Supplement) bool {
	return len(messages.SupplementLacks(s)) == 0 && compare.Length(s.Text) <= carriage.SupplementLimit
}

// retrieve completes the Spanish order of a CMAC 1.0 alert (ATIS-0700012 Annex B, steps 11 to 18).
func (g *gateway) retrieve(m *trace.Receipt, spanish *trace.Order) {
	answer := m.Retrieval.Success()
	if answer != nil {
		spanish.Texts.Short, spanish.Ready = answer.Text, &answer.Record
	}
	inCounty := func(county string) bool {
		return county == wea.Nationwide || slices.Contains(g.policy.SpanishCounties, county) ||
			slices.ContainsFunc(g.policy.SpanishCounties, func(c string) bool { return compare.InState(c, county) || compare.InState(county, c) })
	}
	switch {
	case spanish.Excuse != "":
	case m.IsEnhanced():
		spanish.Excuse = "a 2.0 alert carries its own Spanish"
	case !g.policy.RetrieveSpanish:
		spanish.Excuse = "the policy does not retrieve Spanish"
	case len(g.policy.SpanishCounties) > 0 && !slices.ContainsFunc(wea.Counties(m.Info.Areas), inCounty):
		spanish.Excuse = "the policy does not retrieve Spanish for these counties"
	case answer == nil && len(m.Retrieval.Messages) > 0:
		spanish.Excuse = "the retrieval did not succeed"
	case answer != nil && answer.Number != "" && answer.Number != m.Number: // ATIS-0700012 4
		spanish.Excuse = "the retrieved text was another alert's"
	case answer != nil && answer.Text != "" && !usable(answer): // ATIS-0700012 Annex B, step 17
		spanish.Excuse = "the retrieved text was not valid"
	}
}

// geotargets passes shapes and GNIS codes on as they are (Table 8.2). From 2.0 it gives counties as SAME codes only:
// the alert's own if it has any, else its FIPS codes with a leading zero (5.3(9)).
func geotargets(m *wea.CMAC) []wea.Area {
	areas := make([]wea.Area, len(m.Info.Areas))
	for i, a := range m.Info.Areas {
		of := func(kind string) []wea.Geocode {
			return slices.DeleteFunc(slices.Clone(a.Geocodes), func(g wea.Geocode) bool { return g.Type != kind })
		}
		fips, same := of(wea.GeocodeFIPS), of(wea.GeocodeSAME)
		switch {
		case !m.IsEnhanced() && len(fips) > 0:
			a.Geocodes = fips
		case len(same) > 0:
			a.Geocodes = same
		default:
			for j, g := range fips {
				fips[j] = wea.Geocode{Type: wea.GeocodeSAME, Value: "0" + g.Value}
			}
			a.Geocodes = fips
		}
		areas[i] = a
	}
	return areas
}
