package store

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"auditor/store/internal/column"
)

// Table describes a table or view of SQL.
type Table struct {
	Name, Doc string
	Columns   []Column
}

// Column describes a column of a table or of a query's result.
type Column struct {
	Name string
	Type string // as DuckDB names it
	Doc  string
}

func (t *table[R]) describe() Table {
	d := Table{Name: t.name, Doc: t.doc}
	for _, c := range t.columns {
		if c.Doc != "" {
			d.Columns = append(d.Columns, described(c.Info))
		}
	}
	return d
}

func described(c column.Info) Column { return Column{c.Name, c.SQL, c.Doc} }

// view is a table as SQL sees it.
type view struct {
	Table
	needs  []string // other views
	define func(s *Store) string
	// compute takes the place of define for a view whose rows are worked out, and not stored.
	compute func(context.Context, *SQL) (string, error)
}

// Tables describes everything that SQL can read.
func Tables() []Table {
	var tables []Table
	for _, v := range views() {
		tables = append(tables, v.Table)
	}
	return tables
}

func views() []view {
	return []view{
		plain(alertTable.describe()), plain(broadcastTable.describe()), plain(findingTable.describe()), incidentsView(), timelineView(),
		messages(cmacTable.describe()), messages(supplementTable.describe()), messages(cbemTable.describe()), pwsView(),
		messages(capTable.describe()), plain(issuedTable.describe()),
		sourcesView(), signsView(), plain(coverageTable.describe()), plain(linkTestTable.describe()), plain(cellTable.describe()),
		plain(pduTable.describe()), plain(attributionTable.describe()), plain(removalTable.describe()),
	}
}

func plain(t Table) view {
	return view{Table: t, define: func(s *Store) string { return "SELECT " + t.list("") + " FROM " + s.relation(t) }}
}

// messages gives a message the path at which it can now be found.
func messages(t Table) view {
	return view{Table: t, define: func(s *Store) string {
		moved := s.paths(func(l listedSource) bool { return l.Renamed != "" || l.Now != "" && l.Now != l.Path })
		if moved == "" {
			return plain(t).define(s)
		}
		columns := strings.Replace(t.list("m."), `m."file"`, `coalesce(moved.path, m."file") AS "file"`, 1)
		return fmt.Sprintf("SELECT %s FROM %s m LEFT JOIN %s moved(id, path) ON moved.id = m.source", columns, s.relation(t), moved)
	}}
}

func isSuperseded(l listedSource) bool { return l.Now != "" }

// paths is a relation of the IDs and present paths of the sources that pass a test, or empty.
func (s *Store) paths(test func(listedSource) bool) string {
	var ids, paths []string
	for _, l := range s.manifest.Sources {
		if test(l) {
			ids, paths = append(ids, l.ID), append(paths, cmp.Or(l.Now, l.Renamed))
		}
	}
	if len(ids) == 0 {
		return ""
	}
	return fmt.Sprintf("(SELECT unnest(%s), unnest(%s))", quoteList(ids), quoteList(paths))
}

func sourcesView() view {
	stored := sourceTable.describe()
	t := stored
	t.Columns = append(slices.Clone(t.Columns), Column{"superseded", "BOOLEAN", "Whether a later source has superseded this one."})
	return view{Table: t, define: func(s *Store) string {
		test := "false"
		if old := s.paths(isSuperseded); old != "" {
			test = "source IN (SELECT id FROM " + old + " old(id, path))"
		}
		return fmt.Sprintf("SELECT %s, %s AS superseded FROM (%s)", stored.list(""), test, messages(stored).define(s))
	}}
}

// signsView leaves out the signs of superseded sources, whose successors have them all.
func signsView() view {
	t := signTable.describe()
	return view{Table: t, define: func(s *Store) string {
		all := "FROM (" + messages(t).define(s) + ")"
		if old := s.paths(isSuperseded); old != "" {
			return all + " WHERE source NOT IN (SELECT id FROM " + old + " old(id, path))"
		}
		return all
	}}
}

// pwsView sets each sighting's content beside it.
func pwsView() view {
	sightings, contents := pwsTable.describe(), pduTable.describe()
	own := Table{Columns: slices.DeleteFunc(slices.Clone(contents.Columns), func(c Column) bool {
		return c.Name == pduTable.timeColumn || slices.ContainsFunc(sightings.Columns, func(o Column) bool { return o.Name == c.Name })
	})}
	split := slices.IndexFunc(sightings.Columns, func(c Column) bool { return c.Name == "pdu" })
	head, tail := Table{Columns: sightings.Columns[:split]}, Table{Columns: sightings.Columns[split:]}
	t := Table{sightings.Name, sightings.Doc, slices.Concat(head.Columns, own.Columns, tail.Columns)}
	return view{Table: t, define: func(s *Store) string {
		return fmt.Sprintf("SELECT %s, %s, %s FROM (%s) s LEFT JOIN %s c ON c.pdu = s.pdu",
			head.list("s."), own.list("c."), tail.list("s."), messages(sightings).define(s), s.relation(contents))
	}}
}

func timelineView() view {
	t := Table{"timeline", "Every message of every link, with its alert. A message that concerns several alerts has a row for each.", []Column{
		described(timeColumns[0].Info),
		{"alert_id", "VARCHAR", "Joins `alerts`; null for a message that belongs to none."},
		{"alert", "VARCHAR", "The alert's CMAC message number."},
		{"language", "VARCHAR", "A code such as en or es, where the message concerns one."},
		{"protocol", "VARCHAR", "cap, cmac, supplement, cbem, sbcap, n50, cbsp, sabp, s1ap, ngap or air."},
		{"kind", "VARCHAR", "The message's type or kind."},
		{"number", "VARCHAR", "A CMAC or CBEM message's own number."},
		{"message_id", "BIGINT", "The cell broadcast message identifier."},
		{"serial", "BIGINT", "The serial number."},
		{"text", "VARCHAR", "Its text, or the first of its texts."},
	}}
	shared := len(t.Columns)
	for _, c := range endColumns {
		t.Columns = append(t.Columns, described(c.Info))
	}
	for _, c := range placeColumns {
		t.Columns = append(t.Columns, described(c.Info))
	}
	rest := Table{Columns: t.Columns[shared:]}
	return view{Table: t, needs: []string{"cmac", "supplements", "cbem", "pws", "cap", "attributions", "alerts"}, define: func(*Store) string {
		return fmt.Sprintf(`
			SELECT m.time, b.alert_id, a.number AS alert, b.language, m.protocol, m.kind, m.number, m.message_id, m.serial, m.text, %[2]s
			FROM (
				SELECT time, protocol, kind, NULL::VARCHAR AS number, message_id, serial, text, %[1]s FROM pws
				UNION ALL SELECT time, 'cmac', type, number, NULL, NULL, coalesce(texts[1].long, texts[1].short), %[1]s FROM cmac
				UNION ALL SELECT time, 'supplement', if(answer, 'answer', 'get'), number, NULL, NULL, text, %[1]s FROM supplements
				UNION ALL SELECT time, 'cbem', type, number, try_cast(message_id AS BIGINT), NULL, texts[1], %[1]s FROM cbem
				UNION ALL SELECT time, 'cap', type, NULL, NULL, NULL, coalesce(texts[1].long, texts[1].short), %[1]s FROM cap
			) m
			LEFT JOIN attributions b ON b.source = m.source AND b.seq = m.seq
			LEFT JOIN alerts a ON a.alert_id = b.alert_id`, rest.list(""), rest.list("m."))
	}}
}

func (t Table) list(prefix string) string {
	names := make([]string, len(t.Columns))
	for i, c := range t.Columns {
		names[i] = prefix + `"` + c.Name + `"`
	}
	return strings.Join(names, ", ")
}

// relation reads a table's segments. A column that a segment lacks, since it is newer, is null in that one's rows.
func (s *Store) relation(t Table) string {
	var nulls, files []string
	for _, c := range t.Columns {
		nulls = append(nulls, fmt.Sprintf(`NULL::%s AS "%s"`, c.Type, c.Name))
	}
	empty := "(SELECT " + strings.Join(nulls, ", ") + " LIMIT 0)"
	segments := s.manifest.segmentsOf(t.Name)
	if len(segments) == 0 {
		return empty
	}
	for _, seg := range segments {
		files = append(files, globEscaper.Replace(s.absolute(seg.File)))
	}
	mixed := slices.ContainsFunc(segments, func(seg *segment) bool { return seg.Columns != segments[0].Columns })
	return fmt.Sprintf("(%s UNION ALL BY NAME FROM read_parquet(%s, hive_partitioning = false, union_by_name = %t))",
		empty, quoteList(files), mixed)
}

var globEscaper = strings.NewReplacer("[", "[[]", "*", "[*]", "?", "[?]")

func quote(s string) string {
	return "'" + strings.ReplaceAll(strings.ToValidUTF8(s, "\uFFFD"), "'", "''") + "'"
}

func quoteList(values []string) string {
	quoted := make([]string, len(values))
	for i, v := range values {
		quoted[i] = quote(v)
	}
	return "[" + strings.Join(quoted, ", ") + "]"
}
