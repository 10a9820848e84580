package filter

import (
	"math"

	"github.com/apache/arrow/go/v17/arrow"

	"github.com/graphistry/libgfql/engine/frame"
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/value"
)

// columnTest tests one column against constants. A value matches if it lies in one of spans,
// or has one of texts where anchor says.
type columnTest struct {
	column *frame.Column
	axis   axis
	spans  []span
	texts  []string
	anchor kernel.Anchor
	// points is set if only equal values match. If those are many, hashed holds them.
	points bool
	hashed *frame.Codes
	// sieve rules out most 64-bit values before they are hashed.
	sieve *kernel.Bloom

	// inverted lets the values pass that do not match. Nulls pass only by nullPasses.
	inverted, nullPasses bool
	// nullIsFalse says that the test is never unknown, so that NOT lets through the nulls that it stops.
	nullIsFalse bool
	nanIsNull   bool

	// plain is set for comparisons with constants that have not been negated.
	plain   bool
	passing kernel.Lazy[passingCodes]
}

const (
	// Up to so many constants, a scan for each is faster than hashing every row.
	fewConstants = 8
	// Gathering a candidate costs about as much as scanning so many rows.
	rowsPerGather = 24
	constants     = "the constants of a filter"
)

func (t *columnTest) negate() {
	t.inverted, t.nullPasses, t.plain = !t.inverted, t.nullIsFalse && !t.nullPasses, false
}

// absorb makes t test for other too, if both are ranges of one column.
func (t *columnTest) absorb(other *columnTest) bool {
	isRange := func(t *columnTest) bool { return t.plain && !t.points && len(t.spans) == 1 }
	if t.column != other.column || !isRange(t) || !isRange(other) {
		return false
	}
	both := span{max(t.spans[0].low, other.spans[0].low), min(t.spans[0].high, other.spans[0].high)}
	if t.spans[0] = both; both.low > both.high {
		t.spans = nil
	}
	return true
}

func (t *columnTest) hashConstants(run *kernel.Run) {
	switch {
	case len(t.texts) > fewConstants:
		t.hashed = frame.Encode(run, frame.NewStrings(run, t.texts, nil))
	case len(t.spans) > fewConstants:
		keys := kernel.MakeRaw[uint64](run, len(t.spans), constants)
		for i, point := range kernel.Along(run, t.spans) {
			keys[i] = (point.low ^ t.axis.bias) & (t.axis.high - t.axis.low)
		}
		t.hashed = frame.Encode(run, frame.NewFixed(arrow.PrimitiveTypes.Uint64, keys, nil))
		if t.axis.high-t.axis.low == math.MaxUint64 {
			t.sieve = kernel.NewBloom(run, len(keys))
			for _, key := range kernel.Along(run, keys) {
				t.sieve.Add(int64(key))
			}
		}
	}
}

func (t *columnTest) apply(run *kernel.Run, within *kernel.Set) *kernel.Set {
	n := t.column.Len()
	candidates := countOf(within, n)
	if candidates == 0 {
		return run.Set(n)
	}
	if index := t.index(run, candidates); index != nil {
		return t.passingCodes(run, index).apply(run, index, within, candidates)
	}
	if candidates*rowsPerGather < n {
		return testListed(run, within, candidates, kernel.BlockRows, func(marks kernel.Bitmap, rows []uint32) {
			t.keepAll(run, marks, t.column.Gather(run, rows))
		})
	}
	return t.scan(run, within)
}

func (t *columnTest) scan(run *kernel.Run, within *kernel.Set) *kernel.Set {
	scanner := t.column.Scan(run)
	var entries []*passingEntries
	for i, chunks := 0, scanner.Chunks(); i < len(chunks) && chunks[i].Dictionary != nil; i++ {
		if i > 0 && frame.SameMemory(chunks[i].Dictionary, chunks[i-1].Dictionary) {
			entries = append(entries, entries[i-1])
		} else {
			entries = append(entries, entriesOf(run, t.marks(run, chunks[i].Dictionary), chunks[i].Dictionary.Len))
		}
	}
	keep := func(rows kernel.Bitmap, part frame.Part, chunk int) {
		if entries != nil {
			t.keepIndices(rows, part, entries[chunk])
		} else {
			t.keep(rows, part)
		}
	}
	grain := kernel.MorselRows / 2
	if t.cost() <= 1 {
		grain *= 8
	}
	return scanBlocks(run, within, t.column.Len(), grain, func(rows kernel.Bitmap, lo, hi int) {
		if part, chunk := scanner.Part(run, lo, hi); part.Hi-part.Lo == hi-lo {
			keep(rows, part, chunk)
		} else {
			keepAcrossChunks(run, rows, scanner, part, chunk, hi, keep)
		}
	})
}

// keepAcrossChunks tests a block, from its first part on, a chunk at a time.
func keepAcrossChunks(run *kernel.Run, rows kernel.Bitmap, scanner *frame.Scanner, part frame.Part, chunk, hi int, keep func(kernel.Bitmap, frame.Part, int)) {
	var candidates, shifted block
	copy(candidates[:], rows)
	clear(rows)
	for lo := part.At; ; part, chunk = scanner.Part(run, part.At+part.Hi-part.Lo, hi) {
		n := part.Hi - part.Lo
		piece := shifted.of(n)
		clear(piece)
		frame.BitsOf(candidates[:]).From(part.At-lo).CopyTo(piece, 0, n)
		keep(piece, part, chunk)
		if frame.BitsOf(piece).CopyTo(rows, part.At-lo, n); part.At+n == hi {
			return
		}
	}
}

// marks returns the rows of a checked array that pass.
func (t *columnTest) marks(run *kernel.Run, array *frame.Array) kernel.Bitmap {
	marks := kernel.Bitmap(kernel.MakeRaw[uint64](run, kernel.Words(array.Len), "the values that pass a filter"))
	marks.Fill(array.Len)
	t.keepAll(run, marks, array)
	return marks
}

func (t *columnTest) keepAll(run *kernel.Run, rows kernel.Bitmap, array *frame.Array) {
	array = frame.Decode(run, array)
	for lo := 0; lo < array.Len; lo += kernel.BlockRows {
		run.Poll()
		hi := min(lo+kernel.BlockRows, array.Len)
		t.keep(rows[lo/64:kernel.Words(hi)], frame.Part{Array: array, Lo: lo, Hi: hi})
	}
}

func (t *columnTest) selectivity(run *kernel.Run) float64 {
	n := t.column.Len()
	if n == 0 {
		return 0
	}
	if index := t.column.PeekIndex(); index != nil && t.canUse(index, n/rowsPerGather) {
		return float64(t.passingCodes(run, index).rows) / float64(n)
	}
	sample := t.column.Sample(run)
	hits := float64(t.marks(run, sample).Count())
	switch {
	case hits > 0 || sample.Len == n:
		return hits / float64(sample.Len)
	case t.points && !t.inverted:
		// Values that the sample misses are most often keys.
		return min(float64(len(t.spans)+len(t.texts))/float64(n), 1.0/frame.SampleRows)
	}
	return 0.5 / frame.SampleRows
}

func (t *columnTest) cost() float64 {
	perConstant := 1.0
	switch {
	case t.column.PeekIndex() != nil && (t.points || t.axis.kind == value.StringKind):
		return 0.1
	case t.hashed != nil:
		return 30
	case t.column.Field.Type.ID() == arrow.DICTIONARY:
		return 1
	case t.axis.kind == value.BoolKind:
		perConstant = 0.1
	case t.axis.kind == value.StringKind:
		perConstant = 4
	}
	return perConstant * float64(max(1, len(t.spans)+len(t.texts)))
}
