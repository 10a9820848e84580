package algo

import (
	"math"

	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/syntax"
)

// PageRankOptions chooses a random walk.
type PageRankOptions struct {
	// Damping is the chance of following an edge rather than jumping.
	Damping float64
	// Reset weighs where jumps land, and has a positive sum; nil is every node alike.
	// A walk that cannot go on jumps too.
	Reset []float64
	Stop  Stop
}

const (
	// Rank flows along edges as integers, in units of 1/rankScale. Integer sums are exact in any
	// order, and let a node's inflow be the difference of two running totals, with no branch a node.
	// The total rank stays below rankStripes, which leaves the top bits free.
	rankScale = 1 << 59
	// A sweep updates the nodes in this many stripes, each seeing the ranks of those before it.
	// That gains most of what Gauss-Seidel does over Jacobi, and is the same on any number of threads.
	rankStripes = 8
	rankGrain   = 2048
	rankChunk   = 2048
)

// PageRank returns the share of its time that the walk spends at each node, and whether that converged.
func PageRank(run *kernel.Run, g *Graph, options PageRankOptions) (ranks []float64, converged bool) {
	walk := newRankWalk(run, g, options)
	// Sweeps over a small graph cost nothing, so it gets nearly every digit.
	enough := min(1e-13*float64(g.Nodes+g.Edges()), 2e-7)
	if ranks, converged = walk.onDevice(run, options.Stop, enough); ranks != nil {
		return ranks, converged
	}
	if g.Nodes == 0 {
		return nil, true
	}
	converged = converge(run, options.Stop, enough, func() rankSums { return walk.sweep(run) })
	Scale(run, walk.ranks, 1/walk.sums.total)
	return walk.ranks, converged
}

func converge(run *kernel.Run, stop Stop, enough float64, sweep func() rankSums) bool {
	before := math.Inf(1)
	return stop.iterate(run, enough, func() (change, relativeError float64) {
		sums := sweep()
		change = sums.change / sums.total
		rate := min(max(change/before, 0.1), 0.999)
		before = change
		return change, sums.worstChange * rate / (1 - rate)
	})
}

type rankWalk struct {
	in      *Adjacency
	damping float64
	reset   []float64 // sums to 1, or nil
	// spread turns a node's rank into what it offers each edge, and is 0 at a dead end.
	spread []float64
	// fractions holds, in the order of in, each weighted edge's part of what its source offers.
	fractions    []float64
	ranks        []float64
	offers, next []int64
	sums         rankSums
	morsels      []rankSums
}

type rankSums struct{ total, stuck, change, worstChange float64 }

func (s rankSums) plus(morsels []rankSums) rankSums {
	for _, morsel := range morsels {
		s = rankSums{s.total + morsel.total, s.stuck + morsel.stuck, s.change + morsel.change, max(s.worstChange, morsel.worstChange)}
	}
	return s
}

func newRankWalk(run *kernel.Run, g *Graph, options PageRankOptions) *rankWalk {
	const what = "PageRank"
	n := g.Nodes
	walk := &rankWalk{
		in:      g.Along(run, syntax.Reverse),
		damping: options.Damping,
		spread:  g.strengths(run, syntax.Forward),
		ranks:   kernel.Make[float64](run, n, what),
		offers:  kernel.Scratch[int64](run, n, what),
		next:    kernel.Scratch[int64](run, n, what),
		morsels: make([]rankSums, n/rankStripes/rankGrain+2),
	}
	if g.Weights != nil {
		walk.fractions = g.arcWeights(run, walk.in)
		run.Parallel(len(walk.fractions), kernel.MorselRows, func(_, lo, hi int) {
			for arc := lo; arc < hi; arc++ {
				if walk.fractions[arc] > 0 {
					walk.fractions[arc] /= walk.spread[walk.in.Nodes[arc]]
				}
			}
		})
	}
	if options.Reset != nil {
		walk.reset = kernel.Scratch[float64](run, n, what)
		kernel.Copy(run, walk.reset, options.Reset)
		Scale(run, walk.reset, 1/sum(walk.reset))
	}
	for v, strength := range kernel.Along(run, walk.spread) {
		walk.ranks[v] = 1 / float64(n)
		if walk.reset != nil {
			walk.ranks[v] = walk.reset[v]
		}
		switch {
		case strength == 0:
			walk.sums.stuck += walk.ranks[v]
		case g.Weights != nil:
			walk.spread[v] = rankScale
		default:
			walk.spread[v] = rankScale / strength
		}
		walk.offers[v] = int64(walk.ranks[v] * walk.spread[v])
	}
	walk.sums.total = 1
	return walk
}

// jumping returns the rank that jumps in the sweep after one with some sums.
func (w *rankWalk) jumping(sums rankSums) float64 {
	return float64((1-w.damping)*sums.total) + float64(w.damping*sums.stuck)
}

// factors returns what turns inflow into rank, and a rank so far below the mean that it need not be
// right to as many digits as the others.
func (w *rankWalk) factors() (follow, slight float64) {
	return w.damping / rankScale, 0.01 / float64(len(w.ranks))
}

func (w *rankWalk) sweep(run *kernel.Run) rankSums {
	n, jumping := len(w.ranks), w.jumping(w.sums)
	var sums rankSums
	for stripe := range rankStripes {
		first, last := stripe*n/rankStripes, (stripe+1)*n/rankStripes
		run.Parallel(last-first, rankGrain, func(_, lo, hi int) {
			w.gather(run, first+lo, first+hi)
			w.morsels[lo/rankGrain] = w.update(first+lo, first+hi, jumping)
		})
		copy(w.offers[first:last], w.next[first:last])
		sums = sums.plus(w.morsels[:(last-first+rankGrain-1)/rankGrain])
	}
	w.sums = sums
	return sums
}

// gather leaves in next the inflow of the nodes in [lo, hi).
func (w *rankWalk) gather(run *kernel.Run, lo, hi int) {
	var totals [rankChunk + 1]int64
	var before int64
	offsets, next := w.in.Offsets, w.next
	for v, first := lo, int(offsets[lo]); v < hi; {
		run.Poll()
		last := min(first+rankChunk, int(offsets[hi]))
		if w.fractions == nil {
			runningTotals(totals[1:], totals[0], w.in.Nodes[first:last], w.offers)
		} else {
			for i, source := range w.in.Nodes[first:last] {
				totals[i+1] = totals[i] + int64(float64(w.offers[source])*w.fractions[first+i])
			}
		}
		for ; v < hi && int(offsets[v+1]) <= last; v++ {
			upTo := totals[int(offsets[v+1])-first]
			next[v], before = upTo-before, upTo
		}
		totals[0], first = totals[last-first], last
	}
}

//go:noinline
func runningTotals(totals []int64, total int64, sources []uint32, offers []int64) {
	totals = totals[:len(sources)]
	for i, source := range sources {
		total += offers[source]
		totals[i] = total
	}
}

// update turns the inflow in next into new ranks, and leaves in next what they offer.
// The kernels in cuda/kernels/algorithms.cu must round as it does; the conversions forbid fusing.
func (w *rankWalk) update(lo, hi int, jumping float64) (sums rankSums) {
	jump := jumping / float64(len(w.ranks))
	follow, slight := w.factors()
	ranks, next, spread := w.ranks[lo:hi], w.next[lo:hi], w.spread[lo:hi]
	for i, old := range ranks {
		if w.reset != nil {
			jump = float64(jumping * w.reset[lo+i])
		}
		rank := jump + float64(follow*float64(next[i]))
		ranks[i], next[i] = rank, int64(rank*spread[i])
		change := math.Abs(rank - old)
		sums.total += rank
		sums.change += change
		if change > sums.worstChange*(rank+slight) {
			sums.worstChange = change / (rank + slight)
		}
		if spread[i] == 0 {
			sums.stuck += rank
		}
	}
	return sums
}
