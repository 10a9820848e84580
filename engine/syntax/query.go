// Package syntax is the one tree that every query form parses into. Its subpackages are the parsers.
//
// A tree is immutable once parsed, so a prepared query can run on many threads.
package syntax

import (
	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/value"
)

// At is embedded in every tree node to give it a place in the query.
type At diag.Pos

// Pos returns where the node was written.
func (a At) Pos() diag.Pos { return diag.Pos(a) }

// Step is a whole query or a member of a chain: *Chain, *Node, *Edge, *Call, *Let, *Ref or *Cypher.
type Step interface {
	Pos() diag.Pos
}

// Chain is a sequence of steps. Each run of Node and Edge steps is one pattern.
type Chain struct {
	At
	Steps []Step
	// Where holds same-path conditions: comparisons between two VarColumn.
	Where []Expr
	// TrackVars gives the steps the variables n0, e0, n1, ...
	TrackVars bool
}

// Filter is a test on one table's rows; the zero Filter passes all.
type Filter struct {
	// Match has one test for each entry of a filter dictionary, in the Chain dialect.
	Match []Expr
	// Query is a parsed query string in the Pandas dialect, or nil.
	Query Expr
}

// Node is the step n(...).
type Node struct {
	At
	Filter Filter
	Name   string // binds the step and adds a column
	Var    string // only binds the step
}

// Direction is the way in which an edge step follows edges.
type Direction uint8

// The directions.
const (
	Forward Direction = iota
	Reverse
	Undirected
)

// Flip returns the direction that retraces d.
func (d Direction) Flip() Direction {
	return [...]Direction{Reverse, Forward, Undirected}[d]
}

func (d Direction) String() string {
	return [...]string{"forward", "reverse", "undirected"}[d]
}

// Unbounded is the upper bound of a range of hops that has none.
const Unbounded = -1

// Hops is an inclusive range of hop counts; parsers see that 0 <= Min <= Max, or Max is Unbounded.
type Hops struct{ Min, Max int }

// OneHop is the range of a plain edge step.
var OneHop = Hops{1, 1}

// Contains reports whether count lies in the range.
func (h Hops) Contains(count int) bool {
	return h.Min <= count && (h.Max == Unbounded || count <= h.Max)
}

// Edge is the step e_forward(...), e_reverse(...) or e_undirected(...).
type Edge struct {
	At
	Direction Direction
	Hops      Hops
	Filter    Filter
	// Source and Destination test the node that each hop leaves and the one that it reaches.
	Source, Destination Filter
	// Output is the output slice, or nil.
	Output                       *Hops
	LabelNodeHops, LabelEdgeHops string
	LabelSeeds                   bool
	Name, Var                    string
}

// Call is call(function, params). Row operations are calls too.
//
// Params are as written on the wire, whatever the query form: a predicate or a nested step is a
// Map with a "type". The package wire reads those for the calls that take them.
type Call struct {
	At
	Function string
	Params   []Param
}

// Param is a named argument of a call.
type Param struct {
	At
	Name  string
	Value value.Value
}

// Let names intermediate graphs.
type Let struct {
	At
	Bindings []Binding // in the order declared
}

// Binding is one name of a Let.
type Binding struct {
	At
	Name  string
	Query Step
}

// Ref runs a chain on the graph that a Let bound to a name.
type Ref struct {
	At
	Name  string
	Chain *Chain
}
