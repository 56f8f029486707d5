package document

import (
	"fmt"
	"io"
	"strings"
)

// escapeMarkdown keeps markup, links and mentions from forming. The joiner in "://" and after "@" is invisible.
var escapeMarkdown = strings.NewReplacer(
	`\`, `\\`, "`", "\\`", "*", `\*`, "_", `\_`, "[", `\[`, "]", `\]`, "|", `\|`, "~", `\~`, "#", `\#`,
	"<", "&lt;", ">", "&gt;", "&", "&amp;", "\n", " ", "://", ":\u2060//", "@", "@\u2060").Replace

func (t Text) markdown() string {
	var b strings.Builder
	for _, s := range t {
		text := escapeMarkdown(legible(s.Text))
		if word := strings.TrimSpace(text); word != "" && (s.Tone == Strong || s.Tone == Bad || s.Tone == Warn) {
			text = strings.Replace(text, word, "**"+word+"**", 1)
		}
		b.WriteString(text)
	}
	return b.String()
}

// Markdown writes the text and tables. Figures and ladders are left out.
func (d *Document) Markdown(w io.Writer) error {
	var b strings.Builder
	fmt.Fprintf(&b, "# %s\n\n%s\n\n", Say(d.Title).markdown(), Say(d.Subtitle).markdown())
	for _, block := range d.Blocks {
		switch {
		case block.Heading != nil:
			fmt.Fprintf(&b, "%s %s\n", strings.Repeat("#", block.Heading.Level+1), Say(block.Heading.Text).markdown())
		case block.Paragraph != nil:
			fmt.Fprintln(&b, block.Paragraph.markdown())
		case block.Lead != nil:
			fmt.Fprintln(&b, Strong.In(block.Lead.String()).markdown())
		case block.Quote != nil:
			fmt.Fprintln(&b, ">", block.Quote.markdown())
		case block.Table != nil && block.Table.Headers == nil:
			for _, row := range block.Table.Rows {
				fmt.Fprintf(&b, "- %s: %s\n", row[0].markdown(), row[1].markdown())
			}
		case block.List != nil:
			for _, item := range block.List {
				fmt.Fprintln(&b, "-", item.markdown())
			}
		case block.Table != nil:
			fmt.Fprintf(&b, "| %s |\n|%s\n", strings.Join(block.Table.Headers, " | "), strings.Repeat("---|", len(block.Table.Headers)))
			for _, row := range block.Table.Rows {
				for _, cell := range row {
					fmt.Fprintf(&b, "| %s ", cell.markdown())
				}
				b.WriteString("|\n")
			}
		case block.Verbatim != "":
			for line := range strings.Lines(legible(block.Verbatim)) {
				fmt.Fprintln(&b, "   ", strings.TrimSuffix(line, "\n"))
			}
		default:
			continue
		}
		b.WriteString("\n")
	}
	_, err := fmt.Fprintf(w, "%s%s\n", &b, Say(d.Footer).markdown())
	return err
}
