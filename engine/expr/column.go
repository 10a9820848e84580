package expr

import (
	"math"
	"slices"
	"strings"
	"time"

	"github.com/apache/arrow/go/v17/arrow"

	"github.com/graphistry/libgfql/engine/frame"
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/value"
)

// ColumnOf returns values, none of them a node, edge or path, as Vector.Column does.
func ColumnOf(run *kernel.Run, name string, values []value.Value) *frame.Column {
	return (&Vector{n: len(values), kind: joinKinds(run, values), form: boxedForm, boxed: values}).Column(run, name, nil)
}

// Column returns v as a column of a result. Rows of a column keep its type and are gathered only
// when read. A node or edge is a struct of its row in graph, and a path a struct of two lists; each
// has field metadata value.KindKey. Values that no one Arrow type holds without loss become JSON.
func (v *Vector) Column(run *kernel.Run, name string, graph *Graph) *frame.Column {
	if v.form == columnForm {
		if v.rows == nil && v.n == v.column.Len() {
			return v.column.Renamed(name)
		}
		_, rows := v.Source(run)
		column := v.column.Take(rows).Renamed(name)
		column.Field.Nullable = true
		return column
	}
	b := builder{run, graph}
	if v.form == elementForm {
		return b.elements(name, v.kind, v.rows)
	}
	values := v.Values(run)
	if column := b.native(name, v.kind, values, 0); column != nil {
		return column
	}
	return b.json(name, values)
}

// builder makes Arrow arrays of boxed values.
type builder struct {
	run   *kernel.Run
	graph *Graph
}

const (
	whatResult = "a column of the result"
	// deepestNative keeps a nested type well within what Arrow's readers take.
	deepestNative = 16
	// fieldBytes is about what a field of a struct takes without rows.
	fieldBytes = 512
)

func tagged(column *frame.Column, key, tag string) *frame.Column {
	column.Field.Metadata = arrow.NewMetadata([]string{key}, []string{tag})
	return column
}

func kindTag(kind value.Kind) string {
	return strings.TrimPrefix(strings.TrimPrefix(kind.String(), "an "), "a ")
}

func (b builder) json(name string, values []value.Value) *frame.Column {
	var cell []byte
	texts := frame.NewStringBuilder(b.run, len(values))
	expand := func(v value.Value) value.Map { return b.graph.expand(b.run, v) }
	for i, v := range values {
		if b.run.PollAt(i); v == nil {
			texts.AppendNull()
			continue
		}
		cell = value.AppendJSON(b.run, cell[:0], v, expand)
		texts.AppendBytes(cell)
	}
	column := frame.NewColumn(name, texts.Array())
	column.Field.Metadata = arrow.NewMetadata([]string{extensionKey, "ARROW:extension:metadata"}, []string{jsonExtension, ""})
	return column
}

// native returns values in an Arrow type of their own, or nil if that would lose something.
// kind says what they would be if all are null.
func (b builder) native(name string, kind value.Kind, values []value.Value, depth int) *frame.Column {
	if found := joinKinds(b.run, values); found != value.NullKind {
		kind = found
	} else if kind == value.AnyKind || kind == value.MapKind {
		kind = found
	}
	var array *frame.Array
	switch kind {
	case value.NodeKind, value.EdgeKind:
		return b.elements(name, kind, OfValues(b.run, values).Elements(b.run))
	case value.PathKind:
		return b.paths(name, values)
	case value.ListKind:
		array = b.lists(values, depth)
	case value.MapKind:
		array = b.structs(values, depth)
	default:
		array = b.scalars(kind, values)
	}
	if array == nil {
		return nil
	}
	return frame.NewColumn(name, array)
}

func validOf(run *kernel.Run, values []value.Value) (valid kernel.Bitmap) {
	for i, v := range kernel.Along(run, values) {
		if v == nil {
			valid = withNull(valid, len(values), i)
		}
	}
	return valid
}

// fixed stores each value as convert says, or returns nil if convert refuses one.
func fixed[T any](b builder, dataType arrow.DataType, values []value.Value, convert func(value.Value) (T, bool)) *frame.Array {
	cells := kernel.Make[T](b.run, len(values), whatResult)
	for i, v := range values {
		ok := true
		if b.run.PollAt(i); v != nil {
			cells[i], ok = convert(v)
		}
		if !ok {
			b.run.Refund(kernel.SizeOf[T](len(values)))
			return nil
		}
	}
	return frame.NewFixed(dataType, cells, validOf(b.run, values))
}

func as[T any](v value.Value) (T, bool) {
	typed, ok := v.(T)
	return typed, ok
}

func (b builder) scalars(kind value.Kind, values []value.Value) *frame.Array {
	switch kind {
	case value.NullKind:
		return frame.NewNulls(len(values))
	case value.BoolKind:
		yes := truthsOf(b.run, len(values), func(i int) value.Truth { return truthOfValue(values[i]) }).yes
		return frame.NewBools(len(values), yes, validOf(b.run, values))
	case value.IntKind:
		if signed := fixed(b, arrow.PrimitiveTypes.Int64, values, as[int64]); signed != nil {
			return signed
		}
		return fixed(b, arrow.PrimitiveTypes.Uint64, values, func(v value.Value) (uint64, bool) {
			if small, ok := v.(int64); ok {
				return uint64(small), small >= 0
			}
			return as[uint64](v)
		})
	case value.FloatKind:
		return fixed(b, arrow.PrimitiveTypes.Float64, values, as[float64])
	case value.StringKind:
		return b.texts(values).Array()
	case value.BytesKind:
		return b.texts(values).Binary()
	case value.DateKind:
		return fixed(b, arrow.FixedWidthTypes.Date32, values, func(v value.Value) (int32, bool) {
			return int32(v.(value.Date)), isCommonEra(v.(value.Date).At(0).Time)
		})
	case value.LocalTimeKind, value.LocalDateTimeKind, value.DateTimeKind, value.DurationKind:
		return b.times(kind, values)
	default:
		return nil
	}
}

func (b builder) texts(values []value.Value) *frame.StringBuilder {
	texts := frame.NewStringBuilder(b.run, len(values))
	for i, v := range values {
		switch b.run.PollAt(i); v := v.(type) {
		case string:
			texts.Append(v)
		case value.Bytes:
			texts.Append(string(v))
		default:
			texts.AppendNull()
		}
	}
	return texts
}

// isCommonEra reports whether t has a year that Python and most databases can hold.
func isCommonEra(t time.Time) bool { return 1 <= t.Year() && t.Year() <= 9999 }

// times tries microseconds, which more readers take, before nanoseconds.
func (b builder) times(kind value.Kind, values []value.Value) *frame.Array {
	zone := ""
	if at := kernel.Index(b.run, values, func(v value.Value) bool { return v != nil }); kind == value.DateTimeKind {
		if zone = "UTC"; at >= 0 {
			zone = arrowZone(values[at].(value.DateTime))
		}
	}
	for _, unit := range []arrow.TimeUnit{arrow.Microsecond, arrow.Nanosecond} {
		var dataType arrow.DataType = &arrow.TimestampType{Unit: unit, TimeZone: zone}
		switch kind {
		case value.LocalTimeKind:
			dataType = &arrow.Time64Type{Unit: unit}
		case value.DurationKind:
			dataType = &arrow.DurationType{Unit: unit}
		}
		if array := fixed(b, dataType, values, func(v value.Value) (int64, bool) { return storedTicks(v, unit, zone) }); array != nil {
			return array
		}
	}
	if kind != value.DurationKind {
		return nil
	}
	return fixed(b, arrow.FixedWidthTypes.MonthDayNanoInterval, values, func(v value.Value) (arrow.MonthDayNanoInterval, bool) {
		d := v.(value.Duration)
		nanos, exact := joinTicks(d.Seconds, d.Nanos, arrow.Nanosecond)
		cell := arrow.MonthDayNanoInterval{Months: int32(d.Months), Days: int32(d.Days), Nanoseconds: nanos}
		return cell, exact && int64(cell.Months) == d.Months && int64(cell.Days) == d.Days
	})
}

func storedTicks(v value.Value, unit arrow.TimeUnit, zone string) (ticks int64, exact bool) {
	switch v := v.(type) {
	case value.LocalTime:
		return joinTicks(int64(v)/value.NanosPerSecond, int64(v)%value.NanosPerSecond, unit)
	case value.Duration:
		ticks, exact = joinTicks(v.Seconds, v.Nanos, unit)
		return ticks, exact && v.Months == 0 && v.Days == 0
	case value.LocalDateTime:
		ticks, exact = joinTicks(v.Unix(), int64(v.Nanosecond()), unit)
		return ticks, exact && isCommonEra(v.Time)
	case value.DateTime:
		ticks, exact = joinTicks(v.Unix(), int64(v.Nanosecond()), unit)
		return ticks, exact && isCommonEra(v.Time) && v.Offset()%60 == 0 && arrowZone(v) == zone
	}
	return 0, false
}

func arrowZone(t value.DateTime) string {
	if name := value.ZoneName(t.Location()); name != "" {
		return name
	}
	if t.Offset() == 0 {
		return "UTC"
	}
	return value.FormatOffset(t.Offset())
}

func (b builder) structOf(n int, valid kernel.Bitmap, columns ...*frame.Column) *frame.Array {
	b.run.Charge(int64(len(columns))*fieldBytes, whatResult)
	fields, children := make([]arrow.Field, len(columns)), make([]*frame.Array, len(columns))
	b.run.Parallel(len(columns), max(1, kernel.MorselRows/max(n, 1)), func(_, lo, hi int) {
		for i := lo; i < hi; i++ {
			children[i], fields[i] = columns[i].Array(b.run), columns[i].Field
			fields[i].Type, fields[i].Nullable = children[i].Type, true
		}
	})
	return &frame.Array{Type: arrow.StructOf(fields...), Len: n, Valid: frame.BitsOf(valid), Children: children}
}

func (b builder) elements(name string, kind value.Kind, rows []uint32) *frame.Column {
	array := b.structOf(len(rows), elements(kind, rows).chosenRows(b.run), b.graph.table(kind).Take(rows).Columns...)
	return tagged(frame.NewColumn(name, array), value.KindKey, kindTag(kind))
}

func (b builder) structs(values []value.Value, depth int) *frame.Array {
	keys := values[kernel.Index(b.run, values, func(v value.Value) bool { return v != nil })].(value.Map).Keys
	unlike := func(v value.Value) bool { return v != nil && !slices.Equal(v.(value.Map).Keys, keys) }
	// The C Data Interface ends a field's name at a zero byte.
	unnameable := func(key string) bool { return strings.Contains(key, "\x00") }
	if len(keys) == 0 || depth >= deepestNative || kernel.Any(b.run, values, unlike) || kernel.Any(b.run, keys, unnameable) {
		return nil
	}
	columns, field := make([]*frame.Column, len(keys)), temporary[value.Value](b.run, len(values))
	for k, key := range keys {
		b.run.Charge(int64(len(key)), whatResult)
		for i, v := range kernel.Along(b.run, values) {
			if v != nil {
				field[i] = v.(value.Map).Values[k]
			}
		}
		if columns[k] = b.native(strings.Clone(key), value.AnyKind, field, depth+1); columns[k] == nil {
			return nil
		}
	}
	return b.structOf(len(values), validOf(b.run, values), columns...)
}

// flatten joins the items of every value that is not null, and returns where each value's end.
func flatten[T any](run *kernel.Run, values []value.Value, itemsOf func(value.Value) []T) (items []T, offsets []int64) {
	offsets = kernel.Make[int64](run, len(values)+1, whatResult)
	for i, v := range kernel.Along(run, values) {
		if offsets[i+1] = offsets[i]; v != nil {
			offsets[i+1] += int64(len(itemsOf(v)))
		}
	}
	items = kernel.Make[T](run, int(offsets[len(values)]), whatResult)
	for i, v := range values {
		if run.Poll(); v != nil {
			kernel.Copy(run, items[offsets[i]:], itemsOf(v))
		}
	}
	return items, offsets
}

func (b builder) listOf(items *frame.Column, offsets []int64, valid kernel.Bitmap) *frame.Array {
	array := &frame.Array{Len: len(offsets) - 1, Valid: frame.BitsOf(valid), Children: []*frame.Array{items.Array(b.run)}}
	if items.Len() > math.MaxInt32 {
		array.Type, array.Offsets = arrow.LargeListOfField(items.Field), kernel.Cast[byte](offsets)
		return array
	}
	narrow := temporary[int32](b.run, len(offsets))
	for i, offset := range kernel.Along(b.run, offsets) {
		narrow[i] = int32(offset)
	}
	array.Type, array.Offsets = arrow.ListOfField(items.Field), kernel.Cast[byte](narrow)
	return array
}

func (b builder) lists(values []value.Value, depth int) *frame.Array {
	if depth >= deepestNative {
		return nil
	}
	items, offsets := flatten(b.run, values, func(v value.Value) []value.Value { return v.(value.List) })
	defer b.run.Refund(kernel.SizeOf[value.Value](len(items)))
	column := b.native("item", value.AnyKind, items, depth+1)
	if column == nil {
		return nil
	}
	return b.listOf(column, offsets, validOf(b.run, values))
}

func (b builder) paths(name string, values []value.Value) *frame.Column {
	valid := validOf(b.run, values)
	part := func(name string, kind value.Kind, rowsOf func(value.Value) []uint32) *frame.Column {
		rows, offsets := flatten(b.run, values, rowsOf)
		return frame.NewColumn(name, b.listOf(b.elements("item", kind, rows), offsets, valid))
	}
	array := b.structOf(len(values), valid,
		part("nodes", value.NodeKind, func(v value.Value) []uint32 { return v.(value.Path).Nodes }),
		part("edges", value.EdgeKind, func(v value.Value) []uint32 { return v.(value.Path).Edges }))
	return tagged(frame.NewColumn(name, array), value.KindKey, kindTag(value.PathKind))
}
