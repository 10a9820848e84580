package check

import (
	"slices"

	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/expr"
	"github.com/graphistry/libgfql/engine/syntax"
	"github.com/graphistry/libgfql/engine/value"
)

func (c *checker) unary(e *syntax.Unary, in context) shape {
	if e.Op == syntax.Not {
		c.condition(e.Operand, in)
		return boolean
	}
	operand := c.expr(e.Operand, in)
	if e.Op == syntax.IsNull || e.Op == syntax.IsNotNull {
		return boolean
	}
	if !operand.may(value.IntKind, value.FloatKind, value.DurationKind) {
		diag.Abort(diag.StaticType.At(e.Pos(), "the sign %s needs a number, not %s", e.Op, operand.kind))
	}
	return operand
}

func (c *checker) binary(e *syntax.Binary, in context) shape {
	if e.Op == syntax.And || e.Op == syntax.Or || e.Op == syntax.Xor {
		c.condition(e.Left, in)
		c.condition(e.Right, in)
		return boolean
	}
	left := c.expr(e.Left, in)
	if e.Op == syntax.In {
		c.elementOf(e.Right, in)
		return boolean
	}
	right := c.expr(e.Right, in)
	if e.Op < syntax.Add || e.Op > syntax.Power {
		return boolean
	}
	result, valid := arithmetic(e.Op, left.kind, right.kind)
	if !valid {
		diag.Abort(diag.StaticType.At(e.Pos(), "%s cannot be applied to %s and %s", e.Op, left.kind, right.kind))
	}
	return shape{kind: result}
}

// arithmetic returns the kind of an operator's result, and whether any values of such kinds have one.
func arithmetic(op syntax.Op, left, right value.Kind) (result value.Kind, valid bool) {
	either := func(kind value.Kind) bool { return left == kind || right == kind }
	switch {
	case left.IsNumber() && right.IsNumber():
		if either(value.FloatKind) || op == syntax.Power {
			return value.FloatKind, true
		}
		return value.IntKind, true
	case op == syntax.Add && either(value.ListKind):
		return value.ListKind, true
	case op == syntax.Add && (unknown(left) || unknown(right) || either(value.StringKind)):
		return value.AnyKind, true
	}
	computes := func(kind value.Kind) bool {
		timed := kind == value.DurationKind && op <= syntax.Divide || kind.IsInstant() && op <= syntax.Subtract
		return unknown(kind) || kind.IsNumber() || timed
	}
	return value.AnyKind, computes(left) && computes(right)
}

func (c *checker) function(e *syntax.Function, in context) shape {
	if syntax.IsAggregate(e) {
		return c.aggregate(e, in)
	}
	signature, err := expr.LookupFunction(e.Pos(), e.Name)
	if err != nil {
		diag.Abort(diag.Coded(err).SuggestNearest(e.Name, slices.Concat(syntax.Aggregates, expr.FunctionNames())))
	}
	if e.Distinct {
		diag.Abort(diag.MisplacedAggregate.At(e.Pos(), "%s is not an aggregate, so it takes no DISTINCT", e.Name))
	}
	if signature.Volatile && in.inAggregate {
		diag.Abort(diag.NotConstant.At(e.Pos(), "%s() cannot stand in an aggregate", e.Name).Suggest("Compute it in an earlier WITH"))
	}
	checkArity(e, signature)
	for i, arg := range e.Args {
		if got, want := c.expr(arg, in).kind, signature.Param(i); !want.Allows(got) {
			diag.Abort(diag.StaticType.At(arg.Pos(), "%s needs %s here, not %s", e.Name, want, got))
		}
	}
	return shape{kind: signature.Result}
}

func checkArity(e *syntax.Function, signature expr.Signature) {
	if err := signature.CheckArity(e.Pos(), e.Name, len(e.Args)); err != nil {
		diag.Abort(err)
	}
}

func (c *checker) aggregate(e *syntax.Function, in context) shape {
	if in.rows == nil {
		diag.Abort(misplaced(e, in))
	}
	if e.Star {
		return shape{kind: value.IntKind}
	}
	arity := 1
	if e.Name == "percentilecont" || e.Name == "percentiledisc" {
		arity = 2
	}
	checkArity(e, expr.Signature{Params: make([]expr.Kinds, arity), Required: arity})
	inner := context{scope: *in.rows, place: "another aggregate", inAggregate: true}
	values := c.expr(e.Args[0], inner)
	for _, percentile := range e.Args[1:] {
		require(percentile, c.expr(percentile, inner), e.Name, value.FloatKind, value.IntKind)
	}
	switch e.Name {
	case "count":
		return shape{kind: value.IntKind}
	case "collect":
		return shape{value.ListKind, values.kind}
	case "min", "max":
		return values
	}
	if !values.may(value.IntKind, value.FloatKind, value.BoolKind, value.DurationKind) {
		diag.Abort(diag.StaticType.At(e.Args[0].Pos(), "%s needs numbers, not %s", e.Name, values.kind))
	}
	return shape{}
}

func misplaced(e *syntax.Function, in context) *diag.Error {
	fault := diag.MisplacedAggregate.At(e.Pos(), "the aggregate %s cannot stand in %s", e.Name, in.place)
	if in.followsItems {
		fault.Message += " unless it is also projected"
		return fault.Suggest("Add it to the items, and refer to it by its name")
	}
	return fault.Suggest("Compute it in an earlier WITH")
}
