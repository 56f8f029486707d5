package reports

import (
	"cmp"
	"encoding/xml"
	"fmt"
	"io"
	"strings"
	"time"

	"auditor/model/wea"
	"auditor/rules"
	"auditor/store"
)

type junitCounts struct {
	Name     string `xml:"name,attr"`
	Tests    int    `xml:"tests,attr"`
	Failures int    `xml:"failures,attr"`
	Errors   int    `xml:"errors,attr"`
	Skipped  int    `xml:"skipped,attr"`
}

type junitReport struct {
	XMLName xml.Name `xml:"testsuites"`
	junitCounts
	Suites []junitSuite `xml:"testsuite"`
}

type junitSuite struct {
	junitCounts
	Cases []junitCase `xml:"testcase"`
}

type junitCase struct {
	Class   string        `xml:"classname,attr"`
	Name    string        `xml:"name,attr"`
	File    string        `xml:"file,attr,omitempty"`
	Line    int           `xml:"line,attr,omitempty"`
	Failure *junitOutcome `xml:"failure"`
	Skipped *junitOutcome `xml:"skipped"`
	Output  string        `xml:"system-out,omitempty"`
}

type junitOutcome struct {
	Type    string `xml:"type,attr,omitempty"`
	Message string `xml:"message,attr"`
	Details string `xml:",chardata"`
}

func (r *junitReport) add(suite string, c junitCase) {
	if n := len(r.Suites); n == 0 || r.Suites[n-1].Name != suite {
		r.Suites = append(r.Suites, junitSuite{junitCounts: junitCounts{Name: suite}})
	}
	s := &r.Suites[len(r.Suites)-1]
	c.Name = Printable(c.Name)
	s.Cases = append(s.Cases, c)
	for _, counts := range []*junitCounts{&r.junitCounts, &s.junitCounts} {
		counts.Tests++
		if c.Failure != nil {
			counts.Failures++
		} else if c.Skipped != nil {
			counts.Skipped++
		}
	}
}

// AuditJUnit writes an audit as JUnit XML, with a case for what the public got, each finding, each rule that has none, each link and each
// waiver. A finding is a failure if it is at least as grave as failOn, which if empty is a warning.
func AuditJUnit(w io.Writer, a *store.Audit, failOn wea.Severity) error {
	report := &junitReport{junitCounts: junitCounts{Name: "auditor"}}
	report.addDelivery(a)
	byRule := map[string][]junitCase{}
	for _, findings := range [][]rules.Finding{a.Findings, a.Waived} {
		for i := range findings {
			f := &findings[i]
			byRule[f.Rule] = append(byRule[f.Rule], findingCase(f, cmp.Or(failOn, wea.SeverityWarning)))
		}
	}
	for _, rule := range rules.All() {
		for _, c := range byRule[rule.Name] {
			report.add(rule.Group, c)
		}
		if len(byRule[rule.Name]) == 0 {
			c := junitCase{Class: rule.Name, Name: "no finding"}
			if a.Policy.Levels[rule.Name] == wea.SeverityOff {
				c.Skipped = &junitOutcome{Message: "turned off by the policy"}
			}
			report.add(rule.Group, c)
		}
	}
	report.addCoverage(a)
	for _, use := range a.Waivers {
		c := junitCase{Class: "waivers", Name: selectors(use.Waiver), File: Printable(a.Policy.File), Line: use.Line}
		if c.Output = "excuses " + Count(use.Excused, "finding"); use.Stale {
			c.Skipped = &junitOutcome{Message: "this waiver matches nothing"}
		}
		report.add("Waivers", c)
	}
	body, err := xml.MarshalIndent(report, "", "  ")
	if err == nil {
		_, err = fmt.Fprintf(w, "%s%s\n", xml.Header, body)
	}
	return err
}

// addDelivery passes only if every broadcast is known to have gone out. It never fails, since its findings do.
func (r *junitReport) addDelivery(a *store.Audit) {
	s, t := summarize(a), teller{zone: time.UTC}
	headline, _ := s.headline(a)
	c := junitCase{Class: "delivery", Name: headline}
	if all := s.total(); all.delivered < all.all() {
		c.Skipped = &junitOutcome{Message: headline}
	}
	for i := range a.Incidents {
		in := &a.Incidents[i]
		c.Output += Printable(strings.TrimSpace(in.ID+": "+t.sentence(in)+" "+t.rest(in))) + "\n"
	}
	r.add("What the public got", c)
}

func findingCase(f *rules.Finding, failOn wea.Severity) junitCase {
	c := junitCase{Class: f.Rule, Name: strings.TrimSpace(subject(f) + " [" + f.Fingerprint + "]")}
	if len(f.Evidence) > 0 {
		c.File, c.Line = Printable(f.Evidence[0].File), f.Evidence[0].Line
	}
	details := Printable(f.Message)
	for _, detail := range findingDetails(f) {
		details += fmt.Sprintf("\n%-12s%s", detail[0], Printable(detail[1]))
	}
	switch {
	case f.Waiver != "":
		c.Skipped = &junitOutcome{Message: "waived: " + Printable(f.Waiver), Details: details}
	case f.Severity == wea.SeverityError || f.Severity == failOn:
		c.Failure = &junitOutcome{Type: string(f.Severity), Message: Printable(f.Message), Details: details}
	default:
		c.Output = string(f.Severity) + ": " + details
	}
	return c
}

// addCoverage marks as skipped what could not be judged.
func (r *junitReport) addCoverage(a *store.Audit) {
	skipped := map[wea.Protocol]string{}
	for _, link := range summarize(a).unobserved {
		skipped[link] = "not observed"
	}
	for _, stale := range a.StaleLinks {
		skipped[stale.Link] = staleLink(stale)
	}
	for _, link := range linkOrder {
		c := junitCase{Class: "coverage", Name: link.Title()}
		if why := skipped[link]; why != "" {
			c.Skipped = &junitOutcome{Message: why}
		}
		r.add("Coverage", c)
	}
	if a.Untimed > 0 {
		r.add("Coverage", junitCase{Class: "coverage", Name: "times", Skipped: &junitOutcome{Message: untimed(a.Untimed)}})
	}
}
