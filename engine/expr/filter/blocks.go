package filter

import (
	"math/bits"

	"github.com/graphistry/libgfql/engine/kernel"
)

// block is room on the stack for one bit for each row of a block.
type block [kernel.BlockRows / 64]uint64

func (b *block) of(rows int) kernel.Bitmap { return b[:kernel.Words(rows)] }

func countOf(within *kernel.Set, n int) int {
	if within == nil {
		return n
	}
	return within.Count()
}

// scanBlocks returns the rows of within that keep leaves set. It calls keep for each block that has any.
func scanBlocks(run *kernel.Run, within *kernel.Set, n, grain int, keep func(rows kernel.Bitmap, lo, hi int)) *kernel.Set {
	passed := run.Set(n)
	run.Parallel(n, grain, func(_, first, last int) {
		for lo := first; lo < last; lo += kernel.BlockRows {
			if !within.MayHold(lo) {
				continue
			}
			hi := min(lo+kernel.BlockRows, last)
			rows := passed.Bits[lo/64 : kernel.Words(hi)]
			if within == nil {
				rows.Fill(hi - lo)
			} else {
				copy(rows, within.Bits[lo/64:])
			}
			keep(rows, lo, hi)
			passed.Summarise(lo, hi)
		}
	})
	return passed
}

// testListed lists the count rows of within, and returns those whose marks keep leaves set.
// It calls keep for grain rows at a time, which is a multiple of 64.
func testListed(run *kernel.Run, within *kernel.Set, count, grain int, keep func(marks kernel.Bitmap, rows []uint32)) *kernel.Set {
	const what = "the candidates of a filter"
	rows := within.AppendRange(kernel.Scratch[uint32](run, count, what)[:0], 0, within.Bound())
	marks := kernel.Bitmap(kernel.Scratch[uint64](run, kernel.Words(count), what))
	marks.Fill(count)
	run.Parallel(count, grain, func(_, lo, hi int) { keep(marks[lo/64:kernel.Words(hi)], rows[lo:hi]) })
	passed := run.Set(within.Bound())
	for i, word := range marks {
		run.PollAt(i)
		for ; word != 0; word &= word - 1 {
			passed.Add(rows[64*i+bits.TrailingZeros64(word)])
		}
	}
	kernel.Discard(run, marks)
	kernel.Discard(run, rows)
	return passed
}

// keepEach clears the bits of rows for which test does not hold.
func keepEach(rows kernel.Bitmap, test func(i int) bool) {
	for i, word := range rows {
		for left := word; left != 0; left &= left - 1 {
			if !test(64*i + bits.TrailingZeros64(left)) {
				word &^= left & -left
			}
		}
		rows[i] = word
	}
}
