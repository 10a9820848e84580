package filter

import (
	"cmp"
	"slices"

	"github.com/graphistry/libgfql/engine/frame"
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/value"
)

// passingCodes is the codes of an index that pass a test, in order, and how many rows have them.
type passingCodes struct {
	codes []uint32
	rows  int
}

func newPassingCodes(run *kernel.Run, index *frame.Index, codes []uint32) *passingCodes {
	passing := &passingCodes{codes: codes}
	for _, code := range kernel.Along(run, codes) {
		passing.rows += index.Frequency(code)
	}
	return passing
}

// looksUp reports whether the passing codes come from hashing the constants,
// and not from testing every distinct value.
func (t *columnTest) looksUp() bool {
	return t.points && !t.inverted && !t.nullPasses && t.axis.hashes()
}

func (t *columnTest) canUse(index *frame.Index, candidates int) bool {
	if t.looksUp() {
		return true
	}
	return len(t.texts) > 0 && index.Count() <= min(candidates*rowsPerGather, t.column.Len()/2)
}

// index returns the column's index if it serves this test, and otherwise lets the column count
// the scan towards building one. Ranges of numbers scan too fast to want any.
func (t *columnTest) index(run *kernel.Run, candidates int) *frame.Index {
	index := t.column.PeekIndex()
	if index == nil && (t.looksUp() || len(t.texts) > 0) {
		index = t.column.IndexFor(run, candidates*rowsPerGather, !t.looksUp())
	}
	if index == nil || !t.canUse(index, candidates) {
		return nil
	}
	return index
}

func (t *columnTest) passingCodes(run *kernel.Run, index *frame.Index) *passingCodes {
	return t.passing.Get(run, func() *passingCodes {
		if t.looksUp() {
			return newPassingCodes(run, index, t.lookUp(run, index))
		}
		marks := t.marks(run, index.Values)
		return newPassingCodes(run, index, marks.AppendOnes(kernel.MakeRaw[uint32](run, marks.Count(), constants)[:0], 0))
	})
}

func (t *columnTest) lookUp(run *kernel.Run, index *frame.Index) []uint32 {
	codes := kernel.Make[uint32](run, len(t.texts)+len(t.spans), constants)
	for i := range codes {
		if i%kernel.BlockRows == 0 {
			run.Poll()
		}
		if t.axis.kind == value.StringKind {
			codes[i] = index.FindText(t.texts[i])
		} else {
			codes[i] = index.FindBits(t.spans[i].low ^ t.axis.bias)
		}
	}
	codes = kernel.Delete(run, codes, func(code uint32) bool { return code == kernel.None })
	kernel.Sort(run, codes, cmp.Compare)
	last := uint32(kernel.None)
	return kernel.Delete(run, codes, func(code uint32) (repeated bool) {
		repeated, last = code == last, code
		return repeated
	})
}

// apply starts from whichever is fewer: the rows that pass, or the candidates.
func (p *passingCodes) apply(run *kernel.Run, index *frame.Index, within *kernel.Set, candidates int) *kernel.Set {
	n := len(index.Rows)
	switch {
	case p.rows == 0:
		return run.Set(n)
	case index.Bitmaps != nil:
		return uniteBitmaps(run, index, p.codes, within, candidates)
	case p.rows <= candidates && p.rows < n/8:
		passed := run.Set(n)
		for _, code := range p.codes {
			run.Poll()
			rows := index.RowsOf(code)
			for lo, hi := range kernel.Pieces(run, len(rows)) {
				passed.AddAll(rows[lo:hi])
			}
		}
		passed.And(within)
		return passed
	case candidates*rowsPerGather < n:
		return testListed(run, within, candidates, kernel.BlockRows, func(marks kernel.Bitmap, rows []uint32) {
			keepEach(marks, func(i int) bool {
				_, found := slices.BinarySearch(p.codes, index.Rows[rows[i]])
				return found
			})
		})
	}
	marks := kernel.NewBitmap(index.Count())
	for _, code := range kernel.Along(run, p.codes) {
		marks.Set(code)
	}
	entries := entriesOf(run, marks, index.Count())
	return scanBlocks(run, within, n, 2*kernel.MorselRows, func(rows kernel.Bitmap, lo, hi int) {
		var found block
		entries.mark(found.of(hi-lo), kernel.Cast[byte](index.Rows[lo:hi]), 4)
		rows.And(found[:])
	})
}

func uniteBitmaps(run *kernel.Run, index *frame.Index, codes []uint32, within *kernel.Set, candidates int) *kernel.Set {
	n := len(index.Rows)
	if within != nil && candidates < n/256 {
		passed := run.Set(n)
		for row := range within.All(run) {
			if slices.ContainsFunc(codes, func(code uint32) bool { return index.Bitmaps[code].Has(row) }) {
				passed.Add(row)
			}
		}
		return passed
	}
	return scanBlocks(run, within, n, 64*kernel.MorselRows, func(rows kernel.Bitmap, lo, _ int) {
		if len(codes) == 1 {
			rows.And(index.Bitmaps[codes[0]][lo/64:])
			return
		}
		var found block
		for _, code := range codes {
			kernel.Bitmap(found[:len(rows)]).Or(index.Bitmaps[code][lo/64:])
		}
		rows.And(found[:])
	})
}
