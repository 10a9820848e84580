package match

import (
	"math"
	"slices"

	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/peers"
	"github.com/graphistry/libgfql/engine/syntax"
)

// Reduce returns exactly the nodes and edges that lie on some match of a pattern.
func Reduce(run *kernel.Run, space Space, pattern *Pattern) *Reduction {
	if reduced := offload(run, space, pattern); reduced != nil {
		return reduced
	}
	r := newReducer(run, space, pattern)
	r.reduce()
	return r.reduction()
}

// reducer narrows the candidates for each part of a pattern until all have support on both sides.
// A set is replaced and never changed, so sets may be shared.
type reducer struct {
	run       *kernel.Run
	peers     *peers.Peers
	nodeCount int
	positions []position
	links     []*link
	knots     []*knot
	// first and last bound the links that take part.
	first, last int
	// failed is set once some part has no candidate, so that there is no match.
	failed bool
}

type position struct {
	nodes *kernel.Set // nil for all
	count int
	// pending filters wait until the candidates are few, or until a link needs them.
	pending []Filter
}

func newReducer(run *kernel.Run, space Space, pattern *Pattern) *reducer {
	r := &reducer{run: run, peers: space.Topology.Peers, nodeCount: space.Topology.NodeCount(run), last: len(pattern.Links) - 1}
	r.positions = make([]position, len(pattern.Positions))
	all := r.nodeCount
	if r.peers != nil {
		// Whether a set is nil must not differ between shards.
		all, space.Nodes = r.peers.Names(), run.Copy(space.Nodes, r.nodeCount)
	}
	for i, wanted := range pattern.Positions {
		r.positions[i] = position{count: all, pending: slices.Clip(wanted.Filters)}
	}
	for i, wanted := range pattern.Links {
		if wanted.Hops == syntax.OneHop {
			// The ends of a single hop are the positions themselves.
			r.positions[i].addFilter(wanted.Source)
			r.positions[i+1].addFilter(wanted.Destination)
			wanted.Source, wanted.Destination = nil, nil
		}
		r.links = append(r.links, newLink(i, space, wanted))
	}
	for i, wanted := range pattern.Positions {
		r.shrink(i, run.Intersect(wanted.Within, space.Nodes))
	}
	r.tie(pattern.Conditions)
	return r
}

func (p *position) addFilter(filter Filter) {
	if filter != nil {
		p.pending = append(p.pending, filter)
	}
}

func (r *reducer) reduce() {
	if r.peers != nil {
		// Shards must choose alike, so they go by counts and not by estimates.
		for at := range r.positions {
			r.settle(at)
		}
	}
	for range r.links {
		if !r.failed {
			r.crossCheapest()
		}
	}
	r.settle(0)
	r.untie()
	r.conclude()
}

// conclude narrows what is stale, and records what each link has found.
func (r *reducer) conclude() {
	r.propagate()
	for i := r.first; i <= r.last && !r.failed; i++ {
		r.links[i].record(r.run, r.positions[i+1].nodes)
	}
}

// crossCheapest crosses, for the first time, the link that promises the fewest arcs from one of its
// sides. So the sweep starts at the most selective position and may close in from several.
func (r *reducer) crossCheapest() {
	best, near, fewest := 0, 0, math.Inf(1)
	for i, link := range r.links {
		if link.crossed {
			continue
		}
		for side, direction := range [...]syntax.Direction{link.Direction, link.Direction.Flip()} {
			if !link.estimated {
				link.arcsFrom[side] = r.estimateArcs(i+side, link, direction)
			}
			if link.arcsFrom[side] < fewest {
				best, near, fewest = i, i+side, link.arcsFrom[side]
			}
		}
		link.estimated = true
	}
	far, link := 2*best+1-near, r.links[best]
	r.settle(near)
	if near > far && !r.failed {
		r.shrink(far, r.run.Intersect(link.exploreBackwards(r.run, r.positions[near].nodes), r.positions[far].nodes))
	}
	if fewest*filterFirstOneIn > float64(r.nodeCount) || far < near && link.Hops != syntax.OneHop {
		r.settle(far)
	}
	if fewest > float64(r.nodeCount) && r.knotCrosses(best) {
		link.crossed, link.stale = true, true
	} else {
		r.narrow(best)
	}
	r.settle(far)
}

// A filter on the far side of a link runs on the whole table first when the link is expected to reach
// more than this share of the nodes. Otherwise it runs on those reached, at the cost of a sweep back.
const filterFirstOneIn = 16

func (r *reducer) estimateArcs(at int, link *link, direction syntax.Direction) float64 {
	position := &r.positions[at]
	if r.peers != nil {
		return float64(position.count)
	}
	arcs := float64(link.Topology.EstimateArcs(r.run, position.nodes, direction))
	for _, filter := range position.pending {
		arcs *= filter.Selectivity(r.run)
	}
	return arcs
}

// settle applies a position's pending filters.
func (r *reducer) settle(at int) {
	position := &r.positions[at]
	for _, filter := range position.pending {
		if !r.failed {
			r.shrink(at, r.peers.Passing(r.run, position.nodes, filter.Apply))
		}
	}
	position.pending = nil
}

// shrink replaces a position's candidates by a subset, and marks the links beside it if any were lost.
func (r *reducer) shrink(at int, nodes *kernel.Set) {
	if nodes == nil {
		return
	}
	position, count := &r.positions[at], r.peers.Count(r.run, nodes)
	if count < position.count {
		for _, link := range r.links[max(at-1, r.first) : min(at, r.last)+1] {
			link.stale, link.estimated = true, false
		}
	}
	position.nodes, position.count = nodes, count
	r.failed = r.failed || count == 0
}

// narrow keeps the candidates of link i, and of the positions beside it, that support each other.
func (r *reducer) narrow(i int) {
	if r.failed {
		return
	}
	link := r.links[i]
	from, to := link.narrow(r.run, r.positions[i].nodes, r.positions[i+1].nodes)
	r.shrink(i, from)
	r.shrink(i+1, to)
	link.crossed, link.stale = true, false
}

// propagate narrows the stale links. On a path, one sweep forward and one back leave none.
func (r *reducer) propagate() {
	for i := r.first; i <= r.last; i++ {
		if r.links[i].stale {
			r.narrow(i)
		}
	}
	for i := r.last; i >= r.first; i-- {
		if r.links[i].stale {
			r.narrow(i)
		}
	}
}

func (r *reducer) reduction() *Reduction {
	reduced := &Reduction{Nodes: make([]*kernel.Set, len(r.positions)), Links: make([]Crossing, len(r.links))}
	for i, position := range r.positions {
		if reduced.Nodes[i] = position.nodes; r.failed {
			reduced.Nodes[i] = r.run.Set(r.nodeCount)
		}
	}
	for i, link := range r.links {
		if reduced.Links[i] = link.found; r.failed {
			reduced.Links[i] = link.emptyCrossing(r.run)
			continue
		}
		if link.found.Through != nil {
			r.peers.Share(r.run, link.found.Through)
		}
		if link.Labelled {
			link.found.NodeHops.share(r.run, r.peers)
		}
	}
	return reduced
}
