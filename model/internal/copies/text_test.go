package copies

import (
	"testing"

	"auditor/model/internal/fixture"
	"auditor/model/wea"
)

func TestOnlyAMonthlyTestIsMendedByARequestAnHourLater(t *testing.T) {
	const sent, logged = "This is the carrier's test.", "This is the carrier 's test."
	for kind, want := range map[string]string{wea.TypeRMT: sent, wea.TypeAlert: logged} {
		f := fixture.New()
		alert := f.Alert(600, sent)
		alert.Type, alert.Info.Texts[0].Long = kind, logged
		f.Request(4200, 4380, sent)
		if ev, _ := Check(f.Settled(), nil); ev.CMAC[0].Info.Texts[0].Long != want {
			t.Errorf("%s: the text is %q", kind, ev.CMAC[0].Info.Texts[0].Long)
		}
	}
}
