package algo

import (
	"math/bits"

	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/syntax"
)

// Reach sums up the distances from one node to the others that it reaches.
// Closeness, harmonic centrality and eccentricity are read from it.
type Reach struct {
	Count, Total, Inverses, Farthest float64
}

func (r *Reach) add(count, distance float64) {
	r.Count += count
	r.Total += count * distance
	r.Farthest = distance
	if distance > 0 {
		r.Inverses += count / distance
	}
}

// Reaches searches from every node, no further than limit.
func Reaches(run *kernel.Run, g *Graph, direction syntax.Direction, limit float64) []Reach {
	reaches := kernel.Make[Reach](run, g.Nodes, "distances")
	along := newMatrix(run, g, direction)
	if along.weights == nil {
		floods := newPerWorker(run, func() *flood { return newFlood(run, along.Adjacency) })
		run.Parallel(g.Nodes, 64, func(worker, lo, hi int) { floods.of(worker).from(run, uint32(lo), reaches[lo:hi], limit) })
		return reaches
	}
	searches := newPerWorker(run, func() *search { return newSearch(run, along) })
	run.Parallel(g.Nodes, sourceGrain, func(worker, lo, hi int) {
		s := searches.of(worker)
		for source := lo; source < hi; source++ {
			s.from(run, limit, uint32(source))
			for _, v := range kernel.Along(run, s.order[1:]) {
				reaches[source].add(1, s.Distances[v])
			}
		}
	})
	return reaches
}

// flood is 64 breadth-first searches that share each pass over an edge, one in each bit of a word
// (Then et al., 2014).
type flood struct {
	along                   *Adjacency
	seen, now, next         []uint64
	frontier, fringe, dirty []uint32
}

func newFlood(run *kernel.Run, along *Adjacency) *flood {
	n := len(along.Offsets) - 1
	words := func() []uint64 { return kernel.Make[uint64](run, n, "distances") }
	list := func() []uint32 { return kernel.Make[uint32](run, n, "distances")[:0] }
	return &flood{along, words(), words(), words(), list(), list(), list()}
}

func (f *flood) from(run *kernel.Run, first uint32, reaches []Reach, limit float64) {
	for bit := range uint32(len(reaches)) {
		f.seen[first+bit], f.now[first+bit] = 1<<bit, 1<<bit
		f.frontier, f.dirty = append(f.frontier, first+bit), append(f.dirty, first+bit)
	}
	for distance := 1.0; len(f.frontier) > 0 && distance <= limit; distance++ {
		var found [64]uint32
		f.spread(run)
		for _, v := range kernel.Along(run, f.frontier) {
			for searches := f.now[v]; searches != 0; searches &= searches - 1 {
				found[bits.TrailingZeros64(searches)&63]++
			}
		}
		for bit := range reaches {
			if found[bit] > 0 {
				reaches[bit].add(float64(found[bit]), distance)
			}
		}
	}
	for _, v := range kernel.Along(run, f.dirty) {
		f.seen[v], f.now[v] = 0, 0
	}
	f.frontier, f.dirty = f.frontier[:0], f.dirty[:0]
}

// spread moves every search one edge on.
func (f *flood) spread(run *kernel.Run) {
	for _, v := range f.frontier {
		run.Poll()
		searches := f.now[v]
		f.now[v] = 0
		for _, next := range kernel.Along(run, neighbours(f.along, v)) {
			arriving := searches &^ f.seen[next]
			if arriving == 0 {
				continue
			}
			if f.seen[next] == 0 {
				f.dirty = append(f.dirty, next)
			}
			if f.next[next] == 0 {
				f.fringe = append(f.fringe, next)
			}
			f.seen[next] |= arriving
			f.next[next] |= arriving
		}
	}
	f.now, f.next, f.frontier, f.fringe = f.next, f.now, f.fringe, f.frontier[:0]
}
