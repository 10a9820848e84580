// Package match finds where a pattern occurs in a graph.
//
// Reduce finds the nodes and edges that lie on some match without listing any match: a path pattern
// is an acyclic join, so semijoins forward and back leave exactly those (Yannakakis, 1981).
// Whatever needs single matches then enumerates or counts them on the reduced graph.
//
// On a graph that is spread over shards, each runs the same Reduce on its own edges, and shares every
// set of nodes that it makes with the others (see package peers). Conditions need a graph in one piece.
package match

import (
	"github.com/graphistry/libgfql/engine/graph"
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/peers"
	"github.com/graphistry/libgfql/engine/syntax"
)

// Filter is a test on the rows of the node or the edge table.
type Filter interface {
	// Apply returns, as a fresh set, the rows of within (nil for all) that pass.
	Apply(run *kernel.Run, within *kernel.Set) *kernel.Set
	// Selectivity estimates the share of rows that pass.
	Selectivity(run *kernel.Run) float64
}

// Pattern is a path: positions, and one link fewer between them. A match is a walk that fits it.
// Separate links may use the same edge.
type Pattern struct {
	Positions []Position
	Links     []Link
	// Conditions must all hold on the same match.
	Conditions []*Condition
}

// Position says which nodes may stand at one place in a pattern.
type Position struct {
	Filters []Filter
	// Within, unless nil, holds the only nodes allowed.
	Within *kernel.Set
}

// Link says which walks may join two neighbouring positions.
type Link struct {
	Direction syntax.Direction
	Hops      syntax.Hops
	// Filter tests the edge of each hop, Source the node that it leaves and Destination the node
	// that it reaches. Each may be nil.
	Filter, Source, Destination Filter
	// Labelled asks for EdgeHops and NodeHops in the reduction.
	Labelled bool
	// Retraces lets an undirected walk end where it began, whether or not that is on a cycle.
	Retraces bool
}

// Reduction holds the elements that fill each part of a pattern in some match.
// Its sets are the run's scratch.
type Reduction struct {
	// Nodes has a set for each position. It is nil only for a pattern without links that allows every row.
	Nodes []*kernel.Set
	Links []Crossing
}

// Crossing holds the elements that fill one link in some match.
type Crossing struct {
	Edges *kernel.Set
	// Through holds the nodes that a link of several hops reaches, and is nil for a link of one.
	Through *kernel.Set
	// EdgeHops and NodeHops hold the earliest hop, from 1, that takes each edge and reaches each
	// node. They are nil unless the link is Labelled.
	EdgeHops, NodeHops *Labels
}

// Labels holds the least hop number offered for each of some elements.
type Labels struct {
	labelled *kernel.Set
	hops     []uint32
}

func newLabels(run *kernel.Run, bound int) *Labels {
	return &Labels{run.Set(bound), kernel.Scratch[uint32](run, bound, "hop labels")}
}

// Of returns an element's label, and whether it has one.
func (l *Labels) Of(element uint32) (hop int, ok bool) {
	return int(l.hops[element]), l.labelled.Has(element)
}

func (l *Labels) offer(element uint32, hop int) {
	if least, ok := l.Of(element); !ok || hop < least {
		l.labelled.Add(element)
		l.hops[element] = uint32(hop)
	}
}

// share gives every copy of a node the least label that any shard has for it.
func (l *Labels) share(run *kernel.Run, shards *peers.Peers) {
	shards.ShareValues(run, l.labelled, func(node uint32) uint32 { return l.hops[node] }, func(node, hop uint32) { l.offer(node, int(hop)) })
}

func (l *Labels) improves(run *kernel.Run, other *Labels) bool {
	for element := range l.labelled.All(run) {
		if hop, ok := other.Of(element); !ok || int(l.hops[element]) < hop {
			return true
		}
	}
	return false
}

func (l *Labels) absorb(run *kernel.Run, other *Labels) {
	for element := range other.labelled.All(run) {
		l.offer(element, int(other.hops[element]))
	}
}

// AllNodes returns the nodes on some match; nil means every row.
func (r *Reduction) AllNodes(run *kernel.Run) *kernel.Set {
	if len(r.Links) == 0 {
		return r.Nodes[0]
	}
	all := run.Set(r.Nodes[0].Bound())
	for _, nodes := range r.Nodes {
		all.Or(nodes)
	}
	for _, link := range r.Links {
		if link.Through != nil {
			all.Or(link.Through)
		}
	}
	return all
}

// AllEdges returns the edges on some match, of a table with so many rows. It must not be changed.
func (r *Reduction) AllEdges(run *kernel.Run, bound int) *kernel.Set {
	if len(r.Links) == 1 {
		return r.Links[0].Edges
	}
	all := run.Set(bound)
	for _, link := range r.Links {
		all.Or(link.Edges)
	}
	return all
}

// Space is the part of a topology in which matches are sought. A nil set allows all.
type Space struct {
	Topology     *graph.Topology
	Nodes, Edges *kernel.Set
}

// SpaceFor returns where a pattern with or without links may match in g, and the graph that dense
// ids then refer to. A pattern without links is a table filter, and sees every row.
func SpaceFor(run *kernel.Run, g *graph.Graph, hasLinks bool) (*graph.Graph, Space) {
	if !hasLinks {
		return g, Space{Topology: g.Topology(), Nodes: g.Nodes(run).Set(run)}
	}
	g, nodes := g.Traversable(run)
	space := Space{Topology: g.Topology(), Nodes: nodes}
	if g.Edges() != nil {
		space.Edges = g.Edges().Set(run)
	}
	return g, space
}
