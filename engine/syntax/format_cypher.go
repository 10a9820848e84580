package syntax

import "strconv"

// FormatCypher spells a query on one line, with its expressions as Format does.
func FormatCypher(query *Cypher) string {
	var p printer
	for _, named := range query.Graphs {
		p.put("GRAPH ", quotedName(named.Name), " = ")
		p.graph(named.Graph)
		p.put(" ")
	}
	if query.Graph != nil {
		p.graph(query.Graph)
	} else {
		p.union(query.Query)
	}
	return p.String()
}

func (p *printer) graph(graph *GraphConstructor) {
	p.put("GRAPH { ")
	p.singleQuery(graph.Body)
	p.put(" }")
}

func (p *printer) subquery(e Expr) {
	switch e := e.(type) {
	case *Exists:
		p.put("EXISTS { ")
		p.union(e.Query)
		p.put(" }")
	case *CountOf:
		p.put("COUNT { ")
		p.union(e.Query)
		p.put(" }")
	case *PatternComprehension:
		p.put("[")
		p.pattern(e.Pattern)
		p.optional(" WHERE ", e.Where)
		p.put(" | ", e.Yield, "]")
	case *ShortestPathOf:
		p.pattern(e.Pattern)
	}
}

// when writes text if a condition holds.
func (p *printer) when(condition bool, parts ...any) {
	if condition {
		p.put(parts...)
	}
}

func (p *printer) union(union *Union) {
	separator := " UNION "
	if union.All {
		separator = " UNION ALL "
	}
	p.joined(len(union.Parts), separator, func(i int) { p.singleQuery(union.Parts[i]) })
}

func (p *printer) singleQuery(query *SingleQuery) {
	p.when(query.Use != "", "USE ", quotedName(query.Use), " ")
	p.joined(len(query.Clauses), " ", func(i int) {
		switch clause := query.Clauses[i].(type) {
		case *Match:
			p.when(clause.Optional, "OPTIONAL ")
			p.put("MATCH ")
			p.joined(len(clause.Patterns), ", ", func(i int) { p.pattern(clause.Patterns[i]) })
			p.optional(" WHERE ", clause.Where)
		case *Unwind:
			p.put("UNWIND ", clause.List, " AS ", quotedName(clause.Variable))
		case *Projection:
			p.projection(clause)
		case *ProcedureCall:
			p.procedureCall(clause)
		}
	})
}

func (p *printer) projection(clause *Projection) {
	p.when(clause.Return, "RETURN ")
	p.when(!clause.Return, "WITH ")
	p.when(clause.Distinct, "DISTINCT ")
	p.when(clause.Star, "*")
	p.when(clause.Star && len(clause.Items) > 0, ", ")
	p.joined(len(clause.Items), ", ", func(i int) {
		item := clause.Items[i]
		p.expr(item.Expr)
		if variable, bare := item.Expr.(*Name); !bare || variable.Name != item.Name {
			p.put(" AS ", quotedName(item.Name))
		}
	})
	p.when(len(clause.OrderBy) > 0, " ORDER BY ")
	p.joined(len(clause.OrderBy), ", ", func(i int) {
		p.expr(clause.OrderBy[i].Expr)
		p.when(clause.OrderBy[i].Descending, " DESC")
	})
	p.optional(" SKIP ", clause.Skip)
	p.optional(" LIMIT ", clause.Limit)
	p.optional(" WHERE ", clause.Where)
}

func (p *printer) procedureCall(call *ProcedureCall) {
	p.put("CALL ", dottedName(call.Name))
	p.when(call.Write, ".write")
	p.put("(")
	p.list(call.Args)
	p.put(")")
	p.when(call.Yield != nil, " YIELD ")
	p.joined(len(call.Yield), ", ", func(i int) {
		item := call.Yield[i]
		p.put(quotedName(item.Column))
		p.when(item.Variable != item.Column, " AS ", quotedName(item.Variable))
	})
	p.optional(" WHERE ", call.Where)
}

func (p *printer) pattern(pattern *Pattern) {
	p.when(pattern.Variable != "", quotedName(pattern.Variable), " = ")
	p.when(pattern.Shortest == ShortestPath, "shortestPath(")
	p.when(pattern.Shortest == AllShortestPaths, "allShortestPaths(")
	for i, node := range pattern.Nodes {
		if i > 0 {
			p.edge(pattern.Edges[i-1])
		}
		p.put("(")
		p.when(node.Variable != "", quotedName(node.Variable))
		p.names(":", node.Labels, ":")
		p.tests(node.Properties, node.Where)
		p.put(")")
	}
	p.when(pattern.Shortest != EveryPath, ")")
}

func (p *printer) edge(edge *EdgePattern) {
	p.when(edge.Direction == Reverse, "<")
	p.put("-[")
	p.when(edge.Variable != "", quotedName(edge.Variable))
	p.names(":", edge.Types, "|")
	if edge.VariableLength {
		p.put("*", strconv.Itoa(edge.Hops.Min), "..")
		p.when(edge.Hops.Max != Unbounded, strconv.Itoa(edge.Hops.Max))
	}
	p.tests(edge.Properties, edge.Where)
	p.put("]-")
	p.when(edge.Direction == Forward, ">")
}

func (p *printer) tests(properties *MapOf, where Expr) {
	p.when(properties != nil, " ", properties)
	p.optional(" WHERE ", where)
}

// FormatPatterns spells the patterns of a MATCH.
func FormatPatterns(patterns []*Pattern) string {
	var p printer
	p.joined(len(patterns), ", ", func(i int) { p.pattern(patterns[i]) })
	return p.String()
}
