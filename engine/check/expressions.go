package check

import (
	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/syntax"
	"github.com/graphistry/libgfql/engine/value"
)

// context is where an expression stands.
type context struct {
	scope
	// place names the clause or construct for messages.
	place string
	// rows is the scope of an aggregate's arguments, and nil where no aggregate may stand.
	rows *scope
	// computed holds, by their spelling, the items of a projection that may be repeated here.
	computed map[string]shape
	// dropped holds variables that are out of reach here, to say why.
	dropped                                    scope
	followsItems, besideAggregate, inAggregate bool
}

// within returns the context of a body that is evaluated once for each value of a new variable.
func (c *checker) within(in context, name string, values shape, pos diag.Pos) context {
	c.spend(len(in.variables), pos)
	in.scope = in.fork().with(name, values)
	in.rows, in.place, in.followsItems = nil, "a comprehension", false
	return in
}

var boolean = shape{kind: value.BoolKind}

// require aborts unless an operand could be of one of some kinds, of which messages name the first.
func require(e syntax.Expr, got shape, what string, kinds ...value.Kind) {
	if !got.may(kinds...) {
		diag.Abort(diag.StaticType.At(e.Pos(), "%s needs %s, not %s", what, kinds[0], got.kind))
	}
}

// condition checks an expression, if there is one, that stands where a boolean is needed.
// Only there may a pattern stand for whether it has a match.
func (c *checker) condition(e syntax.Expr, in context) {
	if exists, ok := e.(*syntax.Exists); ok && exists.Bare {
		pattern := exists.Query.Parts[0].Clauses[0].(*syntax.Match).Patterns[0]
		eachVariable(pattern, func(name *syntax.Name) { c.read(name, in) })
		c.union(exists.Query, in.scope)
	} else if e != nil {
		require(e, c.expr(e, in), "a condition", value.BoolKind)
	}
}

func (c *checker) expr(e syntax.Expr, in context) shape {
	if item, found := c.alreadyComputed(e, in); found {
		return item
	}
	switch e := e.(type) {
	case *syntax.Literal:
		return shapeOf(e.Value)
	case *syntax.Name:
		return c.read(e, in)
	case *syntax.Property:
		return c.property(e, in)
	case *syntax.Binary:
		return c.binary(e, in)
	case *syntax.Unary:
		return c.unary(e, in)
	case *syntax.Function:
		return c.function(e, in)
	case *syntax.HasLabels:
		require(e, c.expr(e.Subject, in), "a test of labels", value.NodeKind, value.EdgeKind)
		return boolean
	case *syntax.Case:
		return c.caseOf(e, in)
	case *syntax.Exists, *syntax.CountOf, *syntax.PatternComprehension, *syntax.ShortestPathOf:
		return c.subquery(e, in)
	}
	return c.collection(e, in)
}

func shapeOf(v value.Value) shape {
	list, isList := v.(value.List)
	if !isList {
		return shape{kind: value.KindOf(v)}
	}
	item := value.NullKind
	for _, element := range list {
		item = item.Join(value.KindOf(element))
	}
	return shape{value.ListKind, item}
}

func (c *checker) collection(e syntax.Expr, in context) shape {
	switch e := e.(type) {
	case *syntax.ListOf:
		item := value.NullKind
		for _, element := range e.Items {
			item = item.Join(c.expr(element, in).kind)
		}
		return shape{value.ListKind, item}
	case *syntax.Comprehension:
		element := c.elementOf(e.List, in)
		body := c.within(in, e.Variable, element, e.Pos())
		if c.condition(e.Where, body); e.Yield != nil {
			element = c.expr(e.Yield, body)
		}
		return shape{value.ListKind, element.kind}
	case *syntax.Quantifier:
		c.condition(e.Where, c.within(in, e.Variable, c.elementOf(e.List, in), e.Pos()))
		return boolean
	case *syntax.Reduce:
		c.expr(e.Initial, in)
		body := c.within(in, e.Variable, c.elementOf(e.List, in), e.Pos())
		c.expr(e.Step, c.within(body, e.Accumulator, shape{}, e.Pos()))
		return shape{}
	}
	syntax.EachChild(e, func(child syntax.Expr) { c.expr(child, in) })
	if _, isMap := e.(*syntax.MapOf); isMap {
		return shape{kind: value.MapKind}
	}
	return shape{}
}

func (c *checker) elementOf(list syntax.Expr, in context) shape {
	values := c.expr(list, in)
	require(list, values, "IN", value.ListKind)
	return values.element()
}

func (c *checker) property(e *syntax.Property, in context) shape {
	switch subject := c.expr(e.Subject, in); {
	case subject.kind == value.PathKind:
		diag.Abort(diag.StaticType.At(e.Pos(), "a path has no property %s", value.Quote(e.Key)).
			Suggest("Read its parts with nodes(), relationships() or length()"))
	case subject.kind == value.ListKind && subject.item == value.EdgeKind:
		diag.Abort(diag.TypeMismatch.At(e.Pos(), "a list of edges has no property %s", value.Quote(e.Key)).
			Suggest("Read each edge's: [e IN edges | e.property]"))
	case !subject.may(value.MapKind, value.NodeKind, value.EdgeKind, value.DurationKind) && !subject.kind.IsInstant():
		diag.Abort(diag.TypeMismatch.At(e.Pos(), "%s has no property %s", subject.kind, value.Quote(e.Key)))
	}
	return shape{}
}

func (c *checker) caseOf(e *syntax.Case, in context) shape {
	if e.Subject != nil {
		c.expr(e.Subject, in)
	}
	result := value.NullKind
	for i, when := range e.Whens {
		if e.Subject == nil {
			c.condition(when, in)
		} else {
			c.expr(when, in)
		}
		result = result.Join(c.expr(e.Thens[i], in).kind)
	}
	if e.Else != nil {
		result = result.Join(c.expr(e.Else, in).kind)
	}
	return shape{kind: result}
}

func (c *checker) subquery(e syntax.Expr, in context) shape {
	c.spell(e) // the planner reads a subquery again for each that is around it
	c.spend(len(in.variables), e.Pos())
	switch e := e.(type) {
	case *syntax.Exists:
		if e.Bare {
			diag.Abort(diag.Syntax.At(e.Pos(), "a pattern can stand only as a condition").
				Suggest("Use EXISTS { pattern }, COUNT { pattern } or [pattern | value]"))
		}
		c.union(e.Query, in.scope)
	case *syntax.CountOf:
		c.union(e.Query, in.scope)
		return shape{kind: value.IntKind}
	case *syntax.PatternComprehension:
		body := context{scope: c.patterns([]*syntax.Pattern{e.Pattern}, in.fork()), place: "a comprehension"}
		c.condition(e.Where, body)
		return shape{value.ListKind, c.expr(e.Yield, body).kind}
	case *syntax.ShortestPathOf:
		return c.shortestPath(e.Pattern, in)
	}
	return boolean
}

func (c *checker) shortestPath(pattern *syntax.Pattern, in context) shape {
	for _, node := range pattern.Nodes {
		if node.Variable == "" || syntax.IsHidden(node.Variable) {
			diag.Abort(diag.Syntax.At(node.Pos(), "in an expression, a shortest path must join two variables").
				Suggest("Find the ends in an earlier MATCH"))
		}
	}
	eachVariable(pattern, func(name *syntax.Name) { c.read(name, in) })
	c.patterns([]*syntax.Pattern{pattern}, in.fork())
	if pattern.Shortest == syntax.AllShortestPaths {
		return shape{value.ListKind, value.PathKind}
	}
	return shape{kind: value.PathKind}
}
