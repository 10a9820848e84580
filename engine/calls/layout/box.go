package layout

import (
	"cmp"
	"math"

	"github.com/graphistry/libgfql/engine/kernel"
)

// Box is a rectangle: its least corner and its size.
type Box struct{ X, Y, Width, Height float64 }

// Center returns the middle of the box.
func (b Box) Center() Point { return Point{b.X + b.Width/2, b.Y + b.Height/2} }

// Bounds returns the least box around the finite points, or the zero box if there is none.
func Bounds(run *kernel.Run, points []Point) Box {
	low, high := Point{math.Inf(1), math.Inf(1)}, Point{math.Inf(-1), math.Inf(-1)}
	for _, p := range kernel.Along(run, points) {
		if p.IsFinite() {
			low, high = Point{min(low.X, p.X), min(low.Y, p.Y)}, Point{max(high.X, p.X), max(high.Y, p.Y)}
		}
	}
	if low.X > high.X {
		return Box{}
	}
	return Box{low.X, low.Y, high.X - low.X, high.Y - low.Y}
}

// Fill stretches points over the box, less a margin that keeps neighbouring boxes apart.
func (b Box) Fill(run *kernel.Run, points []Point) {
	const used = 0.84
	from := Bounds(run, points)
	stretch := func(offset, have, want float64) float64 {
		if have <= 1e-9*max(from.Width, from.Height) {
			return 0
		}
		return offset / have * want * used
	}
	for i, p := range points {
		p = p.minus(from.Center())
		points[i] = b.Center().plus(Point{stretch(p.X, from.Width, b.Width), stretch(p.Y, from.Height, b.Height)})
	}
}

// Treemap divides a box among parts in proportion to their nodes, largest first, in strips whose
// cells are as square as can be (Bruls, Huizing and van Wijk, "Squarified treemaps").
func Treemap(run *kernel.Run, parts []Part, space Box) []Box {
	order, left := Sequence(run, len(parts)), 0
	Sort(run, order, func(a, b uint32) int { return cmp.Compare(parts[b].Nodes, parts[a].Nodes) })
	for _, part := range kernel.Along(run, parts) {
		left += part.Nodes
	}
	boxes := kernel.Make[Box](run, len(parts), what)
	for len(order) > 0 && left > 0 {
		run.Poll()
		side, depth := min(space.Width, space.Height), max(space.Width, space.Height)
		count, held, best := 0, 0, math.Inf(1)
		for ; count < len(order); count++ {
			more := held + parts[order[count]].Nodes
			thickness, perNode := depth*float64(more)/float64(left), side/float64(more)
			worst := max(perNode*float64(parts[order[0]].Nodes)/thickness, thickness/(perNode*float64(parts[order[count]].Nodes)))
			if worst > best {
				break
			}
			held, best = more, worst
		}
		thickness, along, upright := depth*float64(held)/float64(left), 0.0, space.Width >= space.Height
		for _, part := range order[:count] {
			length := side * float64(parts[part].Nodes) / float64(held)
			boxes[part] = Box{space.X + along, space.Y, length, thickness}
			if upright {
				boxes[part] = Box{space.X, space.Y + along, thickness, length}
			}
			along += length
		}
		if upright {
			space.X, space.Width = space.X+thickness, space.Width-thickness
		} else {
			space.Y, space.Height = space.Y+thickness, space.Height-thickness
		}
		order, left = order[count:], left-held
	}
	return boxes
}

// byComponent lays out each connected part alone, and packs the parts on shelves, tallest first.
func byComponent(run *kernel.Run, g Graph, place func(Graph) []Point) []Point {
	parts := g.components(run)
	points, boxes := kernel.Make[Point](run, g.Nodes, what), kernel.Make[Box](run, len(parts), what)
	for i, part := range parts {
		run.Poll()
		if part.Nodes > 1 {
			local := place(part.Graph)
			boxes[i] = Bounds(run, local)
			part.Scatter(run, local, points)
		}
	}
	gap, area, widest := meanEdgeLength(run, g, points), 0.0, 0.0
	for _, box := range kernel.Along(run, boxes) {
		area, widest = area+(box.Width+gap)*(box.Height+gap), max(widest, box.Width)
	}
	order := Sequence(run, len(parts))
	Sort(run, order, func(a, b uint32) int { return cmp.Compare(boxes[b].Height, boxes[a].Height) })
	shelfWidth := max(widest, 1.2*math.Sqrt(area))
	var corner Point
	var shelfHeight float64
	for _, i := range kernel.Along(run, order) {
		box := boxes[i]
		if corner.X+box.Width > shelfWidth {
			corner, shelfHeight = Point{0, corner.Y - shelfHeight - gap}, 0
		}
		shift := corner.minus(Point{box.X, box.Y + box.Height})
		for _, node := range kernel.Along(run, parts[i].Members) {
			points[node] = points[node].plus(shift)
		}
		corner.X, shelfHeight = corner.X+box.Width+gap, max(shelfHeight, box.Height)
	}
	center := Bounds(run, points).Center()
	for i := range kernel.Along(run, points) {
		points[i] = points[i].minus(center)
	}
	return points
}

// meanEdgeLength is 1 where edges have no length, so that it can always serve as a unit.
func meanEdgeLength(run *kernel.Run, g Graph, points []Point) float64 {
	total := 0.0
	for _, edge := range kernel.Along(run, g.Edges) {
		total += points[edge.From].minus(points[edge.To]).length()
	}
	if total == 0 {
		return 1
	}
	return total / float64(len(g.Edges))
}
