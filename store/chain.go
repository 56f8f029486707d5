package store

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"auditor/model"
	"auditor/model/wea"
)

// Chain gives the whole chain of updates of the alert with a given ID, or of every alert of a span with a given
// number, or failing those with any other of its names. The number of a Cancel names the alert that it withdrew. An
// alert that only the public record has is given without its broadcasts.
func (s *Store) Chain(ctx context.Context, name string, span wea.Span) ([]model.Alert, error) {
	heads, err := alertTable.read(ctx, s, everything, nil, "alert_id", "number", "chain", "ended_by", "names")
	if err != nil {
		return nil, err
	}
	chains := map[string]bool{}
	take := func(named func(*model.Alert) bool) bool {
		for i := range heads {
			if a := &heads[i]; named(a) {
				chains[cmp.Or(a.Chain, a.ID)] = true
			}
		}
		return len(chains) > 0
	}
	is := func(s string) bool { return s != "" && strings.EqualFold(s, name) }
	found := take(func(a *model.Alert) bool {
		return is(a.ID) || (is(a.Number) || is(a.EndedBy)) && closed(span).Contains(a.Received)
	}) ||
		take(func(a *model.Alert) bool { return a.AlsoCalled(name) && closed(span).Contains(a.Received) })
	var public []model.Alert
	if !found {
		var ids []string
		if public, ids, err = s.issuedChain(ctx, name); err != nil {
			return nil, err
		}
		if !take(func(a *model.Alert) bool { return slices.Contains(ids, a.ID) }) && len(public) == 0 {
			return nil, fmt.Errorf("the evidence has no alert %q; `auditor audit --all` lists those that it has", name)
		}
	}
	other := func(a model.Alert) bool { return !chains[cmp.Or(a.Chain, a.ID)] }
	alerts, err := s.alerts(ctx, receipts(slices.DeleteFunc(heads, other)))
	alerts = append(slices.DeleteFunc(alerts, other), public...)
	slices.SortFunc(alerts, compareAlerts)
	return alerts, err
}
