package kernel

import (
	"encoding/binary"
	"math"
	"slices"
	"unicode/utf8"
	"unsafe"
)

// Offset is an Arrow offset of either width.
type Offset interface{ int32 | int64 }

// IsASCII reports whether every byte is below 0x80.
func IsASCII(bytes []byte) bool {
	if lines := len(bytes) / 64; lines > 0 && Vector() {
		if highBitsAVX2(&bytes[0], lines) != 0 {
			return false
		}
		bytes = bytes[64*lines:]
	}
	var seen uint64
	for ; len(bytes) >= 8; bytes = bytes[8:] {
		seen |= binary.LittleEndian.Uint64(bytes)
	}
	for _, b := range bytes {
		seen |= uint64(b)
	}
	return seen&0x8080808080808080 == 0
}

// CharacterStart returns where the UTF-8 character that holds text[at] begins. In text that is not
// UTF-8 it gives up after a character's length.
func CharacterStart[T ~string | ~[]byte](text T, at int) int {
	start := at
	for start > at-utf8.UTFMax && !utf8.RuneStart(text[start]) {
		start--
	}
	return start
}

// OffsetsFit reports whether offsets, of which there is at least one, never fall and lie in [0, limit].
func OffsetsFit[O Offset](offsets []O, limit int) bool {
	width := int(unsafe.Sizeof(offsets[0]))
	if lines := (len(offsets) - 1) * width / 64; lines > 0 && Vector() {
		start := unsafe.Pointer(&offsets[0])
		if offsets[0] < 0 || width == 4 && offsetSigns32AVX2(start, lines) != 0 || width == 8 && offsetSigns64AVX2(start, lines) != 0 {
			return false
		}
		offsets = offsets[64*lines/width:]
	}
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
	if lines := len(ids) / 16; lines > 0 && Vector() {
		var lanes [16]uint32
		minMaxAVX2(&ids[0], lines, &lanes)
		least, greatest, ids = slices.Min(lanes[:8]), slices.Max(lanes[8:]), ids[16*lines:]
	}
	for _, id := range ids {
		least, greatest = min(least, id), max(greatest, id)
	}
	return least, greatest
}
