package match

import (
	"github.com/graphistry/libgfql/engine/graph"
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/syntax"
)

// walker lists the walks of a link of several hops from one start at a time, depth first.
// It takes only arcs from which an end is in reach, the nearest first.
type walker struct {
	hops      syntax.Hops
	adjacency *graph.Adjacency
	ends      *kernel.Set
	// behind holds the distance to the nearest end. For a walk of d hops, fewer than hops.Min,
	// lead[d] holds the nodes from which it can still be finished.
	behind *wave
	lead   []*kernel.Set
	// cycles is set for an undirected link whose walks may retrace an edge.
	cycles *cycles
	// trails is set for a link without an upper bound, whose walks may not repeat an edge.
	trails *trails

	// path is the walk in hand, from its start. It is empty between starts.
	path []stride

	// The walks of the current batch, without their starts: walk i is offsets[i] to offsets[i+1].
	offsets      []int
	nodes, edges []uint32
}

// stride is a node on the walk in hand, the edge that led to it, and the next of its arcs to try.
type stride struct {
	node, edge, cursor uint32
}

func newWalker(run *kernel.Run, l *link, ends *kernel.Set) *walker {
	w := l.newWalks(run)
	walker := &walker{hops: l.Hops, ends: ends, behind: w.spread(w.seed(ends), backwards, nil, w.slack)}
	walker.lead = make([]*kernel.Set, w.lead+1)
	for depth, later := w.lead, walker.behind; depth > 0; depth-- {
		later = w.advance(later, backwards, nil, nil)
		walker.lead[depth] = later.nodes
	}
	sweep := w.hop(nil, l.found.Through, forwards)
	sweep.Edges = l.found.Edges
	arcs := walker.nearestFirst(run, l.Topology.List(run, sweep))
	walker.adjacency = graph.NewAdjacency(run, w.nodeCount, arcs)
	if l.Hops.Max == syntax.Unbounded {
		walker.trails = newTrails(run, walker, arcs, l.Topology.EdgeCount())
	} else if l.Direction == syntax.Undirected {
		walker.cycles = w.cycles.prepared(run)
	}
	return walker
}

// nearestFirst sorts arcs, stably, by how far the node that they reach is from an end.
func (w *walker) nearestFirst(run *kernel.Run, arcs graph.Arcs) graph.Arcs {
	distances := kernel.Make[uint32](run, len(arcs.To), whatPathsAre)
	for i, node := range kernel.Along(run, arcs.To) {
		if distances[i] = uint32(w.behind.depth + 1); w.behind.nodes.Has(node) {
			distances[i] = uint32(w.behind.stepsTo(node))
		}
	}
	sorted := graph.NewAdjacency(run, w.behind.depth+2, graph.Arcs{From: distances, To: arcs.To})
	for i, place := range kernel.Along(run, sorted.Edges) {
		distances[i], sorted.Edges[i] = arcs.From[place], arcs.Edges[place]
	}
	return graph.Arcs{Edges: sorted.Edges, From: distances, To: sorted.Nodes}
}

// next moves to the next walk from a start and returns its end, or false once there is no other.
func (w *walker) next(run *kernel.Run, start uint32) (end uint32, ok bool) {
	if len(w.path) == 0 {
		if w.push(run, start, kernel.None); w.hops.Min == 0 && w.ends.Has(start) {
			return start, true
		}
	}
	for tries := 1; len(w.path) > 0; tries++ {
		if tries%kernel.BlockRows == 0 {
			run.Poll()
		}
		if w.trails != nil && tries%w.trails.patience == 0 {
			w.trails.escapeDeadEnd(run)
			continue
		}
		top, depth := &w.path[len(w.path)-1], len(w.path)
		if top.cursor == w.adjacency.Offsets[top.node+1] || depth-1 == w.hops.Max {
			w.pop()
			continue
		}
		node, edge := w.adjacency.Nodes[top.cursor], w.adjacency.Edges[top.cursor]
		if top.cursor++; !w.canFinish(node, depth) || w.trails != nil && w.trails.used.Has(edge) {
			continue
		}
		w.push(run, node, edge)
		if depth >= w.hops.Min && w.ends.Has(node) && (node != start || w.cycles == nil || w.cycles.through(run, node)) {
			return node, true
		}
	}
	return 0, false
}

// canFinish reports whether a walk that reaches a node at some depth can go on to an end.
func (w *walker) canFinish(node uint32, depth int) bool {
	if depth < w.hops.Min {
		return w.lead[depth].Has(node)
	}
	return w.behind.nodes.Has(node) && w.hops.Contains(depth+w.behind.stepsTo(node))
}

func (w *walker) push(run *kernel.Run, node, edge uint32) {
	w.path = append(kernel.Grow(run, w.path, 1, whatPathsAre), stride{node, edge, w.adjacency.Offsets[node]})
	if w.trails != nil && edge != kernel.None {
		w.trails.used.Set(edge)
	}
}

func (w *walker) pop() stride {
	top := w.path[len(w.path)-1]
	if w.path = w.path[:len(w.path)-1]; w.trails != nil && top.edge != kernel.None {
		w.trails.used.Unset(top.edge)
	}
	return top
}

// forget drops the walks of the last batch.
func (w *walker) forget() {
	w.offsets, w.nodes, w.edges = append(w.offsets[:0], 0), w.nodes[:0], w.edges[:0]
}

// record adds the walk in hand to the batch, and returns its number.
func (w *walker) record(run *kernel.Run) uint32 {
	w.nodes, w.edges = kernel.Grow(run, w.nodes, len(w.path), whatPathsAre), kernel.Grow(run, w.edges, len(w.path), whatPathsAre)
	for _, stride := range kernel.Along(run, w.path[1:]) {
		w.nodes, w.edges = append(w.nodes, stride.node), append(w.edges, stride.edge)
	}
	w.offsets = append(w.offsets, len(w.edges))
	return uint32(len(w.offsets) - 2)
}

func (w *walker) walk(number uint32) (nodes, edges []uint32) {
	lo, hi := w.offsets[number], w.offsets[number+1]
	return w.nodes[lo:hi], w.edges[lo:hi]
}

// trails keeps a walker from repeating an edge.
//
// The edges in use can cut a walk off from every end, in a region with exponentially many trails.
// So when a search has been fruitless for as long as a pass over the arcs takes, it makes that pass,
// and backs up to where an end is in reach again. The delay between walks then stays polynomial.
type trails struct {
	walker   *walker
	used     kernel.Bitmap
	inward   *graph.Adjacency
	patience int
	// hopeful holds, during an escape, the nodes that reach an end by edges not in use.
	hopeful *kernel.Set
	queue   []uint32
}

func newTrails(run *kernel.Run, walker *walker, arcs graph.Arcs, edgeCount int) *trails {
	nodeCount := walker.ends.Bound()
	return &trails{
		walker:   walker,
		used:     kernel.Make[uint64](run, kernel.Words(edgeCount), whatPathsAre),
		inward:   graph.NewAdjacency(run, nodeCount, graph.Arcs{Edges: arcs.Edges, From: arcs.To, To: arcs.From}),
		patience: 2*len(arcs.Edges) + 2,
		hopeful:  run.Set(nodeCount),
	}
}

func (t *trails) escapeDeadEnd(run *kernel.Run) {
	t.hopeful.Clear()
	for end := range t.walker.ends.All(run) {
		t.spreadHope(run, end)
	}
	for w := t.walker; len(w.path) > 0; {
		run.Poll()
		top := &w.path[len(w.path)-1]
		for ; top.cursor < w.adjacency.Offsets[top.node+1]; top.cursor++ {
			run.PollAt(int(top.cursor))
			if !t.used.Has(w.adjacency.Edges[top.cursor]) && t.hopeful.Has(w.adjacency.Nodes[top.cursor]) {
				return
			}
		}
		// The edge that this frees may help either of its ends, if the link is undirected.
		if left := w.pop(); len(w.path) > 0 {
			if back := w.path[len(w.path)-1].node; t.hopeful.Has(left.node) {
				t.spreadHope(run, back)
			} else if t.hopeful.Has(back) {
				t.hopeful.Remove(back)
				t.spreadHope(run, back)
			}
		}
	}
}

// spreadHope marks a node as hopeful, and with it all that reach it by edges not in use.
func (t *trails) spreadHope(run *kernel.Run, node uint32) {
	if t.hopeful.Has(node) {
		return
	}
	t.hopeful.Add(node)
	for t.queue = append(t.queue[:0], node); len(t.queue) > 0; {
		run.Poll()
		nodes, edges := t.inward.Of(t.queue[len(t.queue)-1])
		t.queue = t.queue[:len(t.queue)-1]
		for i, earlier := range kernel.Along(run, nodes) {
			if !t.hopeful.Has(earlier) && !t.used.Has(edges[i]) {
				t.hopeful.Add(earlier)
				t.queue = append(t.queue, earlier)
			}
		}
	}
}
