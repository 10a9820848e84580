// Package lower turns Cypher clauses and the row operations of a chain into pipelines of package
// rows, and rewrites those (see passes.go). It stops through diag.Abort.
package lower

import (
	"slices"
	"strconv"

	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/rows"
	"github.com/graphistry/libgfql/engine/syntax"
)

// Plan is a pipeline with all that binding it needs. It does not change, so runs may share it.
type Plan struct {
	Pipeline   rows.Pipeline
	Subqueries map[syntax.Expr]*rows.Subquery
	// HasLinks says that some pattern has an edge.
	HasLinks bool
}

// planner plans one query, which has passed the static check.
type planner struct {
	Plan
	run     *kernel.Run
	rewrite bool
	hidden  int
	// carried counts the variables that pass through each operator, over all operators.
	carried int
	// marksHidden says that anonymous elements are read too.
	marksHidden bool
}

// hide returns a fresh name that no query can spell.
func (p *planner) hide(hint string) string {
	p.hidden++
	return syntax.HiddenPrefix + hint + strconv.Itoa(p.hidden)
}

// Query plans a query that ends in rows. Without rewrite, it runs as it was written.
func Query(run *kernel.Run, query *syntax.Union, rewrite bool) *Plan {
	p := &planner{run: run, rewrite: rewrite}
	b := p.union(query, nil)
	p.Pipeline = p.finish(b.pipeline, wholly(b.scope...))
	return new(p.Plan)
}

// body is a pipeline being built, and the variables that are in scope after it.
type body struct {
	*planner
	pipeline rows.Pipeline
	scope    []string
	// imported holds the variables of the rows around a subquery, which no projection drops.
	imported []string
}

func (b *body) add(operator rows.Operator) { b.pipeline = append(b.pipeline, operator) }

// declare brings a new variable into scope.
func (b *body) declare(name string) { b.scope = append(b.scope, name) }

// start begins a query, or a subquery that reads some variables of the rows around it.
func (p *planner) start(imported []string) *body {
	b := &body{planner: p, scope: slices.Clip(imported), imported: imported}
	if imported != nil {
		b.add(&rows.Import{Names: imported})
	}
	return b
}

func (p *planner) union(union *syntax.Union, imported []string) *body {
	first := p.start(imported).clauses(union.Parts[0].Clauses)
	if len(union.Parts) == 1 {
		return first
	}
	// The parts may list their columns in different orders. One without RETURN has none.
	var columns []string
	switch last := union.Parts[0].Clauses[len(union.Parts[0].Clauses)-1].(type) {
	case *syntax.ProcedureCall:
		columns = first.scope
	case *syntax.Projection:
		if last.Return {
			columns = first.scope
		}
	}
	joined := &rows.Union{}
	for i, part := range union.Parts {
		branch := first
		if i > 0 {
			branch = p.start(imported).clauses(part.Clauses)
		}
		if columns == nil || !slices.Equal(branch.scope, columns) {
			branch.add(&rows.Project{Items: copies(columns, union.At)})
		}
		joined.Branches = append(joined.Branches, branch.pipeline)
	}
	b := &body{planner: p, pipeline: rows.Pipeline{joined}, scope: columns}
	if !union.All && columns != nil {
		b.add(&rows.Distinct{On: columns})
	}
	return b
}

func copies(names []string, at syntax.At) []rows.Item {
	items := make([]rows.Item, len(names))
	for i, name := range names {
		items[i] = rows.Item{Name: name, Expr: &syntax.Name{At: at, Name: name}}
	}
	return items
}

func (b *body) clauses(clauses []syntax.Clause) *body {
	for _, clause := range clauses {
		b.run.Poll()
		switch clause := clause.(type) {
		case *syntax.Match:
			b.match(clause)
		case *syntax.Unwind:
			b.add(&rows.Unwind{List: b.expr(clause.List), As: clause.Variable})
			b.declare(clause.Variable)
		case *syntax.Projection:
			b.projection(clause)
		case *syntax.ProcedureCall:
			b.procedureCall(clause)
		}
	}
	return b
}

func (b *body) filter(condition syntax.Expr) {
	if condition != nil {
		b.add(&rows.Filter{Condition: b.expr(condition)})
	}
}

// Marking is a plan whose rows hold some of the nodes, edges and trails on the matches of a GRAPH { }.
type Marking struct {
	*Plan
	// Variables names those that it is about. Anonymous elements have hidden names.
	Variables []string
}

// mostMarkings bounds how often the matches are counted over, where that spares listing them.
const mostMarkings = 16

// Subgraph plans the MATCH clauses of a GRAPH { }.
func Subgraph(run *kernel.Run, clauses []syntax.Clause, rewrite bool) []Marking {
	plan := func(choose func(all []string) []string) (marking Marking, apart bool) {
		p := &planner{run: run, rewrite: rewrite, marksHidden: true}
		b := p.start(nil).clauses(clauses)
		var all []string
		links := 0
		apart = rewrite
		for _, operator := range b.pipeline {
			m := operator.(*rows.Match)
			for _, element := range m.Elements {
				if !element.Bound {
					all = append(all, element.Name)
				}
				if element.Link != nil {
					links, apart = links+1, apart && !element.Link.Trail
				}
			}
			apart = apart && !slices.ContainsFunc(m.Conditions, func(c rows.Condition) bool { return isRandom(c.Expr) })
		}
		chosen := choose(all)
		wanted := wholly(chosen...)
		wanted.Weights, wanted.Distinct = true, true
		p.Pipeline = p.finish(b.pipeline, wanted)
		return Marking{new(p.Plan), chosen}, apart && links > 1 && len(all) <= mostMarkings
	}
	whole, apart := plan(func(all []string) []string { return all })
	if !apart {
		return []Marking{whole}
	}
	markings := make([]Marking, len(whole.Variables))
	for i := range markings {
		markings[i], _ = plan(func(all []string) []string { return all[i : i+1] })
	}
	return markings
}
