package search

import (
	"math"
	"slices"

	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/syntax"
)

const shortestMemory = "the search for a shortest path"

// front is a breadth-first search from one node.
type front struct {
	hop   *hop
	seen  *kernel.Set
	depth []uint32 // of each node seen
	// queue holds the nodes seen, in order. Those from frontier on are at the deepest level.
	queue    []uint32
	frontier int
	level    int
}

func (f *front) restart(root uint32) {
	f.seen.Clear()
	f.seen.Add(root)
	f.depth[root], f.queue, f.frontier, f.level = 0, append(f.queue[:0], root), 0, 0
}

func (f *front) isAt(node uint32, level int) bool {
	return f.seen.Has(node) && int(f.depth[node]) == level
}

// pathfinder finds shortest trails. Among equals it puts first the one that, read from the link's
// From, takes the earliest arc at each node, whichever way it searched.
type pathfinder struct {
	*trailBuffer
	scratch      *kernel.Run
	usable, open *kernel.Set // the edges and the nodes that a trail may take; nil for all
	taken        []uint32    // edges that it may not take after all
	most         int
	every        bool
	// ahead spreads from the link's From, and behind from its To.
	ahead, behind front
	// parents holds the node and the edge by which ahead first reached each node.
	parents [][2]uint32
	stack   []cursor
	trail   []uint32
}

// followShortest extends each row by the shortest trails to its far node, or to each candidate.
func (w *walker) followShortest(at int, block *Block) bool {
	st, scope := &w.steps[at], w.run.Scope()
	link := w.shape.Elements[st.element].Link
	p := &pathfinder{
		trailBuffer: w.newTrailBuffer(at, block), scratch: scope, most: link.Hops.Max, every: link.Shortest == syntax.AllShortestPaths,
		usable: w.allowed[st.element].all(), open: w.through[st.element].all(),
		parents: kernel.Scratch[[2]uint32](scope, w.nodeCount, shortestMemory),
	}
	if p.most == syntax.Unbounded {
		p.most = math.MaxInt
	}
	newFront := func(h *hop) front {
		return front{hop: h, seen: scope.Set(w.nodeCount), depth: kernel.Scratch[uint32](scope, w.nodeCount, shortestMemory)}
	}
	p.ahead, p.behind = newFront(st.hop), newFront(st.back)
	fromTo := p.backwards
	if fromTo {
		p.ahead, p.behind, p.backwards = p.behind, p.ahead, false
	}
	more := true
	for row := 0; row < block.Len && more && link.Hops.Min <= p.most; row++ {
		near := block.IDs[st.near][row]
		p.taken = block.AppendEdges(p.taken[:0], st.clashes, row)
		switch {
		case w.isSettled(block, row) || !p.open.Allows(near):
		case st.farBound:
			more = p.between(row, near, block.IDs[st.far][row], link.Hops.Min)
		default:
			more = p.toAll(row, near, fromTo, link.Hops.Min)
		}
	}
	more = more && p.flush()
	scope.Close()
	return more
}

func (p *pathfinder) mayTake(edge uint32) bool {
	return p.usable.Allows(edge) && (len(p.taken) == 0 || !slices.Contains(p.taken, edge))
}

// spread adds a level to a front, and reports whether it holds any node.
func (p *pathfinder) spread(f *front) bool {
	arcs, last, choosy := f.hop.everywhere(), len(f.queue), p.usable != nil || len(p.taken) > 0
	f.level++
	for at := f.frontier; at < last; at++ {
		if (at-f.frontier)%warmRows == 0 {
			p.run.Poll()
			arcs.warm(f.queue[f.frontier:last], at-f.frontier, choosy)
		}
		node := f.queue[at]
		for _, part := range arcs {
			nodes, edges := part.Of(node)
			f.queue = kernel.Grow(p.scratch, f.queue, len(nodes), shortestMemory)
			for i, far := range kernel.Along(p.run, nodes) {
				if f.seen.Has(far) || !p.open.Allows(far) || choosy && !p.mayTake(edges[i]) {
					continue
				}
				f.seen.Add(far)
				f.depth[far], f.queue = uint32(f.level), append(f.queue, far)
				if f == &p.ahead && p.parents != nil {
					p.parents[far] = [2]uint32{node, edges[i]}
				}
			}
		}
	}
	f.frontier = last
	return len(f.queue) > last
}

// meet searches from both ends, always on the side with less to do. It returns the distance, or -1
// if that is over most, and the nodes at which the fronts met.
func (p *pathfinder) meet(from, to uint32, most int) (distance int, met []uint32) {
	p.ahead.restart(from)
	p.behind.restart(to)
	if from == to {
		return 0, nil
	}
	parents := p.parents
	p.parents = nil
	defer func() { p.parents = parents }()
	for p.ahead.level+p.behind.level < most {
		near, far := &p.ahead, &p.behind
		if far.cost() < near.cost() {
			near, far = far, near
		}
		if !p.spread(near) {
			break
		}
		for _, node := range kernel.Along(p.run, near.queue[near.frontier:]) {
			if far.seen.Has(node) {
				met = append(met, node)
			}
		}
		if met != nil {
			return p.ahead.level + p.behind.level, met
		}
	}
	return -1, nil
}

// cost returns how many nodes the next level starts from.
func (f *front) cost() int { return len(f.queue) - f.frontier }

// bridge carries behind's depths over the nodes of ahead that lead to some of a level, so that
// depths fall all the way along every shortest trail.
func (p *pathfinder) bridge(nodes []uint32, level, distance int) {
	for ; level > 0; level-- {
		arcs := p.behind.hop.everywhere()
		var before []uint32
		for _, node := range nodes {
			p.run.Poll()
			arcs.each(p.run, node, nil, func(far, edge uint32) bool {
				if p.ahead.isAt(far, level-1) && !p.behind.seen.Has(far) && p.mayTake(edge) {
					p.behind.seen.Add(far)
					p.behind.depth[far], before = uint32(distance-level+1), append(before, far)
				}
				return true
			})
		}
		nodes = before
	}
}

// descend adds the trails from a node along which behind's depths fall to zero, after any edges
// already in p.trail. It reports whether more are wanted.
func (p *pathfinder) descend(row int, from, end uint32) bool {
	distance, prefix := int(p.behind.depth[from]), len(p.trail)
	if distance == 0 || !p.every && !p.wantsEdges() {
		return p.add(row, end, p.trail)
	}
	arcs := p.ahead.hop.everywhere()
	for p.stack = append(p.stack[:0], cursor{node: from}); len(p.stack) > 0 && !p.isSettled(p.block, row); {
		walked := len(p.stack)
		far, edge, ok := p.stack[walked-1].next(arcs)
		if p.run.Poll(); !ok {
			p.stack = p.stack[:walked-1]
		}
		if !ok || !p.behind.isAt(far, distance-walked) || !p.mayTake(edge) {
			continue
		}
		p.trail = append(kernel.Grow(p.scratch, p.trail[:prefix+walked-1], 1, trailMemory), edge)
		if walked < distance {
			p.stack = append(kernel.Grow(p.scratch, p.stack, 1, trailMemory), cursor{node: far})
		} else if more := p.add(row, end, p.trail); !more || !p.every {
			return more
		}
	}
	return true
}

// between adds the shortest trails, of least edges or more, from one node to another.
func (p *pathfinder) between(row int, from, to uint32, least int) bool {
	if from == to && least > 0 {
		return p.around(row, from)
	}
	p.trail = p.trail[:0]
	return !p.open.Allows(to) || p.finishTrails(row, from, to, p.most)
}

func (p *pathfinder) finishTrails(row int, from, to uint32, most int) bool {
	distance, met := p.meet(from, to, most)
	if distance < 0 {
		return true
	}
	if !p.every && !p.wantsEdges() {
		return p.add(row, to, nil)
	}
	p.bridge(met, p.ahead.level, distance)
	return p.descend(row, from, to)
}

// around adds the shortest cycles through a node: a first edge, then the way back without it.
func (p *pathfinder) around(row int, node uint32) bool {
	var firsts [][2]uint32
	shortest, anyOne := p.most, !p.every && !p.wantsEdges()
	p.ahead.hop.everywhere().each(p.run, node, nil, func(far, edge uint32) bool {
		if !p.open.Allows(far) || !p.mayTake(edge) {
			return true
		}
		p.taken = append(p.taken, edge)
		back, _ := p.meet(far, node, shortest-1)
		if p.taken = p.taken[:len(p.taken)-1]; back >= 0 {
			if back+1 < shortest {
				shortest, firsts = back+1, firsts[:0]
			}
			firsts = append(firsts, [2]uint32{far, edge})
		}
		return !anyOne || firsts == nil
	})
	if !p.every {
		firsts = firsts[:min(1, len(firsts))]
	}
	for _, first := range firsts {
		p.taken, p.trail = append(p.taken, first[1]), append(p.trail[:0], first[1])
		more := p.finishTrails(row, first[0], node, shortest-1)
		if p.taken = p.taken[:len(p.taken)-1]; !more {
			return false
		}
	}
	return true
}

// toAll adds the shortest trails between one end of the link and every node that may be the other,
// nearest first.
func (p *pathfinder) toAll(row int, near uint32, fromTo bool, least int) bool {
	ends := p.allowed[p.steps[p.at].far].all()
	if ends.Allows(near) && !p.between(row, near, near, least) {
		return false
	}
	f := &p.ahead
	if fromTo {
		f = &p.behind
	}
	for f.restart(near); f.level < p.most && !p.isSettled(p.block, row) && p.spread(f); {
		for _, far := range kernel.Along(p.run, f.queue[f.frontier:]) {
			if ends.Allows(far) && !p.reached(row, near, far, fromTo) {
				return false
			}
		}
	}
	return true
}

// reached adds the trails to a node that the search from near has just reached.
func (p *pathfinder) reached(row int, near, far uint32, fromTo bool) bool {
	p.trail = p.trail[:0]
	switch {
	case fromTo:
		return p.descend(row, far, far)
	case p.every:
		p.behind.restart(far)
		p.bridge([]uint32{far}, p.ahead.level, p.ahead.level)
		return p.descend(row, near, far)
	case p.wantsEdges():
		for node := far; node != near; node = p.parents[node][0] {
			p.trail = append(kernel.Grow(p.scratch, p.trail, 1, trailMemory), p.parents[node][1])
		}
		slices.Reverse(p.trail)
	}
	return p.add(row, far, p.trail)
}
