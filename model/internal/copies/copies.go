// Package copies finds the messages whose copy in a log is wrong, and puts them right before anything is judged. A text or
// a shape is the log's mistake, and no node's, where the links on either side agree against it.
package copies

import (
	"slices"
	"sort"
	"time"

	"auditor/internal/tuning"
	"auditor/model/internal/compare"
	"auditor/model/internal/share"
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

// Check gives timed evidence with its damaged copies mended. It leaves what it is given unchanged.
func Check(ev *wea.Evidence, slice *share.Slice) (*wea.Evidence, []Mend) {
	out := *ev
	c := &checker{Evidence: &out, asked: occasions{}, alerted: occasions{}, mended: map[string][]reading{}}
	out.CMAC, out.CBEM = slices.Clone(ev.CMAC), slices.Clone(ev.CBEM)
	for _, m := range out.CMAC {
		for text := range textsOf(m) {
			c.alerted.add(*text.value, m.Time)
		}
	}
	for _, s := range out.Supplements {
		c.alerted.add(s.Text, s.Time)
	}
	for _, m := range out.CBEM {
		for i := 0; m.Info != nil && i < len(m.Info.Texts); i++ {
			c.asked.add(m.Info.Texts[i], m.Time)
		}
	}
	c.alertTexts()
	c.alertLengths(slice)
	c.requestTexts()
	c.requestShapes()
	return &out, c.mends
}

// occasions are the times at which each text was seen, in order.
type occasions map[string][]time.Time

func (o occasions) add(text string, t time.Time) {
	i, _ := slices.BinarySearchFunc(o[text], t, time.Time.Compare)
	o[text] = slices.Insert(o[text], i, t)
}

func (o occasions) within(reach time.Duration, text string, t time.Time) bool {
	i, _ := slices.BinarySearchFunc(o[text], t.Add(-reach), time.Time.Compare)
	return i < len(o[text]) && o[text][i].Sub(t) <= reach
}

// thatDay is the last of some readings that lies within a day of a time. No wrong clock or held test puts a cause further off.
func thatDay(readings []reading, t time.Time) (reading, bool) {
	for _, r := range slices.Backward(readings) {
		if r.witness.Time.Sub(t).Abs() <= tuning.Day {
			return r, true
		}
	}
	return reading{}, false
}

type checker struct {
	*wea.Evidence
	// alerted are the texts of the alerts, and asked those of the requests.
	alerted, asked occasions
	// mended are the texts of alerts that were put right, by how they were logged.
	mended map[string][]reading
	// writes are the first sightings of each content, by time. They are listed only if needed.
	writes    []*wea.PWS
	listed    bool
	skeletons map[string][]reading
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
	return c.asked.within(tuning.Patience, text, t)
}

func (c *checker) isAlerted(text string, t time.Time) bool {
	return c.alerted.within(tuning.Day, text, t)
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
