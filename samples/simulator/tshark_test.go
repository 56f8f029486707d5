package main

import (
	"fmt"
	"net/netip"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"auditor/model/wea"
	"auditor/samples/simulator/internal/record"
	"auditor/samples/simulator/internal/scenario"
	"auditor/samples/simulator/internal/wire"
)

// packet holds the values that tshark gives each field.
type packet map[string][]string

// tshark reads some fields of the packets that pass a filter, and verifies every checksum.
func tshark(t *testing.T, capture, filter string, fields ...string) (packets []packet) {
	t.Helper()
	if _, err := exec.LookPath("tshark"); err != nil {
		t.Skip("tshark is not installed")
	}
	// In one pass tshark cannot read the text of a message's first SIB12, whose coding scheme comes after it.
	args := []string{"-2", "-n", "-r", capture, "-Y", filter, "-T", "fields", "-E", "aggregator=|", "-o", "sctp.checksum:CRC-32C"}
	for _, protocol := range []string{"ip", "tcp", "udp"} {
		args = append(args, "-o", protocol+".check_checksum:TRUE")
	}
	for _, field := range fields {
		args = append(args, "-e", field)
	}
	out, err := exec.CommandContext(t.Context(), "tshark", args...).Output()
	check(t, err)
	for line := range strings.Lines(string(out)) {
		p := packet{}
		for i, values := range strings.Split(strings.TrimRight(line, "\r\n"), "\t") {
			if values != "" {
				p[fields[i]] = strings.Split(values, "|")
			}
		}
		packets = append(packets, p)
	}
	return packets
}

func TestTsharkFindsEveryMessageWellFormed(t *testing.T) {
	t.Parallel()
	s := scenario.Random(0)
	for seed := uint64(4); len(s.Network.Nodes) < 5 || len(s.Restarts) == 0 || len(s.DriveTest) == 0 || !s.Carrier.Indications; seed += 4 {
		s = scenario.Random(seed)
	}
	s.Files.CaptureCMAC, s.Files.CaptureCBEM, s.Files.SplitRAN, s.Background = true, true, false, 200
	s.Carrier.N50 = false
	folder := t.TempDir()
	truth, err := s.Run(folder)
	check(t, err)

	for _, name := range filesIn(t, folder) {
		const flawed = "_ws.malformed || _ws.expert.severity >= warning || sctp.checksum.status == 0"
		for _, p := range tshark(t, filepath.Join(folder, name), flawed, "frame.number", "_ws.expert.message") {
			t.Errorf("%s: %v", name, p)
		}
	}
	const warnings = "sbcap || ngap || sabp || s1ap.procedureCode in {36,43,49,51} || cbsp.msg_type < 22"
	if found := tshark(t, filepath.Join(folder, "pws.pcap"), warnings, "frame.number"); len(found) != truth.PWS {
		t.Errorf("tshark finds %d warning messages, want %d", len(found), truth.PWS)
	}
}

func TestTsharkReadsAFragmentedCellList(t *testing.T) {
	t.Parallel()
	m := &wire.Message{Kind: wea.Write, ID: 4371, Serial: 0x4010, Period: 60, DCS: 1, Pages: wire.Paginate("¿Dónde está el niño?")}
	for id := range uint64(3000) {
		m.Cells = append(m.Cells, wire.Cell{ID: id, Area: 1})
	}
	folder := &record.Folder{Path: t.TempDir()}
	cbc, mme := netip.MustParseAddrPort("192.0.2.1:50000"), netip.MustParseAddrPort("192.0.2.2:29168")
	folder.Capture("long.pcap").SCTP(cbc, mme, 24, 1).Send(time.Unix(1, 0), record.Client, wire.SBcAP(m))
	check(t, folder.Close())

	const cells, page = "sbc-ap.cell_ID", "sbc-ap.WarningMessageContents.decoded_page"
	found := tshark(t, filepath.Join(folder.Path, "long.pcap"), "sbcap", cells, page)
	if len(found) != 1 {
		t.Fatalf("%d messages, want 1", len(found))
	}
	if got, text := len(found[0][cells]), strings.Join(found[0][page], ""); got != 3000 || text != "¿Donde esta el niño?" {
		t.Errorf("%d cells and the text %q", got, text)
	}
}

func TestTsharkFindsTheWarningsInN50(t *testing.T) {
	t.Parallel()
	s := scenario.Random(0)
	for seed := uint64(4); !s.Carrier.N50 || !s.Carrier.Redirects || len(s.Network.Nodes) != 3 || s.Network.Nodes[2].Radio != wea.NR; seed += 4 {
		s = scenario.Random(seed)
	}
	p := play(t, s)
	var want, got []string
	for _, m := range p.read(t).PWS {
		if m.Protocol == wea.ProtocolN50 && (m.Kind == wea.Write || m.Kind == wea.Stop) {
			got = append(got, fmt.Sprint(m.Frame, m.ID))
		}
	}
	capture := p.files[slices.IndexFunc(p.files, func(f string) bool { return shortName(f) == "pws.pcap" })]
	for _, packet := range tshark(t, capture, "http2 && ngap", "frame.number", "ngap.MessageIdentifier") {
		want = append(want, packet["frame.number"][0]+" "+packet["ngap.MessageIdentifier"][0])
	}
	if len(want) == 0 || !slices.Equal(got, want) {
		t.Errorf("decode finds %v, and tshark %v", got, want)
	}
}
