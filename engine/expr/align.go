package expr

import (
	"time"

	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/value"
)

// align brings the two sides of a chain's comparison to kinds that compare, or aborts.
func (c compiler) align(pos diag.Pos, left, right *node) (*node, *node) {
	if left.constant && !right.constant {
		right, left = c.align(pos, right, left)
		return left, right
	}
	switch both := kindsOf(left.kind, right.kind); {
	case right.constant:
		literal, kind := comparand(c.run, pos, left, right.value)
		return c.cast(left, kind), constantNode(right.pos, literal)
	case alike(left.kind, right.kind):
		return left, right
	case both&^dated == 0:
		return c.cast(left, value.DateTimeKind), c.cast(right, value.DateTimeKind)
	case both&^(numeric|booleans) == 0:
		return c.cast(left, value.IntKind), c.cast(right, value.IntKind)
	}
	panic(mismatch(pos, left, right))
}

func mismatch(pos diag.Pos, left, right *node) error {
	err := diag.TypeMismatch.At(pos, "%s cannot be compared with %s", left.describe(), right.describe())
	switch {
	case left.kind.IsNumber() && right.kind == value.StringKind && right.constant:
		return err.Suggest("Write the number without quotes")
	case left.kind == value.StringKind && right.constant:
		return err.Suggest("Write the value in quotes, or change the type of the column")
	}
	return err.Suggest("Compare values of one type")
}

// comparand reads a constant as a chain compares it with operand, and returns the kind to cast operand to.
func comparand(run *kernel.Run, pos diag.Pos, operand *node, literal value.Value) (value.Value, value.Kind) {
	if text, ok := literal.(string); ok && operand.kind != value.StringKind {
		literal = (&evaluation{run: run, pos: pos}).parsed(text, func(text string) (value.Value, error) { return readAs(operand.kind, text) })
	}
	switch kind := value.KindOf(literal); {
	case alike(operand.kind, kind) || value.IsNaN(literal) || kind == value.LocalTimeKind && operand.kind == value.TimeKind:
		return literal, operand.kind
	case operand.kind.IsNumber() && kind == value.BoolKind:
		return castValue(literal, value.IntKind), operand.kind
	case operand.kind == value.BoolKind && kind.IsNumber():
		return literal, value.IntKind
	case stamps.has(operand.kind) && kind.IsInstant(), dated.has(operand.kind) && stamps.has(kind):
		return literal, kind
	case operand.kind == value.LocalTimeKind && kind == value.TimeKind:
		return literal, operand.kind
	}
	panic(mismatch(pos, operand, constantNode(pos, literal)))
}

// readAs reads text as the value that it spells for a column of some kind.
func readAs(kind value.Kind, text string) (value.Value, error) {
	switch {
	case kind == value.BytesKind:
		return value.Bytes(text), nil
	case kind == value.DurationKind:
		return value.ParseTimedelta(text)
	case !kind.IsInstant():
		return text, nil
	}
	temporal, err := value.ParseTemporal(text)
	if err != nil {
		return nil, diag.TypeMismatch.New("%s cannot be compared with the text %s, which is not ISO 8601", kind, value.Quote(text)).
			Suggest("Write it like '2015-07-21' or '2015-07-21T21:40:32'")
	}
	if date, ok := temporal.(value.Date); ok && stamps.has(kind) {
		return date.At(0), nil
	}
	return temporal, nil
}

// cast makes a boolean an integer, a date its midnight, or a timestamp its date or time of day.
func (c compiler) cast(n *node, kind value.Kind) *node {
	if alike(n.kind, kind) || stamps.has(n.kind) && stamps.has(kind) {
		return n
	}
	f := rowwise(func(_ *evaluation, args []value.Value) value.Value { return castValue(args[0], kind) })
	if kind == value.DateKind {
		f = typedFunc(datesOf).orElse(f)
	}
	return c.apply(n.pos, kind, f, n)
}

func castValue(v value.Value, kind value.Kind) value.Value {
	switch v := asUTC(v).(type) {
	case bool:
		return int64(kernel.BitOf(v))
	case value.Date:
		if kind == value.DateTimeKind {
			return v.At(0).In(time.UTC)
		}
		return v.At(0)
	case value.DateTime:
		date, clock := v.Wall().Split()
		switch kind {
		case value.DateKind:
			return date
		case value.TimeKind:
			return value.Time{Local: clock, OffsetSeconds: int32(v.Offset())}
		default:
			return clock
		}
	}
	return v
}
