package helpfile

import (
	"fmt"
	"strings"

	"github.com/urfave/cli/v2"
)

var roffEscaper = strings.NewReplacer(`\`, `\e`, "-", `\-`, "'", `\(aq`, "`", `\(ga`)

// roff keeps a line from being taken for a request.
func roff(line string) string { return `\&` + roffEscaper.Replace(line) }

// Man is the man page. It has no date, so that a build can be repeated.
func Man(app *cli.App, release string) string {
	var b strings.Builder
	all := commands(app)
	fmt.Fprintf(&b, ".TH %s 1 \"\" \"%s %s\" \"User Commands\"\n.nh\n.ad l\n", strings.ToUpper(app.Name), app.Name, release)
	fmt.Fprintf(&b, ".SH NAME\n%[1]s \\- %[2]s\n.SH SYNOPSIS\n.B %[1]s\n.I COMMAND\n[\\fIFLAG\\fR...] [\\fIPATH\\fR...]\n.SH DESCRIPTION\n", app.Name, app.Usage)
	all[0].describe(&b)
	b.WriteString(".SH COMMANDS\n")
	for _, c := range all[1:] {
		fmt.Fprintf(&b, ".SS %s\n%s.\n", roff(strings.TrimSpace(c.words+" "+c.ArgsUsage)), roff(strings.ToUpper(c.Usage[:1])+c.Usage[1:]))
		c.describe(&b)
	}
	fmt.Fprintf(&b, ".SH FILES\n.TP\n/usr/share/doc/%[1]s/\nThe manual, the samples, an example policy and the third\\-party notices.\n", app.Name)
	return b.String()
}

// describe writes the description, whose indented lines are examples, and the flags.
func (c command) describe(b *strings.Builder) {
	for paragraph := range strings.SplitSeq(c.Description, "\n\n") {
		if paragraph == "" {
			continue
		}
		b.WriteString(".PP\n")
		for line := range strings.SplitSeq(paragraph, "\n") {
			if strings.HasPrefix(line, " ") {
				fmt.Fprintf(b, ".nf\n%s\n.fi\n", roff(line))
			} else {
				b.WriteString(roff(line) + "\n")
			}
		}
	}
	for _, f := range c.flags() {
		fmt.Fprintf(b, ".TP\n\\fB%s\\fR \\fI%s\\fR\n%s\n", roff("--"+f.name), f.value, roff(f.usage))
		if f.fallback != "" && f.fallback != "0" {
			b.WriteString(roff("(default: "+f.fallback+")") + "\n")
		}
	}
}
