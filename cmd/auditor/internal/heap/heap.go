// Package heap suits the runtime to a batch job once it is imported, unless the user has set the runtime up.
package heap

import (
	"os"
	"runtime/debug"
	"runtime/metrics"
	"time"
)

// This package imports so little that it is initialised before the large libraries are. The first collection takes ten
// milliseconds, whatever the heap, and is so done on another core while they start.
func init() {
	if os.Getenv("GOGC") == "" && os.Getenv("GOMEMLIMIT") == "" {
		debug.SetGCPercent(-1)
		go func() {
			preferHugePages()
			paceCollector()
		}()
	}
}

// paceCollector leaves room for a fixed amount of garbage. The default, as much again as is live, would collect a
// small run too often and double the size of a large one, nearly all of whose heap is evidence that stays. A heap that has
// once been so large may be so again, since that memory is the process's already.
func paceCollector() {
	const room, least, most = 110 << 20, 20, 2000
	samples := []metrics.Sample{{Name: "/gc/heap/live:bytes"}, {Name: "/gc/scan/globals:bytes"}}
	var peak uint64
	for percent := 0; ; time.Sleep(5 * time.Millisecond) {
		metrics.Read(samples)
		live, globals := samples[0].Value.Uint64()+1, samples[1].Value.Uint64()
		peak = max(peak, live)
		// The runtime takes its percentage of the globals too.
		if now := int(min(max(100*(min(peak+room, 5*peak)-live)/(live+globals), least), most)); now != percent {
			percent = now
			debug.SetGCPercent(percent)
		}
	}
}
