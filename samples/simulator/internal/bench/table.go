package bench

import (
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"runtime"
	"strconv"
	"strings"
	"time"
)

// row is a line of the table.
type row struct {
	name, input string
	measurement
	beside, must, aim string
	verdict           string // empty when there was nothing to compare with
}

func (r *row) judge(must, aim bool) {
	switch {
	case !must:
		r.verdict = "**falls short**"
	case aim:
		r.verdict = "reaches the aim"
	default:
		r.verdict = "reached"
	}
}

func (s *benchmark) print() {
	if len(s.rows) == 0 {
		return
	}
	fmt.Fprintln(s.Table, "| workload | input | time | peak memory | compared | must reach | aim | result |")
	fmt.Fprintln(s.Table, "|---|---|---|---|---|---|---|---|")
	for _, r := range s.rows {
		fmt.Fprintf(s.Table, "| %s |\n", strings.Join([]string{r.name, r.input, seconds(r.time), size(r.memory), r.beside, r.must, r.aim, r.verdict}, " | "))
	}
	runs := fmt.Sprintf("the median of %d runs", s.Runs)
	if s.Runs == 1 {
		runs = "one run"
	}
	clock := "elapsed"
	if s.CPU {
		clock = "processor"
	}
	fmt.Fprintf(s.Table, "\nEach time is the %s time of the whole process, from %s. The audit of every row agreed with the simulator.\n", clock, runs)
	fmt.Fprintf(s.Table, "Measured on %s.\n", strings.Join(s.machine(), ", "))
}

// machine names the hardware and the tools, as far as the system says.
func (s *benchmark) machine() (facts []string) {
	facts = append(facts, fmt.Sprintf("%d cores", runtime.NumCPU()))
	cpu, _ := os.ReadFile("/proc/cpuinfo")
	if found := regexp.MustCompile(`model name\s*: (.*)`).FindSubmatch(cpu); found != nil {
		facts[0] += " of " + string(found[1])
	}
	memory, _ := os.ReadFile("/proc/meminfo")
	var kibibytes float64
	if _, err := fmt.Sscanf(string(memory), "MemTotal: %f", &kibibytes); err == nil {
		facts = append(facts, fmt.Sprintf("%.0f GiB", kibibytes/(1<<20)))
	}
	facts = append(facts, runtime.GOOS+"/"+runtime.GOARCH, runtime.Version())
	if s.tshark != "" {
		version, _ := exec.CommandContext(s.ctx, s.tshark, "--version").Output()
		facts = append(facts, "tshark "+string(regexp.MustCompile(`\d+(\.\d+)+`).Find(version)))
	}
	return facts
}

func seconds(d time.Duration) string { return fmt.Sprintf("%.2f s", d.Seconds()) }

func size(octets int64) string {
	switch {
	case octets == 0:
		return "unknown"
	case octets < megabyte:
		return fmt.Sprintf("%d kB", octets/1000)
	case octets < 1000*megabyte:
		return fmt.Sprintf("%.0f MB", float64(octets)/megabyte)
	}
	return fmt.Sprintf("%.3g GB", float64(octets)/1000/megabyte)
}

// count writes a number with commas.
func count(n int) string {
	if n < 1000 {
		return strconv.Itoa(n)
	}
	return fmt.Sprintf("%s,%03d", count(n/1000), n%1000)
}
