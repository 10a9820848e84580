package calls

import (
	"cmp"
	"math"
	"slices"

	"github.com/apache/arrow/go/v17/arrow"

	"github.com/graphistry/libgfql/engine/calls/algo"
	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/frame"
	"github.com/graphistry/libgfql/engine/graph"
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/syntax"
)

func cugraphCall() *spec {
	rankings := []*spec{
		pageRankSpec(),
		eigenvectorSpec(),
		hitsSpec(""),
		katzSpec(param{name: "alpha", kind: number.atLeast(0), doc: "How much each further edge discounts a walk; by default the inverse of the highest degree."}),
		nodeScores(betweennessSpec(false), func(x *computation) []float64 { return x.normalisedBetweenness(false) }),
		edgeScores(betweennessSpec(true), "betweenness_centrality", func(x *computation) []float64 { return x.normalisedBetweenness(true) }),
	}
	return algorithmCall("compute_cugraph",
		"Runs an algorithm under cuGraph's name and conventions; it needs no GPU. Parameters name nodes by id. "+
			"But for betweenness, `weight` defaults to the column bound as `edge_weight`.",
		slices.Concat(rankings, cugraphGroupings(), cugraphSearches(), cugraphSimilarities()),
		param{name: "kind", kind: oneOf("Graph", "MultiGraph"), fallback: "Graph", doc: "In a Graph's scores and communities, parallel edges count as one, with the weight of the last."},
		param{name: "G", refused: "it is a cuGraph object"})
}

func cugraphGroupings() []*spec {
	levels := param{name: "max_iter", kind: integer.atLeast(1), fallback: int64(100), doc: "The most times that communities merge into nodes."}
	communities := func(x *computation) (*algo.Graph, algo.CommunityOptions) {
		x.direct(false)
		return x.asNetworkx(), algo.CommunityOptions{
			Resolution: x.number("resolution"), Levels: cmp.Or(x.integer("max_level"), x.integer("max_iter")),
			Rounds: 2, Randomness: x.number("theta") / 100, Seed: uint64(x.integer("random_state")),
		}
	}
	components := func(name, connection string) *spec {
		return nodeLabels(spec{
			name: name, doc: "Numbers the components: strong ones in topological order, weak ones in the order of their first nodes.",
			params: []param{{name: "connection", kind: oneOf("weak", "strong"), fallback: connection, doc: "Whether nodes must reach each other both ways."}},
		}, "", func(x *computation) []uint32 {
			x.direct(x.Directed && x.text("connection") == "strong")
			return labelsOnly(algo.StrongComponents(x.run, x.Graph))
		})
	}
	return []*spec{
		components("connected_components", "weak"),
		components("strongly_connected_components", "strong"),
		coreNumberSpec(),
		kCoreSpec(),
		nodeLabels(spec{
			name: "louvain", doc: "Louvain communities, whatever the direction of edges.",
			params: []param{
				resolutionParam(), weightParam, seedParam("random_state"), levels,
				{name: "max_level", kind: integer.atLeast(1), doc: "Another name for `max_iter`."},
				{name: "threshold", fallback: 1e-7, refused: "nodes move until none gains"},
			},
			check: func(args *arguments) error { return args.nested("params").exclusive("max_iter", "max_level") },
		}, "", func(x *computation) []uint32 {
			g, options := communities(x)
			return labelsOnly(algo.Louvain(x.run, g, options))
		}),
		nodeLabels(spec{
			name: "leiden", doc: "Leiden communities by modularity, whatever the direction of edges.",
			params: []param{
				resolutionParam(), weightParam, seedParam("random_state"), levels,
				{name: "theta", kind: number.atLeast(0), fallback: 1.0, doc: "The randomness of the refinement."},
			},
		}, "", func(x *computation) []uint32 {
			g, options := communities(x)
			return labelsOnly(algo.Leiden(x.run, g, options))
		}),
	}
}

func cugraphSearches() []*spec {
	starts := scalar.or(listOf(scalar))
	weightedSearch := []param{
		{name: "source", kind: starts, required: true, doc: "The id or ids to start from."},
		{name: "cutoff", kind: number.atLeast(0), doc: "The greatest distance."},
		{name: "unweighted", kind: boolean, fallback: false, doc: "Let every edge weigh 1."},
		weightParam,
	}
	shortestPaths := func(x *computation) []*frame.Array {
		if !x.boolean("unweighted") {
			x.weighByDefault()
		}
		paths := x.search("source", syntax.Forward, "cutoff")
		return []*frame.Array{distanceArray[float64](x.run, arrow.PrimitiveTypes.Float64, paths), x.predecessors(paths)}
	}
	return []*spec{
		onNodes(spec{
			name: "bfs", aliases: []string{"bfs_edges"},
			doc: "The fewest edges from the start, and the id of the node before; both null out of reach.",
			params: []param{
				{name: "start", kind: starts, doc: "The id or ids to start from."},
				{name: "source", kind: starts, doc: "Another name for `start`; one of them is required."},
				{name: "depth_limit", kind: integer.atLeast(0), doc: "The most edges to take."},
				{name: "reverse", kind: boolean, fallback: false, doc: "Follow edges backwards."},
				{name: "return_predecessors", fallback: true, refused: "the column is always added"},
			},
			check: checkStart,
		}, breadthFirst, "", "predecessor"),
		onNodes(spec{
			name: "sssp", aliases: []string{"shortest_path"}, params: weightedSearch,
			doc: "The least summed weight from the source, and the id of the node before; both null out of reach.",
		}, shortestPaths, "", "predecessor"),
		onNodes(spec{
			name: "shortest_path_length", doc: "The least summed weight from the source; null out of reach.",
			params: append(slices.Clone(weightedSearch), param{name: "target", refused: "every node gets a distance; filter the result instead"}),
		}, func(x *computation) []*frame.Array { return shortestPaths(x)[:1] }, ""),
		subgraph(spec{
			name: "ego_graph", doc: "The nodes near some others, with every edge between them.",
			params: []param{
				{name: "n", kind: starts, required: true, doc: "The id or ids at the centre."},
				{name: "radius", kind: number.atLeast(0), fallback: int64(1), doc: "The greatest distance from the centre."},
				{name: "center", kind: boolean, fallback: true, doc: "False leaves out the centre."},
				{name: "undirected", kind: boolean, fallback: false, doc: "Follow edges both ways."},
				{name: "distance", kind: edgeColumn, doc: "The lengths of the edges; all 1 if absent."},
			},
		}, egoGraph),
		subgraph(spec{
			name: "minimum_spanning_tree", doc: "Every node, and the edges of a lightest forest that spans each weak component.",
			params: []param{
				weightParam,
				{name: "algorithm", kind: oneOf("boruvka", "kruskal", "prim"), fallback: "boruvka", doc: "Checked, and changes no answer."},
				{name: "ignore_nan", fallback: false, refused: "NaN is not a weight; filter those edges out first"},
			},
		}, func(x *computation) *graph.Graph {
			x.weighByDefault()
			return x.spanningForest()
		}),
	}
}

func checkStart(args *arguments) error {
	options := args.nested("params")
	if !options.has("start") && !options.has("source") {
		return diag.MissingParameter.At(options.pos, "%s needs the parameter %q", options.owner, "start").
			Suggest("Give start as the id of a node")
	}
	return options.exclusive("start", "source")
}

func (x *computation) search(starts string, direction syntax.Direction, limit string) algo.Paths {
	return algo.ShortestPaths(x.run, x.Graph, direction, x.nodesOf(x.run, x.list(starts), x.posOf(starts)), x.limit(limit))
}

func breadthFirst(x *computation) []*frame.Array {
	starts, direction := "start", syntax.Forward
	if x.has("source") {
		starts = "source"
	}
	if x.boolean("reverse") {
		direction = syntax.Reverse
	}
	paths := x.search(starts, direction, "depth_limit")
	return []*frame.Array{distanceArray[int64](x.run, arrow.PrimitiveTypes.Int64, paths), x.predecessors(paths)}
}

func distanceArray[T int64 | float64](run *kernel.Run, dataType arrow.DataType, paths algo.Paths) *frame.Array {
	distances := kernel.Make[T](run, len(paths.Distances), "distances")
	reached := kernel.NewBitmap(len(distances))
	for v, distance := range kernel.Along(run, paths.Distances) {
		if !math.IsInf(distance, 1) {
			distances[v] = T(distance)
			reached.Set(uint32(v))
		}
	}
	return frame.NewFixed(dataType, distances, reached)
}

func (x *computation) predecessors(paths algo.Paths) *frame.Array {
	return x.nodeColumn(x.run, x.rows.Keys.Node).Gather(x.run, paths.Previous)
}

func egoGraph(x *computation) *graph.Graph {
	x.weigh("distance")
	x.direct(x.Directed && !x.boolean("undirected"))
	paths, centre := x.search("n", syntax.Forward, "radius"), x.boolean("center")
	return x.induced(func(v uint32) bool {
		return paths.Previous[v] != kernel.None || centre && paths.Distances[v] == 0
	})
}

func cugraphSimilarities() (specs []*spec) {
	for _, measure := range []struct {
		name, doc   string
		coefficient algo.Coefficient
	}{
		{"jaccard", "all their neighbours", algo.Jaccard},
		{"overlap", "the neighbours of the end with fewer", algo.Overlap},
		{"sorensen", "the mean number of their neighbours", algo.Sorensen},
	} {
		declare := func(name, column string, weighted bool) {
			specs = append(specs, edgeScores(spec{
				name: name, doc: "The neighbours that an edge's ends share, over " + measure.doc + ", whatever the direction of edges.",
				params: []param{
					{name: "use_weight", kind: boolean, fallback: weighted, doc: "Count a neighbour for its edge's weight, and a shared one for the lesser."},
					{name: "weight", kind: edgeColumn, doc: "The weights of the edges; giving it implies `use_weight`."},
					{name: "vertex_pair", refused: "the pairs are the edges"},
				},
			}, column, func(x *computation) []float64 {
				if x.direct(false); x.boolean("use_weight") || x.has("weight") {
					x.weighByDefault()
				}
				return algo.Similarity(x.run, x.mergeParallel(), measure.coefficient)
			}))
		}
		declare(measure.name, measure.name+"_coeff", false)
		declare(measure.name+"_w", measure.name+"_coeff", true)
		if measure.name == "overlap" {
			declare("overlap_coefficient", "overlap_coefficient", false)
		} else {
			specs[len(specs)-2].aliases = []string{measure.name + "_coefficient"}
		}
	}
	return specs
}
