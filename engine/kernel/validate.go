package kernel

import (
	"encoding/binary"
	"math"
)

// Offset is an Arrow offset of either width.
type Offset interface{ int32 | int64 }

// IsASCII reports whether every byte is below 0x80.
func IsASCII(bytes []byte) bool {
	var seen uint64
	for ; len(bytes) >= 8; bytes = bytes[8:] {
		seen |= binary.LittleEndian.Uint64(bytes)
	}
	for _, b := range bytes {
		seen |= uint64(b)
	}
	return seen&0x8080808080808080 == 0
}

// OffsetsFit reports whether offsets, of which there is at least one, never fall and lie in [0, limit].
func OffsetsFit[O Offset](offsets []O, limit int) bool {
	var signs, previous O
	for _, offset := range offsets {
		signs |= offset | (offset - previous)
		previous = offset
	}
	return signs >= 0 && int(previous) <= limit
}

// MinMax returns the least and the greatest of ids.
func MinMax(ids []uint32) (least, greatest uint32) {
	least = math.MaxUint32
	for _, id := range ids {
		least, greatest = min(least, id), max(greatest, id)
	}
	return least, greatest
}
