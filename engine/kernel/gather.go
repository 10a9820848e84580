package kernel

import "unsafe"

// The gathers read from[row-base] for each of rows, without checking it:
// the caller has proved, with MinMax or row by row, that all of them are there.

func pointerAt[T any](values []T, i int) *T {
	var one T
	return (*T)(unsafe.Add(unsafe.Pointer(unsafe.SliceData(values)), uintptr(i)*unsafe.Sizeof(one)))
}

// Gather copies the chosen values to out.
func Gather[T any](out, from []T, rows []uint32, base uint32) {
	out = out[:len(rows)]
	i := 0
	for ; i+4 <= len(rows); i += 4 {
		four, to := (*[4]uint32)(unsafe.Pointer(pointerAt(rows, i))), (*[4]T)(unsafe.Pointer(pointerAt(out, i)))
		to[0] = *pointerAt(from, int(four[0]-base))
		to[1] = *pointerAt(from, int(four[1]-base))
		to[2] = *pointerAt(from, int(four[2]-base))
		to[3] = *pointerAt(from, int(four[3]-base))
	}
	for ; i < len(rows); i++ {
		out[i] = *pointerAt(from, int(rows[i]-base))
	}
}

// GatherBits writes the chosen bits, counted from bit skip of from, to the clear bits of out from at on.
func GatherBits(out Bitmap, at int, from []byte, skip int, rows []uint32, base uint32) {
	for len(rows) > 0 {
		count := min(len(rows), 64-at&63)
		var word uint64
		for i, row := range rows[:count] {
			bit := int(row-base) + skip
			word |= uint64(*pointerAt(from, bit>>3)>>(bit&7)&1) << (i & 63)
		}
		out[at>>6] |= word << (at & 63)
		at, rows = at+count, rows[count:]
	}
}

// MeasureText returns the bytes in the chosen strings, and whether each lies within [0, limit].
func MeasureText[O Offset](offsets []O, limit int, rows []uint32, base uint32) (bytes int, fit bool) {
	signs := 0
	for _, row := range rows {
		ends := (*[2]O)(unsafe.Pointer(pointerAt(offsets, int(row-base))))
		start, end := int(ends[0]), int(ends[1])
		bytes += end - start
		signs |= start | end | (end - start) | (limit - end)
	}
	return bytes, signs >= 0
}

// GatherText copies the chosen strings, which MeasureText has passed, to out[at:], writes where each
// ends to ends, and returns where the last does. The rest of out may be overwritten.
func GatherText[O Offset](out []byte, at int, ends []O, data []byte, offsets []O, rows []uint32, base uint32) int {
	// Copying a fixed 16 or 32 bytes, and letting the next string overwrite the excess, beats a call.
	const stride = 16
	lastRead, lastWrite := len(data)-2*stride, len(out)-2*stride
	ends = ends[:len(rows)]
	for i := 0; i < len(rows); i++ {
		// The inner loop makes no call, so that it keeps everything in registers.
		for ; i < len(rows); i++ {
			bounds := (*[2]O)(unsafe.Pointer(pointerAt(offsets, int(rows[i]-base))))
			start := int(bounds[0])
			length := int(bounds[1]) - start
			if (2*stride-length)|(lastRead-start)|(lastWrite-at) < 0 {
				break
			}
			from, to := (*[2][stride]byte)(unsafe.Pointer(pointerAt(data, start))), (*[2][stride]byte)(unsafe.Pointer(pointerAt(out, at)))
			to[0] = from[0]
			if length > stride {
				to[1] = from[1]
			}
			at += length
			ends[i] = O(at)
		}
		if i < len(rows) {
			row := rows[i] - base
			at += copy(out[at:], data[offsets[row]:offsets[row+1]])
			ends[i] = O(at)
		}
	}
	return at
}
