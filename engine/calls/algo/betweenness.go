package algo

import (
	"math"
	"math/bits"
	"slices"

	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/syntax"
)

// BetweennessOptions chooses which shortest paths count, and for what.
type BetweennessOptions struct {
	// OfEdges scores edges instead of nodes.
	OfEdges bool
	// Endpoints lets a path count for its own first and last node.
	Endpoints bool
	// Sources and Targets are where paths may start and end; nil is anywhere.
	Sources, Targets *kernel.Set
	// Limit is the length of the longest path that counts.
	Limit float64
}

// Two path lengths tie if they differ by this little, relatively: the same weights may add up in another order.
const lengthTolerance = 1e-10

// Betweenness returns, for each node or edge, its share of the shortest paths between two nodes, summed
// over the ordered pairs (Brandes, 2001). Weights must be positive.
func Betweenness(run *kernel.Run, g *Graph, options BetweennessOptions) []float64 {
	const what = "betweenness"
	size := g.Nodes
	if options.OfEdges {
		size = g.Edges()
	}
	along := newMatrix(run, g, syntax.Forward)
	workers := newPerWorker(run, func() *brandes {
		return &brandes{
			search: newSearch(run, along), BetweennessOptions: options, scores: kernel.Make[exactSum](run, size, what),
			paths: kernel.Make[float64](run, g.Nodes, what), beyond: kernel.Make[float64](run, g.Nodes, what),
			tight: kernel.Make[step](run, len(along.Nodes), what),
		}
	})
	run.Parallel(g.Nodes, sourceGrain, func(worker, lo, hi int) {
		for source := uint32(lo); source < uint32(hi); source++ {
			if options.Sources.Allows(source) {
				b := workers.of(worker)
				b.from(run, options.Limit, source)
				b.credit(run, b.countPaths(run))
			}
		}
	})
	scores := kernel.Make[float64](run, size, what)
	run.Parallel(size, kernel.MorselRows, func(_, lo, hi int) {
		for i := lo; i < hi; i++ {
			var total exactSum
			for _, b := range workers.states {
				if b != nil {
					total.merge(b.scores[i])
				}
			}
			scores[i] = float64(total.whole) + float64(total.fraction)/(1<<64)
		}
	})
	return scores
}

// exactSum adds in fixed point, so that the total does not depend on which worker took which source.
type exactSum struct{ whole, fraction uint64 }

func (s *exactSum) add(x float64) {
	whole := int64(x)
	s.merge(exactSum{uint64(whole), uint64(int64((x-float64(whole))*(1<<63))) << 1})
}

func (s *exactSum) merge(other exactSum) {
	var carry uint64
	s.fraction, carry = bits.Add64(s.fraction, other.fraction, 0)
	s.whole += other.whole + carry
}

type step struct{ from, arc uint32 }

type brandes struct {
	*search
	BetweennessOptions
	scores []exactSum
	// paths counts the shortest paths to each node; beyond is its share of those to further targets.
	paths, beyond []float64
	tight         []step
}

// countPaths returns the steps that lie on shortest paths from the last search's source, nearest first.
func (b *brandes) countPaths(run *kernel.Run) []step {
	for _, v := range kernel.Along(run, b.order) {
		b.paths[v], b.beyond[v] = 0, 0
	}
	b.paths[b.order[0]] = 1
	tight, distances := b.tight[:0], b.Distances
	for _, v := range b.order {
		run.Poll()
		if b.paths[v] == 0 || math.IsInf(b.paths[v], 1) {
			diag.Abort(diag.LimitExceeded.New("betweenness cannot count the shortest paths: there are too many, or their weights differ too much").
				Suggest("Bound the length of the paths with cutoff, or rescale the weights"))
		}
		here := distances[v]
		for arc := range kernel.Between(run, b.Offsets[v], b.Offsets[v+1]) {
			next, length := b.Nodes[arc], here+b.weight(arc)
			if math.Abs(length-distances[next]) <= length*lengthTolerance && distances[next] > here {
				b.paths[next] += b.paths[v]
				tight = append(tight, step{v, arc})
			}
		}
	}
	return tight
}

func (b *brandes) credit(run *kernel.Run, tight []step) {
	for i, step := range slices.Backward(tight) {
		if i%kernel.MorselRows == 0 {
			run.Poll()
		}
		next := b.Nodes[step.arc]
		share := b.paths[step.from] / b.paths[next] * (b.ending(next) + b.beyond[next])
		b.beyond[step.from] += share
		if b.OfEdges {
			b.scores[b.Edges[step.arc]].add(share)
		}
	}
	if b.OfEdges {
		return
	}
	for _, v := range kernel.Along(run, b.order[1:]) {
		b.scores[v].add(b.beyond[v])
		if b.Endpoints {
			b.scores[v].add(b.ending(v))
			b.scores[b.order[0]].add(b.ending(v))
		}
	}
}

func (b *brandes) ending(v uint32) float64 {
	if b.Targets.Allows(v) {
		return 1
	}
	return 0
}

// Sample returns count different nodes, or all if there are no more, chosen by the seed.
func Sample(run *kernel.Run, nodes, count int, seed uint64) *kernel.Set {
	sample := run.Set(nodes)
	sample.AddAll(shuffled(run, nodes, newRandom(seed))[:min(count, nodes)])
	return sample
}
