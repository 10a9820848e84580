package kernel

import (
	"cmp"
	"iter"
	"slices"
)

// These are Go's loops and slice functions, for when the length is the user's: they poll as they go.
// A short one never polls, so it costs nothing to use them on the neighbours of each node.

const (
	turnsPerPoll = 1 << 10
	// bulkPiece is how many items are copied or cleared between polls.
	bulkPiece = MorselRows
)

type counter interface{ ~int | ~uint32 }

// Along is range over a slice.
func Along[S ~[]T, T any](run *Run, items S) iter.Seq2[int, T] {
	return func(yield func(int, T) bool) {
		// The poll is outside the inner loop, where a call would push its variables out of registers.
		for lo := 0; ; lo += turnsPerPoll {
			for i, item := range items[lo:min(lo+turnsPerPoll, len(items))] {
				if !yield(lo+i, item) {
					return
				}
			}
			if len(items)-lo <= turnsPerPoll {
				return
			}
			run.Poll()
		}
	}
}

// Between counts from lo to just below hi.
func Between[N counter](run *Run, lo, hi N) iter.Seq[N] {
	return func(yield func(N) bool) {
		for i := lo; i < hi; run.Poll() {
			for end := i + min(hi-i, turnsPerPoll); i < end; i++ {
				if !yield(i) {
					return
				}
			}
			if i == hi {
				return
			}
		}
	}
}

// UpTo is range over a number.
func UpTo[N counter](run *Run, n N) iter.Seq[N] { return Between(run, 0, n) }

// Pieces cuts [0, n) into ranges that begin at multiples of MorselRows, for work in bulk.
func Pieces(run *Run, n int) iter.Seq2[int, int] {
	return func(yield func(lo, hi int) bool) {
		for lo := 0; lo < n; lo += bulkPiece {
			if n > bulkPiece {
				run.Poll()
			}
			if !yield(lo, min(lo+bulkPiece, n)) {
				return
			}
		}
	}
}

// Copy is copy, also to an earlier place in the same slice.
func Copy[T any](run *Run, to, from []T) int {
	n := min(len(to), len(from))
	for lo, hi := range Pieces(run, n) {
		copy(to[lo:hi], from[lo:hi])
	}
	return n
}

// Append is append for a slice that has the room, or whose growth has been charged.
func Append[S ~[]T, T any](run *Run, to S, from []T) S {
	if len(from) <= bulkPiece {
		return append(to, from...)
	}
	to = Room(run, to, len(from))
	return to[:len(to)+Copy(run, to[len(to):cap(to)], from)]
}

// AppendText is Append for bytes or a string.
func AppendText[T ~string | ~[]byte](run *Run, to []byte, text T) []byte {
	if len(text) <= bulkPiece {
		return append(to, text...)
	}
	to = Room(run, to, len(text))
	for lo, hi := range Pieces(run, len(text)) {
		to = append(to, text[lo:hi]...)
	}
	return to
}

// Room returns items such that appending more of them is quick. Unlike Grow, it leaves the charging to the caller.
func Room[S ~[]T, T any](run *Run, items S, more int) S {
	if cap(items)-len(items) >= more {
		return items
	}
	return regrown(run, items, more)
}

func regrown[T any](run *Run, items []T, more int) []T {
	if len(items)+more <= bulkPiece {
		return slices.Grow(items, more)
	}
	grown := Allocate[T](run, len(items)+max(more, len(items)/4))
	return grown[:Copy(run, grown, items)]
}

// Clear is clear.
func Clear[T any](run *Run, items []T) {
	for lo, hi := range Pieces(run, len(items)) {
		clear(items[lo:hi])
	}
}

// Fill sets every item.
func Fill[T any](run *Run, items []T, value T) {
	for lo, hi := range Pieces(run, len(items)) {
		for i := range items[lo:hi] {
			items[lo+i] = value
		}
	}
}

// Enumerate sets the items to 0, 1, 2, ..., and returns them.
func Enumerate(run *Run, ids []uint32) []uint32 {
	for lo, hi := range Pieces(run, len(ids)) {
		for i := range ids[lo:hi] {
			ids[lo+i] = uint32(lo + i)
		}
	}
	return ids
}

// Index is slices.IndexFunc.
func Index[S ~[]T, T any](run *Run, items S, test func(T) bool) int {
	for i, item := range Along(run, items) {
		if test(item) {
			return i
		}
	}
	return -1
}

// Any is slices.ContainsFunc.
func Any[S ~[]T, T any](run *Run, items S, test func(T) bool) bool {
	return Index(run, items, test) >= 0
}

// Delete is slices.DeleteFunc.
func Delete[S ~[]T, T any](run *Run, items S, test func(T) bool) S {
	kept := items[:0]
	for _, item := range Along(run, items) {
		if !test(item) {
			kept = append(kept, item)
		}
	}
	return kept
}

// Least is slices.Min.
func Least[T cmp.Ordered](run *Run, items []T) T {
	least := items[0]
	for _, item := range Along(run, items) {
		least = min(least, item)
	}
	return least
}

// Greatest is slices.Max.
func Greatest[T cmp.Ordered](run *Run, items []T) T {
	greatest := items[0]
	for _, item := range Along(run, items) {
		greatest = max(greatest, item)
	}
	return greatest
}

// Sort is slices.SortFunc.
func Sort[S ~[]T, T any](run *Run, items S, compare func(a, b T) int) {
	if len(items) < turnsPerPoll {
		slices.SortFunc(items, compare)
		return
	}
	compared := 0
	slices.SortFunc(items, func(a, b T) int {
		compared++
		run.PollAt(compared)
		return compare(a, b)
	})
}

// SortStable is slices.SortStableFunc, which moves many items without comparing any, and so only sorts short runs here.
func SortStable[T any](run *Run, items []T, compare func(a, b T) int, what string) {
	const shortRun = 32
	for lo := 0; lo < len(items); lo += shortRun {
		run.PollAt(lo)
		slices.SortStableFunc(items[lo:min(lo+shortRun, len(items))], compare)
	}
	if len(items) <= shortRun {
		return
	}
	from, to := items, Make[T](run, len(items), what)
	for width := shortRun; width < len(items); width *= 2 {
		for lo := 0; lo < len(items); lo += 2 * width {
			run.Poll()
			middle, hi := min(lo+width, len(items)), min(lo+2*width, len(items))
			left, right := from[lo:middle], from[middle:hi]
			for at := range Between(run, lo, hi) {
				if len(left) == 0 || len(right) > 0 && compare(right[0], left[0]) < 0 {
					to[at], right = right[0], right[1:]
				} else {
					to[at], left = left[0], left[1:]
				}
			}
		}
		from, to = to, from
	}
	Copy(run, items, from)
	run.Refund(SizeOf[T](len(items)))
}
