package textlog

import (
	"bytes"
	"net/netip"
	"strings"

	"auditor/ingest/internal/table"
)

// peers are what a record's words say of a message's two ends.
type peers struct {
	from, to string
	// peer is the other end where the words do not say which, and way is then 1 for sent, -1 for received, or 0.
	peer string
	way  int8
}

func (p peers) directed() bool { return p.from != "" || p.to != "" || p.way != 0 }

// ends gives From and To. outbound is the way that such a message usually goes.
func (p peers) ends(outbound bool) (from, to string) {
	switch {
	case p.from != "" || p.to != "":
		return p.from, p.to
	case p.way > 0, p.way == 0 && outbound:
		return "", p.peer
	}
	return p.peer, ""
}

// peerCache remembers the words that a log repeats for every message.
type peerCache map[string]peers

func (c *peerCache) in(words []byte) peers {
	const entries, longest = 512, 256
	p, ok := (*c)[string(words)]
	if ok {
		return p
	}
	p = findPeers(words)
	if len(*c) >= entries || *c == nil {
		*c = peerCache{}
	}
	if len(words) < longest {
		(*c)[string(words)] = p
	}
	return p
}

// A role is what a word says of the one after it.
type role uint8

const (
	roleFrom role = iota + 1
	roleTo
	rolePeer
	roleSource // a key that as often names a file or a logger, so only an address counts
	roleSent
	roleReceived
	roleOut // words for a direction, which count only as values or in capitals
	roleIn
)

var roles = table.Spellings(map[role]string{
	roleFrom:     "from src srcip srcaddr srcaddress srchost sourceip sourceaddr sourceaddress sourcehost ipsrc fromhost fromip fromaddr",
	roleTo:       "to dst dstip dstaddr dstaddress dsthost dest destip destination destinationip destinationaddress destinationhost ipdst tohost toip toaddr target",
	rolePeer:     "peer peerip peeraddr peeraddress peername peerhost remote remoteip remoteaddr remoteaddress remotehost client clientip node mme amf bsc rnc cbc",
	roleSource:   "source",
	roleSent:     "tx sent send sending sends outbound outgoing egress transmit transmitted transmitting forwarded forwarding posted posting delivered replied replying wrote",
	roleReceived: "rx received receive receiving recv rcvd inbound incoming ingress got arrived",
	roleOut:      "out",
	roleIn:       "in",
})

type word struct {
	text []byte
	role role
	key  bool // it is followed by "=", or by ":" as in JSON
}

func splitWords(text []byte) []word {
	words := make([]word, 0, 32)
	for i := 0; i < len(text) && len(words) < 128; {
		if isSeparator(text[i]) {
			i++
			continue
		}
		from := i
		arrow := arrowAt(text[i:])
		for i += arrow; arrow == 0 && i < len(text) && !isSeparator(text[i]) && arrowAt(text[i:]) == 0; {
			i++
		}
		w := word{text: text[from:i], key: i < len(text) && text[i] == '=' || bytes.HasPrefix(text[i:], []byte(`":`))}
		var key [24]byte
		n := 0
		for _, c := range w.text {
			if (isLetter(c) || isDigit(c)) && n < len(key) {
				key[n] = c | 0x20
				n++
			}
		}
		if w.role = roles[string(key[:n])]; string(w.text) != ":" {
			words = append(words, w)
		}
	}
	return words
}

func isSeparator(c byte) bool { return c <= ' ' || strings.IndexByte(`,;"'(){}|=`, c) >= 0 }

var arrows = []string{"-->", "->", "→", ">>>", ">>", "<--", "<-", "←", "<<<", "<<"}

func arrowAt(text []byte) int {
	if c := text[0]; c == '-' || c == '<' || c == '>' || c == 0xe2 {
		for _, arrow := range arrows {
			if bytes.HasPrefix(text, []byte(arrow)) {
				return len(arrow)
			}
		}
	}
	return 0
}

// findPeers takes the first thing that the words say of each end.
func findPeers(text []byte) (p peers) {
	set := func(end *string, name string) {
		if *end == "" {
			*end = name
		}
	}
	words := splitWords(bytes.ReplaceAll(text, []byte(" => "), []byte(" -> ")))
	for i, w := range words {
		switch next := words[i+1:]; {
		case arrowAt(w.text) > 0:
			left, right := "", ""
			if i > 0 && words[i-1].role == 0 {
				left = address(words[i-1].text)
			}
			if len(next) > 0 {
				right = address(next[0].text)
			}
			way := int8(1)
			if w.text[0] == '<' || string(w.text) == "←" {
				left, right, way = right, left, -1
			}
			set(&p.from, left)
			set(&p.to, right)
			if p.way == 0 {
				p.way = way
			}
		case w.role == roleFrom:
			set(&p.from, named(next, w.key || p.way != 0))
		case w.role == roleTo:
			set(&p.to, named(next, w.key || p.way != 0))
		case w.role == rolePeer && len(next) > 0:
			if w.key {
				set(&p.peer, host(next[0].text))
			} else {
				set(&p.peer, ip(next[0].text))
			}
		case w.role == roleSource && w.key && len(next) > 0:
			set(&p.from, ip(next[0].text))
		case p.way != 0 || w.key && w.role >= roleSent:
		case w.role == roleSent, w.role == roleOut && isMarked(words, i):
			if p.way = 1; len(next) > 0 {
				set(&p.peer, ip(next[0].text))
			}
		case w.role == roleReceived, w.role == roleIn && isMarked(words, i):
			if p.way = -1; len(next) > 0 {
				set(&p.peer, ip(next[0].text))
			}
		}
	}
	if p.from == "" && p.to == "" && p.peer == "" {
		return peers{}
	}
	return p
}

func isMarked(words []word, i int) bool {
	return i > 0 && words[i-1].key || bytes.Equal(words[i].text, bytes.ToUpper(words[i].text))
}

// named is the node that the next words name: an address among the first few, or if sure is set the first word.
func named(next []word, sure bool) string {
	if len(next) > 0 && next[0].key && next[0].role != 0 {
		next = next[1:]
	}
	for i, w := range next[:min(len(next), 4)] {
		if w.role == roleFrom || w.role == roleTo || w.key {
			break
		}
		if name := ip(w.text); name != "" {
			return name
		}
		if name := address(w.text); name != "" && i <= 1 {
			return name
		}
		if bytes.HasSuffix(w.text, []byte(":")) {
			break
		}
	}
	if sure && len(next) > 0 && !next[0].key && string(next[0].text) != "the" {
		return host(next[0].text)
	}
	return ""
}

// host takes the scheme, path, port and punctuation off a node's name.
func host(text []byte) string {
	name := string(text)
	if _, after, ok := strings.Cut(name, "://"); ok {
		name, _, _ = strings.Cut(after, "/")
	} else if before, after, ok := strings.Cut(name, "/"); ok {
		// Java prints name/address.
		if name = before; before == "" || strings.Contains(after, ".") {
			name = after
		}
	}
	if addr, err := netip.ParseAddr(name); err == nil {
		return addr.Unmap().String()
	}
	name = strings.TrimRight(name, ":.")
	if inner, _, ok := strings.Cut(strings.TrimPrefix(name, "["), "]"); ok && name[0] == '[' {
		name = inner
	}
	if strings.Count(name, ":") == 1 {
		name, _, _ = strings.Cut(name, ":")
	}
	if addr, err := netip.ParseAddr(name); err == nil {
		return addr.Unmap().String()
	}
	if name = strings.Trim(name, "[]<>"); name == "-" || strings.Contains(name, "/") {
		return ""
	}
	return name
}

func ip(text []byte) string {
	if bytes.IndexByte(text, '.') < 0 && bytes.Count(text, []byte(":")) < 2 {
		return ""
	}
	name := host(text)
	if _, err := netip.ParseAddr(name); err != nil {
		return ""
	}
	return name
}

// address is a word that looks like a node's name: an IP address, or letters with a digit or a dot.
func address(text []byte) string {
	if name := ip(text); name != "" {
		return name
	}
	name := host(text)
	if name == "" || !isLetter(name[0]) || !strings.ContainsAny(name, "0123456789.") || text[0] == '[' || strings.Contains(name, "[") {
		return ""
	}
	return name
}
