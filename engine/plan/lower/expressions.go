package lower

import (
	"slices"

	"github.com/graphistry/libgfql/engine/rows"
	"github.com/graphistry/libgfql/engine/syntax"
)

// binders returns the variables that e declares for one of its operands.
func binders(e, operand syntax.Expr) []string {
	switch e := e.(type) {
	case *syntax.Comprehension:
		if operand != e.List {
			return []string{e.Variable}
		}
	case *syntax.Quantifier:
		if operand != e.List {
			return []string{e.Variable}
		}
	case *syntax.Reduce:
		if operand == e.Step {
			return []string{e.Accumulator, e.Variable}
		}
	}
	return nil
}

// expr plans the subqueries within e, and returns e.
func (b *body) expr(e syntax.Expr) syntax.Expr {
	b.subqueries(e, b.scope)
	return e
}

func (p *planner) subqueries(e syntax.Expr, scope []string) {
	p.run.Poll()
	if query := queryOf(e); query != nil {
		p.subquery(e, query, scope)
	}
	syntax.EachChild(e, func(operand syntax.Expr) {
		p.subqueries(operand, append(slices.Clip(scope), binders(e, operand)...))
	})
}

// queryOf returns the query that an expression runs, or nil.
func queryOf(e syntax.Expr) *syntax.Union {
	matching := func(at syntax.At, pattern *syntax.Pattern, where syntax.Expr) *syntax.Union {
		clause := &syntax.Match{At: at, Patterns: []*syntax.Pattern{pattern}, Where: where}
		return &syntax.Union{At: at, Parts: []*syntax.SingleQuery{{At: at, Clauses: []syntax.Clause{clause}}}}
	}
	switch e := e.(type) {
	case *syntax.Exists:
		return e.Query
	case *syntax.CountOf:
		return e.Query
	case *syntax.PatternComprehension:
		return matching(e.At, e.Pattern, e.Where)
	case *syntax.ShortestPathOf:
		named := *e.Pattern
		named.Variable = shortestVariable
		return matching(e.At, &named, nil)
	}
	return nil
}

const shortestVariable = syntax.HiddenPrefix + "path"

func (p *planner) subquery(e syntax.Expr, query *syntax.Union, scope []string) {
	mentioned := map[string]bool{}
	eachName(e, func(name string) { mentioned[name] = true })
	var imported []string
	for _, name := range scope {
		if mentioned[name] && !syntax.IsHidden(name) {
			imported, mentioned[name] = append(imported, name), false
		}
	}
	b, planned, wanted := p.union(query, imported), &rows.Subquery{Imports: imported, Constant: p.rewrite && imported == nil && !isRandom(e)}, wholly()
	var yield syntax.Expr
	switch e := e.(type) {
	case *syntax.Exists:
		wanted.Weights, wanted.Distinct, wanted.First, wanted.Early = true, true, true, true
	case *syntax.CountOf:
		planned.Outcome, wanted.Weights = rows.Count, true
	case *syntax.PatternComprehension:
		planned.Outcome, yield = rows.Collect, b.expr(e.Yield)
	case *syntax.ShortestPathOf:
		if planned.Outcome, yield = rows.Collect, (&syntax.Name{At: e.At, Name: shortestVariable}); e.Pattern.Shortest == syntax.ShortestPath {
			planned.Outcome = rows.Sole
		}
	}
	if yield != nil {
		name := p.hide("item")
		b.add(&rows.Project{Items: []rows.Item{{Name: name, Expr: yield}}})
		wanted = wholly(name)
	}
	if p.rewrite {
		// Only the first Import can serve a whole batch, so do without the others if possible.
		for len(b.pipeline) > 1 && yield == nil && isImport(b.pipeline[len(b.pipeline)-1]) {
			b.pipeline = b.pipeline[:len(b.pipeline)-1]
		}
		planned.Batched = isImport(b.pipeline[0]) && !slices.ContainsFunc(b.pipeline[1:], mixesRows)
	}
	planned.Pipeline = p.finish(b.pipeline, wanted)
	if p.Subqueries == nil {
		p.Subqueries = map[syntax.Expr]*rows.Subquery{}
	}
	p.Subqueries[e] = planned
}

func isImport(operator rows.Operator) bool {
	_, ok := operator.(*rows.Import)
	return ok
}

// mixesRows reports whether what an operator makes of one row depends on the others.
func mixesRows(operator rows.Operator) bool {
	switch operator.(type) {
	case *rows.Match, *rows.Filter, *rows.Project, *rows.Unwind:
		return false
	}
	return true
}

// eachPart calls visit on e and all that is within it, subqueries included. A variable of a pattern
// is visited as a Name.
func eachPart(e syntax.Expr, visit func(syntax.Expr)) {
	syntax.Walk(e, func(part syntax.Expr) bool {
		visit(part)
		if comprehension, ok := part.(*syntax.PatternComprehension); ok {
			eachPart(comprehension.Yield, visit)
		}
		if query := queryOf(part); query != nil {
			for _, single := range query.Parts {
				for _, clause := range single.Clauses {
					eachExpr(clause, func(inner syntax.Expr) { eachPart(inner, visit) })
				}
			}
		}
		return true
	})
}

func eachName(e syntax.Expr, visit func(name string)) {
	eachPart(e, func(part syntax.Expr) {
		if name, ok := part.(*syntax.Name); ok {
			visit(name.Name)
		}
	})
}

// eachExpr calls visit on the expressions of a clause, some of which may be nil.
func eachExpr(clause syntax.Clause, visit func(syntax.Expr)) {
	element := func(variable string, properties *syntax.MapOf, where syntax.Expr) {
		visit(&syntax.Name{Name: variable})
		if visit(where); properties != nil {
			visit(properties)
		}
	}
	switch clause := clause.(type) {
	case *syntax.Match:
		for _, pattern := range clause.Patterns {
			for _, node := range pattern.Nodes {
				element(node.Variable, node.Properties, node.Where)
			}
			for _, edge := range pattern.Edges {
				element(edge.Variable, edge.Properties, edge.Where)
			}
		}
		visit(clause.Where)
	case *syntax.Unwind:
		visit(clause.List)
	case *syntax.Projection:
		for _, item := range clause.Items {
			visit(item.Expr)
		}
		for _, key := range clause.OrderBy {
			visit(key.Expr)
		}
		visit(clause.Where)
	case *syntax.ProcedureCall:
		for _, arg := range clause.Args {
			visit(arg)
		}
		visit(clause.Where)
	}
}

// isRandom reports whether e may differ between two rows that are the same.
func isRandom(e syntax.Expr) (random bool) {
	eachPart(e, func(part syntax.Expr) {
		function, ok := part.(*syntax.Function)
		random = random || ok && (function.Name == "rand" || function.Name == "randomuuid")
	})
	return random
}

func hasSubquery(e syntax.Expr) (found bool) {
	syntax.Walk(e, func(part syntax.Expr) bool {
		found = found || queryOf(part) != nil
		return !found
	})
	return found
}

// reads holds the variables that something reads, each with the properties that are all it reads of
// that variable, or with nil if it reads the variable itself.
type reads map[string][]string

func (r reads) whole(name string) { r[name] = nil }

// mostProperties bounds those that are listed for one variable. Reading more is reading it whole.
const mostProperties = 64

func (r reads) add(name string, properties []string) {
	if known, ok := r[name]; properties == nil || ok && known == nil || len(known) >= mostProperties {
		r.whole(name)
		return
	}
	for _, key := range properties {
		if !slices.Contains(r[name], key) {
			r[name] = append(slices.Clip(r[name]), key)
		}
	}
}

// note adds what e reads, apart from some variables of its own.
func (p *planner) note(r reads, e syntax.Expr, own ...string) reads {
	p.run.Poll()
	switch e := e.(type) {
	case *syntax.Name:
		if !slices.Contains(own, e.Name) {
			r.whole(e.Name)
		}
	case *syntax.Property:
		if name, ok := e.Subject.(*syntax.Name); ok && !slices.Contains(own, name.Name) {
			r.add(name.Name, []string{e.Key})
			return r
		}
	}
	if query := p.Subqueries[e]; query != nil {
		for _, name := range query.Imports {
			p.note(r, &syntax.Name{Name: name}, own...)
		}
	}
	syntax.EachChild(e, func(operand syntax.Expr) { p.note(r, operand, append(slices.Clip(own), binders(e, operand)...)...) })
	return r
}
