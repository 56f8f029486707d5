package reports

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/pelletier/go-toml/v2"

	"auditor/rules/incident"
	"auditor/store"
)

// Filing is what the carrier itself says in a report. None of it is checked against the evidence.
type Filing struct {
	File       string      `toml:"-"`
	Carrier    string      `toml:"carrier"`
	Preparer   string      `toml:"preparer"`
	Reference  string      `toml:"reference"`
	Statements []Statement `toml:"incident"`
}

// Statement is the carrier's word on one incident.
type Statement struct {
	ID     string `toml:"id"`
	Cause  string `toml:"cause"`
	Remedy string `toml:"remedy"`
}

// ParseFiling reads a filing's TOML. A key that it does not know is an error.
func ParseFiling(file string, text []byte) (*Filing, error) {
	f := &Filing{File: file}
	err := toml.NewDecoder(bytes.NewReader(bytes.TrimPrefix(text, []byte("\ufeff")))).DisallowUnknownFields().Decode(f)
	if unknown, ok := errors.AsType[*toml.StrictMissingError](err); ok {
		line, _ := unknown.Errors[0].Position()
		return nil, fmt.Errorf("%s:%d: there is no key %s; the keys are carrier, preparer and reference, and under [[incident]] id, cause and remedy",
			file, line, strings.Join(unknown.Errors[0].Key(), "."))
	} else if wrong, ok := errors.AsType[*toml.DecodeError](err); ok {
		line, _ := wrong.Position()
		return nil, fmt.Errorf("%s:%d: %s", file, line, strings.TrimPrefix(wrong.Error(), "toml: "))
	} else if err != nil {
		return nil, fmt.Errorf("%s: %w", file, err)
	}
	for i, s := range f.Statements {
		if s.ID == "" {
			return nil, fmt.Errorf("%s: [[incident]] number %d has no id", file, i+1)
		}
		if f.on(s.ID) != &f.Statements[i] {
			return nil, fmt.Errorf("%s: the incident %s is given twice", file, s.ID)
		}
	}
	return f, nil
}

// on is the statement on an incident, or nil. The filing may be nil.
func (f *Filing) on(id string) *Statement {
	for i := 0; f != nil && i < len(f.Statements); i++ {
		if strings.EqualFold(f.Statements[i].ID, id) {
			return &f.Statements[i]
		}
	}
	return nil
}

// Check refuses a statement on an incident that an audit lacks, which would otherwise be left out of it unnoticed.
func (f *Filing) Check(a *store.Audit) error {
	ids := mapped(a.Incidents, func(in incident.Incident) string { return in.ID })
	for _, s := range f.Statements {
		if !slices.Contains(ids, strings.ToLower(s.ID)) {
			has := "it has none"
			if len(ids) > 0 {
				has = "it has " + firstOf(ids, mostListed)
			}
			return fmt.Errorf("%s: the report has no incident %s; %s", f.File, s.ID, has)
		}
	}
	return nil
}
