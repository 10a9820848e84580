package algo

import (
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/syntax"
)

// Coefficient compares two neighbourhoods, given their sizes and the size of what they share.
type Coefficient func(shared, a, b float64) float64

// Jaccard is what two neighbourhoods share, over their union.
func Jaccard(shared, a, b float64) float64 { return shared / (a + b - shared) }

// Overlap is what two neighbourhoods share, over the smaller.
func Overlap(shared, a, b float64) float64 { return shared / min(a, b) }

// Sorensen is what two neighbourhoods share, over their mean size.
func Sorensen(shared, a, b float64) float64 { return 2 * shared / (a + b) }

// Similarity compares the neighbourhoods of the two ends of each edge, whatever the edges' directions.
// No node is its own neighbour. With weights, a neighbour counts for the weight of its tie, and a shared
// one for the lesser of the two.
func Similarity(run *kernel.Run, g *Graph, coefficient Coefficient) []float64 {
	tied := ties(run, g)
	if g.Weights == nil {
		tied.weights = nil
	}
	sizes := tied.rowSums(run)
	shared := overCommonNeighbours(run, tied, func(_ uint32, a, b float64) float64 { return min(a, b) })
	scores := kernel.Make[float64](run, g.Edges(), "similarities")
	out := g.WithDirection(true).Along(run, syntax.Forward)
	tallies := newPerWorker(run, func() *tally { return newTally(run, g.Nodes) })
	run.Parallel(g.Nodes, nodeGrain, func(worker, lo, hi int) {
		sharedWith := tallies.of(worker)
		for v := uint32(lo); v < uint32(hi); v++ {
			sharedWith.add(v, sizes[v])
			for arc := range kernel.Between(run, tied.Offsets[v], tied.Offsets[v+1]) {
				sharedWith.add(tied.Nodes[arc], shared[arc])
			}
			for arc := range kernel.Between(run, out.Offsets[v], out.Offsets[v+1]) {
				if u := out.Nodes[arc]; sharedWith.sums[u] > 0 {
					scores[out.Edges[arc]] = coefficient(sharedWith.sums[u], sizes[v], sizes[u])
				}
			}
			sharedWith.clear(run)
		}
	})
	return scores
}

// overCommonNeighbours sums, for each arc of tied, a term for each neighbour that its ends share. The term
// gets the weights of that neighbour's two ties, and must not depend on their order.
//
// The busier end marks its neighbours and scans the other's, so a hub costs no more than its edges.
func overCommonNeighbours(run *kernel.Run, tied matrix, term func(common uint32, a, b float64) float64) []float64 {
	n := len(tied.Offsets) - 1
	totals := kernel.Make[float64](run, len(tied.Nodes), "common neighbours")
	tallies := newPerWorker(run, func() *tally { return newTally(run, n) })
	run.Parallel(n, 16*sourceGrain, func(worker, lo, hi int) {
		marked := tallies.of(worker)
		for v := uint32(lo); v < uint32(hi); v++ {
			for arc := range kernel.Between(run, tied.Offsets[v], tied.Offsets[v+1]) {
				marked.add(tied.Nodes[arc], tied.weight(arc))
			}
			for arc := tied.Offsets[v]; arc < tied.Offsets[v+1]; arc++ {
				u := tied.Nodes[arc]
				if ours, theirs := degree(tied.Adjacency, v), degree(tied.Adjacency, u); ours < theirs || ours == theirs && v < u {
					continue
				}
				run.Poll()
				var back uint32
				for onward := range kernel.Between(run, tied.Offsets[u], tied.Offsets[u+1]) {
					if common := tied.Nodes[onward]; common == v {
						back = onward
					} else if marked.sums[common] > 0 {
						totals[arc] += term(common, marked.sums[common], tied.weight(onward))
					}
				}
				totals[back] = totals[arc]
			}
			marked.clear(run)
		}
	})
	return totals
}
