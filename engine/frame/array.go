// Package frame holds Arrow columns and tables in the form that the kernels read.
//
// Everything here is immutable once made, and shares memory freely. Whatever costs time in the
// number of rows (checking, joining chunks, gathering, indexing) happens on first need, once.
package frame

import (
	"unsafe"

	"github.com/apache/arrow/go/v17/arrow"

	"github.com/graphistry/libgfql/engine/kernel"
)

// Bits is an Arrow bitmap. It may start inside its first byte, and need not end on a word.
type Bits struct {
	Bytes  []byte
	Offset int // below 8
}

// BitsOf views a bitmap as Bits.
func BitsOf(bitmap kernel.Bitmap) Bits { return Bits{Bytes: kernel.Cast[byte](bitmap)} }

// Has reports whether bit i is set.
func (b Bits) Has(i int) bool {
	i += b.Offset
	return b.Bytes[i>>3]>>(i&7)&1 != 0
}

// Array is one contiguous Arrow array. A slice's offset is already applied: row 0 is at the start
// of Data, of Offsets, and of the children of a struct, fixed-size list or sparse union.
type Array struct {
	Type arrow.DataType
	Len  int
	// Valid has a set bit for each row that is not null. Its Bytes are nil when no row is null,
	// and for the null type, where all are.
	Valid Bits
	// Data holds fixed-width values, dictionary indices, string views or union type codes,
	// or the bytes that Offsets point into.
	Data []byte
	// Bools holds the values of a boolean array.
	Bools Bits
	// Offsets holds the Len+1 offsets of a string, binary, list or map array, which need not start
	// at 0, or the Len offsets of a list view or dense union.
	Offsets []byte
	// Buffers holds the bytes that string views point into, or the sizes of a list view.
	Buffers    [][]byte
	Children   []*Array
	Dictionary *Array
}

// IsNull reports whether row i is null. It does not look into a dictionary.
func (a *Array) IsNull(i int) bool {
	if a.Valid.Bytes == nil {
		return a.Type.ID() == arrow.NULL
	}
	return !a.Valid.Has(i)
}

// Values views the fixed-width values of a as T, which must have their width.
func Values[T any](a *Array) []T { return kernel.Cast[T](a.Data)[:a.Len] }

// NewFixed wraps fixed-width values. valid is nil when none is null.
func NewFixed[T any](dataType arrow.DataType, values []T, valid kernel.Bitmap) *Array {
	return &Array{Type: dataType, Len: len(values), Data: kernel.Cast[byte](values), Valid: BitsOf(valid)}
}

// NewBools wraps n booleans. valid is nil when none is null.
func NewBools(n int, values, valid kernel.Bitmap) *Array {
	return &Array{Type: arrow.FixedWidthTypes.Boolean, Len: n, Bools: BitsOf(values), Valid: BitsOf(valid)}
}

// NewNulls returns n rows of the null type.
func NewNulls(n int) *Array { return &Array{Type: arrow.Null, Len: n} }

// Text reads the rows of a string or binary array, whichever of Arrow's three layouts it has.
// Hot loops switch on which slice is set; At serves the rest.
type Text struct {
	Offsets32 []int32
	Offsets64 []int64
	Data      []byte
	Views     []View
	Buffers   [][]byte
}

// View is Arrow's 16-byte string view. Up to MaxInline bytes follow Len in place of the other fields.
type View struct {
	Len, Prefix, Buffer, Offset int32
}

// MaxInline is the longest string that a View holds in itself.
const MaxInline = 12

// Text returns a reader for a, and whether a is a string or binary array at all.
func (a *Array) Text() (Text, bool) {
	switch a.Type.ID() {
	case arrow.STRING, arrow.BINARY:
		return Text{Offsets32: kernel.Cast[int32](a.Offsets), Data: a.Data}, true
	case arrow.LARGE_STRING, arrow.LARGE_BINARY:
		return Text{Offsets64: kernel.Cast[int64](a.Offsets), Data: a.Data}, true
	case arrow.STRING_VIEW, arrow.BINARY_VIEW:
		return Text{Views: kernel.Cast[View](a.Data), Buffers: a.Buffers}, true
	default:
		return Text{}, false
	}
}

// At returns row i, which must not be null. The string shares the array's memory, which may be the
// host's: clone it before keeping it anywhere that outlives the graph.
func (t *Text) At(i int) string {
	var bytes []byte
	switch {
	case t.Offsets32 != nil:
		bytes = t.Data[t.Offsets32[i]:t.Offsets32[i+1]]
	case t.Offsets64 != nil:
		bytes = t.Data[t.Offsets64[i]:t.Offsets64[i+1]]
	case t.Views[i].Len <= MaxInline:
		bytes = (*[MaxInline]byte)(unsafe.Pointer(&t.Views[i].Prefix))[:t.Views[i].Len]
	default:
		view := &t.Views[i]
		bytes = t.Buffers[view.Buffer][view.Offset:][:view.Len]
	}
	return unsafe.String(unsafe.SliceData(bytes), len(bytes))
}
