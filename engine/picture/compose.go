package picture

import (
	"cmp"
	"image/color"
	"math"
	"slices"

	"github.com/graphistry/libgfql/engine/calls/layout"
	"github.com/graphistry/libgfql/engine/value"
)

const (
	labelSize = 11.5
	smallSize = 10
	margin    = 20
	// A picture of more nodes than fullyLabelled labels only the most prominent.
	fullyLabelled   = 150
	prominentLabels = 40
)

// composer builds a scene, and keeps captions off one another and off the nodes.
type composer struct {
	*figure
	scene
	lettering lettering
	taken     []layout.Box
}

func flipped(p point) point { return point{X: p.X, Y: -p.Y} }

func (f *figure) compose() *scene {
	c := &composer{figure: f, lettering: newLettering()}
	order, compare := c.byProminence()
	for _, node := range slices.Backward(order) {
		c.addNode(node)
	}
	c.addEdges()
	if len(order) > fullyLabelled {
		// In a crowd a label would find no room unless it could cover lesser nodes.
		usual := order[len(order)/2]
		order = slices.DeleteFunc(order[:prominentLabels], func(node int) bool { return compare(node, usual) == 0 })
		c.taken = c.taken[len(c.taken)-len(order):]
	}
	for _, r := range f.rings {
		center := flipped(r.center)
		c.scene.rings = append(c.scene.rings, disc{center: center, radius: r.radius, outline: ruling, width: 1})
		c.tryCaption(caption{r.label, point{X: center.X, Y: center.Y - r.radius - 3}, 0.5, smallSize, faintInk})
	}
	for _, node := range order {
		c.labelNode(node)
	}
	c.labelEdges()
	c.measure()
	c.addLegend()
	c.addHeading(entry[string](f.metadata, "description"), labelSize+1, faintInk)
	c.addHeading(entry[string](f.metadata, "name"), 18, ink)
	c.frame = layout.Box{
		X: math.Floor(c.frame.X) - margin, Y: math.Floor(c.frame.Y) - margin,
		Width: math.Ceil(c.frame.Width) + 2*margin, Height: math.Ceil(c.frame.Height) + 2*margin,
	}
	return &c.scene
}

// byProminence lists marked nodes first, then the large, then the well connected.
func (c *composer) byProminence() (order []int, compare func(a, b int) int) {
	order, degrees := make([]int, len(c.centers)), make([]int, len(c.centers))
	for node := range order {
		order[node] = node
	}
	for _, link := range c.links {
		degrees[link.From]++
		degrees[link.To]++
	}
	compare = func(a, b int) int {
		return cmp.Or(len(c.nodes.marks[b])-len(c.nodes.marks[a]), cmp.Compare(c.radii[b], c.radii[a]), degrees[b]-degrees[a])
	}
	slices.SortStableFunc(order, compare)
	return order, compare
}

func (c *composer) addNode(node int) {
	center, radius, opacity := flipped(c.centers[node]), c.radii[node], c.nodes.opacities[node]
	fill := cmp.Or(c.nodes.colors[node], plainNode)
	for i, mark := range slices.Backward(c.nodes.marks[node]) {
		c.discs = append(c.discs, disc{center: center, radius: radius + markStep*float64(i+1) - markWidth/2, fill: paper, outline: mark, width: markWidth})
	}
	c.discs = append(c.discs, disc{
		center, radius, faded(fill, opacity), faded(blend(fill, ink, 0.3), opacity), min(1, radius/6), c.nodes.titles[node],
	})
	c.taken = append(c.taken, square(center, 0.85*c.reach(node)))
}

// addEdges fades edges as they grow many, and puts marked ones on top of the rest.
func (c *composer) addEdges() {
	opacity, set := value.AsFloat(entry[value.Value](c.metadata, "url_params", "edgeOpacity"))
	if !set {
		opacity = max(0.12, min(0.85, 9/math.Sqrt(float64(len(c.links)))))
	}
	if slices.ContainsFunc(c.edges.legend, func(k key) bool { return k.isMark }) {
		opacity *= 0.55
	}
	var marked []arrow
	for edge, route := range c.routes {
		if len(route.Curve) < 4 {
			continue
		}
		a := arrow{
			color: faded(cmp.Or(c.edges.colors[edge], plainEdge), opacity*c.edges.opacities[edge]),
			width: c.edgeWidth(edge), tooltip: c.edges.titles[edge],
		}
		for _, p := range route.Curve {
			a.curve = append(a.curve, flipped(p))
		}
		if route.Tip != nil {
			tip, base := flipped(*route.Tip), a.curve[len(a.curve)-1]
			side := point{X: (base.Y - tip.Y) * 0.38, Y: (tip.X - base.X) * 0.38}
			a.head = []point{tip, {X: base.X + side.X, Y: base.Y + side.Y}, {X: base.X - side.X, Y: base.Y - side.Y}}
		}
		if marks := c.edges.marks[edge]; marks != nil {
			a.color = marks[0]
			marked = append(marked, a)
		} else {
			c.arrows = append(c.arrows, a)
		}
	}
	c.arrows = append(c.arrows, marked...)
}

// tryCaption adds a caption if there is room for it.
func (c *composer) tryCaption(text caption) bool {
	c.run.Poll()
	box := c.lettering.box(text)
	if text.text == "" || slices.ContainsFunc(c.taken, func(other layout.Box) bool { return overlap(box, other) }) {
		return false
	}
	c.captions, c.taken = append(c.captions, text), append(c.taken, box)
	return true
}

// labelNode tries below, above, right and left, beginning with the sides that the fewest edges leave by.
func (c *composer) labelNode(node int) {
	center, gap := flipped(c.centers[node]), c.reach(node)+3
	type side struct {
		toward, at point
		anchor     float64
		crowding   float64
	}
	sides := []side{
		{point{Y: 1}, point{Y: gap + 0.8*labelSize}, 0.5, 0}, {point{Y: -1}, point{Y: -gap - 0.2*labelSize}, 0.5, 0.01},
		{point{X: 1}, point{X: gap, Y: 0.33 * labelSize}, 0, 0.02}, {point{X: -1}, point{X: -gap, Y: 0.33 * labelSize}, 1, 0.03},
	}
	for _, link := range c.links {
		if link.From != uint32(node) && link.To != uint32(node) {
			continue
		}
		// Graphviz draws a loop on the right.
		leaving := point{X: 1}
		if other := flipped(c.centers[int(link.From+link.To)-node]); other != center {
			leaving = point{X: (other.X - center.X) / distance(other, center), Y: (other.Y - center.Y) / distance(other, center)}
		}
		for i, s := range sides {
			sides[i].crowding += max(0, leaving.X*s.toward.X+leaving.Y*s.toward.Y-0.4)
		}
	}
	slices.SortStableFunc(sides, func(a, b side) int { return cmp.Compare(a.crowding, b.crowding) })
	for _, s := range sides {
		if c.tryCaption(caption{c.nodes.labels[node], point{X: center.X + s.at.X, Y: center.Y + s.at.Y}, s.anchor, labelSize, ink}) {
			return
		}
	}
}

func (c *composer) labelEdges() {
	if len(c.routes) > fullyLabelled {
		return
	}
	for edge, route := range c.routes {
		for _, t := range []float64{0.5, 0.3, 0.7} {
			if len(route.Curve) < 4 {
				break
			}
			at := flipped(along(route.Curve, t))
			if c.tryCaption(caption{c.edges.labels[edge], point{X: at.X, Y: at.Y + 0.33*smallSize}, 0.5, smallSize, faintInk}) {
				break
			}
		}
	}
}

// measure fits the frame to all that has been added.
func (c *composer) measure() {
	var corners []point
	cover := func(box layout.Box) {
		corners = append(corners, point{X: box.X, Y: box.Y}, point{X: box.X + box.Width, Y: box.Y + box.Height})
	}
	for _, d := range slices.Concat(c.scene.rings, c.discs) {
		cover(square(d.center, d.radius+d.width))
	}
	for _, a := range c.arrows {
		cover(layout.Bounds(c.run, a.curve))
	}
	for _, text := range c.captions {
		cover(c.lettering.box(text))
	}
	c.frame = layout.Bounds(c.run, corners)
}

// addLegend sets the keys in lines beneath the graph.
func (c *composer) addLegend() {
	const swatch, lineHeight, leastWidth = 5, 20, 360
	at, right := point{X: c.frame.X, Y: c.frame.Y + c.frame.Height + 1.4*lineHeight}, c.frame.X+max(leastWidth, c.frame.Width)
	for i, k := range slices.Concat(c.nodes.legend, c.edges.legend) {
		width := 2*swatch + 6 + 1.06*c.lettering.width(k.text, labelSize)
		if at.X+width > right {
			at = point{X: c.frame.X, Y: at.Y + lineHeight}
		}
		center := point{X: at.X + swatch, Y: at.Y - 0.35*labelSize}
		from, to := point{X: center.X - swatch, Y: center.Y}, point{X: center.X + swatch, Y: center.Y}
		switch {
		case i >= len(c.nodes.legend):
			c.arrows = append(c.arrows, arrow{curve: []point{from, from, to, to}, color: k.color, width: markWidth})
		case k.isMark:
			c.discs = append(c.discs, disc{center: center, radius: swatch, outline: k.color, width: 2})
		default:
			c.discs = append(c.discs, disc{center: center, radius: swatch, fill: k.color})
		}
		c.captions = append(c.captions, caption{k.text, point{X: to.X + 6, Y: at.Y}, 0, labelSize, faintInk})
		at.X += width + 16
	}
	c.measure()
}

// addHeading sets a line above all else.
func (c *composer) addHeading(text string, size float64, shade color.NRGBA) {
	if text != "" {
		c.captions = append(c.captions, caption{shortened(text, 120), point{X: c.frame.X, Y: c.frame.Y - 10}, 0, size, shade})
		c.measure()
	}
}
