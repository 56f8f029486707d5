package heap

import (
	"runtime"
	"runtime/debug"
	"syscall"
	"testing"
)

var garbage []byte

func TestHugePagesCostNoMemory(t *testing.T) {
	peak := func() int64 {
		var usage syscall.Rusage
		if err := syscall.Getrusage(syscall.RUSAGE_SELF, &usage); err != nil {
			t.Fatal(err)
		}
		return int64(usage.Maxrss) << 10 //nolint:unconvert // Its width depends on the architecture.
	}
	// A block that begins in used memory is one that the runtime would clear.
	garbage = make([]byte, 64<<20)
	garbage = nil
	runtime.GC()
	debug.FreeOSMemory()
	before := peak()
	if preferHugePages(); peak()-before > 200<<20 {
		t.Errorf("it touched %d MB", (peak()-before)>>20)
	}
}
