package kernel

import (
	"iter"
	"math"
	"math/bits"
	"sync/atomic"
)

// BlockRows is how many ids one word of a Set's summary covers. Workers that write
// to different blocks of one Set need no synchronisation.
const BlockRows = 64 * 64

// A block with this many live words is cheaper to go through whole than word by word.
const leastPerBlock = 12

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
	if len(ids) >= 64 {
		// Where ids are many for their range, calling all its words live is cheaper, and nearly true.
		least, greatest := MinMax(ids)
		if first, last := least/BlockRows, greatest/BlockRows; int(last-first+1)*leastPerBlock <= len(ids) {
			s.Bits.SetAll(ids)
			for block := first; block <= last; block++ {
				s.summary[block] = math.MaxUint64
			}
			s.summary.Trim(len(s.Bits))
			return
		}
	}
	s.Bits.SetAll(ids)
	for ; len(ids) >= 4; ids = ids[4:] {
		w, x, y, z := ids[0]>>6, ids[1]>>6, ids[2]>>6, ids[3]>>6
		s.summary.Set(w)
		s.summary.Set(x)
		s.summary.Set(y)
		s.summary.Set(z)
	}
	for _, id := range ids {
		s.summary.Set(id >> 6)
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

// liveWords yields ranges of words, in [lo, hi) of the ids, outside which all words are zero:
// a whole block where many may be non-zero, else single words.
func (s *Set) liveWords(lo, hi int) iter.Seq2[int, int] {
	return func(yield func(first, end int) bool) {
		for block, blocks := lo/BlockRows, Words(Words(hi)); block < blocks; block++ {
			for live := s.summary[block]; live != 0; live &= live - 1 {
				first := block<<6 + bits.TrailingZeros64(live)
				end := first + 1
				if bits.OnesCount64(live) >= leastPerBlock {
					end, live = block<<6+bits.Len64(live), 1
				}
				if !yield(first, end) {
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
	for first, end := range s.liveWords(lo, hi) {
		count += s.Bits[first:end].Count()
	}
	return count
}

// CountUpTo returns the number of ids, or limit if there are more.
func (s *Set) CountUpTo(limit int) int {
	count := 0
	for first, end := range s.liveWords(0, s.bound) {
		if count += s.Bits[first:end].Count(); count >= limit {
			return limit
		}
	}
	return count
}

// Empty reports whether there is no id.
func (s *Set) Empty() bool { return s.CountUpTo(1) == 0 }

// All yields the ids in ascending order, and polls. The current id may be removed meanwhile.
func (s *Set) All(run *Run) iter.Seq[uint32] {
	return func(yield func(uint32) bool) {
		for first, end := range s.liveWords(0, s.bound) {
			run.Poll()
			for i := first; i < end; i++ {
				for word := s.Bits[i]; word != 0; word &= word - 1 {
					if !yield(uint32(i<<6 + bits.TrailingZeros64(word))) {
						return
					}
				}
			}
		}
	}
}

// AppendRange appends the ids in [lo, hi), which is aligned as for Summarise, in ascending order.
// It may write anything to the rest of out's capacity.
func (s *Set) AppendRange(out []uint32, lo, hi int) []uint32 {
	for first, end := range s.liveWords(lo, hi) {
		out = s.Bits[first:end].AppendOnes(out, uint32(first)<<6)
	}
	return out
}

// And keeps the ids that other, which may be nil, allows.
func (s *Set) And(other *Set) {
	if other == nil {
		return
	}
	for first, end := range s.liveWords(0, s.bound) {
		s.Bits[first:end].And(other.Bits[first:end])
	}
	s.summary.And(other.summary)
}

// AndNot removes the ids of other.
func (s *Set) AndNot(other *Set) {
	for first, end := range other.liveWords(0, s.bound) {
		s.Bits[first:end].AndNot(other.Bits[first:end])
	}
}

// SubsetOf reports whether other, which may be nil, allows every id.
func (s *Set) SubsetOf(other *Set) bool {
	if other == nil {
		return true
	}
	for first, end := range s.liveWords(0, s.bound) {
		for i := first; i < end; i++ {
			if s.Bits[i]&^other.Bits[i] != 0 {
				return false
			}
		}
	}
	return true
}

// Or adds the ids of other.
func (s *Set) Or(other *Set) {
	for first, end := range other.liveWords(0, s.bound) {
		s.Bits[first:end].Or(other.Bits[first:end])
	}
	s.summary.Or(other.summary)
}

// Clear removes every id.
func (s *Set) Clear() {
	for first, end := range s.liveWords(0, s.bound) {
		clear(s.Bits[first:end])
	}
	clear(s.summary)
}

// Share returns the part of its table that the set holds. A nil set holds all of it.
func (s *Set) Share() float64 {
	if s == nil {
		return 1
	}
	return float64(s.Count()) / float64(max(1, s.Bound()))
}
