package reference

import (
	"slices"

	"auditor/model/internal/trace"
	"auditor/model/wea"
)

// orderUnrecorded orders the languages of an alert whose log does not keep its texts. Every alert has English.
func orderUnrecorded(alert *trace.Lifecycle, order func(wea.Language, trace.Texts) *trace.Order) {
	lacks := func(element string) bool { return slices.Contains(alert.Receipt.Unrecorded, element) }
	if alert.In(wea.English) == nil && (lacks("CMAC_short_text_alert_message") || lacks("CMAC_long_text_alert_message")) {
		order(wea.English, trace.Texts{})
	}
	mayHaveSpanish := lacks("CMAC_Alert_Text") || lacks("CMAC_note") && !alert.Enhanced()
	if alert.In(wea.Spanish) == nil && mayHaveSpanish && alert.Receipt.Retrieval == nil && !alert.IsMonthlyTest() {
		order(wea.Spanish, trace.Texts{}).Excuse = "the log does not say whether the alert had Spanish"
	}
}
