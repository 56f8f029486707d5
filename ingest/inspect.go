package ingest

import (
	"context"
	"fmt"
	"path"
	"path/filepath"
	"strconv"
	"strings"

	"auditor/ingest/internal/mapping"
	"auditor/model/wea"
)

// Inspect is Read, and also drafts for each text that needs one, or may, the [[source]] table of a policy.
func Inspect(ctx context.Context, paths []string, opt Options) (*wea.Evidence, map[*wea.Source]string, error) {
	ev, parts, _, err := readParts(ctx, paths, opt)
	stanzas := map[*wea.Source]string{}
	for _, p := range parts {
		if p.src.Format != wea.FormatPassedOver && p.src.Folder == "" && len(p.src.Links)+len(p.ev.Problems) > 0 {
			stanzas[p.src] = p.stanza()
		}
	}
	return ev, stanzas, err
}

var globMarks = strings.NewReplacer("*", `\*`, "?", `\?`, "[", `\[`, `\`, `\\`)

// stanza has as comments the keys whose values only the user can know.
func (p *part) stanza() string {
	var s strings.Builder
	name := path.Base(strings.ReplaceAll(filepath.ToSlash(p.src.Path), "!", "/"))
	fmt.Fprintf(&s, "[[source]]\nmatch = %s\n", tomlString(globMarks.Replace(name)+"*"))
	switch {
	case p.memo.Zone != "":
		fmt.Fprintf(&s, "time_zone = %s\n", tomlString(p.memo.Zone))
	case p.memo.NeedsZone:
		zone := "UTC"
		if _, after, ok := strings.Cut(strings.Join(p.src.Notes, " "), "own: --tz "); ok {
			zone, _, _ = strings.Cut(after, " ")
		}
		fmt.Fprintf(&s, "time_zone = %s\n", tomlString(zone))
	}
	s.WriteString("# clock_offset = \"0s\"\n")
	switch isText := !p.memo.IsCapture && len(p.src.Links) > 0; {
	case !isText || !p.src.First.IsZero() || p.src.IsPublic():
	case p.src.Format == "log":
		s.WriteString("# time_pattern = '^(\\S+ \\S+)'\n# time_format = \"%Y-%m-%d %H:%M:%S.%f\"\n")
	default:
		s.WriteString("# time_field = \"time\"\n# time_format = \"%Y-%m-%d %H:%M:%S.%f\"\n")
	}
	for _, summary := range p.summaries {
		if !summary.Link.PastCBC() {
			fmt.Fprintf(&s, "[source.%s]\n", summary.Link)
			for _, pair := range mapping.Draft(summary.Link, summary.Names) {
				if pair[1] == "" {
					s.WriteString("# ")
				}
				fmt.Fprintf(&s, "%s = %s\n", pair[0], tomlString(pair[1]))
			}
		}
	}
	return s.String()
}

// tomlString quotes a name. Go's escapes for bytes and bells are not TOML's, so such characters become a pattern's "?".
func tomlString(s string) string {
	return strconv.Quote(strings.Map(func(r rune) rune {
		if !strconv.IsPrint(r) {
			return '?'
		}
		return r
	}, s))
}
