// Package reports writes audits, alerts, messages and query results for people and for other programs. Text that
// comes from the evidence stays text in every format.
package reports
