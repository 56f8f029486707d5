package pairing

import (
	"math"
	"math/rand/v2"
	"testing"

	"auditor/internal/tuning"
)

func leastCost(rows [][]edge, used uint) float64 {
	if len(rows) == 0 {
		return 0
	}
	least := unmatched + leastCost(rows[1:], used)
	for _, e := range rows[0] {
		if used&(1<<e.cause) == 0 {
			least = min(least, e.cost+leastCost(rows[1:], used|1<<e.cause))
		}
	}
	return least
}

func TestAssignAgreesWithTryingEverything(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 2000 {
		causes, rows := 1+random.IntN(6), make([][]edge, 1+random.IntN(6))
		for i := range rows {
			for cause := range causes {
				if random.IntN(3) > 0 {
					rows[i] = append(rows[i], edge{cause: cause, cost: float64(random.IntN(int(tuning.DelayCost)))})
				}
			}
		}
		total, used := 0.0, uint(0)
		for row, index := range assign(rows, causes) {
			if index < 0 {
				total += unmatched
				continue
			}
			e := rows[row][index]
			if used&(1<<e.cause) != 0 {
				t.Fatalf("cause %d is used twice in %v", e.cause, rows)
			}
			total, used = total+e.cost, used|1<<e.cause
		}
		if want := leastCost(rows, 0); math.Abs(total-want) > 1e-6 {
			t.Fatalf("cost %v, want %v, for %v", total, want, rows)
		}
	}
}
