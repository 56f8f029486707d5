// Package rank chooses between candidates by an order of preferences, so that no weights need tuning.
package rank

// Of ranks a candidate by the tests that it passes, each of which outweighs all those after it. The least rank is 1.
func Of(tests ...bool) int {
	n := 0
	for _, passed := range tests {
		n = 2*n + Count(passed)
	}
	return n + 1
}

// Count is 1 for true and 0 for false.
func Count(ok bool) int {
	if ok {
		return 1
	}
	return 0
}
