package wea

import "slices"

// Keep drops the messages in memory, of every protocol, that fail a test. The test may change their records.
func (e *Evidence) Keep(test func(*Record) bool) {
	e.CAP = slices.DeleteFunc(e.CAP, func(m *CAP) bool { return !test(&m.Record) })
	e.CMAC = slices.DeleteFunc(e.CMAC, func(m *CMAC) bool { return !test(&m.Record) })
	e.Supplements = slices.DeleteFunc(e.Supplements, func(m *Supplement) bool { return !test(&m.Record) })
	e.CBEM = slices.DeleteFunc(e.CBEM, func(m *CBEM) bool { return !test(&m.Record) })
	kept := e.PWS[:0]
	for i := range e.PWS {
		if test(&e.PWS[i].Record) {
			kept = append(kept, e.PWS[i])
		}
	}
	e.PWS = kept
}
