package incident

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"auditor/model/wea"
	"auditor/rules"
)

// step is what an alert must have been seen to go through for a rule's fault to have had its chance.
type step uint8

const (
	noStep step = iota // no alert is evidence against the fault
	received
	requested
	cancelled
	written
	stopped
	heard
)

// kind is what grouping knows of a rule.
type kind struct {
	step step
	// who is the kind of node at fault, and did what it did. In did, LANG stands for the languages.
	who, did string
	// follows are the rules whose finding on the same alert explains this one, likeliest first. during are those whose
	// incident explains it, if it is at the same time and node.
	follows, during []string
	// family is the rule whose findings this one's are grouped with, which is most often itself.
	family string
}

// Those who may be at fault. The nodes of a finding against one "somewhere" are those that show it, and not the culprit.
const (
	federal      = "federal gateway"
	gateway      = "gateway"
	cbc          = "CBC"
	node         = "node"
	cbcSomewhere = "the CBC"
	somewhere    = ""
)

// ofEvidence has the rules that are about the evidence itself, which are those in one group with evidence-gap.
var ofEvidence = func() (names []string) {
	all := rules.All()
	gap := all[slices.IndexFunc(all, func(r rules.Rule) bool { return r.Name == "evidence-gap" })]
	for _, r := range all {
		if r.Group == gap.Group {
			names = append(names, r.Name)
		}
	}
	return names
}()

var (
	deafGateway = []string{"cmac-unanswered", "cmac-rejected", "cease-not-resumed"}
	deafCBC     = []string{"cbem-unanswered", "cbem-rejected", "cbem-invalid", "node-unreachable"}
	nothingSent = append(append([]string{"alert-not-forwarded"}, deafCBC...), deafGateway...)
	deafNode    = []string{"node-unreachable", "node-unanswered", "node-refused"}
	notStopped  = []string{"cancel-not-forwarded", "cancel-message-id", "stop-missing", "stop-partial", "broadcast-after-end"}
	slow        = []string{"latency-gateway", "latency-cbc"}
)

var kinds = map[string]kind{
	"cmac-invalid":        {step: received, who: federal, did: "sent invalid messages"},
	"cmac-text-length":    {step: received, who: federal, did: "sent text of a wrong length"},
	"cmac-url-unsafe":     {step: received, who: federal, did: "sent a URL that broadcasting may break"},
	"shape-too-large":     {step: received, who: federal, did: "sent an area too detailed to broadcast"},
	"cmac-unanswered":     {step: received, who: gateway, did: "did not answer the federal gateway"},
	"cmac-rejected":       {step: received, who: gateway, did: "rejected valid messages"},
	"link-silent":         {who: federal, did: "fell silent"},
	"supplement-failed":   {step: requested, did: "the Spanish text could not be retrieved"},
	"supplement-mismatch": {step: requested, did: "the Spanish text retrieved was another alert's"},

	"alert-not-forwarded":   {step: requested, who: gateway, did: "forwarded no LANG", follows: deafGateway},
	"cbem-unsolicited":      {who: gateway, did: "made requests that no alert called for"},
	"cbem-duplicate":        {step: requested, who: gateway, did: "requested LANG twice"},
	"cbem-message-id":       {step: requested, who: gateway, did: "gave LANG a wrong identifier"},
	"cbem-language":         {step: requested, who: gateway, did: "mislabelled the language or coding of LANG"},
	"cbem-text":             {step: requested, who: gateway, did: "changed or left out LANG text"},
	"cbem-area":             {step: requested, who: gateway, did: "changed the area of LANG"},
	"cbem-geocode-type":     {step: requested, who: gateway, did: "gave counties in a wrong code"},
	"cbem-schedule-differs": {step: requested, who: gateway, did: "scheduled English and Spanish differently"},
	"cbem-schedule-expiry":  {step: requested, who: gateway, did: "scheduled LANG to end away from its expiry"},
	"cbem-optional-element": {step: requested, who: gateway, did: "sent elements that it should leave out"},
	"cancel-not-forwarded":  {step: cancelled, who: gateway, did: "forwarded no cancel of LANG", during: append([]string{"alert-not-forwarded"}, deafGateway...)},
	"cancel-message-id":     {step: cancelled, who: gateway, did: "cancelled LANG under a wrong identifier"},
	"update-order":          {who: gateway, did: "sent an update before cancelling the old alert"},
	"update-in-place":       {who: gateway, did: "updated in place, where it must cancel and request anew"},
	"expired-forwarded":     {step: requested, who: gateway, did: "forwarded LANG after its expiry", follows: slow},
	"priority-order":        {step: requested, who: gateway, did: "let a later alert overtake", follows: slow},
	"test-late":             {did: "a test went out late"},

	"cbem-invalid":             {step: requested, who: node, did: "sent invalid CBEM messages"},
	"cbem-unanswered":          {step: written, who: cbc, did: "did not answer the gateway"},
	"cbem-rejected":            {step: written, who: cbc, did: "rejected valid messages"},
	"cbem-number-reused":       {step: requested, who: gateway, did: "used a message number twice"},
	"cbem-during-cease":        {who: gateway, did: "went on sending after a Cease"},
	"cease-not-resumed":        {step: requested, who: cbc, did: "sent a Cease and no Resume"},
	"cbem-sender-unauthorized": {who: cbc, did: "accepted a sender that is not authorized"},

	"broadcast-missing":        {step: written, who: cbcSomewhere, did: "wrote no LANG to the network", follows: nothingSent, during: []string{"node-unreachable"}},
	"broadcast-unconfirmed":    {step: written, did: "nothing confirms that LANG went on air", follows: nothingSent, family: "broadcast-missing"},
	"broadcast-unsolicited":    {who: cbc, did: "broadcast alerts that nobody had asked for"},
	"broadcast-message-id":     {step: written, who: cbcSomewhere, did: "gave LANG a wrong identifier"},
	"broadcast-coding":         {step: written, who: cbcSomewhere, did: "gave LANG a wrong coding"},
	"broadcast-text":           {step: written, who: cbcSomewhere, did: "changed LANG text"},
	"broadcast-wrong-form":     {step: written, who: cbcSomewhere, did: "sent LANG in the wrong length for the radio"},
	"broadcast-not-concurrent": {step: written, who: cbcSomewhere, did: "left out the concurrent indicator"},
	"broadcast-etws-field":     {step: written, who: cbcSomewhere, did: "sent fields that belong to ETWS"},
	"broadcast-schedule":       {step: written, who: cbcSomewhere, did: "gave LANG a schedule that broadcasts nothing"},
	"broadcast-duration":       {step: written, who: cbcSomewhere, did: "ended LANG too early or too late", follows: notStopped},
	"serial-reused":            {step: written, who: cbc, did: "reused a serial number, so phones may ignore LANG", follows: []string{"broadcast-unsolicited"}},
	"serial-differs":           {step: written, who: cbc, did: "numbered the long and short texts differently"},
	"serial-changed":           {step: written, who: cbc, did: "changed a serial number, so phones may alert twice"},
	"stop-missing":             {step: stopped, who: cbcSomewhere, did: "did not stop LANG when it was withdrawn", follows: []string{"node-unreachable"}, during: append([]string{"broadcast-missing"}, deafCBC...)},
	"stop-partial":             {step: stopped, who: cbcSomewhere, did: "stopped LANG in only some cells", follows: deafNode, during: deafNode},
	"stop-unmatched":           {who: cbcSomewhere, did: "stopped a message that it never wrote"},
	"broadcast-after-end":      {step: stopped, who: cbcSomewhere, did: "wrote LANG again after its end", follows: slow},
	"restart-not-reloaded":     {who: cbcSomewhere, did: "did not reload LANG into a restarted cell"},

	"node-unanswered":     {step: written, who: node, did: "did not answer writes or stops", follows: []string{"node-unreachable"}},
	"node-unreachable":    {step: written, who: node, did: "could not be reached from the CBC"},
	"node-refused":        {step: written, who: node, did: "refused LANG, or confirmed no cell"},
	"node-not-relayed":    {step: written, who: node, did: "did not pass LANG on to every base station"},
	"cell-failed":         {who: node, did: "reported that a cell could not broadcast"},
	"heard-differs":       {step: heard, did: "LANG was heard on air otherwise than it was written"},
	"heard-after-end":     {step: heard, did: "LANG was heard on air after its end", follows: notStopped},
	"area-uncovered":      {step: written, who: cbcSomewhere, did: "left cells in the area without LANG", follows: deafNode},
	"area-overshoot":      {step: written, who: cbcSomewhere, did: "sent LANG beyond its area"},
	"coordinates-missing": {step: written, who: cbcSomewhere, did: "sent LANG without the area's coordinates"},
	"coordinates-differ":  {step: written, who: cbcSomewhere, did: "sent LANG with wrong coordinates"},

	"alert-not-received": {step: received, did: "alerts in the public record were not seen to arrive"},
	"cap-differs":        {step: received, did: "alerts arrived otherwise than the public record has them"},

	"latency-gateway": {step: requested, who: gateway, did: "was slower than the carrier's budget"},
	"latency-cbc":     {step: written, who: cbc, did: "was slower than the carrier's budget"},
	"latency-spanish": {step: written, did: "Spanish lagged English by more than the carrier's budget", follows: slow},
	"latency-stop":    {step: stopped, did: "stopping LANG took longer than the carrier's budget", during: slow},
}

// stopUnconfirmed is the kind of a broadcast-unconfirmed finding that is about a stop.
var stopUnconfirmed = kind{step: stopped, did: "nothing confirms that LANG was stopped", follows: deafNode, family: "stop-missing"}

func kindOf(rule string) kind {
	k, ok := kinds[rule]
	if !ok {
		k.did = "the rule " + rule + " was broken"
	}
	k.family = cmp.Or(k.family, rule)
	return k
}

// blames reports whether a finding's nodes are those at fault, so that another node's fault is another incident.
func (k kind) blames() bool { return k.who != somewhere && k.who != cbcSomewhere }

// partial reports whether the fault harms some of a broadcast's cells, and not the broadcast as a whole.
func (k kind) partial() bool {
	return k.who == node && k.step != requested || k.family == "area-uncovered" || k.family == "area-overshoot" ||
		k.family == "stop-partial" || k.family == "restart-not-reloaded"
}

func (k kind) clause(nodes []string, languages []wea.Language) string {
	const mostNamed = 2
	var names []string
	for _, l := range languages {
		names = append(names, l.Name())
	}
	did := strings.ReplaceAll(k.did, "LANG", cmp.Or(strings.Join(names, " and "), "an alert"))
	if before, after, negated := strings.Cut(k.did, "no LANG"); negated || strings.Contains(k.did, "no cancel") {
		if did = strings.ReplaceAll(did, " and ", " or "); negated && len(names) == 0 {
			did = before + "nothing" + after
		}
	}
	switch {
	case !k.blames():
		return strings.TrimSpace(k.who + " " + did)
	case len(nodes) == 0 && k.who == node:
		return "a node " + did
	case len(nodes) == 0:
		return "the " + k.who + " " + did
	case len(nodes) == 1:
		return k.who + " " + nodes[0] + " " + did
	}
	did = strings.Replace(did, "was slower", "were slower", 1)
	if len(nodes) <= mostNamed {
		return k.who + "s " + strings.Join(nodes, " and ") + " " + did
	}
	return fmt.Sprintf("%d %ss %s", len(nodes), k.who, did)
}
