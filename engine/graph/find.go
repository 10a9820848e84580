package graph

import (
	"github.com/graphistry/libgfql/engine/frame"
	"github.com/graphistry/libgfql/engine/kernel"
)

// Find returns the dense id of the node that each cell of a column names, or kernel.None.
func (t *Topology) Find(run *kernel.Run, column *frame.Column) []uint32 {
	return t.readColumn(run, column).findAll(run)
}

// Speakers returns, for each row of the base node table, the first row with its id, or kernel.None
// if that is null. It returns nil if every row speaks for itself.
func (t *Topology) Speakers(run *kernel.Run) []uint32 {
	if t.index(run).speakers == nil {
		return nil
	}
	return t.Find(run, t.nodeColumn(run))
}

// AdjacencyIfReused is Adjacency for work that can do without: it returns nil in the graph's first query.
func (t *Topology) AdjacencyIfReused(run *kernel.Run, by End) *Adjacency {
	if t.IsReused(run) {
		return t.Adjacency(run, by)
	}
	return t.PeekAdjacency(by)
}

// DerivesNodes reports whether the graph's nodes are just the ends of its edges.
func (g *Graph) DerivesNodes() bool { return g.nodes == nil && g.topology.derivesNodes() }
