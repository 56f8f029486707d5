package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"auditor/reports"
	"auditor/store"
)

func queryCommand() *cli.Command {
	return &cli.Command{
		Name:      "query",
		Usage:     "run SQL, or a named query, on the messages and the results",
		ArgsUsage: "[SQL | NAME | FILE.sql | -] [PATH...]",
		Description: `The SQL is DuckDB's, and can only read. With no statement it is read from standard input, or on a
terminal from a prompt.

Examples:
  auditor query --list
  auditor query "select alert, language, state, latency_ms from broadcasts" logs/
  auditor query on-air --set at=2026-05-14T21:30Z --store wea
  auditor query monthly.sql --store wea --out monthly.parquet
  auditor query "select * from alerts join sites using (sender)" --table sites.csv --zone America/Chicago --store wea
  auditor query --store wea`,
		Flags: inputFlags(
			&cli.StringFlag{Name: "format", Usage: "`FORMAT`: table, csv, json, parquet or xlsx", DefaultText: "table, or by the name given to --out"},
			&cli.StringFlag{Name: "out", Usage: "write the result to `FILE`"},
			&cli.StringFlag{Name: "file", Aliases: []string{"f"}, Usage: "read the SQL from `FILE`, whatever its name"},
			&cli.StringSliceFlag{Name: "set", Usage: "set a variable, as `NAME=VALUE`; SQL reads it with getvariable('NAME')"},
			tableFlag(),
			&cli.StringFlag{Name: "zone", Usage: "give times, and count days and months, in `ZONE`, such as America/Chicago", DefaultText: "UTC"},
			switchFlag("list", "describe the tables and the named queries, or only the tables named")),
		Action: runQuery,
	}
}

func tableFlag() cli.Flag {
	return &cli.StringSliceFlag{Name: "table", KeepSpace: true, Usage: "let SQL read a CSV or Parquet `FILE` as a table of its name; NAME=FILE gives it another"}
}

var queryFormats = []string{"table", "csv", "json", "parquet", "xlsx"}

// isBinary reports whether a format is a file that holds one result.
func isBinary(format string) bool { return format == "parquet" || format == "xlsx" }

func runQuery(c *cli.Context) error {
	if c.Bool("list") {
		return toStdout(func(w io.Writer) error { return listTables(w, c.Args().Slice()) })
	}
	format, err := queryFormat(c)
	if err != nil {
		return err
	}
	session, err := readSession(c)
	if err != nil {
		return err
	}
	text, paths, interactive, err := readSQL(c)
	if err != nil {
		return err
	}
	statements, err := expand(text, session.Variables)
	switch {
	case err != nil:
		return err
	case interactive && (isBinary(format) || c.IsSet("out")):
		return usage(c, "give the statement whose result is to be written")
	case !interactive && len(statements) == 0:
		return usage(c, "no SQL statement was given")
	}
	return withEvidence(c, paths, func(e *evidence) error {
		if interactive {
			return runPrompt(c.Context, e.store, format, session)
		}
		db, err := e.store.Start(c.Context, session)
		if err != nil {
			return err
		}
		defer db.Close()
		out, layout := "-", terminal()
		if c.IsSet("out") {
			out, layout = c.String("out"), reports.Terminal{}
		}
		return toFile(out, func(w io.Writer) error { return writeResults(c.Context, w, db, statements, format, layout) })
	})
}

func queryFormat(c *cli.Context) (string, error) {
	format, err := choice(c, "format", queryFormats...)
	if format == "" {
		if format = strings.TrimPrefix(strings.ToLower(filepath.Ext(c.String("out"))), "."); !slices.Contains(queryFormats, format) {
			format = "table"
		}
	}
	if isBinary(format) && !c.IsSet("out") && isTerminal(os.Stdout) {
		return "", usage(c, "the format %s is not for a terminal: add --out FILE", format)
	}
	return format, err
}

func readSession(c *cli.Context) (*store.Session, error) {
	zone, err := readZone(c)
	if err != nil {
		return nil, err
	}
	session := &store.Session{Variables: map[string]string{}, Zone: zone}
	for _, table := range c.StringSlice("table") {
		session.Files = append(session.Files, tableFile(table))
	}
	for _, setting := range c.StringSlice("set") {
		name, value, ok := strings.Cut(setting, "=")
		if !ok || name == "" {
			return nil, usage(c, "--set is %q, and must be NAME=VALUE", setting)
		}
		session.Set(name, value)
	}
	return session, nil
}

// tableFile reads NAME=FILE, or names a table for its file: "cell sites.csv.gz" is cell_sites.
func tableFile(text string) store.File {
	if name, path, ok := strings.Cut(text, "="); ok && name != "" && !notInName.MatchString(name) {
		return store.File{Table: name, Path: path}
	}
	name, _, _ := strings.Cut(strings.TrimLeft(filepath.Base(text), "."), ".")
	return store.File{Table: notInName.ReplaceAllString(name, "_"), Path: text}
}

var (
	notInName = regexp.MustCompile(`[^\pL\d_]+`)
	oneWord   = regexp.MustCompile(`^[\w./-]+$`)
)

// readSQL tells the statement from the paths. A first argument that exists is a path, unless it is an SQL file.
func readSQL(c *cli.Context) (text string, paths []string, interactive bool, err error) {
	file, paths := c.String("file"), c.Args().Slice()
	if file == "" && len(paths) > 0 {
		_, err := os.Stat(paths[0])
		exists := err == nil
		switch first := paths[0]; {
		case first == "-" || strings.EqualFold(filepath.Ext(first), ".sql") && (exists || oneWord.MatchString(first)):
			file, paths = first, paths[1:]
		case !exists || namedQuery(first) != nil:
			return first, paths[1:], false, nil
		}
	}
	if file != "" && file != "-" {
		b, err := os.ReadFile(file)
		return string(b), paths, false, err
	}
	if slices.Contains(paths, "-") {
		return "", nil, false, usage(c, "standard input cannot be both the SQL and the evidence")
	}
	if file == "" && isTerminal(os.Stdin) {
		return "", paths, true, nil
	}
	b, err := io.ReadAll(os.Stdin)
	return string(b), paths, false, err
}

func namedQuery(name string) *store.NamedQuery {
	for _, q := range store.NamedQueries() {
		if q.Name == name {
			return &q
		}
	}
	return nil
}

// expand splits SQL into statements, and gives the text of any that is a query's name.
func expand(text string, variables map[string]string) ([]string, error) {
	statements, rest := store.Statements(text)
	if rest != "" {
		statements = append(statements, rest)
	}
	for i, statement := range statements {
		if !oneWord.MatchString(statement) {
			continue
		}
		q := namedQuery(statement)
		if q == nil {
			return nil, fmt.Errorf("%q is not SQL, a named query or a path; `auditor query --list` has the named queries", statement)
		}
		for _, name := range q.Variables {
			if _, ok := variables[name]; !ok {
				return nil, fmt.Errorf("the query %s needs a variable: add --set %s=... (at the prompt, .set %[2]s ...)", q.Name, name)
			}
		}
		statements[i] = q.SQL
	}
	return statements, nil
}

func writeResults(ctx context.Context, w io.Writer, db *store.SQL, statements []string, format string, t reports.Terminal) error {
	if isBinary(format) {
		last, err := setUp(ctx, db, statements)
		if err != nil {
			return err
		}
		if statements = []string{last}; format == "parquet" {
			return db.Export(ctx, last, w)
		}
	}
	for _, statement := range statements {
		rows, err := db.Query(ctx, statement)
		if err != nil {
			return err
		}
		switch {
		case len(rows.Columns) == 0 && isBinary(format):
			err = errors.New("the statement has no result to write")
		case len(rows.Columns) == 0:
		case format == "xlsx":
			err = reports.RowsXLSX(w, rows.Columns, rows.All())
		case format == "csv":
			err = reports.RowsCSV(w, rows.Columns, rows.All())
		case format == "json":
			err = reports.RowsJSON(w, rows.Columns, rows.All())
		default:
			err = reports.RowsTable(w, rows.Columns, rows.All(), t)
		}
		if err = errors.Join(err, rows.Close()); err != nil {
			return err
		}
	}
	return nil
}

// setUp runs all but the last of some statements, which may only make views or set the zone, and gives the last.
func setUp(ctx context.Context, db *store.SQL, statements []string) (last string, err error) {
	for i, statement := range statements[:len(statements)-1] {
		rows, err := db.Query(ctx, statement)
		if err == nil {
			err = rows.Close()
		}
		if err != nil {
			return "", err
		}
		if len(rows.Columns) > 0 {
			return "", fmt.Errorf("the file holds the result of one statement, the last, but statement %d of %d has a result too", i+1, len(statements))
		}
	}
	return statements[len(statements)-1], nil
}

// listTables describes the tables named, or with no such name everything.
func listTables(w io.Writer, names []string) error {
	if named := slices.DeleteFunc(store.Tables(), func(t store.Table) bool { return !slices.Contains(names, t.Name) }); len(named) > 0 {
		return reports.Tables(w, named, nil, terminal())
	}
	return reports.Tables(w, store.Tables(), store.NamedQueries(), terminal())
}
