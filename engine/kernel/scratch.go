package kernel

import (
	"math/bits"
	"sync"
	"unsafe"
)

// Scratch is pooled by size class, a power of two of words. The collector empties the pools,
// so what they hold is bounded by what recent queries used.
var (
	setPools     [32]sync.Pool // *Set, empty up to its capacity
	scratchPools [64]sync.Pool // *[]uint64, holding anything
)

func sizeClass(words int) int { return bits.Len(uint(max(words, 1) - 1)) }

// setBytes counts the set itself too, which on a small graph is most of it.
func setBytes(words int) int64 { return SizeOf[uint64](words) + SizeOf[Set](1) }

// Set returns an empty set of ids below bound. It is valid until Recycle or Close.
func (r *Run) Set(bound int) *Set {
	words := Words(bound)
	r.Charge(setBytes(words), "sets of nodes and edges")
	class := sizeClass(words)
	set, pooled := setPools[class].Get().(*Set)
	if !pooled {
		set = &Set{Bits: Allocate[uint64](r, 1<<class), summary: Allocate[uint64](r, Words(1<<class))}
	}
	set.Bits, set.summary, set.bound = set.Bits[:words], set.summary[:Words(words)], bound
	r.lending.Lock()
	defer r.lending.Unlock()
	r.sets = append(r.sets, set)
	return set
}

// Copy returns a scratch set with the ids that set allows: all below bound if it is nil.
func (r *Run) Copy(set *Set, bound int) *Set {
	copied := r.Set(bound)
	if set == nil {
		copied.Fill()
	} else {
		copied.Or(set)
	}
	return copied
}

// Intersect returns the ids that two sets both allow. If one is nil it returns the other, not a copy.
func (r *Run) Intersect(a, b *Set) *Set {
	if a == nil {
		return b
	}
	if b == nil {
		return a
	}
	both := r.Copy(a, a.bound)
	both.And(b)
	return both
}

// Recycle gives scratch sets back early; loops that take a set each round need it.
// A set that is nil or did not come from this run is left alone.
func (r *Run) Recycle(sets ...*Set) {
	for _, set := range sets {
		if set != nil && takeBack(r, &r.sets, func(lent *Set) bool { return lent == set }) != nil {
			r.Refund(setBytes(len(set.Bits)))
			poolSet(set)
		}
	}
}

func poolSet(set *Set) {
	set.Clear()
	setPools[sizeClass(cap(set.Bits))].Put(set)
}

// Scratch returns n values of a pointer-free type, holding anything, without the cost of zeroing
// them or of fresh pages. They are valid until Discard or Close, so they must not reach a result.
func Scratch[T any](run *Run, n int, what string) []T {
	bytes := max(SizeOf[T](n), SizeOf[T](1)) // even an empty slice must point to a whole T
	run.Admit(bytes, what)
	class := sizeClass(int((bytes + 7) / 8))
	var words []uint64
	if pooled, ok := scratchPools[class].Get().(*[]uint64); ok {
		run.Charge(8<<class, what)
		words = *pooled
	} else {
		words = Make[uint64](run, 1<<class, what)
	}
	run.lending.Lock()
	defer run.lending.Unlock()
	run.scratch = append(run.scratch, words)
	return unsafe.Slice((*T)(unsafe.Pointer(&words[0])), n)
}

// Discard gives back early what Scratch returned. Any other slice is left alone.
func Discard[T any](run *Run, scratch []T) {
	start := unsafe.Pointer(unsafe.SliceData(scratch))
	if words := takeBack(run, &run.scratch, func(lent []uint64) bool { return unsafe.Pointer(&lent[0]) == start }); words != nil {
		run.Refund(SizeOf[uint64](len(words)))
		poolScratch(words)
	}
}

func poolScratch(words []uint64) { scratchPools[sizeClass(len(words))].Put(&words) }

// takeBack removes and returns the lent item that is wanted, looking at the latest first.
func takeBack[T any](run *Run, lent *[]T, wanted func(T) bool) (item T) {
	run.lending.Lock()
	defer run.lending.Unlock()
	items := *lent
	for i := len(items) - 1; i >= 0; i-- {
		if wanted(items[i]) {
			item, items[i] = items[i], items[len(items)-1]
			*lent = items[:len(items)-1]
			break
		}
	}
	return item
}

// Close recycles all the run's scratch. After a failure, Abandon the run instead:
// a set that was being written may disagree with its summary.
func (r *Run) Close() {
	for _, set := range r.sets {
		poolSet(set)
	}
	for _, words := range r.scratch {
		poolScratch(words)
	}
	r.sets, r.scratch = nil, nil
	r.Refund(r.charged.Load())
}

// List returns the ids of a set in ascending order, in memory that outlives the run.
func (r *Run) List(set *Set) []uint32 {
	count := set.Count()
	if count == 0 {
		return []uint32{} // to its readers, a nil list is every row
	}
	ids := MakeRaw[uint32](r, count, "a list of matched rows")
	if count < MorselRows {
		return set.AppendRange(ids[:0], 0, set.bound)
	}
	starts := make([]int, 1, set.bound/MorselRows+2)
	for lo := 0; lo < set.bound; lo += MorselRows {
		starts = append(starts, starts[len(starts)-1]+set.CountRange(lo, min(lo+MorselRows, set.bound)))
	}
	r.Parallel(set.bound, MorselRows, func(_, lo, hi int) {
		start, end := starts[lo/MorselRows], starts[lo/MorselRows+1]
		set.AppendRange(ids[start:start:end], lo, hi)
	})
	return ids
}
