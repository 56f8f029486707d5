package store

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
	"time"

	"github.com/duckdb/duckdb-go/v2"
)

// Session is what statements run with, beside the store. Statements that set the zone or make a view change it, so
// that it can be carried to a later SQL.
type Session struct {
	// Variables are read with getvariable('name').
	Variables map[string]string
	// Zone is the one in which times are given, and days and months begin. Nil is UTC.
	Zone  *time.Location
	Files []File
	// MostMemory, in bytes, and MostRows bound each statement, and keep it from spilling to disk. Zero is no bound.
	MostMemory int64
	MostRows   int

	views []temporaryView
}

// Set sets a variable. It gives seconds to a time that has a zone but none, which DuckDB would refuse.
func (s *Session) Set(name, value string) {
	s.Variables[name] = toTheMinute.ReplaceAllString(value, "$1:00$2")
}

// File is an analyst's own CSV or Parquet file, which statements read as a table.
type File struct{ Table, Path string }

type temporaryView struct{ name, definition string }

const sqlName = `(\w+|"[^"]+")`

var (
	toTheMinute = regexp.MustCompile(`^(\d{4}-\d\d-\d\d[T ]\d\d:\d\d)(Z|[-+]\d\d:\d\d)$`)
	setsZone    = regexp.MustCompile(`(?i)^set\s+(?:session\s+)?time\s*zone\s*(?:=|to\b)?\s*'([^']*)'$`)
	makesView   = regexp.MustCompile(`(?is)^create\s+(or\s+replace\s+)?(?:temp(?:orary)?\s+)?view\s+` + sqlName + `(\s*\(.*|\s+as\b.*)$`)
	dropsView   = regexp.MustCompile(`(?i)^drop\s+view\s+(if\s+exists\s+)?` + sqlName + `$`)
)

func quoteName(name string) string { return `"` + strings.ReplaceAll(name, `"`, `""`) + `"` }

func plainName(name string) string { return strings.ToLower(strings.Trim(name, `"`)) }

func (s *Session) view(name string) int {
	return slices.IndexFunc(s.views, func(v temporaryView) bool { return v.name == name })
}

func isStoreTable(name string) bool {
	return slices.ContainsFunc(views(), func(v view) bool { return strings.EqualFold(v.Name, name) })
}

// change runs a statement that changes the session, and reports whether it was one.
func (db *SQL) change(ctx context.Context, statement string) (bool, error) {
	if m := setsZone.FindStringSubmatch(statement); m != nil {
		return true, db.setZone(ctx, m[1])
	}
	if m := makesView.FindStringSubmatch(statement); m != nil {
		return true, db.makeView(ctx, plainName(m[2]), m[3], m[1] != "")
	}
	if m := dropsView.FindStringSubmatch(statement); m != nil {
		return true, db.dropView(ctx, plainName(m[2]), m[1] != "")
	}
	return false, nil
}

func (db *SQL) setZone(ctx context.Context, name string) error {
	zone, err := time.LoadLocation(name)
	if err != nil || name == "" || zone == time.Local {
		return fmt.Errorf("%q is not a time zone, such as America/Chicago or UTC", name)
	}
	// DuckDB's settings are locked, so it starts again.
	was := db.session.Zone
	db.session.Zone = zone
	if err := db.reconnect(ctx); err != nil {
		db.session.Zone = was
		return errors.Join(err, db.reconnect(ctx))
	}
	return nil
}

func (db *SQL) makeView(ctx context.Context, name, definition string, replace bool) error {
	s, at := db.session, db.session.view(name)
	switch {
	case isStoreTable(name) || slices.ContainsFunc(s.Files, func(f File) bool { return strings.EqualFold(f.Table, name) }):
		return fmt.Errorf("%s is the name of a table; give the view another", name)
	case at >= 0 && !replace:
		return fmt.Errorf("there is already a view %s; CREATE OR REPLACE VIEW replaces it", name)
	}
	v := temporaryView{name, definition}
	if err := db.create(ctx, v); err != nil {
		return err
	}
	s.views = append(s.views, v)
	return nil
}

func (db *SQL) create(ctx context.Context, v temporaryView) error {
	if _, err := db.defineNamed(ctx, v.definition); err != nil {
		return err
	}
	// Prepare refuses a text of several statements, where exec would run them.
	prepared, err := db.conn.Prepare("CREATE OR REPLACE TEMPORARY VIEW " + quoteName(v.name) + v.definition)
	if err != nil {
		return err
	}
	defer prepared.Close()
	_, err = prepared.(*duckdb.Stmt).ExecContext(ctx, nil)
	return err
}

func (db *SQL) dropView(ctx context.Context, name string, ifExists bool) error {
	s := db.session
	switch {
	case isStoreTable(name):
		return errNotReading
	case s.view(name) < 0 && ifExists:
		return nil
	case s.view(name) < 0:
		return fmt.Errorf("there is no temporary view %s", name)
	}
	s.views = slices.DeleteFunc(s.views, func(v temporaryView) bool { return v.name == name })
	return db.exec(ctx, "DROP VIEW temp."+quoteName(name))
}

// restore gives a fresh DuckDB the session's files and views.
func (db *SQL) restore(ctx context.Context) error {
	for i, f := range db.session.Files {
		if isStoreTable(f.Table) || slices.ContainsFunc(db.session.Files[:i], func(o File) bool { return strings.EqualFold(o.Table, f.Table) }) {
			return fmt.Errorf("%s: there is already a table %s; name this one as NAME=FILE", f.Path, f.Table)
		}
		relation, err := f.relation()
		if err == nil {
			err = db.exec(ctx, "CREATE VIEW "+quoteName(f.Table)+" AS FROM "+relation)
		}
		if err != nil {
			return fmt.Errorf("cannot read %s as a table: %w", f.Path, err)
		}
	}
	for _, v := range db.session.views {
		// One that rests on a view since dropped cannot be made, and a statement that names it is told so.
		_ = db.create(ctx, v)
	}
	return nil
}

func (f File) absolute() string {
	if path, err := filepath.Abs(f.Path); err == nil {
		return path
	}
	return f.Path
}

// relation reads the file as its content, not its name, says.
func (f File) relation() (string, error) {
	switch info, err := os.Stat(f.Path); {
	case err != nil:
		return "", errors.Unwrap(err)
	case !info.Mode().IsRegular():
		return "", errors.New("it is not a regular file")
	}
	file, err := os.Open(f.Path)
	if err != nil {
		return "", errors.Unwrap(err)
	}
	defer file.Close()
	var magic [4]byte
	_, _ = io.ReadFull(file, magic[:])
	path := quote(globEscaper.Replace(f.absolute()))
	switch string(magic[:]) {
	case "PAR1":
		return "read_parquet(" + path + ", hive_partitioning = false)", nil
	case "PK\x03\x04":
		return "", errors.New("it is a workbook or an archive; save the table as CSV")
	}
	return "read_csv(" + path + ", hive_partitioning = false)", nil
}
