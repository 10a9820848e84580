package algo

import (
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/syntax"
)

// tally sums weights by key, and clears in the time of the keys that it holds.
type tally struct {
	sums []float64
	held []bool
	keys []uint32
}

func newTally(run *kernel.Run, bound int) *tally {
	const what = "sums over neighbours"
	return &tally{zeroed[float64](run, bound, what), zeroed[bool](run, bound, what), kernel.Scratch[uint32](run, bound, what)[:0]}
}

func (t *tally) discard(run *kernel.Run) {
	discard(run, t.sums)
	discard(run, t.held)
	discard(run, t.keys)
}

func (t *tally) add(key uint32, weight float64) {
	if !t.held[key] {
		t.held[key] = true
		t.keys = append(t.keys, key)
	}
	t.sums[key] += weight
}

func (t *tally) clear(run *kernel.Run) {
	for _, key := range kernel.Along(run, t.keys) {
		t.sums[key], t.held[key] = 0, false
	}
	t.keys = t.keys[:0]
}

// ties returns the graph without directions and loops, each pair of nodes joined once by the summed weight
// of its edges. It is scratch.
func ties(run *kernel.Run, g *Graph) matrix {
	return contract(run, newMatrix(run, g, syntax.Undirected), counting(run, g.Nodes, "ties"), g.Nodes)
}

// contract returns the ties between groups of nodes, as scratch.
func contract(run *kernel.Run, m matrix, groups []uint32, count int) matrix {
	const what = "ties between nodes"
	offsets := kernel.Scratch[uint32](run, count+1, what)[:1]
	offsets[0] = 0
	nodes := kernel.Scratch[uint32](run, len(m.Nodes), what)[:0]
	weights := kernel.Scratch[float64](run, len(m.Nodes), what)[:0]
	firsts, following := kernel.Scratch[uint32](run, count, what), kernel.Scratch[uint32](run, len(groups), what)
	defer discard(run, firsts, following)
	kernel.Fill(run, firsts, kernel.None)
	for v, group := range kernel.Along(run, groups) {
		following[v], firsts[group] = firsts[group], uint32(v)
	}
	tied := newTally(run, count)
	defer tied.discard(run)
	for group, first := range firsts {
		for v := first; v != kernel.None; v = following[v] {
			run.Poll()
			for arc := range kernel.Between(run, m.Offsets[v], m.Offsets[v+1]) {
				if other := groups[m.Nodes[arc]]; int(other) != group {
					tied.add(other, m.weight(arc))
				}
			}
		}
		for _, other := range kernel.Along(run, tied.keys) {
			nodes, weights = append(nodes, other), append(weights, tied.sums[other])
		}
		offsets = append(offsets, uint32(len(nodes)))
		tied.clear(run)
	}
	return matrix{&Adjacency{Offsets: offsets, Nodes: nodes}, weights}
}

// discard gives back the scratch of what contract returned.
func (m matrix) discard(run *kernel.Run) {
	discard(run, m.Offsets, m.Nodes)
	discard(run, m.weights)
}

// rowSums returns the summed weight of each node's arcs, as scratch.
func (m matrix) rowSums(run *kernel.Run) []float64 {
	sums := kernel.Scratch[float64](run, len(m.Offsets)-1, "weighted degrees")
	run.Parallel(len(sums), 8*nodeGrain, func(_, lo, hi int) {
		for v := lo; v < hi; v++ {
			if m.weights == nil {
				sums[v] = float64(degree(m.Adjacency, uint32(v)))
			} else {
				sums[v] = sum(m.weights[m.Offsets[v]:m.Offsets[v+1]])
			}
		}
	})
	return sums
}
