package model

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"auditor/internal/title"
	"auditor/model/internal/set"
	"auditor/model/internal/witness"
	"auditor/model/wea"
)

// nameAlert gives an alert its title, its counties and all else that it can be looked up by.
func nameAlert(r *Result, l *Lifecycle, a *Alert) {
	known := title.Alert{Class: l.Class(), Area: a.Area, Counties: wea.Counties(witness.AreasOf(l))}
	if len(a.Broadcasts) > 0 {
		known.Text = cmp.Or(a.Broadcasts[0].Text, a.Broadcasts[0].SentText)
	}
	if m := l.Receipt; m != nil {
		if a.Names = set.Add(a.Names, wea.CAPKey(m.CAPIdentifier)); m.Info != nil {
			known.EventCode = m.Info.EventCode
		}
	}
	if l.Ending != nil && l.Ending.Type == wea.TypeCancel {
		a.Names = set.Add(a.Names, wea.CAPKey(l.Ending.CAPIdentifier))
	}
	if e := r.Stages.Public.Of(l); e != nil {
		known.Event, a.Names = e.Event, set.Add(set.Add(a.Names, wea.CAPKey(e.Identifier)), e.ID)
		if len(known.Counties) == 0 {
			known.Counties = e.Counties
		}
	}
	for _, d := range l.Deliveries {
		for _, x := range slices.Concat(d.Requests, d.Cancels) {
			a.Names = set.Add(a.Names, x.Number)
		}
		for _, t := range d.Transmissions {
			a.Names = set.Add(a.Names, keyName(t.Key))
		}
	}
	a.Title, a.Counties = known.String(), known.Counties
}

func keyName(k wea.Key) string { return fmt.Sprintf("%d/%d", k.ID, k.Serial) }

var keyPattern = regexp.MustCompile(`^(\w+)[/:, ](\w+)$`)

// AlsoCalled reports whether a name is the alert's CAP identifier, the number of one of its CBEM messages, or one of
// its identifiers with its serial number, as "4371/16400" or "4371/0x4010".
func (a *Alert) AlsoCalled(name string) bool {
	names := []string{name, wea.CAPKey(name)}
	if parts := keyPattern.FindStringSubmatch(name); parts != nil {
		id, idErr := strconv.ParseUint(parts[1], 0, 16)
		if serial, err := strconv.ParseUint(parts[2], 0, 16); err == nil && idErr == nil {
			names = append(names, keyName(wea.Key{ID: wea.MessageID(id), Serial: wea.Serial(serial)}))
		}
	}
	return slices.ContainsFunc(a.Names, func(own string) bool {
		return slices.ContainsFunc(names, func(name string) bool { return strings.EqualFold(own, name) })
	})
}
