package copies

import (
	"testing"

	"auditor/model/internal/fixture"
	"auditor/model/wea"
)

// A request has another circle than the alert before it and the write after it.
func TestAShapeIsMendedUnlessAnotherAlertHasIt(t *testing.T) {
	const text, sought, logged = "Flood.", "40,-91 15", "41,-92 15"
	for _, elsewhere := range []bool{false, true} {
		f := fixture.New()
		alert := f.Alert(600, text)
		alert.Info.Areas[0].Circles = []string{sought}
		f.Request(600.5, 4371, text).Info.Areas[0].Circles = []string{logged}
		coordinates, err := wea.Shapes(alert.Info.Areas)
		if err != nil {
			t.Fatal(err)
		}
		f.Write(601, 4371, 16, text).Warning.Coordinates = coordinates
		if elsewhere {
			f.Alert(900, text).Info.Areas[0].Circles = []string{logged}
		}
		ev, mends := Check(f.Settled(), nil)
		want := map[bool]string{false: sought, true: logged}[elsewhere]
		if got := ev.CBEM[0].Info.Areas[0].Circles[0]; got != want || len(mends) == 0 != elsewhere {
			t.Errorf("another alert has it: %v; the circle is %q, with %d mends", elsewhere, got, len(mends))
		}
	}
}
