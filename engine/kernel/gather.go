package kernel

import (
	"math"
	"unsafe"
)

// The gathers read from[row-base] for each of rows, without checking it:
// the caller has proved, with MinMax or row by row, that all of them are there.

func pointerAt[T any](values []T, i int) *T {
	var one T
	return (*T)(unsafe.Add(unsafe.Pointer(unsafe.SliceData(values)), uintptr(i)*unsafe.Sizeof(one)))
}

// Prefetch starts to bring values[index-base] into the second-level cache for each of indices.
// That cache waits on several times as many misses at once as plain loads can.
func Prefetch[T any, I uint32 | Offset](values []T, indices []I, base uint32) {
	var one T
	// Shorter arrays are likely to be there already.
	if size := unsafe.Sizeof(one); len(indices) > 0 && uintptr(len(values))*size > 256<<10 && Vector() {
		prefetchL2(uintptr(unsafe.Pointer(&values[0]))-uintptr(base)*size, size, unsafe.Pointer(&indices[0]), unsafe.Sizeof(indices[0]), len(indices))
	}
}

// A gather works on gatherStep rows at a time, while those of the next two steps are on their way.
const gatherStep = 64

func prefetchAhead[T any, I uint32 | Offset](values []T, indices []I, at int, base uint32) {
	lo, hi := at+2*gatherStep, min(at+3*gatherStep, len(indices))
	if at == 0 {
		lo = 0
	}
	// The processor follows a close, rising run by itself.
	if lo < hi && uintptr(indices[hi-1]-indices[lo])*unsafe.Sizeof(values[0]) > 16*gatherStep {
		Prefetch(values, indices[lo:hi], base)
	}
}

// Gather copies the chosen values to out.
func Gather[T any](out, from []T, rows []uint32, base uint32) {
	out = out[:len(rows)]
	i := 0
	for ; i+4 <= len(rows); i += 4 {
		if i%gatherStep == 0 {
			prefetchAhead(from, rows, i, base)
		}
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

// TextGather copies chosen strings in two passes, between which the caller allocates their bytes.
type TextGather[O Offset] struct {
	Offsets []O
	Data    []byte
	Rows    []uint32
	Base    uint32
	// Ends has room for where each row ends in the output. Between the passes it holds where each starts
	// in Data, and Lengths its length if that is below 255, so that Offsets is read only once.
	Ends    []O
	Lengths []uint8
}

// Measure returns the bytes in the strings, and whether they all lie within Data.
func (g *TextGather[O]) Measure() (bytes int, fit bool) {
	signs := 0
	for lo := 0; lo < len(g.Rows); lo += gatherStep {
		prefetchAhead(g.Offsets, g.Rows, lo, g.Base)
		more, moreSigns := g.measureStep(lo, min(lo+gatherStep, len(g.Rows)))
		bytes, signs = bytes+more, signs|moreSigns
	}
	return bytes, signs >= 0
}

//go:noinline
func (g *TextGather[O]) measureStep(lo, hi int) (bytes, signs int) {
	rows := g.Rows[lo:hi]
	offsets, base, limit, starts, lengths := g.Offsets, g.Base, len(g.Data), g.Ends[lo:][:len(rows)], g.Lengths[lo:][:len(rows)]
	for i, row := range rows {
		bounds := (*[2]O)(unsafe.Pointer(pointerAt(offsets, int(row-base))))
		start, end := int(bounds[0]), int(bounds[1])
		starts[i], lengths[i] = O(start), uint8(min(end-start, math.MaxUint8))
		bytes += end - start
		signs |= start | end | (end - start) | (limit - end)
	}
	return bytes, signs
}

// Copy writes strings that Measure has passed to out[at:], and returns where the last ends.
// The rest of out may be overwritten.
func (g *TextGather[O]) Copy(run *Run, out []byte, at int) int {
	starts := g.Ends[:len(g.Rows)]
	for lo := 0; lo < len(starts); lo += gatherStep {
		prefetchAhead(g.Data, starts, lo, 0)
		for i, hi := lo, min(lo+gatherStep, len(starts)); i < hi; i++ {
			if len(out)-at >= gatherStep*paddedText {
				i, at = g.copyShort(&out[0], at, i, hi)
			}
			if i < hi {
				length := O(g.Lengths[i])
				if length == math.MaxUint8 {
					run.Poll()
					length = g.Offsets[g.Rows[i]-g.Base+1] - starts[i]
				}
				at += Copy(run, out[at:], g.Data[starts[i]:starts[i]+length])
				starts[i] = O(at)
			}
		}
	}
	return at
}

// Copying a fixed 16 or 32 bytes, and letting the next string overwrite the excess, beats a call.
const paddedText = 32

// copyShort copies rows from i on, and stops at hi or at the first that cannot be padded.
//
//go:noinline
func (g *TextGather[O]) copyShort(out *byte, at, i, hi int) (next, end int) {
	type padded = [2][paddedText / 2]byte
	data, lastStart, ends, lengths := g.Data, len(g.Data)-paddedText, g.Ends, g.Lengths
	// Four at a time, all read before any is written, for the reason given in select.go.
	for ; i+4 <= hi; i += 4 {
		starts, sizes := (*[4]O)(unsafe.Pointer(pointerAt(ends, i))), (*[4]uint8)(unsafe.Pointer(pointerAt(lengths, i)))
		s0, s1, s2, s3 := int(starts[0]), int(starts[1]), int(starts[2]), int(starts[3])
		if max(sizes[0], sizes[1], sizes[2], sizes[3]) > paddedText/2 || max(s0, s1, s2, s3) > lastStart {
			break
		}
		e0 := at + int(sizes[0])
		e1 := e0 + int(sizes[1])
		e2 := e1 + int(sizes[2])
		e3 := e2 + int(sizes[3])
		copyHalf := func(to, from int) {
			(*padded)(unsafe.Add(unsafe.Pointer(out), to))[0] = (*padded)(unsafe.Pointer(pointerAt(data, from)))[0]
		}
		copyHalf(at, s0)
		copyHalf(e0, s1)
		copyHalf(e1, s2)
		copyHalf(e2, s3)
		starts[0], starts[1], starts[2], starts[3], at = O(e0), O(e1), O(e2), O(e3), e3
	}
	for ; i < hi; i++ {
		start, length := int(*pointerAt(ends, i)), int(*pointerAt(lengths, i))
		if length > paddedText || start > lastStart {
			break
		}
		from, to := (*padded)(unsafe.Pointer(pointerAt(data, start))), (*padded)(unsafe.Add(unsafe.Pointer(out), at))
		if to[0] = from[0]; length > paddedText/2 {
			to[1] = from[1]
		}
		at += length
		*pointerAt(ends, i) = O(at)
	}
	return i, at
}
