// Package check finds the faults of a Cypher query that show without its data: undefined variables,
// misplaced aggregates and values of the wrong kind. It rejects only what is wrong on every graph.
package check

import (
	"slices"

	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/syntax"
	"github.com/graphistry/libgfql/engine/value"
)

// maxWork bounds the names compared and bytes printed, which can grow as the square of a query's size.
// What the planner will do is counted here too, so that such a query is refused before it is planned.
const maxWork = 50_000_000

// workToCarry is the planner's for each variable that is in scope at each clause.
const workToCarry = 50

// Cypher returns the first fault of a query.
func Cypher(run *kernel.Run, query *syntax.Cypher) (err error) {
	defer diag.Catch(&err)
	c := checker{run: run}
	for _, named := range query.Graphs {
		c.singleQuery(named.Graph.Body, scope{})
	}
	if query.Graph != nil {
		c.singleQuery(query.Graph.Body, scope{})
	} else {
		c.union(query.Query, scope{})
	}
	return nil
}

type checker struct {
	run  *kernel.Run
	work int
}

func (c *checker) spend(work int, pos diag.Pos) {
	c.run.Poll()
	if c.work += work; c.work > maxWork {
		diag.Abort(diag.LimitExceeded.At(pos, "the query has too many variables and expressions to plan").Suggest("Split it up"))
	}
}

func (c *checker) union(union *syntax.Union, outer scope) {
	outer.inherited = len(outer.variables)
	var columns []string
	for i, part := range union.Parts {
		result := c.singleQuery(part, outer)
		if len(union.Parts) == 1 || result.open {
			continue
		}
		names := slices.Sorted(slices.Values(result.visibleFrom(outer.inherited)))
		if i > 0 && columns != nil && !slices.Equal(names, columns) {
			diag.Abort(diag.UnionColumns.At(part.Clauses[len(part.Clauses)-1].Pos(),
				"the parts of a UNION must return the same columns, not %q and %q", columns, names).
				Suggest("Give the columns the same names with AS"))
		}
		columns = names
	}
}

// singleQuery returns the scope after the last clause.
func (c *checker) singleQuery(query *syntax.SingleQuery, s scope) scope {
	s = s.fork()
	for _, clause := range query.Clauses {
		c.spend(workToCarry*len(s.variables), clause.Pos())
		switch clause := clause.(type) {
		case *syntax.Match:
			s = c.patterns(clause.Patterns, s)
			c.condition(clause.Where, context{scope: s, place: "WHERE"})
		case *syntax.Unwind:
			list := c.expr(clause.List, context{scope: s, place: "UNWIND"})
			s = c.declare(s, clause.Variable, list.element(), clause.Pos())
		case *syntax.Projection:
			s = c.projection(clause, s)
		case *syntax.ProcedureCall:
			s = c.procedureCall(clause, s)
		}
	}
	return s
}

func (c *checker) procedureCall(call *syntax.ProcedureCall, s scope) scope {
	for _, arg := range call.Args {
		c.expr(arg, context{scope: s, place: "the arguments of CALL"})
	}
	s.open = s.open || call.Yield == nil && !call.Write
	for _, item := range call.Yield {
		s = c.declare(s, item.Variable, shape{}, item.Pos())
	}
	c.condition(call.Where, context{scope: s, place: "WHERE"})
	return s
}

// patterns declares the variables of one MATCH, and then checks its tests, which may read any of them.
func (c *checker) patterns(patterns []*syntax.Pattern, s scope) scope {
	var edges []string
	for _, pattern := range patterns {
		for i, node := range pattern.Nodes {
			if i > 0 {
				s, edges = c.bindEdge(s, pattern.Edges[i-1], edges)
			}
			s = c.bind(s, node.Variable, shape{kind: value.NodeKind}, node.Pos())
		}
		if pattern.Variable != "" {
			s = c.declare(s, pattern.Variable, shape{kind: value.PathKind}, pattern.Pos())
		}
	}
	for _, pattern := range patterns {
		c.patternTests(pattern, context{scope: s, place: "a pattern"})
	}
	return s
}

func (c *checker) bindEdge(s scope, edge *syntax.EdgePattern, earlier []string) (scope, []string) {
	if edge.Variable == "" {
		return s, earlier
	}
	if slices.Contains(earlier, edge.Variable) {
		diag.Abort(diag.VariableConflict.At(edge.Pos(), "%s names two edges of one MATCH, which never uses an edge twice", value.Quote(edge.Variable)).
			Suggest("Rename one of them"))
	}
	want := shape{kind: value.EdgeKind}
	if edge.VariableLength {
		want = shape{value.ListKind, value.EdgeKind}
	}
	return c.bind(s, edge.Variable, want, edge.Pos()), append(earlier, edge.Variable)
}

func (c *checker) patternTests(pattern *syntax.Pattern, in context) {
	tests := func(properties *syntax.MapOf, where syntax.Expr) {
		if properties != nil {
			c.expr(properties, in)
		}
		c.condition(where, in)
	}
	for _, node := range pattern.Nodes {
		tests(node.Properties, node.Where)
	}
	for _, edge := range pattern.Edges {
		tests(edge.Properties, edge.Where)
	}
}

// eachVariable calls visit on the names that the user gave to a pattern's elements.
func eachVariable(pattern *syntax.Pattern, visit func(*syntax.Name)) {
	named := func(at syntax.At, name string) {
		if name != "" && !syntax.IsHidden(name) {
			visit(&syntax.Name{At: at, Name: name})
		}
	}
	for _, node := range pattern.Nodes {
		named(node.At, node.Variable)
	}
	for _, edge := range pattern.Edges {
		named(edge.At, edge.Variable)
	}
}
