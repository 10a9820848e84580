package calls

import (
	"fmt"
	"slices"

	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/syntax"
	"github.com/graphistry/libgfql/engine/syntax/wire"
	"github.com/graphistry/libgfql/engine/value"
)

// arguments are the checked values of some parameters. Each reader gives the parameter's fallback
// if it is absent, or the zero value if it has none.
type arguments struct {
	// owner names what takes the arguments, in messages.
	owner  string
	pos    diag.Pos
	params []param
	given  []syntax.Param
	inner  map[string]*arguments
	// tests are those of the call's filter, if it has one.
	tests []syntax.Expr
}

func bindArguments(owner string, pos diag.Pos, params []param, given []syntax.Param) (*arguments, error) {
	args := &arguments{owner: owner, pos: pos, params: params}
	for _, p := range params {
		if p.required && !slices.ContainsFunc(given, func(arg syntax.Param) bool { return arg.Name == p.name }) {
			return nil, diag.MissingParameter.At(pos, "%s needs the parameter %q", owner, p.name).
				Suggest("Give %s as %s", p.name, p.kind.name)
		}
	}
	for _, arg := range given {
		if err := args.accept(arg); err != nil {
			return nil, err
		}
	}
	for _, p := range params {
		if p.fields != nil {
			if err := args.bindNested(p.name, fmt.Sprintf("%s of %s", p.name, owner), p.fields); err != nil {
				return nil, err
			}
		}
	}
	return args, nil
}

func (a *arguments) accept(arg syntax.Param) error {
	p := a.declared(arg.Name)
	switch {
	case p == nil:
		return diag.UnknownParameter.At(arg.Pos(), "%s has no parameter %s", a.owner, value.Quote(arg.Name)).
			Suggest("It takes no parameters").SuggestNearest(arg.Name, a.names())
	case arg.Value == nil && !p.required:
		return nil
	case p.refused != "":
		if isScalar(arg.Value) && arg.Value == p.fallback {
			return nil
		}
		return diag.RefusedParameter.At(arg.Pos(), "%s cannot honour the parameter %q: %s", a.owner, p.name, p.refused).
			Suggest("Leave out %s", p.name)
	case wire.IsParameter(arg.Value) && (!p.kind.is(arg.Value) || p.kind.is(value.Map{})):
		return diag.ParameterType.At(arg.Pos(), "%s of %s cannot be a $parameter", p.name, a.owner).Suggest("Write its value in the query")
	case arg.Value == nil || !p.kind.is(arg.Value):
		return diag.ParameterType.At(arg.Pos(), "%s of %s must be %s, not %s", p.name, a.owner, p.kind.name, value.Describe(arg.Value))
	case !p.kind.accepts(arg.Value):
		return diag.InvalidValue.At(arg.Pos(), "%s of %s must be %s, not %s", p.name, a.owner, p.kind.name, value.Describe(arg.Value))
	}
	a.given = append(a.given, arg)
	return nil
}

// bindNested checks the entries of a dictionary argument as arguments in their turn.
func (a *arguments) bindNested(name, owner string, params []param) error {
	inner, err := bindArguments(owner, a.posOf(name), params, paramsOf(a.dictionary(name), a.posOf(name)))
	if a.inner == nil {
		a.inner = map[string]*arguments{}
	}
	a.inner[name] = inner
	return err
}

func paramsOf(entries value.Map, pos diag.Pos) []syntax.Param {
	params := make([]syntax.Param, len(entries.Keys))
	for i, key := range entries.Keys {
		params[i] = syntax.Param{At: syntax.At(pos), Name: key, Value: entries.Values[i]}
	}
	return params
}

func (a *arguments) declared(name string) *param {
	for i := range a.params {
		if a.params[i].name == name {
			return &a.params[i]
		}
	}
	return nil
}

func (a *arguments) names() (names []string) {
	for _, p := range a.params {
		if p.refused == "" {
			names = append(names, p.name)
		}
	}
	return names
}

func (a *arguments) find(name string) *syntax.Param {
	for i := range a.given {
		if a.given[i].Name == name {
			return &a.given[i]
		}
	}
	return nil
}

// has reports whether the caller gave a parameter.
func (a *arguments) has(name string) bool { return a.find(name) != nil }

func (a *arguments) posOf(name string) diag.Pos {
	if arg := a.find(name); arg != nil {
		return arg.Pos()
	}
	return a.pos
}

// invalid reports an argument that has the right type but cannot be used; format continues "<name> of <owner> ".
func (a *arguments) invalid(name, format string, args ...any) *diag.Error {
	return diag.InvalidValue.At(a.posOf(name), "%s of %s %s", name, a.owner, fmt.Sprintf(format, args...))
}

// exclusive refuses more than one of some parameters.
func (a *arguments) exclusive(names ...string) error {
	given := slices.DeleteFunc(slices.Clone(names), func(name string) bool { return !a.has(name) })
	if len(given) > 1 {
		return a.invalid(given[1], "cannot be given together with %s", given[0])
	}
	return nil
}

func (a *arguments) value(name string) value.Value {
	if arg := a.find(name); arg != nil {
		return arg.Value
	}
	if p := a.declared(name); p != nil {
		return p.fallback
	}
	return nil
}

func as[T any](v value.Value) T {
	typed, _ := v.(T)
	return typed
}

func (a *arguments) boolean(name string) bool         { return as[bool](a.value(name)) }
func (a *arguments) text(name string) string          { return as[string](a.value(name)) }
func (a *arguments) integer(name string) int          { return int(as[int64](a.value(name))) }
func (a *arguments) dictionary(name string) value.Map { return as[value.Map](a.value(name)) }

func (a *arguments) number(name string) float64 {
	float, _ := value.AsFloat(a.value(name))
	return float
}

// list reads a list, or a lone value as a list of one.
func (a *arguments) list(name string) value.List { return listed(a.value(name)) }

func listed(v value.Value) value.List {
	if v == nil || is[value.List](v) {
		return as[value.List](v)
	}
	return value.List{v}
}

// texts reads the strings of list.
func (a *arguments) texts(name string) []string { return textsOf(a.value(name)) }

func textsOf(v value.Value) (texts []string) {
	for _, item := range listed(v) {
		if text, ok := item.(string); ok {
			texts = append(texts, text)
		}
	}
	return texts
}

// nested returns the entries of a parameter that has fields, or for "params" the chosen variant's arguments.
func (a *arguments) nested(name string) *arguments { return a.inner[name] }
