package kernel

import (
	"fmt"
	"math"
	"runtime/debug"
	"time"
	"unsafe"

	"github.com/graphistry/libgfql/engine/diag"
)

// Charge books bytes against the budget before they are allocated, since Go cannot recover from
// running out of memory. what names the thing that grows, as in "the rows of ORDER BY".
func (r *Run) Charge(bytes int64, what string) {
	r.check(bytes, what)
	if bytes >= worthReserving {
		r.Unreserve() // what was admitted is now either charged or garbage
	}
	r.charged.Add(bytes)
	r.book(bytes)
}

func (r *Run) book(bytes int64) {
	used := r.memoryUsed.Add(bytes)
	for peak := r.memoryPeak.Load(); used > peak && !r.memoryPeak.CompareAndSwap(peak, used); {
		peak = r.memoryPeak.Load()
	}
}

// Refund returns bytes that were charged and are no longer held.
func (r *Run) Refund(bytes int64) {
	r.charged.Add(-bytes)
	r.memoryUsed.Add(-bytes)
}

// Admit is Charge for memory that is dropped with the current batch: it checks but does not book, unless the run is Reserving.
// Parts that are held together are admitted as their sum, since each alone may fit.
// Negative bytes come from an overflowed product, and are refused too.
func (r *Run) Admit(bytes int64, what string) {
	r.check(bytes, what)
	if r.reserving && bytes >= worthReserving {
		if more := bytes - r.reserved.Load(); more > 0 {
			r.reserved.Add(more)
			r.book(more)
		}
	}
}

// worthReserving is so little that all threads may each take it unseen.
const worthReserving = 64 << 10

// Reserving returns the same run for a piece of work that other threads may be doing too. The most
// that it admits stays booked until Unreserve, or each thread could be admitted the whole budget.
func (r *Run) Reserving() *Run {
	return &Run{execution: r.execution, ledger: r.ledger, reserving: true}
}

// Unreserve ends the booking of what a reserving run has admitted so far.
func (r *Run) Unreserve() {
	if r.reserved.Load() != 0 {
		r.memoryUsed.Add(-r.reserved.Swap(0))
	}
}

// check aborts unless some bytes fit the budget, in place of those that the run has reserved.
func (r *Run) check(bytes int64, what string) {
	used := r.memoryUsed.Load() - r.reserved.Load()
	if bytes < 0 || bytes > r.memoryLimit-used {
		diag.Abort(diag.MemoryLimit.New("%s would take %s, and the query has used %s of its %s",
			what, formatBytes(bytes), formatBytes(used), formatBytes(r.memoryLimit)).
			Suggest("Raise memory_limit, or make the query more selective"))
	}
	if used+bytes > crowding {
		r.admitInCrowd(bytes, what)
	}
}

// Charged returns the bytes that are booked through this run or scope.
func (r *Run) Charged() int64 { return r.charged.Load() }

// PeakMemory returns the most bytes that were booked at once.
func (r *Run) PeakMemory() int64 { return r.memoryPeak.Load() }

// Abandon is Close for a run that failed. If that was large, its memory goes back to the system now,
// and not minutes later when the collector next has cause to run.
func (r *Run) Abandon() {
	const large = 64 << 20
	if r.PeakMemory() >= large {
		time.AfterFunc(0, debug.FreeOSMemory)
	}
}

// SizeOf returns the bytes in n values of T, saturating instead of overflowing.
func SizeOf[T any](n int) int64 {
	var one T
	size := int64(max(1, unsafe.Sizeof(one)))
	if n < 0 || int64(n) > math.MaxInt64/size {
		return math.MaxInt64
	}
	return int64(n) * size
}

// Make charges for n zeroed values and allocates them.
func Make[T any](run *Run, n int, what string) []T {
	bytes := SizeOf[T](n)
	run.Charge(bytes, what)
	made := Allocate[T](run, n)
	preferHugePages(unsafe.Pointer(unsafe.SliceData(made)), bytes)
	return made
}

// Filled is Make for n copies of a value.
func Filled[T any](run *Run, n int, value T, what string) []T {
	values := Make[T](run, n, what)
	Fill(run, values, value)
	return values
}

// Identity is Make for the ids 0, 1, ..., n-1.
func Identity(run *Run, n int, what string) []uint32 {
	return Enumerate(run, Make[uint32](run, n, what))
}

// Grow returns s with room for more values, charging for the capacity that it adds.
func Grow[T any](run *Run, s []T, more int, what string) []T {
	if cap(s)-len(s) >= more {
		return s
	}
	grown := Make[T](run, max(len(s)+more, 2*cap(s)), what)
	run.Refund(SizeOf[T](cap(s)))
	return grown[:Copy(run, grown, s)]
}

// Extend lengthens s, which has never been longer, to at least n values. The new ones are zero.
func Extend[T any](run *Run, s []T, n int, what string) []T {
	if n <= len(s) {
		return s
	}
	return Grow(run, s, n-len(s), what)[:n]
}

func formatBytes(bytes int64) string {
	if bytes < 0 || bytes == math.MaxInt64 {
		return "more memory than there is"
	}
	size, units := float64(bytes), []string{"bytes", "KiB", "MiB", "GiB", "TiB", "PiB", "EiB"}
	for size >= 1024 {
		size, units = size/1024, units[1:]
	}
	return fmt.Sprintf("%.4g %s", size, units[0])
}

// slowAllocation is a size that can take the allocator milliseconds to clear.
const slowAllocation = 32 << 20

// Allocate is make for what the caller has charged or admitted. A run that stops does not wait for it.
func Allocate[T any](run *Run, n int) []T {
	if SizeOf[T](n) < slowAllocation {
		return make([]T, n)
	}
	return Aside(run, func() []T { return make([]T, n) })
}
