package store

import (
	"encoding/hex"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"auditor/model/wea"
	"auditor/store/internal/column"
)

// How the vocabulary's types are kept.
var (
	texts    = column.List(column.String)
	language = column.Label[wea.Language]()
	protocol = column.Via(column.Name, wea.Protocol.String, wea.ParseProtocol)
	pwsKind  = column.Via(column.Name, wea.Kind.String, wea.ParseKind)
	radio    = column.Via(column.Name, wea.Radio.String, wea.ParseRadio)
	plmn     = column.Via(column.Name, remembering(wea.PLMN.String), remembering(parsePLMN))
	seconds  = column.Duration(time.Second)
	millis   = column.Pointer(column.Duration(time.Millisecond))

	cellColumns = []column.Column[wea.Cell]{
		column.Field("plmn", plmn, func(c *wea.Cell) *wea.PLMN { return &c.PLMN }, "The network, as MCC-MNC."),
		column.Field("radio", radio, func(c *wea.Cell) *wea.Radio { return &c.Radio }, "GSM, UMTS, LTE or NR."),
		column.Field("lac", column.NonZero[uint16](), func(c *wea.Cell) *uint16 { return &c.LAC },
			"The location area, in GSM and UMTS."),
		column.Field("id", column.Int[uint64](), func(c *wea.Cell) *uint64 { return &c.ID }, "The cell identity."),
	}
	cells       = column.Structs(cellColumns...)
	failedCells = column.Structs(append(
		column.Embed(func(c *wea.FailedCell) *wea.Cell { return &c.Cell }, cellColumns...),
		column.Field("cause", column.Int[uint8](), func(c *wea.FailedCell) *uint8 { return &c.Cause }, ""),
	)...)
	trackingAreas = column.Structs(
		column.Field("plmn", plmn, func(a *wea.TrackingArea) *wea.PLMN { return &a.PLMN }, ""),
		column.Field("radio", radio, func(a *wea.TrackingArea) *wea.Radio { return &a.Radio }, ""),
		column.Field("code", column.Int[uint32](), func(a *wea.TrackingArea) *uint32 { return &a.Code }, ""),
	)
	keys = column.Structs(
		column.Field("message_id", column.Int[wea.MessageID](), func(k *wea.Key) *wea.MessageID { return &k.ID }, ""),
		column.Field("serial", column.Int[wea.Serial](), func(k *wea.Key) *wea.Serial { return &k.Serial }, ""),
	)
	points = column.Structs(
		column.Field("lat", column.Float, func(p *wea.Point) *float64 { return &p.Lat }, ""),
		column.Field("lon", column.Float, func(p *wea.Point) *float64 { return &p.Lon }, ""),
	)
	shapes = column.Structs(
		column.Field("points", points, func(s *wea.Shape) *[]wea.Point { return &s.Points }, ""),
		column.Field("radius_m", column.Float, func(s *wea.Shape) *float64 { return &s.Radius }, ""),
	)
	geocodes = column.Structs(
		column.Field("type", column.String, func(g *wea.Geocode) *string { return &g.Type }, ""),
		column.Field("value", column.String, func(g *wea.Geocode) *string { return &g.Value }, ""),
	)
	areas = column.Structs(
		column.Field("description", column.String, func(a *wea.Area) *string { return &a.Description }, ""),
		column.Field("polygons", texts, func(a *wea.Area) *[]string { return &a.Polygons }, ""),
		column.Field("circles", texts, func(a *wea.Area) *[]string { return &a.Circles }, ""),
		column.Field("geocodes", geocodes, func(a *wea.Area) *[]wea.Geocode { return &a.Geocodes }, ""),
		column.Field("gnis", texts, func(a *wea.Area) *[]string { return &a.GNIS }, ""),
	)
	elements = column.Structs(
		column.Field("name", column.String, func(e *wea.Element) *string { return &e.Name }, ""),
		column.Field("value", column.String, func(e *wea.Element) *string { return &e.Value }, ""),
	)
	alertTexts = column.Structs(
		column.Field("language", column.String, func(t *wea.AlertText) *string { return &t.Language }, ""),
		column.Field("short", column.String, func(t *wea.AlertText) *string { return &t.Short }, ""),
		column.Field("long", column.String, func(t *wea.AlertText) *string { return &t.Long }, ""),
		column.Field("short_length", column.String, func(t *wea.AlertText) *string { return &t.ShortLength }, ""),
		column.Field("long_length", column.String, func(t *wea.AlertText) *string { return &t.LongLength }, ""),
	)
)

// parsePLMN is the inverse of PLMN.String, even where the wire had digits that are not decimal.
func parsePLMN(s string) wea.PLMN {
	mcc, mnc, _ := strings.Cut(s, "-")
	if len(mnc) == 2 {
		mnc = "f" + mnc
	}
	var p wea.PLMN
	if len(mcc) != 3 || len(mnc) != 3 {
		return p
	}
	if _, err := hex.Decode(p[:], []byte{mcc[1], mcc[0], mnc[0], mcc[2], mnc[2], mnc[1]}); err != nil {
		return wea.PLMN{}
	}
	return p
}

// sourceColumn is the one column that the reader resolves itself, since a row points at its source.
const sourceColumn = "source"

var (
	placeColumns = []column.Column[wea.Ref]{
		column.Derived("file", column.Name, func(r *wea.Ref) string { return r.Source.Path }, "The file that holds it."),
		column.Field("line", column.NonZero[uint32](), func(r *wea.Ref) *uint32 { return &r.Line },
			"Its line in a text file, from 1."),
		column.Field("frame", column.NonZero[uint32](), func(r *wea.Ref) *uint32 { return &r.Frame },
			"Its frame in a capture, from 1."),
		column.Derived(sourceColumn, column.Name, func(r *wea.Ref) string { return r.Source.ID }, "Joins `sources`."),
		column.Field("seq", column.NonZero[uint32](), func(r *wea.Ref) *uint32 { return &r.Seq },
			"With `source`, the key of a message."),
	}
	timeColumns = column.Instant("time", func(r *wea.Record) *time.Time { return &r.Time },
		"When it was logged or captured, before any clock offset; null if the evidence gives no time.")
	endColumns = []column.Column[wea.Record]{
		column.Field("from_node", column.Name, func(r *wea.Record) *string { return &r.From },
			"The sender's address or name."),
		column.Field("to_node", column.Name, func(r *wea.Record) *string { return &r.To },
			"The receiver's address or name."),
	}
)

// messageColumns sets a message's own columns between those that all messages have.
func messageColumns[R any](record func(*R) *wea.Record, own ...[]column.Column[R]) []column.Column[R] {
	return slices.Concat(
		column.Embed(record, timeColumns...),
		slices.Concat(own...),
		column.Embed(record, endColumns...),
		column.Embed(func(r *R) *wea.Ref { return &record(r).Ref }, placeColumns...))
}

// remembering keeps a function's last result, for values that come in runs of millions.
func remembering[K comparable, V any](f func(K) V) func(K) V {
	type result struct {
		key   K
		value V
	}
	var last atomic.Pointer[result]
	return func(key K) V {
		r := last.Load()
		if r == nil || r.key != key {
			r = &result{key, f(key)}
			last.Store(r)
		}
		return r.value
	}
}
