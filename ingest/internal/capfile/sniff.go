package capfile

import (
	"bytes"
	"regexp"

	"auditor/ingest/internal/charset"
)

// root finds the name of the first element, after any declaration and comments.
var root = regexp.MustCompile(`^(?s:\s|<\?.*?\?>|<!--.*?-->|<!DOCTYPE[^>]*>)*<(?:[\w.-]+:)?(alert|alerts|feed|Envelope)[\s/>]`)

// Is reports whether a file that starts with head is a public record. One that has a carrier's message is not.
func Is(head []byte) bool {
	if bytes.IndexByte(head[:min(len(head), 4)], 0) >= 0 {
		head = narrowed(head)
	}
	head = bytes.TrimLeft(head, "\ufeff \t\r\n")
	has := func(s string) bool { return bytes.Contains(head, []byte(s)) }
	if len(head) == 0 || !bytes.ContainsAny(head[:1], "<{[") || has("CMAC_") || has("CBEM_") {
		return false
	}
	const namespace = "urn:oasis:names:tc:emergency:cap:1."
	if head[0] == '<' {
		return (has(namespace) || has("msgType>") || has("gov.fema.ipaws")) && root.Match(head)
	}
	if rest := bytes.TrimLeft(head, "[ \t\r\n"); len(rest) == 0 || rest[0] != '{' {
		return false
	}
	return has(`"IpawsArchivedAlerts"`) ||
		has(`"originalMessage"`) && has(namespace) ||
		has(`"msgType"`) && has(`"identifier"`) && has(`"sent"`) ||
		has(`"messageType"`) && has(`"areaDesc"`) ||
		has("api.weather.gov/ontology") && (has(`"features"`) || has(`"@graph"`))
}

// narrowed is UTF-16 as UTF-8.
func narrowed(head []byte) (text []byte) {
	lines := charset.NewLines(bytes.NewReader(head))
	for line, ok := lines.Next(); ok; line, ok = lines.Next() {
		text = append(append(text, line...), '\n')
	}
	return text
}
