package algo

import (
	"math"

	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/syntax"
)

// Paths holds the shortest paths from some sources.
type Paths struct {
	// Distances is infinite for a node that was not reached.
	Distances []float64
	// Previous is the node before each on a shortest path, and kernel.None at a source or if there is no path.
	Previous []uint32
}

// ShortestPaths searches from the sources, no further than limit: breadth first, or by Dijkstra's
// algorithm if the graph has weights, none of which may be negative.
func ShortestPaths(run *kernel.Run, g *Graph, direction syntax.Direction, sources []uint32, limit float64) Paths {
	s := newSearch(run, newMatrix(run, g, direction))
	s.from(run, limit, sources...)
	return s.Paths
}

// search is one worker's state for repeated searches. Each costs only as much as it reaches.
type search struct {
	matrix
	Paths
	// order lists the nodes reached, nearest first.
	order   []uint32
	pending heap
}

func newSearch(run *kernel.Run, along matrix) *search {
	const what = "a shortest-path search"
	n := len(along.Offsets) - 1
	return &search{
		matrix: along,
		Paths:  Paths{kernel.Filled(run, n, math.Inf(1), what), kernel.Filled[uint32](run, n, kernel.None, what)},
		order:  kernel.Make[uint32](run, n, what)[:0],
	}
}

func (s *search) from(run *kernel.Run, limit float64, sources ...uint32) {
	for _, v := range kernel.Along(run, s.order) {
		s.Distances[v], s.Previous[v] = math.Inf(1), kernel.None
	}
	s.order = s.order[:0]
	for _, source := range sources {
		if s.Distances[source] != 0 {
			s.Distances[source] = 0
			s.order = append(s.order, source)
		}
	}
	if s.weights == nil {
		s.breadthFirst(run, limit)
	} else {
		s.nearestFirst(run, limit)
	}
}

func (s *search) breadthFirst(run *kernel.Run, limit float64) {
	distances := s.Distances
	for head := 0; head < len(s.order) && distances[s.order[head]]+1 <= limit; head++ {
		run.Poll()
		v := s.order[head]
		distance := distances[v] + 1
		for _, next := range kernel.Along(run, neighbours(s.Adjacency, v)) {
			if distance < distances[next] {
				distances[next], s.Previous[next] = distance, v
				s.order = append(s.order, next)
			}
		}
	}
}

func (s *search) nearestFirst(run *kernel.Run, limit float64) {
	for _, source := range s.order {
		s.pending.push(run, ranked{0, source})
	}
	for s.order = s.order[:0]; len(s.pending) > 0; {
		run.Poll()
		nearest := s.pending.pop()
		v := nearest.node
		if nearest.rank > s.Distances[v] {
			continue
		}
		s.order = append(s.order, v)
		for arc := range kernel.Between(run, s.Offsets[v], s.Offsets[v+1]) {
			if next, distance := s.Nodes[arc], nearest.rank+s.weights[arc]; distance < s.Distances[next] && distance <= limit {
				s.Distances[next], s.Previous[next] = distance, v
				s.pending.push(run, ranked{distance, next})
			}
		}
	}
}
