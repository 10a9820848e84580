package calls

import (
	"github.com/graphistry/libgfql/engine/calls/layout"
	"github.com/graphistry/libgfql/engine/frame"
	"github.com/graphistry/libgfql/engine/graph"
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/value"
)

func forceAtlasCall() *spec {
	return &spec{
		name: "fa2_layout", doc: "ForceAtlas2, with the nodes that have no edges on a circle around the rest.", adds: "Nodes: `x`, `y`.",
		params: []param{
			{name: "fa2_params", kind: dictionary, fields: graphistryAtlasParams(), doc: "The forces."},
			{name: "circle_layout_params", kind: dictionary, fields: circleParams(), doc: "The circle, as for `circle_layout`."},
			{name: "partition_key", kind: nodeColumn, doc: "Circle each node without edges around those that share its value."},
			{name: "remove_self_edges", kind: boolean, fallback: false, doc: "Drop loops from the result. They never affect the layout."},
			{name: "featurize", refused: "ForceAtlas2 reads no features; use umap to place nodes by their columns"},
			engineParam(),
		},
		check: func(args *arguments) error { return checkCircle(args.nested("circle_layout_params")) },
		run:   runForceAtlas,
	}
}

func cugraphLayoutCall() *spec {
	return &spec{
		name: "layout_cugraph", doc: "ForceAtlas2, with cuGraph's defaults.", adds: "Nodes: `x_out_col`, `y_out_col`.",
		params: append([]param{
			{name: "layout", kind: text, fallback: "force_atlas2", doc: "The algorithm."},
			{name: "params", kind: dictionary, doc: "The algorithm's parameters."},
			{name: "kind", kind: oneOf("Graph", "MultiGraph"), fallback: "Graph", doc: "Whether parallel edges count once or each."},
			{name: "directed", kind: boolean, fallback: true, doc: "Whether opposite edges are distinct."},
			{name: "G", refused: "there is no cuGraph object to reuse"},
			playParam("play", 0),
		}, outputParams()...),
		selector: "layout",
		variants: []*spec{{
			name: "force_atlas2", doc: "ForceAtlas2.", params: atlasParams(500, 2, true),
			run: func(c *invocation) *graph.Graph {
				net := c.boundWeights(c.network())
				if net = net.with(net.WithDirection(c.boolean("directed"))); c.text("kind") == "Graph" {
					net = net.simplified(c.run, false)
				}
				return c.placeNodes(net, c.forceAtlas(c.options()).Place(c.run, net.shape(c.run)))
			},
		}},
	}
}

func graphistryAtlasParams() []param { return atlasParams(1000, 1, false) }

func atlasParams(iterations int64, scaling float64, dissuadeHubs bool) []param {
	return []param{
		{name: "max_iter", kind: integer.atLeast(0), fallback: iterations, doc: "The number of steps."},
		{name: "scaling_ratio", kind: number.above(0), fallback: scaling, doc: "How hard nodes push one another."},
		{name: "gravity", kind: number.atLeast(0), fallback: 1.0, doc: "How hard the centre pulls."},
		{name: "strong_gravity_mode", kind: boolean, fallback: false, doc: "Let gravity grow with distance."},
		{name: "lin_log_mode", kind: boolean, fallback: false, doc: "Pull by the logarithm of distance, for tighter clusters."},
		{name: "outbound_attraction_distribution", kind: boolean, fallback: dissuadeHubs, doc: "Divide an edge's pull by its source's degree."},
		{name: "edge_weight_influence", kind: number.atLeast(0), fallback: 1.0, doc: "The power to which the bound `edge_weight` is raised."},
		{name: "jitter_tolerance", kind: number.above(0), fallback: 1.0, doc: "How much swinging is traded for speed."},
		{name: "barnes_hut_optimize", kind: boolean, fallback: true, doc: "Let far groups of nodes push as one."},
		{name: "barnes_hut_theta", kind: number.between(0, 1), fallback: 0.5, doc: "How large such a group may look."},
		layoutSeedParam("seed"),
		{name: "random_state", kind: integer, doc: "Another name for `seed`, which it is added to."},
		{name: "prevent_overlapping", fallback: false, refused: "nodes are laid out as points"},
		{name: "pos_list", refused: "it takes a dataframe"},
		{name: "verbose", fallback: false, refused: "the library prints nothing"},
		{name: "callback", refused: "a query cannot carry a function"},
	}
}

func (c *invocation) forceAtlas(args *arguments) layout.ForceAtlas {
	atlas := layout.ForceAtlas{
		Iterations: args.integer("max_iter"), Seed: uint64(args.integer("seed") + args.integer("random_state")),
		Scaling: args.number("scaling_ratio"), Gravity: args.number("gravity"), JitterTolerance: args.number("jitter_tolerance"),
		WeightInfluence: args.number("edge_weight_influence"), StrongGravity: args.boolean("strong_gravity_mode"),
		LinLog: args.boolean("lin_log_mode"), DissuadeHubs: args.boolean("outbound_attraction_distribution"),
	}
	if args.boolean("barnes_hut_optimize") {
		atlas.Theta = args.number("barnes_hut_theta")
	}
	settings, _ := c.graph.Metadata.Get("url_params")
	if influence, set := as[value.Map](settings).Get(edgeInfluence); set && !args.has("edge_weight_influence") {
		atlas.WeightInfluence, _ = value.AsFloat(influence)
	}
	return atlas
}

// boundWeights weighs a network by the column bound as edge_weight, if there is one.
func (c *invocation) boundWeights(net *network) *network {
	name := boundColumn(c.graph, "edge_weight")
	if name == "" || c.graph.Edges() == nil || !c.edges().Has(name) {
		return net
	}
	return net.with(net.WithWeights(amounts(c.run, net.edgeColumn(name), c.pos)))
}

func runForceAtlas(c *invocation) *graph.Graph {
	run, net := c.run, c.boundWeights(c.network())
	shape := net.shape(run)
	const alone, linked = 0, 1
	sides := kernel.Make[uint32](run, shape.Nodes, positions)
	for _, edge := range kernel.Along(run, shape.Edges) {
		sides[edge.From], sides[edge.To] = linked, linked
	}
	parts, points := shape.Split(run, sides, 2), kernel.Make[layout.Point](run, shape.Nodes, positions)
	placed := c.forceAtlas(c.nested("fa2_params")).Place(run, parts[linked].Graph)
	parts[linked].Scatter(run, placed, points)

	circles := c.nested("circle_layout_params")
	column := func(name string) *frame.Column { return net.nodeColumn(run, name) }
	groups, count := groupsOf(run, shape.Nodes, columnsNamed(append(c.texts("partition_key"), circles.texts("partition_by")...), column)...)
	order := c.circleOrder(circles, column)
	// The groups that have no edges at all share one circle, around the whole.
	var outermost []uint32
	for _, group := range (layout.Graph{Nodes: shape.Nodes}).Split(run, groups, count) {
		inner := group.Where(run, func(node uint32) bool { return sides[node] == linked })
		ring := group.Where(run, func(node uint32) bool { return sides[node] == alone }).Members
		layout.Sort(run, ring, order)
		if inner.Nodes > 1 {
			placeCircle(run, circles, layout.Bounds(run, inner.Gather(run, points)), ring, points)
		} else {
			outermost = append(kernel.Grow(run, outermost, len(ring), positions), ring...)
		}
	}
	placeCircle(run, circles, layout.Bounds(run, points), outermost, points)
	g := c.placeNodes(net, points)
	if c.boolean("remove_self_edges") && g.Edges() != nil {
		pruning := *c
		pruning.graph = g
		return pruneSelfEdges(&pruning)
	}
	return g
}
