package calls

import (
	"math"
	"slices"

	"github.com/graphistry/libgfql/engine/calls/layout"
	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/frame"
	"github.com/graphistry/libgfql/engine/graph"
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/value"
)

// placer lays out a whole network, or any part of it that has no arguments of its own nodes.
type placer func(layout.Graph) []layout.Point

// igraphLayout is one of igraph's layouts. prepare reads its arguments, which may name nodes of net.
type igraphLayout struct {
	spec
	prepare func(c *invocation, net *network, args *arguments) placer
}

func igraphLayoutCall() *spec {
	call := &spec{
		name: "layout_igraph", doc: "The layouts of igraph, by its names.", adds: "Nodes: `x_out_col`, `y_out_col`.",
		params: append([]param{
			{name: "layout", kind: text, required: true, doc: "The algorithm."},
			{name: "params", kind: dictionary, doc: "The algorithm's parameters."},
			{name: "directed", kind: boolean, fallback: true, doc: "Whether `tree` and `sugiyama` heed the edges' directions."},
			{name: "use_vids", kind: boolean, fallback: false, doc: "Whether an integer that names a node is its id, not its row."},
			playParam("play", 0),
		}, outputParams()...),
		selector: "layout",
	}
	for _, variant := range igraphLayouts() {
		variant.run = func(c *invocation) *graph.Graph {
			net := c.namedWeights(c.network(), c.options())
			return c.placeNodes(net, variant.prepare(c, net, c.options())(net.shape(c.run)))
		}
		call.variants = append(call.variants, &variant.spec)
	}
	return call
}

func igraphLayouts() []igraphLayout {
	flat := param{name: "dim", fallback: int64(2), refused: "layouts have two dimensions"}
	start := param{name: "seed", kind: integer.or(listOf(listOf(number))), doc: "Seeds the random numbers, or gives an x and y to start from for each node."}
	weights := func(doc string) param { return param{name: "weights", kind: edgeColumn, doc: doc} }
	order := param{name: "order", kind: listOf(scalar), doc: "Every node, in the order in which to place them."}
	tree := []param{
		{name: "mode", kind: oneOf("out", "in", "all", "OUT", "IN", "ALL"), fallback: "out", doc: "Which way edges lead from a parent."},
		{name: "root", kind: scalar.or(listOf(scalar)), doc: "The roots; by default, the nodes that no edge leads to."},
	}
	return []igraphLayout{
		{spec{name: "fr", aliases: []string{"fruchterman_reingold"}, doc: "Fruchterman-Reingold forces.", params: []param{
			{name: "niter", kind: integer.atLeast(0), fallback: int64(500), doc: "The number of steps."},
			{name: "start_temp", kind: number.above(0), doc: "The longest first step."},
			weights("How hard each edge pulls."), start, flat,
		}}, prepareFruchterman},
		{spec{name: "kk", aliases: []string{"kamada_kawai"}, doc: "Kamada-Kawai springs; quadratic in the largest component.", params: []param{
			{name: "maxiter", kind: integer.atLeast(0), doc: "The most moves of single nodes, rounded up to whole sweeps; by default, 50 for each."},
			{name: "epsilon", kind: number.atLeast(0), fallback: 0.0, doc: "Stop once no node moves further than this."},
			weights("The length of each edge."), start, flat,
		}}, prepareKamada},
		{spec{name: "circle", aliases: []string{"circular"}, doc: "The unit circle.", params: []param{order, flat}}, prepareCircle},
		{spec{name: "star", doc: "One node in the middle of the unit circle.", params: []param{
			{name: "center", kind: scalar, doc: "The node in the middle; by default, the first."}, order,
		}}, prepareCircle},
		{spec{name: "grid", doc: "Rows of equal length.", params: []param{
			{name: "width", kind: integer, fallback: int64(0), doc: "The nodes in a row; 0 makes a square."}, flat,
		}}, func(c *invocation, _ *network, args *arguments) placer {
			return func(g layout.Graph) []layout.Point { return layout.Grid(c.run, g.Nodes, args.integer("width")) }
		}},
		{spec{name: "random", doc: "Anywhere from -1 to 1.", params: []param{layoutSeedParam("seed"), flat}},
			func(c *invocation, _ *network, args *arguments) placer {
				return func(g layout.Graph) []layout.Point {
					return layout.Random(c.run, g.Nodes, 1, uint64(args.integer("seed")))
				}
			}},
		{spec{name: "tree", aliases: []string{"rt", "reingold_tilford"}, doc: "A Reingold-Tilford tree.", params: tree}, prepareTidy},
		{spec{name: "rt_circular", aliases: []string{"reingold_tilford_circular"}, doc: "That tree, bent around its root.", params: tree},
			func(c *invocation, net *network, args *arguments) placer {
				tidy := prepareTidy(c, net, args)
				return func(g layout.Graph) []layout.Point { return layout.Radial(c.run, tidy(g)) }
			}},
		{spec{name: "sugiyama", doc: "Levels, with few crossings.", params: []param{
			{name: "layers", kind: nodeColumn, doc: "Each node's level; by default, the longest path to it."},
			{name: "hgap", kind: number.above(0), fallback: 1.0, doc: "The least gap within a level."},
			{name: "vgap", kind: number.above(0), fallback: 1.0, doc: "The gap between levels."},
			{name: "maxiter", kind: integer.atLeast(0), fallback: int64(100), doc: "The most sweeps to remove crossings."},
		}}, prepareSugiyama},
		{spec{name: "mds", doc: "Multidimensional scaling of path lengths.", params: []param{flat}},
			func(c *invocation, _ *network, _ *arguments) placer {
				return func(g layout.Graph) []layout.Point { return layout.Scaling(c.run, g) }
			}},
		{spec{name: "auto", aliases: []string{"automatic"}, doc: "`kk` up to 100 nodes, else `fr`.", params: []param{layoutSeedParam("seed"), flat}},
			func(c *invocation, _ *network, args *arguments) placer {
				return func(g layout.Graph) []layout.Point { return layout.Automatic(c.run, g, uint64(args.integer("seed"))) }
			}},
	}
}

// namedWeights weighs a network by the column that the argument weights names, if there is one.
func (c *invocation) namedWeights(net *network, args *arguments) *network {
	if !args.has("weights") {
		return net
	}
	return net.with(net.WithWeights(amounts(c.run, net.edgeColumn(args.text("weights")), args.posOf("weights"))))
}

// vertices finds the nodes that an argument names as igraph does: text is an id, and an integer a row.
func (c *invocation) vertices(net *network, args *arguments, name string) []uint32 {
	items := args.list(name)
	if net.Nodes == 0 || len(items) == 0 {
		return nil
	}
	if c.boolean("use_vids") || !all(items, is[int64]) {
		return net.nodesOf(c.run, items, args.posOf(name))
	}
	nodes := make([]uint32, len(items))
	for i, item := range kernel.Along(c.run, items) {
		if row := item.(int64); row < 0 || row >= int64(net.Nodes) {
			diag.Abort(args.invalid(name, "names row %d, and there are %d nodes", row, net.Nodes).
				Suggest("Set use_vids to name nodes by integer ids"))
		}
		nodes[i] = uint32(item.(int64))
	}
	return nodes
}

// startingPoints reads seed as positions, or returns nil if it is not a list.
func startingPoints(run *kernel.Run, net *network, args *arguments) []layout.Point {
	pairs, listed := args.value("seed").(value.List)
	if !listed || net.Nodes == 0 {
		return nil
	}
	if len(pairs) != net.Nodes || !all(pairs, func(pair value.Value) bool { return len(pair.(value.List)) == 2 }) {
		diag.Abort(args.invalid("seed", "must have an x and a y for each of the %d nodes", net.Nodes))
	}
	points := make([]layout.Point, len(pairs))
	for i, pair := range kernel.Along(run, pairs) {
		xy := numbersOf(pair.(value.List))
		points[i] = layout.Point{X: xy[0], Y: xy[1]}
	}
	return points
}

func prepareFruchterman(c *invocation, net *network, args *arguments) placer {
	options := layout.Fruchterman{
		Iterations: args.integer("niter"), Temperature: args.number("start_temp"),
		Seed: uint64(args.integer("seed")), Start: startingPoints(c.run, net, args),
	}
	return func(g layout.Graph) []layout.Point { return options.Place(c.run, g) }
}

func prepareKamada(c *invocation, net *network, args *arguments) placer {
	if kernel.Any(c.run, net.Weights, func(length float64) bool { return length < 1e-15 || length > 1e15 }) {
		diag.Abort(args.invalid("weights", "must hold lengths from 1e-15 to 1e15"))
	}
	options := layout.Kamada{Sweeps: 50, Epsilon: args.number("epsilon"), Seed: uint64(args.integer("seed")), Start: startingPoints(c.run, net, args)}
	if args.has("maxiter") {
		options.Sweeps = int(min(math.MaxInt32, math.Ceil(args.number("maxiter")/float64(max(1, net.Nodes)))))
	}
	return func(g layout.Graph) []layout.Point { return options.Place(c.run, g) }
}

// prepareCircle serves star too, whose centre stays at the origin.
func prepareCircle(c *invocation, net *network, args *arguments) placer {
	order, center := c.vertices(net, args, "order"), append(c.vertices(net, args, "center"), 0)[0]
	if args.has("order") && net.Nodes > 0 && !slices.Equal(slices.Sorted(slices.Values(order)), layout.Sequence(c.run, net.Nodes)) {
		diag.Abort(args.invalid("order", "must name each of the %d nodes once", net.Nodes))
	}
	return func(g layout.Graph) []layout.Point {
		rim, points := order, kernel.Make[layout.Point](c.run, g.Nodes, positions)
		if rim == nil {
			rim = layout.Sequence(c.run, g.Nodes)
		}
		if args.declared("center") != nil {
			rim = kernel.Delete(c.run, rim, func(node uint32) bool { return node == center })
		}
		layout.Circle{Radius: 1}.Place(c.run, rim, points)
		return points
	}
}

func prepareTidy(c *invocation, net *network, args *arguments) placer {
	direction, roots := layout.Both, c.vertices(net, args, "root")
	switch mode := args.text("mode"); {
	case c.value("directed") == false:
	case mode == "out" || mode == "OUT":
		direction = layout.Out
	case mode == "in" || mode == "IN":
		direction = layout.In
	}
	return func(g layout.Graph) []layout.Point { return layout.Tidy(c.run, g, direction, roots) }
}

func prepareSugiyama(c *invocation, net *network, args *arguments) placer {
	return func(g layout.Graph) []layout.Point {
		var levels []uint32
		var heights []float64
		switch {
		case args.has("layers"):
			heights = amounts(c.run, net.nodeColumn(c.run, args.text("layers")), args.posOf("layers"))
			levels = ranks(c.run, floatColumn("", heights))
		case c.value("directed") == false:
			levels = layout.Depths(c.run, g)
		default:
			levels, _ = layout.Levels(c.run, g, kernel.None)
		}
		points := layout.Layered{Levels: levels, Sweeps: args.integer("maxiter")}.Place(c.run, g)
		across, down := args.number("hgap"), args.number("vgap")
		for node, p := range kernel.Along(c.run, points) {
			if heights != nil {
				p.Y = heights[node]
			}
			points[node] = layout.Point{X: p.X * across, Y: p.Y * down}
		}
		return points
	}
}

// ranks gives each row the place of its value among the column's distinct values, in rising order.
func ranks(run *kernel.Run, column *frame.Column) []uint32 {
	codes := column.Codes(run)
	order := layout.Sequence(run, codes.Count())
	layout.Sort(run, order, rowOrder(run, []*frame.Column{frame.NewColumn("", codes.Values)}, value.List{true}, false))
	return picked(run, inverse(run, order, len(order)), codes.Rows)
}
