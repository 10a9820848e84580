package frame

import (
	"encoding/binary"

	"github.com/graphistry/libgfql/engine/kernel"
)

// From returns the bits from i on. Absent bits stay absent.
func (b Bits) From(i int) Bits {
	if b.Bytes == nil {
		return b
	}
	i += b.Offset
	return Bits{b.Bytes[i>>3:], i & 7}
}

// Word returns the 64 bits from i on. Those past the array's last row hold anything.
func (b Bits) Word(i int) uint64 {
	i += b.Offset
	bytes := b.Bytes[i>>3:]
	if len(bytes) < 9 {
		var padded [9]byte
		copy(padded[:], bytes)
		bytes = padded[:]
	}
	return binary.LittleEndian.Uint64(bytes)>>(i&7) | uint64(bytes[8])<<(64-i&7)
}

// CopyTo writes the first n bits to the clear bits of out from at on.
// Absent bits count as set, as they do in a validity bitmap.
func (b Bits) CopyTo(out kernel.Bitmap, at, n int) {
	for done := 0; done < n; {
		count := min(n-done, 64-at&63)
		word := ^uint64(0) >> (64 - count)
		if b.Bytes != nil {
			word &= b.Word(done)
		}
		out[at>>6] |= word << (at & 63)
		at, done = at+count, done+count
	}
}

func (b Bits) holds(n int) bool { return n == 0 || len(b.Bytes) >= (b.Offset+n+7)/8 }
