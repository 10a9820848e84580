package syntax

import "github.com/graphistry/libgfql/engine/diag"

// Cypher is a whole Cypher query. Exactly one of Graph and Query is set.
type Cypher struct {
	At
	// Graphs holds each GRAPH name = GRAPH { ... }. A USE refers only to an earlier one.
	Graphs []NamedGraph
	// Graph is a final GRAPH { ... }: the answer is a graph.
	Graph *GraphConstructor
	// Query is a final query that ends in RETURN or in a CALL.
	Query *Union
}

// NamedGraph is GRAPH name = GRAPH { ... }.
type NamedGraph struct {
	At
	Name  string
	Graph *GraphConstructor
}

// GraphConstructor is GRAPH { ... }. Its body is one or more *Match, or one *ProcedureCall with Write set.
type GraphConstructor struct {
	At
	Body *SingleQuery
}

// Union is one query, or several joined by UNION or by UNION ALL.
type Union struct {
	At
	Parts []*SingleQuery
	All   bool
}

// SingleQuery is a sequence of clauses.
type SingleQuery struct {
	At
	// Use names the graph that the clauses read, or is empty for the input. A USE before the first
	// part of a union is copied to the parts that have none.
	Use     string
	Clauses []Clause
}

// Clause is *Match, *Unwind, *Projection or *ProcedureCall.
type Clause interface {
	Pos() diag.Pos
}

// Match is [OPTIONAL] MATCH patterns [WHERE where].
type Match struct {
	At
	Optional bool
	Patterns []*Pattern
	Where    Expr
}

// Unwind is UNWIND list AS variable.
type Unwind struct {
	At
	List     Expr
	Variable string
}

// Projection is a WITH or RETURN clause. Skip, Limit and Where may be nil; only WITH has a Where.
type Projection struct {
	At
	Return   bool
	Distinct bool
	// Star keeps every variable in scope, in the order of their names, ahead of Items.
	Star        bool
	Items       []ProjectionItem
	OrderBy     []SortKey
	Skip, Limit Expr
	Where       Expr
}

// ProjectionItem is expr [AS name].
type ProjectionItem struct {
	At
	Expr Expr
	// Name is the column's name: the alias, else a bare variable's name, else Text.
	Name    string
	Aliased bool
	// Text is the expression as it was written.
	Text string
}

// SortKey is one key of an ORDER BY.
type SortKey struct {
	Expr       Expr
	Descending bool
}

// ProcedureCall is CALL name(args) [YIELD columns [WHERE where]].
type ProcedureCall struct {
	At
	// Name is dotted and keeps its case, as in "graphistry.igraph.pagerank". A final ".write" is
	// taken off and sets Write: the answer is then the graph with the new columns.
	Name  string
	Write bool
	Args  []Expr
	// Yield is nil for every column: there was no YIELD, or it was YIELD *.
	Yield []YieldItem
	Where Expr
}

// YieldItem is column [AS variable]. Without AS, Variable is Column.
type YieldItem struct {
	At
	Column, Variable string
}

// Shortest says which of a pattern's paths between two ends are kept.
type Shortest uint8

// The choices of paths.
const (
	EveryPath Shortest = iota
	ShortestPath
	AllShortestPaths
)

// Pattern is [variable =] (a)-[r]->(b)...; Edges[i] joins Nodes[i] to Nodes[i+1].
// With Shortest set it has exactly one edge.
type Pattern struct {
	At
	Variable string
	Shortest Shortest
	Nodes    []*NodePattern
	Edges    []*EdgePattern
}

// NodePattern is (variable:Label {key: value} WHERE where). Every part may be absent.
type NodePattern struct {
	At
	Variable   string
	Labels     []string // the node has all of them
	Properties *MapOf
	// Where is an inline WHERE, and also carries a label expression such as :A|B or :!A.
	// When it is set, so is Variable: if need be to a name for which IsHidden holds.
	Where Expr
}

// EdgePattern is -[variable:TYPE*min..max {key: value} WHERE where]->.
type EdgePattern struct {
	At
	Variable  string
	Types     []string // the edge has one of them; none means any
	Direction Direction
	// VariableLength is set by a star; the variable is then a list of edges, even for *1..1.
	VariableLength bool
	// Hops is OneHop without a star. Cypher allows an empty range, which matches nothing, so here
	// Min may exceed a Max that is not Unbounded.
	Hops       Hops
	Properties *MapOf
	// Where is an inline WHERE; never set with VariableLength.
	Where Expr
}

// HiddenPrefix starts the names that a parser gives to anonymous elements. No query can spell one.
const HiddenPrefix = "\x00"

// IsHidden reports whether a variable was named by the parser, so that a star leaves it out.
func IsHidden(variable string) bool { return variable != "" && variable[0] == HiddenPrefix[0] }

// Exists is EXISTS { ... }, exists(pattern), or a pattern used as a predicate. A bare pattern
// becomes one *Match. The query sees the variables around it and need not end in RETURN.
type Exists struct {
	At
	Query *Union
	// Bare marks a pattern written as an expression, which may declare no variable.
	Bare bool
}

// CountOf is COUNT { ... }: the number of rows of a query, which is as in Exists.
type CountOf struct {
	At
	Query *Union
}

// PatternComprehension is [pattern WHERE where | yield]; Where may be nil.
type PatternComprehension struct {
	At
	Pattern      *Pattern
	Where, Yield Expr
}

// ShortestPathOf is shortestPath(pattern) as an expression: a path or null, or with
// AllShortestPaths a list of paths. Both ends are bound already.
type ShortestPathOf struct {
	At
	Pattern *Pattern
}
