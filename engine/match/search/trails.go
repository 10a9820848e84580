package search

import (
	"slices"

	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/syntax"
)

const trailMemory = "the edges of a path"

// trailBuffer gathers the trails that a step finds for the rows of a block.
type trailBuffer struct {
	*walker
	at    int
	block *Block
	// backwards is set when trails are walked from the link's To, and so must be turned round.
	backwards bool

	rows, nodes []uint32
	trails      [][]uint32
	edges       []uint32 // what trails are cut from
	// sinceRow counts the trails of the current row.
	sinceRow int
}

// heldEdges bounds the edges in one block of trails, unless one trail is longer.
const heldEdges = 1 << 16

func (w *walker) newTrailBuffer(at int, block *Block) *trailBuffer {
	st := &w.steps[at]
	return &trailBuffer{walker: w, at: at, block: block, backwards: st.near != w.shape.Elements[st.element].Link.From}
}

// wantsEdges reports whether any later step reads the trails themselves.
func (t *trailBuffer) wantsEdges() bool { return t.lastUse[t.steps[t.at].element] > t.at }

// add records a trail, and reports whether more are wanted of any row.
func (t *trailBuffer) add(row int, end uint32, trail []uint32) bool {
	if len(t.rows) > 0 && t.rows[len(t.rows)-1] != uint32(row) {
		t.sinceRow = 0
	}
	t.rows, t.nodes = append(t.rows, uint32(row)), append(t.nodes, end)
	if t.wantsEdges() {
		if t.edges == nil {
			t.edges = []uint32{}
		}
		t.edges = append(t.edges, trail...)
		kept := t.edges[len(t.edges)-len(trail) : len(t.edges) : len(t.edges)]
		if t.trails = append(t.trails, kept); t.backwards {
			slices.Reverse(kept)
		}
	}
	// When one match settles a row, its trails go on at every power of two, to learn of that soon.
	t.sinceRow++
	hasty := t.settled != nil && t.sinceRow&(t.sinceRow-1) == 0
	return len(t.rows) < t.capacity(t.at) && len(t.edges) < heldEdges && !hasty || t.flush()
}

func (t *trailBuffer) flush() bool {
	st := &t.steps[t.at]
	rows, nodes, trails := t.rows, t.nodes, t.trails
	t.rows, t.nodes, t.trails, t.edges = rows[:0], nil, nil, nil
	if !st.farBound && len(rows) > 0 {
		if allowed := t.allowed[st.far].among(t.scope, nodes); allowed != nil {
			kept := rowsWhere(len(rows), func(i int) bool { return allowed.Has(nodes[i]) })
			rows, nodes, trails = kernel.Pick(t.run, rows, kept), kernel.Pick(t.run, nodes, kept), kernel.Pick(t.run, trails, kept)
			t.scope.Recycle(allowed)
		}
	}
	extended := t.block.take(t.run, rows, t.lastUse, t.at)
	if extended.IDs[st.far] = nodes; trails != nil {
		extended.SetTrails(st.element, trails)
	}
	return t.forward(t.at, extended)
}

// cursor is a place in the lists of one node.
type cursor struct {
	node, at uint32
	side     int
}

// next moves to the node's next arc, and reports whether there was one.
func (c *cursor) next(arcs lists) (far, edge uint32, ok bool) {
	for c.side < len(arcs) {
		part := arcs[c.side]
		at := part.Offsets[c.node] + c.at
		if at >= part.Offsets[c.node+1] {
			c.side, c.at = c.side+1, 0
			continue
		}
		if c.at++; c.side == 0 || part.Nodes[at] != c.node {
			return part.Nodes[at], part.Edges[at], true
		}
	}
	return 0, 0, false
}

// trailWalk is a depth-first search with its own stack, so a trail may be as long as the graph allows.
type trailWalk struct {
	*trailBuffer
	scratch      *kernel.Run
	hops         syntax.Hops
	arcs         lists
	usable, open *kernel.Set // the edges and the nodes that a trail may take; nil for all
	used         *kernel.Set
	stack        []cursor
	trail        []uint32
	ticks        int
	taken        []uint32 // the edges of earlier links
	// last, if trails are only counted, counts the ways to take the last hop.
	last *counter
}

// followTrails extends each row by every trail from its near node.
func (w *walker) followTrails(at int, block *Block) bool {
	st, scope := &w.steps[at], w.run.Scope()
	walk := trailWalk{
		trailBuffer: w.newTrailBuffer(at, block), scratch: scope, hops: w.shape.Elements[st.element].Link.Hops,
		usable: w.allowed[st.element].all(), open: w.through[st.element].all(), used: scope.Set(w.edgeCount),
	}
	if walk.hops.Max != 0 {
		walk.arcs = st.hop.from(scope, block.IDs[st.near], walk.hops.Max)
	}
	var counts []int64
	if st.counted {
		counts, walk.last = make([]int64, block.Len), w.newCounter(st, walk.arcs)
		walk.last.nodes, walk.last.edges = w.allowed[st.far].all(), walk.usable
	}
	more := true
	for row := 0; row < block.Len && more; row++ {
		walk.taken = block.AppendEdges(walk.taken[:0], st.clashes, row)
		walk.used.AddAll(walk.taken)
		if walk.stack, walk.trail = walk.stack[:0], walk.trail[:0]; st.counted {
			counts[row] = walk.count(block.IDs[st.near][row])
		} else {
			more = walk.from(row)
		}
		for _, edge := range append(walk.taken, walk.trail...) {
			walk.used.Remove(edge)
		}
	}
	if st.counted {
		more = w.forwardCounted(at, block, counts)
	} else {
		more = more && walk.flush()
	}
	scope.Close()
	return more
}

func (t *trailWalk) from(row int) bool {
	st := &t.steps[t.at]
	node := t.block.IDs[st.near][row]
	ends, exact := t.allowed[st.far].known()
	for arrived := t.open.Allows(node); arrived && !t.isSettled(t.block, row); node, arrived = t.advance() {
		fits := ends.Allows(node)
		if st.farBound {
			fits = node == t.block.IDs[st.far][row]
		}
		if fits && t.hops.Contains(len(t.trail)) {
			if !t.add(row, node, t.trail) {
				return false
			}
			// Once the ends are known, the trails to other nodes need not be copied.
			if !exact {
				ends, exact = t.allowed[st.far].known()
			}
		}
		next := cursor{node: node}
		if len(t.trail) == t.hops.Max {
			next.side = len(t.arcs)
		}
		t.stack = append(kernel.Grow(t.scratch, t.stack, 1, trailMemory), next)
	}
	return true
}

// count is from for trails that are only counted.
func (t *trailWalk) count(node uint32) (trails int64) {
	taken := t.taken
	for arrived := t.open.Allows(node); arrived; node, arrived = t.advance() {
		if t.last.nodes.Allows(node) && t.hops.Contains(len(t.trail)) {
			trails++
		}
		next := cursor{node: node}
		if t.hops.Max != syntax.Unbounded && len(t.trail)+1 >= t.hops.Max {
			if next.side = len(t.arcs); t.hops.Contains(len(t.trail) + 1) {
				taken = append(taken[:len(t.taken)], t.trail...)
				trails = add(trails, t.last.ways(node, taken))
			}
		}
		t.stack = append(kernel.Grow(t.scratch, t.stack, 1, trailMemory), next)
	}
	return trails
}

// advance takes the next unused edge, backing up as far as it must, and returns the node reached.
func (t *trailWalk) advance() (node uint32, ok bool) {
	for len(t.stack) > 0 {
		if t.ticks++; t.ticks%BlockRows == 0 {
			t.run.Poll()
		}
		far, edge, ok := t.stack[len(t.stack)-1].next(t.arcs)
		switch {
		case !ok:
			if t.stack = t.stack[:len(t.stack)-1]; len(t.trail) > 0 {
				t.used.Remove(t.trail[len(t.trail)-1])
				t.trail = t.trail[:len(t.trail)-1]
			}
		case t.usable.Allows(edge) && t.open.Allows(far) && !t.used.Has(edge):
			t.used.Add(edge)
			t.trail = append(kernel.Grow(t.scratch, t.trail, 1, trailMemory), edge)
			return far, true
		}
	}
	return 0, false
}

// retrace walks a trail that came with the input from the near node, to find its other end.
func (w *walker) retrace(at int, block *Block) bool {
	st, ends := &w.steps[at], w.topology.Ends(w.run)
	found, hops, open := w.newTrailBuffer(at, block), w.shape.Elements[st.element].Link.Hops, w.through[st.element].all()
	direction := st.hop.direction
rows:
	for row, node := range block.IDs[st.near] {
		w.run.Poll()
		trail := slices.Clone(block.Trails[st.element][row])
		if found.backwards {
			slices.Reverse(trail)
		}
		all := block.AppendEdges(slices.Clone(trail), st.clashes, row)
		if slices.Sort(all); !hops.Contains(len(trail)) || len(slices.Compact(all)) < len(all) || !open.Allows(node) {
			continue
		}
		for _, edge := range kernel.Along(w.run, trail) {
			switch source, destination := ends.Source[edge], ends.Destination[edge]; {
			case source == node && direction != syntax.Reverse:
				node = destination
			case destination == node && direction != syntax.Forward:
				node = source
			default:
				continue rows
			}
			if !ends.Linked.Allows(edge) || !open.Allows(node) {
				continue rows
			}
		}
		if (!st.farBound || node == block.IDs[st.far][row]) && !found.add(row, node, trail) {
			return false
		}
	}
	return found.flush()
}
