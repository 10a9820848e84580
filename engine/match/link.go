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
	// listed, unless nil, holds the arcs left of a link of one hop. Edges is then empty until unlist.
	listed *graph.Shortlist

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
	if l.Hops == syntax.OneHop {
		return l.narrowHop(run, from, to, nil)
	}
	l.found = l.emptyCrossing(run)
	return l.narrowWalks(run, from, to)
}

// A link of one hop keeps its arcs in a list while they are at most this share of the edges.
const listedOneIn = 8

// narrowHop is narrow for a link of one hop. keep, unless nil, chooses further among its arcs.
func (l *link) narrowHop(run *kernel.Run, from, to *kernel.Set, keep func(graph.Arcs) graph.Arcs) (_, _ *kernel.Set) {
	nodes, edges := l.Topology.NodeCount(run), l.Topology.EdgeCount()
	joined := graph.Sets{From: run.Set(nodes), To: run.Set(nodes)}
	ends := graph.NewCollector(run, joined)
	join := func(worker int, arcs graph.Arcs) graph.Arcs {
		if keep != nil {
			arcs = keep(arcs)
		}
		ends.Add(worker, arcs)
		return arcs
	}
	if l.found.Edges = nil; l.listed != nil {
		l.listed.Thin(run, from, to, join)
	} else {
		listed, kept := graph.NewShortlist(edges/listedOneIn), run.Set(edges)
		overflow := graph.NewCollector(run, graph.Sets{Edges: kept})
		l.arcs(run, from, to, func(worker int, arcs graph.Arcs) {
			if arcs = join(worker, arcs); !listed.Add(run, arcs) {
				overflow.Add(worker, arcs)
			}
		})
		overflow.Finish()
		if l.Edges, l.Filter, l.listed = kept, nil, listed; listed.Overflowed() {
			l.unlist(run)
		}
		if l.Direction != syntax.Undirected {
			l.conditions = nil // an undirected edge may have passed one way only
		}
	}
	ends.Finish()
	l.Topology.Peers.Share(run, joined.From)
	l.Topology.Peers.Share(run, joined.To)
	return joined.From, joined.To
}

// unlist brings Edges up to date.
func (l *link) unlist(run *kernel.Run) {
	if l.listed != nil {
		l.listed.MoveTo(run, l.Edges)
		l.listed = nil
	}
}

// arcCount returns no less than the number of arcs that a link of one hop has left.
func (l *link) arcCount() int {
	switch {
	case l.listed != nil:
		return l.listed.Len()
	case l.Direction == syntax.Undirected:
		return 2 * l.Edges.Count()
	default:
		return l.Edges.Count()
	}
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

// record fills in found for a link of one hop that has been narrowed to reach some nodes.
func (l *link) record(run *kernel.Run, reached *kernel.Set) {
	if l.found.Edges != nil {
		return
	}
	l.unlist(run)
	if l.found = (Crossing{Edges: l.Edges}); l.Labelled {
		l.found.EdgeHops, l.found.NodeHops = newLabels(run, l.Edges.Bound()), newLabels(run, reached.Bound())
		for edge := range l.Edges.All(run) {
			l.found.EdgeHops.offer(edge, 1)
		}
		for node := range reached.All(run) {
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
			run.PollAt(32 * i) // often, since each visit may fault in pages of its own
			visit(edge, arcs.From[i], arcs.To[i])
		}
	})
}
