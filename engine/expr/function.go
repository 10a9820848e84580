package expr

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"sync"

	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/syntax"
	"github.com/graphistry/libgfql/engine/value"
)

// Signature is what a function takes and returns. Null is allowed for every argument.
type Signature struct {
	// Params holds the kinds that each argument may have; the first Required must be given.
	Params   []Kinds
	Required int
	// Variadic lets the last of Params repeat.
	Variadic bool
	// Result is value.AnyKind if it depends on the arguments.
	Result value.Kind
	// Volatile marks a function whose result may change from row to row whatever its arguments.
	Volatile bool
}

func takes(result value.Kind, params ...Kinds) Signature {
	return Signature{Params: params, Required: len(params), Result: result}
}

func (s Signature) optionally(params ...Kinds) Signature {
	s.Params = slices.Concat(s.Params, params)
	return s
}

// Param returns the kinds that argument i, which must be within the function's arity, may have.
func (s Signature) Param(i int) Kinds { return s.Params[min(i, len(s.Params)-1)] }

// CheckArity returns an error unless the function takes so many arguments.
func (s Signature) CheckArity(pos diag.Pos, name string, given int) error {
	wanted := fmt.Sprint(s.Required)
	switch {
	case given >= s.Required && (s.Variadic || given <= len(s.Params)):
		return nil
	case s.Variadic:
		wanted = "at least " + wanted
	case len(s.Params) > s.Required:
		wanted += fmt.Sprint(" to ", len(s.Params))
	}
	return diag.ArgumentCount.At(pos, "%s takes %s argument(s), not %d", name, wanted, given)
}

// function is an entry of the table. build gets arguments that fit the signature as far as is known.
type function struct {
	Signature
	build func(c compiler, pos diag.Pos, args []*node) *node
}

// definer fills the table of functions, by their names in lower case.
type definer map[string]function

var cypherFunctions = sync.OnceValue(func() definer {
	define := definer{}
	for _, family := range []func(definer){graphFunctions, listFunctions, mathFunctions, textFunctions, conversionFunctions, temporalFunctions} {
		family(define)
	}
	define.special("coalesce", Signature{Params: []Kinds{anything}, Required: 1, Variadic: true}, coalesce)
	define.special("searchany", takes(value.BoolKind, nodes|edges, texts).optionally(mappings), searchAny)
	return define
})

// special defines a function, under each of some names, that makes its own node.
func (d definer) special(names string, signature Signature, build func(c compiler, pos diag.Pos, args []*node) *node) {
	for name := range strings.FieldsSeq(names) {
		d[name] = function{signature, build}
	}
}

// scalar defines a function of boxed values that is null if any argument is.
func (d definer) scalar(names string, signature Signature, f scalarFunc) {
	for name := range strings.FieldsSeq(names) {
		d.special(name, signature, func(c compiler, pos diag.Pos, args []*node) *node {
			return c.apply(pos, signature.Result, checked(name, signature, f), args...)
		})
	}
}

// checked runs f on the rows whose arguments are not null, once it has seen that they fit.
func checked(name string, signature Signature, f scalarFunc) vectorFunc {
	return rowwise(nullSafe(func(ev *evaluation, args []value.Value) value.Value {
		for i, arg := range args {
			if wanted := signature.Param(i); !wanted.has(value.KindOf(arg)) {
				ev.check(arg, argumentName(name, signature, i), wanted)
			}
		}
		result := f(ev, args)
		if len(args) == 0 {
			return result
		}
		return ev.cutFrom(args[0], result)
	}))
}

// cutFrom copies a value that may be a part of a larger one. Else it would keep all of that alive,
// and be charged for the part.
func (ev *evaluation) cutFrom(whole, part value.Value) value.Value {
	const short = 64
	switch part := part.(type) {
	case string:
		if text, ok := whole.(string); ok && len(text) > max(short, len(part)) {
			return asText(kernel.AppendText(ev.run, temporary[byte](ev.run, len(part))[:0], part))
		}
	case value.List:
		if list, ok := whole.(value.List); ok && len(list) > len(part) {
			return kernel.Append(ev.run, ev.newList(len(part), whatGrows), part)
		}
	}
	return part
}

// check stops the query unless v is null or of a wanted kind.
func (ev *evaluation) check(v value.Value, what string, wanted Kinds) {
	if !wanted.Allows(value.KindOf(v)) {
		ev.fail(diag.TypeMismatch, "%s must be %s, not %s", what, wanted, value.Describe(v))
	}
}

func argumentName(name string, signature Signature, i int) string {
	if len(signature.Params) == 1 {
		return "the argument of " + name
	}
	return fmt.Sprintf("argument %d of %s", i+1, name)
}

// LookupFunction returns the signature of a Cypher function, by its name in lower case. Aggregates
// are not functions. The error suggests the nearest name.
func LookupFunction(pos diag.Pos, name string) (Signature, error) {
	f, err := cypherFunctions().lookup(pos, name)
	return f.Signature, err
}

// FunctionNames returns the names of Cypher's functions in order, in lower case.
func FunctionNames() []string { return slices.Sorted(maps.Keys(cypherFunctions())) }

func (d definer) lookup(pos diag.Pos, name string) (function, error) {
	f, ok := d[name]
	if !ok {
		return f, diag.UnknownFunction.At(pos, "there is no function %s", value.Quote(name)).SuggestNearest(name, slices.Sorted(maps.Keys(d)))
	}
	return f, nil
}

func (c compiler) call(e *syntax.Function) *node {
	table := cypherFunctions
	if !c.isCypher() {
		if summarise, accepted := summariserOf(e.Name); summarise != nil {
			return c.summary(e, summarise, accepted)
		}
		table = pandasFunctions
	}
	f := diag.Must(table().lookup(e.Pos(), e.Name))
	if e.Distinct || e.Star {
		diag.Abort(diag.Syntax.At(e.Pos(), "%s is not an aggregate, so it takes neither DISTINCT nor *", e.Name))
	}
	if err := f.CheckArity(e.Pos(), e.Name, len(e.Args)); err != nil {
		diag.Abort(err)
	}
	args := c.compileAll(e.Args)
	for i, arg := range args {
		if !f.Param(i).Allows(arg.kind) {
			args[i] = c.expect(arg, argumentName(e.Name, f.Signature, i), f.Param(i))
		}
	}
	return f.build(c, e.Pos(), args)
}

func firstName(names string) string {
	first, _, _ := strings.Cut(names, " ")
	return first
}
