package store

import (
	"embed"
	"regexp"
	"slices"
	"strings"
)

//go:embed queries/*.sql
var queryFiles embed.FS

// NamedQuery answers one of the usual questions.
type NamedQuery struct {
	Name, Doc, SQL string
	// Variables are those that must be set for it.
	Variables []string
}

var variable = regexp.MustCompile(`getvariable\('(\w+)'\)`)

// Variables names those that some SQL reads.
func Variables(sql string) (names []string) {
	for _, match := range variable.FindAllStringSubmatch(sql, -1) {
		if !slices.Contains(names, match[1]) {
			names = append(names, match[1])
		}
	}
	return names
}

// NamedQueries lists the queries that ship with the product, by name.
func NamedQueries() []NamedQuery {
	entries, _ := queryFiles.ReadDir("queries")
	var queries []NamedQuery
	for _, entry := range entries {
		text, _ := queryFiles.ReadFile("queries/" + entry.Name())
		doc, sql, _ := strings.Cut(string(text), "\n")
		q := NamedQuery{Name: strings.TrimSuffix(entry.Name(), ".sql"), Doc: strings.Trim(doc, "- \r"), SQL: sql, Variables: Variables(sql)}
		queries = append(queries, q)
	}
	return queries
}
