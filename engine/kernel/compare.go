package kernel

import (
	"math"
	"unsafe"
)

// The comparisons overwrite one bit of out for each value, and clear the rest of the last word.

// Unsigned is an integer of any width, taken as its bits.
type Unsigned interface {
	uint8 | uint16 | uint32 | uint64
}

// vectorWords returns how many whole words of n values the vector routines are to take.
func vectorWords(out Bitmap, n int) int {
	if !Vector() {
		return 0
	}
	return len(out[:n/64])
}

// InRange marks the values that are met in counting up from low to high. The count wraps around,
// so the bits of signed values and bounds compare rightly too.
func InRange[T Unsigned](out Bitmap, values []T, low, high T) {
	words, span := vectorWords(out, len(values)), high-low
	if words > 0 {
		width := unsafe.Sizeof(low)
		sign := uint64(1) << (8*width - 1)
		switch start, top, span := unsafe.Pointer(&values[0]), uint64(high)^sign, uint64(span)^sign; width {
		case 1:
			inRange8AVX2(&out[0], words, start, top, span)
		case 2:
			inRange16AVX2(&out[0], words, start, top, span)
		case 4:
			inRange32AVX2(&out[0], words, start, top, span)
		default:
			inRange64AVX2(&out[0], words, start, top, span)
		}
	}
	for at := 64 * words; at < len(values); at += 64 {
		var word uint64
		for i, value := range values[at:min(at+64, len(values))] {
			word |= BitOf(value-low <= span) << (i & 63)
		}
		out[at>>6] = word
	}
}

// FloatsInRange marks the values from low to high, both included. NaN is in no range.
func FloatsInRange[T float32 | float64](out Bitmap, values []T, low, high T) {
	words := vectorWords(out, len(values))
	switch start := unsafe.Pointer(unsafe.SliceData(values)); {
	case words == 0:
	case unsafe.Sizeof(low) == 4:
		floatsInRange32AVX2(&out[0], words, start, uint64(math.Float32bits(float32(low))), uint64(math.Float32bits(float32(high))))
	default:
		floatsInRange64AVX2(&out[0], words, start, math.Float64bits(float64(low)), math.Float64bits(float64(high)))
	}
	for at := 64 * words; at < len(values); at += 64 {
		var word uint64
		for i, value := range values[at:min(at+64, len(values))] {
			word |= BitOf(value >= low) & BitOf(value <= high) << (i & 63)
		}
		out[at>>6] = word
	}
}

// lengthsInRange marks the rows of sound offsets that have from low to high bytes.
func lengthsInRange[O Offset](out Bitmap, offsets []O, low, high O) {
	rows := len(offsets) - 1
	words := vectorWords(out, rows)
	switch start := unsafe.Pointer(&offsets[0]); {
	case words == 0:
	case unsafe.Sizeof(low) == 4:
		lengthsInRange32AVX2(&out[0], words, start, uint64(high)^1<<31, uint64(high-low)^1<<31)
	default:
		lengthsInRange64AVX2(&out[0], words, start, uint64(high)^1<<63, uint64(high-low)^1<<63)
	}
	for at := 64 * words; at < rows; at += 64 {
		var word uint64
		for i, end := range offsets[at+1 : min(at+64, rows)+1] {
			word |= BitOf(uint64(end-offsets[at+i]-low) <= uint64(high-low)) << (i & 63)
		}
		out[at>>6] = word
	}
}

// InTable marks the values whose entry in table is 1. Values past its end take its last entry.
func InTable[T Unsigned](out Bitmap, values []T, table []uint8) {
	last := uint64(len(table) - 1)
	for at := 0; at < len(values); at += 64 {
		var word uint64
		for i, value := range values[at:min(at+64, len(values))] {
			word |= uint64(table[min(uint64(value), last)]) << (i & 63)
		}
		out[at>>6] = word
	}
}
