package algo

import (
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/syntax"
)

// Below this many edges the graph is in cache, and one depth-first search is as quick as anything.
const giantSearchEdges = 1 << 16

// StrongComponents numbers the strongly connected components from 0, in topological order:
// no edge leads to a lower number.
//
// Large graphs usually have one giant component, which is what a well-connected node both reaches and
// is reached from. Two breadth-first searches find that side by side, and mostly without reading
// the edges within it. Tarjan's algorithm takes what is left.
func StrongComponents(run *kernel.Run, g *Graph) (labels []uint32, count int) {
	if !g.Directed {
		return WeakComponents(run, g)
	}
	search := newTarjan(run, g)
	if g.Edges() >= giantSearchEdges {
		out, in := g.Both(run)
		pivot := bestConnected(run, out, in)
		var reached [2]kernel.Bitmap
		lists := [2]*Adjacency{out, in}
		run.Each(2, func(side int) { reached[side] = reach(run, lists[side], lists[1-side], pivot) })
		search.finishGiant(run, reached[0], reached[1])
	}
	for v := range uint32(g.Nodes) {
		if search.visits[v] == 0 {
			search.from(run, v)
		}
	}
	for v, label := range kernel.Along(run, search.labels) {
		search.labels[v] = search.count - 1 - label
	}
	return search.labels, int(search.count)
}

func isAcyclic(run *kernel.Run, g *Graph) bool {
	for edge, source := range kernel.Along(run, g.Sources) {
		if source == g.Targets[edge] {
			return false
		}
	}
	_, count := StrongComponents(run, g)
	return count == g.Nodes
}

func bestConnected(run *kernel.Run, out, in *Adjacency) (pivot uint32) {
	var best uint64
	for v := range kernel.UpTo(run, uint32(len(out.Offsets)-1)) {
		if through := uint64(degree(out, v)) * uint64(degree(in, v)); through > best {
			pivot, best = v, through
		}
	}
	return pivot
}

// reach returns the nodes that along leads to from start. It pushes from a queue while that is short,
// and otherwise lets each node not yet reached look along back for one that is (Beamer et al., 2012).
func reach(run *kernel.Run, along, back *Adjacency, start uint32) kernel.Bitmap {
	n := len(along.Offsets) - 1
	reached := kernel.Bitmap(kernel.Make[uint64](run, kernel.Words(n), "strong components"))
	reached.Set(start)
	queue := kernel.Scratch[uint32](run, n, "strong components")[:1]
	queue[0] = start
	for head := 0; head < len(queue); {
		if len(queue)-head > n/16 {
			// A pull finds every neighbour of the nodes queued before it.
			head = len(queue)
			queue = pull(run, back, reached, queue)
			continue
		}
		run.Poll()
		for _, next := range kernel.Along(run, neighbours(along, queue[head])) {
			if !reached.Has(next) {
				reached.Set(next)
				queue = append(queue, next)
			}
		}
		head++
	}
	return reached
}

func pull(run *kernel.Run, back *Adjacency, reached kernel.Bitmap, queue []uint32) []uint32 {
	for v := range uint32(len(back.Offsets) - 1) {
		if v%nodeGrain == 0 {
			run.Poll()
		}
		if reached.Has(v) {
			continue
		}
		for _, previous := range neighbours(back, v) {
			if reached.Has(previous) {
				reached.Set(v)
				queue = append(queue, v)
				break
			}
		}
	}
	return queue
}

// tarjan labels components in the order in which they finish, which is downstream first.
type tarjan struct {
	out *Adjacency
	// visits holds 0 for a node not yet seen, kernel.None for a finished one, and else its visit number.
	visits         []uint32
	labels         []uint32
	open           []uint32
	path           []descent
	visited, count uint32
}

// descent is a node on the path of a depth-first search.
type descent struct {
	node, nextArc uint32
	// low is the earliest visit that an edge from the node's subtree leads back to.
	low uint32
}

func newTarjan(run *kernel.Run, g *Graph) *tarjan {
	const what = "strong components"
	return &tarjan{
		out:    g.Along(run, syntax.Forward),
		visits: zeroed[uint32](run, g.Nodes, what),
		labels: kernel.Make[uint32](run, g.Nodes, what),
		open:   kernel.Scratch[uint32](run, g.Nodes, what)[:0],
		path:   kernel.Scratch[descent](run, g.Nodes, what)[:0],
	}
}

// finishGiant labels what lies downstream of the component that is in both sets, and then that component.
func (t *tarjan) finishGiant(run *kernel.Run, downstream, upstream kernel.Bitmap) {
	for v := range uint32(len(t.visits)) {
		if downstream.Bit(v) > upstream.Bit(v) && t.visits[v] == 0 {
			t.from(run, v)
		}
	}
	for v := range kernel.UpTo(run, uint32(len(t.visits))) {
		if downstream.Bit(v)&upstream.Bit(v) != 0 {
			t.visits[v], t.labels[v] = kernel.None, t.count
		}
	}
	t.count++
}

func (t *tarjan) from(run *kernel.Run, root uint32) {
	for t.enter(root); len(t.path) > 0; {
		run.Poll()
		top := &t.path[len(t.path)-1]
		end := t.out.Offsets[top.node+1]
		for ; top.nextArc < end && t.visits[t.out.Nodes[top.nextArc]] != 0; top.nextArc++ {
			top.low = min(top.low, t.visits[t.out.Nodes[top.nextArc]])
		}
		if top.nextArc < end {
			t.enter(t.out.Nodes[top.nextArc])
		} else {
			t.leave()
		}
	}
}

func (t *tarjan) enter(v uint32) {
	t.visited++
	t.visits[v] = t.visited
	t.open = append(t.open, v)
	t.path = append(t.path, descent{v, t.out.Offsets[v], t.visited})
}

func (t *tarjan) leave() {
	left := t.path[len(t.path)-1]
	t.path = t.path[:len(t.path)-1]
	if left.low < t.visits[left.node] {
		parent := &t.path[len(t.path)-1]
		parent.low = min(parent.low, left.low)
		return
	}
	for member := uint32(kernel.None); member != left.node; {
		member, t.open = t.open[len(t.open)-1], t.open[:len(t.open)-1]
		t.visits[member], t.labels[member] = kernel.None, t.count
	}
	t.count++
}
