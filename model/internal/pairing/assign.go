package pairing

import (
	"container/heap"

	"auditor/internal/tuning"
)

// edge is a cause that an effect may have, and how unlikely that is.
type edge struct {
	cause int
	diff  Diff
	cost  float64
}

// unmatched is the cost of leaving an effect without a cause: more than any one pairing, and less than pushing a
// long run of look-alikes each on to a distant cause.
const unmatched = 2 * tuning.DelayCost

// assign gives each row at most one of its edges, and each cause at most one row, at the least total cost. It returns
// the index of each row's edge, or -1. This is the Hungarian method by shortest augmenting paths; on sparse rows each
// search stays among a few neighbours.
func assign(rows [][]edge, causes int) []int {
	a := assignment{
		rows: rows, causes: causes,
		chosen: make([]int, len(rows)), price: make([]float64, causes+len(rows)), owner: make([]int, causes+len(rows)),
		via: map[int]step{},
	}
	for i := range a.owner {
		a.owner[i] = -1
	}
	for row := range rows {
		if a.chosen[row] = -1; len(rows[row]) > 0 {
			a.augment(row)
		}
	}
	return a.chosen
}

// In an assignment the columns are the causes, and then one for each row that stands for "no cause".
type assignment struct {
	rows   [][]edge
	causes int
	chosen []int
	price  []float64
	owner  []int
	via    map[int]step // the columns that the current search has settled
	queue  steps
}

// step reaches a column from a row, by one of the row's edges or by -1.
type step struct {
	distance          float64
	column, row, edge int
}

func (a *assignment) option(row, index int) (column int, cost float64) {
	if index < 0 {
		return a.causes + row, unmatched
	}
	return a.rows[row][index].cause, a.rows[row][index].cost
}

func (a *assignment) augment(start int) {
	clear(a.via)
	a.queue = a.queue[:0]
	a.reachFrom(start, 0)
	var last step
	for {
		last = heap.Pop(&a.queue).(step)
		if _, settled := a.via[last.column]; settled {
			continue
		}
		a.via[last.column] = last
		row := a.owner[last.column]
		if row < 0 {
			break
		}
		_, cost := a.option(row, a.chosen[row])
		a.reachFrom(row, last.distance-(cost-a.price[last.column]))
	}
	for column, s := range a.via {
		a.price[column] += s.distance - last.distance
	}
	for s := last; ; {
		freed, _ := a.option(s.row, a.chosen[s.row])
		a.owner[s.column], a.chosen[s.row] = s.row, s.edge
		if s.row == start {
			return
		}
		s = a.via[freed]
	}
}

func (a *assignment) reachFrom(row int, distance float64) {
	for index := -1; index < len(a.rows[row]); index++ {
		column, cost := a.option(row, index)
		if _, settled := a.via[column]; !settled {
			heap.Push(&a.queue, step{distance + cost - a.price[column], column, row, index})
		}
	}
}

// steps is a heap, nearest first, and on a tie the earliest cause.
type steps []step

func (s steps) Len() int      { return len(s) }
func (s steps) Swap(i, j int) { s[i], s[j] = s[j], s[i] }
func (s steps) Less(i, j int) bool {
	return s[i].distance < s[j].distance || s[i].distance == s[j].distance && s[i].column < s[j].column
}
func (s *steps) Push(x any) { *s = append(*s, x.(step)) }
func (s *steps) Pop() any {
	last := (*s)[len(*s)-1]
	*s = (*s)[:len(*s)-1]
	return last
}
