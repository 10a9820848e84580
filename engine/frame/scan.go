package frame

import (
	"math/bits"
	"sync/atomic"

	"github.com/graphistry/libgfql/engine/kernel"
)

// Scanner reads stretches of a column where they lie. Text that is not yet checked is checked
// a stretch at a time, just before it is read, so that it comes from memory only once.
type Scanner struct {
	column *Column
	from   source
	read   atomic.Int64
}

// Scan returns a Scanner for one pass over the column, in which no row is read twice.
func (c *Column) Scan(run *kernel.Run) *Scanner {
	defer c.blame()
	if kind, _, _ := layoutOf(c.Field.Type); c.base != nil || kind != textLayout && kind != viewLayout {
		chunks := c.Chunks(run)
		return &Scanner{column: c, from: joined(c.Field.Type, chunks)}
	}
	return &Scanner{column: c, from: c.source()}
}

// Chunks returns the arrays that Part's chunk numbers refer to. Their rows may be unchecked.
func (s *Scanner) Chunks() []*Array { return s.from.chunks }

// Part returns as many checked rows of [lo, hi) as lie in one chunk, and the number of that chunk.
// It is safe for concurrent use.
func (s *Scanner) Part(run *kernel.Run, lo, hi int) (part Part, chunk int) {
	chunk = s.from.chunkOf(lo)
	start := s.from.start(chunk)
	part = Part{s.from.chunks[chunk], lo - start, min(hi, s.from.ends[chunk]) - start, lo}
	if s.from.unchecked {
		defer s.column.blame()
		part.Array.checkRows(run, part.Lo, part.Hi)
		if s.read.Add(int64(part.Hi-part.Lo)) == int64(s.column.length) {
			s.column.checked.Store(true)
		}
	}
	return part, chunk
}

// SampleRows is the most rows in a Sample.
const SampleRows = 512

// Sample returns rows from all over the column, or all of a short one. It is kept, and is always the same.
func (c *Column) Sample(run *kernel.Run) *Array {
	return c.sample.Get(run, func() *Array {
		rows := make([]uint32, min(c.length, SampleRows))
		for i := range rows {
			// A place in each stride that varies by the golden ratio keeps clear of any period in the data.
			lo, hi := i*c.length/len(rows), (i+1)*c.length/len(rows)
			within, _ := bits.Mul64(uint64(i)*0x9e3779b97f4a7c15, uint64(hi-lo))
			rows[i] = uint32(lo + int(within))
		}
		return c.Gather(run, rows)
	})
}

// SampledRepeats returns how many rows of the Sample repeat the value of an earlier one.
func (c *Column) SampledRepeats(run *kernel.Run) int {
	return *c.repeats.Get(run, func() *int {
		sample := c.Sample(run)
		return new(sample.Len - Encode(run, sample).Count())
	})
}
