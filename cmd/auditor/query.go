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
  auditor query --store wea`,
		Flags: inputFlags(
			&cli.StringFlag{Name: "format", Usage: "`FORMAT`: table, csv, json or parquet", DefaultText: "table, or by the name given to --out"},
			&cli.StringFlag{Name: "out", Usage: "write the result to `FILE`"},
			&cli.StringFlag{Name: "file", Aliases: []string{"f"}, Usage: "read the SQL from `FILE`, whatever its name"},
			&cli.StringSliceFlag{Name: "set", Usage: "set a variable, as `NAME=VALUE`; SQL reads it with getvariable('NAME')"},
			switchFlag("list", "describe the tables and the named queries, or only the tables named")),
		Action: runQuery,
	}
}

var queryFormats = []string{"table", "csv", "json", "parquet"}

func runQuery(c *cli.Context) error {
	if c.Bool("list") {
		return toStdout(func(w io.Writer) error { return listTables(w, c.Args().Slice()) })
	}
	format, err := queryFormat(c)
	if err != nil {
		return err
	}
	variables, err := readVariables(c)
	if err != nil {
		return err
	}
	text, paths, interactive, err := readSQL(c)
	if err != nil {
		return err
	}
	statements, err := expand(text, variables)
	switch {
	case err != nil:
		return err
	case interactive && (format == "parquet" || c.IsSet("out")):
		return usage(c, "give the statement whose result is to be written")
	case !interactive && len(statements) == 0:
		return usage(c, "no SQL statement was given")
	case len(statements) > 1 && format == "parquet":
		return usage(c, "a Parquet file holds the result of one statement, and there are %d", len(statements))
	}
	return withEvidence(c, paths, func(e *evidence) error {
		if interactive {
			return runPrompt(c.Context, e.store, format, variables)
		}
		db, err := e.store.SQL(c.Context, variables)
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
	if format == "parquet" && !c.IsSet("out") && isTerminal(os.Stdout) {
		return "", usage(c, "Parquet is not for a terminal: add --out FILE")
	}
	return format, err
}

func readVariables(c *cli.Context) (map[string]string, error) {
	variables := map[string]string{}
	for _, setting := range c.StringSlice("set") {
		name, value, ok := strings.Cut(setting, "=")
		if !ok || name == "" {
			return nil, usage(c, "--set is %q, and must be NAME=VALUE", setting)
		}
		variables[name] = variableValue(value)
	}
	return variables, nil
}

// variableValue gives seconds to a time that has a zone but none, which DuckDB would refuse and --from takes.
func variableValue(value string) string { return toTheMinute.ReplaceAllString(value, "$1:00$2") }

var (
	toTheMinute = regexp.MustCompile(`^(\d{4}-\d\d-\d\d[T ]\d\d:\d\d)(Z|[-+]\d\d:\d\d)$`)
	oneWord     = regexp.MustCompile(`^[\w./-]+$`)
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
	if format == "parquet" {
		return db.Export(ctx, statements[0], w)
	}
	for _, statement := range statements {
		rows, err := db.Query(ctx, statement)
		if err != nil {
			return err
		}
		switch format {
		case "csv":
			err = reports.RowsCSV(w, rows.Columns, rows.All())
		case "json":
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

// listTables describes the tables named, or with no such name everything.
func listTables(w io.Writer, names []string) error {
	if named := slices.DeleteFunc(store.Tables(), func(t store.Table) bool { return !slices.Contains(names, t.Name) }); len(named) > 0 {
		return reports.Tables(w, named, nil, terminal())
	}
	return reports.Tables(w, store.Tables(), store.NamedQueries(), terminal())
}
