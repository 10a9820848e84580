package kernel

import (
	"math/bits"
	"sync"
)

// The routines here turn bitmaps into dense lists. Loops that decide and move in one pass are slow:
// a store whose address hangs on a load that missed the cache holds up every later load where the
// processor may not guess past it, as in most sandboxes. So deciding writes a bitmap, and these move.

// bitPlaces holds, for each byte, the places of its set bits, one a byte from the lowest.
var bitPlaces = sync.OnceValue(func() *[256]uint64 {
	var table [256]uint64
	for mask := range table {
		for place := 7; place >= 0; place-- {
			if mask>>place&1 != 0 {
				table[mask] = table[mask]<<8 | uint64(place)
			}
		}
	}
	return &table
})

// Compress moves the values whose bits are set to the front, in order, and returns how many they are.
func Compress(values []uint32, keep Bitmap) int {
	kept, done := compressVector(values, keep)
	for i := done; i < len(values); i++ {
		values[kept] = values[i]
		kept += keep.Bit(uint32(i))
	}
	return kept
}

// AppendOnes appends the position of each set bit, plus base, to out. It may write anything to the
// rest of out's capacity.
func (b Bitmap) AppendOnes(out []uint32, base uint32) []uint32 {
	out, done := appendOnesVector(out, b, base)
	for i := done; i < len(b); i++ {
		for word, at := b[i], base+uint32(i)<<6; word != 0; word &= word - 1 {
			out = append(out, at+uint32(bits.TrailingZeros64(word)))
		}
	}
	return out
}

// Mark sets bit i of marks, for each i below n, if test(i) holds, and clears it if not.
func Mark(marks Bitmap, n int, test func(i int) bool) {
	for lo := 0; lo < n; lo += 64 {
		var word uint64
		for i := min(lo+64, n) - 1; i >= lo; i-- {
			word = word<<1 | BitOf(test(i))
		}
		marks[lo>>6] = word
	}
}

// BitOf returns 1 for true and 0 for false, without a branch.
func BitOf(holds bool) uint64 {
	if holds {
		return 1
	}
	return 0
}

// FindTags looks for each hash in an open-addressing table whose slots hold a tag above rowMask.
// It is given each hash's home slot in found, and reads only the aligned eight slots around it, which
// share a cache line. It leaves in found the part within rowMask, less one, of the first of them with
// the hash's tag. Where there is none it leaves some other slot's, or 0.
func FindTags(found []uint32, hashes []uint64, slots []uint32, rowMask uint32) {
	if findTagsVector(found, hashes, slots, rowMask) {
		return
	}
	for i, home := range found {
		window := slots[home&^7:][:8]
		held := window[0]
		for at := 7; at >= 0; at-- {
			if window[at]^uint32(hashes[i]) <= rowMask {
				held = window[at]
			}
		}
		found[i] = max(held&rowMask, 1) - 1
	}
}
