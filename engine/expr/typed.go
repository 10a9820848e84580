package expr

import (
	"math"
	"slices"
	"time"

	"github.com/apache/arrow/go/v17/arrow"

	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/frame"
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/value"
	"github.com/graphistry/libgfql/engine/value/temporal"
)

// typedFunc is a function of one vector that boxes nothing. It returns nil for a vector that it has no loop for.
type typedFunc func(ev *evaluation, v *Vector) *Vector

// orElse returns a function that tries the typed loop first.
func (typed typedFunc) orElse(boxed vectorFunc) vectorFunc {
	return func(ev *evaluation, n int, args []*Vector) *Vector {
		if len(args) == 1 {
			if result := typed(ev, args[0]); result != nil {
				return result
			}
		}
		return boxed(ev, n, args)
	}
}

// vector defines a function, as scalar does, that has a typed loop for when it has one argument.
func (d definer) vector(names string, signature Signature, typed typedFunc, f scalarFunc) {
	both := typed.orElse(checked(firstName(names), signature, f))
	d.special(names, signature, func(c compiler, pos diag.Pos, args []*node) *node {
		return c.apply(pos, signature.Result, both, args...)
	})
}

// wallClock returns a function that gives what the clock shows at each row of a timestamp or date32
// column that is in valid. It returns nil for any other vector.
func (v *Vector) wallClock(run *kernel.Run) (at func(i int) (value.Date, value.LocalTime), valid kernel.Bitmap) {
	if v.form != columnForm || !dated.has(v.kind) {
		return nil, nil
	}
	ticks, ok := widened[int64](run, v)
	if !ok {
		return nil, nil
	}
	stamp, ok := frame.ValueType(v.column.Field.Type).(*arrow.TimestampType)
	if !ok {
		return func(i int) (value.Date, value.LocalTime) { return value.Date(ticks.at(i)), 0 }, ticks.valid
	}
	zone := diag.Must(value.ParseZone(stamp.TimeZone))
	perSecond, tick := ticksPerSecond(stamp.Unit), int64(stamp.Unit.Multiplier())
	return func(i int) (value.Date, value.LocalTime) {
		seconds, rest := value.FloorDivide(ticks.at(i), perSecond)
		if zone != time.UTC {
			_, offset := time.Unix(seconds, 0).In(zone).Zone()
			seconds += int64(offset)
		}
		days, seconds := value.FloorDivide(seconds, value.SecondsPerDay)
		return value.Date(days), value.LocalTime(seconds*value.NanosPerSecond + rest*tick)
	}, ticks.valid
}

// calendarPart reads a part, such as "year", of a timestamp or date column.
func calendarPart(name string, adjust func(int64) int64) typedFunc {
	return func(ev *evaluation, v *Vector) *Vector {
		part := temporal.CalendarPart(v.kind, name)
		if part == nil {
			return nil
		}
		at, valid := v.wallClock(ev.run)
		if at == nil {
			return nil
		}
		parts := temporary[int64](ev.run, v.n)
		for i := range parts {
			ev.run.PollAt(i)
			parts[i] = adjust(int64(part(at(i))))
		}
		return OfInts(parts, valid)
	}
}

func unchanged(n int64) int64 { return n }

// datesOf gives the day that each row of a timestamp column falls on.
func datesOf(ev *evaluation, v *Vector) *Vector {
	at, valid := v.wallClock(ev.run)
	if at == nil {
		return nil
	}
	days := temporary[int32](ev.run, v.n)
	for i := range days {
		ev.run.PollAt(i)
		date, _ := at(i)
		if days[i] = int32(date); value.Date(days[i]) != date {
			return nil
		}
	}
	return OfArray(frame.NewFixed(arrow.FixedWidthTypes.Date32, days, valid))
}

// lengthsOf counts the characters of text, or the items of a list column.
func lengthsOf(ev *evaluation, v *Vector) *Vector {
	var length func(i int) int
	if at, ok := v.Texts(ev.run); ok {
		length = func(i int) int {
			text, _ := at(i)
			pollBefore(ev.run, text)
			return ev.countCharacters(text)
		}
	} else if span, _ := v.spans(ev.run); span != nil {
		length = func(i int) int {
			lo, hi := span(i)
			return hi - lo
		}
	} else {
		return nil
	}
	lengths := temporary[int64](ev.run, v.n)
	for i := range lengths {
		ev.run.PollAt(i)
		lengths[i] = int64(length(i))
	}
	return OfInts(lengths, v.Valid(ev.run))
}

// spans returns the items of a list column and the range of them that each row has, or else nils.
func (v *Vector) spans(run *kernel.Run) (span func(i int) (lo, hi int), items *frame.Column) {
	if v.form != columnForm || v.kind != value.ListKind || v.n == 0 {
		return nil, nil
	}
	v = v.decoded(run)
	array := v.column.Array(run)
	list, ok := array.Type.(arrow.ListLikeType)
	if !ok || array.Children[0].Len >= kernel.None {
		return nil, nil
	}
	return func(i int) (int, int) {
		if row := v.row(i); row != kernel.None && !array.IsNull(int(row)) {
			return array.Items(int(row))
		}
		return 0, 0
	}, childColumn(list.ElemField(), array.Children[0])
}

func childColumn(field arrow.Field, array *frame.Array) *frame.Column {
	column := frame.NewColumn(field.Name, array)
	column.Field.Metadata = field.Metadata
	return column
}

// fieldOf reads one field of a struct column.
func fieldOf(run *kernel.Run, v *Vector, key string) *Vector {
	if v.form != columnForm || v.column.Field.Type.ID() != arrow.STRUCT {
		return nil
	}
	v = v.decoded(run)
	array := v.column.Array(run)
	fields := array.Type.(*arrow.StructType).Fields()
	at := slices.IndexFunc(fields, func(field arrow.Field) bool { return field.Name == key })
	if at < 0 {
		return Constant(nil, v.n)
	}
	rows := temporary[uint32](run, v.n)
	for i := range rows {
		if rows[i] = v.row(i); rows[i] != kernel.None && array.IsNull(int(rows[i])) {
			rows[i] = kernel.None
		}
	}
	return OfRows(childColumn(fields[at], array.Children[at]), rows)
}

// shiftASCII moves the 26 letters from first on to the other case, if all the text is ASCII.
func shiftASCII(first byte) typedFunc {
	return func(ev *evaluation, v *Vector) *Vector {
		at, ok := v.Texts(ev.run)
		if !ok || v.form != columnForm {
			return nil
		}
		offsets, total := temporary[int32](ev.run, v.n+1), 0
		for i := range v.n {
			text, _ := at(i)
			if total += len(text); total > math.MaxInt32 || len(text) > textPiece {
				return nil
			}
			offsets[i+1] = int32(total)
		}
		data := temporary[byte](ev.run, total)
		for i := range v.n {
			text, _ := at(i)
			ev.run.PollAt(i)
			pollBefore(ev.run, text)
			shifted := data[offsets[i]:][:len(text)]
			for j := range shifted {
				shifted[j] = text[j] ^ byte(kernel.BitOf(text[j]-first < 26))<<5
			}
		}
		if !kernel.IsASCII(data) {
			return nil
		}
		return OfArray(&frame.Array{
			Type: arrow.BinaryTypes.String, Len: v.n, Valid: frame.BitsOf(v.Valid(ev.run)), Data: data, Offsets: kernel.Cast[byte](offsets),
		})
	}
}
