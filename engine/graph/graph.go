// Package graph gives a node table and an edge table the structure that traversal needs.
//
// A node's dense id is its row in the base node table, and an edge's is its row in the base edge
// table. A Graph selects rows of those tables, so every graph that a query derives shares one
// Topology and its indexes. Graphs are immutable and safe for concurrent queries.
package graph

import (
	"fmt"

	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/frame"
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/value"
)

// DefaultNodeKey is the node id column when none is named.
const DefaultNodeKey = "id"

// MaxRows is the most rows in a table: dense ids have 32 bits, and vector gathers read them as signed.
const MaxRows = 1<<31 - 1

// RepeatedIDs is the reason of the warning that several node rows have one id.
const RepeatedIDs = "repeated-node-ids"

// Keys names the columns that identify and link elements. Edge is optional.
type Keys struct {
	Node, Source, Destination, Edge string
}

// IsEdgeKey reports whether a column of the edge table is one of the keys.
func IsEdgeKey(keys Keys, name string) bool {
	return name == keys.Source || name == keys.Destination || name == keys.Edge
}

// Graph is a selection of the nodes and edges of a Topology, with any columns added since.
type Graph struct {
	Keys Keys
	// Metadata holds what calls such as bind and encode_point_color have recorded.
	Metadata value.Map

	topology *Topology
	nodes    *Table // nil while they are the topology's own, which may have to be derived
	edges    *Table // nil without an edge table
}

// Width returns how many columns the two tables have, without deriving nodes.
func (g *Graph) Width() (columns int) {
	for _, table := range [...]*Table{g.nodes, g.edges} {
		if table != nil {
			columns += len(table.base.Columns) + len(table.added)
		}
	}
	return columns
}

// New makes a graph without reading any row. Either table may be nil, but not both.
func New(nodes, edges *frame.Table, keys Keys) (*Graph, error) {
	if nodes == nil && edges == nil {
		return nil, diag.MissingTable.New("a graph needs a node table, an edge table or both")
	}
	if keys.Node == "" {
		keys.Node = DefaultNodeKey
	}
	if err := checkTable(nodes, "node", keys.Node); err != nil {
		return nil, err
	}
	if edges != nil && (keys.Source == "" || keys.Destination == "") {
		return nil, diag.MissingParameter.New("an edge table needs its source and destination columns named").
			SuggestNearest("", edges.Names())
	}
	if err := checkTable(edges, "edge", keys.Source, keys.Destination, keys.Edge); err != nil {
		return nil, err
	}
	return newGraph(nodes, edges, keys, value.Map{}), nil
}

func checkTable(table *frame.Table, kind string, keys ...string) error {
	if table == nil {
		return nil
	}
	if table.Len > MaxRows {
		return diag.LimitExceeded.New("the %s table has %d rows; the limit is %d", kind, table.Len, MaxRows)
	}
	for _, key := range keys {
		if key != "" && table.Column(key) == nil {
			return diag.ColumnNotFound.New("the %s table has no column %q", kind, key).SuggestNearest(key, table.Names())
		}
	}
	return nil
}

func newGraph(nodes, edges *frame.Table, keys Keys, metadata value.Map) *Graph {
	g := &Graph{Keys: keys, Metadata: metadata, topology: newTopology(nodes, edges, keys)}
	if edges != nil {
		g.edges = wholeTable(edges)
	}
	return g
}

// Topology returns the links between the base tables. It ignores this graph's selection:
// restrict it with the Set of each table, or use Compact.
func (g *Graph) Topology() *Topology { return g.topology }

// Nodes returns the node table. Without one of its own, a graph's nodes are the ends of its edges.
func (g *Graph) Nodes(run *kernel.Run) *Table {
	if g.nodes != nil {
		return g.nodes
	}
	return g.topology.nodeTable(run)
}

// IndexBytes returns the size of the indexes built so far, of the topology and of the columns.
func (g *Graph) IndexBytes() int64 {
	bytes := g.topology.IndexBytes()
	for _, table := range []*Table{g.nodes, g.edges} {
		if table != nil {
			bytes += table.base.IndexBytes()
		}
	}
	return bytes
}

// Edges returns the edge table, or nil if the graph has none.
func (g *Graph) Edges() *Table { return g.edges }

// WithNodes returns the graph with another selection of its nodes, or other columns on them.
// The id column must be unchanged.
func (g *Graph) WithNodes(nodes *Table) *Graph {
	changed := *g
	changed.nodes = nodes
	return &changed
}

// WithEdges is WithNodes for edges. The source and destination columns must be unchanged.
func (g *Graph) WithEdges(edges *Table) *Graph {
	changed := *g
	changed.edges = edges
	return &changed
}

// WithMetadata returns the graph with other metadata.
func (g *Graph) WithMetadata(metadata value.Map) *Graph {
	changed := *g
	changed.Metadata = metadata
	return &changed
}

// Compact returns the same graph with no selection, so that dense ids are its own row numbers.
func (g *Graph) Compact(run *kernel.Run) *Graph {
	if g.topology.Peers.Everywhere(run, g.Nodes(run).IsWhole() && (g.edges == nil || g.edges.IsWhole())) {
		return g
	}
	if g.topology.Peers != nil {
		return NewShard(run, g.OwnNodes(run), g.OwnEdges(run).Renumbered(run), g.Keys)
	}
	return g.rebuilt(run, (*Table).Selected)
}

// Blank returns a graph with the same columns and no rows, on which a query can be tried for nothing.
func (g *Graph) Blank(run *kernel.Run) *Graph {
	noRows := func(table *Table) *frame.Table { return table.Selected().Take([]uint32{}) }
	if g.nodes == nil && g.topology.derivesNodes() {
		return newGraph(nil, noRows(g.edges), g.Keys, g.Metadata)
	}
	return g.rebuilt(run, noRows)
}

func (g *Graph) rebuilt(run *kernel.Run, rows func(*Table) *frame.Table) *Graph {
	var edges *frame.Table
	if g.edges != nil {
		edges = rows(g.edges)
	}
	return newGraph(rows(g.Nodes(run)), edges, g.Keys, g.Metadata)
}

// Traversable returns the same graph, ready for a pattern with an edge, and the nodes that such a
// pattern can bind (nil for all): the selected rows, less null ids and later rows of a repeated id.
// It warns if ids repeat. Dense ids then refer to the graph returned.
func (g *Graph) Traversable(run *kernel.Run) (*Graph, *kernel.Set) {
	index, nodes := g.topology.index(run), g.Nodes(run)
	repeats := max(index.repeats, g.topology.repeats)
	if repeats > 0 && !g.topology.Peers.Everywhere(run, nodes.IsWhole()) {
		// Another row than the base table's first may speak for an id in the selection.
		return g.Compact(run).Traversable(run)
	}
	if repeats > 0 {
		run.Warn(RepeatedIDs, fmt.Sprintf(
			"%d node rows repeat an earlier id in column %q; the first row of each id is used", repeats, g.Keys.Node))
	}
	selected := nodes.Set(run)
	if selected == nil {
		return g, index.speakers
	}
	if index.speakers != nil {
		selected = run.Copy(selected, selected.Bound())
		selected.And(index.speakers)
	}
	return g, selected
}
