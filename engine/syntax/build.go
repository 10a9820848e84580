package syntax

import "github.com/graphistry/libgfql/engine/value"

// Balanced joins one or more operands, in order, by an associative operator into a tree of least depth.
func Balanced(op Op, operands []Expr) Expr {
	if len(operands) == 1 {
		return operands[0]
	}
	half := (len(operands) + 1) / 2
	return &Binary{At(operands[0].Pos()), op, Balanced(op, operands[:half]), Balanced(op, operands[half:])}
}

// Constants returns the list that items spell: a Literal when they are all literals.
func Constants(at At, items []Expr) Expr {
	for _, item := range items {
		if _, constant := item.(*Literal); !constant {
			return &ListOf{at, items}
		}
	}
	list := make(value.List, len(items))
	for i, item := range items {
		list[i] = item.(*Literal).Value
	}
	return &Literal{at, list}
}

// Between tests that operand lies between two bounds, each of which may be left out of the range.
func Between(at At, operand, lower, upper Expr, withLower, withUpper bool) Expr {
	above, below := Gt, Lt
	if withLower {
		above = Ge
	}
	if withUpper {
		below = Le
	}
	return &Binary{at, And, &Binary{at, above, operand, lower}, &Binary{at, below, operand, upper}}
}

// NotIn tests that operand has a value, and that list does not hold it.
func NotIn(at At, operand, list Expr) Expr {
	if literal, ok := list.(*Literal); ok {
		if values, ok := literal.Value.(value.List); ok {
			return &Predicate{At: at, Kind: "IsNotIn", Operand: operand, Args: values}
		}
	}
	return &Binary{at, And, &Unary{at, IsNotNull, operand}, &Unary{at, Not, &Binary{at, In, operand, list}}}
}

// ListAsMembership returns e as IN if it is equality with a parameter whose value is a list, which is
// how filters and query strings read a list. Cypher does not.
func ListAsMembership(e *Binary, dialect Dialect, params map[string]value.Value) *Binary {
	if parameter, ok := e.Right.(*Parameter); ok && e.Op == Eq && dialect != CypherDialect {
		if _, listed := params[parameter.Name].(value.List); listed {
			return &Binary{e.At, In, e.Left, parameter}
		}
	}
	return e
}
