package expr

import (
	"math"
	"strings"
	"sync"
	"time"

	"github.com/apache/arrow/go/v17/arrow"

	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/expr/regex"
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/syntax"
	"github.com/graphistry/libgfql/engine/value"
	"github.com/graphistry/libgfql/engine/value/temporal"
)

// pandasFunctions holds the functions of query strings, and the methods, whose receiver comes first.
var pandasFunctions = sync.OnceValue(func() definer {
	define := definer{}
	for name, f := range map[string]func(float64) float64{
		"ceil": math.Ceil, "floor": math.Floor, "sqrt": math.Sqrt, "exp": math.Exp, "expm1": math.Expm1,
		"log": math.Log, "log10": log10, "log1p": math.Log1p,
		"sin": math.Sin, "cos": math.Cos, "tan": math.Tan, "arcsin": math.Asin, "arccos": math.Acos, "arctan": math.Atan,
		"sinh": math.Sinh, "cosh": math.Cosh, "tanh": math.Tanh, "arcsinh": math.Asinh, "arccosh": math.Acosh, "arctanh": math.Atanh,
	} {
		define.ofFloat(name, f)
	}
	define["arctan2"] = cypherFunctions()["atan2"]
	define.special("abs", takes(value.AnyKind, numeric), abs)
	define.special("fillna", takes(value.AnyKind, anything, anything), coalesce)
	define.scalar("round", takes(value.FloatKind, numeric).optionally(integers), func(_ *evaluation, args []value.Value) value.Value {
		// This is NumPy's method, so that the same floats count as ties.
		x, places := floatOf(args[0]), saturated(optional(args, 1, int64(0)))
		scale := math.Pow10(min(max(places, -places), 308))
		if places < 0 {
			return math.RoundToEven(x/scale) * scale
		}
		if math.IsInf(x*scale, 0) {
			return x
		}
		return math.RoundToEven(x*scale) / scale
	})
	for names, op := range map[string]syntax.Op{
		"add": syntax.Add, "sub": syntax.Subtract, "mul": syntax.Multiply, "div truediv": syntax.Divide,
		"floordiv": syntax.FloorDivide, "mod": syntax.Modulo, "pow": syntax.Power,
	} {
		define.special(names, takes(value.AnyKind, anything, anything), func(c compiler, pos diag.Pos, args []*node) *node {
			return c.arithmetic(pos, op, args[0], args[1])
		})
	}
	define.scalar("clip", takes(value.AnyKind, numeric, numeric, numeric), func(ev *evaluation, args []value.Value) value.Value {
		switch {
		case value.Compare(ev.run, args[0], args[1]) == value.Less:
			return args[1]
		case value.Compare(ev.run, args[0], args[2]) == value.Greater:
			return args[2]
		}
		return args[0]
	})
	define.special("astype", takes(value.AnyKind, anything, texts), asType)
	strMethods(define)
	dtMethods(define)
	return define
})

func optional(args []value.Value, i int, absent value.Value) value.Value {
	if i < len(args) {
		return args[i]
	}
	return absent
}

func asType(c compiler, pos diag.Pos, args []*node) *node {
	var conversion string
	switch args[1].value {
	case "str", "string":
		conversion = "tostring"
	case "int", "int64", "Int64":
		conversion = "tointeger"
	case "float", "float64", "Float64":
		conversion, args[0] = "tofloat", c.countable(args[0])
	default:
		diag.Abort(diag.FunctionArgument.At(args[1].pos, "astype takes 'str', 'int' or 'float', not %s", args[1].describe()))
	}
	f := cypherFunctions()[conversion]
	return f.build(c, pos, []*node{c.expect(args[0], "what astype converts", f.Param(0))})
}

func strMethods(define definer) {
	define.ofText("str.lower", shiftASCII('A'), toLower)
	define.ofText("str.upper", shiftASCII('a'), toUpper)
	define.ofText("str.casefold", shiftASCII('A'), fold)
	define.scalar("str.title", takes(value.StringKind, texts), func(ev *evaluation, args []value.Value) value.Value {
		return ev.inPieces(args[0].(string), toTitle)
	})
	define.scalar("str.capitalize", takes(value.StringKind, texts), func(ev *evaluation, args []value.Value) value.Value {
		text := args[0].(string)
		second := ev.skipCharacters(text, 1)
		return ev.joinTexts(toTitle(text[:second]), ev.inPieces(text[second:], toLower))
	})
	define.scalar("str.swapcase", takes(value.StringKind, texts), func(ev *evaluation, args []value.Value) value.Value {
		return ev.inPieces(args[0].(string), swapCase)
	})
	define.scalar("str.zfill", takes(value.StringKind, texts, integers), func(ev *evaluation, args []value.Value) value.Value {
		text := args[0].(string)
		sign := int(kernel.BitOf(strings.HasPrefix(text, "+") || strings.HasPrefix(text, "-")))
		zeros := temporary[byte](ev.run, max(0, max(0, saturated(args[1]))-ev.countCharacters(text)))
		kernel.Fill(ev.run, zeros, '0')
		return ev.joinTexts(ev.joinTexts(text[:sign], asText(zeros)), text[sign:])
	})
	define.special("str.count", takes(value.IntKind, texts, texts), countMatches)
	define.ofTrimmed("str.strip", "str.lstrip", "str.rstrip")
	define.vector("str.len", takes(value.IntKind, texts|lists|kindsOf(value.BytesKind)), lengthsOf, sizeOf)
	define.scalar("str.replace", takes(value.StringKind, texts, texts, texts), replace)
	ofTwo := func(name string, result value.Kind, f func(text, part string) value.Value) {
		define.scalar(name, takes(result, texts, texts), func(_ *evaluation, args []value.Value) value.Value {
			return f(args[0].(string), args[1].(string))
		})
	}
	ofTwo("str.removeprefix", value.StringKind, func(text, part string) value.Value { return strings.TrimPrefix(text, part) })
	ofTwo("str.removesuffix", value.StringKind, func(text, part string) value.Value { return strings.TrimSuffix(text, part) })
	define.scalar("str.find", takes(value.IntKind, texts, texts), func(ev *evaluation, args []value.Value) value.Value {
		text := args[0].(string)
		if at := findText(ev.run, text, args[1].(string)); at >= 0 {
			return int64(ev.countCharacters(text[:at]))
		}
		return int64(-1)
	})
	define.scalar("str.split", takes(value.ListKind, texts).optionally(texts), func(ev *evaluation, args []value.Value) value.Value {
		if len(args) > 1 {
			return split(ev, args)
		}
		ev.run.Admit(value.BoxBytes*int64(len(args[0].(string))), "the list that split makes")
		words := listOfTexts(ev.run, onText(ev.run, args[0].(string), func(text string) []string { return strings.FieldsFunc(text, isSpace) }))
		for i, word := range kernel.Along(ev.run, words) {
			words[i] = ev.cutFrom(args[0], word)
		}
		return words
	})
	define.scalar("str.get", takes(value.AnyKind, texts|lists, integers), func(ev *evaluation, args []value.Value) value.Value {
		length, at := sizeOf(ev, args).(int64), int64(saturated(args[1]))
		if at < 0 {
			at += length
		}
		if at < 0 || at >= length {
			return nil
		}
		if list, ok := args[0].(value.List); ok {
			return list[at]
		}
		return sliceOf(ev, []value.Value{args[0], at, at + 1})
	})
	sliced := takes(value.AnyKind, texts|lists).optionally(integers, integers)
	define.special("str.slice", sliced, func(c compiler, pos diag.Pos, args []*node) *node {
		whole := []*node{args[0], constantNode(pos, int64(0)), constantNode(pos, int64(math.MaxInt64))}
		for i, arg := range args {
			if !arg.constant || arg.value != nil {
				whole[i] = arg
			}
		}
		return c.apply(pos, args[0].kind, checked("str.slice", sliced, sliceOf), whole...)
	})
}

func countMatches(c compiler, pos diag.Pos, args []*node) *node {
	source, ok := args[1].value.(string)
	if !ok {
		diag.Abort(diag.FunctionArgument.At(args[1].pos, "the pattern of str.count must be a constant or a parameter"))
	}
	pattern, err := regex.Compile(c.run, source, 0, kernel.Anywhere)
	if err != nil {
		diag.Abort(syntax.Placed(err, args[1].pos))
	}
	return c.apply(pos, value.IntKind, checked("str.count", takes(value.IntKind, texts), func(ev *evaluation, args []value.Value) value.Value {
		return int64(pattern.Count(ev.run, args[0].(string)))
	}), args[0])
}

// floorTime rounds what a timestamp's clock shows down to a length such as "D" or "15min".
func floorTime(ev *evaluation, args []value.Value) value.Value {
	spelling := args[1].(string)
	if strings.TrimLeft(spelling, "0123456789") == spelling {
		spelling = "1" + spelling
	}
	length := plain(ev.parsed(spelling, func(text string) (value.Value, error) { return value.ParseTimedelta(text) })).(value.Duration)
	step, exact := joinTicks(length.Seconds, length.Nanos, arrow.Nanosecond)
	if !exact || length.Months != 0 || step <= 0 || value.NanosPerDay%step != 0 {
		ev.fail(diag.FunctionArgument, "dt.floor needs a length that divides a day, such as 'D', 'h' or '15min'")
	}
	instant := instantOf(args[0])
	date, clock := instant.Wall().Split()
	return date.At(clock - clock%value.LocalTime(step)).In(instant.Location())
}

func dtMethods(define definer) {
	part := func(names string, accepted Kinds, component string, adjust func(int64) int64) {
		define.vector(names, takes(value.IntKind, accepted), calendarPart(component, adjust), func(ev *evaluation, args []value.Value) value.Value {
			return adjust(ev.must(temporal.Component(args[0], component)).(int64))
		})
	}
	for _, name := range []string{"year", "quarter", "month", "day"} {
		part("dt."+name, dated, name, unchanged)
	}
	clocked := instants &^ kindsOf(value.DateKind)
	for _, name := range []string{"hour", "minute", "second", "microsecond"} {
		part("dt."+name, clocked, name, unchanged)
	}
	part("dt.nanosecond", clocked, "nanosecond", func(n int64) int64 { return n % 1000 })
	part("dt.dayofyear dt.day_of_year", dated, "ordinalDay", unchanged)
	part("dt.dayofweek dt.day_of_week dt.weekday", dated, "dayOfWeek", func(n int64) int64 { return n - 1 })

	of := func(names string, result value.Kind, accepted Kinds, f func(value.Value) value.Value) {
		define.scalar(names, takes(result, accepted), func(_ *evaluation, args []value.Value) value.Value { return f(args[0]) })
	}
	define.vector("dt.date", takes(value.DateKind, dated), datesOf, func(_ *evaluation, args []value.Value) value.Value { return dateOf(args[0]) })
	of("dt.time", value.LocalTimeKind, stamps, func(v value.Value) value.Value { return castValue(v, value.LocalTimeKind) })
	of("dt.normalize", value.DateTimeKind, stamps, func(v value.Value) value.Value {
		return dateOf(v).At(0).In(instantOf(v).Location())
	})
	define.scalar("dt.floor", takes(value.DateTimeKind, stamps, texts), floorTime)
	define.scalar("dt.strftime", takes(value.StringKind, dated, texts), strftime)
	of("dt.day_name", value.StringKind, dated, func(v value.Value) value.Value { return time.Weekday(dateOf(v).Weekday() % 7).String() })
	of("dt.month_name", value.StringKind, dated, func(v value.Value) value.Value { return dateOf(v).At(0).Month().String() })
	of("dt.days_in_month dt.daysinmonth", value.IntKind, dated, func(v value.Value) value.Value {
		year, month, _ := dateOf(v).Civil()
		return int64(value.DaysInMonth(year, month))
	})
	of("dt.days", value.IntKind, durations, func(v value.Value) value.Value {
		days, _ := value.FloorDivide(plain(v).(value.Duration).Seconds, value.SecondsPerDay)
		return days
	})
	of("dt.seconds", value.IntKind, durations, func(v value.Value) value.Value {
		_, seconds := value.FloorDivide(v.(value.Duration).Seconds, value.SecondsPerDay)
		return seconds
	})
	of("dt.total_seconds", value.FloatKind, durations, func(v value.Value) value.Value {
		d := plain(v).(value.Duration)
		return float64(d.Seconds) + float64(d.Nanos)/value.NanosPerSecond
	})
}
