package match

import (
	"github.com/graphistry/libgfql/engine/graph"
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/syntax"
)

// wave is the nodes that walks have reached from one side of a link. Its arrays are scratch,
// indexed by node, and hold something only for those nodes.
type wave struct {
	nodes *kernel.Set
	// steps holds each node's distance into a wave that has spread, and depth the greatest of them.
	steps []uint32
	depth int

	// When it matters where a walk began, origin holds that node's name for each node's shortest walk, and rival
	// the length of the shortest that began anywhere else, or kernel.None. Two origins suffice:
	// whichever end a walk must differ from, one of them does.
	origin, rival []uint32
}

// anyOrigin is the origin of a walk that may end wherever it likes.
const anyOrigin = kernel.None

// way is the side of a link from which a wave travels.
type way bool

const (
	forwards  way = false
	backwards way = true
)

func (v *wave) stepsTo(node uint32) int {
	if v.steps == nil {
		return 0
	}
	return int(v.steps[node])
}

func (v *wave) comesOnlyFrom(node, origin uint32) bool {
	return v.origin[node] == origin && v.rival[node] == kernel.None
}

// offer tells a wave with origins of a walk to a node, and reports whether that was news.
// Walks must be offered in order of length.
func (v *wave) offer(node, origin uint32, steps int) bool {
	if !v.nodes.Has(node) {
		v.nodes.Add(node)
		v.origin[node], v.rival[node] = origin, kernel.None
		if v.steps != nil {
			v.steps[node] = uint32(steps)
		}
		if origin != anyOrigin {
			return true
		}
	} else if v.rival[node] != kernel.None || v.origin[node] == origin {
		return false
	}
	v.rival[node] = uint32(steps)
	return true
}

// passedOn returns the origin that walks through a node carry on with, if they may take within steps to it.
func (v *wave) passedOn(node uint32, within int) uint32 {
	if int(v.rival[node]) <= within {
		return anyOrigin
	}
	return v.origin[node]
}

func (w *walks) newWave() *wave {
	fresh := &wave{nodes: w.run.Set(w.nodeCount)}
	if w.twoFaced != nil {
		fresh.origin, fresh.rival = w.nodeArray(), w.nodeArray()
	}
	return fresh
}

func (w *walks) nodeArray() []uint32 {
	return kernel.Scratch[uint32](w.run, w.nodeCount, "the search of a step with several hops")
}

// seed returns the wave of the walks of no hops from some nodes.
func (w *walks) seed(nodes *kernel.Set) *wave {
	if nodes == nil {
		nodes = w.run.Copy(nil, w.nodeCount)
	}
	if w.twoFaced == nil {
		return &wave{nodes: nodes}
	}
	seeded := w.newWave()
	for node := range nodes.All(w.run) {
		if w.twoFaced.Has(node) {
			seeded.offer(node, w.peers.Name(node), 0)
		} else {
			seeded.offer(node, anyOrigin, 0)
		}
	}
	return seeded
}

// facing returns the nodes that a hop may leave and reach, and its direction, as a wave sees them.
func (w *walks) facing(way way) (near, far *kernel.Set, direction syntax.Direction) {
	if way == backwards {
		return w.destinations, w.sources, w.Direction.Flip()
	}
	return w.sources, w.destinations, w.Direction
}

// hop describes the arcs that the link allows from some nodes to others.
func (w *walks) hop(from, to *kernel.Set, way way) graph.Sweep {
	near, far, direction := w.facing(way)
	return w.sweep(w.run, w.run.Intersect(from, near), w.run.Intersect(to, far), direction)
}

// advance returns the wave exactly one hop beyond another, within a set that may be nil.
// It adds the edges taken to explored, unless that is nil.
func (w *walks) advance(from *wave, way way, within, explored *kernel.Set) *wave {
	next, sweep := w.newWave(), w.hop(from.nodes, within, way)
	if w.twoFaced == nil {
		w.Topology.Collect(w.run, sweep, graph.Sets{Edges: explored, To: next.nodes})
		w.peers.Share(w.run, next.nodes)
		return next
	}
	eachArc(w.run, w.Topology, sweep, func(edge, x, y uint32) {
		next.offer(y, from.passedOn(x, from.depth), 0)
		if explored != nil {
			explored.Add(edge)
		}
	})
	w.shareOrigins(next, 0, next.nodes)
	return next
}

// shareOrigins tells the other shards what some nodes of a wave have just learnt, and adds to those
// the nodes that learn something from them.
func (w *walks) shareOrigins(of *wave, steps int, learnt *kernel.Set) {
	w.peers.ShareValues(w.run, learnt, func(node uint32) uint32 { return of.passedOn(node, steps) }, func(node, origin uint32) {
		if of.offer(node, origin, steps) {
			learnt.Add(node)
		}
	})
}

// spread returns the wave from none to most hops beyond another, within a set that may be nil:
// a breadth-first search. Each level is a sweep from the frontier to the nodes still open,
// so it pushes while the frontier is small and pulls once few nodes are left.
func (w *walks) spread(from *wave, way way, within *kernel.Set, most int) *wave {
	if most == 0 {
		return from
	}
	run, reached := w.run, w.newWave()
	reached.nodes.Or(from.nodes)
	reached.steps = w.nodeArray()
	for node := range from.nodes.All(run) {
		if reached.steps[node] = 0; w.twoFaced != nil {
			reached.origin[node], reached.rival[node] = from.origin[node], from.rival[node]
		}
	}
	near, far, direction := w.facing(way)
	open := run.Copy(within, w.nodeCount)
	open.And(far)
	frontier, next := run.Copy(from.nodes, w.nodeCount), run.Set(w.nodeCount)
	for level := 1; level <= most; level++ {
		w.close(open, reached, frontier)
		frontier.And(near)
		sweep := w.sweep(run, frontier, open, direction)
		w.widen(reached, sweep, level, next)
		if sweep.Edges != w.Edges {
			run.Recycle(sweep.Edges)
		}
		if w.peers.Empty(run, next) {
			break
		}
		reached.depth = level
		frontier, next = next, frontier
		next.Clear()
	}
	run.Recycle(open, frontier, next)
	return reached
}

// close takes from open the nodes of a frontier that have nothing left to learn.
func (w *walks) close(open *kernel.Set, reached *wave, frontier *kernel.Set) {
	if w.twoFaced == nil {
		open.AndNot(frontier)
		return
	}
	for node := range frontier.All(w.run) {
		if reached.rival[node] != kernel.None {
			open.Remove(node)
		}
	}
}

// widen adds one level to a wave, and puts the nodes that learn something in next.
func (w *walks) widen(reached *wave, sweep graph.Sweep, level int, next *kernel.Set) {
	if w.twoFaced != nil {
		eachArc(w.run, w.Topology, sweep, func(_, x, y uint32) {
			if reached.offer(y, reached.passedOn(x, level-1), level) {
				next.Add(y)
			}
		})
		w.shareOrigins(reached, level, next)
		return
	}
	w.Topology.Collect(w.run, sweep, graph.Sets{To: next})
	w.peers.Share(w.run, next)
	reached.nodes.Or(next)
	for node := range next.All(w.run) {
		reached.steps[node] = uint32(level)
	}
}
