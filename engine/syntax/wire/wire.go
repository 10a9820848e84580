// Package wire decodes GFQL's wire format, the JSON that pygraphistry's to_json() writes, into the
// syntax tree. The text form is read into the same documents, and so is decoded here too.
package wire

import (
	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/syntax"
	"github.com/graphistry/libgfql/engine/syntax/document"
	"github.com/graphistry/libgfql/engine/value"
)

// Parse reads a query in wire JSON.
func Parse(run *kernel.Run, json string) (syntax.Step, error) {
	root, err := document.ReadJSON(run, json)
	if err != nil {
		return nil, err
	}
	return Decode(run, root)
}

// Decode reads a whole query: a step, a list of steps, or a plain dictionary of bindings.
func Decode(run *kernel.Run, root document.Node) (step syntax.Step, err error) {
	defer diag.Catch(&err)
	d := newDecoder(run)
	if _, isMap := root.Value.(value.Map); isMap && typeOf(root) == "" && !isUntypedChain(root) {
		return d.bindings(root, root.Pos), nil
	}
	return d.step(root), nil
}

// StepOf reads a step, or a list of steps, that is a parameter of the call at pos.
// The calls of one query share a gauge.
func StepOf(v value.Value, pos diag.Pos, gauge *syntax.Gauge) (step syntax.Step, err error) {
	defer diag.Catch(&err)
	d := decoder{gauge}
	return d.step(document.Of(v, pos)), nil
}

// FilterOf reads a filter dictionary that is a parameter of the call at pos: one test an entry.
func FilterOf(run *kernel.Run, dictionary value.Value, pos diag.Pos) (tests []syntax.Expr, err error) {
	defer diag.Catch(&err)
	return newDecoder(run).filterDictionary(document.Of(dictionary, pos), "a filter"), nil
}

// OperandOf reads a value that is a parameter of the call at pos. The result is a Literal, with
// times decoded, unless the value is or lists a $parameter or a variable's column.
func OperandOf(run *kernel.Run, v value.Value, pos diag.Pos) (e syntax.Expr, err error) {
	defer diag.Catch(&err)
	return newDecoder(run).operand(document.Of(v, pos)), nil
}

// IsParameter reports whether a value among a call's parameters is a $parameter.
func IsParameter(v value.Value) bool { return typeOf(document.Of(v, diag.NoPos)) == "Param" }

// Where reads the JSON of the where= option. That is not the query's text, so nothing has a place.
func Where(run *kernel.Run, json string) (conditions []syntax.Expr, err error) {
	defer diag.Catch(&err)
	return where(option(run, json, "where")), nil
}

// Params reads a JSON object of values for a query's $parameters. Times are as on the wire.
func Params(run *kernel.Run, json string) (params map[string]value.Value, err error) {
	defer diag.Catch(&err)
	if json == "" {
		return nil, nil
	}
	root, d := option(run, json, "params"), newDecoder(run)
	given := as[value.Map](root, "params", "a dictionary")
	params = make(map[string]value.Value, len(given.Keys))
	for i, name := range given.Keys {
		params[name] = d.constant(root.Part(i))
	}
	return params, nil
}

func option(run *kernel.Run, json, name string) document.Node {
	root, err := document.ReadJSON(run, json)
	if err != nil {
		fault := diag.Coded(err)
		fault.Message, fault.Pos = "in "+name+": "+fault.Message, diag.NoPos
		diag.Abort(fault)
	}
	return document.Of(root.Value, diag.NoPos)
}
