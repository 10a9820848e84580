package wire

import (
	"slices"
	"strings"

	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/syntax"
	"github.com/graphistry/libgfql/engine/syntax/document"
	"github.com/graphistry/libgfql/engine/value"
)

var (
	temporalTypes = []string{"datetime", "date", "time", "duration"}
	operandTypes  = append([]string{"Param", "VarRef"}, temporalTypes...)
)

// operand reads a constant, a parameter, a variable's column, or a list of those.
func (d *decoder) operand(n document.Node) syntax.Expr {
	d.gauge.Decode()
	at := syntax.At(n.Pos)
	switch container := n.Value.(type) {
	case value.List:
		if slices.ContainsFunc(container, isContainer) {
			items := make([]syntax.Expr, len(container))
			for i := range items {
				items[i] = d.operand(n.Part(i))
			}
			return syntax.Constants(at, items)
		}
	case value.Map:
		switch kind := typeOf(n); {
		case kind == "Param":
			return &syntax.Parameter{At: at, Name: open(n, kind, "name").requiredName("name")}
		case kind == "VarRef":
			return varColumn(n)
		case slices.Contains(temporalTypes, kind):
			return &syntax.Literal{At: at, Value: temporal(n)}
		case kind != "":
			diag.Abort(diag.ParameterType.At(n.Pos, "expected a value, found %s", value.Quote(kind)).SuggestNearest(kind, operandTypes))
		}
		return &syntax.Literal{At: at, Value: d.constant(n)}
	}
	return &syntax.Literal{At: at, Value: n.Value}
}

// list reads an operand that is a list, or a parameter that will be one.
func (d *decoder) list(n document.Node, what string) syntax.Expr {
	if _, ok := n.Value.(value.List); !ok && !IsParameter(n.Value) {
		diag.Abort(mistyped(n, what, "a list"))
	}
	return d.operand(n)
}

func isContainer(v value.Value) bool {
	switch v.(type) {
	case value.List, value.Map:
		return true
	}
	return false
}

// constant returns n's value with its times decoded. Any other map is plain data.
func (d *decoder) constant(n document.Node) value.Value {
	d.gauge.Decode()
	decoded := func(parts []value.Value) []value.Value {
		if !slices.ContainsFunc(parts, isContainer) {
			return parts
		}
		parts = slices.Clone(parts)
		for i := range parts {
			parts[i] = d.constant(n.Part(i))
		}
		return parts
	}
	switch container := n.Value.(type) {
	case value.List:
		return value.List(decoded(container))
	case value.Map:
		if isTemporal(n, container) {
			return temporal(n)
		}
		return value.Map{Keys: container.Keys, Values: decoded(container.Values)}
	}
	return n.Value
}

func isTemporal(n document.Node, fields value.Map) bool {
	_, spelled := n.Field("value").Value.(string)
	_, zoned := fields.Get("timezone")
	return spelled && slices.Contains(temporalTypes, typeOf(n)) && (len(fields.Keys) == 2 || len(fields.Keys) == 3 && zoned)
}

func temporal(n document.Node) value.Value {
	var parsed value.Value
	var err error
	switch kind := typeOf(n); kind {
	case "datetime":
		o := open(n, kind, "value", "timezone")
		parsed, err = syntax.Timestamp(o.requiredName("value"), o.text("timezone"), n.Pos)
	case "date":
		parsed, err = value.ParseDate(open(n, kind, "value").requiredName("value"))
	case "duration":
		parsed, err = value.ParseDuration(open(n, kind, "value").requiredName("value"))
	case "time":
		text := open(n, kind, "value").requiredName("value")
		if parsed, err = value.ParseLocalTime(text); err != nil {
			parsed, err = value.ParseTime(text)
		}
	}
	return diag.Must(parsed, syntax.Placed(err, n.Pos))
}

// varColumn reads "a.x", alone or in a VarRef.
func varColumn(n document.Node) *syntax.VarColumn {
	reference := n
	if typeOf(n) == "VarRef" {
		reference = open(n, "VarRef", "ref").required("ref")
	}
	text, _ := reference.Value.(string)
	variable, column, _ := strings.Cut(text, ".")
	if variable == "" || column == "" {
		diag.Abort(diag.InvalidValue.At(n.Pos, "expected a step's name and a column, found %s", value.Describe(reference.Value)).
			Suggest("Write it like 'a.x'; to compare with a constant, filter the step itself"))
	}
	return &syntax.VarColumn{At: syntax.At(n.Pos), Var: variable, Column: column}
}
