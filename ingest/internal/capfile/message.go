package capfile

import (
	"cmp"
	"slices"
	"strings"

	"auditor/model/wea"
)

// message is a CAP message as its XML has it. The JSON forms are turned into this.
type message struct {
	Identifier string `xml:"identifier"`
	Sender     string `xml:"sender"`
	Sent       string `xml:"sent"`
	Status     string `xml:"status"`
	Type       string `xml:"msgType"`
	References string `xml:"references"`
	Info       []info `xml:"info"`

	englishOnly, shapesUnknown bool
}

type info struct {
	Language      string   `xml:"language"`
	Categories    []string `xml:"category"`
	Event         string   `xml:"event"`
	ResponseTypes []string `xml:"responseType"`
	Urgency       string   `xml:"urgency"`
	Severity      string   `xml:"severity"`
	Certainty     string   `xml:"certainty"`
	EventCodes    pairs    `xml:"eventCode"`
	Expires       string   `xml:"expires"`
	SenderName    string   `xml:"senderName"`
	Parameters    pairs    `xml:"parameter"`
	Areas         []area   `xml:"area"`
}

type area struct {
	Description string   `xml:"areaDesc"`
	Polygons    []string `xml:"polygon"`
	Circles     []string `xml:"circle"`
	Geocodes    pairs    `xml:"geocode"`
}

type pair struct {
	Name  string `xml:"valueName"`
	Value string `xml:"value"`
}

type pairs []pair

func (p pairs) all(name string) (values []string) {
	for _, each := range p {
		if strings.EqualFold(strings.TrimSpace(each.Name), name) {
			values = append(values, each.Value)
		}
	}
	return tidy(values)
}

func (p pairs) get(name string) string { return cmp.Or(p.all(name)...) }

// tidy collapses white space, and drops what is then empty.
func tidy(values []string) (kept []string) {
	for _, v := range values {
		if v = wea.Collapse(v); v != "" {
			kept = append(kept, v)
		}
	}
	return kept
}

func (i *info) blocksWEA() bool {
	return slices.ContainsFunc(i.Parameters.all("BLOCKCHANNEL"), func(channel string) bool { return strings.EqualFold(channel, "CMAS") })
}

// language is CAP's default where none is named.
func (i *info) language() wea.Language {
	code, _, _ := strings.Cut(strings.ToLower(wea.Collapse(i.Language)), "-")
	return cmp.Or(wea.Language(code), wea.English)
}

// forWEA gives the message if it was a WEA, or is a Cancel that only its references can tell of. Otherwise it is nil.
func (m *message) forWEA() *wea.CAP {
	c := &wea.CAP{
		Identifier: wea.Collapse(m.Identifier), Sender: wea.Collapse(m.Sender), Sent: wea.Collapse(m.Sent),
		Status: wea.Collapse(m.Status), Type: wea.Collapse(m.Type), References: identifiers(m.References),
		EnglishOnly: m.englishOnly, ShapesUnknown: m.shapesUnknown,
	}
	var carried []*info
	for n := range m.Info {
		switch i := &m.Info[n]; {
		case i.blocksWEA():
			return nil
		case i.Parameters.get("CMAMtext") == "":
		case i.language() == wea.English && len(carried) > 0 && carried[0].language() != wea.English:
			carried = slices.Insert(carried, 0, i)
		default:
			carried = append(carried, i)
		}
	}
	if len(carried) == 0 {
		if c.Type != wea.TypeCancel {
			return nil
		}
		return c
	}
	first := carried[0]
	c.Event, c.Handling = wea.Collapse(first.Event), first.Parameters.get("WEAHandling")
	c.Info = &wea.AlertInfo{
		Category: cmp.Or(tidy(first.Categories)...), EventCode: first.EventCodes.get("SAME"), ResponseType: cmp.Or(tidy(first.ResponseTypes)...),
		Severity: wea.Collapse(first.Severity), Urgency: wea.Collapse(first.Urgency), Certainty: wea.Collapse(first.Certainty),
		Expires: wea.Collapse(first.Expires), SenderName: wea.Collapse(first.SenderName),
	}
	for _, i := range carried {
		name := i.language().Name()
		if !slices.ContainsFunc(c.Info.Texts, func(t wea.AlertText) bool { return t.Language == name }) {
			c.Info.Texts = append(c.Info.Texts, wea.AlertText{Language: name, Short: i.Parameters.get("CMAMtext"), Long: i.Parameters.get("CMAMlongtext")})
		}
		if i.language() == first.language() {
			for _, a := range i.Areas {
				c.Info.Areas = append(c.Info.Areas, a.converted())
			}
		}
	}
	return c
}

func (a area) converted() wea.Area {
	out := wea.Area{Description: wea.Collapse(a.Description), Polygons: tidy(a.Polygons), Circles: tidy(a.Circles)}
	for _, code := range a.Geocodes.all("SAME") {
		out.Geocodes = append(out.Geocodes, wea.Geocode{Type: wea.GeocodeSAME, Value: code})
	}
	return out
}

// identifiers reads a list of "sender,identifier,sent".
func identifiers(references string) (list []string) {
	for reference := range strings.FieldsSeq(strings.ReplaceAll(wea.Collapse(references), ", ", ",")) {
		parts := strings.Split(reference, ",")
		list = append(list, parts[min(1, len(parts)-1)])
	}
	return list
}
