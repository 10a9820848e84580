package cypher

import (
	"slices"
	"strings"

	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/syntax"
	"github.com/graphistry/libgfql/engine/value"
)

var (
	readKeywords  = []string{"MATCH", "OPTIONAL", "WITH", "UNWIND", "RETURN", "CALL", "USE", "GRAPH"}
	writeKeywords = []string{"CREATE", "MERGE", "SET", "DELETE", "DETACH", "REMOVE", "FOREACH", "INSERT", "DROP"}
	// commonKeywords are suggested for a misspelt word.
	commonKeywords = []string{
		"MATCH", "OPTIONAL", "WHERE", "WITH", "UNWIND", "RETURN", "DISTINCT", "ORDER", "LIMIT", "SKIP", "UNION", "YIELD", "CONTAINS",
	}
)

func (p *parser) statement() *syntax.Cypher {
	statement := &syntax.Cypher{At: p.at()}
	for p.is("GRAPH") && !p.isAt(p.next+1, "{") {
		p.next++
		named := syntax.NamedGraph{At: p.at(), Name: p.variable()}
		if slices.Contains(p.graphs, named.Name) {
			diag.Abort(diag.DuplicateName.At(named.Pos(), "the graph %s is named twice", value.Quote(named.Name)))
		}
		p.expect("=")
		named.Graph = p.graphConstructor()
		statement.Graphs, p.graphs = append(statement.Graphs, named), append(p.graphs, named.Name)
	}
	if p.is("GRAPH") {
		statement.Graph = p.graphConstructor()
	} else {
		statement.Query = p.union(true)
	}
	return statement
}

func (p *parser) graphConstructor() *syntax.GraphConstructor {
	graph := &syntax.GraphConstructor{At: p.at()}
	p.expect("GRAPH")
	p.expect("{")
	graph.Body = p.singleQuery()
	for _, clause := range graph.Body.Clauses {
		switch clause := clause.(type) {
		case *syntax.Match:
			continue
		case *syntax.ProcedureCall:
			if clause.Write && len(graph.Body.Clauses) == 1 {
				continue
			}
		}
		diag.Abort(diag.Syntax.At(clause.Pos(), "GRAPH { } holds MATCH clauses, or one CALL that ends in .write()").
			Suggest("To get rows from it, name it: GRAPH g = GRAPH { ... } USE g MATCH ... RETURN ..."))
	}
	p.expect("}")
	return graph
}

// union reads queries joined by UNION. Only a subquery need not yield rows.
func (p *parser) union(yields bool) *syntax.Union {
	union := &syntax.Union{At: p.at()}
	for {
		part := p.singleQuery()
		if (yields || len(union.Parts) > 0 || p.is("UNION")) && !endsInRows(part) {
			diag.Abort(p.unfinished())
		}
		if len(union.Parts) > 0 && part.Use == "" {
			part.Use = union.Parts[0].Use
		}
		union.Parts = append(union.Parts, part)
		pos := p.pos()
		if !p.take("UNION") {
			return union
		}
		all := p.take("ALL")
		if len(union.Parts) > 1 && all != union.All {
			diag.Abort(diag.Syntax.At(pos, "UNION and UNION ALL cannot be mixed").Suggest("Use the same one throughout"))
		}
		union.All = all
	}
}

func endsInRows(query *syntax.SingleQuery) bool {
	switch last := query.Clauses[len(query.Clauses)-1].(type) {
	case *syntax.Projection:
		return last.Return
	case *syntax.ProcedureCall:
		return len(query.Clauses) == 1
	}
	return false
}

func (p *parser) unfinished() *diag.Error {
	fault := p.expected("RETURN or another clause")
	if p.kind() == end {
		return fault.Suggest("End the query with RETURN; for the matched subgraph, write GRAPH { MATCH ... }")
	}
	return fault
}

func (p *parser) singleQuery() *syntax.SingleQuery {
	query := &syntax.SingleQuery{At: p.at()}
	if p.take("USE") {
		pos := p.pos()
		if query.Use = p.name("a graph's name"); !slices.Contains(p.graphs, query.Use) {
			diag.Abort(diag.UnknownBinding.At(pos, "no earlier graph is named %s", value.Quote(query.Use)).
				Suggest("Name it first: GRAPH g = GRAPH { ... }").SuggestNearest(query.Use, p.graphs))
		}
	}
	for clause := p.clause(); clause != nil; clause = p.clause() {
		p.gauge.Step(clause.Pos())
		query.Clauses = append(query.Clauses, clause)
		if projection, ok := clause.(*syntax.Projection); ok && projection.Return {
			p.refuseWrite()
			break
		}
	}
	if len(query.Clauses) == 0 {
		diag.Abort(p.expected("MATCH, WITH, UNWIND, RETURN or CALL"))
	}
	return query
}

func (p *parser) refuseWrite() {
	if p.isAny(writeKeywords) {
		diag.Abort(diag.ReadOnly.At(p.pos(), "%s would change the graph, and this engine is read-only", strings.ToUpper(p.spelling(p.next))).
			Suggest("Change the tables, and make a new graph from them"))
	}
}

// clause reads a clause, or returns nil if none starts here.
func (p *parser) clause() syntax.Clause {
	at := p.at()
	switch {
	case p.take("MATCH"):
		return p.match(at)
	case p.take("OPTIONAL"):
		p.expect("MATCH")
		match := p.match(at)
		match.Optional = true
		return match
	case p.take("RETURN"):
		return p.projection(at, true)
	case p.take("WITH"):
		return p.projection(at, false)
	case p.take("UNWIND"):
		list := p.expression()
		p.expect("AS")
		return &syntax.Unwind{At: at, List: list, Variable: p.variable()}
	case p.take("CALL"):
		return p.procedureCall(at)
	case p.is("LOAD"):
		diag.Abort(diag.Unsupported.At(at.Pos(), "LOAD is not supported: queries read no files").Suggest("Load the file as a table"))
	}
	p.refuseWrite()
	return nil
}

func (p *parser) match(at syntax.At) *syntax.Match {
	match := &syntax.Match{At: at}
	for first := true; first || p.take(","); first = false {
		match.Patterns = append(match.Patterns, p.pattern())
	}
	match.Where = p.after("WHERE")
	return match
}

// after reads the expression that follows a keyword, or returns nil if the keyword is absent.
func (p *parser) after(keyword string) syntax.Expr {
	if !p.take(keyword) {
		return nil
	}
	return p.expression()
}

func (p *parser) projection(at syntax.At, returns bool) *syntax.Projection {
	projection := &syntax.Projection{At: at, Return: returns}
	projection.Distinct = p.take("DISTINCT")
	projection.Star = p.take("*")
	for first := !projection.Star; first || p.take(","); first = false {
		projection.Items = append(projection.Items, p.projectionItem())
		syntax.CheckWidth(len(projection.Items), at.Pos())
	}
	if p.take("ORDER") {
		p.expect("BY")
		for first := true; first || p.take(","); first = false {
			key := syntax.SortKey{Expr: p.expression()}
			if !p.take("ASC") && !p.take("ASCENDING") {
				key.Descending = p.take("DESC") || p.take("DESCENDING")
			}
			projection.OrderBy = append(projection.OrderBy, key)
			syntax.CheckWidth(len(projection.OrderBy), at.Pos())
		}
	}
	if projection.Skip = p.after("SKIP"); projection.Skip == nil {
		projection.Skip = p.after("OFFSET")
	}
	projection.Limit = p.after("LIMIT")
	if !returns {
		projection.Where = p.after("WHERE")
	} else if p.is("GROUP") {
		diag.Abort(p.expected("the end of the query").Suggest("Drop GROUP BY: the items that are not aggregates are the groups"))
	}
	return projection
}

func (p *parser) projectionItem() syntax.ProjectionItem {
	first := p.next
	item := syntax.ProjectionItem{At: p.at(), Expr: p.expression()}
	item.Text = p.text[p.tokens[first].start:p.tokens[p.next-1].end]
	item.Name = item.Text
	if variable, bare := item.Expr.(*syntax.Name); bare && p.next == first+1 {
		item.Name = variable.Name
	}
	if item.Aliased = p.take("AS"); item.Aliased {
		item.Name = p.variable()
	}
	return item
}

func (p *parser) procedureCall(at syntax.At) *syntax.ProcedureCall {
	if p.is("{") || p.is("(") {
		diag.Abort(diag.Unsupported.At(at.Pos(), "CALL { } subqueries are not supported").
			Suggest("Use WITH, EXISTS { }, COUNT { } or a pattern comprehension"))
	}
	call := &syntax.ProcedureCall{At: at}
	call.Name, call.Write = strings.CutSuffix(p.dottedName("a procedure's name"), ".write")
	if p.take("(") {
		call.Args = p.expressions(")")
	}
	if !p.take("YIELD") || p.take("*") {
		return call
	}
	if call.Write {
		diag.Abort(diag.Syntax.At(at.Pos(), "a CALL that ends in .write() gives a graph, so it cannot YIELD").Suggest("Drop .write"))
	}
	for first := true; first || p.take(","); first = false {
		item := syntax.YieldItem{At: p.at(), Column: p.variable()}
		if item.Variable = item.Column; p.take("AS") {
			item.Variable = p.variable()
		}
		call.Yield = append(call.Yield, item)
		syntax.CheckWidth(len(call.Yield), at.Pos())
	}
	call.Where = p.after("WHERE")
	return call
}

// subquery reads the braces of EXISTS or COUNT, which hold a query, or patterns and a WHERE.
func (p *parser) subquery() *syntax.Union {
	p.expect("{")
	var query *syntax.Union
	switch {
	case p.is("(") || p.isAt(p.next+1, "="):
		query = matching(p.match(p.at()))
	case p.is("USE"):
		diag.Abort(diag.Unsupported.At(p.pos(), "USE is not supported in a subquery"))
	default:
		query = p.union(false)
	}
	p.expect("}")
	return query
}

func matching(match *syntax.Match) *syntax.Union {
	return &syntax.Union{At: match.At, Parts: []*syntax.SingleQuery{{At: match.At, Clauses: []syntax.Clause{match}}}}
}
