package wire

import (
	"slices"

	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/syntax/document"
	"github.com/graphistry/libgfql/engine/value"
)

// typeOf returns the "type" of a map, or "".
func typeOf(n document.Node) string {
	name, _ := n.Field("type").Value.(string)
	return name
}

// as returns n's value, which must be a T or null. Null gives the zero T.
func as[T any](n document.Node, what, want string) T {
	typed, ok := n.Value.(T)
	if !ok && n.Value != nil {
		diag.Abort(mistyped(n, what, want))
	}
	return typed
}

func mistyped(n document.Node, what, want string) *diag.Error {
	return diag.ParameterType.At(n.Pos, "%s must be %s, not %s", what, want, value.Describe(n.Value))
}

// object is a map whose keys have been checked. A field that is null counts as absent.
type object struct {
	document.Node
	kind string
}

// open checks that every key of a map is "type" or is among the known.
func open(n document.Node, kind string, known ...string) object {
	for i, key := range as[value.Map](n, kind, "a dictionary").Keys {
		if key != "type" && !slices.Contains(known, key) {
			diag.Abort(diag.UnknownParameter.At(n.Part(i).Key, "%s has no parameter %s", kind, value.Quote(key)).
				SuggestNearest(key, known))
		}
	}
	return object{n, kind}
}

// required returns a field that must be present and not null.
func (o object) required(key string) document.Node {
	field := o.Field(key)
	if field.Value == nil {
		diag.Abort(o.missing(key))
	}
	return field
}

// present returns a field that must be present, but may be null.
func (o object) present(key string) document.Node {
	if _, found := o.Value.(value.Map).Get(key); !found {
		diag.Abort(o.missing(key))
	}
	return o.Field(key)
}

func (o object) missing(key string) *diag.Error {
	return diag.MissingParameter.At(o.Pos, "%s needs %q", o.kind, key).Suggest("Add %q", key)
}

func (o object) text(key string) string { return as[string](o.Field(key), key, "text") }

// name returns a field that, if given, is text and not empty.
func (o object) name(key string) string {
	field := o.Field(key)
	if field.Value == "" {
		diag.Abort(diag.InvalidValue.At(field.Pos, "%s cannot be empty", key).Suggest("Give a name, or leave %s out", key))
	}
	return as[string](field, key, "text")
}

func (o object) requiredName(key string) string {
	o.required(key)
	return o.name(key)
}

func (o object) flag(key string, fallback bool) bool {
	field := o.Field(key)
	if field.Value == nil {
		return fallback
	}
	return as[bool](field, key, "true or false")
}

// choice returns the index in choices of a field's text, or 0 if it is absent.
func (o object) choice(key string, choices ...string) int {
	field := o.Field(key)
	if field.Value == nil {
		return 0
	}
	text := as[string](field, key, "text")
	index := slices.Index(choices, text)
	if index < 0 {
		diag.Abort(diag.InvalidValue.At(field.Pos, "%s cannot be %s", key, value.Quote(text)).SuggestNearest(text, choices))
	}
	return index
}
