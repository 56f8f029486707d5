package incident

import (
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"auditor/model"
	"auditor/model/wea"
)

const (
	// pageLength is how many characters one page of a broadcast holds (TS 23.041 9.4.1.2).
	pageLength = 93
	// fewestAlike is how many harmed alerts must share a trait before it is taken to be more than chance.
	fewestAlike = 3
	// compared is how many unharmed alerts on each side the harmed ones are set against.
	compared = 10
)

// trait is something that can be said of an alert, as the rest of a sentence that begins "All of them".
type trait string

func traitsOf(a *model.Alert) (traits []trait) {
	add := func(when bool, format string, args ...any) {
		if when {
			traits = append(traits, trait(fmt.Sprintf(format, args...)))
		}
	}
	add(a.Sender != "", "came from %s", a.Sender)
	add(a.Class != "", "were of the class %s", a.Class)
	add(a.Version != "", "were CMAC %s", a.Version)
	add(a.Type == wea.TypeUpdate, "were updates")
	add(slices.ContainsFunc(a.Broadcasts, func(b model.Broadcast) bool { return utf8.RuneCountInString(b.Text) > pageLength }), "had a text over one page")
	return traits
}

func (r *run) harmed() (alerts []*model.Alert) {
	for _, f := range r.faults {
		// The faults of one alert are next to each other.
		if f.alert != nil && (len(alerts) == 0 || alerts[len(alerts)-1] != f.alert) {
			alerts = append(alerts, f.alert)
		}
	}
	return alerts
}

// narrow keeps the traits that all of some alerts have or, if has is false, that none of them has.
func narrow(traits []trait, alerts []*model.Alert, of func(*model.Alert) []trait, has bool) []trait {
	traits = slices.Clone(traits)
	for _, a := range alerts {
		if len(traits) > 0 {
			own := of(a)
			traits = slices.DeleteFunc(traits, func(t trait) bool { return slices.Contains(own, t) != has })
		}
	}
	return traits
}

// joinByTrait joins the runs of a fault that only some alerts can show, such as long ones, and that the others so
// seem to interrupt.
func (h *history) joinByTrait(runs []*run) []*run {
	gone := map[*run]bool{}
	for i, r := range runs {
		harmed := r.harmed()
		if gone[r] || len(harmed) == 0 {
			continue
		}
		traits, alike, parts := narrow(traitsOf(harmed[0]), harmed, traitsOf, true), len(harmed), []*run{r}
		for _, next := range runs[i+1:] {
			lull := wea.Span{From: parts[len(parts)-1].last().at, To: next.faults[0].at}
			if lull.To.Sub(lull.From) > model.Day {
				break
			}
			if gone[next] || next.kind.family != r.kind.family || !r.atSameNode(next.nodeList()) {
				continue
			}
			if lull.To.Before(lull.From) || len(next.harmed()) == 0 {
				break
			}
			good := h.goodWithin(r, lull)
			left := narrow(narrow(traits, next.harmed(), traitsOf, true), good, traitsOf, false)
			if len(left) == 0 || len(good) == 0 {
				break
			}
			traits, alike, parts = left, alike+len(next.harmed()), append(parts, next)
		}
		if alike < fewestAlike || len(parts) == 1 {
			continue
		}
		for _, part := range parts[1:] {
			for _, f := range part.faults {
				h.add(r, f)
			}
			gone[part] = true
		}
		r.only = traits
	}
	return slices.DeleteFunc(runs, func(r *run) bool { return gone[r] })
}

func (h *history) goodWithin(r *run, span wea.Span) (good []*model.Alert) {
	_, within, _ := h.around(r, span)
	for _, p := range within {
		if h.good(r, p.Alert) {
			good = append(good, p.Alert)
		}
	}
	return good
}

// neighbours are the unharmed alerts of a run's time, and the nearest within a day on each side.
func (h *history) neighbours(r *run) (alerts []*model.Alert) {
	span := r.span()
	before, within, after := h.around(r, span)
	take := func(p passage, taken *int) bool {
		if h.unharmed(r, p.Alert) {
			alerts, *taken = append(alerts, p.Alert), *taken+1
		}
		return *taken < compared
	}
	for i, n := len(before)-1, 0; i >= 0 && span.From.Sub(before[i].at) <= model.Day && take(before[i], &n); {
		i--
	}
	for _, p := range within {
		take(p, new(int))
	}
	for i, n := 0, 0; i < len(after) && after[i].at.Sub(span.To) <= model.Day && take(after[i], &n); {
		i++
	}
	return alerts
}

// common says what sets a run's alerts apart.
func (h *history) common(r *run) (sentences []string) {
	harmed := r.harmed()
	if len(harmed) < 2 {
		return nil
	}
	if spared := h.sparedLanguages(r, harmed); len(spared) > 0 {
		sentences = append(sentences, fmt.Sprintf("Only %s suffered: %s of the same alerts did not.", r.languages[0].Name(), strings.Join(spared, " and ")))
	}
	others := h.neighbours(r)
	if len(others) < 2 || len(harmed) < fewestAlike {
		return sentences
	}
	apart := func(of func(*model.Alert) []trait) []trait {
		return narrow(narrow(of(harmed[0]), harmed, of, true), others, of, false)
	}
	// Alerts for one place share all its base stations, which says no more than the place does.
	places := apart(routeOf)
	if len(places) > 2 {
		places = nil
	}
	for _, t := range append(apart(traitsOf), places...) {
		sentences = append(sentences, fmt.Sprintf("All %d %s; none of the %d unharmed alerts about that time did.", len(harmed), t, len(others)))
		if strings.HasPrefix(string(t), "were ") {
			sentences[len(sentences)-1] = strings.TrimSuffix(sentences[len(sentences)-1], "did.") + "was."
		}
	}
	return sentences
}

func routeOf(a *model.Alert) (traits []trait) {
	for _, n := range a.Nodes {
		traits = append(traits, trait("passed through "+n))
	}
	return traits
}

// sparedLanguages names those in which the harmed alerts took the step well, where the run has only one.
func (h *history) sparedLanguages(r *run, harmed []*model.Alert) (names []string) {
	if len(r.languages) != 1 || strings.Contains(r.kind.did, "Spanish") {
		return nil
	}
	for _, a := range harmed {
		for i := range a.Broadcasts {
			b := &a.Broadcasts[i]
			faulted := slices.ContainsFunc(h.byAlert[a.ID], func(f *fault) bool { return f.kind.family == r.kind.family && f.Language != r.languages[0] })
			if faulted {
				return nil
			}
			if b.Language != r.languages[0] && r.kind.step.shownBy(a, b) && !slices.Contains(names, b.Language.Name()) {
				names = append(names, b.Language.Name())
			}
		}
	}
	return names
}
