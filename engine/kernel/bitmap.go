// Package kernel holds the inner loops and what they run on: bitmaps, sets of dense ids,
// vector routines with their portable twins, and the Run that spreads work over threads
// within a query's time and memory.
package kernel

import (
	"math"
	"math/bits"
	"unsafe"
)

// None stands where a dense id or row number is absent. Tables have fewer rows than this.
const None = math.MaxUint32

// Bitmap is one bit a row in Arrow's order. Bits past the last row are zero.
type Bitmap []uint64

// Words returns how many words hold n bits.
func Words(n int) int { return (n + 63) >> 6 }

// NewBitmap returns n clear bits.
func NewBitmap(n int) Bitmap { return make(Bitmap, Words(n)) }

// Has reports whether bit i is set.
func (b Bitmap) Has(i uint32) bool { return b[i>>6]>>(i&63)&1 != 0 }

// Bit returns bit i as 0 or 1, for loops that must not branch on it.
func (b Bitmap) Bit(i uint32) int { return int(b[i>>6] >> (i & 63) & 1) }

// Set sets bit i.
func (b Bitmap) Set(i uint32) { b[i>>6] |= 1 << (i & 63) }

// SetAll sets the bits of ids. It reads several before it writes any, for the reason given in select.go.
func (b Bitmap) SetAll(ids []uint32) {
	for ; len(ids) >= 6; ids = ids[6:] {
		u, v, w, x, y, z := ids[0], ids[1], ids[2], ids[3], ids[4], ids[5]
		b.Set(u)
		b.Set(v)
		b.Set(w)
		b.Set(x)
		b.Set(y)
		b.Set(z)
	}
	for _, id := range ids {
		b.Set(id)
	}
}

// Unset clears bit i.
func (b Bitmap) Unset(i uint32) { b[i>>6] &^= 1 << (i & 63) }

// Fill sets all n bits.
func (b Bitmap) Fill(n int) {
	for i := range b {
		b[i] = math.MaxUint64
	}
	b.Trim(n)
}

// Trim clears the bits past the first n in the last word.
func (b Bitmap) Trim(n int) {
	if n&63 != 0 {
		b[n>>6] &= 1<<(n&63) - 1
	}
}

// Count returns the number of set bits.
func (b Bitmap) Count() int {
	count := 0
	for _, word := range b {
		count += bits.OnesCount64(word)
	}
	return count
}

// And keeps the bits that other has too.
func (b Bitmap) And(other Bitmap) {
	for i, word := range other[:len(b)] {
		b[i] &= word
	}
}

// Or adds the bits of other.
func (b Bitmap) Or(other Bitmap) {
	for i, word := range other[:len(b)] {
		b[i] |= word
	}
}

// AndNot removes the bits of other.
func (b Bitmap) AndNot(other Bitmap) {
	for i, word := range other[:len(b)] {
		b[i] &^= word
	}
}

// Cast views a slice of one pointer-free type as a slice of another, without copying.
func Cast[To, From any](from []From) []To {
	var to To
	var one From
	length := uintptr(len(from)) * unsafe.Sizeof(one) / unsafe.Sizeof(to)
	if length == 0 {
		return nil
	}
	return unsafe.Slice((*To)(unsafe.Pointer(unsafe.SliceData(from))), length)
}
