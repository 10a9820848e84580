package plan

import (
	"slices"
	"strings"

	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/expr"
	"github.com/graphistry/libgfql/engine/expr/filter"
	"github.com/graphistry/libgfql/engine/frame"
	"github.com/graphistry/libgfql/engine/match"
	"github.com/graphistry/libgfql/engine/syntax"
	"github.com/graphistry/libgfql/engine/value"
)

func firstVarColumn(e syntax.Expr) (first *syntax.VarColumn) {
	syntax.Walk(e, func(e syntax.Expr) bool {
		if column, ok := e.(*syntax.VarColumn); ok && first == nil {
			first = column
		}
		return first == nil
	})
	return first
}

// reference is a column of the element in a slot, by name.
type reference struct {
	slot   match.Slot
	column string
}

// mapReferences returns e with each column that it reads replaced. A bare name is a column of own.
func (b *boundPattern) mapReferences(e syntax.Expr, own match.Slot, replace func(reference, syntax.Expr) syntax.Expr) syntax.Expr {
	switch e := e.(type) {
	case *syntax.Name:
		return replace(reference{own, e.Name}, e)
	case *syntax.VarColumn:
		return replace(b.resolve(e), e)
	default:
		return syntax.MapChildren(e, func(child syntax.Expr) syntax.Expr { return b.mapReferences(child, own, replace) })
	}
}

func (b *boundPattern) resolve(column *syntax.VarColumn) reference {
	name, columnName := column.Var, column.Column
	if name == "" {
		name, columnName = b.splitAtUnderscore(column)
	}
	slot, ok := b.variable(name)
	if !ok {
		diag.Abort(unknownVariable(column.Pos(), name, b.variableNames()))
	}
	if slot.IsEdge() && b.links[slot.Index()].Hops != syntax.OneHop {
		diag.Abort(diag.MultiHopVariable.At(column.Pos(), "%s names a step of several hops, which has no one edge to read", value.Quote(name)).
			Suggest("Write the hops as separate steps, or read the nodes at its ends"))
	}
	return reference{slot, columnName}
}

// splitAtUnderscore reads @a_x as column x of variable a. Of several readings it takes the only one
// whose column exists.
func (b *boundPattern) splitAtUnderscore(column *syntax.VarColumn) (name, columnName string) {
	var declared, existing []string
	for _, v := range b.variables {
		if rest, ok := strings.CutPrefix(column.Column, v.name+"_"); ok {
			if declared = append(declared, v.name); b.table(tableOf(v.slot)).Has(rest) {
				existing = append(existing, v.name)
			}
		}
	}
	if len(existing) > 1 {
		dotted := func(name string) string { return "@" + name + "." + column.Column[len(name)+1:] }
		diag.Abort(diag.AmbiguousName.At(column.Pos(), "@%s can be read in more than one way", column.Column).
			Suggest("Write %s or %s", dotted(existing[0]), dotted(existing[1])))
	}
	if readings := slices.Concat(existing, declared); len(readings) > 0 {
		return readings[0], column.Column[len(readings[0])+1:]
	}
	name, columnName, _ = strings.Cut(column.Column, "_")
	if columnName == "" {
		diag.Abort(diag.UnknownVariable.At(column.Pos(), "@%s names no column of a variable", name).
			Suggest("Write @variable.column; pass other values as $parameters"))
	}
	return name, columnName
}

// addCondition adds a test that reads variables. One that reads a single slot is a filter on it.
func (b *boundPattern) addCondition(test filter.Test, own match.Slot) {
	var slots []match.Slot
	alone := b.mapReferences(test.Expr, own, func(ref reference, e syntax.Expr) syntax.Expr {
		if b.column(ref, e.Pos()) == nil {
			return &syntax.Literal{At: syntax.At(e.Pos())}
		}
		if !slices.Contains(slots, ref.slot) {
			slots = append(slots, ref.slot)
		}
		return &syntax.Name{At: syntax.At(e.Pos()), Name: ref.column}
	})
	if len(slots) <= 1 {
		slot := append(slots, own)[0]
		b.tests[slot] = append(b.tests[slot], filter.Test{Expr: alone, Dialect: test.Dialect})
		return
	}
	condition := &match.Condition{Formula: b.formula(test, own)}
	if compared, ok := test.Expr.(*syntax.Binary); ok && compared.Op.IsComparison() {
		condition.Comparison = b.comparison(compared, test.Dialect, own)
	}
	b.query.Conditions, b.conditions = append(b.query.Conditions, condition), append(b.conditions, test.Expr)
}

// comparison returns the two sides of a comparison, or nil unless each reads exactly one slot.
func (b *boundPattern) comparison(compared *syntax.Binary, dialect syntax.Dialect, own match.Slot) *match.Comparison {
	var sides [2]match.Operand
	for i, side := range [...]syntax.Expr{compared.Left, compared.Right} {
		if sides[i] = b.formula(filter.Test{Expr: side, Dialect: dialect}, own); len(sides[i].Slots()) != 1 {
			return nil
		}
		switch side.(type) {
		case *syntax.Name, *syntax.VarColumn:
			sides[i].Program = nil
		}
	}
	if sides[0].Terms[0].Slot > sides[1].Terms[0].Slot {
		return &match.Comparison{Op: compared.Op.Mirror(), Left: sides[1], Right: sides[0]}
	}
	return &match.Comparison{Op: compared.Op, Left: sides[0], Right: sides[1]}
}

// formula compiles an expression with a variable for each column that it reads.
func (b *boundPattern) formula(test filter.Test, own match.Slot) match.Formula {
	var formula match.Formula
	scope := &expr.Scope{Dialect: test.Dialect, Strictness: b.x.Strictness, Params: b.x.Params}
	named := b.mapReferences(test.Expr, own, func(ref reference, e syntax.Expr) syntax.Expr {
		column := b.column(ref, e.Pos())
		if column == nil {
			return &syntax.Literal{At: syntax.At(e.Pos())}
		}
		name := b.slotName(ref.slot) + "." + ref.column
		if scope.Slot(name) < 0 {
			scope.Variables = append(scope.Variables, expr.Variable{Name: name, Kind: expr.KindOfField(column.Field)})
			formula.Terms = append(formula.Terms, match.Term{Slot: ref.slot, Column: column})
		}
		return &syntax.Name{At: syntax.At(e.Pos()), Name: name}
	})
	var err error
	if formula.Program, err = expr.Compile(b.x.Run, named, scope); err != nil {
		// A condition from the where option has no place in the query to point to.
		fault := diag.Coded(err)
		fault.Message += ", in " + syntax.Format(named)
		diag.Abort(fault)
	}
	return formula
}

// column returns what a reference reads, or nil if that is missing and strictness lets it be.
func (b *boundPattern) column(ref reference, pos diag.Pos) *frame.Column {
	which := tableOf(ref.slot)
	full := b.table(which).Full(b.x.Run)
	column := full.Column(ref.column)
	if column == nil {
		if err := b.x.Strictness.Missing(b.x.Run, pos, which.String(), ref.column, full.Names()); err != nil {
			diag.Abort(err)
		}
	}
	return column
}
