package expr

import (
	"fmt"
	"math"
	"strings"

	"github.com/apache/arrow/go/v17/arrow"

	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/frame"
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/syntax"
	"github.com/graphistry/libgfql/engine/value"
)

func (c compiler) comparison(pos diag.Pos, op syntax.Op, left, right *node) *node {
	if c.isCypher() {
		c.warnIfUnlike(left, right)
	} else {
		left, right = c.align(pos, left, right)
	}
	return c.apply(pos, value.BoolKind, func(ev *evaluation, _ int, args []*Vector) *Vector {
		return compareVectors(ev.run, c.Dialect, op, args[0], args[1]).answer(c.Dialect)
	}, left, right)
}

// alike reports whether values of two kinds may compare as they are.
func alike(a, b value.Kind) bool {
	return a.Join(b) != value.AnyKind || a == value.AnyKind || b == value.AnyKind || a.IsNumber() && b.IsNumber()
}

func (c compiler) warnIfUnlike(left, right *node) {
	zoneless := func(n, other *node) bool {
		return n.column != nil && n.kind == value.LocalDateTimeKind && other.kind == value.DateTimeKind
	}
	if (left.column != nil || right.column != nil) && !alike(left.kind, right.kind) && !zoneless(left, right) && !zoneless(right, left) {
		c.run.Warn(diag.TypeMismatch.Reason,
			fmt.Sprintf("%s is compared with %s; values of these types are never equal, and have no order", left.describe(), right.describe()))
	}
}

func compareVectors(run *kernel.Run, dialect syntax.Dialect, op syntax.Op, a, b *Vector) truths {
	if a.form == constantForm && b.form != constantForm {
		a, b, op = b, a, op.Mirror()
	}
	if b.isNullConstant() {
		return newTruths(a.n)
	}
	var result truths
	var ok bool
	switch {
	case a.kind.IsNumber() && b.kind.IsNumber():
		result, ok = compareNumeric(run, op, a, b)
	case a.kind == value.StringKind && b.kind == value.StringKind:
		result, ok = compareTexts(run, op, a, b), true
	case a.form == elementForm && b.form == elementForm && a.kind == b.kind && op <= syntax.Ne:
		rows := func(v *Vector) numbers[int64] {
			return widen[uint32, int64](run, OfArray(frame.NewFixed(arrow.PrimitiveTypes.Uint32, v.rows, v.chosenRows(run))))
		}
		result, ok = compareTyped(a.n, op, rows(a), rows(b)), true
	case dated.has(a.kind) && a.form == columnForm:
		result, ok = compareTicks(run, dialect, op, a, b)
	}
	if !ok {
		result = compareBoxed(run, dialect, op, a, b)
	}
	if op == syntax.Ne && dialect != syntax.CypherDialect {
		for _, side := range []*Vector{a, b} {
			result.yes.And(side.present(run, dialect).yes)
		}
	}
	return result
}

// holds says what each comparison makes of an ordering.
func holds(op syntax.Op, ordering value.Ordering) value.Truth {
	const less, same, greater, unordered = 1, 2, 4, 8
	if ordering == value.Incomparable {
		return value.Unknown
	}
	accepted := [...]uint8{same, less | greater | unordered, less, less | same, greater, greater | same}[op]
	return value.Truth(accepted >> (ordering - value.Less) & 1)
}

func compareNumeric(run *kernel.Run, op syntax.Op, a, b *Vector) (truths, bool) {
	if whole, ok := b.constant.(int64); ok && a.kind == value.FloatKind && value.CompareIntFloat(whole, float64(whole)) == value.Same {
		b = Constant(float64(whole), b.n)
	}
	if a.kind == value.FloatKind && b.kind == value.FloatKind {
		x, xOK := a.floats(run)
		y, yOK := b.floats(run)
		if !xOK || !yOK {
			return truths{}, false
		}
		return compareTyped(a.n, op, x, y), true
	}
	if a.kind == value.FloatKind {
		a, b, op = b, a, op.Mirror()
	}
	x, ok := a.ints(run)
	if !ok {
		return truths{}, false
	}
	if b.kind == value.IntKind {
		if y, ok := b.ints(run); ok {
			return compareTyped(a.n, op, x, y), true
		}
		return truths{}, false
	}
	y, ok := b.floats(run)
	if !ok {
		return truths{}, false
	}
	if within(x, 53) {
		exact := numbers[float64]{values: temporary[float64](run, len(x.values)), mask: x.mask, valid: x.valid}
		gatherAs(run, exact.values, x.values, &Vector{})
		return compareTyped(a.n, op, exact, y), true
	}
	return truthsOf(run, a.n, func(i int) value.Truth {
		if !x.has(i) || !y.has(i) {
			return value.Unknown
		}
		return holds(op, value.CompareIntFloat(x.at(i), y.at(i)))
	}), true
}

func compareTyped[T number](n int, op syntax.Op, a, b numbers[T]) truths {
	if op == syntax.Gt || op == syntax.Ge {
		a, b, op = b, a, op.Mirror()
	}
	yes := kernel.NewBitmap(n)
	x, xMask, y, yMask := a.values, a.mask, b.values, b.mask
	for w := range yes {
		var word uint64
		// Each loop runs backwards, so that a row enters the word with a shift by one.
		switch i, first := min(n, w<<6+64)-1, w<<6; op {
		case syntax.Lt:
			for ; i >= first; i-- {
				word = word<<1 | kernel.BitOf(x[i&xMask] < y[i&yMask])
			}
		case syntax.Le:
			for ; i >= first; i-- {
				word = word<<1 | kernel.BitOf(x[i&xMask] <= y[i&yMask])
			}
		default:
			for ; i >= first; i-- {
				word = word<<1 | kernel.BitOf(x[i&xMask] == y[i&yMask])
			}
		}
		yes[w] = word
	}
	result := truthsWhere(n, yes, bothValid(a.valid, b.valid))
	if op == syntax.Ne {
		return result.not()
	}
	return result
}

func compareTexts(run *kernel.Run, op syntax.Op, a, b *Vector) truths {
	if constant, ok := b.constant.(string); ok && op == syntax.Eq {
		return equalsText(run, a, constant)
	} else if ok && op == syntax.Ne {
		return equalsText(run, a, constant).not()
	}
	return testTexts(run, a, b, func(x, y string) bool { return holds(op, value.Ordering(strings.Compare(x, y))) == value.True })
}

// equalsText compares a vector of text with one value, by its column's codes if those exist.
func equalsText(run *kernel.Run, v *Vector, wanted string) truths {
	if codes := v.codes(); codes != nil {
		code, yes := codes.FindText(wanted), kernel.NewBitmap(v.n)
		for i := range v.n {
			if row := v.row(i); row != kernel.None {
				yes[i>>6] |= kernel.BitOf(codes.Rows[row] == code) << (i & 63)
			}
		}
		return truthsWhere(v.n, yes, v.Valid(run))
	}
	return testText(run, v, func(text string) bool { return text == wanted })
}

// codes returns the encoding of v's column, if someone has built it.
func (v *Vector) codes() *frame.Codes {
	if v.form != columnForm {
		return nil
	}
	return v.column.PeekCodes()
}

// compareTicks compares a timestamp or date column without boxing it.
func compareTicks(run *kernel.Run, dialect syntax.Dialect, op syntax.Op, a, b *Vector) (truths, bool) {
	x, ok := widened[int64](run, a)
	if !ok || a.kind != b.kind && (!stamps.has(a.kind) || !stamps.has(b.kind) || !meetAsUTC(dialect, a, b)) {
		return truths{}, false
	}
	dataType := frame.ValueType(a.column.Field.Type)
	if b.form == columnForm && arrow.TypeEqual(dataType, frame.ValueType(b.column.Field.Type)) {
		if y, ok := widened[int64](run, b); ok {
			return compareTyped(a.n, op, x, y), true
		}
	}
	if ticks, exact := ticksOf(b.constant, dataType); exact {
		return compareTyped(a.n, op, x, numbers[int64]{values: []int64{ticks}}), true
	}
	return truths{}, false
}

// ticksOf returns the number that a timestamp or date32 column stores for v, if it can hold v exactly.
func ticksOf(v value.Value, dataType arrow.DataType) (ticks int64, exact bool) {
	if date, ok := v.(value.Date); ok {
		return int64(date), dataType.ID() == arrow.DATE32 && date == value.Date(int32(date))
	}
	stamp, isStamp := dataType.(*arrow.TimestampType)
	instant, isInstant := asUTC(v).(value.DateTime)
	if !isStamp || !isInstant {
		return 0, false
	}
	return joinTicks(instant.Unix(), int64(instant.Nanosecond()), stamp.Unit)
}

func joinTicks(seconds, nanos int64, unit arrow.TimeUnit) (ticks int64, exact bool) {
	perSecond, tick := ticksPerSecond(unit), int64(unit.Multiplier())
	return seconds*perSecond + nanos/tick, nanos%tick == 0 && seconds < math.MaxInt64/perSecond && seconds > math.MinInt64/perSecond
}

// meetAsUTC reports whether a time without a zone counts as UTC between two vectors. In Cypher that
// takes a column, since many tables hold UTC without saying so.
func meetAsUTC(dialect syntax.Dialect, a, b *Vector) bool {
	zoneless := func(v *Vector) bool { return v.form == columnForm && v.kind == value.LocalDateTimeKind }
	return dialect != syntax.CypherDialect || zoneless(a) || zoneless(b)
}

func asUTC(v value.Value) value.Value {
	if local, ok := v.(value.LocalDateTime); ok {
		return value.DateTime(local)
	}
	return v
}

// plain erases what only Cypher tells apart: a zoneless time from UTC, and a day from 24 hours.
func plain(v value.Value) value.Value {
	switch v := v.(type) {
	case value.LocalTime:
		return value.Time{Local: v}
	case value.Duration:
		if limit := int64(math.MaxInt32); max(v.Days, -v.Days) < limit && max(v.Seconds, -v.Seconds) < limit*value.SecondsPerDay {
			return value.Duration{Months: v.Months, Seconds: v.Seconds + v.Days*value.SecondsPerDay, Nanos: v.Nanos}
		}
	}
	return asUTC(v)
}

// normaliser returns what to pass the values of two vectors through before comparing them.
func normaliser(dialect syntax.Dialect, a, b *Vector) func(value.Value) value.Value {
	switch {
	case dialect != syntax.CypherDialect:
		return plain
	case meetAsUTC(dialect, a, b):
		return asUTC
	}
	return func(v value.Value) value.Value { return v }
}

func compareBoxed(run *kernel.Run, dialect syntax.Dialect, op syntax.Op, a, b *Vector) truths {
	left, right, normal := a.Reader(run), b.Reader(run), normaliser(dialect, a, b)
	result := truthsOf(run, a.n, func(i int) value.Truth {
		x, y := normal(left(i)), normal(right(i))
		if op <= syntax.Ne {
			return value.Equal(run, x, y)
		}
		return holds(op, value.Compare(run, x, y))
	})
	if op == syntax.Ne {
		return result.not()
	}
	return result
}
