package sight

import (
	"testing"
	"time"

	"auditor/internal/tuning"
	"auditor/model/internal/fixture"
	"auditor/model/wea"
)

// Each case has twelve alerts five minutes apart, whose effects are stamped so many seconds after their causes.
func TestClocks(t *testing.T) {
	from := func(n int, delay float64) func(int) float64 {
		return func(i int) float64 { return map[bool]float64{true: delay, false: 0.5}[i >= n] }
	}
	for _, c := range []struct {
		name    string
		delay   func(i int) float64
		oneFile bool
		// aligned says that every effect is prompt once the clocks are aligned, and skewed that a clock is known to be wrong.
		aligned, skewed, lagged bool
	}{
		{"clocks that agree", from(99, 0), false, true, false, false},
		{"a clock that is behind", from(0, -4), false, true, true, true},
		{"a step back", from(6, -200), false, true, true, true},
		{"a drift back", func(i int) float64 { return 0.5 - 4*float64(i) }, false, true, true, true},
		{"a drift ahead", func(i int) float64 { return 0.5 + 4*float64(i) }, false, true, false, true},
		{"a step ahead, or a slow spell", from(6, 200), false, true, false, true},
		{"five minutes ahead throughout", from(0, 300.5), false, true, true, true},
		{"every write late, in files that begin and end together", from(0, 95), false, true, false, true},
		{"a time zone", from(0, 5*3600+0.5), false, true, true, true},
		{"the start of summer time, before the last alert", from(11, 3600.5), false, true, false, true},
		{"one slow alert", from(11, 200), false, false, false, false},
		{"a slow node within one capture", from(0, 95), true, false, false, false},
	} {
		f := fixture.New()
		if shift := c.delay(0); shift > 100 {
			f.Capture.First, f.Capture.Last = fixture.At(shift), fixture.At(7200+shift)
		}
		var samples []Sample
		for i := range 12 {
			cause := f.Record(map[bool]*wea.Source{true: f.Capture, false: f.CBEMLog}[c.oneFile], 300*float64(i+1), "", "")
			effect := f.Record(f.Capture, 300*float64(i+1)+c.delay(i), "", "")
			samples = append(samples, Sample{Effect: &effect, Causes: []*wea.Record{&cause}, InView: true})
		}
		var clocks Clocks
		clocks.Estimate(samples, nil)
		aligned := true
		for _, s := range samples {
			delay, possible := clocks.Delay(s.Causes[0], s.Effect)
			aligned = aligned && possible && delay <= tuning.Prompt
			clocks.Observe(s.Causes[0], s.Effect)
		}
		last := samples[11]
		skewed, lagged := len(clocks.Skews()) > 0, clocks.Lagged(last.Causes[0], last.Effect) > 0
		if aligned != c.aligned || skewed != c.skewed || lagged != c.lagged {
			t.Errorf("%s: aligned %v, skewed %v, lagged %v", c.name, aligned, skewed, lagged)
		}
	}
}

func TestASpellOutlastsAFewStrays(t *testing.T) {
	f := fixture.New()
	f.Capture.First = fixture.At(400)
	var samples []Sample
	for i := range 10 {
		cause, effect := f.Record(f.CBEMLog, 100*float64(i+1), "", ""), f.Record(f.Capture, 100*float64(i+1)+400, "", "")
		if i == 4 || i == 5 {
			effect.Time = effect.Time.Add(time.Duration(10*i) * time.Second)
		}
		samples = append(samples, Sample{Effect: &effect, Causes: []*wea.Record{&cause}})
	}
	var clocks Clocks
	clocks.Estimate(samples, nil)
	if clocks.Observe(samples[0].Causes[0], samples[0].Effect); len(clocks.Skews()) != 1 {
		t.Error("two slow writes hid a clock that is ahead")
	}
}

func TestAClockMayHaveSteppedSinceItLastAgreed(t *testing.T) {
	f := fixture.New()
	cause, effect := f.Record(f.CBEMLog, 1000, "", ""), f.Record(f.Capture, 1000.5, "", "")
	var clocks Clocks
	clocks.Estimate([]Sample{{Effect: &effect, Causes: []*wea.Record{&cause}}}, nil)
	for _, c := range []struct {
		cancel, stop float64
		want         bool
	}{{2000, 1800, true}, {1100, 900, false}, {6000, 1800, false}} {
		cancel, stop := f.Record(f.CBEMLog, c.cancel, "", ""), f.Record(f.Capture, c.stop, "", "")
		if got := clocks.MayFollow(&cancel, &stop); got != c.want {
			t.Errorf("%+v: got %v", c, got)
		}
	}
}

func TestASpellDoesNotReachBackThroughLookAlikes(t *testing.T) {
	f := fixture.New()
	var causes []*wea.Record
	var samples []Sample
	for i := range 10 {
		causes = append(causes, new(f.Record(f.CBEMLog, 200*float64(i+1), "", "")))
	}
	// The first five are prompt, each 200 s after the one before. Then the clock steps by 200 s.
	for i, cause := range causes {
		s := Sample{Effect: new(f.Record(f.Capture, 200*float64(i+1)+0.5, "", "")), Causes: causes[max(0, i-1) : i+1]}
		if i >= 5 {
			s.Effect.Time, s.Causes = s.Effect.Time.Add(200*time.Second), []*wea.Record{cause}
		}
		samples = append(samples, s)
	}
	var clocks Clocks
	clocks.Estimate(samples, nil)
	for i, s := range samples {
		if delay, possible := clocks.Delay(causes[i], s.Effect); !possible || delay > time.Second {
			t.Errorf("effect %d: delay %v, possible %v", i, delay, possible)
		}
	}
}
