package store

import (
	"fmt"
	"math"
	"strings"
	"time"

	"github.com/duckdb/duckdb-go/v2"
)

// Interval is a length of time that a time.Duration cannot hold: it has months, or is longer than 292 years.
type Interval struct {
	Months, Days int32
	Micros       int64
}

func intervalValue(v duckdb.Interval) Value {
	i := Interval{v.Months, v.Days, v.Micros}
	const most = math.MaxInt64 / 2
	if i.Months != 0 || math.Abs(float64(i.Days)*float64(day)) > most || math.Abs(float64(i.Micros)*1e3) > most {
		return i
	}
	return time.Duration(i.Days)*day + time.Duration(i.Micros)*time.Microsecond
}

// Seconds counts as DuckDB's epoch does: 365.25 days to a year, and 30 to any other month.
func (i Interval) Seconds() float64 {
	days := float64(i.Months/12)*365.25 + float64(i.Months%12)*30 + float64(i.Days)
	return days*day.Seconds() + float64(i.Micros)/1e6
}

// String reads as "1 year 2 months 3 days 4h5m0s".
func (i Interval) String() string {
	var parts []string
	add := func(n int64, unit string) {
		if n != 1 && n != -1 {
			unit += "s"
		}
		if n != 0 {
			parts = append(parts, fmt.Sprint(n, " ", unit))
		}
	}
	add(int64(i.Months/12), "year")
	add(int64(i.Months%12), "month")
	add(int64(i.Days)+i.Micros/day.Microseconds(), "day")
	if rest := time.Duration(i.Micros%day.Microseconds()) * time.Microsecond; rest != 0 || parts == nil {
		parts = append(parts, rest.String())
	}
	return strings.Join(parts, " ")
}
