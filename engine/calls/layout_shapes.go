package calls

import (
	"math"

	"github.com/graphistry/libgfql/engine/calls/layout"
	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/frame"
	"github.com/graphistry/libgfql/engine/graph"
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/value"
)

// These two write to the columns bound as point_x and point_y, if any are.
const (
	treeLayout     = "tree_layout"
	mercatorLayout = "mercator_layout"
)

const usualPointSpacing = 5

func nodeColumns() kind { return nodeColumn.or(listOf(nodeColumn)) }

func circleCall() *spec {
	return &spec{
		name: "circle_layout", doc: "Places the nodes on a circle, in order of id.", adds: "Nodes: `x`, `y`.",
		params: append([]param{
			{name: "bounding_box", kind: listOf(number), doc: "The centre x, centre y, width and height to encircle; by default, those of `x` and `y`."},
		}, circleParams()...),
		check: func(args *arguments) error {
			if args.has("bounding_box") && len(args.list("bounding_box")) != 4 {
				return args.invalid("bounding_box", "must hold four numbers: centre x, centre y, width and height")
			}
			return checkCircle(args)
		},
		run: runCircle,
	}
}

func circleParams() []param {
	return []param{
		{name: "point_spacing", kind: number.above(0), doc: "The least arc between nodes; those that do not fit go to further rings."},
		{name: "ring_spacing", kind: number.above(0), fallback: 50.0, doc: "The gap between rings. If given, `point_spacing` defaults to 5."},
		{name: "partition_by", kind: nodeColumns(), doc: "Give each combination of these columns a circle of its own."},
		{name: "sort_by", kind: nodeColumns(), doc: "Order nodes by these columns before their ids."},
		{name: "ascending", kind: boolean.or(listOf(boolean)), fallback: true, doc: "For all of `sort_by`, or for each."},
		{name: "na_position", kind: oneOf("first", "last"), fallback: "last", doc: "Where nulls sort."},
		{name: "ignore_index", kind: boolean, fallback: true, doc: "Changes no answer, since tables have no index."},
		engineParam(),
	}
}

func checkCircle(args *arguments) error {
	if count := len(args.list("ascending")); count != 1 && (count == 0 || count != len(args.texts("sort_by"))) {
		return args.invalid("ascending", "must be one boolean, or one for each column of sort_by")
	}
	return nil
}

func (c *invocation) circleOrder(args *arguments, column func(name string) *frame.Column) func(a, b uint32) int {
	ids := columnsNamed([]string{c.graph.Keys.Node}, column)
	nullsFirst := args.text("na_position") == "first"
	if len(args.texts("sort_by")) == 0 {
		return rowOrder(c.run, ids, args.list("ascending"), nullsFirst)
	}
	byColumns := rowOrder(c.run, columnsNamed(args.texts("sort_by"), column), args.list("ascending"), nullsFirst)
	byID := rowOrder(c.run, ids, value.List{true}, nullsFirst)
	return func(a, b uint32) int {
		if order := byColumns(a, b); order != 0 {
			return order
		}
		return byID(a, b)
	}
}

// placeCircle sets the points of nodes around a box. Around a mere point, it makes room for them all.
func placeCircle(run *kernel.Run, args *arguments, box layout.Box, nodes []uint32, points []layout.Point) {
	circle, spacing := layout.Around(box), args.numberOr("point_spacing", usualPointSpacing)
	if args.has("point_spacing") || args.has("ring_spacing") {
		circle.PointSpacing, circle.RingSpacing = spacing, args.number("ring_spacing")
	}
	if circle.Radius == 0 && len(nodes) > 1 {
		circle.Radius = spacing * (float64(len(nodes)) + 0.5) / (2 * math.Pi)
	}
	circle.Place(run, nodes, points)
}

func runCircle(c *invocation) *graph.Graph {
	run, rows := c.run, c.nodes().Len()
	groups, count := groupsOf(run, rows, columnsNamed(c.texts("partition_by"), c.nodeCells)...)
	parts, points := layout.Graph{Nodes: rows}.Split(run, groups, count), kernel.Make[layout.Point](run, rows, positions)
	order := c.circleOrder(c.arguments, c.nodeCells)
	for i, box := range c.encircled(parts) {
		run.Poll()
		layout.Sort(run, parts[i].Members, order)
		placeCircle(run, c.arguments, box, parts[i].Members, points)
	}
	return c.placeRows(points)
}

// encircled returns the box that each part's circle goes around.
func (c *invocation) encircled(parts []layout.Part) []layout.Box {
	run, rows := c.run, c.nodes().Len()
	var space layout.Box
	switch {
	case c.has("bounding_box"):
		given := numbersOf(c.list("bounding_box"))
		space = layout.Box{X: given[0] - given[2]/2, Y: given[1] - given[3]/2, Width: given[2], Height: given[3]}
	case c.nodes().Has("x") && c.nodes().Has("y"):
		points, boxes := c.pointsIn("x", "y"), kernel.Make[layout.Box](run, len(parts), positions)
		for i, part := range parts {
			run.Poll()
			boxes[i] = layout.Bounds(run, part.Gather(run, points))
		}
		return boxes
	case len(parts) > 1:
		side := usualPointSpacing * float64(rows) / math.Sqrt(float64(len(parts))) / 2
		space = layout.Box{X: -side / 2, Y: -side / 2, Width: side, Height: side}
	}
	if len(parts) == 1 {
		return []layout.Box{space}
	}
	boxes := layout.Treemap(run, parts, space)
	for i, cell := range boxes {
		// The circle around this square stays inside the cell.
		side := 0.6 * min(cell.Width, cell.Height)
		boxes[i] = layout.Box{X: cell.Center().X - side/2, Y: cell.Center().Y - side/2, Width: side, Height: side}
	}
	return boxes
}

func numbersOf(items value.List) []float64 {
	numbers := make([]float64, len(items))
	for i, item := range items {
		numbers[i], _ = value.AsFloat(item)
	}
	return numbers
}

// pointsIn reads a point for each node row from two columns.
func (c *invocation) pointsIn(x, y string) []layout.Point {
	xs, ys := c.quantities(x), c.quantities(y)
	points := kernel.Make[layout.Point](c.run, len(xs), positions)
	for i := range kernel.Along(c.run, points) {
		points[i] = layout.Point{X: xs[i], Y: ys[i]}
	}
	return points
}

func treeCall() *spec {
	return &spec{
		name: treeLayout, doc: "Stacks the nodes in levels, so that edges point down and few cross.", adds: "Nodes: `level_col`, `y`, `x`.",
		params: []param{
			{name: "level_col", kind: newNodeColumn, fallback: "level", doc: "The column for each node's level, from 0 at the top."},
			{name: "level_sort_values_by", kind: nodeColumns(), doc: "Order each level by these columns."},
			{name: "level_sort_values_by_ascending", kind: boolean, fallback: true, doc: "The direction of that order."},
			{name: "width", kind: number, fallback: 1.0, doc: "The width of the whole."},
			{name: "height", kind: number, fallback: 1.0, doc: "The distance between levels."},
			{name: "rotate", kind: number, doc: "Degrees to turn the result clockwise."},
			{name: "allow_cycles", kind: boolean, fallback: true, doc: "If false, a cycle is an error."},
			{name: "root", kind: scalar, doc: "The id of the node to put at the top."},
		},
		run: runTree,
	}
}

func runTree(c *invocation) *graph.Graph {
	// pygraphistry leaves some nodes closer than the usual gap. Only those that would touch are moved.
	const sweeps, slack = 24, 0.9
	run, net := c.run, c.network()
	x, y := c.positionNames()
	if name := c.text("level_col"); name == x || name == y {
		diag.Abort(diag.DuplicateName.At(c.posOf("level_col"), "%s would write the column %s twice", c.owner, value.Quote(name)))
	}
	shape, root := net.shape(run), uint32(kernel.None)
	if c.has("root") && net.Nodes > 0 {
		root = net.nodesOf(run, c.list("root"), c.posOf("root"))[0]
	}
	levels, cyclic := layout.Levels(run, shape, root)
	if (cyclic || len(shape.Edges) < net.Edges()) && !c.boolean("allow_cycles") {
		diag.Abort(c.invalid("allow_cycles", "is false, and the graph has a cycle"))
	}
	layered := layout.Layered{Levels: levels, Sweeps: sweeps, Slack: slack}
	if c.has("level_sort_values_by") {
		columns := columnsNamed(c.texts("level_sort_values_by"), func(name string) *frame.Column { return net.nodeColumn(run, name) })
		layered.Order = rowOrder(run, columns, c.list("level_sort_values_by_ascending"), false)
	}
	points := layered.Place(run, shape)
	box, width, height, turn := layout.Bounds(run, points), c.number("width"), c.number("height"), c.number("rotate")
	for i, p := range points {
		run.PollAt(i)
		points[i] = layout.Point{X: p.X / max(box.Width, 1e-9) * width, Y: (box.Height - p.Y) * height}.Rotated(turn)
	}
	xs, ys := pointColumns(run, x, y, points)
	level := integerColumn(run, c.text("level_col"), levels)
	return c.bindPosition(c.withNodeColumns(net.byNodeRow(level), net.byNodeRow(ys), net.byNodeRow(xs)), x, y)
}

func mercatorCall() *spec {
	return &spec{
		name: mercatorLayout, adds: "Nodes: `x`, `y`.",
		doc: "Projects the columns `latitude` and `longitude`, or those bound as `point_latitude` and `point_longitude`.",
		params: []param{
			{name: "scale_for_graphistry", kind: boolean, fallback: true, doc: "Use units of 10 km at the equator, not metres."},
		},
		run: func(c *invocation) *graph.Graph {
			radius := 6378137.0
			if c.boolean("scale_for_graphistry") {
				radius = 637.8137
			}
			points := c.pointsIn(c.boundOr("point_longitude", "longitude"), c.boundOr("point_latitude", "latitude"))
			for i, degrees := range points {
				c.run.PollAt(i)
				points[i] = layout.Mercator(degrees.Y, degrees.X, radius)
			}
			return c.placeRows(points)
		},
	}
}
