package main

import (
	"cmp"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/urfave/cli/v2"

	"auditor/model"
	"auditor/model/wea"
	"auditor/reports"
	"auditor/store"
)

func plotCommand() *cli.Command {
	kind := func(name, usage string, action cli.ActionFunc, own ...cli.Flag) *cli.Command {
		return &cli.Command{
			Name: name, Usage: usage, ArgsUsage: "[PATH...]", Action: action,
			Flags: evidenceFlags(append(plotFlags(), append(own, &cli.StringFlag{Name: "alert", Usage: "plot only the chain of the alert with this `NUMBER` or ID"})...)...),
		}
	}
	return &cli.Command{
		Name:      "plot",
		Usage:     "draw a plot as PNG, SVG or PDF, or export a map as GeoJSON",
		ArgsUsage: "KIND [PATH...]",
		Description: `Examples:
  auditor plot timeline logs/ pws.pcap --out timeline.png
  auditor plot latency --store wea --from 30d --out latency.pdf
  auditor plot map logs/ pws.pcap --cells cells.csv --alert b440b6c8 --language es --out map.geojson
  auditor plot sql "select rule, count(*) as findings from findings group by 1" --store wea --out rules.svg`,
		Subcommands: []*cli.Command{
			kind("latency", "each stage's delay by language, with the budget", plotAudit(reports.LatencyPlot)),
			kind("timeline", "broadcasts on air over time, with the faults", plotAudit(reports.TimelinePlot)),
			kind("findings", "findings by rule", plotAudit(reports.FindingsPlot)),
			kind("trend", "Spanish delivery and alert volume by day or month", plotAudit(reports.TrendPlot)),
			kind("reach", "the share of cells confirmed against time; needs --cells", plotReach),
			kind("map", "one alert's area, and its cells by outcome; also as .geojson", plotMap,
				&cli.StringFlag{Name: "language", Usage: "show the cells of `LANGUAGE`: en or es", DefaultText: "en, and both in GeoJSON"}),
			kind("counties", "a map of the alerts and findings of a span, by county", plotAudit(reports.CountiesPlot)),
			{
				Name: "sql", Usage: "a query's first column against the others", ArgsUsage: "[SQL | NAME | FILE.sql | -] [PATH...]", Action: plotSQL,
				Flags: inputFlags(append(plotFlags(),
					&cli.StringFlag{Name: "sql", Usage: "the `STATEMENT`, if it is not the first argument"},
					&cli.StringSliceFlag{Name: "set", Usage: "set a variable, as `NAME=VALUE`"},
					tableFlag(),
					&cli.StringFlag{Name: "title", Usage: "the plot's `TITLE`", DefaultText: "from the columns"})...),
			},
		},
		Action: func(c *cli.Context) error {
			const kinds = "latency, timeline, findings, trend, reach, map, counties or sql"
			if c.Args().Present() {
				return usage(c, "there is no plot %q; the kind is %s", c.Args().First(), kinds)
			}
			return usage(c, "name the kind of plot: %s", kinds)
		},
	}
}

func plotFlags() []cli.Flag {
	return []cli.Flag{&cli.StringFlag{Name: "out", Usage: "write to `FILE`: .png, .svg or .pdf"}, zoneFlag()}
}

func zoneFlag() cli.Flag {
	return &cli.StringFlag{Name: "zone", Usage: "show times in `ZONE`, such as America/Chicago", DefaultText: "UTC"}
}

func readZone(c *cli.Context) (*time.Location, error) {
	zone, err := time.LoadLocation(c.String("zone"))
	if err != nil {
		return nil, usage(c, "--zone is %q, and must name a zone, such as America/Chicago or UTC", c.String("zone"))
	}
	return zone, nil
}

// outFormat is the format that the name given to --out asks for.
func outFormat(c *cli.Context, formats ...string) (string, error) {
	format := strings.TrimPrefix(strings.ToLower(filepath.Ext(c.String("out"))), ".")
	if !slices.Contains(formats, format) {
		return "", usage(c, "give --out FILE, with a name that ends in .%s", strings.Join(formats, " or ."))
	}
	return format, nil
}

// plotFile is where and how a plot is written. It is settled before any evidence is read.
type plotFile struct {
	path, format string
	zone         *time.Location
}

func readPlotFile(c *cli.Context, otherFormats ...string) (f plotFile, err error) {
	f.path = c.String("out")
	if f.format, err = outFormat(c, append([]string{"png", "svg", "pdf"}, otherFormats...)...); err == nil {
		f.zone, err = readZone(c)
	}
	return f, err
}

func (f plotFile) write(p reports.Plot) error {
	return toFile(f.path, func(w io.Writer) error { return p.Write(w, f.format, f.zone) })
}

func plotAudit(plot func(*store.Audit) reports.Plot) cli.ActionFunc {
	return func(c *cli.Context) error {
		out, err := readPlotFile(c)
		if err != nil {
			return err
		}
		return withAudit(c, func(_ *evidence, a *store.Audit) error { return out.write(plot(a)) })
	}
}

// mostReplayed bounds the alerts whose cells are all held at once.
const mostReplayed = 2000

func latestAlerts(alerts []model.Alert) []model.Alert {
	if len(alerts) > mostReplayed {
		warn("only the latest %d of %s are shown; choose others with --from and --to", mostReplayed, reports.Count(len(alerts), "alert"))
	}
	return alerts[max(0, len(alerts)-mostReplayed):]
}

func plotReach(c *cli.Context) error {
	out, err := readPlotFile(c)
	if err != nil {
		return err
	}
	return withAudit(c, func(e *evidence, a *store.Audit) error {
		stories, err := e.stories(c.Context, latestAlerts(slices.DeleteFunc(a.Alerts, func(alert model.Alert) bool {
			return !slices.ContainsFunc(alert.Broadcasts, func(b model.Broadcast) bool { return len(b.Reach) > 0 })
		})))
		if err != nil {
			return err
		}
		return out.write(reports.ReachPlot(stories))
	})
}

func plotMap(c *cli.Context) error {
	out, err := readPlotFile(c, "geojson")
	if err != nil {
		return err
	}
	language, known := map[string]wea.Language{
		"": "", "en": wea.English, "english": wea.English, "es": wea.Spanish, "spanish": wea.Spanish,
	}[strings.ToLower(c.String("language"))]
	if !known {
		return usage(c, "--language is %q, and must be en or es", c.String("language"))
	}
	return withAudit(c, func(e *evidence, a *store.Audit) error {
		if e.chain != nil {
			a.Alerts = e.chain
		}
		if out.format == "geojson" {
			stories, err := e.stories(c.Context, latestAlerts(a.Alerts))
			if err != nil {
				return err
			}
			return toFile(out.path, func(w io.Writer) error { return reports.GeoJSON(w, stories, language) })
		}
		alerts, faulted := alertToMap(a, c.String("alert"))
		stories, err := e.stories(c.Context, alerts)
		if err != nil {
			return err
		}
		return out.write(reports.MapPlot(append(stories, model.Story{})[0], cmp.Or(language, faulted, wea.English)))
	})
}

// alertToMap is the one that was named, else the one with the gravest finding, else the latest. There may be none.
// Where a finding chose it, the language is that finding's.
func alertToMap(a *store.Audit, name string) (alerts []model.Alert, language wea.Language) {
	candidates := slices.DeleteFunc(slices.Clone(a.Alerts), func(alert model.Alert) bool {
		return name != "" && !strings.EqualFold(alert.ID, name) && !strings.EqualFold(alert.Number, name) && !alert.AlsoCalled(name)
	})
	if len(candidates) == 0 { // the name is a Cancel's
		candidates = a.Alerts
	}
	if len(candidates) <= 1 {
		return candidates, ""
	}
	at, why := len(candidates)-1, "the latest"
	for _, f := range a.Findings {
		if i := slices.IndexFunc(candidates, func(alert model.Alert) bool { return alert.ID == f.AlertID }); i >= 0 && f.Severity != wea.SeverityNotice {
			at, why, language = i, "for its finding "+f.Rule, f.Language
			break
		}
	}
	warn("of %s, the map shows %s, %s; choose another with --alert", reports.Count(len(candidates), "alert"), candidates[at].ID, why)
	return candidates[at : at+1], language
}

func plotSQL(c *cli.Context) error {
	out, err := readPlotFile(c)
	if err != nil {
		return err
	}
	session, err := readSession(c)
	if err != nil {
		return err
	}
	text, paths := c.String("sql"), c.Args().Slice()
	if !c.IsSet("sql") {
		if text, paths, _, err = readSQL(c); err != nil {
			return err
		}
	} else if strings.EqualFold(filepath.Ext(text), ".sql") && oneWord.MatchString(text) {
		b, err := os.ReadFile(text)
		if err != nil {
			return err
		}
		text = string(b)
	}
	statements, err := expand(text, session.Variables)
	if err != nil {
		return err
	}
	if len(statements) == 0 {
		return usage(c, "give one SQL statement to plot, as the first argument or with --sql")
	}
	title := c.String("title")
	if namedQuery(text) != nil {
		title = cmp.Or(title, text)
	}
	return withEvidence(c, paths, func(e *evidence) error {
		result, err := e.query(c.Context, statements, session)
		if err != nil {
			return err
		}
		plot, err := reports.QueryPlot(title, result)
		if err != nil {
			return err
		}
		return out.write(plot)
	})
}
