// Package algo holds graph algorithms over dense ids. It knows nothing of tables or parameters.
//
// Every answer is the same on any number of threads, down to the last bit. No algorithm recurses,
// and each polls its run and charges it for memory.
package algo

import (
	"github.com/graphistry/libgfql/engine/graph"
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/syntax"
)

// Adjacency lists each node's arcs.
type Adjacency = graph.Adjacency

// Graph is a list of edges between the nodes below Nodes. It may have loops and parallel edges.
type Graph struct {
	Nodes            int
	Sources, Targets []uint32
	// Weights has a finite number from 0 for each edge, or is nil if all weigh 1.
	Weights  []float64
	Directed bool

	// simple graphs count an undirected loop once, as networkx does. Others count both its ends, as igraph does.
	simple bool
	*indexes
}

// indexes is shared by the graphs that differ only in weights and direction.
type indexes struct {
	topology *graph.Topology // supplies the directed lists, if set
	along    [3]kernel.Lazy[Adjacency]
}

// New returns a directed graph without weights.
func New(nodes int, sources, targets []uint32) *Graph {
	return &Graph{Nodes: nodes, Sources: sources, Targets: targets, Directed: true, indexes: new(indexes)}
}

// OfTopology is New for a topology whose edges all link. It shares the topology's adjacency.
func OfTopology(run *kernel.Run, topology *graph.Topology) *Graph {
	ends := topology.Ends(run)
	g := New(topology.NodeCount(run), ends.Source, ends.Destination)
	g.topology = topology
	return g
}

// Edges returns the number of edges.
func (g *Graph) Edges() int { return len(g.Sources) }

// WithDirection returns the graph with its edges' directions heeded or not.
func (g *Graph) WithDirection(directed bool) *Graph {
	changed := *g
	changed.Directed = directed
	return &changed
}

// WithWeights returns the graph with other weights.
func (g *Graph) WithWeights(weights []float64) *Graph {
	changed := *g
	changed.Weights = weights
	return &changed
}

// Along returns the arcs that leave each node in a direction. An undirected graph has only one.
func (g *Graph) Along(run *kernel.Run, direction syntax.Direction) *Adjacency {
	if !g.Directed {
		direction = syntax.Undirected
	}
	return g.along[direction].Get(run, func() *Adjacency {
		switch {
		case direction == syntax.Undirected:
			return g.bothWays(run)
		case g.topology != nil:
			return g.topology.Adjacency(run, graph.End(direction))
		case direction == syntax.Forward:
			return graph.NewAdjacency(run, g.Nodes, graph.Arcs{From: g.Sources, To: g.Targets})
		default:
			return graph.NewAdjacency(run, g.Nodes, graph.Arcs{From: g.Targets, To: g.Sources})
		}
	})
}

// Both returns the edges by source and by target, even if the graph is undirected.
func (g *Graph) Both(run *kernel.Run) (out, in *Adjacency) {
	directed := g.WithDirection(true)
	return directed.Along(run, syntax.Forward), directed.Along(run, syntax.Reverse)
}

func (g *Graph) bothWays(run *kernel.Run) *Adjacency {
	list := func() []uint32 { return kernel.Scratch[uint32](run, 2*g.Edges(), "an undirected adjacency index")[:0] }
	arcs := graph.Arcs{Edges: list(), From: list(), To: list()}
	for edge, source := range g.Sources {
		if edge%kernel.MorselRows == 0 {
			run.Poll()
		}
		target := g.Targets[edge]
		arcs.Edges, arcs.From, arcs.To = append(arcs.Edges, uint32(edge)), append(arcs.From, source), append(arcs.To, target)
		if source != target || !g.simple {
			arcs.Edges, arcs.From, arcs.To = append(arcs.Edges, uint32(edge)), append(arcs.From, target), append(arcs.To, source)
		}
	}
	defer discard(run, arcs.Edges, arcs.From, arcs.To)
	return graph.NewAdjacency(run, g.Nodes, arcs)
}

// Simple merges parallel edges into the first of them, which takes the weight of the last. It also returns
// the new edge that each old one became (kernel.None for a dropped loop), and each new edge's first.
func (g *Graph) Simple(run *kernel.Run, keepLoops bool) (simple *Graph, merged, firsts []uint32) {
	const what = "a graph without parallel edges"
	merged = g.firstParallels(run)
	list := func() []uint32 { return kernel.Make[uint32](run, g.Edges(), what)[:0] }
	firsts, simple = list(), New(g.Nodes, list(), list())
	simple.Directed, simple.simple = g.Directed, true
	if g.Weights != nil {
		simple.Weights = kernel.Make[float64](run, g.Edges(), what)
	}
	for edge, first := range merged {
		if edge%kernel.MorselRows == 0 {
			run.Poll()
		}
		source, target := g.Sources[edge], g.Targets[edge]
		if source == target && !keepLoops {
			merged[edge] = kernel.None
			continue
		}
		if merged[edge] = merged[first]; int(first) == edge {
			merged[edge] = uint32(len(firsts))
			firsts, simple.Sources, simple.Targets = append(firsts, first), append(simple.Sources, source), append(simple.Targets, target)
		}
		if g.Weights != nil {
			simple.Weights[merged[edge]] = g.Weights[edge]
		}
	}
	if g.Weights != nil {
		simple.Weights = simple.Weights[:len(firsts)]
	}
	if len(firsts) == g.Edges() {
		simple.topology = g.topology
	}
	return simple, merged, firsts
}

// firstParallels returns, for each edge, the first that joins the same nodes.
func (g *Graph) firstParallels(run *kernel.Run) []uint32 {
	along := g.Along(run, syntax.Forward)
	firsts := kernel.Make[uint32](run, g.Edges(), "parallel edges")
	firstTo := kernel.Filled[uint32](run, g.Nodes, kernel.None, "parallel edges")
	for v := range uint32(g.Nodes) {
		run.Poll()
		nodes, edges := along.Of(v)
		for i, u := range kernel.Along(run, nodes) {
			firstTo[u] = min(firstTo[u], edges[i])
			firsts[edges[i]] = firstTo[u]
		}
		for _, u := range kernel.Along(run, nodes) {
			firstTo[u] = kernel.None
		}
	}
	return firsts
}

// arcWeights returns the weights in the order of some arcs, as scratch, or nil if there are none.
func (g *Graph) arcWeights(run *kernel.Run, along *Adjacency) []float64 {
	if g.Weights == nil {
		return nil
	}
	weights := kernel.Scratch[float64](run, len(along.Edges), "weights")
	run.Parallel(len(weights), kernel.MorselRows, func(_, lo, hi int) {
		for arc := lo; arc < hi; arc++ {
			weights[arc] = g.Weights[along.Edges[arc]]
		}
	})
	return weights
}

// strengths returns the summed weight of the edges that leave each node in a direction, as scratch.
func (g *Graph) strengths(run *kernel.Run, direction syntax.Direction) []float64 {
	indexed := g.along[direction].Peek() != nil || g.topology != nil && g.topology.PeekAdjacency(graph.End(direction)) != nil
	if !g.Directed || indexed && g.Weights == nil {
		along := newMatrix(run, g, direction)
		defer kernel.Discard(run, along.weights)
		return along.rowSums(run)
	}
	sums := zeroed[float64](run, g.Nodes, "weighted degrees")
	for edge, v := range [...][]uint32{g.Sources, g.Targets}[direction] {
		if edge%kernel.MorselRows == 0 {
			run.Poll()
		}
		if g.Weights == nil {
			sums[v]++
		} else {
			sums[v] += g.Weights[edge]
		}
	}
	return sums
}

func degree(along *Adjacency, v uint32) uint32 { return along.Offsets[v+1] - along.Offsets[v] }

func neighbours(along *Adjacency, v uint32) []uint32 {
	return along.Nodes[along.Offsets[v]:along.Offsets[v+1]]
}
