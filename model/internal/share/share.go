// Package share lets the slices of one replay pool what only all of the evidence shows, such as a sender's radix.
//
// Each slice tells what its own time shows, and decides by what all have told. A later slice may overturn what an earlier one
// decided, so each decision is checked at the end. If one no longer holds, the slices are replayed again, knowing more.
package share

import (
	"reflect"
	"slices"
	"time"

	"auditor/model/wea"
)

// Pool is what the slices have told. The zero value is ready.
type Pool struct {
	// ledgers holds a *ledger for each topic.
	ledgers map[topic]interface{ forget(slice int) }
	// checks are by slice. Each reports whether a decision still holds.
	checks [][]func() bool
}

// A topic is the type of what is told, and the step of the replay that tells it.
type topic struct {
	fact reflect.Type
	step string
}

type ledger[F any] struct{ bySlice [][]F }

func (l *ledger[F]) forget(slice int) {
	if slice < len(l.bySlice) {
		l.bySlice[slice] = nil
	}
}

// with is all that has been told, in the order of the slices, with own in the place of one of them.
func (l *ledger[F]) with(slice int, own []F) []F {
	lists := append(slices.Clone(l.bySlice), make([][]F, max(0, slice+1-len(l.bySlice)))...)
	lists[slice] = own
	return slices.Concat(lists...)
}

// Slice is one slice's way to the pool. A nil one stands for a replay of everything at once.
type Slice struct {
	// Own is the time that the slice answers for. Loaded adds the messages on either side that bear on it.
	Own, Loaded wea.Span

	pool  *Pool
	index int
	step  string
}

// Begin starts a slice, or starts it again. They are numbered from zero in order of time.
func (p *Pool) Begin(index int, own, loaded wea.Span) *Slice {
	if p.ledgers == nil {
		p.ledgers = map[topic]interface{ forget(int) }{}
	}
	for _, l := range p.ledgers {
		l.forget(index)
	}
	p.checks = append(p.checks, make([][]func() bool, max(0, index+1-len(p.checks)))...)
	p.checks[index] = nil
	return &Slice{Own: own, Loaded: loaded, pool: p, index: index}
}

// Settled reports whether every slice decided as it would now.
func (p *Pool) Settled() bool {
	return !slices.ContainsFunc(slices.Concat(p.checks...), func(holds func() bool) bool { return !holds() })
}

// Owns reports whether the slice answers for a time.
func (s *Slice) Owns(t time.Time) bool { return s == nil || s.Own.Contains(t) }

// In keeps apart what one step tells from what others tell of the same type.
func (s *Slice) In(step string) *Slice {
	if s == nil {
		return nil
	}
	inner := *s
	inner.step += "/" + step
	return &inner
}

func ledgerOf[F any](s *Slice) *ledger[F] {
	at := topic{reflect.TypeFor[F](), s.step}
	l, ok := s.pool.ledgers[at].(*ledger[F])
	if !ok {
		l = &ledger[F]{}
		s.pool.ledgers[at] = l
	}
	return l
}

// Tell gives the pool what the slice's own time shows. The facts outlive the slice, so they must not point into its messages.
func Tell[F any](s *Slice, own []F) {
	if s != nil {
		l := ledgerOf[F](s)
		l.bySlice = append(l.bySlice, make([][]F, max(0, s.index+1-len(l.bySlice)))...)
		l.bySlice[s.index] = own
	}
}

// All is the slice's own facts among those of the others.
func All[F any](s *Slice, own []F) []F {
	if s == nil {
		return own
	}
	return ledgerOf[F](s).with(s.index, own)
}

// Ask decides by All, and has that checked at the end. The function outlives the slice too, and must leave its facts unchanged.
func Ask[F, D any](s *Slice, own []F, decide func(all []F) D) D {
	if s != nil {
		// The check has a decision of its own, since the caller may change the one that it is given.
		was := decide(All(s, own))
		s.pool.checks[s.index] = append(s.pool.checks[s.index], func() bool { return reflect.DeepEqual(was, decide(All(s, own))) })
	}
	return decide(All(s, own))
}

// Agree is Tell and Ask.
func Agree[F, D any](s *Slice, own []F, decide func(all []F) D) D {
	Tell(s, own)
	return Ask(s, own, decide)
}

// Any reports whether something is so in any slice. The name says what.
func Any(s *Slice, name string, here bool) bool {
	return Agree(s.In(name), []bool{here}, func(all []bool) bool { return slices.Contains(all, true) })
}
