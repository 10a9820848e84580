package calls

import (
	"math"
	"slices"
	"strconv"
	"sync"

	"github.com/graphistry/libgfql/engine/calls/algo"
	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/expr"
	"github.com/graphistry/libgfql/engine/frame"
	"github.com/graphistry/libgfql/engine/graph"
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/syntax"
	"github.com/graphistry/libgfql/engine/value"
)

// cuGraph took its conventions from networkx, so compute_cugraph shares most of this file.

// networkxCall is not on the safelist; only Cypher's CALL reaches it.
var networkxCall = sync.OnceValue(func() *spec {
	return algorithmCall("graphistry.nx", "Runs an algorithm under networkx's name and conventions. Parallel edges count as one, with the weight of the last.", []*spec{
		pageRankSpec(),
		eigenvectorSpec(),
		hitsSpec("hubs"),
		katzSpec(param{name: "alpha", kind: number.atLeast(0), fallback: 0.1, doc: "How much each further edge discounts a walk."}),
		nodeScores(betweennessSpec(false), func(x *computation) []float64 { return x.normalisedBetweenness(false) }),
		edgeScores(betweennessSpec(true), "", func(x *computation) []float64 { return x.normalisedBetweenness(true) }),
		nodeScores(spec{
			name: "closeness_centrality", doc: "The inverse of the mean distance from the nodes that reach it.",
			params: []param{
				{name: "distance", kind: edgeColumn, doc: "The lengths of the edges; all 1 if absent."},
				{name: "wf_improved", kind: boolean, fallback: true, doc: "Multiply by the share of the nodes that reach it."},
				{name: "u", refused: "every node gets a score; filter the result instead"},
			},
		}, networkxCloseness),
		nodeScores(spec{name: "degree_centrality", doc: "A node's degree over the number of other nodes."}, degreeCentrality),
		nodeLabels(spec{name: "connected_components", doc: "Numbers the weak components in the order of their first nodes."}, "labels",
			func(x *computation) []uint32 { return labelsOnly(algo.WeakComponents(x.run, x.Graph)) }),
		nodeLabels(spec{name: "strongly_connected_components", doc: "Numbers the strong components, downstream ones first."}, "labels",
			func(x *computation) []uint32 {
				labels, count := algo.StrongComponents(x.run, x.Graph)
				for v := 0; x.Directed && v < len(labels); v++ {
					x.run.PollAt(v)
					labels[v] = uint32(count-1) - labels[v]
				}
				return labels
			}),
		coreNumberSpec(),
		kCoreSpec(),
	})
})

var weightParam = param{name: "weight", kind: edgeColumn, doc: "The weights of the edges."}

// mergeParallel treats parallel edges as one, unless the caller asked for a multigraph.
func (x *computation) mergeParallel() *algo.Graph {
	if x.call.text("kind") != "MultiGraph" {
		x.network = x.simplified(x.run, true)
	}
	return x.Graph
}

// weighByDefault takes weights from the argument weight, or for cuGraph from the column bound as edge_weight.
func (x *computation) weighByDefault() {
	bound := boundColumn(x.rows, "edge_weight")
	if x.has("weight") || bound == "" || x.call.declared("kind") == nil {
		x.weigh("weight")
		return
	}
	x.call.requireColumn(x.rows.Edges(), "edge", bound, x.pos)
	x.weighBy(x.edgeColumn(bound), x.pos)
}

func (x *computation) asNetworkx() *algo.Graph {
	x.weighByDefault()
	return x.mergeParallel()
}

func iterated(params ...param) []param {
	return append(params, weightParam,
		param{name: "max_iter", kind: integer.atLeast(1), fallback: int64(algo.DefaultSweeps), doc: "The most sweeps over the edges."},
		param{name: "tol", kind: number.atLeast(0), doc: "Stop once a sweep changes the scores by less than this in all; by default, once they are accurate."},
		param{name: "fail_on_nonconvergence", kind: boolean, fallback: true, doc: "False only warns if the sweeps run out."},
		param{name: "nstart", refused: "the scores do not depend on a first guess"})
}

func (x *computation) stop() algo.Stop {
	return algo.Stop{Sweeps: x.integer("max_iter"), Change: x.number("tol")}
}

func (x *computation) require(converged bool, suggestion string) {
	if !converged && x.boolean("fail_on_nonconvergence") {
		diag.Abort(diag.NotConverged.At(x.pos, "%s did not converge within %d sweeps", x.owner, x.integer("max_iter")).Suggest("%s", suggestion))
	}
	x.warnUnless(converged)
}

const raiseSweeps = "Raise max_iter or tol"

func pageRankSpec() *spec {
	return nodeScores(spec{
		name: "pagerank", doc: "The share of its time that a random walk spends at each node.",
		params: iterated(
			param{name: "alpha", kind: number.between(0, 1), fallback: 0.85, doc: "The chance of following an edge rather than jumping."},
			param{name: "personalization", kind: dictionary, doc: "Where jumps land: a weight by id, or the lists `vertex` and `values`."},
			param{name: "dangling", refused: "a walk that cannot go on jumps like any other"},
			param{name: "precomputed_vertex_out_weight", refused: "it is a dataframe"}),
	}, func(x *computation) []float64 {
		x.asNetworkx()
		ranks, converged := x.pageRank("personalization", algo.PageRankOptions{Damping: x.number("alpha"), Reset: x.personalization(), Stop: x.stop()})
		x.require(converged, raiseSweeps)
		return ranks
	})
}

func (x *computation) personalization() []float64 {
	const name = "personalization"
	if !x.has(name) {
		return nil
	}
	given := x.dictionary(name)
	ids, weights := as[value.List](entry(given, "vertex")), as[value.List](entry(given, "values"))
	if !is[value.List](entry(given, "vertex")) {
		ids, weights = x.idsOf(x.run, given.Keys), given.Values
	}
	if len(ids) != len(weights) {
		diag.Abort(x.invalid(name, "must have as many values as it has vertices"))
	}
	reset, shares := kernel.Make[float64](x.run, x.Nodes, "PageRank"), amounts(x.run, numberColumn(x.run, name, weights), x.posOf(name))
	for i, v := range x.nodesOf(x.run, ids, x.posOf(name)) {
		reset[v] += shares[i]
	}
	return reset
}

// idsOf reads texts as node ids, for arguments that JSON cannot give as numbers.
func (n *network) idsOf(run *kernel.Run, texts []string) value.List {
	ids := make(value.List, len(texts))
	numeric := n.Nodes > 0 && isNumber(expr.Cell(run, n.nodeColumn(run, n.rows.Keys.Node).Array(run), 0))
	for i, text := range texts {
		ids[i] = text
		if whole, err := strconv.ParseInt(text, 10, 64); numeric && err == nil {
			ids[i] = whole
		} else if float, err := strconv.ParseFloat(text, 64); numeric && err == nil {
			ids[i] = float
		}
	}
	return ids
}

func eigenvectorSpec() *spec {
	return nodeScores(spec{
		name: "eigenvector_centrality", params: iterated(),
		doc: "A score in proportion to those of the nodes that point at it; the squares sum to 1.",
	}, func(x *computation) []float64 {
		scores, converged := algo.Eigenvector(x.run, x.asNetworkx(), x.stop())
		x.require(converged, raiseSweeps)
		algo.Euclidean.Normalise(x.run, scores)
		return scores
	})
}

func hitsSpec(hubsColumn string) *spec {
	return onNodes(spec{
		name: "hits", doc: "Kleinberg's hub and authority scores.",
		params: iterated(param{name: "normalized", kind: boolean, fallback: true, doc: "Make each column sum to 1, rather than its highest score be 1."}),
	}, func(x *computation) []*frame.Array {
		hubs, authorities, converged := algo.HITS(x.run, x.asNetworkx(), x.stop())
		x.require(converged, raiseSweeps)
		if x.boolean("normalized") {
			algo.Sum.Normalise(x.run, hubs)
			algo.Sum.Normalise(x.run, authorities)
		}
		return floatArrays(hubs, authorities)
	}, hubsColumn, "authorities")
}

func katzSpec(alpha param) *spec {
	return nodeScores(spec{
		name: "katz_centrality", doc: "Counts the walks that end at each node, longer ones for less.",
		params: iterated(alpha,
			param{name: "beta", kind: number.above(0), fallback: 1.0, doc: "What each node scores by itself."},
			param{name: "normalized", kind: boolean, fallback: true, doc: "Make the squares sum to 1."}),
	}, func(x *computation) []float64 {
		g, alpha := x.asNetworkx(), x.number("alpha")
		if x.value("alpha") == nil {
			alpha = algo.SafeKatzAlpha(x.run, g)
		}
		scores, converged := algo.Katz(x.run, g, alpha, x.number("beta"), x.stop())
		x.require(converged, "Lower alpha: it must be below the inverse of the largest eigenvalue")
		if x.boolean("normalized") {
			algo.Euclidean.Normalise(x.run, scores)
		}
		return scores
	})
}

func betweennessSpec(ofEdges bool) spec {
	s := spec{
		name: "edge_betweenness_centrality", doc: "The shortest paths that take each edge, a tie counting in part.",
		params: []param{
			{name: "k", kind: integer.atLeast(1).or(listOf(scalar)), doc: "Estimate from the paths that start at this many random nodes, or at these ids."},
			{name: "normalized", kind: boolean, fallback: true, doc: "Divide by the number of pairs of nodes."},
			{name: "weight", kind: edgeColumn, doc: "The lengths of the edges; all 1 if absent."},
			seedParam("seed"),
			{name: "random_state", kind: integer, doc: "Another name for `seed`."},
			{name: "result_dtype", refused: "scores are float64"},
		},
		check: func(args *arguments) error { return args.nested("params").exclusive("seed", "random_state") },
	}
	if !ofEdges {
		s.name, s.doc = "betweenness_centrality", "The shortest paths that pass through each node, a tie counting in part."
		s.params = append(s.params, param{name: "endpoints", kind: boolean, fallback: false, doc: "Let a path count for its own ends."})
	}
	return s
}

func (x *computation) normalisedBetweenness(ofEdges bool) []float64 {
	x.weigh("weight")
	x.mergeParallel()
	options := algo.BetweennessOptions{OfEdges: ofEdges, Endpoints: x.boolean("endpoints"), Limit: math.Inf(1)}
	n, factor := float64(x.Nodes), 1.0
	switch k := x.value("k").(type) {
	case int64:
		options.Sources = algo.Sample(x.run, x.Nodes, int(k), uint64(x.integer("seed")+x.integer("random_state")))
	case value.List:
		options.Sources = x.setOf(x.nodesOf(x.run, k, x.posOf("k")))
	}
	if options.Sources != nil {
		factor = n / float64(max(1, options.Sources.Count()))
	}
	switch normalised := x.boolean("normalized"); {
	case normalised && (ofEdges || options.Endpoints):
		factor /= max(1, n*(n-1))
	case normalised:
		factor /= max(1, (n-1)*(n-2))
	case !x.Directed:
		factor /= 2
	}
	return algo.Scale(x.run, x.betweenness(options), factor)
}

func networkxCloseness(x *computation) []float64 {
	x.weigh("distance")
	return mapReaches(x, algo.Reaches(x.run, x.mergeParallel(), syntax.Reverse, math.Inf(1)), func(reach algo.Reach) float64 {
		switch {
		case reach.Total == 0:
			return 0
		case x.boolean("wf_improved"):
			return reach.Count / reach.Total * reach.Count / float64(x.Nodes-1)
		}
		return reach.Count / reach.Total
	})
}

func degreeCentrality(x *computation) []float64 {
	g := x.mergeParallel()
	out, in := algo.Degrees(x.run, g.Nodes, g.Sources), algo.Degrees(x.run, g.Nodes, g.Targets)
	scores := kernel.Make[float64](x.run, g.Nodes, "a column of results")
	for v := range kernel.Along(x.run, scores) {
		if scores[v] = 1; g.Nodes > 1 {
			scores[v] = float64(out[v]+in[v]) / float64(g.Nodes-1)
		}
	}
	return scores
}

func degreeTypes() []string { return []string{"outgoing", "incoming", "bidirectional"} }

func degreeTypeParam() param {
	return param{name: "degree_type", kind: oneOf(degreeTypes()...), fallback: "bidirectional", doc: "Which edges of a node count."}
}

// simpleCores counts neighbours rather than edges.
func (x *computation) simpleCores() []uint32 {
	return algo.CoreNumbers(x.run, x.simplified(x.run, false).Graph, syntax.Direction(slices.Index(degreeTypes(), x.text("degree_type"))))
}

func coreNumberSpec() *spec {
	return nodeLabels(spec{
		name: "core_number", params: []param{degreeTypeParam()},
		doc: "The highest k for which the node is in the k-core. Loops and repeated edges do not count.",
	}, "", (*computation).simpleCores)
}

func kCoreSpec() *spec {
	return subgraph(spec{
		name: "k_core", doc: "The largest subgraph in which every node has at least k edges. Loops and repeated edges do not count.",
		params: []param{coreParam(), degreeTypeParam(), {name: "core_number", refused: "core numbers are always computed"}},
	}, func(x *computation) *graph.Graph { return x.kCore(x.simpleCores()) })
}
