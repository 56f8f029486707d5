package messages

import (
	"fmt"
	"slices"
	"strconv"

	"auditor/model/wea"
)

// faults collects what is wrong with a message's elements.
type faults []string

func (f *faults) addf(format string, args ...any) { *f = append(*f, fmt.Sprintf(format, args...)) }

func (f *faults) need(name, value string) bool {
	if value == "" {
		f.addf("%s is missing", name)
	}
	return value != ""
}

func (f *faults) check(name, value string, ok bool, what string) {
	if f.need(name, value) && !ok {
		f.addf("%s is %q, not %s", name, value, what)
	}
}

func (f *faults) oneOf(name, value string, allowed ...string) {
	f.check(name, value, slices.Contains(allowed, value), "one of its values")
}

func (f *faults) dateTime(name, value string) {
	_, ok := wea.ParseDateTime(value)
	f.check(name, value, ok, "a date and time")
}

func (f *faults) number(name, value string) {
	_, err := strconv.ParseUint(value, 16, 32)
	f.check(name, value, err == nil && len(value) == 8, "8 hex digits")
}

func (f *faults) count(name, value string) {
	_, err := strconv.ParseUint(value, 10, 32)
	f.check(name, value, err == nil, "a number")
}
