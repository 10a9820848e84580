package lower

import (
	"slices"

	"github.com/graphistry/libgfql/engine/calls"
	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/expr"
	"github.com/graphistry/libgfql/engine/expr/filter"
	"github.com/graphistry/libgfql/engine/frame"
	"github.com/graphistry/libgfql/engine/graph"
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/rows"
	"github.com/graphistry/libgfql/engine/syntax"
	"github.com/graphistry/libgfql/engine/value"
)

// procedureCall adds the operator that yields a procedure's rows, and declares their variables.
func (b *body) procedureCall(call *syntax.ProcedureCall) {
	if call.Write {
		diag.Abort(diag.Syntax.At(call.Pos(), "a CALL that ends in .write() gives a graph, so it must stand alone").
			Suggest("To query that graph, name it: GRAPH g = GRAPH { CALL ... } USE g MATCH ... RETURN ..."))
	}
	columns, yields := CheckProcedure(call), call.Yield
	for i := 0; call.Yield == nil && i < len(columns); i++ {
		if slices.Contains(b.scope, columns[i]) {
			diag.Abort(diag.DuplicateName.At(call.Pos(), "the procedure's column %s is already a variable", value.Quote(columns[i])).
				Suggest("Rename it with YIELD ... AS"))
		}
		yields = append(yields, syntax.YieldItem{At: call.At, Column: columns[i], Variable: columns[i]})
	}
	b.add(&rows.Procedure{Name: call.Name, Prepare: func(env *rows.Env) func(*graph.Graph) *frame.Table {
		procedure := BindProcedure(env.Run, call, env.Params)
		return func(g *graph.Graph) *frame.Table {
			return yielded(procedure.Rows(env.Run, procedure.Run(env.Run, g, filter.Env{})), yields)
		}
	}})
	for _, item := range yields {
		b.declare(item.Variable)
	}
	b.filter(call.Where)
}

func yielded(all *frame.Table, yields []syntax.YieldItem) *frame.Table {
	chosen := &frame.Table{Len: all.Len}
	for _, item := range yields {
		checkYield(item, all.Names())
		chosen.Columns = append(chosen.Columns, all.Column(item.Column).Renamed(item.Variable))
	}
	return chosen
}

func checkYield(item syntax.YieldItem, columns []string) {
	if !slices.Contains(columns, item.Column) {
		diag.Abort(diag.ColumnNotFound.At(item.Pos(), "the procedure yields no column %s", value.Quote(item.Column)).
			SuggestNearest(item.Column, columns))
	}
}

// CheckProcedure checks a CALL as far as that needs no parameters, and returns the columns of its rows
// unless a parameter renames them. Options that are not plain literals wait for a run, which can bound them.
func CheckProcedure(call *syntax.ProcedureCall) (columns []string) {
	args, known := make([]value.Value, len(call.Args)), true
	for i, arg := range call.Args {
		var isLiteral bool
		args[i], isLiteral = literalOf(arg)
		known = known && isLiteral
	}
	if !known {
		options, _ := args[0].(value.Map)
		return diag.Must(calls.ProcedureColumns(call, options))
	}
	columns = diag.Must(calls.BindProcedure(call, args)).Columns
	for _, item := range call.Yield {
		checkYield(item, columns)
	}
	return columns
}

// literalOf returns what e spells out, with null for each part that must be computed, and whether there is none.
func literalOf(e syntax.Expr) (v value.Value, complete bool) {
	each := func(parts []syntax.Expr) value.List {
		values := make(value.List, len(parts))
		complete = true
		for i, part := range parts {
			item, whole := literalOf(part)
			values[i], complete = item, complete && whole
		}
		return values
	}
	switch e := e.(type) {
	case *syntax.Literal:
		return e.Value, true
	case *syntax.ListOf:
		v = each(e.Items)
	case *syntax.MapOf:
		v = value.NewMap(e.Keys, each(e.Values))
	}
	return v, complete
}

// BindProcedure evaluates the arguments of a CALL, which may read parameters but no rows.
func BindProcedure(run *kernel.Run, call *syntax.ProcedureCall, params map[string]value.Value) *calls.Procedure {
	args := make([]value.Value, len(call.Args))
	for i, arg := range call.Args {
		var err error
		if args[i], err = expr.Evaluate(run, arg, &expr.Scope{Dialect: syntax.CypherDialect, Params: params}); diag.UnknownVariable.Has(err) {
			err = diag.InvalidValue.At(arg.Pos(), "a procedure runs once, so its options cannot read a variable").
				Suggest("Write the value, or pass it as a $parameter")
		}
		args[i] = diag.Must(args[i], err)
	}
	return diag.Must(calls.BindProcedure(call, args))
}
