package search

import (
	"slices"

	"github.com/graphistry/libgfql/engine/graph"
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/syntax"
)

// warmRows is how many lists are fetched at a time: they must still be in cache when they are read.
const warmRows = 64

// warm starts to fetch the lists that a loop over some nodes will read after those from at on, so
// that their cache misses overlap. The loop calls it every warmRows nodes.
func (l lists) warm(nodes []uint32, at int, withEdges bool) {
	if len(nodes) < warmRows/8 {
		return
	}
	ahead := func(steps int) []uint32 {
		lo := at + steps*warmRows
		if at == 0 {
			lo = 0
		}
		return nodes[min(lo, len(nodes)):min(at+(steps+1)*warmRows, len(nodes))]
	}
	var room [4 * warmRows]uint32
	for _, part := range l {
		kernel.Prefetch(part.Offsets, ahead(2), 0)
		ends := room[:0]
		for _, node := range ahead(1) {
			ends = append(ends, part.Offsets[node], part.Offsets[node+1])
		}
		if kernel.Prefetch(part.Nodes, ends, 0); withEdges {
			kernel.Prefetch(part.Edges, ends, 0)
		}
	}
}

// expand follows one edge from each row to a new node.
func (w *walker) expand(at int, block *Block) bool {
	st, scope := &w.steps[at], w.run.Scope()
	from := block.IDs[st.near]
	arcs := st.hop.from(scope, from, 1)
	wanted, exact := w.allowed[st.far].known()
	var gate *gate
	if st.gate != nil {
		gate, exact = w.newGate(scope, st.gate, block), false
	}
	buffer := newArcBuffer()
	defer arcBuffers.Put(buffer)
	flush := func() bool {
		w.sift(buffer, st.element, &buffer.edges)
		if !exact {
			w.sift(buffer, st.far, &buffer.nodes)
		}
		return w.flushArcs(at, block, buffer)
	}
	for row, node := range from {
		if row%warmRows == 0 {
			w.run.Poll()
			arcs.warm(from, row, gate == nil)
		}
		if gate != nil {
			wanted = gate.at(row, arcs, from)
		}
		for side, part := range arcs {
			loop := uint32(kernel.None)
			if side == 1 {
				loop = node
			}
			for lo, hi := int(part.Offsets[node]), int(part.Offsets[node+1]); lo < hi && !w.isSettled(block, row); {
				end := min(hi, lo+w.capacity(at)-buffer.count)
				buffer.collect(uint32(row), part, lo, end, wanted, loop)
				if lo = end; (lo < hi || buffer.count == w.capacity(at)) && !flush() {
					scope.Close()
					return false
				}
			}
		}
	}
	more := flush()
	scope.Close()
	return more
}

// collect adds the arcs in [lo, hi) that reach a wanted node (nil for any) other than except.
func (b *arcBuffer) collect(row uint32, part *graph.Adjacency, lo, hi int, wanted *kernel.Set, except uint32) {
	count, nodes, edges := b.count, part.Nodes[lo:hi], part.Edges[lo:hi]
	if wanted == nil {
		for i, node := range nodes {
			if node != except {
				b.rows[count], b.nodes[count], b.edges[count] = row, node, edges[i]
				count++
			}
		}
	} else {
		bits := wanted.Bits
		for i, node := range nodes {
			if bits.Has(node) && node != except {
				b.rows[count], b.nodes[count], b.edges[count] = row, node, edges[i]
				count++
			}
		}
	}
	b.count = count
}

// gate marks the neighbours of a bound node, for as long as rows have that node.
type gate struct {
	arcs    lists
	anchors []uint32
	marks   *kernel.Set
	// until is the first row with another anchor; marked says whether marks hold the current one.
	until  int
	marked bool
}

// Marking pays unless it costs this many times the arcs that it is to thin out.
const markingRatio = 16

func (w *walker) newGate(scope *kernel.Run, h *hop, block *Block) *gate {
	anchors := block.IDs[h.near]
	return &gate{arcs: h.from(scope, anchors, 1), anchors: anchors, marks: scope.Set(w.nodeCount)}
}

// at returns the nodes worth reaching from a row, or nil for any. Rows are asked about in order.
func (g *gate) at(row int, arcs lists, from []uint32) *kernel.Set {
	if row >= g.until {
		anchor, spared := g.anchors[row], 0
		cost := g.arcs.degree(anchor)
		for g.until = row; g.until < len(g.anchors) && g.anchors[g.until] == anchor; g.until++ {
			if markingRatio*spared < cost {
				spared += arcs.degree(from[g.until])
			}
		}
		g.marks.Clear()
		if g.marked = cost <= markingRatio*spared; g.marked {
			for _, part := range g.arcs {
				nodes, _ := part.Of(anchor)
				g.marks.AddAll(nodes)
			}
		}
	}
	if g.marked {
		return g.marks
	}
	return nil
}

// A list up to shortList long is simply read through. A longer one is sorted if sortedRun rows share it.
const (
	shortList = 32
	sortedRun = 8
)

// closeCycle finds the edges between two bound nodes, in row order.
func (w *walker) closeCycle(at int, block *Block) bool {
	st, scope := &w.steps[at], w.run.Scope()
	nears, fars := block.IDs[st.near], block.IDs[st.far]
	arcs := st.hop.from(scope, nears, 1)
	var back lists
	var sorted []uint64 // the arcs of sortedFor, as far node and edge
	sortedFor := uint32(kernel.None)
	var found []uint32
	buffer := newArcBuffer()
	defer arcBuffers.Put(buffer)
	flush := func() bool {
		w.sift(buffer, st.element, &buffer.edges)
		return w.flushArcs(at, block, buffer)
	}
	for row, near := range nears {
		far, degree := fars[row], arcs.degree(near)
		if degree > shortList {
			w.run.Poll()
			if near != sortedFor && row+sortedRun < len(nears) && nears[row+sortedRun] == near {
				sorted, sortedFor = arcs.sortedArcs(scope, sorted[:0], near), near
			}
			if near != sortedFor && back == nil {
				back = st.back.from(scope, fars, 1)
			}
		}
		switch found = found[:0]; {
		case near == sortedFor:
			first, _ := slices.BinarySearch(sorted, uint64(far)<<32)
			for ; first < len(sorted) && uint32(sorted[first]>>32) == far; first++ {
				found = append(found, uint32(sorted[first]))
			}
		case degree > shortList && back.degree(far) < degree:
			found = back.edgesBetween(found, far, near)
		default:
			found = arcs.edgesBetween(found, near, far)
		}
		for _, edge := range found {
			if buffer.add(row, far, edge); buffer.count == w.capacity(at) && !flush() {
				scope.Close()
				return false
			}
		}
	}
	more := flush()
	scope.Close()
	return more
}

func (l lists) edgesBetween(found []uint32, near, far uint32) []uint32 {
	for side, part := range l {
		nodes, edges := part.Of(near)
		for i, node := range nodes {
			if node == far && (side == 0 || far != near) {
				found = append(found, edges[i])
			}
		}
	}
	if len(found) > 1 {
		slices.Sort(found)
	}
	return found
}

func (l lists) sortedArcs(run *kernel.Run, sorted []uint64, node uint32) []uint64 {
	sorted = kernel.Grow(run, sorted, l.degree(node), "the edges of one node")
	l.each(run, node, nil, func(far, edge uint32) bool {
		sorted = append(sorted, uint64(far)<<32|uint64(edge))
		return true
	})
	slices.Sort(sorted)
	return sorted
}

// bindEnds finds the ends of a bound edge: both ways round, if the link has no direction.
func (w *walker) bindEnds(at int, block *Block) bool {
	st, ends := &w.steps[at], w.topology.Ends(w.run)
	sources, destinations := ends.Source, ends.Destination
	if st.hop.direction == syntax.Reverse {
		sources, destinations = destinations, sources
	}
	buffer := newArcBuffer()
	defer arcBuffers.Put(buffer)
	const half = BlockRows / 2
	for first := 0; first < block.Len; first += half {
		for i, edge := range block.IDs[st.element][first:min(first+half, block.Len)] {
			near, far := sources[edge], destinations[edge]
			buffer.nears[buffer.count] = near
			if buffer.add(first+i, far, edge); st.hop.direction == syntax.Undirected && near != far {
				buffer.nears[buffer.count] = far
				buffer.add(first+i, near, edge)
			}
		}
		buffer.keepIn(ends.Linked, &buffer.edges)
		w.agree(buffer, block, st.near, st.nearBound, &buffer.nears)
		w.agree(buffer, block, st.far, st.farBound, &buffer.nodes)
		if st.near == st.far {
			buffer.keep(func(i int) bool { return buffer.nears[i] == buffer.nodes[i] })
		}
		if !w.flushArcs(at, block, buffer) {
			return false
		}
	}
	return true
}

// agree keeps the arcs whose end is the node already bound, or may become it.
func (w *walker) agree(b *arcBuffer, block *Block, node int, bound bool, ends *[BlockRows]uint32) {
	if bound {
		b.keep(func(i int) bool { return block.IDs[node][b.rows[i]] == ends[i] })
	} else {
		w.sift(b, node, ends)
	}
}

func (b *arcBuffer) keep(passes func(i int) bool) {
	kept := 0
	for i := range b.count {
		if passes(i) {
			b.move(kept, i)
			kept++
		}
	}
	b.count = kept
}
