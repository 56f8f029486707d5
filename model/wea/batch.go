package wea

// Batch is messages that wait on disk, so that evidence larger than memory can be worked through a part at a time.
type Batch struct {
	// Source is nil where they are of several.
	Source *Source
	// Span is zero for messages that have no time.
	Span
	// Messages counts them, and Sightings those of them that are past the CBC.
	Messages, Sightings int
	// Load appends those of them that lie in a span. It may be called from several goroutines.
	Load func(within Span, into *Evidence) error
	// Skim, if set, is a quicker Load that may leave out their XML and Raw.
	Skim func(within Span, into *Evidence) error
}
