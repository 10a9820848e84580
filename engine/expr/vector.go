package expr

import (
	"github.com/apache/arrow/go/v17/arrow"

	"github.com/graphistry/libgfql/engine/frame"
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/value"
)

// Vector is one value for each row of a batch. It is immutable, and shares what it was made from.
//
// Making a Vector books nothing: whoever keeps one beyond its batch charges for its Bytes.
type Vector struct {
	n    int
	kind value.Kind
	form form

	constant value.Value
	column   *frame.Column
	// rows holds nodes or edges, or chooses rows of column; kernel.None is null.
	// A column without rows is read in order from first.
	rows  []uint32
	first int
	boxed []value.Value

	// owned is the memory that was allocated for this vector alone.
	owned int64
}

type form uint8

const (
	constantForm form = iota
	columnForm
	elementForm
	boxedForm
)

const whatGrows = "the values of an expression"

// temporary allocates what is dropped with the batch.
func temporary[T any](run *kernel.Run, n int) []T {
	run.Admit(kernel.SizeOf[T](n), whatGrows)
	return kernel.Allocate[T](run, n)
}

// Constant returns v, n times.
func Constant(v value.Value, n int) *Vector {
	return &Vector{n: n, kind: value.KindOf(v), constant: v}
}

// OfColumn returns every row of a column, which is not read until it has to be.
func OfColumn(column *frame.Column) *Vector {
	return &Vector{n: column.Len(), kind: KindOfField(column.Field), form: columnForm, column: column}
}

// OfRows returns the given rows of a column, with a null for each kernel.None.
func OfRows(column *frame.Column, rows []uint32) *Vector {
	return &Vector{n: len(rows), kind: KindOfField(column.Field), form: columnForm, column: column, rows: rows}
}

// OfArray returns every row of an array.
func OfArray(array *frame.Array) *Vector {
	v := OfColumn(frame.NewColumn("", array))
	v.owned = int64(len(array.Data) + len(array.Offsets) + len(array.Bools.Bytes) + len(array.Valid.Bytes))
	return v
}

// OfInts returns integers. valid is nil when none is null.
func OfInts(values []int64, valid kernel.Bitmap) *Vector {
	return OfArray(frame.NewFixed(arrow.PrimitiveTypes.Int64, values, valid))
}

// OfFloats returns floats. valid is nil when none is null.
func OfFloats(values []float64, valid kernel.Bitmap) *Vector {
	return OfArray(frame.NewFixed(arrow.PrimitiveTypes.Float64, values, valid))
}

// OfBools returns n booleans. valid is nil when none is null.
func OfBools(n int, values, valid kernel.Bitmap) *Vector {
	return OfArray(frame.NewBools(n, values, valid))
}

// Nodes returns rows of the node table, with a null for each kernel.None.
func Nodes(rows []uint32) *Vector { return elements(value.NodeKind, rows) }

// Edges returns rows of the edge table, with a null for each kernel.None.
func Edges(rows []uint32) *Vector { return elements(value.EdgeKind, rows) }

func elements(kind value.Kind, rows []uint32) *Vector {
	return &Vector{n: len(rows), kind: kind, form: elementForm, rows: rows}
}

// OfValues returns boxed values, unboxed if they are all integers, floats, booleans, nodes or edges.
func OfValues(run *kernel.Run, values []value.Value) *Vector {
	kind, n := joinKinds(run, values), len(values)
	switch kind {
	case value.NullKind:
		return Constant(nil, n)
	case value.IntKind:
		if ints, valid, ok := unbox[int64](run, values); ok {
			return OfInts(ints, valid)
		}
	case value.FloatKind:
		if floats, valid, ok := unbox[float64](run, values); ok {
			return OfFloats(floats, valid)
		}
	case value.BoolKind:
		return truthsOf(run, n, func(i int) value.Truth { return truthOfValue(values[i]) }).vector()
	case value.NodeKind, value.EdgeKind:
		rows := temporary[uint32](run, n)
		for i, v := range kernel.Along(run, values) {
			rows[i] = rowOf(v)
		}
		return elements(kind, rows)
	}
	return &Vector{n: n, kind: kind, form: boxedForm, boxed: values, owned: kernel.SizeOf[value.Value](n)}
}

func joinKinds(run *kernel.Run, values []value.Value) value.Kind {
	kind := value.NullKind
	for i := 0; i < len(values) && kind != value.AnyKind; i++ {
		run.PollAt(i)
		kind = kind.Join(value.KindOf(values[i]))
	}
	return kind
}

// rowOf returns the row of a node or edge, and kernel.None for anything else.
func rowOf(v value.Value) uint32 {
	switch v := v.(type) {
	case value.Node:
		return uint32(v)
	case value.Edge:
		return uint32(v)
	}
	return kernel.None
}

func unbox[T any](run *kernel.Run, values []value.Value) (unboxed []T, valid kernel.Bitmap, ok bool) {
	unboxed = temporary[T](run, len(values))
	for i, v := range values {
		if run.PollAt(i); v == nil {
			valid = withNull(valid, len(values), i)
		} else if unboxed[i], ok = v.(T); !ok {
			return nil, nil, false
		}
	}
	return unboxed, valid, true
}

// withNull marks row i of n as null, making the bitmap if it is the first.
func withNull(valid kernel.Bitmap, n, i int) kernel.Bitmap {
	if valid == nil {
		valid = allRows(n)
	}
	valid.Unset(uint32(i))
	return valid
}

// Len returns the number of rows.
func (v *Vector) Len() int { return v.n }

// Kind returns the kind of every value that is not null, or value.AnyKind if they may differ.
func (v *Vector) Kind() value.Kind { return v.kind }

// Constant returns the value of every row, if v was made from one value.
func (v *Vector) Constant() (value.Value, bool) { return v.constant, v.form == constantForm }

// Source returns the column that v reads and the row of it that each of v's rows is, or a nil
// column if v is not Arrow data. Nothing is gathered, so the column's cached Codes serve for v.
func (v *Vector) Source(run *kernel.Run) (*frame.Column, []uint32) {
	if v.form != columnForm {
		return nil, nil
	}
	if v.rows != nil {
		return v.column, v.rows
	}
	return v.column, sequence(run, v.first, v.n)
}

func sequence(run *kernel.Run, first, n int) []uint32 {
	run.Admit(kernel.SizeOf[uint32](n), whatGrows)
	return kernel.Sequence(run, first, first+n)
}

// Elements returns the rows of nodes or edges, with kernel.None for null and for any other value.
// The caller must not change them.
func (v *Vector) Elements(run *kernel.Run) []uint32 {
	if v.form == elementForm {
		return v.rows
	}
	rows, at := temporary[uint32](run, v.n), v.Reader(run)
	for i := range rows {
		rows[i] = rowOf(at(i))
	}
	return rows
}

// Bytes estimates the memory that keeping v takes, apart from the columns of the graph.
func (v *Vector) Bytes(run *kernel.Run) int64 {
	if v.form == boxedForm {
		return value.Size(run, value.List(v.boxed))
	}
	return max(v.owned, kernel.SizeOf[uint32](len(v.rows)))
}

// Owned is Bytes for only what was allocated for v, and not shared with its inputs. It costs nothing.
func (v *Vector) Owned() int64 { return v.owned }

// Slice returns the rows in [lo, hi), copying nothing.
func (v *Vector) Slice(lo, hi int) *Vector {
	slice := *v
	slice.n, slice.first, slice.owned = hi-lo, v.first+lo, v.owned*int64(hi-lo)/int64(max(v.n, 1))
	if v.rows != nil {
		slice.rows = v.rows[lo:hi]
	}
	if v.boxed != nil {
		slice.boxed = v.boxed[lo:hi]
	}
	return &slice
}

// Take returns the given rows, with a null for each kernel.None. It may keep picked, which must
// then not change. No column is read.
func (v *Vector) Take(run *kernel.Run, picked []uint32) *Vector {
	n := len(picked)
	taken := &Vector{n: n, kind: v.kind, form: v.form, constant: v.constant, column: v.column}
	switch {
	case v.form == constantForm && (v.constant == nil || !kernel.Any(run, picked, func(row uint32) bool { return row == kernel.None })):
	case v.form == constantForm || v.form == boxedForm:
		values, at := temporary[value.Value](run, n), v.Reader(run)
		for i, row := range kernel.Along(run, picked) {
			if row != kernel.None {
				values[i] = at(int(row))
			}
		}
		return OfValues(run, values).Typed(v.kind)
	case v.rows == nil && v.first == 0:
		taken.rows, taken.owned = picked, v.owned
	default:
		taken.rows, taken.owned = temporary[uint32](run, n), v.owned+kernel.SizeOf[uint32](n)
		for i, row := range kernel.Along(run, picked) {
			if row != kernel.None {
				row = v.row(int(row))
			}
			taken.rows[i] = row
		}
	}
	return taken
}

// row returns the element, or the row of the column, that is at i.
func (v *Vector) row(i int) uint32 {
	if v.rows != nil {
		return v.rows[i]
	}
	return uint32(v.first + i)
}

// Typed gives a vector of nulls the kind that its expression has, and with that an Arrow type.
func (v *Vector) Typed(kind value.Kind) *Vector {
	if v.kind != value.NullKind || kind == value.AnyKind || kind == value.NullKind {
		return v
	}
	return &Vector{n: v.n, kind: kind}
}

func (v *Vector) isNullConstant() bool { return v.form == constantForm && v.constant == nil }
