package rules_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"auditor/internal/county"
	"auditor/model/wea"
)

const otherSquare = "41,-90 41,-89.9 41.1,-89.9 41.1,-90 41,-90"

// issue adds a message to the public record. All but a Cancel has the scene's texts, for a county and a polygon.
func (s *scene) issue(t float64, kind, identifier, fips, polygon string) *wea.CAP {
	if len(s.CAP) == 0 {
		s.Sources = append(s.Sources, &wea.Source{ID: "cap.xml", Path: "cap.xml", Links: []wea.Protocol{wea.ProtocolCAP}})
	}
	source := s.Sources[slices.IndexFunc(s.Sources, (*wea.Source).IsPublic)]
	m := &wea.CAP{Record: s.record(source, t, "", ""), Identifier: identifier, Status: "Actual", Type: kind, Event: "Flood Warning"}
	if s.CAP = append(s.CAP, m); kind == wea.TypeCancel {
		return m
	}
	m.Info = &wea.AlertInfo{
		Category: "Met", Severity: "Extreme", Urgency: "Immediate", Certainty: "Observed", Expires: at(t + life).Format(time.RFC3339),
		Areas: []wea.Area{{Description: "Here", Polygons: []string{polygon}, Geocodes: []wea.Geocode{{Type: wea.GeocodeSAME, Value: "0" + fips}}}},
	}
	for _, language := range []wea.Language{en, es} {
		m.Info.Texts = append(m.Info.Texts, wea.AlertText{Language: language.Name(), Short: texts[language].Short, Long: texts[language].Long})
	}
	return m
}

// publish adds an alert of the scene to the public record, as IPAWS names it.
func (s *scene) publish(a *alert) *wea.CAP {
	return s.issue(a.Time.Sub(start).Seconds()-5, a.Type, a.CAPIdentifier+".IPAWS", "17001", square)
}

func (s *scene) cancelInPublic(t float64, of *wea.CAP) {
	s.issue(t, wea.TypeCancel, "cancel-"+of.Identifier, "", "").References = []string{of.Identifier}
}

var publicTrials = []trial{
	{"alert-not-received", "", func(s *scene, _ *alert, fire bool) {
		s.issue(20*minute, wea.TypeAlert, "lost", pick(fire, "17003", "18003"), otherSquare)
	}},
	{"alert-not-received", "", func(s *scene, _ *alert, fire bool) {
		// A whole minute may be any second of it, and then the alert has a minute more.
		s.issue(2*hour-pick(fire, 2*minute, minute), wea.TypeAlert, "lost", "17003", otherSquare)
	}},
	{"alert-not-received", "", func(s *scene, a *alert, fire bool) {
		s.cancelInPublic(t0+life+pick(fire, -5*minute, minute), s.publish(a))
	}},
	{"cap-differs", "", func(s *scene, a *alert, fire bool) {
		m := s.publish(a)
		m.Info.Areas[0].Polygons, m.ShapesUnknown = nil, !fire
	}},
	{"cap-differs", es, func(s *scene, a *alert, fire bool) {
		m := s.publish(a)
		m.Info.Texts, m.EnglishOnly = m.Info.Texts[:1], !fire
	}},
	{"cap-differs", en, func(s *scene, a *alert, fire bool) {
		s.publish(a).Info.Texts[0].Long = strings.Replace(texts[en].Long, "now", pick(fire, "soon", "now\u2026"), 1)
	}},
	{"cap-differs", "", func(s *scene, a *alert, fire bool) {
		area := &s.publish(a).Info.Areas[0]
		area.Geocodes = append(area.Geocodes, wea.Geocode{Type: wea.GeocodeSAME, Value: pick(fire, "017003", "017001")})
	}},
}

func TestArrivals(t *testing.T) {
	for name, c := range map[string]struct {
		arrange func(*scene, *alert)
		want    string
	}{
		"two copies are one": {func(s *scene, a *alert) {
			s.publish(a).Identifier = a.CAPIdentifier
			s.publish(a)
		}, "received"},
		"without CMAC, the area tells look-alikes apart": {func(s *scene, a *alert) {
			s.issue(t0-2, wea.TypeAlert, "lost", "17003", otherSquare)
			s.publish(a)
			s.dropSource(s.cmac)
		}, "received not-received"},
		"past the CBC, the coordinates do": {func(s *scene, a *alert) {
			s.issue(t0-2, wea.TypeAlert, "lost", "17003", otherSquare)
			s.publish(a)
			s.dropSource(s.cmac)
			s.dropSource(s.cbem)
		}, "received not-received"},
		"without CMAC, a wrong text still arrived": {func(s *scene, a *alert) {
			s.publish(a)
			a.en.say("Something else.")
			a.es.say("Otra cosa.")
			s.dropSource(s.cmac)
		}, "received"},
		"without CMAC, a cancel shows by its effects": {func(s *scene, a *alert) {
			s.cancel(a, 15*minute)
			s.cancelInPublic(15*minute-3, s.publish(a))
			s.dropSource(s.cmac)
		}, "received received"},
		"a look-alike that names another message is not it": {func(s *scene, a *alert) {
			s.issue(t0-9, wea.TypeAlert, "lost", "17001", square)
			s.publish(a)
		}, "not-received received"},
		"a hole": {func(s *scene, _ *alert) {
			s.issue(20*minute, wea.TypeAlert, "lost", "17003", otherSquare)
			s.policy.Holes = []wea.Declaration{{Span: wea.Span{From: at(19 * minute), To: at(25 * minute)}}}
		}, "not-observed"},
		"the policy's states come first": {func(s *scene, a *alert) {
			s.publish(a)
			s.issue(20*minute, wea.TypeAlert, "lost", "18003", otherSquare)
			s.inventory()
			s.policy.States = []string{"IN"}
		}, "other-states not-received"},
		"then the inventory's": {func(s *scene, _ *alert) {
			s.issue(20*minute, wea.TypeAlert, "lost", "18003", otherSquare)
			s.inventory()
			s.cells.Sites[0].County = "18001"
		}, "not-received"},
		"no state is known": {func(s *scene, a *alert) {
			s.dropCMAC(a.CMAC, a.ack)
			s.unsend(a.en, a.es)
			s.issue(20*minute, wea.TypeAlert, "lost", "17003", otherSquare)
			s.issue(21*minute, wea.TypeAlert, "national", wea.Nationwide, otherSquare)
		}, "states-unknown not-received"},
		"an exercise, and the cancel of no known WEA": {func(s *scene, _ *alert) {
			s.issue(20*minute, wea.TypeAlert, "drill", "17003", otherSquare).Status = "Exercise"
			s.cancelInPublic(21*minute, &wea.CAP{Identifier: "unknown"})
		}, "not-owed"},
	} {
		s := newScene()
		c.arrange(s, s.alert(t0))
		var got []string
		for _, m := range s.replay().Issued() {
			got = append(got, string(m.Arrival))
		}
		if strings.Join(got, " ") != c.want {
			t.Errorf("%s: %q, want %q", name, got, c.want)
		}
	}
}

func TestDelayIsNoFinerThanTheSentTime(t *testing.T) {
	for sent, want := range map[float64]string{t0: "1m0s 1m0s", t0 + 3: "1m7s 1s"} {
		s := newScene()
		s.publish(s.alert(t0 + 70.5)).Time = at(sent)
		if m := s.replay().Issued()[0]; fmt.Sprint(*m.Delay, m.Resolution) != want {
			t.Errorf("sent at %v: %v to %v, want %s", m.Sent, *m.Delay, m.Resolution, want)
		}
	}
}

func TestHazards(t *testing.T) {
	ring := func(n int) (points string) {
		for i := range n {
			points += fmt.Sprintf("40.%03d,-90.%03d ", i, i*i%1000)
		}
		return points
	}
	for want, spoil := range map[string]func(*wea.CAP){
		"not-gsm/es":                           func(*wea.CAP) {},
		"text-length/en not-gsm/es":            func(m *wea.CAP) { m.Info.Texts[0].Short = strings.Repeat("ñ", 91) },
		"not-gsm/en url-unsafe/en not-gsm/es":  func(m *wea.CAP) { m.Info.Texts[0].Long = "See https://example.org/~a" },
		"no-spanish/ no-shape/":                func(m *wea.CAP) { m.Info.Texts, m.Info.Areas[0].Polygons = m.Info.Texts[:1], nil },
		"not-gsm/es shape-too-large/":          func(m *wea.CAP) { m.Info.Areas[0].Polygons = []string{ring(101)} },
		"not-gsm/es shape-too-large/ invalid/": func(m *wea.CAP) { m.Info.Areas[0].Polygons, m.Info.Severity = []string{ring(186)}, "Minor" },
		"": func(m *wea.CAP) {
			m.Info.Texts, m.Info.Areas[0].Polygons, m.EnglishOnly, m.ShapesUnknown = m.Info.Texts[:1], nil, true, true
		},
	} {
		s := &scene{policy: wea.DefaultPolicy()}
		spoil(s.issue(t0, wea.TypeAlert, "a", "17001", square))
		var got []string
		for _, h := range s.replay().Issued()[0].Hazards {
			got = append(got, h.Kind+"/"+string(h.Language))
		}
		if findings := s.check(); strings.Join(got, " ") != want || len(findings) > 0 {
			t.Errorf("%q, want %q%s", got, want, describe(findings))
		}
	}
}

func TestASiteNearACountyLineDecidesNothing(t *testing.T) {
	// Both are in Adams County, Illinois, and the second is by the Mississippi.
	for lon, want := range map[float64]string{-91.15: "area-uncovered/en area-uncovered/es", -91.40: ""} {
		s := newScene()
		a := s.alert(t0)
		a.Info.Areas[0].Polygons = nil
		for _, h := range a.halves() {
			h.request.Info.Areas[0].Polygons, h.warning.Coordinates = nil, nil
			h.eachWrite(func(p *wea.PDU) { p.Present &^= wea.FieldCoordinates })
		}
		s.inventory(site(2, 39.95, lon))
		s.cells.Sites[2].County = ""
		county.Locate(s.cells.Sites)
		if findings := s.check(); strings.Join(verdicts(findings, ""), " ") != want || s.cells.Sites[2].County != "17001" {
			t.Errorf("%+v:%s", s.cells.Sites[2], describe(findings))
		}
	}
}
