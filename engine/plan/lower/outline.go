package lower

import (
	"maps"
	"slices"
	"strings"

	"github.com/graphistry/libgfql/engine/expr/filter"
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/rows"
	"github.com/graphistry/libgfql/engine/syntax"
)

// Outline is a MATCH with only the tests that read one element. It matches wherever the MATCH does, so
// a query has the same answer on any subgraph that holds all the matches of all its outlines.
type Outline struct {
	Elements []rows.Element
	// Earlier holds, by position, the nodes that are surely those of an earlier outline.
	Earlier map[int]Place
}

// Place is an element of an outline.
type Place struct{ Outline, Element int }

// known holds the variables that can only be null or the node at some place.
type known map[string]Place

type outliner struct {
	run       *kernel.Run
	outlines  []Outline
	procedure *syntax.ProcedureCall
}

// Outlines returns an outline for each pattern of a query, wherever it stands. If the query calls a
// procedure, which reads the whole graph, it returns that call too.
func Outlines(run *kernel.Run, query *syntax.Union) ([]Outline, *syntax.ProcedureCall) {
	o := outliner{run: run}
	o.union(query, known{})
	return o.outlines, o.procedure
}

func (o *outliner) union(query *syntax.Union, outer known) (last known) {
	for _, part := range query.Parts {
		last = maps.Clone(outer)
		for _, clause := range part.Clauses {
			last = o.clause(clause, last)
		}
	}
	return last
}

// clause returns what is known after a clause, and may change what was known before it.
func (o *outliner) clause(clause syntax.Clause, before known) known {
	o.run.Poll()
	after := before
	switch clause := clause.(type) {
	case *syntax.Match:
		// A subquery in its conditions matters only for rows that fit the outline, optional or not.
		within := o.match(clause, before)
		eachExpr(clause, func(e syntax.Expr) { o.expr(e, within) })
		if clause.Optional {
			return before // a row without a match is kept
		}
		return within
	case *syntax.Projection:
		if after = maps.Clone(before); !clause.Star {
			clear(after)
		}
		for _, item := range clause.Items {
			o.expr(item.Expr, before)
			delete(after, item.Name)
			if name, bare := item.Expr.(*syntax.Name); bare {
				if place, ok := before[name.Name]; ok {
					after[item.Name] = place
				}
			}
		}
		// These may repeat an item, whose variables are then those from before.
		both := maps.Clone(after)
		maps.DeleteFunc(both, func(name string, place Place) bool { was, ok := before[name]; return !ok || was != place })
		for _, key := range clause.OrderBy {
			o.expr(key.Expr, both)
		}
		for _, e := range [...]syntax.Expr{clause.Where, clause.Skip, clause.Limit} {
			o.expr(e, both)
		}
	case *syntax.Unwind:
		o.expr(clause.List, before)
		delete(after, clause.Variable)
	case *syntax.ProcedureCall:
		o.procedure = clause
	}
	return after
}

// match adds the outline of a MATCH, and returns what is known of the rows that match it.
func (o *outliner) match(clause *syntax.Match, before known) known {
	b := (&planner{run: o.run}).start(nil)
	m := matching{b, &rows.Match{}, nil}
	for _, pattern := range clause.Patterns {
		m.pattern(pattern)
	}
	m.require(clause.Where)
	m.constrainShortest()
	b.pushFilters(rows.Pipeline{m.Match})

	outline, within := Outline{Elements: m.Elements, Earlier: map[int]Place{}}, maps.Clone(before)
	for position := range m.Elements {
		element := &m.Elements[position]
		element.Tests, element.Through = slices.DeleteFunc(element.Tests, mayReadClock), slices.DeleteFunc(element.Through, mayReadClock)
		if place, ok := before[element.Name]; ok {
			outline.Earlier[position] = place
		}
		if element.Link == nil && !syntax.IsHidden(element.Name) {
			within[element.Name] = Place{len(o.outlines), position}
		}
	}
	o.outlines = append(o.outlines, outline)
	return within
}

func (o *outliner) expr(e syntax.Expr, around known) {
	if e == nil {
		return
	}
	if query := queryOf(e); query != nil {
		within := o.union(query, around)
		if comprehension, ok := e.(*syntax.PatternComprehension); ok {
			o.expr(comprehension.Yield, within)
		}
	}
	syntax.EachChild(e, func(operand syntax.Expr) {
		inner := around
		if declared := binders(e, operand); declared != nil {
			inner = maps.Clone(around)
			maps.DeleteFunc(inner, func(name string, _ Place) bool { return slices.Contains(declared, name) })
		}
		o.expr(operand, inner)
	})
}

// mayReadClock reports whether a test could mean something else by the time that the query itself runs.
func mayReadClock(test filter.Test) (reads bool) {
	syntax.Walk(test.Expr, func(e syntax.Expr) bool {
		function, ok := e.(*syntax.Function)
		if !ok {
			return true
		}
		family, _, dotted := strings.Cut(function.Name, ".")
		if slices.Contains([]string{"date", "time", "localtime", "datetime", "localdatetime", "timestamp"}, family) {
			reads = reads || dotted || len(function.Args) != 1 || !isText(function.Args[0])
		}
		return true
	})
	return reads
}

func isText(e syntax.Expr) bool {
	literal, ok := e.(*syntax.Literal)
	if ok {
		_, ok = literal.Value.(string)
	}
	return ok
}
