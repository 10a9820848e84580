package expr

import (
	"math"
	"math/big"
	"math/rand/v2"

	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/value"
)

func mathFunctions(define definer) {
	for names, f := range map[string]func(float64) float64{
		"ceil ceiling": math.Ceil, "floor": math.Floor, "sqrt": math.Sqrt, "exp": math.Exp, "log ln": math.Log, "log10": log10,
		"sin": math.Sin, "cos": math.Cos, "tan": math.Tan, "asin": math.Asin, "acos": math.Acos, "atan": math.Atan,
		"sinh": math.Sinh, "cosh": math.Cosh, "tanh": math.Tanh,
		"cot":      func(x float64) float64 { return 1 / math.Tan(x) },
		"haversin": func(x float64) float64 { return (1 - math.Cos(x)) / 2 },
		"degrees":  func(x float64) float64 { return x * (180 / math.Pi) },
		"radians":  func(x float64) float64 { return x * (math.Pi / 180) },
	} {
		define.ofFloat(names, f)
	}
	define.scalar("pi", takes(value.FloatKind), func(*evaluation, []value.Value) value.Value { return math.Pi })
	define.scalar("e", takes(value.FloatKind), func(*evaluation, []value.Value) value.Value { return math.E })
	define.scalar("atan2", takes(value.FloatKind, numeric, numeric), func(_ *evaluation, args []value.Value) value.Value {
		return math.Atan2(floatOf(args[0]), floatOf(args[1]))
	})
	define.scalar("isnan", takes(value.BoolKind, numeric), func(_ *evaluation, args []value.Value) value.Value { return value.IsNaN(args[0]) })
	define.scalar("sign", takes(value.IntKind, numeric), func(_ *evaluation, args []value.Value) value.Value {
		return int64(kernel.BitOf(floatOf(args[0]) > 0)) - int64(kernel.BitOf(floatOf(args[0]) < 0))
	})
	define.vector("round", takes(value.FloatKind, numeric).optionally(integers, texts), overFloats(roundUp), round)
	define.special("abs", takes(value.AnyKind, numeric), abs)
	define.special("rand", Signature{Result: value.FloatKind, Volatile: true}, func(c compiler, pos diag.Pos, _ []*node) *node {
		c.reads(perRow)
		return &node{pos: pos, kind: value.FloatKind, eval: func(ev *evaluation, rows *rowset) *Vector {
			draws := temporary[float64](ev.run, rows.Len)
			for i := range draws {
				draws[i] = rand.Float64()
			}
			return OfFloats(draws, nil)
		}}
	})
}

func floatOf(number value.Value) float64 {
	nearest, _ := value.AsFloat(number)
	return nearest
}

// log10 is exact on powers of ten, which math.Log10 is not.
func log10(x float64) float64 {
	result := math.Log10(x)
	if whole := math.Round(result); math.Abs(whole) < 309 && math.Pow10(int(whole)) == x {
		return whole
	}
	return result
}

// ofFloat defines a function from a number to a float.
func (d definer) ofFloat(names string, f func(float64) float64) {
	d.vector(names, takes(value.FloatKind, numeric), overFloats(f), func(_ *evaluation, args []value.Value) value.Value {
		return f(floatOf(args[0]))
	})
}

func overFloats(f func(float64) float64) typedFunc {
	return func(ev *evaluation, v *Vector) *Vector {
		if floats, ok := v.floats(ev.run); ok {
			return OfFloats(mapNumbers(ev, v.n, floats, f), floats.valid)
		}
		return nil
	}
}

func mapNumbers[T number](ev *evaluation, n int, from numbers[T], f func(T) T) []T {
	results := roomFor(ev, n, from)
	for i := range results {
		if ev.run.PollAt(i); from.has(i) {
			results[i] = f(from.at(i))
		}
	}
	return results
}

func abs(c compiler, pos diag.Pos, args []*node) *node {
	ofInt := func(ev *evaluation, n int64) int64 {
		if n == math.MinInt64 {
			ev.fail(diag.Arithmetic, "abs(%d) overflows a 64-bit integer", n)
		}
		return max(n, -n)
	}
	boxed := checked("abs", takes(value.AnyKind, numeric), func(ev *evaluation, args []value.Value) value.Value {
		switch number := args[0].(type) {
		case int64:
			return ofInt(ev, number)
		case uint64:
			return number
		}
		return math.Abs(floatOf(args[0]))
	})
	return c.apply(pos, args[0].kind, func(ev *evaluation, n int, args []*Vector) *Vector {
		if ints, ok := args[0].ints(ev.run); ok {
			return OfInts(mapNumbers(ev, n, ints, func(n int64) int64 { return ofInt(ev, n) }), ints.valid)
		}
		if floats, ok := args[0].floats(ev.run); ok {
			return OfFloats(mapNumbers(ev, n, floats, math.Abs), floats.valid)
		}
		return boxed(ev, n, args)
	}, args...)
}

// round sends ties up if it is given no precision, and else away from zero unless a mode says otherwise.
func round(ev *evaluation, args []value.Value) value.Value {
	x := floatOf(args[0])
	if len(args) == 1 {
		return roundUp(x)
	}
	places := saturated(args[1])
	if len(args) > 2 {
		return roundDecimal(ev, args[0], places, args[2].(string))
	}
	// Away from a tie, the error of scaling cannot change the digits, and the division rounds correctly.
	scale := math.Pow10(places)
	if scaled := x * scale; 0 <= places && places <= 22 && math.Abs(scaled) < 1e12 && math.Abs(scaled-math.Floor(scaled)-0.5) > 1e-3 {
		return roundUp(scaled) / scale
	}
	return roundDecimal(ev, args[0], places, "HALF_UP")
}

func roundUp(x float64) float64 {
	floor := math.Floor(x)
	return floor + float64(kernel.BitOf(x-floor >= 0.5))
}

// roundDecimal rounds a number as it prints, so 2.675 is a tie although its float lies just below.
func roundDecimal(ev *evaluation, number value.Value, places int, mode string) float64 {
	if x := floatOf(number); math.IsNaN(x) || math.IsInf(x, 0) {
		return x
	}
	// No float has a digit further from the point than this.
	const furthest = 400
	places = max(-furthest, min(furthest, places))
	scale := new(big.Rat).SetInt(new(big.Int).Exp(big.NewInt(10), big.NewInt(int64(max(places, -places))), nil))
	if places < 0 {
		scale.Inv(scale)
	}
	exact := value.Ratio(number)
	exact.Mul(exact, scale)
	whole, rest := new(big.Int).QuoRem(exact.Num(), exact.Denom(), new(big.Int))
	sign := rest.Sign()
	half := rest.Lsh(rest, 1).CmpAbs(exact.Denom())
	var away bool
	switch mode {
	case "HALF_UP":
		away = half >= 0
	case "HALF_DOWN":
		away = half > 0
	case "HALF_EVEN":
		away = half > 0 || half == 0 && whole.Bit(0) == 1
	case "UP", "DOWN":
		away = mode == "UP"
	case "CEILING", "FLOOR":
		away = sign > 0 == (mode == "CEILING")
	default:
		ev.fail(diag.FunctionArgument, "the mode of round is UP, DOWN, CEILING, FLOOR, HALF_UP, HALF_DOWN or HALF_EVEN, not %s", value.Quote(mode))
	}
	if away {
		whole.Add(whole, big.NewInt(int64(sign)))
	}
	rounded, _ := exact.Quo(exact.SetInt(whole), scale).Float64()
	return rounded
}
