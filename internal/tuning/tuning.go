// Package tuning holds every number that the model and the rules go by, each with its reason. Each is
// needed by a test beside the stage that uses it: changing it tenfold, or to zero, fails that test.
package tuning

import "time"

// These are set by the standards or by the rules, and are not ours to tune.
const (
	// Patience is how long after its trigger a step is waited for, how far back a cause is looked for, and the longest
	// gap between two files that counts as none.
	Patience = time.Minute
	// Day is the time allowed for a monthly test, and for which handsets remember a serial number.
	Day = 24 * time.Hour
	// LeastTolerance is how far from its alert's expiry any schedule may end.
	LeastTolerance = 2 * time.Minute
	// HeardGrace is how long after a stop a base station may still be draining its queue.
	HeardGrace = 30 * time.Second
	// EchoGrace is how long after an alert's end a write may still be on its way.
	EchoGrace = 10 * time.Second
	// SameMoment is how close two alerts may arrive and still go out in either order.
	SameMoment = time.Second
	// LinkEstablished is how many link tests a federal gateway must have sent for its silence to matter, and
	// LinkSilence how long that must last.
	LinkEstablished = 5
	LinkSilence     = 10 * time.Minute
)

// Messages.
const (
	// LongestLife bounds how long after its receipt an alert is followed. A WEA expires within a day, but a broadcast
	// that is never stopped does not.
	LongestLife = 7 * Day
	// SameInstant is how close two sightings of a link test must be to be one, since real link tests repeat exactly.
	SameInstant = 10 * time.Second
	// BurstGap is the longest pause within one sending of a write to all of its nodes.
	BurstGap = 5 * time.Second
	// PairGap is the longest time between a gateway's requests for the long and the short text.
	PairGap = 2 * time.Second
	// LatestAnswer is how late a node's answer, or the last of a run of stops, is still tied to its write.
	LatestAnswer = time.Hour
	// LatestResend is how long a federal gateway goes on resending. An older sent time is only stale.
	LatestResend = time.Hour
	// HiddenPause is how long a Cease is allowed for where the link that would show it is not in the evidence.
	HiddenPause = 10 * time.Minute
)

// Texts.
const (
	// LongestStandIn is the most characters that may replace one, as "..." does an ellipsis.
	LongestStandIn = 3
	// LongestSpelling is the most that may replace a symbol, as " degrees " does a ring.
	LongestSpelling = 10
	// Coincidence is how many characters of a carrier's signature may chance to continue the long text.
	Coincidence = 4
	// FewestBorrowedWords is how many words must follow the short text before they can be called a piece of the long one.
	FewestBorrowedWords = 3
)

// Sight.
const (
	// FewestMessages tells a log of a link from a few messages that someone pasted into a note.
	FewestMessages = 6
	// ShortLog is the longest log that is believed without a rhythm, since it has had no time to show one.
	ShortLog = 6 * time.Minute
	// FewestSteps is how many equal steps make a counter, or link tests, steady.
	FewestSteps = 3
	// SteadyShare is the share of a counter's steps that must be equal. Times and random numbers have far fewer.
	SteadyShare = 0.6
	// Overdue is how many of their usual intervals show that a link test is missing, and not only late.
	Overdue = 1.5
	// BeatsMissed is how many heartbeats may be skipped at either end of an association's traffic.
	BeatsMissed = 3
	// StepShare is the most of its file that a clock's step can make it stamp twice. More than that is files joined out of order.
	StepShare = 0.6
	// SiteAtWork is how long before and after its alert a site that the evidence lacks is taken to be working.
	SiteAtWork = time.Hour
	// GapsApart is how far apart two losses on one link must be to be reported separately.
	GapsApart = 10 * time.Minute
)

// Clocks.
const (
	// Prompt is the longest that a healthy node takes.
	Prompt = 5 * time.Second
	// Jitter is how far the delays of one stage spread when nothing is wrong.
	Jitter = 2 * time.Second
	// FastestDrift is the most that two clocks part in a second: a virtual machine with no time service.
	FastestDrift = 0.02
	// FarthestZone is the largest offset looked for: a wrong time zone.
	FarthestZone = 15 * time.Hour
	// LongestStep is how far a clock may have been set back since it was last seen to agree: the end of summer time.
	LongestStep = time.Hour + Patience
	// SpellMisses is how many effects in a row may be late, wrong or unsolicited without ending a spell.
	SpellMisses = 4
	// ManyEffects is how many equal delays are more than chance among look-alikes: three alerts in two languages.
	ManyEffects = 6
)

// Matching. A delay costs its square, so that of two ways to pair look-alikes the one in order is cheaper. A lesser
// sign against a pair, such as a count that does not fit, costs 1.
const (
	// DelayCost is the cost of the longest delay that a tier allows. It makes a delay of 3 s cost about 1.
	DelayCost = 360.0
	// SpareCost makes a cause that need have no effect yield to one that must, unless that is far older.
	SpareCost = 20.0
	// EndingCost is for a pair of which only one was withdrawn.
	EndingCost = 3.0
	// FormCost is for a write whose radio is not for the request's form of text.
	FormCost = 2.0
	// NoCoordinatesCost is for a write with no coordinates whose request has shapes.
	NoCoordinatesCost = 0.5
	// OutsideCost is for a write all of whose cells lie outside the request's area.
	OutsideCost = 8.0
)

// Bounds on work, which keep a replay linear in its evidence. Raising one changes only how large a storm is matched rightly.
const (
	// MostExamined and MostKept are the causes looked at, and kept, for one effect.
	MostExamined = 4096
	MostKept     = 128
	// Neighbours is how many look-alikes on each side are used to measure a clock or to judge an order.
	Neighbours = 8
	// LookAlikes is how many on each side are searched for those, where a clock may be hours out.
	LookAlikes = 128
	// RecentBursts is how many earlier uses of one identifier and serial number are looked through.
	RecentBursts = 8
	// MostLanes is the most redundant nodes that are matched each on its own.
	MostLanes = 16
	// CellsSampled is how many of a write's cells, and of a burst's writes, are set against an area.
	CellsSampled = 16
)

// Geometry. Neither error should decide a finding.
const (
	// SphereError is the share of a distance by which a CBC that takes the earth for a sphere is out.
	SphereError = 0.006
	// SurveyError is the metres by which a site's position may be out.
	SurveyError = 25.0
)
