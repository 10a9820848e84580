package algo

import (
	"context"
	"fmt"
	"math"
	"testing"

	"github.com/graphistry/libgfql/engine/kernel"
)

// randomGraph has skewed degrees, loops, parallel edges and nodes without edges.
func randomGraph(seed uint64, nodes, edges int) *Graph {
	random := newRandom(seed)
	names := random.Perm(nodes)
	sources, targets := make([]uint32, edges), make([]uint32, edges)
	for edge := range edges {
		sources[edge] = uint32(float64(nodes) * math.Pow(random.Float64(), 1.5))
		targets[edge] = uint32(names[int(float64(nodes)*math.Pow(random.Float64(), 2.5))])
	}
	return New(nodes, sources, targets)
}

func withRandomWeights(g *Graph, seed uint64) *Graph {
	random, weights := newRandom(seed), make([]float64, g.Edges())
	for edge := range weights {
		weights[edge] = float64(1+random.IntN(4)) / 2
	}
	return g.WithWeights(weights)
}

func pathGraph(nodes int) *Graph {
	ids := kernel.Identity(kernel.Background(), nodes, "")
	return New(nodes, ids[:nodes-1], ids[1:])
}

// forSmallGraphs checks many small graphs, with and without directions and weights.
func forSmallGraphs(t *testing.T, check func(t *testing.T, run *kernel.Run, g *Graph)) {
	for seed := range uint64(60) {
		nodes := int(seed % 20)
		g := randomGraph(seed, nodes, nodes*int(seed%7)/2).WithDirection(seed%3 != 0)
		if seed%2 == 1 {
			g = withRandomWeights(g, seed)
		}
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) { check(t, kernel.Background(), g) })
	}
}

func onThreads(threads int) *kernel.Run {
	return kernel.NewRun(context.Background(), kernel.Limits{Threads: threads})
}

type arc struct {
	from, to, edge int
	weight         float64
}

// arcsOf lists each edge, and if the graph is undirected its reverse too.
func arcsOf(g *Graph) (arcs []arc) {
	for edge, source := range g.Sources {
		a := arc{int(source), int(g.Targets[edge]), edge, 1}
		if g.Weights != nil {
			a.weight = g.Weights[edge]
		}
		if arcs = append(arcs, a); !g.Directed {
			arcs = append(arcs, arc{a.to, a.from, edge, a.weight})
		}
	}
	return arcs
}

// allDistances is Floyd and Warshall's algorithm.
func allDistances(g *Graph) [][]float64 {
	distances := make([][]float64, g.Nodes)
	for v := range distances {
		distances[v] = kernel.Filled(kernel.Background(), g.Nodes, math.Inf(1), "")
		distances[v][v] = 0
	}
	for _, a := range arcsOf(g) {
		distances[a.from][a.to] = min(distances[a.from][a.to], a.weight)
	}
	for via := range distances {
		for from := range distances {
			for to := range distances {
				distances[from][to] = min(distances[from][to], distances[from][via]+distances[via][to])
			}
		}
	}
	return distances
}

// inflow multiplies scores by the adjacency matrix, along the arcs or against them.
func inflow(g *Graph, scores []float64, against bool) []float64 {
	product := make([]float64, g.Nodes)
	for _, a := range arcsOf(g) {
		if against {
			a.from, a.to = a.to, a.from
		}
		product[a.to] += scores[a.from] * a.weight
	}
	return product
}

// tieWeights sums the weights between each two different nodes.
func tieWeights(g *Graph) [][]float64 {
	weights := make([][]float64, g.Nodes)
	for v := range weights {
		weights[v] = make([]float64, g.Nodes)
	}
	for _, a := range arcsOf(g.WithDirection(false)) {
		if a.from != a.to {
			weights[a.from][a.to] += a.weight
		}
	}
	return weights
}

// keeping returns the graph with only some of its edges.
func keeping(g *Graph, keeps func(edge int) bool) *Graph {
	kept := New(g.Nodes, nil, nil).WithDirection(g.Directed)
	for edge, source := range g.Sources {
		if keeps(edge) {
			kept.Sources, kept.Targets = append(kept.Sources, source), append(kept.Targets, g.Targets[edge])
		}
	}
	return kept
}

func componentCount(g *Graph) int {
	_, count := WeakComponents(kernel.Background(), g)
	return count
}
