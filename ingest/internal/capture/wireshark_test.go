package capture

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

// The layers of a packet that bundles two messages, in tshark's three ways of writing them.
var (
	stopHex, errorHex = fmt.Sprintf("%x", sbcapStop), fmt.Sprintf("%x", sbcapError)

	dottedLayers = `{"_source": {"layers": {"frame_raw": ["00", 0, 1, 0, 1],
		"frame": {"frame.encap_type": "1", "frame.time_epoch": "1777593607.250000000", "frame.number": "9"},
		"ip": {"ip.src": "192.0.2.9", "ip.dst": "192.0.2.8"}, "ip": {"ip.src": "10.0.0.1", "ip.dst": "10.0.0.2"}, "sctp": {}, %s}}}`
	repeatedKeys = fmt.Sprintf(dottedLayers, `"sbcap_raw": ["`+stopHex+`", 62, 19, 0, 1], "sbcap_raw": ["`+errorHex+`", 90, 12, 0, 1]`)
	mergedKeys   = fmt.Sprintf(dottedLayers, `"sbcap_raw": [["`+stopHex+`", 62, 19, 0, 1], ["`+errorHex+`", 90, 12, 0, 1]]`)
	elastic      = `{"index":{}}` + "\n" + `{"layers":{"frame_raw":"00","frame":{"frame_frame_encap_type":"1","frame_frame_number":"9",` +
		`"frame_frame_time_epoch":"2026-05-01T00:00:07.25Z"},"ip":{"ip_ip_src":"10.0.0.1","ip_ip_dst":"10.0.0.2"},"sctp":{},` +
		`"sbcap_raw":["` + stopHex + `","` + errorHex + `"]}}`
)

func TestWiresharkJSON(t *testing.T) {
	const want = "7 sbcap stop 4370 10.0.0.1, 7 sbcap error 0 10.0.0.1"
	for _, text := range []string{"[" + repeatedKeys + "]", "[" + mergedKeys + "]", elastic} {
		if ev := readBytes([]byte(text)); !Sniff([]byte(text)) || kinds(ev) != want+"[]" || ev.PWS[1].Frame != 9 {
			t.Errorf("%s gives %s", text, kinds(ev))
		}
	}
	for says, second := range map[string]string{
		"unexpected EOF":       repeatedKeys[:100],
		"sbcap_raw is not hex": strings.Replace(repeatedKeys, stopHex, "xyz", 1),
		"it has no times":      strings.Replace(repeatedKeys, "encap_type", "encap_type_raw", 1),
		"is not known":         strings.NewReplacer(`type": "1"`, `type": "999"`, `"sctp"`, `"tcp"`).Replace(repeatedKeys),
	} {
		if got := kinds(readBytes([]byte("[" + repeatedKeys + "," + second))); !strings.HasPrefix(got, want+"[") || !strings.Contains(got, says) {
			t.Errorf("%s: %s", says, got)
		}
	}
}

func TestWhatTsharkExports(t *testing.T) {
	if _, err := exec.LookPath("tshark"); err != nil {
		t.Skip("tshark is not installed")
	}
	exported := func(file []byte, args ...string) []byte {
		path := filepath.Join(t.TempDir(), "in.pcap")
		if err := os.WriteFile(path, file, 0o666); err != nil {
			t.Fatal(err)
		}
		out, err := exec.CommandContext(t.Context(), "tshark", append([]string{"-n", "-r", path}, args...)...).Output()
		if err != nil {
			t.Fatal(err)
		}
		return out
	}
	want := kinds(stops().read())
	for _, args := range [][]string{{"-U", "OSI layer 3", "-w", "-"}, {"-Y", "sbcap", "-T", "json", "-x"}, {"-T", "ek", "-x"}} {
		if got := kinds(readBytes(exported(stops().pcap(rawIP), args...))); got != want {
			t.Errorf("%v:\n got %s\nwant %s", args, got, want)
		}
	}
	for _, args := range [][]string{{"-U", "OSI layer 4", "-w", "-"}, {"-T", "json", "-x"}} {
		expectHeard(t, readBytes(exported(n50Day().pcap(rawIP), args...)), heardOf(n50Day().read())...)
	}
}

func FuzzWiresharkJSON(f *testing.F) {
	for _, text := range []string{"[" + repeatedKeys + "]", "[" + mergedKeys + "]", elastic} {
		f.Add([]byte(text))
	}
	f.Fuzz(func(t *testing.T, text []byte) {
		for _, m := range readBytes(text).PWS {
			if m.Kind == 0 || len(m.Raw) == 0 {
				t.Errorf("%+v", m.PDU)
			}
		}
	})
}
