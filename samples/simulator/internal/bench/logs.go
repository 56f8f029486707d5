package bench

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"time"

	"auditor/samples/simulator/internal/scenario"
	"auditor/samples/simulator/internal/sim"
)

const (
	debugLines = 3_000_000
	logMemory  = 300 * megabyte
)

// debugLogs times a gateway's debug log, in which the messages are lost among chatter, beside the least that any reader
// of it must do.
func (s *benchmark) debugLogs(folder string) error {
	played, evidence := scenario.DebugDay(), filepath.Join(folder, "evidence")
	truth, err := played.Run(evidence)
	if err != nil {
		return err
	}
	records, err := readRecords(filepath.Join(evidence, "cmac.log"), filepath.Join(evidence, "cbem.log"))
	if err != nil {
		return err
	}
	for _, form := range []logForm{{"text", "gateway.log", asText}, {"JSON Lines", "gateway.jsonl", asJSON}} {
		file := filepath.Join(folder, form.file)
		if err := writeDebugLog(file, form, played, records, debugLines); err != nil {
			return err
		}
		if err := s.debugLog(form.name, file, filepath.Join(evidence, "pws.pcap"), truth); err != nil {
			return err
		}
	}
	return nil
}

func (s *benchmark) debugLog(form, file, capture string, truth *sim.Truth) error {
	audit := func(name, file string) (row, error) {
		m, output, err := s.measure(nil, s.Auditor, "audit", file, capture, "--format", "json")
		if err != nil {
			return row{}, err
		}
		info, err := os.Stat(file)
		if err != nil {
			return row{}, err
		}
		input := fmt.Sprintf("%s lines in %s, %d alerts", count(debugLines), size(info.Size()), len(truth.Alerts))
		return row{name: name, input: input, measurement: m}, Check(truth, output)
	}
	plain, err := audit("debug log, "+form, file)
	if err != nil {
		return err
	}
	hashing, err := s.hashTime(file)
	if err != nil {
		return err
	}
	longer := plain.time.Seconds() / hashing.Seconds()
	plain.beside = fmt.Sprintf("SHA-256 %s: %.1f times the time", seconds(hashing), longer)
	plain.must, plain.aim = "3 times the time of hashing it, under "+size(logMemory), "1.5 times"
	plain.judge(longer <= 3 && plain.memory < logMemory, longer <= 1.5)

	packed, err := audit("debug log, "+form+", gzipped", file+".gz")
	if err != nil {
		return err
	}
	packed.must, packed.aim = "no slower than zcat and rg", "half their time"
	if _, err := exec.LookPath("rg"); err != nil {
		s.say("ripgrep is not installed, so there is no comparison with it")
	} else {
		m, _, err := s.measure(nil, "sh", "-c", `zcat "$0" | rg -c CMAC_`, file+".gz")
		if err != nil {
			return err
		}
		longer = packed.time.Seconds() / m.time.Seconds()
		packed.beside = fmt.Sprintf("`zcat FILE \\| rg -c CMAC_` %s: %.2f times the time", seconds(m.time), longer)
		packed.judge(longer <= 1, longer <= 0.5)
	}
	s.rows = append(s.rows, plain, packed)
	return nil
}

// hashTime uses Go's SHA-256, since sha256sum may lack the processor's instructions for it and so be an easy peer.
func (s *benchmark) hashTime(file string) (time.Duration, error) {
	times := make([]time.Duration, s.Runs)
	for i := range times {
		start, used := time.Now(), processorTime()
		f, err := os.Open(file)
		if err != nil {
			return 0, err
		}
		_, err = io.CopyBuffer(sha256.New(), struct{ io.Reader }{f}, make([]byte, 256<<10))
		if err = errors.Join(err, f.Close()); err != nil {
			return 0, err
		}
		if times[i] = time.Since(start); s.CPU {
			times[i] = processorTime() - used
		}
	}
	slices.Sort(times)
	return times[len(times)/2], nil
}

type logRecord struct {
	at                  time.Time
	level, logger, text string
}

var recordStart = regexp.MustCompile(`(?m)^(\d{4}-\S+Z) `)

// readRecords gives the records of the simulator's logs, in order of time.
func readRecords(files ...string) (records []logRecord, err error) {
	for _, file := range files {
		text, err := os.ReadFile(file)
		if err != nil {
			return nil, err
		}
		starts := append(recordStart.FindAllSubmatchIndex(text, -1), []int{len(text)})
		for i, at := range starts[:len(starts)-1] {
			t, err := time.Parse(time.RFC3339, string(text[at[2]:at[3]]))
			if err != nil {
				return nil, err
			}
			records = append(records, logRecord{t, "INFO", "wea.link.Audit", string(bytes.TrimSpace(text[at[1]:starts[i+1][0]]))})
		}
	}
	slices.SortStableFunc(records, func(a, b logRecord) int { return a.at.Compare(b.at) })
	return records, nil
}

// chatter has what makes a search stumble: links' names, URLs, angle brackets, hex and words of loss.
func chatter(random *rand.Rand, at time.Time) logRecord {
	r, n := logRecord{at: at, level: "DEBUG"}, random.IntN(1000)
	switch {
	case n < 250:
		r.logger, r.text = "db.pool.Pool", fmt.Sprintf("stats (total=20, active=%d, idle=%d, waiting=0)", n%7, 20-n%7)
	case n < 450:
		r.logger, r.text = "http.Access", fmt.Sprintf("GET http://10.0.%d.%d:8080/health 200 in %d ms", n%4, n%250, n%17)
	case n < 650:
		r.logger, r.text = "wea.cmac.CmacListener", fmt.Sprintf("selector woke, %d keys ready, queue <%d", n%3, n%9)
	case n < 800:
		r.logger, r.text = "cache.Loader", fmt.Sprintf("refreshed Map<String,Cell> trace=%016x", random.Uint64())
	case n < 980:
		r.logger, r.text = "wea.cbem.CbemClient", fmt.Sprintf("keep-alive to cbc%d took %d us", n%2, random.IntN(9000))
	case n < 990:
		r.logger, r.text = "net.Stats", fmt.Sprintf("eth0 rx=%d dropped=0 errors=0", random.IntN(1e9))
	case n < 999:
		r.logger, r.text = "net.Monitor", fmt.Sprintf("SBc-AP association %d is up", n%4)
	default:
		r.level, r.logger = "WARN", "db.pool.Pool"
		r.text = "java.sql.SQLTimeoutException: query timed out" + strings.Repeat("\n\tat db.pool.Statement.<init>(Statement.java:88)", 4)
	}
	return r
}

type logForm struct {
	name, file string
	append     func([]byte, logRecord) []byte
}

const logTime = "2006-01-02T15:04:05.000Z"

func asText(line []byte, r logRecord) []byte {
	return fmt.Appendf(r.at.AppendFormat(line, logTime), " %-5s [worker-%d] %s - %s\n", r.level, len(r.text)%8, r.logger, r.text)
}

func asJSON(line []byte, r logRecord) []byte {
	text, _ := json.Marshal(r.text) // a string cannot fail
	line = r.at.AppendFormat(append(line, `{"ts":"`...), logTime)
	return fmt.Appendf(line, `","level":%q,"thread":"worker-%d","logger":%q,"msg":%s}`+"\n", r.level, len(r.text)%8, r.logger, text)
}

// writeDebugLog writes the records among so many lines of chatter, and the same gzipped.
func writeDebugLog(file string, form logForm, played *sim.Scenario, records []logRecord, lines int) (err error) {
	plain, err := os.Create(file)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, plain.Close()) }()
	packed, err := os.Create(file + ".gz")
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, packed.Close()) }()
	zipper := gzip.NewWriter(packed)
	out, random := bufio.NewWriterSize(io.MultiWriter(plain, zipper), 1<<20), rand.New(rand.NewPCG(1, 0))
	step := played.End.Sub(played.Start) / time.Duration(lines)
	var line []byte
	for i := range lines {
		at := played.Start.Add(time.Duration(i)*step + time.Duration(random.Int64N(int64(step))))
		for line = line[:0]; len(records) > 0 && (records[0].at.Before(at) || i == lines-1); records = records[1:] {
			line = form.append(line, records[0])
		}
		line = form.append(line, chatter(random, at))
		if _, err := out.Write(line); err != nil {
			return err
		}
	}
	return errors.Join(out.Flush(), zipper.Close())
}
