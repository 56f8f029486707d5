package messages

import (
	"time"

	"auditor/internal/tuning"
	"auditor/model/internal/trace"
	"auditor/model/wea"
)

// findPauses pairs each Cease with its Resume (ATIS-0700008 6.3).
func findPauses(exchanges []*trace.Exchange, end time.Time) (pauses []*trace.Pause) {
	// A CBC pauses each gateway on its own connection, and any Resume shows that it is back.
	type connection struct{ cbc, gateway string }
	open := map[connection]*trace.Pause{}
	lastHeard := map[string]time.Time{}
	for _, x := range exchanges {
		c := connection{x.Sender, x.To}
		if len(x.Replies) > 0 {
			c.gateway = x.Replies[0].Sender
		}
		switch p := open[c]; {
		case x.Type == wea.TypeCease && p == nil:
			open[c] = &trace.Pause{Cease: x, Span: wea.Span{From: x.Time, To: trace.Later(end, x.Time)}}
			pauses = append(pauses, open[c])
		case x.Type == wea.TypeResume:
			if p == nil {
				p = &trace.Pause{Span: wea.Span{From: trace.Later(lastHeard[x.Sender], x.Time.Add(-tuning.Day))}}
				pauses = append(pauses, p)
			}
			for other, q := range open {
				if other.cbc == c.cbc {
					q.Resume, q.To = x, x.Time
					delete(open, other)
				}
			}
			p.Resume, p.To, lastHeard[x.Sender] = x, x.Time, x.Time
		default:
			for _, reply := range x.Replies {
				lastHeard[reply.Sender] = x.Time
			}
		}
	}
	return pauses
}
