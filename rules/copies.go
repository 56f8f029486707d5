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
	"cmac-rejected":            {"CMAC_response_code", "CMAC_protocol_version"},
	"cbem-language":            {"CBEM_language", "CBEM_data_coding_scheme", "CMAC_Alert_Text"},
	"cbem-message-id":          classElements,
	"cbem-text":                formElements,
	"cbem-duplicate":           formElements,
	"cbem-area":                placeElements,
	"cbem-unsolicited":         {"CMAC_expires_date_time"},
	"cancel-not-forwarded":     {"CMAC_expires_date_time"},
	"cancel-message-id":        {"CBEM_CBS_message_id"},
	"priority-order":           classElements,
	"cbem-rejected":            {"CBEM_response_code", "CBEM_protocol_version"},
	"cbem-sender-unauthorized": {"CBEM_sender_id"},
	"broadcast-message-id":     classElements,
	"broadcast-text":           formElements,
	"broadcast-wrong-form":     formElements,
	"serial-differs":           formElements,
	"serial-changed":           formElements,
	"coordinates-differ":       placeElements,
	"area-uncovered":           placeElements,
	"area-overshoot":           placeElements,
}

var (
	classElements = []string{"CMAC_special_handling", "CBEM_CBS_message_id"}
	formElements  = []string{"CMAC_long_text_alert_message", "CMAC_short_text_alert_message", "CBEM_CBS_broadcast_text"}
	placeElements = []string{"CMAC_polygon", "CMAC_cmas_geocode", "CBEM_polygon", "CBEM_geocode"}
)

// excuseUnrecorded withdraws each finding that rests on an element which the log of its alert, or of a message that it cites, lacks.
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
	if len(lacks) == 0 {
		return
	}
	j.order = slices.DeleteFunc(j.order, func(d *draft) bool {
		var unrecorded []string
		for _, e := range d.evidence {
			unrecorded = append(unrecorded, lacks[place{e.File, e.Line}]...)
		}
		if d.alert != nil {
			unrecorded = append(unrecorded, unrecordedIn(d.alert)...)
		}
		return slices.ContainsFunc(readsElements[d.rule.name], func(element string) bool { return slices.Contains(unrecorded, element) })
	})
}

func unrecordedIn(alert *model.Lifecycle) (elements []string) {
	if alert.Receipt != nil {
		elements = slices.Clone(alert.Receipt.Unrecorded)
	}
	for _, d := range alert.Deliveries {
		for _, x := range d.Requests {
			elements = append(elements, x.Unrecorded...)
		}
	}
	return elements
}
