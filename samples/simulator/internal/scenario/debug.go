package scenario

import "auditor/samples/simulator/internal/sim"

// DebugDay is a day with 20 alerts, whose logs the benchmark buries in chatter.
func DebugDay() *sim.Scenario {
	s, random := workload(25, kansas(12, 8, 2, 3), day)
	storms(s, random, s.Start, s.End, 20, 26_800)
	return s
}
