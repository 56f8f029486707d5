package textlog

import (
	"bytes"
	"slices"
	"strings"
	"time"

	"auditor/ingest/internal/stamp"
	"auditor/model/wea"
)

const (
	maxNoted = 4096
	// answered is how long a GET waits for its answer.
	answered = 2 * time.Minute
)

// retrievals pairs the lines of Spanish retrievals (ATIS-0700012).
type retrievals struct {
	noted   map[string]bool // the targets of the SPANISH notes seen
	notedAt time.Time
	waiting []*wea.Supplement // GETs with no answer yet
	// answer is the latest, if its document may yet follow.
	answer *wea.Supplement
	// other is the latest GET of any other URL, which counts if a supplement comes of it.
	other       wea.Supplement
	otherStatus int
	lastLine    uint32
}

func (s *retrievals) expect(m *wea.CMAC) {
	if uri := m.SpanishURI(); uri != "" {
		if s.noted == nil || len(s.noted) >= maxNoted {
			s.noted = map[string]bool{}
		}
		s.noted[target(uri)], s.notedAt = true, m.Time
	}
}

// target is a URL's path and query, which is all that an access log has of it.
func target(uri string) string {
	if _, rest, ok := strings.Cut(uri, "://"); ok {
		if i := strings.IndexAny(rest, "/?"); i >= 0 {
			return rest[i:]
		}
	}
	return uri
}

func (s *retrievals) isRetrieval(uri string) bool {
	lower := strings.ToLower(target(uri))
	return strings.Contains(lower, "spanish") || strings.Contains(lower, "cmacmsgnumber") || strings.Contains(lower, "supplement") ||
		s.noted[target(uri)]
}

// take removes the oldest waiting GET that fits, and returns it.
func (s *retrievals) take(at time.Time, fits func(*wea.Supplement) bool) *wea.Supplement {
	s.waiting = slices.DeleteFunc(s.waiting, func(get *wea.Supplement) bool { return stamp.Apart(get.Time, at) > answered })
	i := slices.IndexFunc(s.waiting, fits)
	if i < 0 {
		return nil
	}
	get := s.waiting[i]
	s.waiting = slices.Delete(s.waiting, i, i+1)
	return get
}

func (r *reader) readRetrieval(words []byte) bool {
	s := &r.retrievals
	isGet := bytes.Contains(words, []byte("GET"))
	if !isGet && !bytes.Contains(words, []byte("://")) {
		return r.statusLine(words)
	}
	text := string(words)
	uri, asks := findURL(text)
	if uri == "" || r.rec.headless {
		return false
	}
	status, failed := outcome(strings.Replace(text, uri, " URL ", 1))
	get := wea.Supplement{Record: r.place(0), URI: strings.Clone(uri), XML: "GET " + uri}
	if !s.isRetrieval(uri) {
		if asks {
			s.other, s.otherStatus, s.lastLine = get, status, r.rec.line
		}
		return false
	}
	var earlier *wea.Supplement
	if status != 0 || failed {
		earlier = s.take(get.Time, func(g *wea.Supplement) bool { return target(g.URI) == target(uri) })
	}
	if earlier == nil && !asks {
		return false
	}
	if s.lastLine = r.rec.line; earlier == nil {
		r.ev.Supplements = append(r.ev.Supplements, &get)
		if status == 0 && !failed && len(s.waiting) < maxNoted {
			s.waiting = append(s.waiting, &get)
		}
	}
	if status != 0 {
		r.answer(get.URI, status, text)
	}
	return true
}

// statusLine reads an answer that does not name its URL, which can be placed only while one GET is waiting.
func (r *reader) statusLine(words []byte) bool {
	s := &r.retrievals
	if len(s.waiting) != 1 || !containsAny(words, "HTTP", "etriev", "panish", "upplement") || containsAny(words, "POST") {
		return false
	}
	status, _ := outcome(string(words))
	if status < 400 {
		return false
	}
	get := s.take(r.rec.time, func(*wea.Supplement) bool { return true })
	if get != nil {
		r.answer(get.URI, status, string(words))
	}
	return get != nil
}

func (r *reader) answer(uri string, status int, words string) {
	m := &wea.Supplement{Record: r.place(0), Answer: true, URI: uri, Status: status, XML: wea.Collapse(words)}
	r.ev.Supplements = append(r.ev.Supplements, m)
	if r.retrievals.answer = nil; status < 300 {
		r.retrievals.answer = m
	}
}

// supplement pairs the document that was just read with its GET.
func (r *reader) supplement(d *document) {
	s, all := &r.retrievals, &r.ev.Supplements
	m := (*all)[len(*all)-1]
	m.From, m.To = d.peers.ends(false)
	names := func(get *wea.Supplement) bool {
		return m.Number != "" && strings.Contains(strings.ToLower(get.URI), m.Number)
	}
	if a := s.answer; a != nil && stamp.Apart(a.Time, m.Time) <= together && (a.Line == m.Line || names(a) || !slices.ContainsFunc(s.waiting, names)) {
		m.URI, m.Status, s.answer = a.URI, a.Status, nil
		*a, *all = *m, (*all)[:len(*all)-1]
		return
	}
	get := s.take(m.Time, names)
	if get == nil && s.other.Line != m.Line {
		get = s.take(m.Time, func(*wea.Supplement) bool { return true })
	}
	if get == nil && s.other.URI != "" && stamp.Apart(s.other.Time, m.Time) <= together {
		other := s.other
		get, m.Status, s.other = &other, s.otherStatus, wea.Supplement{}
		(*all)[len(*all)-1] = get
		*all = append(*all, m)
	}
	if get != nil {
		m.URI = get.URI
	}
}

func isURLSeparator(r rune) bool {
	return r <= ' ' || r == '"' || r == '\'' || r == '<' || r == '>' || r == '|'
}

// findURL returns the URL of a line, and whether the line says that it was asked for.
func findURL(text string) (uri string, asks bool) {
	for w := range strings.FieldsFuncSeq(text, isURLSeparator) {
		if key, value, ok := strings.Cut(w, "="); ok && !strings.ContainsAny(key, "/?") {
			if strings.Contains(key, "query") && uri != "" && value != "" && !strings.Contains(uri, "?") {
				uri += "?" + value
			}
			w = value
		}
		switch w = strings.TrimRight(strings.TrimLeft(w, "[("), ".,;:])"); {
		case w == "GET", strings.EqualFold(w, "fetching"), strings.EqualFold(w, "retrieving"), strings.EqualFold(w, "fetched"),
			strings.EqualFold(w, "retrieved"):
			asks = true
		case w == "POST", w == "HEAD":
			return "", false
		case uri != "" && strings.Contains(uri, "?"):
		case strings.Contains(w, "://") || len(w) > 1 && w[0] == '/':
			if uri == "" || strings.Contains(w, "?") {
				uri = w
			}
		}
	}
	return uri, asks
}

// outcome finds an HTTP status, or words that say that none came. A number counts only where a status would stand.
func outcome(text string) (status int, failed bool) {
	words := strings.FieldsFunc(strings.ToLower(text), func(r rune) bool { return r <= ' ' || strings.ContainsRune(`"'=:,;()[]|`, r) })
	afterURL := !slices.Contains(words, "url")
	for i, w := range words {
		afterURL = afterURL || w == "url"
		if afterURL && containsAny([]byte(w), "timeout", "timed", "fail", "refused", "unreachable", "exception", "reset") {
			// "timeout=5s" is a setting.
			failed = failed || w != "timeout" || i+1 == len(words) || !isDigit(words[i+1][0])
		}
		if i == 0 || len(w) != 3 || w[0] < '1' || w[0] > '5' || !isDigit(w[1]) || !isDigit(w[2]) {
			continue
		}
		if i+1 < len(words) && (words[i+1] == "ms" || words[i+1] == "bytes") {
			continue
		}
		switch before := words[i-1]; {
		case before == "url", before == "->", before == ">", before == "-", before == "with", before == "got", before == "error",
			containsAny([]byte(before), "answer", "status", "http", "return", "code", "respon", "repl", "result", "fail"):
			return int(w[0]-'0')*100 + int(w[1]-'0')*10 + int(w[2]-'0'), false
		}
	}
	return 0, failed
}
