package expr

import (
	"sort"
	"time"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/float16"

	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/frame"
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/value"
)

const (
	extensionKey  = "ARROW:extension:name"
	jsonExtension = "arrow.json"
)

func holdsJSON(field arrow.Field) bool {
	at := field.Metadata.FindKey(extensionKey)
	return at >= 0 && field.Metadata.Values()[at] == jsonExtension
}

// KindOfField returns the kind of the values in a column.
func KindOfField(field arrow.Field) value.Kind {
	kind := kindOfType(field.Type)
	if kind == value.StringKind && holdsJSON(field) {
		return value.AnyKind
	}
	return kind
}

func kindOfType(dataType arrow.DataType) value.Kind {
	dataType = frame.ValueType(dataType)
	switch dataType := dataType.(type) {
	case *arrow.TimestampType:
		if dataType.TimeZone == "" {
			return value.LocalDateTimeKind
		}
		return value.DateTimeKind
	case *arrow.MapType:
		if kindOfType(dataType.KeyType()) == value.StringKind {
			return value.MapKind
		}
		return value.ListKind
	case arrow.ListLikeType:
		return value.ListKind
	case decimalType:
		if dataType.GetScale() <= 0 {
			return value.IntKind
		}
		return value.FloatKind
	}
	switch id := dataType.ID(); id {
	case arrow.NULL:
		return value.NullKind
	case arrow.BOOL:
		return value.BoolKind
	case arrow.FLOAT16, arrow.FLOAT32, arrow.FLOAT64:
		return value.FloatKind
	case arrow.STRING, arrow.LARGE_STRING, arrow.STRING_VIEW:
		return value.StringKind
	case arrow.BINARY, arrow.LARGE_BINARY, arrow.BINARY_VIEW, arrow.FIXED_SIZE_BINARY:
		return value.BytesKind
	case arrow.DATE32, arrow.DATE64:
		return value.DateKind
	case arrow.TIME32, arrow.TIME64:
		return value.LocalTimeKind
	case arrow.DURATION, arrow.INTERVAL_MONTHS, arrow.INTERVAL_DAY_TIME, arrow.INTERVAL_MONTH_DAY_NANO:
		return value.DurationKind
	case arrow.STRUCT:
		return value.MapKind
	default:
		if arrow.IsInteger(id) {
			return value.IntKind
		}
		return value.AnyKind
	}
}

type decimalType interface {
	BitWidth() int
	GetPrecision() int32
	GetScale() int32
}

// Cell boxes one row of an array. For many rows, or a column of JSON, use a Vector's Reader.
func Cell(run *kernel.Run, array *frame.Array, row int) value.Value {
	return newCellReader(run, arrow.Field{}, array)(row)
}

// cellReader boxes a row of the array that it was made for. It is for one goroutine at a time.
type cellReader func(row int) value.Value

func newCellReader(run *kernel.Run, field arrow.Field, array *frame.Array) cellReader {
	if !KindOfField(arrow.Field{Type: array.Type, Metadata: field.Metadata}).MayNest() {
		return (&boxer{run: run}).reader(field, array)
	}
	b := &boxer{run: run.Reserving()}
	read := b.reader(field, array)
	return func(row int) value.Value {
		b.spent, b.admitted = 0, 0
		defer b.run.Unreserve()
		cell := read(row)
		if b.admitted > 0 {
			// The caller has the cell from here on, and its run may be reserving too.
			b.run.Unreserve()
			run.Admit(b.spent, whatGrows)
		}
		return cell
	}
}

// boxer makes the readers of an array and its children, and counts what they take for one cell.
// That can dwarf the cell's own memory: a bit becomes a box, and a dictionary's entry is boxed anew for each use.
type boxer struct {
	run             *kernel.Run
	spent, admitted int64
}

func (b *boxer) spend(boxes int) {
	const step = 16 << 10
	if b.spent += int64(boxes) * value.BoxBytes; b.spent > b.admitted+step {
		b.run.Poll()
		b.run.Admit(b.spent, whatGrows)
		b.admitted = b.spent
	}
}

func (b *boxer) reader(field arrow.Field, array *frame.Array) cellReader {
	if array.Len == 0 || array.Type.ID() == arrow.NULL {
		return func(int) value.Value { return nil }
	}
	read := b.validReader(field, array)
	if array.Valid.Bytes == nil {
		return read
	}
	return func(row int) value.Value {
		if array.Valid.Has(row) {
			return read(row)
		}
		return nil
	}
}

func (b *boxer) validReader(field arrow.Field, array *frame.Array) cellReader {
	if text, ok := array.Text(); ok {
		switch {
		case kindOfType(array.Type) == value.BytesKind:
			return func(row int) value.Value { return value.Bytes(text.At(row)) }
		case holdsJSON(field):
			return func(row int) value.Value {
				b.spend(len(text.At(row)))
				return diag.Must(value.ParseJSON(b.run, text.At(row)))
			}
		}
		return func(row int) value.Value { return text.At(row) }
	}
	switch dataType := array.Type.(type) {
	case *arrow.BooleanType:
		return func(row int) value.Value { return array.Bools.Has(row) }
	case *arrow.Uint64Type:
		return fixedReader(array, value.OfUnsigned)
	case *arrow.Float16Type:
		return fixedReader(array, func(half float16.Num) value.Value { return frame.HalfToFloat(half) })
	case *arrow.Float32Type:
		return fixedReader(array, func(single float32) value.Value { return float64(single) })
	case *arrow.Float64Type:
		return fixedReader(array, func(double float64) value.Value { return double })
	case *arrow.FixedSizeBinaryType:
		return func(row int) value.Value {
			return value.Bytes(array.Data[row*dataType.ByteWidth:][:dataType.ByteWidth])
		}
	case decimalType:
		return decimalReader(array, dataType)
	case *arrow.DictionaryType:
		entry := b.reader(field, array.Dictionary)
		return func(row int) value.Value { return entry(array.Index(row)) }
	case arrow.NestedType:
		return b.nestedReader(field, array, dataType)
	}
	if arrow.IsInteger(array.Type.ID()) {
		integer := integerReader(array.Type.ID(), array.Data)
		return func(row int) value.Value { return integer(row) }
	}
	return temporalReader(array)
}

func fixedReader[T any](array *frame.Array, box func(T) value.Value) cellReader {
	cells := frame.Values[T](array)
	return func(row int) value.Value { return box(cells[row]) }
}

func integerReader(id arrow.Type, data []byte) func(row int) int64 {
	switch id {
	case arrow.INT8:
		return integersOf[int8](data)
	case arrow.UINT8:
		return integersOf[uint8](data)
	case arrow.INT16:
		return integersOf[int16](data)
	case arrow.UINT16:
		return integersOf[uint16](data)
	case arrow.INT32, arrow.TIME32:
		return integersOf[int32](data)
	case arrow.UINT32:
		return integersOf[uint32](data)
	default:
		return integersOf[int64](data)
	}
}

func integersOf[T int8 | uint8 | int16 | uint16 | int32 | uint32 | int64](data []byte) func(row int) int64 {
	cells := kernel.Cast[T](data)
	return func(row int) int64 { return int64(cells[row]) }
}

func decimalReader(array *frame.Array, dataType decimalType) cellReader {
	unscaled, scale := frame.Unscaled(array), int(dataType.GetScale())
	return func(row int) value.Value { return value.OfDecimal(unscaled(row), scale) }
}

func ticksPerSecond(unit arrow.TimeUnit) int64 { return int64(time.Second / unit.Multiplier()) }

func splitTicks(ticks int64, unit arrow.TimeUnit) (seconds, nanos int64) {
	seconds, rest := value.FloorDivide(ticks, ticksPerSecond(unit))
	return seconds, rest * int64(unit.Multiplier())
}

func temporalReader(array *frame.Array) cellReader {
	switch dataType := array.Type.(type) {
	case *arrow.Date32Type:
		return fixedReader(array, func(days int32) value.Value { return value.Date(days) })
	case *arrow.Date64Type:
		return fixedReader(array, func(millis int64) value.Value {
			days, _ := value.FloorDivide(millis, 1000*value.SecondsPerDay)
			return value.Date(days)
		})
	case *arrow.TimestampType:
		zone := diag.Must(value.ParseZone(dataType.TimeZone))
		return fixedReader(array, func(ticks int64) value.Value {
			instant := time.Unix(splitTicks(ticks, dataType.Unit)).In(zone)
			if dataType.TimeZone == "" {
				return value.LocalDateTime{Time: instant}
			}
			return value.DateTime{Time: instant}
		})
	case *arrow.DurationType:
		return fixedReader(array, func(ticks int64) value.Value {
			seconds, nanos := splitTicks(ticks, dataType.Unit)
			return value.Duration{Seconds: seconds, Nanos: nanos}
		})
	case arrow.TemporalWithUnit:
		ticks := integerReader(dataType.ID(), array.Data)
		return func(row int) value.Value {
			_, nanos := value.FloorDivide(ticks(row)*int64(dataType.TimeUnit().Multiplier()), value.NanosPerDay)
			return value.LocalTime(nanos)
		}
	case *arrow.MonthIntervalType:
		return fixedReader(array, func(months int32) value.Value { return value.Duration{Months: int64(months)} })
	case *arrow.DayTimeIntervalType:
		return fixedReader(array, func(cell arrow.DayTimeInterval) value.Value {
			seconds, nanos := splitTicks(int64(cell.Milliseconds), arrow.Millisecond)
			return value.Duration{Days: int64(cell.Days), Seconds: seconds, Nanos: nanos}
		})
	case *arrow.MonthDayNanoIntervalType:
		return fixedReader(array, func(cell arrow.MonthDayNanoInterval) value.Value {
			seconds, nanos := splitTicks(cell.Nanoseconds, arrow.Nanosecond)
			return value.Duration{Months: int64(cell.Months), Days: int64(cell.Days), Seconds: seconds, Nanos: nanos}
		})
	}
	panic(diag.TypeMismatch.New("expressions cannot read the Arrow type %s", array.Type))
}

func (b *boxer) nestedReader(field arrow.Field, array *frame.Array, dataType arrow.NestedType) cellReader {
	if dataType.ID() == arrow.RUN_END_ENCODED {
		ends, entry := integerReader(array.Children[0].Type.ID(), array.Children[0].Data), b.reader(field, array.Children[1])
		return func(row int) value.Value {
			return entry(sort.Search(array.Children[0].Len, func(i int) bool { return ends(i) > int64(row) }))
		}
	}
	names, children := make([]string, len(array.Children)), make([]cellReader, len(array.Children))
	for i, child := range dataType.Fields() {
		names[i], children[i] = child.Name, b.reader(child, array.Children[i])
	}
	switch dataType := dataType.(type) {
	case arrow.UnionType:
		return func(row int) value.Value {
			child := children[dataType.ChildIDs()[array.Data[row]]]
			if dataType.Mode() == arrow.DenseMode {
				row = int(kernel.Cast[int32](array.Offsets)[row])
			}
			return child(row)
		}
	case arrow.ListLikeType:
		return b.listReader(array, children[0])
	}
	return func(row int) value.Value {
		b.spend(mapBoxes + len(children))
		values := make([]value.Value, len(children))
		for i, child := range children {
			values[i] = child(row)
		}
		return value.Map{Keys: names, Values: values}
	}
}

// mapBoxes is what an empty map takes, in boxes.
const mapBoxes = 2

func (b *boxer) listReader(array *frame.Array, item cellReader) cellReader {
	run, isMap := b.run, kindOfType(array.Type) == value.MapKind
	return func(row int) value.Value {
		lo, hi := array.Items(row)
		b.spend(1 + hi - lo)
		items := value.List(kernel.Allocate[value.Value](run, hi-lo))
		for i := range items {
			run.PollAt(i)
			items[i] = item(lo + i)
		}
		if !isMap {
			return items
		}
		keys := make([]string, len(items))
		for i, entry := range kernel.Along(run, items) {
			if entry, ok := entry.(value.Map); ok {
				keys[i], _ = entry.Values[0].(string)
				items[i] = entry.Values[1]
			}
		}
		return value.NewMap(keys, items)
	}
}
