package messages

import (
	"slices"
	"strings"
)

// known drops the faults of being missing from the elements that a message's log has no place for.
func (f faults) known(unrecorded []string) faults {
	return slices.DeleteFunc(f, func(fault string) bool {
		return slices.ContainsFunc(unrecorded, func(element string) bool {
			return strings.HasPrefix(fault, element+" is missing") || fault == "there is no English text" && strings.HasSuffix(element, "_text_alert_message")
		})
	})
}
