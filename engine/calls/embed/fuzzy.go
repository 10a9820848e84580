package embed

import (
	"cmp"
	"math"
	"slices"

	"github.com/graphistry/libgfql/engine/kernel"
)

// Link is a similar row, with a weight above 0 and at most 1.
type Link struct {
	Row    uint32
	Weight float32
}

// Similarity is a symmetric graph over rows.
type Similarity struct {
	Starts []int
	Links  []Link
}

// Of returns the links of a row, in row order.
func (s Similarity) Of(row int) []Link { return s.Links[s.Starts[row]:s.Starts[row+1]] }

func (s Similarity) rows() int { return len(s.Starts) - 1 }

func (u UMAP) fuzzyGraph(run *kernel.Run, nearest *neighbors) Similarity {
	rows, k := nearest.features.Rows, nearest.k
	directed := Similarity{kernel.Make[int](run, rows+1, what), kernel.Make[Link](run, rows*k, what)}
	for row := range kernel.Along(run, directed.Starts) {
		directed.Starts[row] = row * k
	}
	run.Parallel(rows, grainFor(400*k), func(_, lo, hi int) {
		distances := make([]float64, k)
		for row := lo; row < hi; row++ {
			for i, near := range nearest.of(row) {
				distances[i] = u.Metric.distance(near.rank)
			}
			memberships(distances, u.LocalConnectivity)
			for i, near := range nearest.of(row) {
				directed.Of(row)[i] = Link{near.row, float32(distances[i])}
			}
		}
	})
	similar := directed.union(run)
	if u.Classes == nil {
		return similar
	}
	similar.separate(run, u.Classes)
	return similar.union(run)
}

// memberships turns rising distances into weights: 1 out to the certain neighbours, then fading at
// the rate that makes them sum to log2 of the number of neighbours.
func memberships(distances []float64, certain int) {
	reach, mean := 0.0, 0.0
	for _, distance := range distances {
		mean += distance / float64(len(distances))
		if distance > 0 && certain > 0 {
			reach, certain = distance, certain-1
		}
	}
	weight := func(distance, scale float64) float64 {
		if distance <= reach {
			return 1
		}
		return math.Exp((reach - distance) / scale)
	}
	target := math.Log2(float64(len(distances) + 1))
	low, high := mean/1000, mean*1000
	for high > low*1.0001 {
		scale, sum := math.Sqrt(low*high), 0.0
		for _, distance := range distances {
			sum += weight(distance, scale)
		}
		if sum > target {
			high = scale
		} else {
			low = scale
		}
	}
	for i, distance := range distances {
		distances[i] = weight(distance, low)
	}
}

// union makes the graph symmetric: a link's weight is the chance that it holds in either direction.
func (s Similarity) union(run *kernel.Run) Similarity {
	rows := s.rows()
	// Counted two places up, so that filling leaves each start in its own place.
	starts := kernel.Make[int](run, rows+2, what)
	for row := range rows {
		run.Poll()
		starts[row+2] += len(s.Of(row))
		for _, link := range s.Of(row) {
			starts[link.Row+2]++
		}
	}
	for i := range kernel.Between(run, 2, len(starts)) {
		starts[i] += starts[i-1]
	}
	links := kernel.Resident(run, kernel.Make[Link](run, 2*len(s.Links), what))
	for row := range rows {
		run.Poll()
		for _, link := range s.Of(row) {
			links[starts[row+1]], links[starts[link.Row+1]] = link, Link{uint32(row), link.Weight}
			starts[row+1]++
			starts[link.Row+1]++
		}
	}
	merged := links[:0]
	for row := range rows {
		run.Poll()
		both := links[starts[row]:starts[row+1]]
		slices.SortFunc(both, func(a, b Link) int { return cmp.Compare(a.Row, b.Row) })
		starts[row] = len(merged)
		for _, link := range both {
			if last := len(merged) - 1; last >= starts[row] && merged[last].Row == link.Row {
				a, b := float64(merged[last].Weight), float64(link.Weight)
				merged[last].Weight = float32(a + b - a*b)
			} else if link.Weight > 0 {
				merged = append(merged, link)
			}
		}
	}
	starts[rows] = len(merged)
	return Similarity{starts[:rows+1], merged}
}

// separate weakens the links between classes, then makes each row's best link certain again.
func (s Similarity) separate(run *kernel.Run, classes []uint32) {
	unknown, different := float32(math.Exp(-1)), float32(math.Exp(-5))
	for row, class := range classes {
		run.Poll()
		links, best := s.Of(row), float32(math.SmallestNonzeroFloat32)
		for i, link := range links {
			if other := classes[link.Row]; class == kernel.None || other == kernel.None {
				links[i].Weight *= unknown
			} else if class != other {
				links[i].Weight *= different
			}
			best = max(best, links[i].Weight)
		}
		for i := range links {
			links[i].Weight /= best
		}
	}
}
