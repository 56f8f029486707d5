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
	"strconv"
	"time"

	"github.com/duckdb/duckdb-go/v2"
)

// Value is one value of a query's result. It is nil, or a bool, int64, float64, string, time.Time (UTC),
// time.Duration, json.Number (a decimal or a huge integer), []Value or map[string]Value. Bytes are given in hex.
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
	err     error
}

func newRows(ctx context.Context, raw driver.Rows) *Rows {
	rows := &Rows{ctx: ctx, raw: raw}
	for i, name := range raw.Columns() {
		rows.Columns = append(rows.Columns, Column{Name: name, Type: raw.(driver.RowsColumnTypeDatabaseTypeName).ColumnTypeDatabaseTypeName(i)})
	}
	return rows
}

// All gives the rows. Close says whether that was all of them.
func (r *Rows) All() iter.Seq[[]Value] {
	return func(yield func([]Value) bool) {
		raw := make([]driver.Value, len(r.Columns))
		for r.err = r.ctx.Err(); r.err == nil; r.err = r.ctx.Err() {
			if err := r.raw.Next(raw); err != nil {
				if !errors.Is(err, io.EOF) {
					r.err = err
				}
				return
			}
			row := make([]Value, len(raw))
			for i, v := range raw {
				row[i] = columnValue(v, r.Columns[i].Type)
			}
			if !yield(row) {
				return
			}
		}
	}
}

// Close releases the rows, and returns any error met in reading them.
func (r *Rows) Close() error { return errors.Join(r.err, r.raw.Close()) }

// Collect reads all the rows and closes them.
func (r *Rows) Collect() (*Result, error) {
	result := &Result{Columns: r.Columns}
	for row := range r.All() {
		result.Rows = append(result.Rows, row)
	}
	return result, r.Close()
}

// columnValue settles the types that the driver gives alike.
func columnValue(v any, sqlType string) Value {
	switch v := v.(type) {
	case []byte:
		if sqlType == "UUID" && len(v) == len(duckdb.UUID{}) {
			return new(duckdb.UUID(v)).String()
		}
	case time.Time:
		if sqlType == "TIME" || sqlType == "TIMETZ" {
			return v.Format("15:04:05.999999")
		}
	}
	return plainValue(v)
}

func plainValue(v any) Value {
	switch v := v.(type) {
	case nil, bool, int64, float64, string:
		return v
	case float32:
		f, _ := strconv.ParseFloat(strconv.FormatFloat(float64(v), 'g', -1, 32), 64)
		return f
	case time.Time:
		return v.UTC()
	case []byte:
		return hex.EncodeToString(v)
	case duckdb.Interval:
		return time.Duration(v.Months*30+v.Days)*day + time.Duration(v.Micros)*time.Microsecond
	case duckdb.Decimal:
		return json.Number(v.String())
	case uint64:
		return plainValue(new(big.Int).SetUint64(v))
	case *big.Int:
		if v.IsInt64() {
			return v.Int64()
		}
		return json.Number(v.String())
	case duckdb.Union:
		return plainValue(v.Value)
	case []any:
		for i := range v {
			v[i] = plainValue(v[i])
		}
		return v
	case map[string]any:
		for key := range v {
			v[key] = plainValue(v[key])
		}
		return v
	case duckdb.OrderedMap:
		members, values := map[string]Value{}, v.Values()
		for i, key := range v.Keys() {
			members[fmt.Sprint(plainValue(key))] = plainValue(values[i])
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
