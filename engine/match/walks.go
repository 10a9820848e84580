package match

import (
	"math"
	"slices"

	"github.com/graphistry/libgfql/engine/graph"
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/peers"
	"github.com/graphistry/libgfql/engine/syntax"
)

// walks reduces a link of several hops.
//
// A walk of Min to Max hops is a lead of exactly Min-1 hops, then a tail of at least one and at most
// 1+slack. The lead needs a wave for each hop. In the tail only distances matter: an arc lies on a
// walk if the hops before it and the hops after it together fit the slack.
type walks struct {
	*link
	run       *kernel.Run
	peers     *peers.Peers
	nodeCount int
	lead      int
	slack     int
	// twoFaced holds the nodes that are both a start and an end of an undirected link, which a walk
	// may join to themselves only if they lie on a cycle. It is nil when waves need not mind that.
	twoFaced *kernel.Set
	cycles   *cycles
}

func (l *link) newWalks(run *kernel.Run) *walks {
	shards := l.Topology.Peers
	if l.Source != nil {
		l.sources, l.Source = shards.Passing(run, l.sources, l.Source.Apply), nil
	}
	if l.Destination != nil {
		l.destinations, l.Destination = shards.Passing(run, l.destinations, l.Destination.Apply), nil
	}
	w := &walks{link: l, run: run, peers: shards, nodeCount: l.Topology.NodeCount(run), lead: max(l.Hops.Min-1, 0), slack: math.MaxInt32}
	if l.Hops.Max != syntax.Unbounded {
		w.slack = min(l.Hops.Max-w.lead-1, w.slack)
	}
	w.cycles = &cycles{link: l}
	return w
}

// exploreBackwards cuts a link of several hops down to the edges that can lead to its ends,
// so that a search from many starts costs no more than one from the few ends.
// It returns the nodes that may be starts, or nil for all.
func (l *link) exploreBackwards(run *kernel.Run, ends *kernel.Set) (starts *kernel.Set) {
	if l.Hops == syntax.OneHop || l.Hops.Max == 0 {
		return nil
	}
	w := l.newWalks(run)
	behind := w.spread(w.seed(ends), backwards, nil, w.lead+w.slack)
	explored := run.Set(l.Topology.EdgeCount())
	starts = w.advance(behind, backwards, nil, explored).nodes
	starts.Or(behind.nodes)
	l.Edges, l.Filter = explored, nil
	return starts
}

func (l *link) narrowWalks(run *kernel.Run, from, to *kernel.Set) (starts, ends *kernel.Set) {
	w := l.newWalks(run)
	if l.Hops.Max == 0 {
		starts, ends = run.Set(w.nodeCount), run.Set(w.nodeCount)
	} else {
		starts, ends = w.narrow(from, to)
	}
	if l.Hops.Min == 0 {
		staying := run.Copy(from, w.nodeCount)
		staying.And(to)
		starts.Or(staying)
		ends.Or(staying)
	}
	return starts, ends
}

// narrow finds the walks of at least one hop. The sets that it returns are fresh.
func (w *walks) narrow(from, to *kernel.Set) (starts, ends *kernel.Set) {
	run := w.run
	from = run.Copy(from, w.nodeCount)
	mindsCycles := w.Direction == syntax.Undirected && !w.Retraces
	soleStart := mindsCycles && w.peers.CountUpTo(run, from, 2) == 1
	if mindsCycles && !soleStart {
		if both := run.Intersect(from, to); !w.peers.Empty(run, both) {
			w.twoFaced = both
		}
	}

	explored := run.Set(w.Topology.EdgeCount())
	ahead := []*wave{w.seed(from)}
	for hop := 0; hop < w.lead && !w.peers.Empty(run, ahead[hop].nodes); hop++ {
		ahead = append(ahead, w.advance(ahead[hop], forwards, nil, explored))
	}
	tail := w.spread(ahead[len(ahead)-1], forwards, nil, w.slack)
	arrivals := w.advance(tail, forwards, nil, explored)
	// Every later sweep, and every later narrowing, stays within these edges.
	w.Edges, w.Filter = explored, nil

	ends = w.landings(arrivals, soleStart, from)
	if w.lead == 0 && !w.Labelled && w.peers.Everywhere(run, ends.SubsetOf(to)) {
		// Each arc explored completes a walk, or retraces one that does.
		w.found.Edges, w.found.Through = explored, arrivals.nodes
		starts = run.Set(w.nodeCount)
		w.Topology.Collect(run, w.hop(from, nil, forwards), graph.Sets{From: starts})
		w.peers.Share(run, starts)
		return starts, ends
	}
	if ends.And(to); w.peers.Empty(run, ends) {
		return run.Set(w.nodeCount), ends
	}

	behind := w.spread(w.seed(ends), backwards, arrivals.nodes, w.slack)
	w.join(tail, behind, w.lead, w.slack)
	for hop, earlier := range slices.Backward(ahead) {
		later := behind
		behind = w.advance(later, backwards, earlier.nodes, nil)
		if hop < w.lead {
			w.join(earlier, later, hop, 0)
		}
	}
	return w.landings(behind, false, nil), ends
}

// landings returns the nodes of a wave, less those to which only they themselves lead without a cycle.
// A wave from a sole start carries no origins, since all would be that start.
func (w *walks) landings(arrivals *wave, soleStart bool, starts *kernel.Set) *kernel.Set {
	landed := w.run.Copy(arrivals.nodes, w.nodeCount)
	suspects := w.twoFaced
	if soleStart {
		suspects = starts
	}
	if suspects == nil {
		return landed
	}
	w.cycles.answering(w.run, func() {
		for node := range suspects.All(w.run) {
			if name := w.peers.Name(node); arrivals.nodes.Has(node) && (soleStart || arrivals.comesOnlyFrom(node, name)) {
				if landed.Remove(node); w.cycles.through(w.run, name) {
					landed.Add(node)
				}
			}
		}
	})
	return landed
}

// join records the arcs that lead from a forward wave, some hops into the link, to a backward wave,
// with at most slack hops spent in the two waves together.
func (w *walks) join(ahead, behind *wave, hops, slack int) {
	sweep := w.hop(ahead.nodes, behind.nodes, forwards)
	if w.twoFaced == nil && !w.Labelled {
		collector := graph.NewCollector(w.run, graph.Sets{Edges: w.found.Edges, To: w.found.Through})
		w.Topology.Sweep(w.run, sweep, func(worker int, arcs graph.Arcs) {
			if ahead.depth+behind.depth > slack {
				arcs = arcs.Keep(func(i int) bool { return ahead.stepsTo(arcs.From[i])+behind.stepsTo(arcs.To[i]) <= slack })
			}
			collector.Add(worker, arcs)
		})
		collector.Finish()
		return
	}
	record := func(edge, from, to uint32) {
		steps, ok := w.earliest(ahead, from, behind, to, slack)
		if !ok {
			return
		}
		w.found.Edges.Add(edge)
		w.found.Through.Add(to)
		if w.Labelled {
			w.found.EdgeHops.offer(edge, hops+steps+1)
			w.found.NodeHops.offer(to, hops+steps+1)
		}
	}
	w.cycles.answering(w.run, func() { eachArc(w.run, w.Topology, sweep, record) })
}

// earliest returns the fewest steps into the forward wave after which a walk takes the arc from x to y.
// For a link without labels, any number of steps that works will do.
func (w *walks) earliest(ahead *wave, x uint32, behind *wave, y uint32, slack int) (steps int, ok bool) {
	before, after := ahead.stepsTo(x), behind.stepsTo(y)
	if before+after > slack {
		return 0, false
	}
	if w.twoFaced == nil {
		return before, true
	}
	start := ahead.origin[x]
	if start == anyOrigin || start != behind.origin[y] || before+int(behind.rival[y]) <= slack {
		return before, true
	}
	rival := int(ahead.rival[x])
	rivalFits := rival+after <= slack
	if (!rivalFits || w.Labelled && rival > before) && w.cycles.through(w.run, start) {
		return before, true
	}
	return rival, rivalFits
}
