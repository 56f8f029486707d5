package messages

import (
	"slices"
	"strings"
)

// wholes are the faults that name a segment or a text, by the element that stands for it in a message's Unrecorded.
var wholes = map[string]string{"CMAC_Alert_Text": "there is no English text"}

// known drops the faults of being missing from the elements that a message's log has no place for.
func (f faults) known(unrecorded []string) faults {
	return slices.DeleteFunc(f, func(fault string) bool {
		return slices.ContainsFunc(unrecorded, func(element string) bool {
			return strings.HasPrefix(fault, element+" is missing") || fault == wholes[element]
		})
	})
}
