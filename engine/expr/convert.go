package expr

import (
	"math"
	"strconv"
	"strings"

	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/value"
)

func conversionFunctions(define definer) {
	conversion(define, "tointeger", value.IntKind, numeric|texts|booleans, toInteger)
	conversion(define, "tofloat", value.FloatKind, numeric|texts, toFloat)
	conversion(define, "toboolean", value.BoolKind, booleans|texts|integers, toBoolean)
	conversion(define, "tostring", value.StringKind, numeric|texts|booleans|instants|durations, func(v value.Value) value.Value {
		text, _ := value.Text(v)
		return text
	})
}

// conversion defines a function that refuses other kinds than accepted, one that makes them null,
// and one that does so for each item of a list. read returns null for a value that it cannot read.
func conversion(define definer, name string, result value.Kind, accepted Kinds, read func(value.Value) value.Value) {
	convert := func(run *kernel.Run, v value.Value) value.Value {
		if text, ok := v.(string); ok && len(text) > textPiece && result != value.StringKind {
			return onText(run, text, func(text string) value.Value { return read(text) })
		}
		return read(v)
	}
	orNull := func(run *kernel.Run, v value.Value) value.Value {
		if accepted.has(value.KindOf(v)) {
			return convert(run, v)
		}
		return nil
	}
	typed := func(ev *evaluation, v *Vector) *Vector {
		if result == value.FloatKind {
			if floats, valid, ok := v.Floats(ev.run); ok {
				return OfFloats(floats, valid)
			}
		}
		if result == value.IntKind {
			return truncated(ev, v)
		}
		return nil
	}
	define.vector(name, takes(result, accepted), typed, func(ev *evaluation, args []value.Value) value.Value {
		converted := convert(ev.run, args[0])
		if nearest, ok := value.AsFloat(args[0]); ok && converted == nil && !math.IsNaN(nearest) && !math.IsInf(nearest, 0) {
			ev.fail(diag.Arithmetic, "%s overflows a 64-bit integer", value.Describe(args[0]))
		}
		return converted
	})
	define.scalar(name+"ornull", takes(result, anything), func(ev *evaluation, args []value.Value) value.Value { return orNull(ev.run, args[0]) })
	define.scalar(name+"list", takes(value.ListKind, lists), func(ev *evaluation, args []value.Value) value.Value {
		converted := ev.newList(len(args[0].(value.List)), whatGrows)
		for i, item := range args[0].(value.List) {
			ev.run.PollAt(i)
			converted = append(converted, orNull(ev.run, item))
		}
		return converted
	})
}

// truncated converts numbers to integers, unless one of them has none.
func truncated(ev *evaluation, v *Vector) *Vector {
	if ints, valid, ok := v.Ints(ev.run); ok {
		return OfInts(ints, valid)
	}
	floats, ok := v.floats(ev.run)
	if !ok {
		return nil
	}
	ints := temporary[int64](ev.run, v.n)
	for i := range ints {
		if ints[i], ok = value.WholeFloat(math.Trunc(floats.at(i))); !ok && floats.has(i) {
			return nil
		}
	}
	return OfInts(ints, floats.valid)
}

func toInteger(v value.Value) value.Value {
	switch v := v.(type) {
	case int64, uint64:
		return v
	case bool:
		return int64(kernel.BitOf(v))
	case value.Decimal:
		return toInteger(string(v))
	case string:
		digits, fraction, _ := strings.Cut(strings.TrimSpace(v), ".")
		if whole, err := strconv.ParseInt(digits, 10, 64); err == nil && strings.Trim(fraction, "0123456789") == "" {
			return whole
		}
	}
	if float, ok := toFloat(v).(float64); ok {
		if whole, fits := value.WholeFloat(math.Trunc(float)); fits {
			return whole
		}
	}
	return nil
}

func toFloat(v value.Value) value.Value {
	text, ok := v.(string)
	if !ok {
		return floatOf(v)
	}
	// Go would also read hexadecimal.
	if float, err := strconv.ParseFloat(strings.TrimSpace(text), 64); (err == nil || math.IsInf(float, 0)) && !strings.ContainsAny(text, "xX_") {
		return float
	}
	return nil
}

func toBoolean(v value.Value) value.Value {
	text, ok := v.(string)
	switch text = strings.TrimSpace(text); {
	case !ok:
		return v != false && v != int64(0)
	case strings.EqualFold(text, "true"):
		return true
	case strings.EqualFold(text, "false"):
		return false
	}
	return nil
}
