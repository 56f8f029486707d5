package reference

import (
	"slices"

	"auditor/model/internal/trace"
	"auditor/model/wea"
)

// orderUnrecorded orders the languages of an alert whose log does not keep its texts. Every alert has English.
func orderUnrecorded(alert *trace.Lifecycle, order func(wea.Language, trace.Texts) *trace.Order) {
	if !slices.Contains(alert.Receipt.Unrecorded, "CMAC_Alert_Text") {
		return
	}
	if alert.In(wea.English) == nil {
		order(wea.English, trace.Texts{})
	}
	if alert.In(wea.Spanish) == nil && alert.Receipt.Retrieval == nil {
		order(wea.Spanish, trace.Texts{}).Excuse = "the log does not say whether the alert had Spanish"
	}
}
