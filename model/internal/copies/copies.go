// Package copies finds the messages whose copy in a log is wrong, and puts them right before anything is judged. A text or
// a shape is the log's mistake, and no node's, where the links on either side agree against it.
package copies

import (
	"slices"
	"sort"
	"time"

	"auditor/internal/tuning"
	"auditor/model/internal/compare"
	"auditor/model/wea"
)

// Mend is a value that was put right.
type Mend struct {
	// Copy is the message that the log has wrong, and Witness the one that shows it.
	Copy, Witness *wea.Record
	Link          wea.Protocol
	// What is "text" or "shape".
	What           string
	Logged, Sought string
}

// Check gives timed evidence with its damaged copies mended, and with a name for each sender that a log leaves out. It
// leaves what it is given unchanged.
func Check(ev *wea.Evidence) (*wea.Evidence, []Mend) {
	out := *ev
	c := &checker{Evidence: &out, asked: map[string][]time.Time{}, alerted: map[string]bool{}, mended: map[string]reading{}}
	out.CMAC, out.CBEM = slices.Clone(ev.CMAC), slices.Clone(ev.CBEM)
	nameSenders(&out)
	for _, m := range out.CMAC {
		for text := range textsOf(m) {
			c.alerted[*text.value] = true
		}
	}
	for _, s := range out.Supplements {
		c.alerted[s.Text] = true
	}
	for _, m := range out.CBEM {
		for i := 0; m.Info != nil && i < len(m.Info.Texts); i++ {
			c.asked[m.Info.Texts[i]] = append(c.asked[m.Info.Texts[i]], m.Time)
		}
	}
	c.alertTexts()
	c.requestTexts()
	c.requestShapes()
	return &out, c.mends
}

type checker struct {
	*wea.Evidence
	// alerted are the texts of the alerts, and asked says when each text was requested.
	alerted map[string]bool
	asked   map[string][]time.Time
	// mended are the texts of alerts that were put right, by how they were logged.
	mended map[string]reading
	// writes are the first sightings of each content, by time. They are listed only if needed.
	writes    []*wea.PWS
	listed    bool
	skeletons map[string]reading
	mends     []Mend
}

// near gives those of some messages, which are in order, that may be the cause or the effect of one in a span.
func near[M any](all []M, at func(M) time.Time, first, last time.Time) []M {
	from := sort.Search(len(all), func(i int) bool { return first.Sub(at(all[i])) <= tuning.Patience })
	to := sort.Search(len(all), func(i int) bool { return at(all[i]).Sub(last) > tuning.Patience })
	return all[from:to]
}

func (c *checker) alertsNear(t time.Time) []*wea.CMAC {
	return near(c.CMAC, func(m *wea.CMAC) time.Time { return m.Time }, t, t)
}

// requestsFor gives the requests that may have been made from an alert. A monthly test may be held for a day.
func (c *checker) requestsFor(alert *wea.CMAC) []*wea.CBEM {
	until := alert.Time
	if alert.Type == wea.TypeRMT {
		until = until.Add(tuning.Day)
	}
	return near(c.CBEM, func(m *wea.CBEM) time.Time { return m.Time }, alert.Time, until)
}

func (c *checker) writesNear(t time.Time) []*wea.PWS {
	if !c.listed {
		type content struct {
			wea.Key
			text   string
			shapes int
		}
		last := map[content]time.Time{}
		for i := range c.PWS {
			if w := &c.PWS[i]; w.Kind == wea.Write && w.Has(wea.FieldText) {
				if key := (content{w.Key, w.Warning.Text, len(w.Warning.Coordinates)}); w.Time.Sub(last[key]) > tuning.Patience {
					c.writes, last[key] = append(c.writes, w), w.Time
				}
			}
		}
		c.listed = true
	}
	return near(c.writes, func(w *wea.PWS) time.Time { return w.Time }, t, t)
}

// written is a write near a time that is the text as it would go out, or nil.
func (c *checker) written(text string, t time.Time) *wea.PWS {
	for _, w := range c.writesNear(t) {
		if m := compare.Text(text, wea.Collapse(w.Warning.Text)); m.Same && m.Added == "" {
			return w
		}
	}
	return nil
}

func (c *checker) isAsked(text string, t time.Time) bool {
	return slices.ContainsFunc(c.asked[text], func(at time.Time) bool { return at.Sub(t).Abs() <= tuning.Patience })
}

// ownAlert makes a copy of an alert that can be changed.
func (c *checker) ownAlert(i int) *wea.CMAC {
	m, info := *c.CMAC[i], *c.CMAC[i].Info
	m.Info, info.Texts = &info, slices.Clone(info.Texts)
	c.CMAC[i] = &m
	return &m
}

func (c *checker) ownRequest(i int) *wea.CBEM {
	m, info := *c.CBEM[i], *c.CBEM[i].Info
	m.Info, info.Texts, info.Areas = &info, slices.Clone(info.Texts), slices.Clone(info.Areas)
	c.CBEM[i] = &m
	return &m
}
