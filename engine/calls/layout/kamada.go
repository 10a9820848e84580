package layout

import (
	"math"

	"github.com/graphistry/libgfql/engine/kernel"
)

// Kamada is the layout of Kamada and Kawai (1989): a spring joins each pair of nodes, as long as the
// path between them. The energy is lowered by majorisation (Gansner, Koren and North, 2004), which
// never raises it. Time and memory are quadratic in the largest component. Weights must be positive.
type Kamada struct {
	// Sweeps is how often each node is moved, at most.
	Sweeps int
	// Epsilon ends the layout once no node moves further in a sweep.
	Epsilon float64
	Seed    uint64
	// Start, if set, holds the points to begin from.
	Start []Point
}

// Place returns a point for each node.
func (k Kamada) Place(run *kernel.Run, g Graph) []Point {
	if k.Start != nil {
		return k.relax(run, g, shaken(run, k.Start, k.Seed))
	}
	return byComponent(run, g, func(part Graph) []Point {
		return k.relax(run, part, shaken(run, scale(run, part), k.Seed))
	})
}

func (k Kamada) relax(run *kernel.Run, g Graph, points []Point) []Point {
	n := g.Nodes
	distances := kernel.Make[float32](run, n*n, "the distances between all nodes, for Kamada-Kawai,")
	defer run.Refund(kernel.SizeOf[float32](n * n))
	rulers := kernel.Filled(run, run.Threads(), newRuler(run, g), what)
	run.Parallel(n, 64, func(worker, lo, hi int) {
		for node := lo; node < hi; node++ {
			rulers[worker].measure(uint32(node), distances[node*n:][:n])
		}
	})
	for range k.Sweeps {
		longest := 0.0
		for node := range points {
			run.Poll()
			moved := restingPlace(points[node], points, distances[node*n:][:n])
			longest, points[node] = max(longest, moved.minus(points[node]).length()), moved
		}
		if longest <= k.Epsilon {
			break
		}
	}
	return points
}

// restingPlace averages where each other node would have p be, trusting the near ones most.
func restingPlace(p Point, points []Point, distances []float32) Point {
	var sum Point
	var total float64
	for i, other := range points {
		away, distance := p.minus(other), float64(distances[i])
		if away == (Point{}) || distance == 0 || math.IsInf(distance, 1) {
			continue
		}
		weight := 1 / (distance * distance)
		sum, total = sum.plus(other.plus(away.times(distance/away.length())).times(weight)), total+weight
	}
	if total == 0 {
		return p
	}
	return sum.times(1 / total)
}
