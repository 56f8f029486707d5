package messages

import (
	"testing"

	"auditor/model/internal/fixture"
	"auditor/model/wea"
)

func fold(f *fixture.Traffic) *Log { return Fold(f.Settled(), fixture.At(7200)) }

// again adds a copy of a message at another time.
func again(f *fixture.Traffic, m *wea.CMAC, at float64) *wea.CMAC {
	c := *m
	c.Record = f.Record(f.CMACLog, at, "", "")
	f.CMAC = append(f.CMAC, &c)
	return &c
}

func TestWhichSightingsAreOneReceipt(t *testing.T) {
	for _, c := range []struct {
		name     string
		add      func(*fixture.Traffic)
		receipts int
	}{
		{"a resent alert", func(f *fixture.Traffic) { again(f, f.Alert(10, "Flood."), 40) }, 1},
		{"the other gateway's resend", func(f *fixture.Traffic) { again(f, f.Alert(10, "Flood."), 40).GatewayID = "urn:other" }, 1},
		{"a number used for another alert", func(f *fixture.Traffic) { again(f, f.Alert(10, "Flood."), 40).CAPIdentifier = "other" }, 2},
		{"a link test in two files", func(f *fixture.Traffic) { again(f, f.Message(10, wea.TypeLinkTest), 13) }, 1},
		{"a link test that repeats exactly", func(f *fixture.Traffic) { again(f, f.Message(10, wea.TypeLinkTest), 40) }, 2},
		{"the carrier's own link test", func(f *fixture.Traffic) {
			f.Alert(10, "Flood.")
			f.Message(20, wea.TypeLinkTest).GatewayID = fixture.Gateway
		}, 1},
	} {
		f := fixture.New()
		if c.add(f); len(fold(f).Receipts) != c.receipts {
			t.Errorf("%s: %d receipts, want %d", c.name, len(fold(f).Receipts), c.receipts)
		}
	}
}

func TestARequestIsTimedFromItsFirstSendingToTheCBCThatTookIt(t *testing.T) {
	for _, c := range []struct {
		name, secondTo string
		refused        bool
		want           float64
	}{{"resent for a slow Ack", fixture.CBC, false, 10}, {"resent after an Error", fixture.CBC, true, 12}, {"sent on to a standby", "urn:standby", false, 12}} {
		f := fixture.New()
		first, second := f.Send(10, wea.TypeCBSRequest, fixture.Gateway, fixture.CBC), f.Send(12, wea.TypeCBSRequest, fixture.Gateway, c.secondTo)
		if second.Number = first.Number; c.refused {
			f.Ack(first, 0.1).Type = wea.TypeError
		}
		f.Ack(second, 0.5)
		if got := fold(f).Exchanges; len(got) != 1 || !got[0].Taken().Time.Equal(fixture.At(c.want)) {
			t.Errorf("%s: %d exchanges, the first taken at %s", c.name, len(got), got[0].Taken().Time)
		}
	}
}

func TestALapseIsInvalidOnlyIfRejectedForIt(t *testing.T) {
	for _, c := range []struct {
		name    string
		spoil   func(*wea.CBEM)
		code    string
		invalid bool
	}{
		{"a later version, accepted", func(m *wea.CBEM) { m.Version = "2.0" }, "", false},
		{"a later version, rejected for it", func(m *wea.CBEM) { m.Version = "2.0" }, "101", true},
		{"a later version, and a server error", func(m *wea.CBEM) { m.Version = "2.0" }, "102", false},
		{"broken markup, rejected for it", func(m *wea.CBEM) { m.Mended = []string{"an end tag differs"} }, "103", true},
		{"sound markup, rejected as broken", func(*wea.CBEM) {}, "103", false},
		{"no namespace", func(m *wea.CBEM) { m.XML = "<CBEM_CBS_Request/>" }, "103", true},
		{"Latin-1", func(m *wea.CBEM) { m.XML = `<?xml version="1.0" encoding="ISO-8859-1"?><CBEM_CBS_Request xmlns="x"/>` }, "103", true},
		{"an empty area", func(m *wea.CBEM) { m.Info.Areas = append(m.Info.Areas, wea.Area{}) }, "107", true},
		{"a short SAME code, accepted", func(m *wea.CBEM) { m.Info.Areas[0].Geocodes[0].Value = "17001" }, "", true},
	} {
		f := fixture.New()
		if c.spoil(f.Request(10, 4371, "Flood.")); c.code != "" {
			f.CBEM[1].Type, f.CBEM[1].ResponseCodes = wea.TypeError, []string{c.code}
		}
		if got := fold(f).Exchanges[0].Invalid; (len(got) > 0) != c.invalid {
			t.Errorf("%s: invalid is %q", c.name, got)
		}
	}
}

func TestPausesRunFromCeaseToResume(t *testing.T) {
	f := fixture.New()
	for at, kind := range map[float64]string{10: wea.TypeCease, 50: wea.TypeResume, 100: wea.TypeCease} {
		f.Ack(f.Send(at, kind, fixture.CBC, fixture.Gateway), 0.01)
	}
	if p := fold(f).Pauses; len(p) != 2 || p[0].Span != fixture.Span(10, 50) || p[1].Span != fixture.Span(100, 7200) || p[1].Resume != nil {
		t.Errorf("got %v", p)
	}
}
