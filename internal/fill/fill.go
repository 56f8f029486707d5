// Package fill makes values for the tests that no field is lost on its way to disk and back.
package fill

import (
	"fmt"
	"reflect"
	"time"

	"auditor/model/wea"
)

// Filler gives every exported field, however deep, a value of its own.
type Filler struct {
	// Times are a second and a Tick apart, from Epoch on.
	Epoch  time.Time
	Tick   time.Duration
	Source *wea.Source
	n      int
}

// Value is a V with every field set.
func Value[V any](f *Filler) (v V) {
	f.fill(reflect.ValueOf(&v).Elem())
	return v
}

func (f *Filler) fill(v reflect.Value) {
	f.n++
	switch p := v.Addr().Interface().(type) {
	case **wea.Source:
		*p = f.Source
	case *time.Time:
		*p = f.Epoch.Add(time.Duration(f.n) * (time.Second + f.Tick))
	case *wea.Protocol, *wea.Kind, *wea.Radio, *wea.Edge, *wea.SignKind:
		v.SetUint(uint64(1 + f.n%2))
	case *[]wea.Batch:
	default:
		f.fillKind(v)
	}
}

func (f *Filler) fillKind(v reflect.Value) {
	switch v.Kind() {
	case reflect.Struct:
		for field, value := range v.Fields() {
			if field.IsExported() {
				f.fill(value)
			}
		}
	case reflect.Pointer:
		v.Set(reflect.New(v.Type().Elem()))
		f.fill(v.Elem())
	case reflect.Slice, reflect.Array:
		if v.Kind() == reflect.Slice {
			v.Set(reflect.MakeSlice(v.Type(), 2, 2))
		}
		for i := range v.Len() {
			f.fill(v.Index(i))
		}
	case reflect.String:
		v.SetString(fmt.Sprint("señal ", f.n))
	case reflect.Bool:
		v.SetBool(true)
	case reflect.Float64:
		v.SetFloat(-float64(f.n) / 7)
	case reflect.Int, reflect.Int64:
		v.SetInt(int64(f.n))
	default:
		v.SetUint(uint64(1 + f.n%255))
	}
}
