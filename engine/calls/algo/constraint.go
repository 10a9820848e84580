package algo

import (
	"math"

	"github.com/graphistry/libgfql/engine/kernel"
)

// Constraint returns Burt's constraint: over a node's neighbours, the sum of the squared share of its ties
// that leads to each, directly or through one other. It is NaN for a node without edges.
func Constraint(run *kernel.Run, g *Graph) []float64 {
	tied := ties(run, g)
	strengths := tied.rowSums(run)
	indirect := overCommonNeighbours(run, tied, func(common uint32, a, b float64) float64 { return a / strengths[common] * b })
	out, in := g.Both(run)
	scores := kernel.Make[float64](run, g.Nodes, "constraint")
	run.Parallel(g.Nodes, nodeGrain, func(_, lo, hi int) {
		for v := uint32(lo); v < uint32(hi); v++ {
			if degree(out, v)+degree(in, v) == 0 {
				scores[v] = math.NaN()
			}
			for arc := range kernel.Between(run, tied.Offsets[v], tied.Offsets[v+1]) {
				share := (tied.weights[arc] + indirect[arc]) / strengths[v]
				scores[v] += share * share
			}
		}
	})
	return scores
}
