package heap

import (
	"runtime"
	"strings"
	"syscall"
	"unsafe"
)

// preferHugePages asks for huge pages under the heap to come. Most systems give them only on request, and without
// them a large run is much slower. The block is never touched, so it costs only address space, and once
// it is collected the runtime allocates from it.
func preferHugePages() {
	var machine syscall.Sysinfo_t
	var limit syscall.Rlimit
	if syscall.Sysinfo(&machine) != nil || syscall.Getrlimit(syscall.RLIMIT_AS, &limit) != nil || limit.Cur != ^uint64(0) {
		return
	}
	size := min(1<<30, uint64(machine.Totalram)*uint64(machine.Unit)/8) //nolint:unconvert // Its width depends on the architecture.
	// make would clear the whole block whenever it began in used memory. A Builder's room is never cleared.
	var block strings.Builder
	block.Grow(int(size))
	block.WriteByte(0)
	_ = syscall.Madvise(unsafe.Slice(unsafe.StringData(block.String()), size), syscall.MADV_HUGEPAGE) // only a hint
	runtime.GC()
}
