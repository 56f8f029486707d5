package rules

import (
	"fmt"
	"slices"
	"time"

	"auditor/internal/say"
	"auditor/model"
	"auditor/model/wea"
)

var copyDamagedRule = &rule{
	name: "copy-damaged", level: levelNotice, citation: noClause,
	when: "A log's copy of a text or a shape is not what the links on either side of it show, as when a logger writes \"?\" for accents. " +
		"The message is judged as they show it, and nobody is accused.",
	check: copyDamaged, marks: model.AsExpected,
}

func copyDamaged(j *judge) {
	for _, m := range j.Mends {
		a := about{key: fmt.Sprint(m.Link, " ", m.What, " ", m.Copy.Source.Current().First.Format(time.RFC3339Nano))}
		j.flag(a, "%s has a damaged copy of the %s of a %s message: %s. It is judged as the other links show it.",
			m.Copy.File(), m.What, m.Link.Title(), say.Quote(m.Logged, 90)).versus(m.Sought, m.Logged).cite(
			func() Evidence { return evidenceAt(m.Copy.Ref, m.Copy.Time, "damaged copy", m.Logged) },
			func() Evidence { return evidenceAt(m.Witness.Ref, m.Witness.Time, "what it was", m.Sought) })
	}
}

// readsElements names the elements whose absence a rule would take for a breach, were it not that a log may leave them out.
var readsElements = map[string][]string{
	"cbem-language":            {"CBEM_language", "CBEM_data_coding_scheme"},
	"cbem-message-id":          {"CMAC_special_handling", "CBEM_CBS_message_id"},
	"cancel-message-id":        {"CBEM_CBS_message_id"},
	"broadcast-message-id":     {"CMAC_special_handling", "CBEM_CBS_message_id"},
	"priority-order":           {"CMAC_special_handling"},
	"cbem-text":                {"CMAC_long_text_alert_message", "CMAC_short_text_alert_message"},
	"cbem-area":                {"CMAC_polygon", "CMAC_cmas_geocode", "CBEM_polygon", "CBEM_geocode"},
	"coordinates-differ":       {"CMAC_polygon", "CBEM_polygon"},
	"area-uncovered":           {"CMAC_polygon", "CBEM_polygon"},
	"cmac-rejected":            {"CMAC_response_code", "CMAC_protocol_version"},
	"cbem-rejected":            {"CBEM_response_code", "CBEM_protocol_version"},
	"cbem-sender-unauthorized": {"CBEM_sender_id"},
}

// excuseUnrecorded withdraws each finding that rests on an element which the log of a cited message lacks.
func (j *judge) excuseUnrecorded() {
	type place struct {
		file string
		line int
	}
	lacks := map[place][]string{}
	note := func(r *wea.Record, unrecorded []string) {
		if len(unrecorded) > 0 {
			lacks[place{r.File(), int(r.Line)}] = unrecorded
		}
	}
	for _, m := range j.result.Evidence.CMAC {
		note(&m.Record, m.Unrecorded)
	}
	for _, m := range j.result.Evidence.CBEM {
		note(&m.Record, m.Unrecorded)
	}
	j.order = slices.DeleteFunc(j.order, func(d *draft) bool {
		return slices.ContainsFunc(d.evidence, func(e Evidence) bool {
			return slices.ContainsFunc(lacks[place{e.File, e.Line}], func(element string) bool { return slices.Contains(readsElements[d.rule.name], element) })
		})
	})
}
