package messages

import (
	"regexp"
	"slices"
	"strings"

	"auditor/model/internal/set"
	"auditor/model/internal/trace"
	"auditor/model/wea"
)

// The response codes of ATIS-0700008 Table 5.
const (
	codeSender     = "100"
	codeVersion    = "101"
	codeFormat     = "103"
	codeInvalid    = "104"
	codeMissing    = "105"
	codeNotAllowed = "106"
	codeNoArea     = "107"
)

// lapse is a way in which a message departs from ATIS-0700008 that most receivers put up with. One that rejects the
// message for it, with one of the codes, is right.
type lapse struct {
	what  string
	codes []string
}

var (
	encodingDeclared = regexp.MustCompile(`^<\?xml[^>]*encoding\s*=\s*["']([^"']*)`)
	infoSegment      = regexp.MustCompile(`<(?:\w+:)?CBEM_CB[SC]_Message_Info[\s>]`)
)

func lapsesOf(m *wea.CBEM) (list []lapse) {
	note := func(is bool, what string, codes ...string) {
		if is {
			list = append(list, lapse{what, codes})
		}
	}
	note(m.Version != "" && m.Version != "1.0", "its version is "+m.Version+", not 1.0", codeVersion, codeInvalid)
	note(strings.ContainsRune(m.Sender, ' '), "its sender is neither a URI nor an address", codeSender, codeInvalid)
	note(m.Type == wea.TypeCBSCancel && m.Info != nil, "a cancel has a CBEM_CBS_Message_Info", codeFormat, codeInvalid)
	note(len(m.ResponseDescriptions) > 0 && len(m.ResponseDescriptions) != len(m.ResponseCodes), "its response codes and descriptions do not pair")
	if m.Info != nil && len(m.Info.Areas) > 1 {
		note(slices.ContainsFunc(m.Info.Areas, namesNoPlace), "a CBEM_CBS_Geotargeting_Info names no place", codeNoArea, codeMissing, codeInvalid)
	}
	if !strings.HasPrefix(m.XML, "<") {
		return list // a log of named fields shows no markup
	}
	note(!strings.Contains(m.XML, "xmlns"), "it has no namespace", codeFormat, codeMissing, codeVersion)
	if found := encodingDeclared.FindStringSubmatch(m.XML); found != nil {
		note(!strings.EqualFold(found[1], "UTF-8"), "it is declared to be in "+found[1]+", not UTF-8", codeFormat)
	}
	if m.Info != nil {
		note(strings.Count(m.XML, "_Message_Info") > 2 && len(infoSegment.FindAllString(m.XML, 2)) > 1, "it has several CBEM_CBS_Message_Info", codeFormat, codeInvalid)
		hasCodes := slices.ContainsFunc(m.Info.Areas, func(a wea.Area) bool { return len(a.Geocodes) > 0 })
		note(!hasCodes && strings.Contains(m.XML, "CBEM_geocode_type>"), "it has a geocode type and no geocode", codeMissing, codeNoArea, codeInvalid)
	}
	return list
}

func namesNoPlace(a wea.Area) bool {
	return len(a.Geocodes)+len(a.Polygons)+len(a.Circles)+len(a.GNIS) == 0
}

// Lapses says how a message departs from the standard in ways that leave its meaning plain.
func (*Log) Lapses(m *wea.CBEM) (whats []string) {
	for _, l := range lapsesOf(m) {
		whats = append(whats, l.what)
	}
	return whats
}

// AnswerFaults says what is wrong with an Ack or Error of an exchange.
func (*Log) AnswerFaults(m *wea.CBEM, to *trace.Exchange) []string { return validateAnswer(m, to) }

// rightlyRejected lists the lapses for which a receiver rejected a message. Its markup counts only then: if the
// receiver accepted it, the log's copy is what was damaged.
func rightlyRejected(x *trace.Exchange) (faults []string) {
	refusal := x.Reply(wea.TypeError)
	if refusal == nil {
		return nil
	}
	lapses := lapsesOf(x.CBEM)
	for _, mended := range x.Mended {
		lapses = append(lapses, lapse{"its markup is not well formed (" + mended + ")", []string{codeFormat, codeInvalid, codeMissing}})
	}
	for _, l := range lapses {
		if set.Meet(l.codes, refusal.ResponseCodes) {
			faults = append(faults, l.what)
		}
	}
	return faults
}

// RefusedSender reports whether a CBC's Error says that it does not know the sender.
func (*Log) RefusedSender(refusal *wea.CBEM) bool {
	return slices.Contains(refusal.ResponseCodes, codeSender)
}

// Forbidden reports whether a CBC's Error says that the sender may not ask for this identifier, area, display mode or
// schedule, which it is bound to check (ATIS-0700008 5.2(2)).
func (*Log) Forbidden(refusal *wea.CBEM) bool {
	return slices.Contains(refusal.ResponseCodes, codeNotAllowed)
}
