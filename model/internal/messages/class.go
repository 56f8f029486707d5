package messages

import "auditor/model/wea"

// ClassOf is the English identifier that an alert's class calls for (ATIS-0700010 5.3(7), 8.5.2.2), or zero.
func ClassOf(m *wea.CMAC) wea.MessageID {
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
