package arrowc

// #include "owner.h"
import "C"

import (
	"unsafe"

	"github.com/apache/arrow/go/v17/arrow"

	"github.com/graphistry/libgfql/engine/frame"
	"github.com/graphistry/libgfql/engine/kernel"
)

const (
	// whole is the length that asks for all of an array's rows.
	whole = -1
	// maxBytes is more than any address space holds.
	maxBytes = 1 << 47
)

// window is the rows [start, start+length) of a producer's buffers, its own offset included.
type window struct {
	*reader
	source        *C.struct_ArrowArray
	start, length int
}

func (r *reader) window(source *C.struct_ArrowArray, skip, length int) window {
	if source == nil || source.release == nil {
		r.fail("an array is missing or has been released")
	}
	if source.length < 0 || source.offset < 0 || source.offset > maxBytes || source.null_count < -1 || source.null_count > source.length {
		r.fail("an array has length %d, offset %d and %d nulls", source.length, source.offset, source.null_count)
	}
	if length == whole {
		length = int(source.length)
	} else if skip+length > int(source.length) {
		r.fail("an array has %d rows where its parent needs %d", source.length, skip+length)
	}
	if length > maxRows {
		r.tooManyRows()
	}
	return window{r, source, int(source.offset) + skip, length}
}

func (w window) expect(buffers, children int) {
	if int(w.source.n_buffers) != buffers || int(w.source.n_children) != children {
		w.fail("an array has %d buffers and %d children where its type has %d and %d",
			w.source.n_buffers, w.source.n_children, buffers, children)
	}
}

func (w window) child(i int) *C.struct_ArrowArray { return followNth(&w.source.children, i) }

func (w window) address(buffer int) *byte {
	return followNth((***byte)(unsafe.Pointer(&w.source.buffers)), buffer)
}

func (w window) product(count, width int) int {
	if count < 0 || width > 0 && count > maxBytes/width {
		w.fail("a buffer would hold %d values of size %d", count, width)
	}
	return count * width
}

// values returns count values from the first'th of a buffer. An empty buffer's address is not read.
func (w window) values(buffer, first, count, width int) []byte {
	size := w.product(count, width)
	if size == 0 {
		return []byte{}
	}
	address := w.address(buffer)
	if address == nil {
		w.fail("buffer %d of an array is missing", buffer)
	}
	bytes := unsafe.Slice((*byte)(unsafe.Add(unsafe.Pointer(address), w.product(first, width))), size)
	w.inputs.spans.add(bytes)
	return bytes
}

// rows returns a buffer that has one value for each row.
func (w window) rows(buffer, width int) []byte { return w.values(buffer, w.start, w.length, width) }

func (w window) bits(buffer int) frame.Bits {
	if w.length == 0 {
		return frame.Bits{}
	}
	offset := w.start % 8
	return frame.Bits{Bytes: w.values(buffer, w.start/8, (offset+w.length+7)/8, 1), Offset: offset}
}

func (w window) validity() frame.Bits {
	if w.source.null_count == 0 || w.source.null_count < 0 && w.address(0) == nil {
		return frame.Bits{}
	}
	return w.bits(0)
}

// offsets returns the length+1 offsets of a string or list, and the last of them.
func (w window) offsets(width int) (offsets []byte, end int) {
	if w.length == 0 {
		return make([]byte, width), 0
	}
	offsets = w.values(1, w.start, w.length+1, width)
	first, end := integerAt(offsets, 0, width), integerAt(offsets, w.length, width)
	if first < 0 || end < first {
		w.fail("its offsets run from %d to %d", first, end)
	}
	return offsets, end
}

func integerAt(bytes []byte, i, width int) int {
	if width == 4 {
		return int(kernel.Cast[int32](bytes)[i])
	}
	return int(kernel.Cast[int64](bytes)[i])
}

// array checks the structure of some of a producer's rows and wraps them, reading O(1) of its values.
func (r *reader) array(source *C.struct_ArrowArray, dataType arrow.DataType, skip, length int) *frame.Array {
	w := r.window(source, skip, length)
	array := &frame.Array{Type: dataType, Len: w.length}
	dictionary, encoded := dataType.(*arrow.DictionaryType)
	if entries := follow(&source.dictionary); encoded {
		array.Dictionary = r.array(entries, dictionary.ValueType, 0, whole)
	} else if entries != nil {
		r.fail("an array has a dictionary that its schema lacks")
	}

	switch id := dataType.ID(); id {
	case arrow.NULL:
		// Some producers give the null type a validity buffer.
		w.expect(min(max(int(source.n_buffers), 0), 1), 0)
		return array
	case arrow.SPARSE_UNION, arrow.DENSE_UNION:
		w.union(array)
		return array
	case arrow.RUN_END_ENCODED:
		return w.runs(array)
	case arrow.BOOL:
		w.expect(2, 0)
		array.Bools = w.bits(1)
	case arrow.STRING, arrow.BINARY, arrow.LARGE_STRING, arrow.LARGE_BINARY:
		w.expect(3, 0)
		offsets, end := w.offsets(offsetWidth(id))
		array.Offsets, array.Data = offsets, w.values(2, 0, end, 1)
	case arrow.STRING_VIEW, arrow.BINARY_VIEW:
		w.views(array)
	case arrow.LIST, arrow.LARGE_LIST, arrow.MAP, arrow.LIST_VIEW, arrow.LARGE_LIST_VIEW, arrow.FIXED_SIZE_LIST:
		w.list(array)
	case arrow.STRUCT:
		w.expect(1, len(frame.ChildFields(dataType)))
		w.members(array, w.start, w.length)
	default:
		w.expect(2, 0)
		array.Data = w.rows(1, frame.Width(dataType))
	}
	array.Valid = w.validity()
	return array
}

func (w window) members(array *frame.Array, skip, length int) {
	fields := frame.ChildFields(array.Type)
	array.Children = make([]*frame.Array, len(fields))
	for i, field := range fields {
		array.Children[i] = w.array(w.child(i), field.Type, skip, length)
	}
}

// views reads the buffers of string views: validity, views, any number for bytes, then their sizes.
func (w window) views(array *frame.Array) {
	count := max(0, int(w.source.n_buffers)-3)
	w.expect(count+3, 0)
	array.Data = w.rows(1, int(unsafe.Sizeof(frame.View{})))
	array.Buffers = kernel.Make[[]byte](w.run, count, "the buffers of a string view")
	sizes := w.values(count+2, 0, count, 8)
	for i := range count {
		array.Buffers[i] = w.values(2+i, 0, integerAt(sizes, i, 8), 1)
	}
}

func (w window) list(array *frame.Array) {
	width := offsetWidth(array.Type.ID())
	switch list := array.Type.(type) {
	case *arrow.FixedSizeListType:
		w.expect(1, 1)
		w.members(array, w.product(w.start, int(list.Len())), w.product(w.length, int(list.Len())))
	case *arrow.ListViewType, *arrow.LargeListViewType:
		w.expect(3, 1)
		array.Offsets, array.Buffers = w.rows(1, width), [][]byte{w.rows(2, width)}
		w.members(array, 0, whole)
	default:
		w.expect(2, 1)
		offsets, end := w.offsets(width)
		array.Offsets = offsets
		w.members(array, 0, end)
	}
}

func (w window) union(array *frame.Array) {
	children := len(frame.ChildFields(array.Type))
	if array.Type.ID() == arrow.SPARSE_UNION {
		w.expect(1, children)
		w.members(array, w.start, w.length)
	} else {
		w.expect(2, children)
		array.Offsets = w.rows(1, 4)
		w.members(array, 0, whole)
	}
	array.Data = w.rows(0, 1)
}

// runs reads a run-end encoded array. A slice of one is the only import that costs more than O(1):
// its run ends are rewritten to count from its first row.
func (w window) runs(array *frame.Array) *frame.Array {
	w.expect(0, 2)
	w.members(array, 0, whole)
	if ends, values := array.Children[0], array.Children[1]; ends.Len > values.Len {
		w.fail("it has %d run ends for %d values", ends.Len, values.Len)
	}
	array.Len += w.start
	return array.Slice(w.start, array.Len)
}
