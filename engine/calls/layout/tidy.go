package layout

import (
	"cmp"
	"math"
	"slices"

	"github.com/graphistry/libgfql/engine/kernel"
)

// Tidy is the tree drawing of Reingold and Tilford (1981), on a breadth-first forest: subtrees are
// pushed together until they are 1 apart, and a parent stands over the mean of its children.
// y is the depth. Several trees hang from an unseen root at the origin.
func Tidy(run *kernel.Run, g Graph, direction Direction, roots []uint32) []Point {
	forest := spanningForest(run, g, direction, roots)
	top := uint32(g.Nodes)
	branches := kernel.Make[Edge](run, g.Nodes, what)
	for node, parent := range kernel.Along(run, forest.parents) {
		branches[node] = Edge{From: min(parent, top), To: uint32(node)}
	}
	children := Graph{g.Nodes + 1, branches}.adjacency(run, Out)
	outlines, offsets := kernel.Make[outline](run, g.Nodes+1, what), kernel.Make[float64](run, g.Nodes, what)
	gather := func(parent uint32) {
		var joined outline
		var mean float64
		for i, child := range children.of(parent) {
			run.PollAt(i)
			offsets[child.node] = joined.join(outlines[child.node])
			mean += offsets[child.node] / float64(len(children.of(parent)))
		}
		for _, child := range kernel.Along(run, children.of(parent)) {
			offsets[child.node] -= mean
		}
		joined.shift -= mean
		joined.levels = push(run, joined.levels, span{-joined.shift, -joined.shift})
		outlines[parent] = joined
	}
	for _, node := range slices.Backward(forest.order) {
		gather(node)
	}
	gather(top)
	points := kernel.Make[Point](run, g.Nodes+1, what)
	if len(children.of(top)) == 1 {
		points[top].Y = -1
	}
	for i, node := range forest.order {
		run.PollAt(i)
		points[node] = points[branches[node].From].plus(Point{offsets[node], 1})
	}
	return points[:g.Nodes]
}

// spanningForest grows from the given roots, then from nodes that nothing leads to, then from hubs.
func spanningForest(run *kernel.Run, g Graph, direction Direction, roots []uint32) *search {
	links := g.adjacency(run, direction)
	forest := newSearch(run, links)
	forest.from(roots...)
	entered := kernel.Make[bool](run, g.Nodes, what)
	for _, to := range kernel.Along(run, links.links) {
		entered[to.node] = true
	}
	var sources []uint32
	for node := range kernel.UpTo(run, uint32(g.Nodes)) {
		if !entered[node] {
			sources = push(run, sources, node)
		}
	}
	forest.from(sources...)
	if len(forest.order) < g.Nodes {
		hubs := Sequence(run, g.Nodes)
		Sort(run, hubs, func(a, b uint32) int { return cmp.Compare(len(links.of(b)), len(links.of(a))) })
		for _, hub := range kernel.Along(run, hubs) {
			forest.from(hub)
		}
	}
	return forest
}

type span struct{ left, right float64 }

// outline is the extent of a subtree at each level, deepest first, less shift. Joining two costs the
// height of the shorter, so a whole tree takes linear time.
type outline struct {
	levels []span
	shift  float64
}

func (o *outline) level(depth int) *span { return &o.levels[len(o.levels)-1-depth] }

// join adds next on the right, and returns how far it was moved.
func (o *outline) join(next outline) float64 {
	shared := min(len(o.levels), len(next.levels))
	if shared == 0 {
		*o = next
		return 0
	}
	offset := math.Inf(-1)
	for depth := range shared {
		offset = max(offset, o.level(depth).right+o.shift+1-next.level(depth).left-next.shift)
	}
	next.shift += offset
	for depth := range shared {
		o.level(depth).right = next.level(depth).right + next.shift - o.shift
		next.level(depth).left = o.level(depth).left + o.shift - next.shift
	}
	if len(next.levels) > len(o.levels) {
		*o = next
	}
	return offset
}

// Radial bends a drawing by Tidy around its root, so that depth becomes distance from the origin.
func Radial(run *kernel.Run, points []Point) []Point {
	box, n := Bounds(run, points), float64(len(points))
	for i, p := range kernel.Along(run, points) {
		angle := 0.0
		if box.Width > 0 {
			angle = (p.X - box.X) / box.Width * 2 * math.Pi * (n - 1) / n
		}
		points[i] = Polar(p.Y, angle)
	}
	return points
}
