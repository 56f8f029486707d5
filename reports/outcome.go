package reports

import (
	"slices"

	"auditor/internal/fate"
	"auditor/model"
	"auditor/model/wea"
	doc "auditor/reports/internal/document"
)

const (
	noneOwed       = "none owed"
	otherLanguages = "Other languages"
)

var (
	fateTones   = map[fate.Fate]doc.Tone{fate.NotBroadcast: doc.Bad, fate.Unconfirmed: doc.Warn, fate.NotObserved: doc.Quiet, fate.NotRequired: doc.Quiet}
	endingTones = map[fate.Ending]doc.Tone{fate.NotStopped: doc.Bad, fate.StoppedUnasked: doc.Warn, fate.StopUnconfirmed: doc.Warn}
)

// outcome says what became of a broadcast, which may be nil.
func outcome(b *model.Broadcast) doc.Text {
	switch {
	case b == nil:
		return doc.Quiet.In(noneOwed)
	case fate.Of(b) == fate.Broadcast:
		return endingTones[fate.EndOf(b)].In(fate.Words(b))
	}
	return fateTones[fate.Of(b)].In(fate.Words(b))
}

// offAirWords tell an end that was seen from one that only a schedule gives.
func offAirWords(b *model.Broadcast) string {
	if b.OffAir.Equal(b.Stopped) || b.State == model.Cancelled || b.State == model.Superseded || b.State == model.Stopped {
		return "on air until"
	}
	return "scheduled until"
}

func inLanguage(a *model.Alert, language wea.Language) *model.Broadcast {
	if i := slices.IndexFunc(a.Broadcasts, func(b model.Broadcast) bool { return b.Language == language }); i >= 0 {
		return &a.Broadcasts[i]
	}
	return nil
}

func inOtherLanguage(b model.Broadcast) bool {
	return b.Language != wea.English && b.Language != wea.Spanish
}

// languageColumns are English and Spanish, and one for all others if any alert needs it.
func languageColumns(alerts []model.Alert) []string {
	columns := []string{wea.English.Name(), wea.Spanish.Name()}
	if slices.ContainsFunc(alerts, func(a model.Alert) bool { return slices.ContainsFunc(a.Broadcasts, inOtherLanguage) }) {
		return append(columns, otherLanguages)
	}
	return columns
}

func outcomeCells(a *model.Alert, columns []string) []doc.Text {
	var others doc.Text
	for i, b := range a.Broadcasts {
		if inOtherLanguage(b) {
			if len(others) > 0 {
				others = append(others, doc.Span{Text: "; "})
			}
			said := outcome(&a.Broadcasts[i])[0]
			others = append(others, said.Tone.In(delivery{language: b.Language}.name()+" "+said.Text)...)
		}
	}
	if others == nil {
		others = outcome(nil)
	}
	return []doc.Text{outcome(inLanguage(a, wea.English)), outcome(inLanguage(a, wea.Spanish)), others}[:len(columns)]
}
