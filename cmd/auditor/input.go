package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/urfave/cli/v2"
	"golang.org/x/sync/errgroup"

	"auditor/ingest"
	"auditor/ingest/bundle"
	"auditor/model"
	"auditor/model/wea"
	"auditor/reports"
	"auditor/rules"
	"auditor/store"
)

// input is the files that a run was given, and what came of reading them.
type input struct {
	paths   []string
	bundle  *bundle.Bundle // where the one path is a bundle
	options ingest.Options
	policy  *wea.Policy
	basis   store.Basis
	// cells is read from cellsFlag, or when it is first needed from the store cellsKept.
	cells     *wea.Inventory
	cellsFlag string
	cellsKept *store.Store

	sources      []*wea.Source // the new ones
	messages     int           // in those
	skipped      int           // files that a store already had
	problems     []wea.Problem
	cellProblems []wea.Problem
	stale        []staleLink
}

func (in *input) readFlags(c *cli.Context, paths []string) (err error) {
	if len(paths) == 0 && !c.IsSet("store") {
		return usage(c, "name the files or folders to read, or a --store")
	}
	if slices.Contains(c.StringSlice("store"), "") {
		return usage(c, "--store is empty")
	}
	in.paths, in.cellsFlag, in.policy = paths, c.String("cells"), wea.DefaultPolicy()
	in.options = ingest.Options{Year: c.Int("year"), Stdin: os.Stdin, Exclude: c.StringSlice("exclude")}
	for _, pattern := range in.options.Exclude {
		if _, err := filepath.Match(pattern, ""); err != nil {
			return usage(c, "--exclude is %q, which is not a shell pattern", pattern)
		}
	}
	if year := in.options.Year; c.IsSet("year") && (year < 1990 || year > 2200) {
		return usage(c, "--year is %d, and must be a year in full, such as 2026", year)
	}
	if zone := c.String("tz"); zone != "" {
		if in.options.Zone, err = time.LoadLocation(zone); err != nil {
			return usage(c, "--tz is %q, and must name a zone, such as America/Chicago or UTC", zone)
		}
	}
	if file := c.String("policy"); file != "" {
		if in.policy, err = ingest.ReadPolicy(file, ruleNames()); err != nil {
			return err
		}
		for _, note := range in.policy.Notes {
			warn("%s", note)
		}
	}
	// A mistyped path is caught before a store is made for it.
	for _, path := range paths {
		if _, err := os.Stat(path); path != "-" && errors.Is(err, fs.ErrNotExist) {
			return fmt.Errorf("%s: no such file or folder", path)
		}
	}
	return in.openBundle(c)
}

func ruleNames() (names []string) {
	for _, rule := range rules.All() {
		names = append(names, rule.Name)
	}
	return names
}

// inherit takes the policy and the inventory that the flags do not give from a store, if it is wanted to.
func (in *input) inherit(s *store.Store, wanted bool) (err error) {
	kept := s.Basis()
	if wanted && in.cellsFlag == "" {
		in.cellsKept, in.basis.CellsFile, in.basis.CellsSHA256 = s, kept.CellsFile, kept.CellsSHA256
	}
	if wanted && in.policy.File == "" && kept.PolicyFile != "" {
		if in.policy, err = ingest.ParsePolicy(kept.PolicyFile, []byte(kept.PolicyText), ruleNames()); err != nil {
			return fmt.Errorf("the policy kept in %s: %w; give another with --policy", s.Dir(), err)
		}
	}
	return nil
}

// compare says so if a store was last judged in another way.
func (in *input) compare(s *store.Store) {
	kept := s.Basis()
	if kept.Revision == "" {
		return
	}
	differs := func(what, was, now, none string) {
		if was == now {
			warn("%s has changed since the store %s was last judged, so everything is replayed", now, s.Dir())
			return
		}
		name := func(file string) string {
			if file == "" {
				return none
			}
			return "the " + what + " " + file
		}
		warn("the store %s was last judged with %s; this run has %s, so everything is replayed", s.Dir(), name(was), name(now))
	}
	if !kept.SamePolicy(in.basis) {
		differs("policy", kept.PolicyFile, in.basis.PolicyFile, "the default policy")
	}
	if kept.CellsSHA256 != in.basis.CellsSHA256 {
		differs("inventory", kept.CellsFile, in.basis.CellsFile, "no inventory")
	}
}

func (in *input) inventory(ctx context.Context) (_ *wea.Inventory, err error) {
	if in.cellsKept != nil {
		in.cells, err = in.cellsKept.Cells(ctx)
		in.cellsKept = nil
	}
	return in.cells, err
}

// read reads the paths and the inventory side by side, and gives the evidence that is new.
func (in *input) read(ctx context.Context, known []*wea.Source) (*wea.Evidence, error) {
	fresh := &wea.Evidence{}
	jobs, ctx := errgroup.WithContext(ctx)
	if in.cellsFlag != "" {
		jobs.Go(func() (err error) {
			if in.cells, in.cellProblems, err = ingest.ReadCells(in.cellsFlag); err == nil {
				in.basis.CellsFile, in.basis.CellsSHA256 = in.cells.File, in.cells.SHA256
			}
			return err
		})
	}
	if in.bundle != nil {
		fresh = in.bundle.Evidence
	} else if len(in.paths) > 0 {
		jobs.Go(func() (err error) {
			options := in.options
			bar := newProgress()
			defer bar.clear()
			options.Policy, options.Known, options.Progress = in.policy, known, bar.report
			fresh, in.skipped, err = ingest.Read(ctx, in.paths, options)
			return err
		})
	}
	if err := jobs.Wait(); err != nil {
		return nil, err
	}
	bundle.SetAside(fresh)
	in.basis.Revision, in.basis.PolicyFile, in.basis.PolicyText = fmt.Sprint(model.Revision), in.policy.File, in.policy.Text
	in.sources, in.messages = slices.Clone(fresh.Sources), fresh.Messages()
	in.stale = staleLinks(known, fresh.Sources)
	warnOf(in.cellProblems)
	return fresh, nil
}

// noteProblems takes from settled evidence the problems of this run's files, less those that a seam has mended.
func (in *input) noteProblems(settled *wea.Evidence) {
	ours := map[*wea.Source]bool{}
	for _, source := range in.sources {
		ours[source] = true
	}
	for _, p := range settled.Problems {
		if ours[p.Source] {
			in.problems = append(in.problems, p)
		}
	}
	warnOf(in.problems)
}

func warnOf(problems []wea.Problem) {
	const most = 10
	for _, p := range problems[:min(len(problems), most)] {
		warn("%s", reports.Printable(p.Error()))
	}
	if len(problems) > most {
		warn("and %s", reports.Count(len(problems)-most, "more problem"))
	}
}

// requireMessages refuses input that gives nothing to work on. Files that a store already had are not such input,
// and nor is a quiet night on a link whose earlier messages are held.
func (in *input) requireMessages(held int) error {
	useful := len(in.paths) == 0 || in.messages+in.skipped > 0 || slices.ContainsFunc(in.sources, func(s *wea.Source) bool {
		return len(s.Links) > 0 || s.Supersedes != ""
	})
	if useful && held > 0 {
		return nil
	}
	const most = 10
	var lines strings.Builder
	for _, source := range in.sources[:min(len(in.sources), most)] {
		if !slices.ContainsFunc(in.problems, func(p wea.Problem) bool { return p.Source == source }) {
			verdict := ": readable, with no warning message in it."
			if source.Format == wea.FormatPassedOver {
				verdict = ":"
			}
			lines.WriteString("\n  " + reports.Printable(strings.Join(append([]string{source.Path + verdict}, source.Notes...), " ")))
		}
	}
	if len(in.sources) > most {
		lines.WriteString("\n  and " + reports.Count(len(in.sources)-most, "more file"))
	}
	return fmt.Errorf("no message was found in %s%s", cmp.Or(reports.Printable(strings.Join(in.paths, ", ")), "the store"), &lines)
}

// status is that of a run which has otherwise succeeded.
func (in *input) status() error {
	if len(in.problems)+len(in.cellProblems) > 0 {
		return statusUnreadable
	}
	return nil
}
