package ingest

import (
	"flag"
	"fmt"
	"maps"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"auditor/model/wea"
)

var seeds = flag.Int("seeds", 100, "the number of damaged logs to audit")

var stampedLine = regexp.MustCompile(`(?m)^\d{4}-\S+Z `)

// records splits a log before each stamp.
func records(log string) (all []string) {
	starts := append(stampedLine.FindAllStringIndex(log, -1), []int{len(log)})
	for i := range starts[:len(starts)-1] {
		all = append(all, log[starts[i][0]:starts[i+1][0]])
	}
	return all
}

// some changes a few of a log's records.
func some(random *rand.Rand, log string, change func(string) string) string {
	all := records(log)
	for range 1 + random.IntN(4) {
		i := random.IntN(len(all))
		all[i] = change(all[i])
	}
	return strings.Join(all, "")
}

var damages = map[string]func(random *rand.Rand, log string) string{
	"cut the file": func(random *rand.Rand, log string) string {
		if at := random.IntN(len(log)); random.IntN(2) == 0 {
			return log[at:]
		}
		return log[:1+random.IntN(len(log))] + "\n"
	},
	"cut records": func(random *rand.Rand, log string) string {
		return some(random, log, func(r string) string { return r[:min(len(r), 70)+random.IntN(max(1, len(r)-70))] + "\n" })
	},
	"split": func(random *rand.Rand, log string) string {
		size := 200 + random.IntN(2000)
		var out strings.Builder
		for _, r := range records(log) {
			stamp, text, _ := strings.Cut(strings.TrimSpace(r), " ")
			out.WriteString(prefixed(stamp+" gw wea[7]: ", strings.Join(pieces(strings.ReplaceAll(text, "\n", "#012"), size), "\n")) + "\n")
		}
		return out.String()
	},
	"wrap": func(random *rand.Rand, log string) string { return folded(60 + random.IntN(200))(log) },
	"wrap some": func(random *rand.Rand, log string) string {
		return some(random, log, folded(60+random.IntN(200)))
	},
	"escape": func(random *rand.Rand, log string) string {
		return highAs([]string{`\x%02x`, "#%03o", `\%o`, "[0x%x]", "=%02X", "%%%02X"}[random.IntN(6)])(log)
	},
	"reorder": func(random *rand.Rand, log string) string {
		all := records(log)
		from := random.IntN(len(all))
		part := all[from:min(len(all), from+2+random.IntN(len(all)))]
		random.Shuffle(len(part), func(i, j int) { part[i], part[j] = part[j], part[i] })
		return strings.Join(all, "")
	},
	"drop a span": func(random *rand.Rand, log string) string {
		all := records(log)
		from := random.IntN(len(all))
		at := func(r string) time.Time { return must(time.Parse(time.RFC3339, strings.Fields(r)[0])) }
		end, to := at(all[from]).Add(time.Duration(3+random.IntN(40))*time.Minute), from
		for to < len(all) && at(all[to]).Before(end) {
			to++
		}
		return strings.Join(slices.Delete(all, from, to), "")
	},
	"remove times": func(random *rand.Rand, log string) string {
		return some(random, log, func(r string) string { return stampedLine.ReplaceAllString(r, "") })
	},
}

// withHealth adds the line that a gateway writes each minute.
func withHealth(log string) string {
	all := records(log)
	for at := quietLogs["cmac"][0].at.Truncate(time.Minute); at.Hour() < 18; at = at.Add(time.Minute) {
		all = append(all, at.Format(iso)+" health check passed\n")
	}
	slices.SortStableFunc(all, func(a, b string) int { return strings.Compare(a[:len(iso)-5], b[:len(iso)-5]) })
	return strings.Join(all, "")
}

func TestDamageIsHarmlessOrNamed(t *testing.T) {
	names := slices.Sorted(maps.Keys(damages))
	for seed := range uint64(*seeds) {
		random := rand.New(rand.NewPCG(seed, 12))
		logs, did := []form{manyLines, oneLine}[random.IntN(2)].then(withHealth).both(), ""
		for _, link := range [][]string{{"cmac"}, {"cbem"}, {"cmac", "cbem"}}[random.IntN(3)] {
			name := names[random.IntN(len(names))]
			logs[link], did = []byte(damages[name](random, string(logs[link]))), fmt.Sprint(did, " ", link, ": ", name)
		}
		o := audited(t, logs, Options{})
		// A log that merely begins later or ends sooner is not damaged: its coverage says where it stops.
		shorter := slices.ContainsFunc(o.ev.Sources, func(s *wea.Source) bool { return s.Last.Sub(s.First) < 238*time.Minute })
		// Records out of order cannot be told from a clock that was set back, and are named as that.
		o.named = o.named || slices.ContainsFunc(o.warnings, func(said string) bool { return strings.Contains(said, "was set back") })
		if len(o.errors) > 0 || !o.isClean() && !o.named && !shorter {
			t.Errorf("seed %d,%s: %v", seed, did, o)
		}
	}
}
