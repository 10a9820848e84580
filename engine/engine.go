// Package engine is the Go API of libgfql: GFQL and read-only Cypher over Arrow tables.
//
//	g, err := engine.NewGraph(nodes, edges, engine.Keys{Node: "id", Source: "src", Destination: "dst"})
//	query, err := engine.Prepare("[n({'kind': 'bank'}), e_forward(hops=2), n()]")
//	result, err := g.Run(ctx, query, engine.Options{})
//	reached, err := result.Table(ctx, engine.Nodes)
//
// Graphs and queries are immutable and safe for concurrent use. Every error is an *Error.
package engine

import (
	"context"

	"github.com/apache/arrow/go/v17/arrow"

	"github.com/graphistry/libgfql/engine/device"
	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/frame"
	"github.com/graphistry/libgfql/engine/graph"
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/plan"
	"github.com/graphistry/libgfql/engine/value"
)

type (
	// Error is a fault with a code, a stable reason, a suggestion and a position in the query.
	Error = diag.Error
	// Warning is something to know about a query that did get its answer.
	Warning = diag.Warning
	// Keys names the columns that identify and link elements. Node defaults to "id"; Edge is optional.
	Keys = graph.Keys
)

// Graph is a node table and an edge table. The result of a query is a Graph too, which may also
// have rows, paths and warnings.
type Graph struct {
	state    plan.State
	warnings []Warning
	// limits are those of the query that made the graph, and hold for reading its tables and paths.
	limits limits
	tenant *device.Tenant
}

// NewGraph makes a graph of two tables, of which one may be nil. It copies nothing and retains
// nothing: the tables must not be released or changed while it, or a result of it, is in use.
func NewGraph(nodes, edges arrow.Table, keys Keys) (g *Graph, err error) {
	defer diag.Catch(&err)
	view := func(table arrow.Table) *frame.Table {
		if table == nil {
			return nil
		}
		return diag.Must(frame.FromTable(table))
	}
	return NewGraphOfFrames(view(nodes), view(edges), keys)
}

// NewGraphOfFrames is NewGraph for tables in the engine's own form.
func NewGraphOfFrames(nodes, edges *frame.Table, keys Keys) (*Graph, error) {
	g, err := graph.New(nodes, edges, keys)
	if err != nil {
		return nil, err
	}
	return &Graph{state: plan.State{Graph: g}, tenant: new(device.Tenant)}, nil
}

// Tenant returns what devices know the graph and its results by. A caller that tracks their
// lifetime may retain and release it, so that device memory is freed without waiting for the collector.
func (g *Graph) Tenant() *device.Tenant { return g.tenant }

// Keys returns the names of the columns that identify and link the graph's elements.
func (g *Graph) Keys() Keys { return g.state.Graph.Keys }

// Metadata returns what calls such as bind, name and encode_point_color have recorded.
func (g *Graph) Metadata() value.Map { return g.state.Graph.Metadata }

// Warnings returns the warnings of the query that made the graph.
func (g *Graph) Warnings() []Warning { return g.warnings }

// WithWarnings returns the same graph with other warnings, for code that makes graphs from outside data.
func (g *Graph) WithWarnings(warnings []Warning) *Graph {
	with := *g
	with.warnings = warnings
	return &with
}

// Which names one of a graph's tables.
type Which int

// The tables of a graph.
const (
	Nodes Which = iota
	Edges
	// Rows is the table of a row pipeline or RETURN.
	Rows
)

// Table returns one of the graph's tables, or nil if it has no such table.
func (g *Graph) Table(ctx context.Context, which Which) (table arrow.Table, err error) {
	err = g.Read(ctx, which, func(run *kernel.Run, lazy *frame.Table) { table = lazy.ToArrow(run) })
	return table, err
}

// Read shows read one of the graph's tables before any row of it is gathered, so that it can be
// materialised in memory of the caller's. It does nothing if the graph has no such table.
func (g *Graph) Read(ctx context.Context, which Which, read func(run *kernel.Run, table *frame.Table)) error {
	return g.limits.within(ctx, func(run *kernel.Run) {
		switch edges := g.state.Graph.Edges(); {
		case which == Nodes:
			read(run, g.state.Graph.Nodes(run).Selected())
		case which == Edges && edges != nil:
			read(run, edges.Selected())
		case which == Rows && g.state.Rows != nil:
			read(run, g.state.Rows)
		case which != Edges && which != Rows:
			diag.Abort(diag.InvalidArgument.New("a graph has no table %d", which))
		}
	})
}
