//go:build !unix

package bench

import (
	"os"
	"time"
)

func peakMemory(*os.ProcessState) int64 { return 0 }

func processorTime() time.Duration { return 0 }
