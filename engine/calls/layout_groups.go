package calls

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/graphistry/libgfql/engine/calls/layout"
	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/frame"
	"github.com/graphistry/libgfql/engine/graph"
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/value"
)

const (
	louvain = "community_multilevel"
	// edgeInfluence is the viewer's setting for the power to which weights are raised.
	edgeInfluence = "edgeInfluence"
	// pairedColors is ColorBrewer's "Paired" scheme, by Cynthia Brewer.
	pairedColors = "#A6CEE3 #1F78B4 #B2DF8A #33A02C #FB9A99 #E31A1C #FDBF6F #FF7F00 #CAB2D6 #6A3D9A #FFFF99 #B15928"
)

// bindCommunities binds the algorithm that the argument algorithm names, to write the column out.
// The argument params holds more of its call's arguments.
func bindCommunities(args *arguments, algorithm, params, out string) (*Bound, error) {
	name, pos, call := cmp.Or(args.text(algorithm), louvain), args.posOf(algorithm), igraphCall()
	if other := cugraphCall(); findSpec(call.variants, name) == nil && findSpec(other.variants, name) != nil {
		call = other
	}
	if found := findSpec(call.variants, name); found != nil && (found.output.ofEdges || len(found.output.columns) != 1) {
		return nil, args.invalid(algorithm, "must give each node one value, as %s does", louvain)
	}
	given := withEntry(withEntry(args.dictionary(params), "alg", name), "out_col", out)
	if _, set := given.Get("directed"); !set && !strings.Contains(name, "strongly") {
		given = withEntry(given, "directed", false)
	}
	return call.bind(pos, paramsOf(given, pos))
}

// findCommunities adds the column out to the invocation's graph.
func (c *invocation) findCommunities(algorithm, params, out string) {
	if c.graph.Edges() == nil {
		c.graph = c.withNodeColumns(integerColumn(c.run, out, layout.Sequence(c.run, c.nodes().Len())))
		return
	}
	c.graph = diag.Must(bindCommunities(c.arguments, algorithm, params, out)).Run(c.run, c.graph, c.env)
}

func groupInABoxCall() *spec {
	return &spec{
		name: "group_in_a_box_layout", doc: "Gives each community a box as large as it is, and lays it out inside.",
		adds: "Nodes: `partition_key` if it is absent, `x`, `y`.",
		params: []param{
			{name: "partition_key", kind: columnName, doc: "The column of communities, which is computed if it is absent. " +
				"By default `partition_alg`, else the first of `partition`, `community` and `cluster` that exists, else `partition`."},
			{name: "partition_alg", kind: text, doc: "An algorithm of `compute_igraph` or `compute_cugraph`; by default, Louvain."},
			{name: "partition_params", kind: dictionary, doc: "More arguments for that call."},
			{name: "layout_alg", kind: text, fallback: "force_atlas2", doc: "That, or an algorithm of `layout_igraph`."},
			{name: "layout_params", kind: dictionary, doc: "Its parameters, except those that name nodes."},
			{name: "x", kind: number, fallback: 0.0, doc: "The left side of the whole."},
			{name: "y", kind: number, fallback: 0.0, doc: "How far below 0 its top is."},
			{name: "w", kind: number.above(0), doc: "Its width; by default `h`, else enough for an area of 30 a node."},
			{name: "h", kind: number.above(0), doc: "Its height; by default, its width."},
			{name: "encode_colors", kind: boolean, fallback: true, doc: "Colour nodes by community."},
			{name: "colors", kind: listOf(text), doc: "The colours to take in turn."},
			engineParam("cpu", "gpu"),
		},
		check: func(args *arguments) error {
			if _, err := bindCommunities(args, "partition_alg", "partition_params", "partition"); err != nil {
				return err
			}
			return bindBoxLayout(args)
		},
		run: runGroupInABox,
	}
}

func boxLayouts() []igraphLayout {
	atlas := igraphLayout{spec{name: "force_atlas2", params: graphistryAtlasParams()}, func(c *invocation, _ *network, args *arguments) placer {
		options := c.forceAtlas(args)
		// Stray nodes would otherwise drift far out, and squeeze the rest into the middle of the box.
		if !args.has("strong_gravity_mode") && !args.has("gravity") {
			options.StrongGravity, options.Gravity = true, 0.1
		}
		return func(g layout.Graph) []layout.Point { return options.Place(c.run, g) }
	}}
	return append([]igraphLayout{atlas}, igraphLayouts()...)
}

func findBoxLayout(args *arguments) (igraphLayout, error) {
	var specs []*spec
	for _, candidate := range boxLayouts() {
		if specs = append(specs, &candidate.spec); findSpec(specs, args.text("layout_alg")) != nil {
			return candidate, nil
		}
	}
	return igraphLayout{}, (&spec{name: args.owner, variants: specs}).unknownVariant(args.posOf("layout_alg"), args.text("layout_alg"))
}

func bindBoxLayout(args *arguments) error {
	chosen, err := findBoxLayout(args)
	if err != nil {
		return err
	}
	for i, p := range chosen.params {
		if slices.Contains([]string{"order", "center", "root", "layers"}, p.name) {
			chosen.params[i].refused = "each box has nodes of its own"
		} else if p.name == "seed" {
			chosen.params[i].kind = integer
		}
	}
	return args.bindNested("layout_params", "layout_params of "+args.owner, chosen.params)
}

func (c *invocation) partitionKey() string {
	usual := []string{"partition", "community", "cluster"}
	return cmp.Or(c.text("partition_key"), c.text("partition_alg"), usual[max(0, slices.IndexFunc(usual, c.nodes().Has))])
}

func runGroupInABox(c *invocation) *graph.Graph {
	run, key, args := c.run, c.partitionKey(), c.nested("layout_params")
	c.checkColumns(args)
	if !c.nodes().Has(key) {
		c.findCommunities("partition_alg", "partition_params", key)
	}
	net := c.network()
	if args.declared("edge_weight_influence") != nil {
		net = c.boundWeights(net)
	}
	net = c.namedWeights(net, args)
	place := diag.Must(findBoxLayout(c.arguments)).prepare(c, net, args)
	column := net.nodeColumn(run, key)
	parts := net.shape(run).Split(run, ranks(run, column), column.Codes(run).Count())
	width := c.numberOr("w", c.numberOr("h", math.Sqrt(30*float64(net.Nodes))))
	boxes := layout.Treemap(run, parts, layout.Box{X: c.number("x"), Y: c.number("y"), Width: width, Height: c.numberOr("h", width)})
	points := kernel.Make[layout.Point](run, net.Nodes, positions)
	for i, part := range parts {
		run.Poll()
		box, local := boxes[i], place(part.Graph)
		box.Y = -box.Y - box.Height
		box.Fill(run, local)
		part.Scatter(run, local, points)
	}
	g := c.placeNodes(net, points)
	if !c.boolean("encode_colors") {
		return g
	}
	palette := c.list("colors")
	if len(palette) == 0 {
		for color := range strings.FieldsSeq(pairedColors) {
			palette = append(palette, color)
		}
	}
	encoding := value.Map{Keys: []string{"column", "palette", "as_categorical"}, Values: []value.Value{key, palette, true}}
	return viewed(recorded(g, "encodings", "point_color", encoding), "edgeOpacity", 0.25)
}

func modularityWeightedCall() *spec {
	return &spec{
		name: "modularity_weighted_layout", doc: "Weighs edges so that a force layout after it draws communities together.", needsEdges: true,
		adds: "Edges: `weight`, `same_community`. Nodes: the algorithm's column, unless `community_col` is given.",
		params: []param{
			{name: "community_col", kind: nodeColumn, doc: "The communities, if they are known."},
			{name: "community_alg", kind: text, fallback: louvain, doc: "Else the algorithm of `compute_igraph` or `compute_cugraph` that finds them."},
			{name: "community_params", kind: dictionary, doc: "More arguments for that call."},
			{name: "same_community_weight", kind: number.atLeast(0), fallback: 2.0, doc: "The weight of an edge within a community."},
			{name: "cross_community_weight", kind: number.atLeast(0), fallback: 0.3, doc: "The weight of any other."},
			{name: "edge_influence", kind: number.atLeast(0), fallback: 2.0, doc: "The `edge_weight_influence` of a later ForceAtlas2."},
			engineParam(),
		},
		check: func(args *arguments) error {
			_, err := bindCommunities(args, "community_alg", "community_params", args.text("community_alg"))
			return cmp.Or(args.exclusive("community_col", "community_alg"), args.exclusive("community_col", "community_params"), err)
		},
		run: runModularityWeighted,
	}
}

func runModularityWeighted(c *invocation) *graph.Graph {
	key := cmp.Or(c.text("community_col"), c.text("community_alg"))
	if !c.has("community_col") {
		c.findCommunities("community_alg", "community_params", key)
	}
	run, net, rows := c.run, c.network(), c.edges().Len()
	communities := net.nodeColumn(run, key).Codes(run)
	weights, same := kernel.Make[float64](run, rows, "weights"), kernel.Bitmap(kernel.Make[uint64](run, kernel.Words(rows), "weights"))
	within, across := c.number("same_community_weight"), c.number("cross_community_weight")
	for row := range weights {
		run.PollAt(row)
		edge := uint32(row)
		if net.edgeOfRow != nil {
			edge = net.edgeOfRow[row]
		}
		if weights[row] = across; edge == kernel.None {
			continue
		}
		if community := communities.Rows[net.Sources[edge]]; community != communities.Null && community == communities.Rows[net.Targets[edge]] {
			weights[row] = within
			same[row>>6] |= 1 << (row & 63)
		}
	}
	g := c.withEdgeColumns(floatColumn("weight", weights), frame.NewColumn("same_community", frame.NewBools(rows, same, nil)))
	return viewed(recorded(g, "bindings", "edge_weight", "weight"), edgeInfluence, c.number("edge_influence"))
}
