package frame

import (
	"github.com/apache/arrow/go/v17/arrow"

	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/kernel"
)

// Concat joins one or more checked arrays of one type. Differing dictionaries are merged.
func Concat(run *kernel.Run, arrays []*Array) *Array {
	dataType := arrays[0].Type
	for _, array := range arrays[1:] {
		if !arrow.TypeEqual(dataType, array.Type) {
			diag.Abort(diag.TypeMismatch.New("a column cannot hold both %s and %s", dataType, array.Type))
		}
	}
	return gatherer{run: run, widen: true}.concat(joined(dataType, arrays))
}

func (g gatherer) concat(from source) *Array {
	if len(from.chunks) == 1 {
		return from.chunks[0]
	}
	n := from.len()
	if n >= kernel.None {
		diag.Abort(diag.LimitExceeded.New("a column would have %d rows, and the limit is %d", n, kernel.None-1))
	}
	out := &Array{Type: from.dataType, Len: n}
	switch kind, width, offsetWidth := layoutOf(from.dataType); {
	case kind == fixedLayout:
		out.Data = g.bytes(n * width)
		g.run.Parallel(n, kernel.MorselRows, func(_, lo, hi int) {
			for part := range from.parts(lo, hi) {
				copy(out.Data[part.At*width:], part.Array.Data[part.Lo*width:part.Hi*width])
			}
		})
	case kind == textLayout && offsetWidth == 4:
		concatText[int32](g, &from, out)
	case kind == textLayout:
		concatText[int64](g, &from, out)
	default:
		rows := kernel.Enumerate(g.run, kernel.Scratch[uint32](g.run, n, gathered))
		defer kernel.Discard(g.run, rows)
		return g.gather(from, pick(g.run, rows))
	}
	if from.hasNulls() {
		out.Valid = g.bits(n)
		for part := range from.parts(0, n) {
			part.Array.Valid.CopyTo(kernel.Cast[uint64](out.Valid.Bytes), part.At, part.Hi)
		}
	}
	return out
}

func concatText[O kernel.Offset](g gatherer, from *source, out *Array) {
	// shifts[i] is what turns an offset of chunk i into one of out.
	shifts, total := make([]int, len(from.chunks)), 0
	for i, chunk := range from.chunks {
		if offsets := kernel.Cast[O](chunk.Offsets); chunk.Len > 0 {
			shifts[i] = total - int(offsets[0])
			total += int(offsets[chunk.Len] - offsets[0])
		}
	}
	width := out.offsets().width
	if width == 4 && total > maxOffset32 {
		overflow(out.Type, total, "bytes of text")
	}
	out.Data, out.Offsets = g.bytes(total), g.bytes((out.Len+1)*width)
	joinedOffsets := kernel.Cast[O](out.Offsets)
	joinedOffsets[0] = 0
	g.run.Parallel(out.Len, kernel.MorselRows, func(_, lo, hi int) {
		for part := range from.parts(lo, hi) {
			offsets, shift := kernel.Cast[O](part.Array.Offsets)[part.Lo:part.Hi+1], O(shifts[from.chunkOf(part.At)])
			kernel.Copy(g.run, out.Data[offsets[0]+shift:], part.Array.Data[offsets[0]:offsets[len(offsets)-1]])
			ends := joinedOffsets[part.At+1:][:len(offsets)-1]
			for i, end := range offsets[1:] {
				ends[i] = end + shift
			}
		}
	})
}
