package algo

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/syntax"
)

func plainPageRank(g *Graph, damping float64, reset []float64) []float64 {
	arcs, ranks := arcsOf(g), slices.Clone(reset)
	strengths := inflow(g, kernel.Filled(kernel.Background(), g.Nodes, 1.0, ""), true)
	for range 250 {
		next := make([]float64, g.Nodes)
		for _, a := range arcs {
			next[a.to] += damping * ranks[a.from] * a.weight / strengths[a.from]
		}
		jumping := 1 - sum(next)
		for v := range next {
			next[v] += jumping * reset[v]
		}
		ranks = next
	}
	return ranks
}

func TestPageRank(t *testing.T) {
	forSmallGraphs(t, func(t *testing.T, run *kernel.Run, g *Graph) {
		ranks, converged := PageRank(run, g, PageRankOptions{Damping: 0.85})
		assert.True(t, converged)
		assert.InDeltaSlice(t, plainPageRank(g, 0.85, kernel.Filled(run, g.Nodes, 1/float64(g.Nodes), "")), ranks, 1e-10)
		if g.Nodes > 2 {
			reset := make([]float64, g.Nodes)
			reset[0], reset[2] = 0.25, 0.75
			ranks, _ = PageRank(run, g, PageRankOptions{Damping: 0.5, Reset: reset})
			assert.InDeltaSlice(t, plainPageRank(g, 0.5, reset), ranks, 1e-10)
		}
	})
}

func TestPageRankOfLargeGraphsIsRightToSixDigitsAtEveryNode(t *testing.T) {
	hub := randomGraph(2, 9000, 30_000)
	clear(hub.Targets[:20_000])
	for _, g := range []*Graph{randomGraph(1, 20_000, 200_000), withRandomWeights(hub, 1), pathGraph(50_000)} {
		ranks, converged := PageRank(kernel.Background(), g, PageRankOptions{Damping: 0.85})
		assert.True(t, converged)
		assert.InEpsilonSlice(t, plainPageRank(g, 0.85, kernel.Filled(kernel.Background(), g.Nodes, 1/float64(g.Nodes), "")), ranks, 1e-6)
	}
}

func TestSpectralScoresAreFixedPoints(t *testing.T) {
	forSmallGraphs(t, func(t *testing.T, run *kernel.Run, g *Graph) {
		if g.Edges() == 0 {
			return
		}
		alpha := SafeKatzAlpha(run, g)
		katz, converged := Katz(run, g, alpha, 2, Stop{})
		require.True(t, converged)
		for v, flow := range inflow(g, katz, false) {
			assert.InDelta(t, 2+alpha*flow, katz[v], 1e-9)
		}
		hubs, authorities, converged := HITS(run, g, Stop{})
		require.True(t, converged)
		assertParallel(t, inflow(g, hubs, false), authorities)
		assertParallel(t, inflow(g, authorities, true), hubs)
		if scores, converged := Eigenvector(run, g, Stop{}); converged && (!g.Directed || !isAcyclic(run, g)) {
			assertParallel(t, inflow(g, scores, false), scores)
		}
	})
}

func assertParallel(t *testing.T, product, scores []float64) {
	Largest.Normalise(kernel.Background(), product)
	assert.InDeltaSlice(t, product, scores, 1e-5)
}

func TestEigenvectorOfAnAcyclicGraphMarksItsSinks(t *testing.T) {
	scores, _ := Eigenvector(kernel.Background(), pathGraph(3), Stop{})
	assert.Equal(t, []float64{0, 0, 1}, scores)
}

func TestKatzReportsDivergence(t *testing.T) {
	_, converged := Katz(kernel.Background(), pathGraph(3).WithDirection(false), 2, 1, Stop{})
	assert.False(t, converged)
}

func TestDistances(t *testing.T) {
	check := func(t *testing.T, run *kernel.Run, g *Graph) {
		const limit = 3
		distances, reaches := allDistances(g), Reaches(run, g, syntax.Forward, limit)
		for from, row := range distances {
			var want Reach
			for _, distance := range slices.Sorted(slices.Values(row))[1:] {
				if distance <= limit {
					want.add(1, distance)
				}
			}
			got := reaches[from]
			assert.InDeltaSlice(t, []float64{want.Count, want.Total, want.Inverses, want.Farthest},
				[]float64{got.Count, got.Total, got.Inverses, got.Farthest}, 1e-9)

			paths := ShortestPaths(run, g, syntax.Forward, []uint32{uint32(from)}, math.Inf(1))
			require.Equal(t, row, paths.Distances)
			for to, previous := range paths.Previous {
				if previous == kernel.None {
					assert.True(t, to == from || math.IsInf(row[to], 1))
				} else {
					assert.Equal(t, row[to], row[previous]+distances[previous][to])
				}
			}
		}
	}
	forSmallGraphs(t, check)
	check(t, kernel.Background(), randomGraph(1, 150, 400))
}

// listedBetweenness credits every shortest path one by one.
func listedBetweenness(g *Graph, options BetweennessOptions) (nodes, edges []float64) {
	nodes, edges = make([]float64, g.Nodes), make([]float64, g.Edges())
	distances, arcs := allDistances(g), arcsOf(g)
	var pathsOf func(from, to int) [][]arc
	pathsOf = func(from, to int) (paths [][]arc) {
		if from == to {
			return [][]arc{nil}
		}
		for _, a := range arcs {
			if a.from == from && a.weight+distances[a.to][to] == distances[from][to] {
				for _, rest := range pathsOf(a.to, to) {
					paths = append(paths, append(slices.Clone(rest), a))
				}
			}
		}
		return paths
	}
	for from := range g.Nodes {
		for to := range g.Nodes {
			if from == to || distances[from][to] > options.Limit || !options.Sources.Allows(uint32(from)) || !options.Targets.Allows(uint32(to)) {
				continue
			}
			paths := pathsOf(from, to)
			for _, path := range paths {
				for _, a := range path {
					if edges[a.edge] += 1 / float64(len(paths)); a.to != to {
						nodes[a.to] += 1 / float64(len(paths))
					}
				}
			}
			if options.Endpoints {
				nodes[from]++
				nodes[to]++
			}
		}
	}
	return nodes, edges
}

func TestBetweenness(t *testing.T) {
	forSmallGraphs(t, func(t *testing.T, run *kernel.Run, g *Graph) {
		for _, options := range []BetweennessOptions{
			{Limit: math.MaxFloat64},
			{Limit: 2, Endpoints: true, Sources: Sample(run, g.Nodes, 5, 1), Targets: Sample(run, g.Nodes, 9, 2)},
		} {
			nodes, edges := listedBetweenness(g, options)
			assert.InDeltaSlice(t, nodes, Betweenness(run, g, options), 1e-9)
			options.OfEdges = true
			assert.InDeltaSlice(t, edges, Betweenness(run, g, options), 1e-9)
		}
	})
}

func TestConstraint(t *testing.T) {
	forSmallGraphs(t, func(t *testing.T, run *kernel.Run, g *Graph) {
		shares, scores := tieWeights(g), Constraint(run, g)
		for _, row := range shares {
			Sum.Normalise(run, row)
		}
		for v, row := range shares {
			var want float64
			if !slices.Contains(g.Sources, uint32(v)) && !slices.Contains(g.Targets, uint32(v)) {
				want = math.NaN()
			}
			for u, share := range row {
				for via := 0; row[u] > 0 && via < g.Nodes; via++ {
					share += row[via] * shares[via][u]
				}
				want += share * share
			}
			assert.InDelta(t, want, scores[v], 1e-12)
		}
	})
}

func TestSimilarity(t *testing.T) {
	forSmallGraphs(t, func(t *testing.T, run *kernel.Run, g *Graph) {
		weights := tieWeights(g)
		for _, row := range weights {
			for u := 0; g.Weights == nil && u < len(row); u++ {
				row[u] = min(row[u], 1)
			}
		}
		for edge, score := range Similarity(run, g, Jaccard) {
			var shared, either float64
			for u, a := range weights[g.Sources[edge]] {
				b := weights[g.Targets[edge]][u]
				shared, either = shared+min(a, b), either+max(a, b)
			}
			assert.InDelta(t, shared, score*either, 1e-12)
		}
	})
	assert.Equal(t, []float64{0.25, 0.5, 0.4}, []float64{Jaccard(1, 2, 3), Overlap(1, 2, 3), Sorensen(1, 2, 3)})
}
