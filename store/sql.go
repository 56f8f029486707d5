package store

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/duckdb/duckdb-go/v2"
)

// SQL runs reading statements on a store through DuckDB, which is kept from every file but the store's segments and
// the session's files.
type SQL struct {
	store   *Store
	session *Session
	scratch string // DuckDB spills here, and results are exported through here

	connector *duckdb.Connector
	conn      *duckdb.Conn
	defined   map[string]bool
}

// SQL starts DuckDB. Statements read the variables with getvariable('name').
func (s *Store) SQL(ctx context.Context, variables map[string]string) (*SQL, error) {
	return s.Start(ctx, &Session{Variables: variables})
}

// Start starts DuckDB for a session.
func (s *Store) Start(ctx context.Context, session *Session) (*SQL, error) {
	scratch, err := os.MkdirTemp("", "auditor-sql-")
	if err != nil {
		return nil, fmt.Errorf("cannot start DuckDB: %w", err)
	}
	db := &SQL{store: s, session: session, scratch: scratch}
	if err := db.connect(ctx); err != nil {
		return nil, errors.Join(err, db.Close())
	}
	return db, nil
}

func (s *Store) absolute(file string) string {
	path, err := filepath.Abs(s.path(file))
	if err != nil {
		return s.path(file)
	}
	return path
}

func (db *SQL) connect(ctx context.Context) error {
	if err := db.open(ctx); err != nil {
		return fmt.Errorf("cannot start DuckDB: %w", err)
	}
	return db.restore(ctx)
}

func (db *SQL) reconnect(ctx context.Context) error {
	return errors.Join(db.disconnect(), db.connect(ctx))
}

func (db *SQL) zone() *time.Location { return cmp.Or(db.session.Zone, time.UTC) }

func (db *SQL) open(ctx context.Context) (err error) {
	const offline = "?autoinstall_known_extensions=false&autoload_known_extensions=false" +
		"&allow_community_extensions=false&allow_persistent_secrets=false"
	if db.connector, err = duckdb.NewConnector(offline, nil); err != nil {
		return err
	}
	conn, err := db.connector.Connect(ctx)
	if err != nil {
		return err
	}
	db.conn, db.defined = conn.(*duckdb.Conn), map[string]bool{}

	allowed := []string{db.exported(), db.incidents(), globEscaper.Replace(db.incidents())}
	for _, seg := range db.store.manifest.Segments {
		path := db.store.absolute(seg.File)
		allowed = append(allowed, path, globEscaper.Replace(path))
	}
	for _, f := range db.session.Files {
		allowed = append(allowed, f.absolute(), globEscaper.Replace(f.absolute()))
	}
	setup, spill := []string{"SET TimeZone = " + quote(db.zone().String()), "SET Calendar = 'gregorian'"}, filepath.Join(db.scratch, "spill")
	if most := db.session.MostMemory; most > 0 {
		setup, spill = append(setup, fmt.Sprintf("SET memory_limit = '%dB'", most)), ""
	}
	for _, name := range slices.Sorted(maps.Keys(db.session.Variables)) {
		setup = append(setup, "SET VARIABLE "+quoteName(name)+" = "+quote(db.session.Variables[name]))
	}
	setup = append(setup,
		"SET temp_directory = "+quote(spill),
		"SET allowed_paths = "+quoteList(allowed),
		"SET enable_external_access = false",
		"SET lock_configuration = true")
	return db.exec(ctx, strings.Join(setup, ";\n"))
}

func (db *SQL) exec(ctx context.Context, statements string) error {
	_, err := db.conn.ExecContext(ctx, statements, nil)
	return err
}

func (db *SQL) exported() string { return filepath.Join(db.scratch, "result.parquet") }

func (db *SQL) disconnect() (err error) {
	if db.conn != nil {
		err = db.conn.Close()
	}
	if db.connector != nil {
		err = errors.Join(err, db.connector.Close())
	}
	db.conn, db.connector = nil, nil
	return err
}

// Close stops DuckDB.
func (db *SQL) Close() error { return errors.Join(db.disconnect(), os.RemoveAll(db.scratch)) }

// define makes the views that pass a test, and those that they need.
func (db *SQL) define(ctx context.Context, wanted func(name string) bool) error {
	for _, v := range views() {
		if db.defined[v.Name] || !wanted(v.Name) {
			continue
		}
		if len(v.needs) > 0 {
			if err := db.define(ctx, func(name string) bool { return slices.Contains(v.needs, name) }); err != nil {
				return err
			}
		}
		definition, err := db.definition(ctx, v)
		if err == nil {
			err = db.exec(ctx, "CREATE VIEW "+v.Name+" AS "+definition)
		}
		if err != nil {
			return err
		}
		db.defined[v.Name] = true
	}
	return nil
}

func (db *SQL) definition(ctx context.Context, v view) (string, error) {
	if v.compute != nil {
		return v.compute(ctx, db)
	}
	return v.define(db.store), nil
}

var (
	// Making a view reads a file, so only the views that a statement names are made, unless it lists or guesses at them.
	listsViews = regexp.MustCompile(`\b(show|describe|pragma|duckdb_|information_schema|sqlite_|pg_|query)`)
	explains   = regexp.MustCompile(`(?is)^explain\s+(analy[sz]e\s+)?`)

	errNotReading = errors.New("only statements that read, such as SELECT, and CREATE VIEW, DROP VIEW and SET TimeZone can be run: a query cannot change the store or write files")
)

// run changes the session, or does something with a statement once it is known to only read. If a writer has merged a segment away
// meanwhile, it starts again on the store as it now is.
func (db *SQL) run(ctx context.Context, text string, do func(statement string) error) error {
	statements, rest := Statements(text)
	if rest != "" {
		statements = append(statements, rest)
	}
	if len(statements) != 1 {
		return fmt.Errorf("expected one SQL statement, and got %d", len(statements))
	}
	for {
		changed, err := db.change(ctx, statements[0])
		if !changed {
			var statement string
			if statement, err = db.admit(ctx, statements[0]); err == nil {
				err = do(statement)
			}
		}
		if err == nil || ctx.Err() != nil {
			return errors.Join(err, ctx.Err())
		}
		if moved, failure := db.refresh(ctx); failure != nil || !moved {
			return errors.Join(err, failure)
		}
	}
}

// defineNamed makes the views that a statement may read, and reports whether that is all of them.
func (db *SQL) defineNamed(ctx context.Context, statement string) (all bool, err error) {
	lower := strings.ToLower(statement)
	all = listsViews.MatchString(lower)
	return all, db.define(ctx, func(name string) bool { return all || strings.Contains(lower, name) })
}

func (db *SQL) admit(ctx context.Context, statement string) (string, error) {
	all, err := db.defineNamed(ctx, statement)
	if err != nil {
		return "", err
	}
	// EXPLAIN ANALYZE runs its statement, so it is that statement which has to be a reading one.
	explain := explains.FindString(statement)
	body := statement[len(explain):]
	err = db.onlyReads(body)
	if err != nil && strings.Contains(strings.ToLower(body), "pivot") && !strings.Contains(body, ";") {
		// DuckDB expands a PIVOT into several statements. As a subquery it can be nothing but a read.
		return explain + "SELECT * FROM (\n" + body + "\n)", nil
	}
	if failure := (*duckdb.Error)(nil); errors.As(err, &failure) && failure.Type == duckdb.ErrorTypeCatalog && !all {
		// With every view made, DuckDB can say which was meant.
		if db.define(ctx, func(string) bool { return true }) == nil {
			err = db.onlyReads(body)
		}
	}
	return statement, err
}

func (db *SQL) onlyReads(statement string) error {
	prepared, err := db.conn.Prepare(statement)
	if err != nil {
		if !startsAsQuery(statement) && !strings.Contains(err.Error(), "Parser Error") {
			return errNotReading
		}
		return err
	}
	defer prepared.Close()
	if kind, err := prepared.(*duckdb.Stmt).StatementType(); err != nil || kind != duckdb.STATEMENT_TYPE_SELECT {
		return errNotReading
	}
	return nil
}

var startsAsQuery = regexp.MustCompile(`(?i)^(\(|select|with|from|values|table|describe|show|summarize|pivot|unpivot)`).MatchString

// refresh moves on to the store's latest commit, if there has been another.
func (db *SQL) refresh(ctx context.Context) (moved bool, err error) {
	s := db.store
	if s.temporary {
		return false, nil
	}
	m, err := readManifest(s.dir)
	if err != nil || m.Generation == s.manifest.Generation {
		return false, err
	}
	s.catalog = nil
	if _, err := s.adopt(m); err != nil {
		return false, err
	}
	return true, db.reconnect(ctx)
}

// Query runs one statement. The caller closes the rows before the next. One that changes the session has no columns.
func (db *SQL) Query(ctx context.Context, statement string) (rows *Rows, err error) {
	rows = &Rows{ctx: ctx}
	err = db.run(ctx, statement, func(statement string) (err error) {
		rows, err = db.read(ctx, statement)
		return err
	})
	if err != nil {
		return nil, err
	}
	return rows, nil
}

func (db *SQL) read(ctx context.Context, statement string) (*Rows, error) {
	if most := db.session.MostRows; most > 0 && !explains.MatchString(statement) {
		statement = fmt.Sprintf("SELECT * FROM %s LIMIT %d", subquery(statement), most)
	}
	raw, err := db.conn.QueryContext(ctx, statement, nil)
	if err != nil {
		return nil, err
	}
	rows := newRows(ctx, raw, db.zone())
	if !slices.Contains(rows.asJSON, true) {
		return rows, nil
	}
	selected := make([]string, len(rows.Columns))
	for i := range selected {
		if selected[i] = fmt.Sprint("#", i+1); rows.asJSON[i] {
			selected[i] = "to_json(" + selected[i] + ")::VARCHAR"
		}
	}
	if err := raw.Close(); err != nil {
		return nil, err
	}
	rows.raw, err = db.conn.QueryContext(ctx, "SELECT "+strings.Join(selected, ", ")+" FROM "+subquery(statement), nil)
	return rows, err
}

func subquery(statement string) string {
	if strings.Contains(statement, ";") {
		// The semicolon can only be quoted or in a comment. Quoting the whole leaves no doubt.
		return "query(" + quote(statement) + ")"
	}
	return "(\n" + statement + "\n)"
}

// Export runs one statement and writes its result as Parquet.
func (db *SQL) Export(ctx context.Context, statement string, to io.Writer) error {
	read := false
	err := db.run(ctx, statement, func(statement string) error {
		read = true
		return db.exec(ctx, fmt.Sprintf("COPY (SELECT * FROM %s) TO %s (FORMAT parquet, USE_TMP_FILE false)", subquery(statement), quote(db.exported())))
	})
	if err == nil && !read {
		err = errors.New("the statement has no result to write")
	}
	if err != nil {
		return err
	}
	f, err := os.Open(db.exported())
	if err != nil {
		return err
	}
	defer f.Close()
	_, err = io.Copy(to, f)
	return err
}
