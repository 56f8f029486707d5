package rules

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"auditor/internal/county"
	"auditor/internal/say"
	"auditor/model"
	"auditor/model/wea"
)

const noBlame = "no clause: a public record does not prove that the federal gateway sent the alert to this carrier"

var publicRules = []*rule{
	{
		name: "alert-not-received", level: levelWarning, citation: noBlame,
		when: "A WEA of the public record, or the cancel of one, is on no link of the evidence, though some link covers its time. It is judged in the " +
			"carrier's states: the policy's, else the inventory's, else those for which it received any alert.",
		check: alertNotReceived, marks: model.AsExpected,
	},
	{
		name: "cap-differs", level: levelWarning, citation: noBlame,
		when:  "The CMAC message lacks a language, text, shape or county that its CAP message has, or has another.",
		check: capDiffers,
	},
}

func public(m *wea.CAP) exhibit {
	return func() Evidence {
		parts := []string{field("from", m.Sender), m.Event, field("refers to", strings.Join(m.References, ", "))}
		if m.Info != nil {
			parts = append(parts, field("expires", m.Info.Expires), field(m.Info.Texts[0].Language, textField(m.Info.Texts[0].Short)))
		}
		return evidenceAt(m.Ref, m.Time, "CAP "+m.Type+" "+m.Identifier, parts...)
	}
}

func alertNotReceived(j *judge) {
	for _, e := range j.Public.Entries {
		if e.Outcome != model.NotArrived {
			continue
		}
		what := map[string]string{wea.TypeUpdate: "The update of ", wea.TypeCancel: "The cancel of "}[e.Type] + e.Title()
		f := j.flag(about{key: wea.CAPKey(e.Identifier) + " " + e.Time.Format(time.RFC3339)},
			"%s, issued at %s, seems never to have reached the carrier. %s%s", what, say.Clock(e.Time), e.Reason, countiesSentence(e.Counties)).
			versus("CMAC "+e.Type, "none").cite(public(e.CAP))
		if where := e.Sight.Where; where.Source != nil {
			f.cite(func() Evidence { return evidenceAt(where, e.Time, "what was recorded", e.Sight.Why()) })
		}
	}
}

func countiesSentence(codes []string) string {
	if len(codes) == 0 || slices.Contains(codes, wea.Nationwide) {
		return ""
	}
	return fmt.Sprintf(" It was for %s.", say.Few(county.Labels(codes)))
}

func capDiffers(j *judge) {
	for _, e := range j.Public.Entries {
		for _, language := range []wea.Language{"", wea.English, wea.Spanish} {
			var whats []string
			var expected, seen string
			for _, d := range slices.Backward(e.Differences) {
				if d.Language == language {
					whats, expected, seen = slices.Insert(whats, 0, d.What), d.Expected, d.Seen
				}
			}
			if len(whats) > 0 {
				j.flag(about{alert: e.Alert, language: language}, "Set beside the public record, the CMAC message %s.", strings.Join(whats, ", and ")).
					versus(expected, seen).at(e.Receipt.GatewayID).cite(receipt(e.Receipt), public(e.CAP))
			}
		}
	}
}
