package arrowc

// #include "owner.h"
import "C"

import (
	"fmt"
	"math"
	"sync"
	"syscall"
	"unsafe"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/cdata"

	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/frame"
	"github.com/graphistry/libgfql/engine/kernel"
)

const (
	// maxRows leaves every row a 32-bit number, and one number over for "none".
	maxRows = math.MaxUint32 - 1
	// arrayOverhead is what is charged for each array of a stream, so that an endless one ends.
	arrayOverhead = int64(unsafe.Sizeof(frame.Array{}) + unsafe.Sizeof(C.struct_ArrowArray{}))
	// firstAddress is the end of the page that is never mapped.
	firstAddress = 4096
)

var recordType = arrow.StructOf()

// Inputs keeps imported arrays alive, and knows their addresses. Whoever reads a table that it
// imported, or anything derived from one, holds a reference on it.
//
// Importing is for one goroutine, and comes before every export.
type Inputs struct {
	owner *C.owner
	spans spans
	merge sync.Once
	notes []pandasNote
}

// NewInputs returns Inputs with one reference.
func NewInputs() *Inputs {
	owner := C.owner_new(max(C.sizeof_struct_ArrowArray, C.sizeof_struct_ArrowSchema))
	if owner == nil {
		outOfMemory(C.sizeof_owner)
	}
	return &Inputs{owner: owner}
}

// Retain adds a reference to one that is already held.
func (in *Inputs) Retain() { retain(in.owner, 1) }

// Release drops a reference. The last one calls the producers' release callbacks, so hold no lock.
func (in *Inputs) Release() { C.owner_release(in.owner) }

func (in *Inputs) holds(bytes []byte) bool {
	in.merge.Do(in.spans.merge)
	return in.spans.holds(bytes)
}

// landing returns cleared C memory for a producer to write to.
func landing[T any](in *Inputs) *T {
	var one T
	address := unsafe.Add(unsafe.Pointer(in.owner), alignment)
	clear(unsafe.Slice((*byte)(address), unsafe.Sizeof(one)))
	return (*T)(address)
}

// ImportStream reads a stream to its end and takes its arrays. The stream itself stays the caller's
// to release. what names the table in errors, as in "the edge table".
func (in *Inputs) ImportStream(run *kernel.Run, what string, from *cdata.CArrowArrayStream) *frame.Table {
	stream := (*C.struct_ArrowArrayStream)(unsafe.Pointer(from))
	reader := &reader{inputs: in, run: run, what: what}
	if stream.release == nil {
		reader.fail("its stream has already been released")
	}
	if stream.get_schema == nil || stream.get_next == nil {
		reader.fail("its stream lacks a callback")
	}
	reader.streamSchema(stream)
	for {
		run.Poll()
		batch := landing[C.struct_ArrowArray](in)
		reader.checkProducer(stream, C.call_get_next(stream, batch))
		if batch.release == nil {
			return reader.table()
		}
		reader.batch(batch)
	}
}

// ImportBatch takes one struct array. The schema stays the caller's to release, and so does the
// array if this aborts before moving it.
func (in *Inputs) ImportBatch(run *kernel.Run, what string, schema *cdata.CArrowSchema, array *cdata.CArrowArray) *frame.Table {
	reader := &reader{inputs: in, run: run, what: what}
	reader.schema((*C.struct_ArrowSchema)(unsafe.Pointer(schema)))
	batch := (*C.struct_ArrowArray)(unsafe.Pointer(array))
	if batch.release == nil {
		reader.fail("its array has already been released")
	}
	reader.batch(batch)
	return reader.table()
}

// reader imports one table.
type reader struct {
	inputs *Inputs
	run    *kernel.Run
	what   string
	// column is the name of the column being read, or nil.
	column *string

	fields     []arrow.Field
	fieldCount int // nested ones too
	metadata   arrow.Metadata
	chunks     [][]*frame.Array
	rows       int
}

func (r *reader) place() string {
	if r.column == nil {
		return r.what
	}
	return fmt.Sprintf("column %q of %s", *r.column, r.what)
}

func (r *reader) fail(format string, args ...any) {
	diag.Abort(diag.InvalidArrow.New("%s is not valid Arrow: %s", r.place(), fmt.Sprintf(format, args...)))
}

func (r *reader) checkProducer(stream *C.struct_ArrowArrayStream, code C.int) {
	if code == 0 {
		return
	}
	cause := syscall.Errno(code).Error()
	if message := C.GoString(C.call_get_last_error(stream)); message != "" {
		cause = message
	}
	diag.Abort(diag.StreamFailed.New("the producer of %s failed after %d rows: %s", r.what, r.rows, cause))
}

func (r *reader) streamSchema(stream *C.struct_ArrowArrayStream) {
	schema := landing[C.struct_ArrowSchema](r.inputs)
	r.checkProducer(stream, C.call_get_schema(stream, schema))
	defer cdata.ReleaseCArrowSchema((*cdata.CArrowSchema)(unsafe.Pointer(schema)))
	r.schema(schema)
}

func (r *reader) batch(moved *C.struct_ArrowArray) {
	batch := C.owner_adopt(r.inputs.owner, moved)
	if batch == nil {
		outOfMemory(C.sizeof_struct_ArrowArray)
	}
	r.run.Charge(int64(1+r.fieldCount)*arrayOverhead, "the batches of "+r.what)
	view := r.window(batch, 0, whole)
	view.expect(1, len(r.fields))
	if rows := (frame.Array{Type: recordType, Len: view.length, Valid: view.validity()}); rows.NullCount() > 0 {
		r.fail("a record batch has null rows")
	}
	if view.length > maxRows-r.rows {
		r.tooManyRows()
	}
	for i := range r.fields {
		r.column = &r.fields[i].Name
		chunk := r.array(view.child(i), r.fields[i].Type, view.start, view.length)
		// One empty chunk is kept while there is no other, for the sake of its dictionary.
		if r.rows == 0 {
			r.chunks[i] = append(r.chunks[i][:0], chunk)
		} else if chunk.Len > 0 {
			r.chunks[i] = append(r.chunks[i], chunk)
		}
	}
	r.column = nil
	r.rows += view.length
}

func (r *reader) tooManyRows() {
	diag.Abort(diag.LimitExceeded.New("%s has more than %d rows", r.place(), maxRows).
		Suggest("Filter or split the table first"))
}

func (r *reader) table() *frame.Table {
	table := &frame.Table{Columns: make([]*frame.Column, len(r.fields)), Len: r.rows, Metadata: r.metadata}
	for i, field := range r.fields {
		table.Columns[i] = frame.ImportColumn(field, r.chunks[i])
	}
	if text, ok := r.metadata.GetValue(pandasKey); ok {
		r.inputs.notes = append(r.inputs.notes, pandasNote{text, r.fields})
	}
	return table
}

// follow loads a producer's pointer, giving nil for NULL and for a dummy address.
func follow[T any](slot **T) *T {
	if *(*uintptr)(unsafe.Pointer(slot)) < firstAddress {
		return nil
	}
	return *slot
}

// followNth loads element i of a producer's array of pointers, as follow does.
func followNth[T any](slots ***T, i int) *T {
	first := follow(slots)
	if first == nil {
		return nil
	}
	return follow((**T)(unsafe.Add(unsafe.Pointer(first), uintptr(i)*unsafe.Sizeof(first))))
}
