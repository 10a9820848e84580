package calls

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/graphistry/libgfql/engine/calls/algo"
	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/graph"
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/syntax"
	"github.com/graphistry/libgfql/engine/value"
)

func igraphCall() *spec {
	return algorithmCall("compute_igraph",
		"Runs an algorithm under igraph's name and conventions. Parallel edges each count. "+
			"Where a parameter names nodes, a string is an id and an integer is a row of the node table, from 0.",
		slices.Concat(igraphRankings(), igraphDistances(), igraphGroupings()),
		param{name: "use_vids", kind: boolean, fallback: false, doc: "Read integers that name nodes as ids, not rows."})
}

var (
	igraphDirected = param{name: "directed", kind: boolean, fallback: true, doc: "False ignores the direction of edges."}
	igraphVertices = param{name: "vertices", refused: "every node gets a score; filter the result instead"}
	igraphArpack   = param{name: "arpack_options", refused: "ARPACK is not used"}
	igraphCutoff   = param{name: "cutoff", kind: number, doc: "The length of the longest path that counts."}
)

// weighted adds the parameter weights.
func weighted(params ...param) []param {
	weights := param{name: "weights", kind: edgeColumn.or(listOf(number)), doc: "The weights of the edges; all 1 if absent."}
	return append([]param{weights}, params...)
}

func igraphMode(fallback string) param {
	return param{name: "mode", kind: anyCaseOf("out", "in", "all"), fallback: fallback, doc: "Which edges of a node to follow."}
}

func (x *computation) mode() syntax.Direction {
	return syntax.Direction(slices.Index([]string{"out", "in", "all"}, strings.ToLower(x.text("mode"))))
}

// asIgraph applies the algorithm's arguments weights and directed, where it has them.
func (x *computation) asIgraph() *algo.Graph {
	if x.weigh("weights"); x.has("directed") && !x.boolean("directed") {
		x.direct(false)
	}
	return x.Graph
}

// vertices reads an argument that names nodes as igraph does, and is nil if it is absent.
func (x *computation) vertices(name string) *kernel.Set {
	if !x.has(name) {
		return nil
	}
	var ids value.List
	var rows []uint32
	for _, item := range x.list(name) {
		switch row, isInteger := item.(int64); {
		case !isInteger || x.call.boolean("use_vids"):
			ids = append(ids, item)
		case row >= 0 && int(row) < x.rows.Nodes(x.run).Len() && (x.nodeOfRow == nil || x.nodeOfRow[row] != kernel.None):
			rows = append(rows, uint32(row))
		case x.Nodes > 0:
			diag.Abort(diag.NodeNotFound.At(x.posOf(name), "%s of %s names row %d of the node table, which holds no node", name, x.owner, row).
				Suggest("Set use_vids to give integer ids"))
		}
	}
	return x.setOf(append(picked(x.run, x.nodeOfRow, rows), x.nodesOf(x.run, ids, x.posOf(name))...))
}

func igraphRankings() []*spec {
	walk := weighted(
		param{name: "damping", kind: number.between(0, 1), fallback: 0.85, doc: "The chance of following an edge rather than jumping."},
		param{name: "implementation", kind: anyCaseOf("prpack", "arpack"), fallback: "prpack", doc: "Checked, and changes no answer."},
		igraphDirected, igraphVertices, igraphArpack)
	spectral := weighted(igraphArpack,
		param{name: "scale", fallback: true, refused: "the highest score is always 1"},
		param{name: "return_eigenvalue", fallback: false, refused: "a call gives only columns"})
	hits := func(name, doc string, which int) *spec {
		return nodeScores(spec{name: name, doc: doc, params: spectral}, func(x *computation) []float64 {
			hubs, authorities, converged := algo.HITS(x.run, x.asIgraph(), algo.Stop{})
			x.warnUnless(converged)
			return [...][]float64{hubs, authorities}[which]
		})
	}
	return []*spec{
		nodeScores(spec{name: "pagerank", doc: "The share of its time that a random walk spends at each node.", params: walk}, igraphPageRank),
		nodeScores(spec{
			name: "personalized_pagerank", doc: "PageRank whose jumps land on chosen nodes.",
			params: append(slices.Clone(walk),
				param{name: "reset", kind: nodeColumn.or(listOf(number)), doc: "How likely a jump is to land on each node."},
				param{name: "reset_vertices", kind: scalar.or(listOf(scalar)), doc: "The nodes that jumps land on, each alike."}),
			check: func(args *arguments) error { return args.nested("params").exclusive("reset", "reset_vertices") },
		}, igraphPageRank),
		hits("hub_score", "Kleinberg's score for pointing at good authorities; the highest is 1.", 0),
		hits("authority_score", "Kleinberg's score for being pointed at by good hubs; the highest is 1.", 1),
		nodeScores(spec{
			name: "eigenvector_centrality", params: append(slices.Clone(spectral), igraphDirected),
			doc: "A score in proportion to those of the nodes that point at it; the highest is 1. Without a cycle, the nodes that point nowhere get 1.",
		}, func(x *computation) []float64 {
			scores, converged := algo.Eigenvector(x.run, x.asIgraph(), algo.Stop{})
			x.warnUnless(converged)
			return scores
		}),
		nodeScores(spec{name: "constraint", doc: "Burt's constraint; NaN for a node without edges.", params: weighted(igraphVertices)},
			func(x *computation) []float64 { return algo.Constraint(x.run, x.asIgraph()) }),
	}
}

func igraphPageRank(x *computation) []float64 {
	x.asIgraph()
	options, name := algo.PageRankOptions{Damping: x.number("damping")}, "reset"
	switch reset := x.value(name).(type) {
	case string:
		options.Reset = amounts(x.run, x.nodeColumn(x.run, reset), x.posOf(name))
	case value.List:
		options.Reset = amounts(x.run, taken(x.listColumn(name, x.rows.Nodes(x.run).Len()), x.rowOfNode), x.posOf(name))
	}
	if chosen := x.vertices("reset_vertices"); chosen != nil {
		options.Reset, name = kernel.Make[float64](x.run, x.Nodes, "PageRank"), "reset_vertices"
		for v := range chosen.All(x.run) {
			options.Reset[v] = 1
		}
	}
	ranks, converged := x.pageRank(name, options)
	x.warnUnless(converged)
	return ranks
}

func igraphDistances() []*spec {
	fromReach := func(name, doc string, params []param, score func(x *computation, reach algo.Reach) float64) *spec {
		return nodeScores(spec{name: name, doc: doc, params: params}, func(x *computation) []float64 {
			reaches := algo.Reaches(x.run, x.asIgraph(), x.mode(), x.limit("cutoff"))
			return mapReaches(x, reaches, func(reach algo.Reach) float64 { return score(x, reach) })
		})
	}
	normalised := func(doc string) []param {
		return weighted(igraphMode("all"), igraphCutoff, igraphVertices, param{name: "normalized", kind: boolean, fallback: true, doc: doc})
	}
	ends := scalar.or(listOf(scalar))
	return []*spec{
		nodeScores(spec{
			name: "betweenness", doc: "The shortest paths that pass through each node, a tie counting in part.",
			params: weighted(igraphDirected, igraphCutoff, igraphVertices,
				param{name: "sources", kind: ends, doc: "Count only the paths from these nodes."},
				param{name: "targets", kind: ends, doc: "Count only the paths to these nodes."}),
		}, func(x *computation) []float64 {
			x.asIgraph()
			scores := x.betweenness(algo.BetweennessOptions{Sources: x.vertices("sources"), Targets: x.vertices("targets"), Limit: x.limit("cutoff")})
			if !x.Directed {
				return algo.Scale(x.run, scores, 0.5)
			}
			return scores
		}),
		fromReach("closeness", "The inverse of the summed distance to the nodes within reach; NaN if there is none.",
			normalised("Multiply by the number of those nodes."), func(x *computation, reach algo.Reach) float64 {
				switch {
				case reach.Count == 0:
					return math.NaN()
				case x.boolean("normalized"):
					return reach.Count / reach.Total
				}
				return 1 / reach.Total
			}),
		fromReach("harmonic_centrality", "The summed inverse of the distance to each other node.",
			normalised("Divide by the number of other nodes."), func(x *computation, reach algo.Reach) float64 {
				if x.boolean("normalized") && x.Nodes > 1 {
					return reach.Inverses / float64(x.Nodes-1)
				}
				return reach.Inverses
			}),
		fromReach("eccentricity", "The distance to the farthest node within reach.", weighted(igraphMode("out"), igraphVertices),
			func(_ *computation, reach algo.Reach) float64 { return reach.Farthest }),
		subgraph(spec{
			name: "spanning_tree", doc: "Every node, and the edges of a lightest forest that spans each weak component.",
			params: weighted(param{name: "return_tree", fallback: true, refused: "a call gives a graph"},
				param{name: "method", kind: anyCaseOf("auto", "prim", "kruskal"), fallback: "auto", doc: "Checked, and changes no answer."}),
		}, func(x *computation) *graph.Graph {
			x.asIgraph()
			return x.spanningForest()
		}),
	}
}

func igraphGroupings() []*spec {
	refusedStart := "every node starts in a community of its own"
	return []*spec{
		nodeLabels(spec{
			name: "clusters", doc: "Numbers the components: strong ones in topological order, weak ones in the order of their first nodes.",
			params: []param{{name: "mode", kind: anyCaseOf("strong", "weak"), fallback: "strong", doc: "Whether nodes must reach each other both ways."}},
		}, "", func(x *computation) []uint32 {
			x.direct(x.Directed && strings.EqualFold(x.text("mode"), "strong"))
			return labelsOnly(algo.StrongComponents(x.run, x.Graph))
		}),
		nodeLabels(spec{name: "articulation_points", doc: "1 for a node whose removal splits its weak component, else 0."}, "",
			func(x *computation) []uint32 {
				marks := kernel.Make[uint32](x.run, x.Nodes, "articulation points")
				for v := range algo.ArticulationPoints(x.run, x.Graph).All(x.run) {
					marks[v] = 1
				}
				return marks
			}),
		nodeLabels(spec{name: "coreness", doc: "The highest k for which the node is in the k-core.", params: []param{igraphMode("all")}}, "",
			func(x *computation) []uint32 { return algo.CoreNumbers(x.run, x.Graph, x.mode()) }),
		subgraph(spec{name: "k_core", doc: "The largest subgraph in which every node has at least k edges.", params: []param{coreParam(), igraphMode("all")}},
			func(x *computation) *graph.Graph { return x.kCore(algo.CoreNumbers(x.run, x.Graph, x.mode())) }),
		nodeLabels(spec{
			name: "community_multilevel", doc: "Louvain communities, whatever the direction of edges.",
			params: weighted(resolutionParam(), seedParam("seed"), param{name: "return_levels", fallback: false, refused: "only the last level is kept"}),
		}, "", func(x *computation) []uint32 {
			x.direct(false)
			return labelsOnly(algo.Louvain(x.run, x.asIgraph(), algo.CommunityOptions{Resolution: x.number("resolution"), Seed: uint64(x.integer("seed"))}))
		}),
		nodeLabels(spec{
			name: "community_leiden", doc: "Leiden communities, each of which is connected.",
			params: weighted(
				param{name: "objective_function", kind: anyCaseOf("cpm", "modularity"), fallback: "CPM", doc: "What to maximise: the constant Potts model, or modularity."},
				resolutionParam(),
				param{name: "resolution_parameter", kind: number.atLeast(0), doc: "An older name for `resolution`."},
				param{name: "beta", kind: number.atLeast(0), fallback: 0.01, doc: "The randomness of the refinement."},
				param{name: "n_iterations", kind: integer.where("other than 0", func(x float64) bool { return x != 0 }), fallback: int64(2), doc: "How often to run; negative is until nothing changes."},
				seedParam("seed"),
				param{name: "initial_membership", refused: refusedStart},
				param{name: "node_weights", refused: "the objective sets them"},
				param{name: "node_in_weights", refused: "the objective sets them"}),
			check: func(args *arguments) error {
				return args.nested("params").exclusive("resolution", "resolution_parameter")
			},
		}, "", igraphLeiden),
		nodeLabels(spec{
			name: "community_label_propagation", doc: "Communities in which each node has the label that most of those pointing at it have, after at most 200 sweeps.",
			params: weighted(seedParam("seed"), param{name: "initial", refused: refusedStart}, param{name: "fixed", refused: refusedStart}),
		}, "", func(x *computation) []uint32 {
			return labelsOnly(algo.LabelPropagation(x.run, x.asIgraph(), uint64(x.integer("seed"))))
		}),
	}
}

func igraphLeiden(x *computation) []uint32 {
	resolution, _ := value.AsFloat(cmp.Or(x.value("resolution_parameter"), x.value("resolution")))
	return labelsOnly(algo.Leiden(x.run, x.asIgraph(), algo.CommunityOptions{
		Resolution: resolution,
		Potts:      strings.EqualFold(x.text("objective_function"), "cpm"),
		Rounds:     max(0, x.integer("n_iterations")),
		Randomness: x.number("beta"),
		Seed:       uint64(x.integer("seed")),
	}))
}
