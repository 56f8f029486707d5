// Package set treats short lists as sets that keep their order.
package set

import "slices"

// Add appends a value unless it is there already, or is the zero value.
func Add[T comparable](list []T, value T) []T {
	var zero T
	if value == zero || slices.Contains(list, value) {
		return list
	}
	return append(list, value)
}

// Distinct is a copy with each value once.
func Distinct[T comparable](list []T) (once []T) {
	for _, value := range list {
		once = Add(once, value)
	}
	return once
}

// Meet reports whether two lists have a value in common.
func Meet[T comparable](a, b []T) bool {
	return slices.ContainsFunc(a, func(value T) bool { return slices.Contains(b, value) })
}

// Without is a copy of a list, less some values.
func Without[T comparable](list, unwanted []T) []T {
	return Where(list, func(value T) bool { return !slices.Contains(unwanted, value) })
}

// Where is a copy of the values that pass a test.
func Where[T any](list []T, keep func(T) bool) (kept []T) {
	for _, value := range list {
		if keep(value) {
			kept = append(kept, value)
		}
	}
	return kept
}
