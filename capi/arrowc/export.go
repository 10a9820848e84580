package arrowc

// #include "owner.h"
import "C"

import (
	"unsafe"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/cdata"

	"github.com/graphistry/libgfql/engine/frame"
	"github.com/graphistry/libgfql/engine/kernel"
)

const (
	exported = "an exported table"
	// copyGrain is how many bytes a worker copies at a time.
	copyGrain = 1 << 20
	// structBytes is about what the C struct of a field or an array takes, with what it points to at the least.
	structBytes = 256
)

// Batches is a table as C record batches that have yet to be handed over. They share one block of
// memory, which lasts until the last array is released.
type Batches struct {
	arrays []C.struct_ArrowArray
	// Bytes is the size of that memory.
	Bytes int64
}

// Len returns the number of batches left.
func (b *Batches) Len() int { return len(b.arrays) }

// MoveNext hands over the next batch. out must be zeroed.
func (b *Batches) MoveNext(out *cdata.CArrowArray) {
	*(*C.struct_ArrowArray)(unsafe.Pointer(out)) = b.arrays[0]
	b.arrays = b.arrays[1:]
}

// Release releases the batches that are left.
func (b *Batches) Release() {
	for i := range b.arrays {
		C.owner_release_array(&b.arrays[i])
	}
	b.arrays = nil
}

// Export turns a table into C arrays. Chosen rows are gathered straight into C memory, buffers that
// lie in inputs are shared, and those on the Go heap are copied. inputs may be nil.
func Export(run *kernel.Run, table *frame.Table, inputs *Inputs) Batches {
	w := &writer{run: run, inputs: inputs}
	w.open()
	// Until the structs are complete they hold no references, so an abort frees everything.
	defer w.release()

	batches := table.Materialize(run, w.allocate)
	w.spans.merge()
	arrays := zeroed[C.struct_ArrowArray](&w.arena, len(batches))
	for i, batch := range batches {
		w.array(&frame.Array{Type: recordType, Len: batch.Len, Children: batch.Columns}, &arrays[i])
	}
	retain(w.owner, w.structs)
	return Batches{arrays, w.size}
}

// writer fills the structs of one export.
type writer struct {
	arena
	run     *kernel.Run
	inputs  *Inputs
	structs int
	// copies keeps batches that share a large buffer, such as a dictionary's, from each copying it.
	copies map[span][]byte
}

func (w *writer) array(from *frame.Array, out *C.struct_ArrowArray) {
	w.run.Poll()
	w.run.Charge(structBytes, exported)
	w.structs++
	out.length, out.null_count = C.int64_t(from.Len), C.int64_t(from.NullCount())
	out.release, out.private_data = (*[0]byte)(C.owner_release_array), unsafe.Pointer(w.owner)

	var room [3]unsafe.Pointer
	if buffers := w.buffers(from, out.null_count > 0, room[:0]); len(buffers) > 0 {
		slots := zeroed[unsafe.Pointer](&w.arena, len(buffers))
		copy(slots, buffers)
		out.n_buffers, out.buffers = C.int64_t(len(slots)), &slots[0]
	} else {
		out.buffers = &zeroed[unsafe.Pointer](&w.arena, 1)[0]
	}
	if count := len(from.Children); count > 0 {
		children, slots := zeroed[C.struct_ArrowArray](&w.arena, count), zeroed[*C.struct_ArrowArray](&w.arena, count)
		for i, child := range from.Children {
			slots[i] = &children[i]
			w.array(child, slots[i])
		}
		out.n_children, out.children = C.int64_t(count), &slots[0]
	}
	if from.Dictionary != nil {
		out.dictionary = &zeroed[C.struct_ArrowArray](&w.arena, 1)[0]
		w.array(from.Dictionary, out.dictionary)
	}
}

// buffers appends the addresses of an array's buffers, in the order that its type has them.
func (w *writer) buffers(from *frame.Array, hasNulls bool, to []unsafe.Pointer) []unsafe.Pointer {
	switch from.Type.ID() {
	case arrow.NULL, arrow.RUN_END_ENCODED:
		return to
	case arrow.SPARSE_UNION:
		return append(to, w.bytes(from.Data))
	case arrow.DENSE_UNION:
		return append(to, w.bytes(from.Data), w.bytes(from.Offsets))
	default:
	}
	if hasNulls {
		to = append(to, w.bits(from.Valid, from.Len))
	} else {
		to = append(to, nil)
	}
	switch from.Type.ID() {
	case arrow.STRUCT, arrow.FIXED_SIZE_LIST:
		return to
	case arrow.BOOL:
		return append(to, w.bits(from.Bools, from.Len))
	case arrow.STRING, arrow.BINARY, arrow.LARGE_STRING, arrow.LARGE_BINARY:
		return append(to, w.bytes(from.Offsets), w.bytes(from.Data))
	case arrow.LIST, arrow.LARGE_LIST, arrow.MAP:
		return append(to, w.bytes(from.Offsets))
	case arrow.LIST_VIEW, arrow.LARGE_LIST_VIEW:
		return append(to, w.bytes(from.Offsets), w.bytes(from.Buffers[0]))
	case arrow.STRING_VIEW, arrow.BINARY_VIEW:
		to = append(to, w.bytes(from.Data))
		sizes := zeroed[int64](&w.arena, len(from.Buffers))
		for i, buffer := range from.Buffers {
			to, sizes[i] = append(to, w.bytes(buffer)), int64(len(buffer))
		}
		return append(to, w.bytes(kernel.Cast[byte](sizes)))
	default:
		return append(to, w.bytes(from.Data))
	}
}

// bits returns a bitmap that starts on a byte, since one offset must serve all of an array's buffers.
func (w *writer) bits(from frame.Bits, length int) unsafe.Pointer {
	if from.Offset == 0 || length == 0 {
		return w.bytes(from.Bytes[:(length+7)/8])
	}
	count := (length + 63) / 64
	w.run.Charge(kernel.SizeOf[uint64](count), exported)
	words := zeroed[uint64](&w.arena, count)
	for i := range words {
		words[i] = from.Word(64 * i)
	}
	return unsafe.Pointer(&words[0])
}

// bytes returns an address at which the consumer can read a buffer until it releases the array.
func (w *writer) bytes(from []byte) unsafe.Pointer {
	switch {
	case len(from) == 0:
		// Consumers read one offset even of an empty array, and some refuse NULL.
		return unsafe.Pointer(&zeroed[int64](&w.arena, 1)[0])
	case w.spans.holds(from):
	case w.inputs != nil && w.inputs.holds(from):
		if w.owner.inputs == nil {
			w.inputs.Retain()
			w.owner.inputs = w.inputs.owner
		}
	default:
		from = w.copyOf(from)
	}
	return unsafe.Pointer(&from[0])
}

func (w *writer) copyOf(from []byte) []byte {
	if made, ok := w.copies[spanOf(from)]; ok {
		return made
	}
	w.run.Charge(int64(len(from)), exported)
	made := w.allocate(len(from))
	if len(from) <= firstSlab {
		copy(made, from)
		return made
	}
	w.run.Parallel(len(from), copyGrain, func(_, lo, hi int) { copy(made[lo:hi], from[lo:hi]) })
	if w.copies == nil {
		w.copies = map[span][]byte{}
	}
	w.copies[spanOf(from)] = made
	return made
}
