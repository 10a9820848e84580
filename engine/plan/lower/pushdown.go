package lower

import (
	"slices"

	"github.com/graphistry/libgfql/engine/expr"
	"github.com/graphistry/libgfql/engine/rows"
	"github.com/graphistry/libgfql/engine/syntax"
)

// pushFilters turns each condition on one element into a test on its table's columns, which runs
// as a kernel or through an index, and before the element is matched.
func (p *planner) pushFilters(pipeline rows.Pipeline) rows.Pipeline {
	for m := range matches(pipeline) {
		splitConditions(m)
		m.Conditions = slices.DeleteFunc(m.Conditions, func(condition rows.Condition) bool {
			return p.pushIntoElement(m, condition.Expr) || p.pushIntoTrail(m, condition.Expr, false)
		})
	}
	return pipeline
}

func (p *planner) pushIntoElement(m *rows.Match, condition syntax.Expr) bool {
	for name := range p.note(reads{}, condition) {
		position := elementNamed(m, name)
		if position < 0 || m.Elements[position].Link != nil && m.Elements[position].Link.Trail {
			return false
		}
		element := &m.Elements[position]
		pushed := p.onColumns(condition, name, element.Link != nil, true)
		if pushed == nil {
			return false
		}
		test, binary := condition.(*syntax.Binary)
		element.Pinned = element.Pinned || binary && (test.Op == syntax.Eq || test.Op == syntax.In)
		element.Tests = append(element.Tests, cypherTest(pushed))
		return true
	}
	return false
}

// pushIntoTrail makes all(x IN ...) or none(x IN ...), over the edges or nodes of a trail, a test on each.
func (p *planner) pushIntoTrail(m *rows.Match, condition syntax.Expr, shortest bool) bool {
	each, ok := condition.(*syntax.Quantifier)
	if !ok || each.Where == nil || each.Kind != "all" && each.Kind != "none" {
		return false
	}
	position, ofNodes := trailOf(m, each.List)
	if position < 0 || shortest != (m.Elements[position].Link.Shortest != syntax.EveryPath) {
		return false
	}
	test := each.Where
	if each.Kind == "none" {
		test = &syntax.Unary{At: each.At, Op: syntax.Not, Operand: test}
	}
	pushed := p.onColumns(test, each.Variable, !ofNodes, !shortest)
	if element := &m.Elements[position]; pushed != nil && ofNodes {
		element.Through = append(element.Through, cypherTest(pushed))
	} else if pushed != nil {
		element.Tests = append(element.Tests, cypherTest(pushed))
	}
	return pushed != nil
}

// trailOf returns the trail whose edges, or else whose nodes, are exactly a list; or -1.
func trailOf(m *rows.Match, list syntax.Expr) (position int, ofNodes bool) {
	position = -1
	switch list := list.(type) {
	case *syntax.Name:
		if position = elementNamed(m, list.Name); position >= 0 && m.Elements[position].Single {
			return -1, false
		}
	case *syntax.Function:
		if ofNodes = list.Name == "nodes"; !ofNodes && list.Name != "relationships" || len(list.Args) != 1 {
			return -1, false
		}
		for _, path := range m.Paths {
			if name, bare := list.Args[0].(*syntax.Name); bare && name.Name == path.Name && len(path.Links) == 1 {
				position = path.Links[0]
			}
		}
	}
	if position < 0 || m.Elements[position].Link == nil || !m.Elements[position].Link.Trail {
		return -1, false
	}
	return position, ofNodes
}

// onColumns returns a condition on one variable as a test on its table, in which a Name is a column;
// or nil if it reads anything else. A filter meets rows that are on no match, so with safe set the
// condition must also be one that cannot fail on a row.
func (p *planner) onColumns(condition syntax.Expr, variable string, edges, safe bool) syntax.Expr {
	fits := !isRandom(condition)
	var convert func(e syntax.Expr) syntax.Expr
	convert = func(e syntax.Expr) syntax.Expr {
		if isConstant(e) {
			return e
		}
		switch e := e.(type) {
		case *syntax.Property:
			if isVariable(e.Subject, variable) {
				return &syntax.Name{At: e.At, Name: e.Key}
			}
			fits = fits && !safe
		case *syntax.HasLabels:
			if isVariable(e.Subject, variable) {
				return labelTest(e, edges)
			}
		case *syntax.Binary:
			fits = fits && (!safe || e.Op <= syntax.Xor || e.Op >= syntax.StartsWith || e.Op == syntax.In && isConstant(e.Right))
		case *syntax.Unary:
			fits = fits && (!safe || e.Op != syntax.Negate && e.Op != syntax.Plus)
		case *syntax.Function:
			if edges && e.Name == "type" && len(e.Args) == 1 && isVariable(e.Args[0], variable) {
				return &syntax.Name{At: e.At, Name: expr.TypeColumn}
			}
			fits = fits && (!safe || slices.Contains([]string{"coalesce", "tolower", "toupper", "trim"}, e.Name))
		case *syntax.Case, *syntax.ListOf, *syntax.Index, *syntax.Slice:
			fits = fits && !safe
		default:
			fits = false
			return e
		}
		return syntax.MapChildren(e, convert)
	}
	// Where a null fails just as false does, a label needs no guard against null.
	var positive func(e syntax.Expr) syntax.Expr
	positive = func(e syntax.Expr) syntax.Expr {
		if binary, ok := e.(*syntax.Binary); ok && (binary.Op == syntax.And || binary.Op == syntax.Or) {
			return syntax.MapChildren(e, positive)
		}
		if labels, ok := e.(*syntax.HasLabels); ok && isVariable(labels.Subject, variable) {
			return labelTest(labels, edges).(*syntax.Function).Args[0]
		}
		return convert(e)
	}
	if converted := positive(condition); fits {
		return converted
	}
	return nil
}

// labelTest returns coalesce(test, false), since a missing label is false and not null.
func labelTest(e *syntax.HasLabels, edges bool) syntax.Expr {
	tests := make([]syntax.Expr, len(e.Labels))
	for i, label := range e.Labels {
		if tests[i] = (&syntax.Name{At: e.At, Name: expr.LabelPrefix + label}); edges {
			tests[i] = hasType(e.At, e.Labels[i:i+1])
		}
	}
	args := []syntax.Expr{syntax.Balanced(syntax.And, tests), &syntax.Literal{At: e.At, Value: false}}
	return &syntax.Function{At: e.At, Name: "coalesce", Args: args}
}

func isVariable(e syntax.Expr, variable string) bool {
	name, bare := e.(*syntax.Name)
	return bare && name.Name == variable
}

// isConstant reports whether e reads neither a variable nor the graph.
func isConstant(e syntax.Expr) bool {
	constant := true
	syntax.Walk(e, func(part syntax.Expr) bool {
		_, variable := part.(*syntax.Name)
		constant = constant && !variable && queryOf(part) == nil
		return constant
	})
	return constant
}
