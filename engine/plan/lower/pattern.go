package lower

import (
	"slices"

	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/expr"
	"github.com/graphistry/libgfql/engine/expr/filter"
	"github.com/graphistry/libgfql/engine/match/search"
	"github.com/graphistry/libgfql/engine/rows"
	"github.com/graphistry/libgfql/engine/syntax"
	"github.com/graphistry/libgfql/engine/value"
)

// matching builds the operator of one MATCH clause.
type matching struct {
	*body
	*rows.Match
	outer []string // the variables in scope before the clause
}

func (b *body) match(clause *syntax.Match) {
	m := matching{b, &rows.Match{Text: syntax.FormatPatterns(clause.Patterns), Optional: clause.Optional}, b.scope}
	for _, pattern := range clause.Patterns {
		m.pattern(pattern)
	}
	m.require(clause.Where)
	m.constrainShortest()
	for _, condition := range m.Conditions {
		b.expr(condition.Expr)
	}
	b.add(m.Match)
}

func (m matching) require(condition syntax.Expr) {
	if condition != nil {
		m.Conditions = append(m.Conditions, rows.Condition{Operand: rows.Operand{Expr: condition}})
	}
}

func (m matching) pattern(pattern *syntax.Pattern) {
	path := rows.Path{Name: pattern.Variable, Start: m.node(pattern.Nodes[0])}
	from := path.Start
	for i, edge := range pattern.Edges {
		to := m.node(pattern.Nodes[i+1])
		path.Links, from = append(path.Links, m.link(edge, from, to, pattern.Shortest)), to
	}
	if path.Name != "" {
		m.Paths = append(m.Paths, path)
		m.declare(path.Name)
	}
}

// element returns the position of a variable's element, adding it if it is new.
func (m matching) element(name, hint string, at syntax.At) (position int, variable syntax.Expr) {
	if name == "" {
		name = m.hide(hint)
	}
	if position = elementNamed(m.Match, name); position < 0 {
		if position = len(m.Elements); position == search.MaxElements {
			diag.Abort(diag.LimitExceeded.At(at.Pos(), "one MATCH may have at most %d nodes and edges", search.MaxElements).
				Suggest("Use a range of hops, or several MATCH clauses"))
		}
		m.Elements = append(m.Elements, rows.Element{Name: name, Pos: at.Pos(), Bound: slices.Contains(m.outer, name)})
		if !m.Elements[position].Bound {
			m.declare(name)
		}
	}
	return position, &syntax.Name{At: at, Name: name}
}

func elementNamed(m *rows.Match, name string) int {
	return slices.IndexFunc(m.Elements, func(element rows.Element) bool { return element.Name == name })
}

func (m matching) node(node *syntax.NodePattern) int {
	position, variable := m.element(node.Variable, "n", node.At)
	if node.Labels != nil {
		m.require(&syntax.HasLabels{At: node.At, Subject: variable, Labels: node.Labels})
	}
	for _, test := range propertyTests(variable, node.Properties) {
		m.require(test)
	}
	m.require(node.Where)
	return position
}

func propertyTests(subject syntax.Expr, properties *syntax.MapOf) (tests []syntax.Expr) {
	if properties == nil {
		return nil
	}
	for i, key := range properties.Keys {
		property := &syntax.Property{At: properties.At, Subject: subject, Key: key}
		tests = append(tests, &syntax.Binary{At: properties.At, Op: syntax.Eq, Left: property, Right: properties.Values[i]})
	}
	return tests
}

func (m matching) link(edge *syntax.EdgePattern, from, to int, shortest syntax.Shortest) int {
	position, variable := m.element(edge.Variable, "e", edge.At)
	element := &m.Elements[position]
	element.Link = &search.Link{
		From: from, To: to, Direction: edge.Direction, Hops: edge.Hops, Shortest: shortest,
		Trail: edge.VariableLength || shortest != syntax.EveryPath, Types: edge.Types,
	}
	element.Single = !edge.VariableLength
	m.HasLinks = true
	if shortest != syntax.EveryPath && (edge.Hops.Min > 1 || element.Bound) {
		diag.Abort(diag.Unsupported.At(edge.Pos(), "a shortest path must have new edges, and a least length of 0 or 1").
			Suggest("Match all the paths, and keep the first by ORDER BY length(...) LIMIT 1"))
	}
	if edge.Types != nil {
		element.Tests = append(element.Tests, cypherTest(hasType(edge.At, edge.Types)))
	}
	each := &syntax.Name{At: edge.At, Name: element.Name}
	tests := propertyTests(each, edge.Properties)
	if edge.Where != nil {
		tests = append(tests, edge.Where)
	}
	for _, test := range tests {
		switch pushed := m.onColumns(test, each.Name, true, false); {
		case !element.Link.Trail:
			m.require(test)
		case pushed != nil:
			element.Tests = append(element.Tests, cypherTest(pushed))
		case shortest != syntax.EveryPath:
			diag.Abort(diag.Unsupported.At(test.Pos(), "the edges of a shortest path can be compared only with constants and parameters"))
		default:
			m.require(&syntax.Quantifier{At: edge.At, Kind: "all", Variable: each.Name, List: variable, Where: test})
		}
	}
	return position
}

func cypherTest(e syntax.Expr) filter.Test {
	return filter.Test{Expr: e, Dialect: syntax.CypherDialect}
}

func hasType(at syntax.At, types []string) syntax.Expr {
	column := &syntax.Name{At: at, Name: expr.TypeColumn}
	if len(types) == 1 {
		return &syntax.Binary{At: at, Op: syntax.Eq, Left: column, Right: &syntax.Literal{At: at, Value: types[0]}}
	}
	list := make(value.List, len(types))
	for i, name := range types {
		list[i] = name
	}
	return &syntax.Binary{At: at, Op: syntax.In, Left: column, Right: &syntax.Literal{At: at, Value: list}}
}

// constrainShortest makes conditions on every edge or node of a shortest path part of its search.
// That is their meaning and no rewrite: the path is the shortest of those that pass.
func (m matching) constrainShortest() {
	if slices.ContainsFunc(m.Elements, func(e rows.Element) bool { return e.Link != nil && e.Link.Shortest != syntax.EveryPath }) {
		splitConditions(m.Match)
		m.Conditions = slices.DeleteFunc(m.Conditions, func(c rows.Condition) bool { return m.pushIntoTrail(m.Match, c.Expr, true) })
	}
}

func splitConditions(m *rows.Match) {
	var split []rows.Condition
	for _, condition := range m.Conditions {
		for _, conjunct := range syntax.Conjuncts(condition.Expr) {
			split = append(split, rows.Condition{Operand: rows.Operand{Expr: conjunct}})
		}
	}
	m.Conditions = split
}
