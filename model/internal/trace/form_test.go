package trace

import "testing"

func TestAPieceOfTheLongTextIsNotTheShortOne(t *testing.T) {
	texts := Texts{Short: "Go now.", Long: "Go now. Use the north road."}
	for sent, want := range map[string]bool{"Go now.": true, "Go now. -Carrier": true, "Go now. Use the no": false, "Go now. the north road.": false, texts.Long: false} {
		if got := texts.Compare(Short, sent).Same; got != want {
			t.Errorf("%q is the short text: %v", sent, got)
		}
	}
}
