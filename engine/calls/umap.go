package calls

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/graphistry/libgfql/engine/calls/embed"
	"github.com/graphistry/libgfql/engine/frame"
	"github.com/graphistry/libgfql/engine/graph"
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/value"
)

// The columns of the similarity edges.
const (
	similarSource      = "_src_implicit"
	similarDestination = "_dst_implicit"
	similarWeight      = "_weight"
)

func umapMetrics() map[string]embed.Metric {
	return map[string]embed.Metric{
		"euclidean": embed.Euclidean, "l2": embed.Euclidean, "manhattan": embed.Manhattan, "l1": embed.Manhattan,
		"chebyshev": embed.Chebyshev, "cosine": embed.Cosine, "correlation": embed.Correlation, "hamming": embed.Hamming,
	}
}

func umapCall() *spec {
	columns := text.or(listOf(text))
	return &spec{
		name: "umap", doc: "Places rows near those with like values, and links them.",
		adds: "Nodes or edges: `x`, `y`. For nodes, the edges become `_src_implicit`, `_dst_implicit`, `_weight`.",
		params: []param{
			{name: "X", kind: columns, doc: "The columns to compare; by default, all but the ids, `y` and an earlier embedding."},
			{name: "y", kind: columns, doc: "Columns of classes to keep apart."},
			{name: "kind", kind: oneOf("nodes", "edges"), fallback: "nodes", doc: "The table to embed."},
			{name: "n_neighbors", kind: integer.between(2, 1000), fallback: int64(12), doc: "The size of a row's neighbourhood, itself included."},
			{name: "metric", kind: oneOf(slices.Sorted(maps.Keys(umapMetrics()))...), fallback: "euclidean", doc: "How rows are compared."},
			{name: "min_dist", kind: number.atLeast(0), fallback: 0.1, doc: "How close points may come; at most `spread`."},
			{name: "spread", kind: number.between(0.001, 1000), fallback: 0.5, doc: "The distance over which likeness fades."},
			{name: "local_connectivity", kind: integer.atLeast(0), fallback: int64(1), doc: "The neighbours that are taken as certain."},
			{name: "repulsion_strength", kind: number.between(0, 1e6), fallback: 1.0, doc: "How hard unlike rows push."},
			{name: "negative_sample_rate", kind: integer.between(0, 1000), fallback: int64(5), doc: "The pushes for each pull."},
			{name: "n_components", kind: integer.between(2, 100), fallback: int64(2), doc: "The dimensions. Further ones are `umap_2`, `umap_3`, ..."},
			{name: "scale", kind: number.atLeast(0), fallback: 1.0, doc: "Keep the edges whose weight is within this of the greatest."},
			{name: "suffix", kind: text, fallback: "", doc: "Ends the names of the coordinates and the weight."},
			{name: "encode_position", kind: boolean, fallback: true, doc: "Bind the nodes' coordinates as `point_x` and `point_y`."},
			{name: "encode_weight", kind: boolean, fallback: true, doc: "Replace the edges with those between similar nodes."},
			{name: "feature_engine", kind: oneOf("auto", "skrub", "dirty_cat", "pandas", "none"), fallback: "auto",
				doc: "`pandas` reads only numbers, and `none` also leaves them unscaled."},
			{name: "umap_kwargs", kind: dictionary, doc: "The optimisation.", fields: []param{
				layoutSeedParam("random_state"),
				{name: "n_epochs", kind: integer.atLeast(1), doc: "The passes; by default 500, or 200 above 10,000 rows."},
				{name: "learning_rate", kind: number.between(0, 1000), fallback: 1.0, doc: "The size of the first steps."},
				{name: "init", kind: oneOf("spectral", "random"), fallback: "spectral", doc: "Where points start."},
			}},
			{name: "umap_fit_kwargs", kind: dictionary, fields: []param{}, doc: "Must be empty."},
			{name: "umap_transform_kwargs", kind: dictionary, fields: []param{}, doc: "Must be empty."},
			{name: "memoize", kind: boolean, fallback: true, doc: "Changes no answer: nothing is kept between calls."},
			{name: "dbscan", fallback: false, refused: "DBSCAN is not built in; run a community algorithm on the similarity edges"},
			{name: "inplace", fallback: false, refused: "graphs are never modified"},
			playParam("play", 0),
			engineParam("umap_learn", "cuml"),
		},
		check: func(args *arguments) error {
			if args.number("min_dist") > args.number("spread") {
				return args.invalid("min_dist", "must be at most spread, which is %v", args.number("spread"))
			}
			return nil
		},
		run: runUMAP,
	}
}

func runUMAP(c *invocation) *graph.Graph {
	tuning := c.nested("umap_kwargs")
	options := embed.UMAP{
		Neighbors: c.integer("n_neighbors"), Dimensions: c.integer("n_components"), Metric: umapMetrics()[c.text("metric")],
		MinDistance: c.number("min_dist"), Spread: c.number("spread"), LocalConnectivity: c.integer("local_connectivity"),
		Repulsion: c.number("repulsion_strength"), NegativeSamples: c.integer("negative_sample_rate"),
		Epochs: tuning.integer("n_epochs"), LearningRate: tuning.number("learning_rate"),
		RandomStart: tuning.text("init") == "random", Seed: uint64(tuning.integer("random_state")),
	}
	names := []string{"x" + c.text("suffix"), "y" + c.text("suffix")}
	for d := len(names); d < options.Dimensions; d++ {
		names = append(names, fmt.Sprintf("umap_%d%s", d, c.text("suffix")))
	}
	options.Classes = c.classes()
	points, similar := options.Embed(c.run, c.features(options.Metric))
	columns := make([]*frame.Column, len(names))
	for d, name := range names {
		values := kernel.Make[float64](c.run, points.Rows, positions)
		for row := range kernel.Along(c.run, values) {
			values[row] = float64(points.Row(row)[d])
		}
		columns[d] = floatColumn(name, values)
	}
	if c.text("kind") == "edges" {
		return c.withEdgeColumns(columns...)
	}
	g := c.withNodeColumns(columns...)
	if c.boolean("encode_weight") {
		g = c.withSimilarityEdges(g, similar)
	}
	if c.boolean("encode_position") {
		g = c.bindPosition(g, names[0], names[1])
	}
	return g
}

// classes numbers the combinations of the columns y. A row with a null among them has no class.
func (c *invocation) classes() []uint32 {
	columns := c.embeddedColumns("y")
	if len(columns) == 0 {
		return nil
	}
	classes, _ := groupsOf(c.run, columns[0].Len(), columns...)
	for _, column := range columns {
		codes := column.Codes(c.run)
		for row, code := range kernel.Along(c.run, codes.Rows) {
			if code == codes.Null {
				classes[row] = kernel.None
			}
		}
	}
	return classes
}

func (c *invocation) withSimilarityEdges(g *graph.Graph, similar embed.Similarity) *graph.Graph {
	const what = "the similarity edges"
	// The greatest weight is always 1, and a thousandth is allowed for rounding.
	least, nodes := 1.001-c.number("scale"), g.Nodes(c.run).Selected()
	sources, targets := kernel.Make[uint32](c.run, len(similar.Links), what)[:0], kernel.Make[uint32](c.run, len(similar.Links), what)[:0]
	weights := kernel.Make[float64](c.run, len(similar.Links), what)[:0]
	for row := range nodes.Len {
		c.run.PollAt(row)
		for _, link := range similar.Of(row) {
			if float64(link.Weight) >= least {
				sources, targets, weights = append(sources, uint32(row)), append(targets, link.Row), append(weights, float64(link.Weight))
			}
		}
	}
	ids, weight := nodes.Column(g.Keys.Node), similarWeight+c.text("suffix")
	edges := &frame.Table{Len: len(weights), Columns: []*frame.Column{
		ids.Take(sources).Renamed(similarSource), ids.Take(targets).Renamed(similarDestination), floatColumn(weight, weights),
	}}
	keys := graph.Keys{Node: g.Keys.Node, Source: similarSource, Destination: similarDestination}
	return recorded(relinked(withoutEdgeChannels(g), nodes, edges, keys), "bindings", "edge_weight", weight)
}

// withoutEdgeChannels forgets the bindings and encodings that read columns of the edges.
func withoutEdgeChannels(g *graph.Graph) *graph.Graph {
	for _, section := range []string{"bindings", "encodings"} {
		if entries, present := g.Metadata.Get(section); present {
			var kept value.Map
			for i, key := range as[value.Map](entries).Keys {
				if !strings.HasPrefix(key, "edge_") {
					kept = withEntry(kept, key, as[value.Map](entries).Values[i])
				}
			}
			g = g.WithMetadata(withEntry(g.Metadata, section, kept))
		}
	}
	return g
}
