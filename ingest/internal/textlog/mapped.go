package textlog

import "time"

func (r *reader) mappedRecord(uint32, time.Time, []field) bool { return false }
