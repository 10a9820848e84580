package match

import (
	"sync"

	"github.com/graphistry/libgfql/engine/graph"
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/syntax"
)

// link is a Link being reduced. Its Space shrinks to the edges that may still fill it,
// and each of its filters becomes nil once the space reflects it.
type link struct {
	Link
	Space
	index int
	// sources and destinations hold the nodes that a hop may leave and reach, for a link of several hops.
	sources, destinations *kernel.Set
	// filtered counts the edges that Filter has tested a few at a time.
	filtered int

	// conditions read only the three slots of a link of one hop.
	conditions []*Condition

	// found is the outcome of the latest narrowing. It is stale once a position beside it has shrunk.
	found          Crossing
	crossed, stale bool
	// arcsFrom holds, while estimated is set, how many arcs are expected from either side.
	arcsFrom  [2]float64
	estimated bool
}

func newLink(index int, space Space, wanted Link) *link {
	return &link{Link: wanted, Space: space, index: index, sources: space.Nodes, destinations: space.Nodes}
}

func (l *link) emptyCrossing(run *kernel.Run) Crossing {
	nodes, edges := l.Topology.NodeCount(run), l.Topology.EdgeCount()
	empty := Crossing{Edges: run.Set(edges)}
	if l.Hops != syntax.OneHop {
		empty.Through = run.Set(nodes)
	}
	if l.Labelled {
		empty.EdgeHops, empty.NodeHops = newLabels(run, edges), newLabels(run, nodes)
	}
	return empty
}

// narrow returns the nodes of from and to that some walk of the link joins, and records those walks.
func (l *link) narrow(run *kernel.Run, from, to *kernel.Set) (_, _ *kernel.Set) {
	l.found = l.emptyCrossing(run)
	if l.Hops != syntax.OneHop {
		return l.narrowWalks(run, from, to)
	}
	nodes := l.Topology.NodeCount(run)
	joined := graph.Sets{Edges: l.found.Edges, From: run.Set(nodes), To: run.Set(nodes)}
	collector := graph.NewCollector(run, joined)
	l.arcs(run, from, to, collector.Add)
	collector.Finish()
	l.Topology.Peers.Share(run, joined.From)
	l.Topology.Peers.Share(run, joined.To)
	l.keepHop(joined)
	return joined.From, joined.To
}

// arcs visits the arcs of a link of one hop that pass its filter and its conditions.
func (l *link) arcs(run *kernel.Run, from, to *kernel.Set, visit graph.Visitor) {
	l.Topology.Sweep(run, l.sweep(run, from, to, l.Direction), func(worker int, arcs graph.Arcs) {
		for _, condition := range l.conditions {
			holds := condition.holds(run, len(arcs.Edges), func(slot Slot) []uint32 { return inSlot(arcs, l.index, slot) })
			arcs = arcs.Only(holds)
		}
		visit(worker, arcs)
	})
}

// keepHop records the arcs that are left of a link of one hop.
func (l *link) keepHop(joined graph.Sets) {
	l.Edges, l.Filter = joined.Edges, nil
	if l.Direction != syntax.Undirected {
		l.conditions = nil // an undirected edge may have passed one way only
	}
	if l.Labelled {
		for edge := range joined.Edges.All() {
			l.found.EdgeHops.offer(edge, 1)
		}
		for node := range joined.To.All() {
			l.found.NodeHops.offer(node, 1)
		}
	}
}

// An edge filter is applied to the whole table once it would have tested more than this share of it
// piecemeal, where a row costs a cache miss instead of a vector lane. Each piece counts for at least
// leastPiece rows.
const (
	piecemealOneIn = 32
	leastPiece     = 64
)

// sweep describes the arcs from one set to another whose edges pass the link's filter.
func (l *link) sweep(run *kernel.Run, from, to *kernel.Set, direction syntax.Direction) graph.Sweep {
	sweep := graph.Sweep{From: from, To: to, Edges: l.Edges, Direction: direction}
	if l.Filter == nil {
		return sweep
	}
	l.filtered += leastPiece + min(l.Topology.EstimateArcs(run, from, direction), l.Topology.EstimateArcs(run, to, direction.Flip()))
	if l.filtered*piecemealOneIn > l.Topology.EdgeCount() {
		l.Edges, l.Filter = l.Filter.Apply(run, l.Edges), nil
		sweep.Edges = l.Edges
		return sweep
	}
	candidates := run.Set(l.Topology.EdgeCount())
	l.Topology.Collect(run, sweep, graph.Sets{Edges: candidates})
	sweep.Edges = l.Filter.Apply(run, candidates)
	run.Recycle(candidates)
	return sweep
}

// eachArc visits the arcs of a sweep one at a time, for work that cannot be shared among workers.
func eachArc(run *kernel.Run, topology *graph.Topology, sweep graph.Sweep, visit func(edge, from, to uint32)) {
	var mutex sync.Mutex
	topology.Sweep(run, sweep, func(_ int, arcs graph.Arcs) {
		mutex.Lock()
		defer mutex.Unlock()
		for i, edge := range arcs.Edges {
			visit(edge, arcs.From[i], arcs.To[i])
		}
	})
}
