package layout

import (
	"cmp"

	"github.com/graphistry/libgfql/engine/kernel"
)

// Layered is the drawing of Sugiyama, Tagawa and Toda (1981): nodes stand in levels, ordered so that
// few edges cross and at least 1 apart. y is the level, and components stand side by side.
type Layered struct {
	// Levels holds the level of each node. Each is below the number of nodes.
	Levels []uint32
	// Sweeps bounds the passes that reorder the levels.
	Sweeps int
	// Slack is how much closer than 1 two nodes may stand, where packing leaves them so. It is below 1.
	Slack float64
	// Order, if set, fixes the order within each level of a component instead.
	Order func(a, b uint32) int
}

// Place returns a point for each node.
func (l Layered) Place(run *kernel.Run, g Graph) []Point {
	points, left := kernel.Make[Point](run, g.Nodes, what), 0.0
	for _, part := range g.components(run) {
		run.Poll()
		layers := newLayers(run, part, l.Levels)
		if l.Order == nil {
			layers.untangle(l.Sweeps)
		} else {
			layers.impose(func(a, b uint32) int { return l.Order(part.Members[a], part.Members[b]) })
		}
		xs := layers.coordinates(l.Slack)
		low, high := kernel.Least(run, xs[:part.Nodes]), kernel.Greatest(run, xs[:part.Nodes])
		for i, node := range kernel.Along(run, part.Members) {
			points[node] = Point{left + xs[i] - low, float64(l.Levels[node])}
		}
		left += high - low + 1
	}
	return points
}

// layers is one component, with a bend added wherever an edge passes through a level.
type layers struct {
	run *kernel.Run
	// Nodes are numbered first, then bends.
	firstBend int
	level     []uint32
	position  []uint32
	rows      [][]uint32
	whole     Graph
	up, down  adjacency
}

func newLayers(run *kernel.Run, part Part, levels []uint32) *layers {
	level := kernel.Make[uint32](run, part.Nodes, what)
	for i, node := range kernel.Along(run, part.Members) {
		level[i] = levels[node]
	}
	top, bends := kernel.Least(run, level), 0
	for i := range kernel.Along(run, level) {
		level[i] -= top
	}
	for _, edge := range kernel.Along(run, part.Edges) {
		bends += max(0, int(max(level[edge.From], level[edge.To])-min(level[edge.From], level[edge.To]))-1)
	}
	const bendsWhat = "the bends of the edges that cross levels"
	steps := kernel.Make[Edge](run, len(part.Edges)+bends, bendsWhat)[:0]
	level = kernel.Grow(run, level, bends, bendsWhat)
	for _, edge := range part.Edges {
		run.Poll()
		from, to := edge.From, edge.To
		if level[from] > level[to] {
			from, to = to, from
		}
		for level[from]+1 < level[to] {
			bend := uint32(len(level))
			level, steps, from = append(level, level[from]+1), append(steps, Edge{From: from, To: bend}), bend
		}
		if level[from] < level[to] {
			steps = append(steps, Edge{From: from, To: to})
		}
	}
	whole := Graph{len(level), steps}
	l := &layers{
		run: run, firstBend: part.Nodes, whole: whole, level: level, position: kernel.Filled(run, len(level), uint32(kernel.None), what),
		rows: kernel.Make[[]uint32](run, int(kernel.Greatest(run, level))+1, what), up: whole.adjacency(run, In), down: whole.adjacency(run, Out),
	}
	l.fillRows()
	return l
}

// fillRows puts children in the order of their parents, which leaves a tree with no crossing.
func (l *layers) fillRows() {
	enter := func(node uint32) {
		if row := &l.rows[l.level[node]]; l.position[node] == kernel.None {
			l.position[node], *row = uint32(len(*row)), push(l.run, *row, node)
		}
	}
	for node := range uint32(l.firstBend) {
		l.run.PollAt(int(node))
		if len(l.up.of(node)) == 0 {
			enter(node)
		}
	}
	for depth := range l.rows {
		for i, node := range l.rows[depth] {
			l.run.PollAt(i)
			for _, child := range kernel.Along(l.run, l.down.of(node)) {
				enter(child.node)
			}
		}
	}
}

// untangle sorts each row by the mean position of its neighbours in the row before, going down and
// up in turn, and keeps the order with the fewest crossings. That can stall, so it then tries again
// from an order that follows edges both ways.
func (l *layers) untangle(sweeps int) {
	const patience = 4
	best, keys := kernel.Make[uint32](l.run, len(l.level), what), kernel.Make[float64](l.run, len(l.level), what)
	kernel.Copy(l.run, best, l.position)
	fewest := l.crossings()
	descend := func() {
		for sweep, stale := 0, 0; sweep < sweeps && fewest > 0 && stale < patience; sweep++ {
			l.sweep(sweep%2 == 0, keys)
			stale++
			if crossings := l.crossings(); crossings < fewest {
				fewest, stale = crossings, 0
				kernel.Copy(l.run, best, l.position)
			}
		}
	}
	if descend(); fewest > 0 && sweeps > 0 {
		for i, node := range kernel.Along(l.run, newSearch(l.run, l.whole.adjacency(l.run, Both)).from(l.rows[0][0])) {
			keys[node] = float64(i)
		}
		for _, row := range l.rows {
			l.sortRow(row, keys)
		}
		descend()
	}
	l.position = best
	for node, position := range kernel.Along(l.run, best) {
		l.rows[l.level[node]][position] = uint32(node)
	}
}

func (l *layers) sweep(downwards bool, keys []float64) {
	for depth := 1; depth < len(l.rows); depth++ {
		row, before := l.rows[depth], l.up
		if !downwards {
			row, before = l.rows[len(l.rows)-1-depth], l.down
		}
		for i, node := range row {
			l.run.PollAt(i)
			keys[node] = float64(i)
			if neighbours := before.of(node); len(neighbours) > 0 {
				sum := 0.0
				for _, neighbour := range kernel.Along(l.run, neighbours) {
					sum += float64(l.position[neighbour.node])
				}
				keys[node] = sum / float64(len(neighbours))
			}
		}
		l.sortRow(row, keys)
	}
}

func (l *layers) sortRow(row []uint32, keys []float64) {
	Sort(l.run, row, func(a, b uint32) int { return cmp.Compare(keys[a], keys[b]) })
	for i, node := range kernel.Along(l.run, row) {
		l.position[node] = uint32(i)
	}
}

// impose sorts the nodes of each row among the places that they hold; bends keep theirs.
func (l *layers) impose(order func(a, b uint32) int) {
	nodes := kernel.Make[uint32](l.run, l.firstBend, what)
	for _, row := range l.rows {
		l.run.Poll()
		sorted := nodes[:0]
		for _, node := range kernel.Along(l.run, row) {
			if !l.isBend(node) {
				sorted = append(sorted, node)
			}
		}
		Sort(l.run, sorted, order)
		for i, node := range kernel.Along(l.run, row) {
			if !l.isBend(node) {
				row[i], l.position[sorted[0]], sorted = sorted[0], uint32(i), sorted[1:]
			}
		}
	}
}

func (l *layers) isBend(node uint32) bool { return int(node) >= l.firstBend }

// crossings counts with a Fenwick tree over the lower row (Barth, Jünger and Mutzel, 2002).
func (l *layers) crossings() (count int) {
	for depth, row := range l.rows[:len(l.rows)-1] {
		width := len(l.rows[depth+1])
		l.run.Admit(kernel.SizeOf[int](width+1), what)
		// Places count from the right, so that a prefix holds the edges that end further right.
		ended := kernel.Allocate[int](l.run, width+1)
		for i, node := range row {
			l.run.PollAt(i)
			for _, to := range kernel.Along(l.run, l.down.of(node)) {
				for at := width - 1 - int(l.position[to.node]); at > 0; at &= at - 1 {
					count += ended[at]
				}
			}
			for _, to := range kernel.Along(l.run, l.down.of(node)) {
				for at := width - int(l.position[to.node]); at <= width; at += at & -at {
					ended[at]++
				}
			}
		}
	}
	return count
}
