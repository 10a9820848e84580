package kernel

import (
	"iter"
	"math/bits"
	"sync/atomic"
)

// BlockRows is how many ids one word of a Set's summary covers. Workers that write
// to different blocks of one Set need no synchronisation.
const BlockRows = 64 * 64

// Set is a set of dense ids below a bound: a bitmap, and above it a summary with one bit for each
// word that may be non-zero. Counting, listing, combining and clearing follow the summary, so a set
// of ten edges among millions costs like a short list while membership stays one load.
//
// Where a function takes a *Set to restrict it, nil means every id.
type Set struct {
	// Bits may be read freely. After writing it directly, call Summarise on the range written.
	Bits    Bitmap
	summary Bitmap
	bound   int
}

// NewSet returns an empty set that outlives the run. Run.Set is cheaper for scratch.
func NewSet(bound int) *Set {
	return &Set{Bits: NewBitmap(bound), summary: NewBitmap(Words(bound)), bound: bound}
}

// Bound returns the number that every id is below.
func (s *Set) Bound() int { return s.bound }

// Has reports whether id is in the set.
func (s *Set) Has(id uint32) bool { return s.Bits.Has(id) }

// Allows is Has for a set that may be nil.
func (s *Set) Allows(id uint32) bool { return s == nil || s.Bits.Has(id) }

// Add inserts id.
func (s *Set) Add(id uint32) {
	s.Bits.Set(id)
	s.summary.Set(id >> 6)
}

// AddAll inserts ids.
func (s *Set) AddAll(ids []uint32) {
	words, summary := s.Bits, s.summary
	for _, id := range ids {
		words.Set(id)
		summary.Set(id >> 6)
	}
}

// AddShared inserts id while other workers do the same, and reports whether it was new.
func (s *Set) AddShared(id uint32) bool {
	word, bit := &s.Bits[id>>6], uint64(1)<<(id&63)
	if atomic.LoadUint64(word)&bit != 0 {
		return false
	}
	before := atomic.OrUint64(word, bit)
	if before == 0 {
		atomic.OrUint64(&s.summary[id>>12], 1<<(id>>6&63))
	}
	return before&bit == 0
}

// Remove deletes id.
func (s *Set) Remove(id uint32) { s.Bits.Unset(id) }

// Fill inserts every id.
func (s *Set) Fill() {
	s.Bits.Fill(s.bound)
	s.summary.Fill(len(s.Bits))
}

// Summarise brings the summary up to date with Bits for the ids in [lo, hi).
// lo is a multiple of BlockRows, and so is hi unless it is the bound.
func (s *Set) Summarise(lo, hi int) {
	InRange(s.summary[lo/BlockRows:], s.Bits[lo>>6:Words(hi)], 1, ^uint64(0))
}

// MayHold reports whether the block that starts at id lo may hold an id. A nil set holds all.
func (s *Set) MayHold(lo int) bool { return s == nil || s.summary[lo/BlockRows] != 0 }

// liveWords yields the index of each word of [lo, hi) that may be non-zero.
func (s *Set) liveWords(lo, hi int) iter.Seq[int] {
	return func(yield func(int) bool) {
		first := lo / BlockRows
		for block, live := range s.summary[first:Words(Words(hi))] {
			for ; live != 0; live &= live - 1 {
				if !yield((first+block)<<6 + bits.TrailingZeros64(live)) {
					return
				}
			}
		}
	}
}

// Count returns the number of ids.
func (s *Set) Count() int { return s.CountRange(0, s.bound) }

// CountRange returns the number of ids in [lo, hi), which is aligned as for Summarise.
func (s *Set) CountRange(lo, hi int) int {
	count := 0
	for i := range s.liveWords(lo, hi) {
		count += bits.OnesCount64(s.Bits[i])
	}
	return count
}

// CountUpTo returns the number of ids, or limit if there are more.
func (s *Set) CountUpTo(limit int) int {
	count := 0
	for i := range s.liveWords(0, s.bound) {
		if count += bits.OnesCount64(s.Bits[i]); count >= limit {
			return limit
		}
	}
	return count
}

// Empty reports whether there is no id.
func (s *Set) Empty() bool { return s.CountUpTo(1) == 0 }

// All yields the ids in ascending order. The current id may be removed meanwhile.
func (s *Set) All() iter.Seq[uint32] {
	return func(yield func(uint32) bool) {
		for i := range s.liveWords(0, s.bound) {
			for word := s.Bits[i]; word != 0; word &= word - 1 {
				if !yield(uint32(i<<6 + bits.TrailingZeros64(word))) {
					return
				}
			}
		}
	}
}

// AppendRange appends the ids in [lo, hi), which is aligned as for Summarise, in ascending order.
func (s *Set) AppendRange(out []uint32, lo, hi int) []uint32 {
	for i := range s.liveWords(lo, hi) {
		for word := s.Bits[i]; word != 0; word &= word - 1 {
			out = append(out, uint32(i<<6+bits.TrailingZeros64(word)))
		}
	}
	return out
}

// And keeps the ids that other, which may be nil, allows.
func (s *Set) And(other *Set) {
	if other == nil {
		return
	}
	for i := range s.liveWords(0, s.bound) {
		if s.Bits[i] &= other.Bits[i]; s.Bits[i] == 0 {
			s.summary.Unset(uint32(i))
		}
	}
}

// AndNot removes the ids of other.
func (s *Set) AndNot(other *Set) {
	for i := range s.liveWords(0, s.bound) {
		if s.Bits[i] &^= other.Bits[i]; s.Bits[i] == 0 {
			s.summary.Unset(uint32(i))
		}
	}
}

// RemoveAll is AndNot for an other that is much the smaller.
func (s *Set) RemoveAll(other *Set) {
	for i := range other.liveWords(0, s.bound) {
		s.Bits[i] &^= other.Bits[i]
	}
}

// SubsetOf reports whether other, which may be nil, allows every id.
func (s *Set) SubsetOf(other *Set) bool {
	if other == nil {
		return true
	}
	for i := range s.liveWords(0, s.bound) {
		if s.Bits[i]&^other.Bits[i] != 0 {
			return false
		}
	}
	return true
}

// Or adds the ids of other.
func (s *Set) Or(other *Set) {
	for i := range other.liveWords(0, s.bound) {
		s.Bits[i] |= other.Bits[i]
	}
	s.summary.Or(other.summary)
}

// Clear removes every id.
func (s *Set) Clear() {
	for block, live := range s.summary {
		if bits.OnesCount64(live) > 8 {
			clear(s.Bits[block<<6 : min((block+1)<<6, len(s.Bits))])
			continue
		}
		for ; live != 0; live &= live - 1 {
			s.Bits[block<<6+bits.TrailingZeros64(live)] = 0
		}
	}
	clear(s.summary)
}
