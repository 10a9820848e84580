package kernel

import (
	"strings"
	"unsafe"
)

// MakeRaw is Make for pointer-free values that the caller will all overwrite: they hold anything.
func MakeRaw[T any](run *Run, n int, what string) []T {
	bytes := SizeOf[T](n)
	run.Charge(bytes, what)
	if n == 0 {
		return nil
	}
	// A Builder is the standard library's one way to memory that is not cleared first.
	// Whole words keep the allocator from packing it at an odd address.
	var raw strings.Builder
	raw.Grow(int(bytes+7) &^ 7)
	raw.WriteByte(0)
	start := unsafe.Pointer(unsafe.StringData(raw.String()))
	preferHugePages(start, bytes)
	return unsafe.Slice((*T)(start), n)
}

// Resident takes the page faults of fresh memory now, with polls between them, and returns it. Writes that
// scatter would meet them all in their first few turns. It stores zeros here and there.
func Resident[T any](run *Run, fresh []T) []T {
	const page, pagesAtOnce = 4096, 512
	if SizeOf[T](len(fresh)) >= slowAllocation/2 {
		var zero T
		stride := max(1, page/int(SizeOf[T](1)))
		run.Parallel(len(fresh), pagesAtOnce*stride, func(_, lo, hi int) {
			for at := lo; at < hi; at += stride {
				fresh[at] = zero
			}
		})
	}
	return fresh
}
