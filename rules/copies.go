package rules

import (
	"fmt"
	"time"

	"auditor/internal/say"
	"auditor/model"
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
