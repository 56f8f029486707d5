package bundle

import (
	"archive/zip"
	"bytes"
	"reflect"
	"slices"
	"testing"
	"time"

	"auditor/ingest"
	"auditor/model/wea"
)

func readBack(t *testing.T, b *Bundle) *Bundle {
	t.Helper()
	var file bytes.Buffer
	if err := b.Write(&file); err != nil {
		t.Fatal(err)
	}
	archive, err := zip.NewReader(bytes.NewReader(file.Bytes()), int64(file.Len()))
	if err == nil {
		b, err = Read(archive)
	}
	if err != nil {
		t.Fatal(err)
	}
	return b
}

func TestEveryMessageComesBack(t *testing.T) {
	ev, _, err := ingest.Read(t.Context(), []string{"../../samples/evidence/incident"}, ingest.Options{})
	if err != nil {
		t.Fatal(err)
	}
	ev.Settle()
	ev.CMAC[0].Unrecorded = []string{"which its document does not say"}
	cut := Cut(ev, wea.Span{From: time.Unix(1, 0), To: time.Unix(1<<40, 0)})
	back := readBack(t, &Bundle{Evidence: cut}).Evidence
	back.Settle()
	got, want, used := messagesOf(back), messagesOf(cut), map[*form]int{}
	if len(got) != len(want) || len(want) < 400 {
		t.Fatalf("%d messages came back of %d", len(got), len(want))
	}
	c := chooser{known: map[*wea.PDU]*form{}}
	for i := range want {
		if used[c.formOf(want[i])]++; !same(got[i], want[i]) || got[i].record().Place() != want[i].record().Place() {
			t.Errorf("the message at %s came back otherwise", want[i].record().Place())
		}
	}
	// Only what was heard on air, and the message that was changed here, need to be given as fields.
	heard := len(slices.DeleteFunc(cut.PWS, func(m wea.PWS) bool { return m.Kind != wea.Heard }))
	if used[fields] != heard+1 || used[documents] == 0 || used[packets] == 0 {
		t.Errorf("%d are documents, %d packets and %d fields", used[documents], used[packets], used[fields])
	}
}

// fill gives every exported field a value, so that one which the vocabulary gains cannot be forgotten here.
func fill(v reflect.Value, source *wea.Source) {
	switch p := v.Addr().Interface().(type) {
	case **wea.Source:
		*p = source
		return
	case *time.Time:
		*p = time.Unix(1e9, 1).UTC()
		return
	}
	switch {
	case v.Kind() == reflect.Struct:
		for field, value := range v.Fields() {
			if field.IsExported() && field.Name != "Seq" {
				fill(value, source)
			}
		}
	case v.Kind() == reflect.Slice, v.Kind() == reflect.Array:
		if v.Kind() == reflect.Slice {
			v.Set(reflect.MakeSlice(v.Type(), 1, 1))
		}
		fill(v.Index(0), source)
	case v.Kind() == reflect.String:
		v.SetString("x")
	case v.Kind() == reflect.Bool:
		v.SetBool(true)
	case v.CanInt():
		v.SetInt(1)
	default:
		v.SetUint(1)
	}
}

func TestTheManifestKeepsAllThatShowsCoverage(t *testing.T) {
	source := &wea.Source{}
	ev := &wea.Evidence{Sources: []*wea.Source{source}}
	for _, part := range []any{source, &ev.Holes, &ev.Signs, &ev.Problems, &ev.Seams} {
		fill(reflect.ValueOf(part).Elem(), source)
	}
	cut := Cut(ev, wea.Span{From: time.Unix(1, 0), To: time.Unix(2e9, 0)})
	if back := readBack(t, &Bundle{Evidence: cut}).Evidence; len(cut.Signs) != 1 || cut.Sources[0].Edges != nil || !reflect.DeepEqual(back, cut) {
		t.Errorf("got %+v of %+v\nwant %+v of %+v", back, back.Sources[0], cut, cut.Sources[0])
	}
}

func TestFieldsThatNoDecoderGivesAreRefused(t *testing.T) {
	for _, line := range []string{`{}`, `[`, `{"pws":{}}`, `{"pws":{"Protocol":200,"Kind":4}}`, `{"pws":{"Protocol":4,"Kind":1}}`, `{"pws":{"Protocol":4,"Kind":4,"Radio":9}}`} {
		if _, err := readFields([]byte(line)); err == nil {
			t.Errorf("%s was read", line)
		}
	}
}
