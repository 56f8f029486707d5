package witness

import (
	"cmp"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"auditor/model/wea"
)

// specialHandling is CMAC's name for each value of WEAHandling. No specification was found for this.
var specialHandling = map[string]string{
	"public safety": "Public Safety", "amber": "Child Abduction", "presidential": "Presidential", "national": "Presidential",
	"wea test": "State Local WEA Test",
}

// AsCMAC is the CMAC 2.0 message that a federal gateway would make of a public one, at the moment that it was sent.
func AsCMAC(e *Entry) *wea.CMAC {
	m := &wea.CMAC{
		Record: e.Record, Version: "2.0", GatewayID: "urn:auditor:public-record", Number: e.Number, Sender: e.Sender,
		Sent: e.Time.Format(time.RFC3339), Status: "Actual", Type: e.Type, CAPIdentifier: e.Identifier, CAPSent: e.Sent,
	}
	if e.Previous != nil {
		m.Referenced, m.ReferencedCAP = e.Previous.Number, e.Previous.Identifier
	}
	if !e.IsAlert() {
		return m
	}
	info := *e.Info
	m.Info, m.SpecialHandling = &info, specialHandling[strings.ToLower(e.Handling)]
	if m.SpecialHandling == "" && e.Handling == "" {
		m.SpecialHandling = map[string]string{"CAE": "Child Abduction", "EAN": "Presidential"}[info.EventCode]
	}
	info.Texts, info.Areas = nil, slices.Clone(info.Areas)
	for _, t := range e.Info.Texts {
		if t.Long = cmp.Or(t.Long, t.Short); wea.LanguageNamed(t.Language) != "" {
			t.ShortLength, t.LongLength = strconv.Itoa(utf8.RuneCountInString(t.Short)), strconv.Itoa(utf8.RuneCountInString(t.Long))
			info.Texts = append(info.Texts, t)
		}
	}
	return m
}

// Sent is the CMAC that a carrier which was sent all of a public record would have received.
func Sent(record []*wea.CAP) (all []*wea.CMAC) {
	for _, e := range fold(record) {
		if e.IsAlert() || e.Previous != nil {
			all = append(all, AsCMAC(e))
		}
	}
	return all
}
