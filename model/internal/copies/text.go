package copies

import (
	"iter"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"auditor/internal/tuning"
	"auditor/model/internal/compare"
	"auditor/model/internal/set"
	"auditor/model/internal/share"
	"auditor/model/wea"
)

// A field is one text of an alert.
type field struct {
	value    *string
	declared string
	language string
}

func textsOf(m *wea.CMAC) iter.Seq[field] {
	return func(yield func(field) bool) {
		for i := 0; m.Info != nil && i < len(m.Info.Texts); i++ {
			t := &m.Info.Texts[i]
			if t.Long != "" && !yield(field{&t.Long, t.LongLength, t.Language}) || t.Short != "" && !yield(field{&t.Short, t.ShortLength, t.Language}) {
				return
			}
		}
	}
}

func (f field) declares(text string) bool {
	return strconv.Itoa(utf8.RuneCountInString(text)) == f.declared
}

// skeleton is what neither a wrong character set nor a broken line changes.
func skeleton(text string) string {
	return strings.Map(func(r rune) rune {
		if isFlesh(r) {
			return -1
		}
		return r
	}, text)
}

func isFlesh(r rune) bool { return r >= utf8.RuneSelf || r == '?' || r == ' ' }

// sameSkeleton gives up at the first difference, which for most pairs is soon.
func sameSkeleton(a, b string) bool {
	for ; ; a, b = a[1:], b[1:] {
		for a != "" && isFlesh(rune(a[0])) {
			a = a[1:]
		}
		for b != "" && isFlesh(rune(b[0])) {
			b = b[1:]
		}
		if a == "" || b == "" || a[0] != b[0] {
			return a == b
		}
	}
}

// garbles reports whether a text is what a logger makes of another: its letters beyond ASCII lost, turned to "?",
// escaped or encoded twice, or its lines broken elsewhere.
func garbles(text, truth string) bool {
	if text == truth || !sameSkeleton(text, truth) {
		return text != truth && standsIn(text, truth)
	}
	count := func(s string) (spoilt, letters int) {
		for _, r := range s {
			if strings.ContainsRune("?\ufffdÃÂâ"+otherCodePage, r) {
				spoilt++
			} else if r >= utf8.RuneSelf {
				letters++
			}
		}
		return spoilt, letters
	}
	spoilt, letters := count(text)
	trueSpoilt, trueLetters := count(truth)
	return spoilt > trueSpoilt || spoilt == trueSpoilt && letters < trueLetters || onlySpaces(text, truth)
}

// isPlainly reports whether a text is another with its accents taken off, as a gateway may send it.
func isPlainly(text, truth string) bool {
	return utf8.RuneCountInString(text) == utf8.RuneCountInString(truth) &&
		strings.Count(text, "?") == strings.Count(truth, "?") && compare.Text(truth, text).Same
}

// standsIn reports whether two texts have the same words, but for what stands in place of the true one's letters beyond ASCII.
func standsIn(text, truth string) bool {
	isBeyond := func(r rune) bool { return r >= utf8.RuneSelf }
	return strings.Count(text, " ") == strings.Count(truth, " ") && !strings.ContainsRune(truth, utf8.RuneError) && slices.EqualFunc(strings.Split(text, " "), strings.Split(truth, " "), func(word, want string) bool {
		first := strings.IndexFunc(want, isBeyond)
		if first < 0 {
			return word == want
		}
		_, size := utf8.DecodeRuneInString(want[strings.LastIndexFunc(want, isBeyond):])
		last := strings.LastIndexFunc(want, isBeyond) + size
		return strings.HasPrefix(word, want[:first]) && strings.HasSuffix(word, want[last:])
	})
}

func onlySpaces(a, b string) bool {
	return strings.ReplaceAll(a, " ", "") == strings.ReplaceAll(b, " ", "")
}

// otherCodePage is what the letters ó, ñ and é of DOS's code pages become in Windows-1252.
const otherCodePage = "¢¤‚"

var (
	marks       = regexp.MustCompile("[?\ufffd]+")
	beyondASCII = regexp.MustCompile(`[^\x00-\x7f]`)
)

// unknowns gives a text in which marks may stand for letters with each run of those as one character that is not known,
// which any letter matches. It is empty for a text with no mark, or with a letter beyond ASCII.
func unknowns(text string) string {
	// Each of the marks begins with one of these bytes.
	if strings.IndexByte(text, '?') < 0 && strings.IndexByte(text, 0xc2) < 0 && strings.IndexByte(text, 0xe2) < 0 && strings.IndexByte(text, 0xef) < 0 {
		return ""
	}
	if strings.ContainsAny(text, otherCodePage) {
		text = beyondASCII.ReplaceAllString(text, "?")
	}
	if !strings.ContainsAny(text, "?\ufffd") || strings.ContainsFunc(text, func(r rune) bool { return r >= utf8.RuneSelf && r != utf8.RuneError }) {
		return ""
	}
	words := strings.Fields(text)
	for i, word := range words {
		if isURL := strings.Contains(word, "/"); !isURL {
			words[i] = marks.ReplaceAllString(word, "\ufffd")
		}
	}
	if unknown := strings.Join(words, " "); unknown != text {
		return unknown
	}
	return ""
}

// A reading is what a text may truly have been, and the message that says so.
type reading struct {
	text    string
	witness *wea.Record
}

func (c *checker) alertTexts() {
	for i, m := range c.CMAC {
		for f := range textsOf(m) {
			logged, truth := *f.value, c.trueAlertText(m, f)
			if truth.witness == nil {
				continue
			}
			for own := range textsOf(c.ownAlert(i)) {
				if *own.value == logged {
					*own.value = truth.text
				}
			}
			c.alerted.add(truth.text, m.Time)
			c.alerted[logged] = slices.DeleteFunc(c.alerted[logged], func(t time.Time) bool { return t.Sub(m.Time).Abs() <= tuning.Day })
			c.mended[logged] = append(c.mended[logged], truth)
			c.mends = append(c.mends, Mend{&m.Record, truth.witness, wea.ProtocolCMAC, "text", logged, truth.text})
		}
	}
}

// alertLengths does not hold a wrong length against the sender where the log is known to damage texts.
func (c *checker) alertLengths(slice *share.Slice) {
	var damaging []*wea.Source
	for _, m := range c.mends {
		if slice.Owns(m.Copy.Time) {
			damaging = set.Add(damaging, m.Copy.Source)
		}
	}
	damaging = share.Agree(slice.In("damaging"), damaging, set.Distinct)
	for i, m := range c.CMAC {
		if m.Info == nil || !slices.Contains(damaging, m.Source) {
			continue
		}
		texts := c.ownAlert(i).Info.Texts
		for n := range texts {
			for declared, text := range map[*string]string{&texts[n].ShortLength: texts[n].Short, &texts[n].LongLength: texts[n].Long} {
				if *declared != "" {
					*declared = strconv.Itoa(utf8.RuneCountInString(text))
				}
			}
		}
	}
}

// trueAlertText has only the next links to go by, so the copy must show its own damage: by its marks, or by its length.
func (c *checker) trueAlertText(m *wea.CMAC, f field) reading {
	logged := *f.value
	wrongLength, unknown := f.declared != "" && !f.declares(logged), unknowns(logged)
	if c.isAsked(logged, m.Time) && !wrongLength && unknown == "" {
		return reading{}
	}
	resembles := func(text string) bool {
		return wrongLength && f.declares(text) && (sameSkeleton(text, logged) || !c.isAlerted(text, m.Time) && compare.MostlyFrom(logged, text))
	}
	for _, request := range c.requestsFor(m) {
		for i := 0; request.Info != nil && i < len(request.Info.Texts); i++ {
			text := request.Info.Texts[i]
			if resembles(text) || garbles(logged, text) && (f.declared == "" || !onlySpaces(logged, text)) && !c.isAlerted(text, m.Time) {
				return reading{text, &request.Record}
			}
		}
	}
	if wrongLength && unknown != "" && f.declares(unknown) {
		return reading{unknown, &m.Record}
	}
	if unknown == "" && !wrongLength || c.written(logged, m.Time) != nil {
		return reading{}
	}
	if w := c.written(unknown, m.Time); unknown != "" && w != nil {
		return reading{unknown, &w.Record}
	}
	for _, w := range c.writesNear(m.Time) {
		if text := wea.Collapse(w.Warning.Text); resembles(text) {
			return reading{text, &w.Record}
		}
	}
	return reading{}
}

func (c *checker) requestTexts() {
	for i, m := range c.CBEM {
		for n := 0; m.Info != nil && n < len(m.Info.Texts); n++ {
			if logged := m.Info.Texts[n]; !c.isAlerted(logged, m.Time) {
				if truth := c.trueRequestText(m, logged); truth.witness != nil {
					c.ownRequest(i).Info.Texts[n] = truth.text
					c.mends = append(c.mends, Mend{&m.Record, truth.witness, wea.ProtocolCBEM, "text", logged, truth.text})
				}
			}
		}
	}
}

// upstream lists the texts that a request at its time may have been made from.
func (c *checker) upstream(request *wea.CBEM) (all []reading) {
	for _, m := range c.alertsNear(request.Time) {
		for f := range textsOf(m) {
			if strings.EqualFold(f.language, request.Info.Language) {
				all = append(all, reading{*f.value, &m.Record})
			}
		}
	}
	for _, s := range near(c.Supplements, func(s *wea.Supplement) time.Time { return s.Time }, request.Time, request.Time) {
		if s.Text != "" && wea.LanguageNamed(request.Info.Language) == wea.Spanish {
			all = append(all, reading{s.Text, &s.Record})
		}
	}
	return all
}

func (c *checker) trueRequestText(m *wea.CBEM, logged string) reading {
	if truth, ok := thatDay(c.mended[logged], m.Time); ok {
		return truth
	}
	upstream, asLogged := c.upstream(m), c.written(logged, m.Time)
	if len(upstream) == 0 && asLogged == nil {
		// A monthly test, or what a Cease held, goes out long after its alert.
		if earlier, ok := thatDay(c.bySkeleton()[skeleton(logged)], m.Time); ok {
			upstream = append(upstream, earlier)
		}
	}
	for _, u := range upstream {
		// Where the write has the same damage, the gateway did it.
		if garbles(logged, u.text) && !isPlainly(logged, u.text) && (asLogged == nil || c.written(u.text, m.Time) != nil) || unknowns(logged) == u.text {
			return u
		}
	}
	if asLogged != nil {
		return reading{}
	}
	for _, u := range upstream {
		if w := c.written(u.text, m.Time); w != nil && !c.isAsked(u.text, m.Time) && strconv.Itoa(int(w.ID)) == m.MessageID {
			return reading{u.text, &w.Record}
		}
	}
	if unknown := unknowns(logged); unknown != "" {
		if w := c.written(unknown, m.Time); w != nil {
			return reading{unknown, &w.Record}
		}
	}
	if i := slices.IndexFunc(c.writesNear(m.Time), func(w *wea.PWS) bool { return garbles(logged, wea.Collapse(w.Warning.Text)) }); i >= 0 && len(upstream) == 0 {
		w := c.writesNear(m.Time)[i]
		return reading{wea.Collapse(w.Warning.Text), &w.Record}
	}
	return reading{}
}

func (c *checker) bySkeleton() map[string][]reading {
	if c.skeletons == nil {
		c.skeletons = map[string][]reading{}
		for _, m := range c.CMAC {
			for f := range textsOf(m) {
				bones := skeleton(*f.value)
				c.skeletons[bones] = append(c.skeletons[bones], reading{*f.value, &m.Record})
			}
		}
	}
	return c.skeletons
}
