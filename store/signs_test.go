package store

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"auditor/model/wea"
)

func TestAReplayReadsNearSignsAndADigestOfTheRest(t *testing.T) {
	const nights = 14
	signed := func(n int) *wea.Evidence {
		ev := night(n)
		source := ev.Sources[0]
		flow := func(frame uint32, sender string) wea.Sign {
			span := wea.Span{From: source.First, To: source.Last}
			return wea.Sign{Ref: wea.Ref{Source: source, Frame: frame}, Span: span, Kind: wea.Flow, Link: wea.ProtocolS1AP, Sender: sender, Receiver: "mme"}
		}
		if ev.Signs = []wea.Sign{flow(1, "always")}; 2 <= n && n <= 5 {
			ev.Signs = append(ev.Signs, flow(2, "retired"))
		}
		return ev
	}
	s := locked(t, t.TempDir())
	expect := func(span wea.Span, want string) {
		t.Helper()
		var got []string
		for _, sign := range must(opened(t, s.dir).Evidence(t.Context(), span)).Signs {
			got = append(got, fmt.Sprint(sign.Sender, int(sign.From.Sub(epoch)/day)))
		}
		if fmt.Sprint(got) != want {
			t.Errorf("the signs for %v\n got %v\nwant %s", span, got, want)
		}
	}
	noon := func(n int) wea.Span {
		at := epoch.AddDate(0, 0, n).Add(day / 2)
		return wea.Span{From: at, To: at}
	}
	for _, n := range rand.New(rand.NewPCG(1, 0)).Perm(nights) {
		add(t, s, signed(n))
	}
	expect(noon(9), "[always0 retired2 retired5 always8 always9 always10 always13]")
	expect(noon(13), "[always0 retired2 retired5 always12 always13]")
	expectRows(t, s, "SELECT count(*) FROM signs", "[[18]]")

	must(s.Remove(t.Context(), "5.log", "a test", epoch))
	add(t, s, &wea.Evidence{})
	expect(noon(13), "[always0 retired2 retired4 always12 always13]")
}
