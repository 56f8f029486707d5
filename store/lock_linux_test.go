package store

import (
	"os"
	"path/filepath"
	"testing"
)

// NFS refuses an exclusive lock on a file that is open only for reading.
func TestTheLockIsOpenForWriting(t *testing.T) {
	lock := must(os.Stat(locked(t, t.TempDir()).path(lockName)))
	for _, descriptor := range must(filepath.Glob("/proc/self/fd/*")) {
		if file, err := os.Stat(descriptor); err == nil && os.SameFile(file, lock) {
			if mode := must(os.Lstat(descriptor)).Mode(); mode&0o200 == 0 {
				t.Errorf("the lock is open as %v", mode)
			}
			return
		}
	}
	t.Error("the lock is not open")
}
