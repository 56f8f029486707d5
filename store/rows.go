package store

import (
	"context"
	"database/sql/driver"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"iter"
	"math/big"
	"reflect"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/duckdb/duckdb-go/v2"
)

// Value is one value of a query's result. It is nil, or a bool, int64, float64, string, time.Time,
// time.Duration, Interval, json.Number (a decimal or a huge integer), []Value or map[string]Value. Bytes are given in
// hex. A time is in the session's zone; one whose type has no zone is given as if in UTC.
type Value = any

// Result is a query's whole result.
type Result struct {
	Columns []Column
	Rows    [][]Value
}

// Rows is a query's result, to be read once.
type Rows struct {
	Columns []Column
	ctx     context.Context
	raw     driver.Rows
	zone    *time.Location
	asJSON  []bool // by column
	err     error
}

var (
	quotedName = regexp.MustCompile(`([( ])"(?:[^"]|""[^ ])(?:[^"]|"")*"`)
	// The driver cannot read a row with unnamed fields or a type that it has no name for. Within a list or struct, it
	// gives a date, a time of day or a time with no zone as an instant in UTC.
	beyondDriver = regexp.MustCompile(`^$|^\[|"" |VARIANT|^\w+\(.*\b(DATE|TIME|TIMETZ|TIMESTAMP(_\w+)?|UUID)\b|^(DATE|TIME|TIMETZ|TIMESTAMP(_\w+)?|UUID)\[`)
)

func newRows(ctx context.Context, raw driver.Rows, zone *time.Location) *Rows {
	rows := &Rows{ctx: ctx, raw: raw, zone: zone}
	for i, name := range raw.Columns() {
		rows.Columns = append(rows.Columns, Column{Name: name, Type: raw.(driver.RowsColumnTypeDatabaseTypeName).ColumnTypeDatabaseTypeName(i)})
		rows.asJSON = append(rows.asJSON, beyondDriver.MatchString(quotedName.ReplaceAllString(rows.Columns[i].Type, "${1}name")))
	}
	return rows
}

// All gives the rows. Close says whether that was all of them.
func (r *Rows) All() iter.Seq[[]Value] {
	return func(yield func([]Value) bool) {
		raw := make([]driver.Value, len(r.Columns))
		for r.err = r.ctx.Err(); r.err == nil && r.raw != nil; r.err = r.ctx.Err() {
			if err := r.raw.Next(raw); err != nil {
				if !errors.Is(err, io.EOF) {
					r.err = err
				}
				return
			}
			row := make([]Value, len(raw))
			for i, v := range raw {
				row[i] = r.value(v, i)
			}
			if !yield(row) {
				return
			}
		}
	}
}

// Close releases the rows, and returns any error met in reading them.
func (r *Rows) Close() error {
	if r.raw == nil {
		return r.err
	}
	return errors.Join(r.err, r.raw.Close())
}

// Collect reads all the rows and closes them.
func (r *Rows) Collect() (*Result, error) {
	result := &Result{Columns: r.Columns}
	for row := range r.All() {
		result.Rows = append(result.Rows, row)
	}
	return result, r.Close()
}

// value settles the types that the driver gives alike.
func (r *Rows) value(v any, column int) Value {
	sqlType := r.Columns[column].Type
	switch v := v.(type) {
	case string:
		if r.asJSON[column] {
			return fromJSON(v)
		}
	case []byte:
		if sqlType == "UUID" && len(v) == len(duckdb.UUID{}) {
			return new(duckdb.UUID(v)).String()
		}
	case time.Time:
		switch sqlType {
		case "TIME":
			return v.Format("15:04:05.999999")
		case "TIMETZ":
			return v.Format("15:04:05.999999Z07:00")
		case "TIMESTAMPTZ":
		default:
			return v.UTC()
		}
	}
	return r.plain(v)
}

func fromJSON(text string) (v Value) {
	decoder := json.NewDecoder(strings.NewReader(text))
	if decoder.UseNumber(); decoder.Decode(&v) != nil {
		return text // it holds a NaN, which JSON lacks
	}
	return v
}

func (r *Rows) plain(v any) Value {
	switch v := v.(type) {
	case nil, bool, int64, float64, string:
		return v
	case float32:
		f, _ := strconv.ParseFloat(strconv.FormatFloat(float64(v), 'g', -1, 32), 64)
		return f
	case time.Time:
		return v.In(r.zone)
	case []byte:
		return hex.EncodeToString(v)
	case duckdb.Interval:
		return intervalValue(v)
	case duckdb.Decimal:
		return json.Number(v.String())
	case uint64:
		return r.plain(new(big.Int).SetUint64(v))
	case *big.Int:
		if v.IsInt64() {
			return v.Int64()
		}
		return json.Number(v.String())
	case duckdb.Union:
		return r.plain(v.Value)
	case []any:
		for i := range v {
			v[i] = r.plain(v[i])
		}
		return v
	case map[string]any:
		for key := range v {
			v[key] = r.plain(v[key])
		}
		return v
	case duckdb.OrderedMap:
		members, values := map[string]Value{}, v.Values()
		for i, key := range v.Keys() {
			members[fmt.Sprint(r.plain(key))] = r.plain(values[i])
		}
		return members
	}
	switch n := reflect.ValueOf(v); {
	case n.CanInt():
		return n.Int()
	case n.CanUint():
		return int64(n.Uint())
	}
	return fmt.Sprint(v)
}
