package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"slices"
	"syscall"
	"time"

	"github.com/urfave/cli/v2"

	"auditor/ingest"
	"auditor/model"
	"auditor/model/wea"
	"auditor/rules"
	"auditor/store"
)

// evidence is all that a command was pointed at, in one store, judged by one policy and inventory.
type evidence struct {
	input
	store *store.Store
	// span is what --from and --to ask for; an end that was left open is zero.
	span wea.Span
	// chain is what --alert names. Unlike an audit, it has any alert of it that only the public record has.
	chain []model.Alert

	home     *store.Store  // the first --store, or nil
	found    []store.Found // the sources of home that the paths hold
	writing  bool          // home is locked
	opened   []*store.Store
	replayed *model.Result // of all the evidence, if this run had to make it
}

// access is what a command does to its first store.
type access int

const (
	readOnly access = iota
	// writeIfFree is for an audit that has nothing to add, and so can do without the lock.
	writeIfFree
	write
)

// withEvidence runs a reading command on paths and the common flags, and gives the exit status for unreadable input.
func withEvidence(c *cli.Context, paths []string, use func(*evidence) error) error {
	e, err := openEvidence(c, paths, readOnly)
	if err != nil {
		return err
	}
	defer e.close()
	return cmp.Or(use(e), e.status())
}

func openEvidence(c *cli.Context, paths []string, mode access) (*evidence, error) {
	e := &evidence{}
	if err := e.open(c, paths, mode); err != nil {
		e.close()
		return nil, err
	}
	return e, nil
}

func (e *evidence) open(c *cli.Context, paths []string, mode access) error {
	dirs := c.StringSlice("store")
	asked, err := readBounds(c)
	if err != nil {
		return err
	}
	if err := e.readFlags(c, paths); err != nil {
		return err
	}
	var others []*store.Store
	for _, dir := range dirs[min(1, len(dirs)):] {
		other, err := e.keep(store.Open(dir))
		if err != nil {
			return err
		}
		others = append(others, other)
	}
	if len(dirs) > 0 {
		if err := e.openHome(dirs[0], mode); err != nil {
			return err
		}
		// Only an audit goes by its flags alone, so that its command line says all that its verdict depends on.
		if err := e.inherit(e.home, c.Command.Name != "audit"); err != nil {
			return err
		}
	}
	if err := e.addPaths(c.Context); err != nil {
		return err
	}
	for _, other := range others {
		if err := e.addStore(c.Context, other); err != nil {
			return err
		}
	}
	held, _ := e.store.Messages()
	if err := e.requireMessages(held); err != nil {
		return err
	}
	if e.span, err = asked.resolve(e.store.End()); e.bundle != nil && e.span == (wea.Span{}) {
		e.span = e.bundle.Subject.Span
	}
	return err
}

func (e *evidence) keep(s *store.Store, err error) (*store.Store, error) {
	if err == nil {
		e.opened = append(e.opened, s)
	}
	return s, err
}

func (e *evidence) close() {
	for _, s := range slices.Backward(e.opened) {
		if err := s.Close(); err != nil {
			warn("%v", err)
		}
	}
}

func (e *evidence) openHome(dir string, mode access) (err error) {
	// With nothing to add, a store that is not there is a mistake, and is not made.
	if mode == readOnly || len(e.paths) == 0 {
		if e.home, err = e.keep(store.Open(dir)); err != nil {
			return err
		}
	}
	if mode != readOnly {
		locked, err := e.keep(store.Lock(dir))
		switch {
		case err == nil:
			e.home, e.writing = locked, true
		case mode == writeIfFree && (errors.Is(err, store.ErrBusy) || errors.Is(err, fs.ErrPermission) || errors.Is(err, syscall.EROFS)):
			warn("%v; it is only read, and this report is not remembered", err)
		default:
			return err
		}
	}
	e.store = e.home
	return nil
}

// leaveHome carries on in a temporary store, which starts as a copy of the first.
func (e *evidence) leaveHome() (err error) {
	if e.store == e.home {
		e.store, err = e.keep(store.Temporary(e.home))
	}
	return err
}

func (e *evidence) addPaths(ctx context.Context) (err error) {
	var known []*wea.Source
	if e.home != nil && len(e.paths) > 0 {
		if known, err = e.known(ctx); err != nil {
			return err
		}
	}
	e.options.Spool = &ingest.Spool{}
	defer func() { err = errors.Join(err, e.options.Spool.Close()) }()
	fresh, err := e.read(ctx, known)
	if err != nil {
		return err
	}
	var renamed []store.Found
	if e.home != nil {
		e.compare(e.home)
		if renamed = e.home.Renamed(e.found, fresh.Sources); len(fresh.Sources)+len(fresh.Seams)+len(renamed) == 0 && e.home.Judged(e.basis) {
			return nil
		}
	}
	if !e.writing {
		if err := e.leaveHome(); err != nil {
			return err
		}
	}
	if len(renamed) > 0 {
		if err := e.store.Rename(ctx, renamed); err != nil {
			return err
		}
	}
	if err := e.judge(ctx, fresh); err != nil {
		return err
	}
	all, err := e.store.Evidence(ctx, wea.Span{})
	if err == nil {
		e.noteProblems(all)
	}
	return err
}

// known gives the sources that the first store holds, and has the reading watch for those and for what was taken out.
func (e *evidence) known(ctx context.Context) ([]*wea.Source, error) {
	removals, err := e.home.Removals(ctx)
	if err != nil {
		return nil, err
	}
	e.options.Removed = store.Barred(removals)
	e.options.Found = func(source *wea.Source, path string) {
		if slices.Contains(e.options.Removed, source) {
			warn("%s is passed over, as it was taken out of the store; `auditor remove --undo` lets it back in", path)
		} else {
			e.found = append(e.found, store.Found{Source: source, Path: path})
		}
	}
	return e.home.Known(ctx)
}

func (e *evidence) addStore(ctx context.Context, other *store.Store) error {
	if err := e.leaveHome(); err != nil {
		return err
	}
	lacking, err := e.store.LackingBacklog(ctx, other)
	if err != nil {
		return err
	}
	return e.judge(ctx, lacking)
}

// asked is the span with its open ends closed.
func (e *evidence) asked() wea.Span {
	return wea.Span{From: cmp.Or(e.span.From, store.Always.From), To: cmp.Or(e.span.To, store.Always.To)}
}

// audit gives the results of the span that was asked for.
func (e *evidence) audit(ctx context.Context) (*store.Audit, error) {
	return e.auditOf(ctx, store.Scope{Span: e.span})
}

func (e *evidence) auditOf(ctx context.Context, scope store.Scope) (*store.Audit, error) {
	stale, ofRun := e.staleness(e.store.End())
	scope.Run = &store.Run{Findings: ofRun}
	a, err := e.store.Audit(ctx, e.policy, scope)
	if err != nil {
		return nil, err
	}
	a.Version, a.CellsFile, a.StaleLinks = release, e.basis.CellsFile, stale
	a.Problems = append(a.Problems, e.cellProblems...)
	return e.ownPart(a), nil
}

// stories replays some alerts in full, a week at a time or less. Store.Chain and an audit both give alerts.
func (e *evidence) stories(ctx context.Context, alerts []model.Alert) (stories []model.Story, err error) {
	cells, err := e.inventory(ctx)
	if err != nil {
		return nil, err
	}
	runs := weeks(alerts, func(span wea.Span) bool { return e.store.Fits(ctx, span) })
	if e.replayed != nil {
		runs = [][]model.Alert{alerts}
	}
	for _, run := range runs {
		result := e.replayed
		if result == nil {
			last := slices.MaxFunc(run, func(a, b model.Alert) int { return a.Horizon.Compare(b.Horizon) })
			if result, err = e.replay(ctx, receipts(run), last.Horizon, cells); err != nil {
				return nil, err
			}
		}
		findings := map[string][]rules.Finding{}
		for _, f := range rules.Check(result, e.policy) {
			findings[f.AlertID] = append(findings[f.AlertID], f)
		}
		for _, a := range run {
			story, ok := result.Story(a.ID)
			if !ok {
				return nil, fmt.Errorf("alert %s is in the store's results, but replaying its evidence did not give it", a.ID)
			}
			rules.Mark(&story, findings[a.ID])
			stories = append(stories, story)
		}
	}
	return stories, nil
}

// replay works from the store's messages, with enough of them to settle all that was received in a span. It needs none
// from after until.
func (e *evidence) replay(ctx context.Context, span wea.Span, until time.Time, cells *wea.Inventory) (*model.Result, error) {
	_, load, err := e.window(ctx, span)
	if err != nil {
		return nil, err
	}
	if until.Before(load.To) {
		load.To = until
	}
	messages, err := e.store.Evidence(ctx, load)
	if err != nil {
		return nil, err
	}
	return model.Replay(messages, e.policy, cells), nil
}

func receipts(alerts []model.Alert) (span wea.Span) {
	for i := range alerts {
		span = span.Including(alerts[i].Received)
	}
	return span
}

// query gives the whole result of the last of some statements.
func (e *evidence) query(ctx context.Context, statements []string, session *store.Session) (*store.Result, error) {
	db, err := e.store.Start(ctx, session)
	if err != nil {
		return nil, err
	}
	defer db.Close()
	last, err := setUp(ctx, db, statements)
	if err != nil {
		return nil, err
	}
	rows, err := db.Query(ctx, last)
	if err != nil {
		return nil, err
	}
	return rows.Collect()
}
