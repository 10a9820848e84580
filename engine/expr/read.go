package expr

import (
	"slices"

	"github.com/apache/arrow/go/v17/arrow"

	"github.com/graphistry/libgfql/engine/frame"
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/value"
)

// Reader returns a function that boxes row i, for one goroutine at a time. Text that it returns may share the graph's memory.
func (v *Vector) Reader(run *kernel.Run) func(i int) value.Value {
	switch {
	case v.form == constantForm || v.n == 0:
		return func(int) value.Value { return v.constant }
	case v.form == boxedForm:
		return func(i int) value.Value { return v.boxed[i] }
	}
	var cell cellReader
	switch v = v.nearby(run); {
	case v.form == columnForm:
		cell = newCellReader(run, v.column.Field, v.column.Array(run))
	case v.kind == value.NodeKind:
		cell = func(row int) value.Value { return value.Node(row) }
	default:
		cell = func(row int) value.Value { return value.Edge(row) }
	}
	return func(i int) value.Value {
		if row := v.row(i); row != kernel.None {
			return cell(int(row))
		}
		return nil
	}
}

// unfolds reports whether reading a row of v makes a value of any size, which nobody has charged for.
func (v *Vector) unfolds() bool { return v.form == columnForm && v.kind.MayNest() }

// Values boxes every row. The caller must not change the result.
func (v *Vector) Values(run *kernel.Run) []value.Value {
	values, _ := v.unfold(run)
	return values
}

// unfold is Values that also returns the size of the values, if v unfolds, and else 0.
func (v *Vector) unfold(run *kernel.Run) (values []value.Value, unfolded int64) {
	if v.form == boxedForm {
		return v.boxed, 0
	}
	bytes, all := int64(v.n)*value.BoxBytes, run.Reserving()
	defer all.Unreserve()
	all.Admit(bytes, whatGrows)
	values, at := kernel.Allocate[value.Value](run, v.n), v.Reader(run)
	unbounded := v.unfolds()
	for i := range values {
		run.PollAt(i)
		if values[i] = at(i); unbounded {
			unfolded += value.Size(run, values[i])
			all.Admit(bytes+unfolded, whatGrows)
		}
	}
	return values, unfolded
}

type number interface{ int64 | float64 }

// numbers is a vector unboxed. A constant has one value and a mask of zero, so one loop serves both.
type numbers[T number] struct {
	values []T
	mask   int
	valid  kernel.Bitmap // nil when none is null
	// fresh values were gathered for whoever asked, who may write over them.
	fresh bool
}

func (s *numbers[T]) at(i int) T     { return s.values[i&s.mask] }
func (s *numbers[T]) has(i int) bool { return s.valid == nil || s.valid.Has(uint32(i)) }

func constantNumbers[T number](v *Vector) (numbers[T], bool) {
	if v.constant == nil {
		return numbers[T]{values: []T{0}, valid: kernel.NewBitmap(v.n)}, true
	}
	constant, ok := v.constant.(T)
	return numbers[T]{values: []T{constant}}, ok
}

// Ints returns v as int64, if its type is an integer that always fits. valid is nil when no row is
// null. The caller must change neither.
func (v *Vector) Ints(run *kernel.Run) (values []int64, valid kernel.Bitmap, ok bool) {
	return spread(run, v, (*Vector).ints)
}

// Floats returns v as float64, if its type is a float or one that Ints takes. Otherwise it is as Ints.
func (v *Vector) Floats(run *kernel.Run) (values []float64, valid kernel.Bitmap, ok bool) {
	return spread(run, v, (*Vector).floats)
}

func spread[T number](run *kernel.Run, v *Vector, read func(*Vector, *kernel.Run) (numbers[T], bool)) ([]T, kernel.Bitmap, bool) {
	typed, ok := read(v, run)
	if ok && typed.mask == 0 {
		run.Admit(kernel.SizeOf[T](v.n), whatGrows)
		typed.values = slices.Repeat(typed.values, v.n)
	}
	return typed.values, typed.valid, ok
}

func (v *Vector) ints(run *kernel.Run) (numbers[int64], bool) {
	if v.form == constantForm {
		return constantNumbers[int64](v)
	}
	if v.form != columnForm || v.kind != value.IntKind {
		return numbers[int64]{}, false
	}
	return widened[int64](run, v)
}

func (v *Vector) floats(run *kernel.Run) (numbers[float64], bool) {
	if whole, ok := v.constant.(int64); ok {
		return numbers[float64]{values: []float64{float64(whole)}}, true
	}
	if v.form == constantForm {
		return constantNumbers[float64](v)
	}
	if v.form != columnForm || !v.kind.IsNumber() {
		return numbers[float64]{}, false
	}
	return widened[float64](run, v)
}

// widened reads a column of numbers, or the ticks of a temporal column.
func widened[To number](run *kernel.Run, v *Vector) (numbers[To], bool) {
	v = v.decoded(run)
	switch v.column.Field.Type.ID() {
	case arrow.INT8:
		return widen[int8, To](run, v), true
	case arrow.INT16:
		return widen[int16, To](run, v), true
	case arrow.INT32, arrow.DATE32:
		return widen[int32, To](run, v), true
	case arrow.INT64, arrow.TIMESTAMP:
		return widen[int64, To](run, v), true
	case arrow.UINT8:
		return widen[uint8, To](run, v), true
	case arrow.UINT16:
		return widen[uint16, To](run, v), true
	case arrow.UINT32:
		return widen[uint32, To](run, v), true
	case arrow.FLOAT32:
		return widen[float32, To](run, v), true
	case arrow.FLOAT64:
		return widen[float64, To](run, v), true
	default:
		return numbers[To]{}, false
	}
}

func widen[From stored, To number](run *kernel.Run, v *Vector) numbers[To] {
	if v.n == 0 {
		return numbers[To]{mask: -1}
	}
	array := v.column.Array(run)
	source, valid := frame.Values[From](array), v.validRows(run, array)
	if same, ok := any(source).([]To); ok && v.rows == nil {
		return numbers[To]{values: same[v.first:][:v.n], mask: -1, valid: valid}
	}
	values := temporary[To](run, v.n)
	gatherAs(run, values, source, v)
	return numbers[To]{values: values, mask: -1, valid: valid, fresh: true}
}

type stored interface {
	int8 | int16 | int32 | uint8 | uint16 | uint32 | float32 | number
}

// gatherAs converts v's rows of source into out, and skips each kernel.None.
func gatherAs[From, To stored](run *kernel.Run, out []To, source []From, v *Vector) {
	if v.rows == nil {
		for i, cell := range kernel.Along(run, source[v.first:][:len(out)]) {
			out[i] = To(cell)
		}
		return
	}
	const step = 128
	for lo := 0; lo < len(out); lo += step {
		run.PollAt(lo / step)
		hi := min(lo+step, len(out))
		kernel.Prefetch(source, v.rows[hi:min(hi+step, len(out))], 0)
		for i, row := range v.rows[lo:hi] {
			if int(row) < len(source) {
				out[lo+i] = To(source[row])
			}
		}
	}
}

// validRows returns which of v's rows of its array are not null, or nil if none is.
func (v *Vector) validRows(run *kernel.Run, array *frame.Array) kernel.Bitmap {
	if array.Valid.Bytes != nil {
		return v.gatherBits(run, array.Valid)
	}
	return v.chosenRows(run)
}

// chosenRows returns which of v's rows are not kernel.None, or nil if none is.
func (v *Vector) chosenRows(run *kernel.Run) (valid kernel.Bitmap) {
	for i, row := range kernel.Along(run, v.rows) {
		if row == kernel.None {
			valid = withNull(valid, v.n, i)
		}
	}
	return valid
}

func (v *Vector) gatherBits(run *kernel.Run, bits frame.Bits) kernel.Bitmap {
	gathered := kernel.NewBitmap(v.n)
	if v.rows == nil {
		bits.From(v.first).CopyTo(gathered, 0, v.n)
	}
	for i, row := range kernel.Along(run, v.rows) {
		if row != kernel.None {
			gathered[i>>6] |= kernel.BitOf(bits.Has(int(row))) << (i & 63)
		}
	}
	return gathered
}

// nearby spares a few rows of a long column the cost of checking and joining all of it.
func (v *Vector) nearby(run *kernel.Run) *Vector {
	const few, long = 64, 1 << 16
	if v.form != columnForm || v.n > few || v.column.Len() < long || v.column.PeekArray() != nil {
		return v
	}
	_, rows := v.Source(run)
	brief := run.Scope()
	gathered := OfArray(v.column.Gather(brief, rows))
	brief.Close()
	gathered.column.Field.Metadata, gathered.kind = v.column.Field.Metadata, v.kind
	return gathered
}

// inOrder drops a choice of consecutive rows, so that they are read in place.
func (v *Vector) inOrder(run *kernel.Run) *Vector {
	if v.form != columnForm || len(v.rows) < 2 || v.rows[v.n-1] == kernel.None || int(v.rows[v.n-1])-int(v.rows[0]) != v.n-1 {
		return v
	}
	var differ uint32
	for i, row := range kernel.Along(run, v.rows) {
		differ |= row - uint32(i) - v.rows[0]
	}
	if differ != 0 {
		return v
	}
	return &Vector{n: v.n, kind: v.kind, form: columnForm, column: v.column, first: int(v.rows[0])}
}

// decoded returns v ready to be read from its column's Array: a dictionary column becomes rows of
// its dictionary.
func (v *Vector) decoded(run *kernel.Run) *Vector {
	if v = v.nearby(run).inOrder(run); v.form != columnForm || v.column.Field.Type.ID() != arrow.DICTIONARY {
		return v
	}
	array := v.column.Array(run)
	rows := temporary[uint32](run, v.n)
	// A checked index is not negative, so its sign does not matter.
	switch frame.Width(array.Type) {
	case 1:
		gatherAs(run, rows, frame.Values[uint8](array), v)
	case 2:
		gatherAs(run, rows, frame.Values[uint16](array), v)
	case 4:
		gatherAs(run, rows, frame.Values[uint32](array), v)
	default:
		gatherAs(run, rows, frame.Values[int64](array), v)
	}
	if valid := v.validRows(run, array); valid != nil {
		for i := range rows {
			rows[i] |= uint32(valid.Bit(uint32(i)) - 1)
		}
	}
	return OfRows(childColumn(v.column.Field, array.Dictionary), rows)
}

// Texts returns a function that reads row i and says whether it is not null, if v's kind is text.
// The text may share the graph's memory.
func (v *Vector) Texts(run *kernel.Run) (at func(i int) (string, bool), ok bool) {
	if v.kind != value.StringKind {
		return nil, false
	}
	if v = v.decoded(run); v.form == columnForm && v.n > 0 {
		array := v.column.Array(run)
		if text, ok := array.Text(); ok {
			return func(i int) (string, bool) {
				if row := v.row(i); row != kernel.None && !array.IsNull(int(row)) {
					return text.At(int(row)), true
				}
				return "", false
			}, true
		}
	}
	boxed := v.Reader(run)
	return func(i int) (string, bool) {
		text, ok := boxed(i).(string)
		return text, ok
	}, true
}

// Valid returns which rows are not null, or nil if it is known that none is.
func (v *Vector) Valid(run *kernel.Run) (valid kernel.Bitmap) {
	switch v = v.decoded(run); {
	case v.isNullConstant() || v.kind == value.NullKind:
		return kernel.NewBitmap(v.n)
	case v.form == constantForm || v.n == 0:
		return nil
	case v.form == elementForm:
		return v.chosenRows(run)
	case v.form == columnForm && v.kind != value.AnyKind && v.column.Field.Type.ID() != arrow.RUN_END_ENCODED:
		return v.validRows(run, v.column.Array(run))
	}
	at := v.Reader(run)
	for i := range v.n {
		if run.PollAt(i); at(i) == nil {
			valid = withNull(valid, v.n, i)
		}
	}
	return valid
}

// bothValid returns the rows that neither bitmap, each of which may be nil, makes null.
func bothValid(a, b kernel.Bitmap) kernel.Bitmap {
	if a == nil {
		return b
	}
	if b == nil {
		return a
	}
	both := slices.Clone(a)
	both.And(b)
	return both
}
