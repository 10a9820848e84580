package expr

import (
	"math"
	"slices"
	"unicode/utf8"

	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/syntax"
	"github.com/graphistry/libgfql/engine/value"
)

// list returns v as a list, and false for null. Anything else stops the query.
func (ev *evaluation) list(v value.Value, what string) (value.List, bool) {
	list, ok := v.(value.List)
	if !ok {
		ev.check(v, what, lists)
	}
	return list, ok
}

// newList returns an empty list with room for n items.
func (ev *evaluation) newList(n int, what string) value.List {
	ev.run.Admit(min(int64(n), math.MaxInt64/value.BoxBytes)*value.BoxBytes, what)
	return kernel.Allocate[value.Value](ev.run, n)[:0]
}

func (c compiler) listOf(e *syntax.ListOf) *node {
	return c.apply(e.Pos(), value.ListKind, rowwise(func(ev *evaluation, args []value.Value) value.Value {
		return append(ev.newList(len(args), whatGrows), args...)
	}), c.compileAll(e.Items)...)
}

func (c compiler) mapOf(e *syntax.MapOf) *node {
	return c.apply(e.Pos(), value.MapKind, rowwise(func(_ *evaluation, args []value.Value) value.Value {
		return value.Map{Keys: e.Keys, Values: slices.Clone(args)}
	}), c.compileAll(e.Values)...)
}

func (c compiler) index(e *syntax.Index) *node {
	subject, index := c.expect(c.compile(e.Subject), "what is indexed", lists|keyed), c.compile(e.Index)
	if key, ok := index.value.(string); ok && keyed.has(subject.kind) {
		return c.property(e.Pos(), subject, key)
	}
	// A computed key may well name no column.
	lenient := c.declare()
	lenient.Strictness = Quiet
	return c.apply(e.Pos(), value.AnyKind, rowwise(nullSafe(func(ev *evaluation, args []value.Value) value.Value {
		list, isList := args[0].(value.List)
		if !isList {
			ev.check(args[0], "what is indexed", lists|keyed)
			ev.check(args[1], "a key", texts)
			return lenient.propertyOf(ev, args[0], args[1].(string))
		}
		ev.check(args[1], "the index of a list", integers)
		at := saturated(args[1])
		if at < 0 {
			at += len(list)
		}
		if at < 0 || at >= len(list) {
			return nil
		}
		return list[at]
	})), subject, index)
}

// saturated returns an integer as an int, or the nearest there is.
func saturated(integer value.Value) int {
	if small, ok := integer.(int64); ok {
		return int(small)
	}
	if nearest, _ := value.AsFloat(integer); nearest < 0 {
		return math.MinInt
	}
	return math.MaxInt
}

// sliceBounds places two bounds that may count from the end, as Python and Cypher do.
func sliceBounds(length int, from, to value.Value) (lo, hi int) {
	place := func(bound int) int {
		if bound < 0 {
			return max(0, length+bound)
		}
		return min(bound, length)
	}
	lo = place(saturated(from))
	return lo, max(lo, place(saturated(to)))
}

// sliceOf returns the part of a list or text between two bounds.
func sliceOf(ev *evaluation, args []value.Value) value.Value {
	lo, hi := sliceBounds(int(sizeOf(ev, args).(int64)), args[1], args[2])
	if text, ok := args[0].(string); ok {
		return text[ev.skipCharacters(text, lo):ev.skipCharacters(text, hi)]
	}
	return args[0].(value.List)[lo:hi:hi]
}

func (c compiler) slice(e *syntax.Slice) *node {
	subject := c.expect(c.compile(e.Subject), "what is sliced", lists|texts)
	return c.apply(e.Pos(), subject.kind, checked("a slice", takes(value.AnyKind, lists|texts, integers, integers), sliceOf),
		subject, c.compileOr(e.From, int64(0)), c.compileOr(e.To, int64(math.MaxInt64)))
}

func sizeOf(ev *evaluation, args []value.Value) value.Value {
	switch v := args[0].(type) {
	case string:
		return int64(ev.countCharacters(v))
	case value.Bytes:
		return int64(len(v))
	case value.Path:
		return int64(len(v.Edges))
	case value.Map:
		return int64(len(v.Keys))
	}
	return int64(len(args[0].(value.List)))
}

func rangeOf(ev *evaluation, args []value.Value) value.Value {
	bounds := [3]int64{2: 1}
	for i, arg := range args {
		var ok bool
		if bounds[i], ok = arg.(int64); !ok {
			ev.fail(diag.FunctionArgument, "range takes integers, not %s", value.Describe(arg))
		}
	}
	first, last, step := bounds[0], bounds[1], bounds[2]
	var steps uint64
	switch {
	case step == 0:
		ev.fail(diag.FunctionArgument, "the step of range cannot be 0")
	case step > 0 && first <= last:
		steps = uint64(last-first) / uint64(step)
	case step < 0 && first >= last:
		steps = uint64(first-last) / uint64(-step)
	default:
		return value.List{}
	}
	n := int(min(steps, math.MaxInt-1)) + 1
	list := ev.newList(n, "the list that range makes")
	for i := range n {
		ev.run.PollAt(i)
		list = append(list, first+int64(i)*step)
	}
	return list
}

func reverse(ev *evaluation, args []value.Value) value.Value {
	if text, ok := args[0].(string); ok {
		ev.run.Admit(int64(len(text)), whatText)
		reversed := kernel.Allocate[byte](ev.run, len(text))
		for at := 0; at < len(text); {
			ev.run.PollAt(at >> 2)
			_, size := utf8.DecodeRuneInString(text[at:])
			at += copy(reversed[len(text)-at-size:], text[at:at+size])
		}
		return asText(reversed)
	}
	items := args[0].(value.List)
	list := ev.newList(len(items), whatGrows)[:len(items)]
	for i, item := range kernel.Along(ev.run, items) {
		list[len(items)-1-i] = item
	}
	return list
}

func listFunctions(define definer) {
	ofList := func(name string, result value.Kind, f func(value.List) value.Value) {
		define.scalar(name, takes(result, lists), func(_ *evaluation, args []value.Value) value.Value {
			if list := args[0].(value.List); len(list) > 0 || result == value.ListKind {
				return f(list)
			}
			return nil
		})
	}
	ofList("head", value.AnyKind, func(list value.List) value.Value { return list[0] })
	ofList("last", value.AnyKind, func(list value.List) value.Value { return list[len(list)-1] })
	ofList("tail", value.ListKind, func(list value.List) value.Value { return list[min(1, len(list)):] })

	define.vector("size", takes(value.IntKind, lists|texts|kindsOf(value.BytesKind)), lengthsOf, sizeOf)
	define.scalar("length", takes(value.IntKind, paths|lists|texts), sizeOf)
	define.scalar("char_length character_length", takes(value.IntKind, texts), sizeOf)
	define.scalar("isempty", takes(value.BoolKind, lists|texts|mappings), func(ev *evaluation, args []value.Value) value.Value {
		return sizeOf(ev, args) == int64(0)
	})
	define.scalar("reverse", takes(value.AnyKind, lists|texts), reverse)
	// The TCK wants a wrong argument of range reported as one of value, at run time.
	define.scalar("range", takes(value.ListKind, anything, anything).optionally(anything), rangeOf)

	define.special("exists", takes(value.BoolKind, anything), func(c compiler, pos diag.Pos, args []*node) *node {
		return c.nullCheck(pos, syntax.IsNotNull, args[0])
	})
	define.special("nullif", takes(value.AnyKind, anything, anything), func(c compiler, pos diag.Pos, args []*node) *node {
		return c.apply(pos, args[0].kind, rowwise(func(ev *evaluation, args []value.Value) value.Value {
			if value.Equal(ev.run, args[0], args[1]) == value.True {
				return nil
			}
			return args[0]
		}), args...)
	})
}
