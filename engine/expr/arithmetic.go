package expr

import (
	"math"
	"math/big"
	"math/bits"

	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/syntax"
	"github.com/graphistry/libgfql/engine/value"
	"github.com/graphistry/libgfql/engine/value/temporal"
)

// operator is an arithmetic operator of one dialect.
type operator struct {
	syntax.Op
	// python makes / a true division, ** exact on integers, and % take the sign of its divisor.
	python bool
}

// keepsIntegers reports whether two integers give an integer, at least most of the time.
func (o operator) keepsIntegers() bool {
	return o.Op != syntax.Divide && o.Op != syntax.Power || (o.Op == syntax.Power) == o.python
}

// resultKind returns the kind of a result, and whether the operator takes such operands at all.
func (o operator) resultKind(a, b value.Kind) (value.Kind, bool) {
	both, adds := kindsOf(a, b), o.Op == syntax.Add
	switch {
	case both.has(value.NullKind):
		return value.NullKind, true
	case adds && both.has(value.ListKind):
		return value.ListKind, true
	case both.has(value.AnyKind), both == integers && o.python && o.Op >= syntax.FloorDivide:
		return value.AnyKind, true
	case both == integers && o.keepsIntegers():
		return value.IntKind, true
	case both&^numeric == 0:
		return value.FloatKind, true
	case adds && (both == texts || !o.python && both&^(texts|numeric|booleans) == 0 && both.has(value.StringKind)):
		return value.StringKind, true
	case (adds || o.Op == syntax.Subtract) && b == value.DurationKind && (instants | durations).has(a):
		return a, true
	case adds && a == value.DurationKind && b.IsInstant():
		return b, true
	case o.python && o.Op == syntax.Subtract && both&^dated == 0:
		return value.DurationKind, true
	}
	scales := a == value.DurationKind && b.IsNumber() && (o.Op == syntax.Multiply || o.Op == syntax.Divide)
	return value.DurationKind, scales || o.Op == syntax.Multiply && a.IsNumber() && b == value.DurationKind
}

func (c compiler) arithmetic(pos diag.Pos, op syntax.Op, left, right *node) *node {
	o := operator{op, !c.isCypher()}
	left, right = c.countable(left), c.countable(right)
	kind, ok := o.resultKind(left.kind, right.kind)
	if !ok {
		diag.Abort(diag.TypeMismatch.At(pos, "%s cannot be applied to %s and %s", op, left.describe(), right.describe()))
	}
	boxed := rowwise(nullSafe(func(ev *evaluation, args []value.Value) value.Value { return o.boxed(ev, args[0], args[1]) }))
	return c.apply(pos, kind, func(ev *evaluation, n int, args []*Vector) *Vector {
		if result := o.typed(ev, n, args[0], args[1]); result != nil {
			return result
		}
		return boxed(ev, n, args)
	}, left, right)
}

// countable lets a boolean count as 0 or 1 where Python does.
func (c compiler) countable(n *node) *node {
	if n.kind == value.BoolKind && !c.isCypher() {
		return c.cast(n, value.IntKind)
	}
	return n
}

func addInts(a, b int64) (int64, bool) { return a + b, (a+b > a) == (b > 0) }

func subtractInts(a, b int64) (int64, bool) { return a - b, (a-b < a) == (b > 0) }

func multiplyInts(a, b int64) (int64, bool) {
	high, low := bits.Mul64(uint64(a), uint64(b))
	return int64(low), int64(high)-a>>63&b-b>>63&a == int64(low)>>63
}

func divideInts(a, b int64) (int64, bool) {
	if b == 0 || b == -1 && a == math.MinInt64 {
		return 0, false
	}
	return a / b, true
}

func floorDivideInts(a, b int64) (int64, bool) {
	quotient, ok := divideInts(a, b)
	if ok && quotient*b != a && (a < 0) != (b < 0) {
		quotient--
	}
	return quotient, ok
}

func powerOfInt(base, exponent int64) (int64, bool) {
	result, ok := int64(1), exponent >= 0
	for ; ok && exponent > 0; exponent >>= 1 {
		if exponent&1 == 1 {
			result, ok = multiplyInts(result, base)
		}
		if ok && exponent > 1 {
			base, ok = multiplyInts(base, base)
		}
	}
	return result, ok
}

// onInts returns the operator as a function that says whether its result is right.
func (o operator) onInts() func(a, b int64) (int64, bool) {
	switch o.Op {
	case syntax.Add:
		return addInts
	case syntax.Subtract:
		return subtractInts
	case syntax.Multiply:
		return multiplyInts
	case syntax.Divide:
		return divideInts
	case syntax.FloorDivide:
		return floorDivideInts
	case syntax.Power:
		return powerOfInt
	default:
		return func(a, b int64) (int64, bool) {
			if b == 0 {
				return 0, false
			}
			return withSignOfDivisor(a%b, b, o.python), true
		}
	}
}

func withSignOfDivisor[T number](remainder, divisor T, wanted bool) T {
	if wanted && remainder != 0 && (remainder < 0) != (divisor < 0) {
		return remainder + divisor
	}
	return remainder
}

func (o operator) onFloats() func(a, b float64) float64 {
	switch o.Op {
	case syntax.Add:
		return func(a, b float64) float64 { return a + b }
	case syntax.Subtract:
		return func(a, b float64) float64 { return a - b }
	case syntax.Multiply:
		return func(a, b float64) float64 { return a * b }
	case syntax.Divide:
		return func(a, b float64) float64 { return a / b }
	case syntax.FloorDivide:
		return func(a, b float64) float64 {
			if b == 0 || math.IsInf(b, 0) {
				return math.Floor(a / b)
			}
			// Going by the remainder makes 1 // 0.1 nine, as in Python.
			return math.Round((a - withSignOfDivisor(math.Mod(a, b), b, true)) / b)
		}
	case syntax.Power:
		return math.Pow
	default:
		return func(a, b float64) float64 { return withSignOfDivisor(math.Mod(a, b), b, o.python) }
	}
}

func (o operator) boxed(ev *evaluation, a, b value.Value) value.Value {
	left, right := value.KindOf(a), value.KindOf(b)
	kind, ok := o.resultKind(left, right)
	switch {
	case !ok:
		return ev.fail(diag.TypeMismatch, "%s cannot be applied to %s and %s", o.Op, value.Describe(a), value.Describe(b))
	case kind == value.ListKind:
		x, y := itemsOrSelf(a), itemsOrSelf(b)
		return kernel.Append(ev.run, kernel.Append(ev.run, ev.newList(len(x)+len(y), "a joined list"), x), y)
	case kind == value.StringKind:
		x, _ := value.Text(a)
		y, _ := value.Text(b)
		return ev.joinTexts(x, y)
	case left.IsNumber() && right.IsNumber():
		return o.onNumbers(ev, a, b)
	case right != value.DurationKind && o.Op == syntax.Subtract:
		return temporal.InSeconds(b, a)
	case right == value.DurationKind && left != value.DurationKind && o.Op == syntax.Multiply, right.IsInstant():
		a, b = b, a
	}
	switch o.Op {
	case syntax.Add:
		return ev.must(temporal.Add(a, b.(value.Duration)))
	case syntax.Subtract:
		return ev.must(temporal.Subtract(a, b.(value.Duration)))
	case syntax.Multiply:
		return ev.must(temporal.Scale(a.(value.Duration), b, int64(1)))
	default:
		return ev.must(temporal.Scale(a.(value.Duration), int64(1), b))
	}
}

func itemsOrSelf(v value.Value) value.List {
	if list, ok := v.(value.List); ok {
		return list
	}
	return value.List{v}
}

func (o operator) onNumbers(ev *evaluation, a, b value.Value) value.Value {
	x, _ := value.AsFloat(a)
	y, _ := value.AsFloat(b)
	if value.KindOf(a) != value.IntKind || value.KindOf(b) != value.IntKind || !o.keepsIntegers() {
		return o.onFloats()(x, y)
	}
	small, aFits := a.(int64)
	other, bFits := b.(int64)
	result, ok := o.onInts()(small, other)
	switch {
	case aFits && bFits && ok:
		return result
	case o.Op == syntax.Power, y == 0 && o.python && o.Op >= syntax.FloorDivide:
		return o.onFloats()(x, y)
	case y == 0 && o.Op >= syntax.Divide:
		return ev.fail(diag.Arithmetic, "an integer is divided by zero")
	}
	// A uint64 cell may take part in a sum or product that stays within 64 bits.
	exact := o.onBigInts(bigOf(a), bigOf(b))
	switch {
	case exact.IsInt64():
		return exact.Int64()
	case exact.IsUint64() && (!aFits || !bFits):
		return exact.Uint64()
	}
	return ev.fail(diag.Arithmetic, "%v %s %v overflows a 64-bit integer", a, o.Op, b)
}

func bigOf(integer value.Value) *big.Int {
	if large, ok := integer.(uint64); ok {
		return new(big.Int).SetUint64(large)
	}
	return big.NewInt(integer.(int64))
}

func (o operator) onBigInts(a, b *big.Int) *big.Int {
	switch o.Op {
	case syntax.Add:
		return a.Add(a, b)
	case syntax.Subtract:
		return a.Sub(a, b)
	case syntax.Multiply:
		return a.Mul(a, b)
	}
	quotient, remainder := a.QuoRem(a, b, new(big.Int))
	if o.python && remainder.Sign() == -b.Sign() {
		quotient.Sub(quotient, big.NewInt(1))
		remainder.Add(remainder, b)
	}
	if o.Op == syntax.Modulo {
		return remainder
	}
	return quotient
}

// signed compiles unary plus and minus.
func (c compiler) signed(pos diag.Pos, op syntax.Op, operand *node) *node {
	operand = c.expect(c.countable(operand), "the operand of "+op.String(), numeric|durations)
	factor := int64(1)
	if op == syntax.Negate {
		factor = -1
	}
	return c.arithmetic(pos, syntax.Multiply, operand, constantNode(pos, factor))
}
