package model

import (
	"slices"

	"auditor/model/wea"
)

// This file is the reference gateway: ATIS-0700010 5.3, 7 and 8.4, and for CMAC 1.0 ATIS-0700012 and ATIS-0700014.
// Clause numbers alone are those of ATIS-0700010. Cease and Resume, which change only when it sends, are in pause.go.

// Order is what a correct gateway asks the CBC to broadcast, in one language.
type Order struct {
	ID    wea.MessageID // zero where the alert's class is not known
	Texts Texts
	Areas []wea.Area
	// Ready is the message that gave the gateway all it needed: the alert, or the answer to its retrieval.
	Ready *wea.Record
	// Excuse says why the gateway was free not to send it. It is empty if it had to.
	Excuse string
}

// gateway is the reference gateway's state: the alerts that it has been sent, by message number (5.3(10)).
type gateway struct {
	policy *wea.Policy
	alerts map[string][]*Lifecycle
	next   map[*Lifecycle]*Lifecycle
}

func newGateway(policy *wea.Policy) *gateway {
	return &gateway{policy, map[string][]*Lifecycle{}, map[*Lifecycle]*Lifecycle{}}
}

// step takes one message from the federal gateway, its resends folded in, and returns the alert that it begins.
func (g *gateway) step(m *Receipt) *Lifecycle {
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
func (g *gateway) withdraw(m *Receipt) *Lifecycle {
	var old *Lifecycle
	for _, alert := range g.alerts[m.Referenced] {
		sameCAP := m.ReferencedCAP != "" && m.ReferencedCAP == alert.Receipt.CAPIdentifier
		if m.Time.Before(alert.horizon()) && (old == nil || sameCAP || old.Receipt.CAPIdentifier != m.ReferencedCAP) {
			old = alert
		}
	}
	switch {
	case old == nil:
	case old.Ending == nil && m.binding():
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
func (g *gateway) begin(m *Receipt) *Lifecycle {
	alert := &Lifecycle{Receipt: m, First: &m.Record}
	m.Alert, g.alerts[m.Number] = alert, append(g.alerts[m.Number], alert)
	if m.Info == nil {
		return alert
	}
	alert.Expires, _ = wea.ParseDateTime(m.Info.Expires)
	order := func(language wea.Language, texts Texts) *Order {
		o := &Order{ID: messageID(m.CMAC).In(language), Texts: texts, Areas: geotargets(m.CMAC), Ready: &m.Record}
		switch {
		case m.Rejected():
			o.Excuse = "the gateway rejected the alert"
		case !m.binding():
			o.Excuse = "the alert was invalid"
		case !alert.Expires.IsZero() && !m.Time.Before(alert.Expires): // 5.3(4)
			o.Excuse = "the alert had expired"
		}
		alert.add(language, o)
		return o
	}
	for _, text := range m.Info.Texts {
		if language := wea.LanguageNamed(text.Language); language != "" && alert.In(language) == nil {
			order(language, Texts{Long: text.Long, Short: text.Short})
		}
	}
	if m.Retrieval != nil && alert.In(wea.Spanish) == nil {
		g.retrieve(m, order(wea.Spanish, Texts{}))
	}
	return alert
}

// retrieve completes the Spanish order of a CMAC 1.0 alert (ATIS-0700012 Annex B, steps 11 to 18).
func (g *gateway) retrieve(m *Receipt, spanish *Order) {
	answer := m.Retrieval.Success()
	if answer != nil {
		spanish.Texts.Short, spanish.Ready = answer.Text, &answer.Record
	}
	inCounty := func(county string) bool {
		return county == wea.Nationwide || slices.Contains(g.policy.SpanishCounties, county) ||
			slices.ContainsFunc(g.policy.SpanishCounties, func(c string) bool { return inState(c, county) || inState(county, c) })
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
	}
}

// inState reports whether a county lies in the state that a code such as 48000 stands for.
func inState(county, state string) bool {
	return len(county) == 5 && len(state) == 5 && state[2:] == "000" && county[:2] == state[:2]
}

// messageID is the English identifier that an alert's class calls for (5.3(7), 8.5.2.2), or zero.
func messageID(m *wea.CMAC) wea.MessageID {
	if m.Type == wea.TypeRMT {
		return wea.IDMonthlyTest
	}
	if m.SpecialHandling != "" {
		return specialHandling[m.SpecialHandling]
	}
	return imminentThreats[[3]string{m.Info.Severity, m.Info.Urgency, m.Info.Certainty}]
}

var specialHandling = map[string]wea.MessageID{
	"Presidential":          wea.IDNational,
	"National":              wea.IDNational,
	"Child Abduction":       wea.IDChildAbduction,
	"Required Monthly Test": wea.IDMonthlyTest,
	"Public Safety":         wea.IDPublicSafety,
	"State Local WEA Test":  wea.IDStateLocalTest,
}

// imminentThreats is Table 8.4. Table 8.5, for Spanish, is MessageID.In.
var imminentThreats = map[[3]string]wea.MessageID{
	{"Extreme", "Immediate", "Observed"}: 4371,
	{"Extreme", "Immediate", "Likely"}:   4372,
	{"Extreme", "Expected", "Observed"}:  4373,
	{"Extreme", "Expected", "Likely"}:    4374,
	{"Severe", "Immediate", "Observed"}:  4375,
	{"Severe", "Immediate", "Likely"}:    4376,
	{"Severe", "Expected", "Observed"}:   4377,
	{"Severe", "Expected", "Likely"}:     4378,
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
