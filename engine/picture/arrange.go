package picture

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/graphistry/libgfql/engine/calls/layout"
	"github.com/graphistry/libgfql/engine/calls/layout/graphviz"
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/value"
)

// Lengths in pixels, which are Graphviz's points.
const (
	largestRadius  = 11
	smallestRadius = 2.2
	longestSide    = 1100
	markWidth      = 2.4
	markStep       = markWidth + 1.2
)

// ring is a circle of the axis that a ring layout records.
type ring struct {
	center point
	radius float64
	label  string
}

// arrange sizes and places the nodes, and routes the edges.
func (f *figure) arrange() {
	shape := layout.Graph{Nodes: f.nodes.table.Len}
	shape.Edges = slices.DeleteFunc(slices.Clone(f.links), func(edge layout.Edge) bool { return edge.From == edge.To })
	points := f.givenPoints()
	if points == nil && f.isSmallHierarchy(shape) {
		f.size(largestRadius)
		f.route("dot", nil, f.rankAttributes()...)
		return
	}
	if points == nil {
		points = layout.Automatic(f.run, shape, 0)
	} else {
		f.readRings()
	}
	f.fit(points)
	f.size(max(smallestRadius, min(largestRadius, 0.33*f.usualGap(points))))
	f.route("nop", points, attribute("splines", "line"), attribute("nodesep", inches(1.4*f.radius)), attribute("notranslate", "true"))
}

// givenPoints returns the bound positions, or x and y, or nil. Nodes that lack one stand in rows beneath.
func (f *figure) givenPoints() []point {
	x, y := cmp.Or(f.nodes.channel("x"), f.nodes.column("x")), cmp.Or(f.nodes.channel("y"), f.nodes.column("y"))
	if x == nil || y == nil {
		return nil
	}
	xs, ys := numbersOf(x.cells), numbersOf(y.cells)
	points := make([]point, len(xs))
	var unplaced []int
	for i := range points {
		// Beyond this, the differences between positions could overflow.
		const farthest = 1e150
		if points[i] = (point{X: max(-farthest, min(farthest, xs[i])), Y: max(-farthest, min(farthest, ys[i]))}); !points[i].IsFinite() {
			unplaced = append(unplaced, i)
		}
	}
	if len(unplaced) == len(points) {
		return nil
	}
	box, across := layout.Bounds(f.run, points), 2+int(2*math.Sqrt(float64(len(points))))
	step := cmp.Or(max(box.Width, box.Height), 1) / float64(across)
	for i, node := range unplaced {
		points[node] = point{X: box.X + step*float64(i%across), Y: box.Y - step*float64(2+i/across)}
	}
	return points
}

// isSmallHierarchy reports whether the graph reads well as ranks from left to right.
func (f *figure) isSmallHierarchy(shape layout.Graph) bool {
	const mostLevels, mostInLevel = 8, 12
	if shape.Nodes > 40 || len(shape.Edges) == 0 || 2*len(f.links) > 3*shape.Nodes {
		return false
	}
	levels, cyclic := layout.Levels(f.run, shape, kernel.None)
	counts := make([]int, shape.Nodes)
	for _, level := range levels {
		counts[level]++
	}
	return !cyclic && slices.Max(levels) < mostLevels && slices.Max(counts) <= mostInLevel
}

func (f *figure) rankAttributes() []graphviz.Attribute {
	widest, lettering := 56.0, newLettering()
	for _, label := range slices.Concat(f.nodes.labels, f.edges.labels) {
		widest = max(widest, lettering.width(label, labelSize))
	}
	return []graphviz.Attribute{attribute("rankdir", "LR"), attribute("nodesep", inches(30)), attribute("ranksep", inches(widest+20))}
}

func (f *figure) readRings() {
	for _, row := range entry[value.List](f.metadata, "encodings", "axis", "rows") {
		fields, _ := row.(value.Map)
		if radius, ok := value.AsFloat(entry[value.Value](fields, "r")); ok && radius > 0 && radius < 1e150 {
			f.rings = append(f.rings, ring{radius: radius, label: shortened(textOf(entry[value.Value](fields, "label")), longestCaption)})
		}
	}
	// More would merge into a grey disc.
	if len(f.rings) > 100 {
		f.rings = nil
	}
}

// fit scales points, and the rings, to pixels. Shape is kept, except that levels are spread to fill the page.
func (f *figure) fit(points []point) {
	corners := slices.Clone(points)
	for _, r := range f.rings {
		corners = append(corners, point{X: -r.radius, Y: -r.radius}, point{X: r.radius, Y: r.radius})
	}
	box, side := layout.Bounds(f.run, corners), min(longestSide, 105*math.Sqrt(float64(len(points)))+40*float64(len(f.rings)))
	across := side / max(box.Width, box.Height*1.25, 1e-300)
	up := across
	levels := distinctHeights(points)
	layered := 3*levels <= len(points) || levels < len(points) && box.Height > 3*box.Width
	if layered && f.rings == nil && box.Width > 1e-300 && box.Height > 1e-300 {
		across, up = side/box.Width, min(0.8*side, 110*float64(levels-1))/box.Height
	}
	scaled := func(p point) point { return point{X: (p.X - box.X) * across, Y: (p.Y - box.Y) * up} }
	for i, p := range points {
		points[i] = scaled(p)
	}
	for i, r := range f.rings {
		f.rings[i].center, f.rings[i].radius = scaled(point{}), r.radius*across
	}
}

func distinctHeights(points []point) int {
	heights := map[float64]bool{}
	for _, p := range points {
		heights[p.Y] = true
	}
	return len(heights)
}

// usualGap returns the distance to the nearest other point that three points in four have, at least.
func (f *figure) usualGap(points []point) float64 {
	gaps := slices.Repeat([]float64{math.Inf(1)}, max(1, len(points)))
	for i, p := range points {
		f.run.Poll()
		for j, q := range points {
			if squared := (p.X-q.X)*(p.X-q.X) + (p.Y-q.Y)*(p.Y-q.Y); squared < gaps[i] && i != j {
				gaps[i] = squared
			}
		}
	}
	slices.Sort(gaps)
	return math.Sqrt(gaps[len(gaps)/4])
}

// size makes the areas of nodes follow their encoded sizes.
func (f *figure) size(radius float64) {
	f.radius, f.radii = radius, slices.Repeat([]float64{radius}, f.nodes.table.Len)
	least, greatest := max(smallestRadius, 0.6*radius), max(9, 1.9*radius)
	for node, share := range f.nodes.sizes {
		f.radii[node] = math.Sqrt(least*least + share*(greatest*greatest-least*least))
	}
}

// reach is a node's radius with the rings of its marks.
func (f *figure) reach(node int) float64 {
	return f.radii[node] + markStep*float64(len(f.nodes.marks[node]))
}

// route has Graphviz draw the edges, between the given points or else wherever program puts the nodes.
func (f *figure) route(program string, points []point, attributes ...graphviz.Attribute) {
	if f.centers = points; len(f.links) == 0 {
		return
	}
	g := graphviz.Graph{
		Directed: true, Attributes: attributes, Nodes: make([][]graphviz.Attribute, len(f.radii)),
		NodeDefaults: []graphviz.Attribute{attribute("shape", "circle"), attribute("fixedsize", "true"), attribute("label", "")},
	}
	for node := range g.Nodes {
		g.Nodes[node] = []graphviz.Attribute{attribute("width", inches(2*f.reach(node)+1))}
		if points != nil {
			g.Nodes[node] = append(g.Nodes[node], attribute("pos", fmt.Sprintf("%.2f,%.2f", points[node].X, points[node].Y)))
		}
	}
	drawn := f.drawnEdges()
	for _, i := range drawn {
		link := f.links[i]
		// An arrowhead of size 1 is 10 points long.
		size := strconv.FormatFloat((0.4*f.radius+1.9*f.edgeWidth(i))/10, 'f', 2, 64)
		g.Edges = append(g.Edges, graphviz.Edge{From: link.From, To: link.To, Attributes: []graphviz.Attribute{attribute("arrowsize", size)}})
	}
	drawing := g.Route(f.run, program)
	f.centers, f.routes = drawing.Nodes, make([]graphviz.Route, len(f.links))
	for i, edge := range drawn {
		f.routes[edge] = drawing.Routes[i]
	}
}

// drawnEdges keeps a few of the edges from one node to another, the marked ones first.
// Each is drawn beside the last, so all of them could fan out to any size.
func (f *figure) drawnEdges() (drawn []int) {
	const mostParallel = 4
	counts := map[layout.Edge]int{}
	for _, marked := range []bool{true, false} {
		for edge, link := range f.links {
			if (f.edges.marks[edge] != nil) == marked && counts[link] < mostParallel {
				counts[link]++
				drawn = append(drawn, edge)
			}
		}
	}
	return drawn
}

func (f *figure) edgeWidth(edge int) float64 {
	width := 0.5 + f.radius/14
	if f.edges.sizes != nil {
		width *= 0.8 + 2.2*f.edges.sizes[edge]
	}
	if f.edges.marks[edge] != nil {
		width = max(width, 1.9)
	}
	return width
}

func attribute(name, text string) graphviz.Attribute {
	return graphviz.Attribute{Name: name, Value: text}
}

func inches(pixels float64) string { return strconv.FormatFloat(pixels/72, 'f', 4, 64) }
