package search

import (
	"sync/atomic"

	"github.com/graphistry/libgfql/engine/graph"
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/syntax"
)

// lists holds the arcs that leave each node: those along their edges, then those against them, each
// in row order. It may hold arcs that the pattern does not allow. The second part, if there is one,
// repeats the self-loops of the first, and readers skip those.
type lists []*graph.Adjacency

func (l lists) degree(node uint32) int {
	degree := 0
	for _, part := range l {
		degree += part.Degree(node)
	}
	return degree
}

// each visits the arcs that leave a node by edges in a set, until visit returns false.
func (l lists) each(run *kernel.Run, node uint32, allowed *kernel.Set, visit func(far, edge uint32) bool) bool {
	for side, part := range l {
		nodes, edges := part.Of(node)
		for i, far := range kernel.Along(run, nodes) {
			if (side == 0 || far != node) && (allowed == nil || allowed.Has(edges[i])) && !visit(far, edges[i]) {
				return false
			}
		}
	}
	return true
}

// hop is a link seen from one of its ends. It finds arcs by the cheapest means at hand.
type hop struct {
	search    *Search
	link      int
	near      int
	direction syntax.Direction

	// feeder, if not nil, is the hop that reaches near.
	feeder *hop

	whole kernel.Lazy[lists]
	// own says that whole was built for this hop alone.
	own   bool
	scans atomic.Int64
}

const (
	// mostScans is how many scans of the edges cost about as much as indexing them.
	mostScans = 6
	// A frontier, or a choice of edges, is worth an index of its own below this share of its table.
	ownIndexOneIn = 4
)

func (s *Search) newHop(link, near int) *hop {
	l := s.shape.Elements[link].Link
	h := &hop{search: s, link: link, near: near, direction: l.Direction}
	if near != l.From {
		h.direction = l.Direction.Flip()
	}
	return h
}

// from returns lists that cover some nodes, and all that is within depth-1 hops of them.
// What it builds for these nodes alone belongs to run.
func (h *hop) from(run *kernel.Run, nodes []uint32, depth int) lists {
	s := h.search
	if whole := h.whole.Peek(); whole != nil {
		return *whole
	}
	if depth == syntax.Unbounded || s.wide && depth == 1 || h.indexed() || s.shape.Elements[h.link].Link.bundles != nil ||
		len(nodes)*ownIndexOneIn > s.nodeCount || h.scans.Add(int64(depth)) > mostScans {
		return h.everywhere()
	}
	edges, _ := s.allowed[h.link].known()
	sweep := graph.Sweep{From: run.Set(s.nodeCount), Edges: edges, Direction: h.direction}
	sweep.From.AddAll(nodes)
	for range depth - 1 {
		reached := run.Copy(sweep.From, s.nodeCount)
		s.topology.Collect(run, sweep, graph.Sets{To: reached})
		sweep.From = reached
	}
	return lists{graph.NewAdjacency(run, s.nodeCount, s.topology.List(run, sweep))}
}

// indexed reports whether the graph's own index is there, or is sure to pay.
func (h *hop) indexed() bool {
	topology := h.search.topology
	return topology.IsReused(h.search.run) ||
		(h.direction == syntax.Reverse || topology.PeekAdjacency(graph.Source) != nil) &&
			(h.direction == syntax.Forward || topology.PeekAdjacency(graph.Destination) != nil)
}

// everywhere returns lists that cover every node from which the link may be followed.
func (h *hop) everywhere() lists {
	return *h.whole.Get(h.search.run, func() *lists {
		whole := h.index()
		return &whole
	})
}

func (h *hop) index() lists {
	s, run := h.search, h.search.run
	link := s.shape.Elements[h.link].Link
	if link.bundles != nil {
		if h.direction == syntax.Reverse {
			return lists{link.bundles.reversed(run)}
		}
		return lists{link.bundles.lists}
	}
	if !h.indexed() {
		sweep := graph.Sweep{Edges: s.allowed[h.link].all(), Direction: h.direction}
		if !link.Trail {
			sweep.From = h.nearNodes()
		}
		if h.own = sweep.From.Share()*sweep.Edges.Share()*ownIndexOneIn < 1; h.own {
			return lists{graph.NewAdjacency(run, s.nodeCount, s.topology.List(run, sweep))}
		}
	}
	return sharedLists(run, s.topology, h.direction)
}

// nearNodes returns a set (nil for all) that holds every node from which the hop will be taken.
func (h *hop) nearNodes() *kernel.Set {
	s := h.search
	if h.feeder == nil || h.feeder.whole.Peek() == nil || !h.feeder.own {
		return s.allowed[h.near].all()
	}
	reached := s.run.Set(s.nodeCount)
	reached.AddAll(h.feeder.everywhere()[0].Nodes)
	reached.And(s.allowed[h.near].all())
	return reached
}

// indexAhead builds the graph's own index now if some expansion will need it, so that no earlier one
// builds an index for itself first.
func (s *Search) indexAhead() {
	reach := s.allowed[s.steps[0].element].all().Share()
	for _, st := range s.steps {
		if st.kind != expandStep && st.kind != countStep || s.shape.Elements[st.element].Link.bundles != nil {
			continue
		}
		edges := s.allowed[st.element].all().Share()
		if reach*edges*ownIndexOneIn >= 1 {
			sharedLists(s.run, s.topology, st.hop.direction)
		}
		reach = min(reach*edges*float64(s.edgeCount)/float64(s.nodeCount), 1) * s.allowed[st.far].all().Share()
	}
}

func sharedLists(run *kernel.Run, topology *graph.Topology, direction syntax.Direction) lists {
	switch direction {
	case syntax.Forward:
		return lists{topology.Out(run)}
	case syntax.Reverse:
		return lists{topology.In(run)}
	default:
		return lists{topology.Out(run), topology.In(run)}
	}
}
