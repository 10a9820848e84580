package syntax

// MaxDepth bounds the nesting of any tree that a parser returns, so that walking it may recurse.
const MaxDepth = 500

// MapChildren returns a copy of e whose operands have been passed through f, in the order
// written. It does not look inside patterns or subqueries.
func MapChildren(e Expr, f func(Expr) Expr) Expr {
	one := func(child Expr) Expr {
		if child == nil {
			return nil
		}
		return f(child)
	}
	each := func(children []Expr) []Expr {
		mapped := make([]Expr, len(children))
		for i, child := range children {
			mapped[i] = f(child)
		}
		return mapped
	}
	switch e := e.(type) {
	case *Property:
		return &Property{e.At, f(e.Subject), e.Key}
	case *Binary:
		return &Binary{e.At, e.Op, f(e.Left), f(e.Right)}
	case *Unary:
		return &Unary{e.At, e.Op, f(e.Operand)}
	case *Function:
		return &Function{e.At, e.Name, each(e.Args), e.Distinct, e.Star}
	case *ListOf:
		return &ListOf{e.At, each(e.Items)}
	case *MapOf:
		return &MapOf{e.At, e.Keys, each(e.Values)}
	case *Index:
		return &Index{e.At, f(e.Subject), f(e.Index)}
	case *Slice:
		return &Slice{e.At, f(e.Subject), one(e.From), one(e.To)}
	case *Case:
		return &Case{e.At, one(e.Subject), each(e.Whens), each(e.Thens), one(e.Else)}
	case *Comprehension:
		return &Comprehension{e.At, e.Variable, f(e.List), one(e.Where), one(e.Yield)}
	case *Quantifier:
		return &Quantifier{e.At, e.Kind, e.Variable, f(e.List), one(e.Where)}
	case *Reduce:
		return &Reduce{e.At, e.Accumulator, e.Variable, f(e.Initial), f(e.List), f(e.Step)}
	case *HasLabels:
		return &HasLabels{e.At, f(e.Subject), e.Labels}
	case *Predicate:
		copied := *e
		copied.Operand = f(e.Operand)
		return &copied
	case *Deferred:
		copied := *e
		copied.Predicate.Operand, copied.Args = f(e.Predicate.Operand), f(e.Args)
		return &copied
	}
	return e
}

// EachChild calls f on the operands that MapChildren would, and allocates nothing.
func EachChild(e Expr, f func(Expr)) {
	each := func(children ...Expr) {
		for _, child := range children {
			if child != nil {
				f(child)
			}
		}
	}
	switch e := e.(type) {
	case *Property:
		each(e.Subject)
	case *Binary:
		each(e.Left, e.Right)
	case *Unary:
		each(e.Operand)
	case *Function:
		each(e.Args...)
	case *ListOf:
		each(e.Items...)
	case *MapOf:
		each(e.Values...)
	case *Index:
		each(e.Subject, e.Index)
	case *Slice:
		each(e.Subject, e.From, e.To)
	case *Case:
		each(e.Subject)
		each(e.Whens...)
		each(e.Thens...)
		each(e.Else)
	case *Comprehension:
		each(e.List, e.Where, e.Yield)
	case *Quantifier:
		each(e.List, e.Where)
	case *Reduce:
		each(e.Initial, e.List, e.Step)
	case *HasLabels:
		each(e.Subject)
	case *Predicate:
		each(e.Operand)
	case *Deferred:
		each(e.Predicate.Operand, e.Args)
	}
}

// Walk calls visit on e and, for as long as visit returns true, on its operands.
func Walk(e Expr, visit func(Expr) bool) {
	if e != nil && visit(e) {
		EachChild(e, func(child Expr) { Walk(child, visit) })
	}
}

// Conjuncts splits e at its top-level ANDs. A nil e has none.
func Conjuncts(e Expr) []Expr {
	if and, ok := e.(*Binary); ok && and.Op == And {
		return append(Conjuncts(and.Left), Conjuncts(and.Right)...)
	}
	if e == nil {
		return nil
	}
	return []Expr{e}
}
