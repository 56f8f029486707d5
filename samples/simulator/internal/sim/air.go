package sim

import (
	"net/netip"
	"slices"
	"time"

	"auditor/model/wea"
	"auditor/samples/simulator/internal/wire"
)

// transmission is one message in the first cell of a station.
type transmission struct {
	station    *Station
	id, serial uint16
}

// transmit starts or ends a broadcast. Only those that the drive test hears are played out.
func (r *run) transmit(s *Station, w *write, m *wire.Message) {
	if !slices.Contains(r.DriveTest, s) || !names(m, s.cells[0]) {
		return
	}
	if m.Kind == wea.Write && w.request.suffers(StationChangesText) && s == r.Network.inside(w.request) {
		m = new(*m)
		m.Pages = wire.Paginate("All clear. No action is needed.")
	}
	t := transmission{s, m.ID, m.Serial}
	switch {
	case m.Kind == wea.Stop && !w.request.suffers(KeepsSounding):
		delete(r.ran.onAir, t)
	case m.Kind == wea.Write && m.Period > 0 && r.ran.onAir[t] == nil:
		r.ran.onAir[t] = m
		r.after(r.millis(200, 1200), func() { r.repeat(t, m, 1) })
	}
}

func (r *run) repeat(t transmission, m *wire.Message, n int) {
	if r.ran.onAir[t] != m {
		return
	}
	r.hear(wire.Heard(m, t.station.Node.Radio)...)
	if n == m.Broadcasts {
		delete(r.ran.onAir, t)
		return
	}
	r.after(time.Duration(m.Period)*time.Second, func() { r.repeat(t, m, n+1) })
}

func (r *run) hear(datagrams ...[]byte) {
	phone, laptop := netip.MustParseAddrPort("192.0.2.201:50123"), netip.MustParseAddrPort("192.0.2.200:4729")
	for _, d := range datagrams {
		r.ran.air.Datagram(r.now, phone, laptop, d)
	}
}
