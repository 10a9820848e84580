package algo

import (
	"cmp"
	"math"

	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/syntax"
)

// spectralError is the change in a sweep, relative to the largest score, at which power iteration ends.
const spectralError = 1e-13

// Eigenvector returns the leading eigenvector of the adjacency matrix, with a largest entry of 1: a node
// scores in proportion to those that point at it. Without a cycle all of the score drains to the nodes
// that point nowhere, so those get 1.
func Eigenvector(run *kernel.Run, g *Graph, stop Stop) (scores []float64, converged bool) {
	scores = kernel.Filled(run, g.Nodes, 1.0, "eigenvector centrality")
	if g.Edges() == 0 || g.Directed && isAcyclic(run, g) {
		for v, strength := range kernel.Along(run, g.strengths(run, syntax.Forward)) {
			if strength > 0 {
				scores[v] = 0
			}
		}
		return scores, true
	}
	in := newMatrix(run, g, syntax.Reverse)
	next := kernel.Scratch[float64](run, g.Nodes, "eigenvector centrality")
	return scores, stop.iterate(run, spectralError, func() (float64, float64) {
		in.multiply(run, scores, next)
		Largest.Normalise(run, next)
		// Keeping some of the old scores damps the oscillation on bipartite and periodic graphs.
		for v, old := range kernel.Along(run, scores) {
			next[v] += old / 4
		}
		Largest.Normalise(run, next)
		return advance(run, scores, next)
	})
}

// HITS returns Kleinberg's hub and authority scores, each with a largest entry of 1.
func HITS(run *kernel.Run, g *Graph, stop Stop) (hubs, authorities []float64, converged bool) {
	hubs, authorities = kernel.Filled(run, g.Nodes, 1.0, "HITS"), kernel.Filled(run, g.Nodes, 1.0, "HITS")
	if g.Edges() == 0 {
		return hubs, authorities, true
	}
	if !g.Directed {
		hubs, converged = Eigenvector(run, g, stop)
		kernel.Copy(run, authorities, hubs)
		return hubs, authorities, converged
	}
	in, out := newMatrix(run, g, syntax.Reverse), newMatrix(run, g, syntax.Forward)
	next := kernel.Scratch[float64](run, g.Nodes, "HITS")
	return hubs, authorities, stop.iterate(run, spectralError, func() (float64, float64) {
		in.multiply(run, hubs, authorities)
		Largest.Normalise(run, authorities)
		out.multiply(run, authorities, next)
		Largest.Normalise(run, next)
		return advance(run, hubs, next)
	})
}

// Katz returns the scores that equal beta plus alpha times the scores of the nodes that point at them.
// They converge only if alpha is below the inverse of the largest eigenvalue.
func Katz(run *kernel.Run, g *Graph, alpha, beta float64, stop Stop) (scores []float64, converged bool) {
	in := newMatrix(run, g, syntax.Reverse)
	scores = kernel.Filled(run, g.Nodes, beta, "Katz centrality")
	next := kernel.Scratch[float64](run, g.Nodes, "Katz centrality")
	return scores, stop.iterate(run, spectralError, func() (float64, float64) {
		in.multiply(run, scores, next)
		for v := range kernel.Along(run, next) {
			next[v] = beta + alpha*next[v]
		}
		return advance(run, scores, next)
	})
}

// SafeKatzAlpha returns an alpha for which Katz converges: the inverse of the highest weighted degree,
// in and out together, which is at least twice any eigenvalue.
func SafeKatzAlpha(run *kernel.Run, g *Graph) float64 {
	var largest float64
	outs := g.strengths(run, syntax.Forward)
	for v, in := range kernel.Along(run, g.strengths(run, syntax.Reverse)) {
		largest = max(largest, in+outs[v])
	}
	return 1 / cmp.Or(largest, 1)
}

// advance copies next over scores, and returns the summed change and the largest relative to the largest score.
func advance(run *kernel.Run, scores, next []float64) (change, relative float64) {
	var worst, largest float64
	for v, score := range kernel.Along(run, next) {
		step := math.Abs(score - scores[v])
		change, worst, largest = change+step, max(worst, step), max(largest, math.Abs(score))
		scores[v] = score
	}
	return change, worst / largest
}

// matrix is an adjacency with its weights, which are nil when all are 1.
type matrix struct {
	*Adjacency
	weights []float64
}

func newMatrix(run *kernel.Run, g *Graph, direction syntax.Direction) matrix {
	along := g.Along(run, direction)
	return matrix{along, g.arcWeights(run, along)}
}

func (m matrix) weight(arc uint32) float64 {
	if m.weights == nil {
		return 1
	}
	return m.weights[arc]
}

// multiply sets each node's product to the weighted sum of its neighbours' values.
func (m matrix) multiply(run *kernel.Run, values, product []float64) {
	run.Parallel(len(product), nodeGrain, func(_, lo, hi int) {
		for v := lo; v < hi; v++ {
			product[v] = m.rowProduct(run, v, values)
		}
	})
}

// rowProduct stands apart because the compiler does not inline such a loop within multiply's closure.
func (m matrix) rowProduct(run *kernel.Run, row int, values []float64) (total float64) {
	for arc := range kernel.Between(run, m.Offsets[row], m.Offsets[row+1]) {
		total += values[m.Nodes[arc]] * m.weight(arc)
	}
	return total
}
