package layout

import (
	"math"

	"github.com/graphistry/libgfql/engine/kernel"
)

// landmarks is the most nodes whose distances to all others are measured.
const landmarks = 200

// Scaling is classical multidimensional scaling of path lengths. In a large component it places
// far-flung landmarks and finds the rest from those (de Silva and Tenenbaum, 2004).
func Scaling(run *kernel.Run, g Graph) []Point {
	return byComponent(run, g, func(part Graph) []Point { return scale(run, part) })
}

// scale needs a connected graph.
func scale(run *kernel.Run, g Graph) []Point {
	n, k := g.Nodes, min(g.Nodes, landmarks)
	ruler := newRuler(run, g)
	distances, nearest := kernel.Make[float32](run, k*n, what), kernel.Filled(run, n, float32(math.Inf(1)), what)
	defer run.Refund(kernel.SizeOf[float32](k * n))
	chosen := make([]int, k+1)
	for i := range k {
		row := distances[i*n:][:n]
		ruler.measure(uint32(chosen[i]), row)
		for node, distance := range kernel.Along(run, row) {
			if nearest[node] = min(nearest[node], distance); nearest[node] > nearest[chosen[i+1]] {
				chosen[i+1] = node
			}
		}
	}
	squared := func(landmark, node int) float64 {
		distance := float64(distances[landmark*n+node])
		return distance * distance
	}
	means, mean := make([]float64, k), 0.0
	for i := range k {
		for _, node := range chosen[:k] {
			means[i] += squared(i, node) / float64(k)
		}
		mean += means[i] / float64(k)
	}
	products := make([]float64, k*k)
	for i := range k {
		for j, node := range chosen[:k] {
			products[i*k+j] = (means[i] + means[j] - mean - squared(i, node)) / 2
		}
	}
	across, up := takeAxis(run, products, k, 1, mean), takeAxis(run, products, k, 2, mean)
	points := kernel.Make[Point](run, n, what)
	run.Parallel(n, 1024, func(_, lo, hi int) {
		for i := range k {
			for node := lo; node < hi; node++ {
				points[node] = points[node].plus(Point{across[i], up[i]}.times((means[i] - squared(i, node)) / 2))
			}
		}
	})
	return points
}

// takeAxis removes the greatest eigenvalue from a symmetric k by k matrix, and returns its
// eigenvector divided by its root: zeros, if it is nothing beside unit.
func takeAxis(run *kernel.Run, matrix []float64, k int, seed uint64, unit float64) []float64 {
	const rounds, settled = 1000, 1e-13
	// The shift makes all eigenvalues positive, so that the greatest is also the largest in size.
	shift := math.Sqrt(dot(matrix, matrix))
	random, axis, next := newRandom(seed), make([]float64, k), make([]float64, k)
	if shift <= 1e-9*unit {
		return axis
	}
	for i := range axis {
		axis[i] = random.NormFloat64()
	}
	length := 0.0
	for range rounds {
		run.Poll()
		for i := range next {
			next[i] = dot(matrix[i*k:][:k], axis) + shift*axis[i]
		}
		previous := length
		length = math.Sqrt(dot(next, next))
		for i := range axis {
			axis[i] = next[i] / length
		}
		if math.Abs(length-previous) <= settled*length {
			break
		}
	}
	value := length - shift
	if value <= 1e-6*unit {
		return make([]float64, k)
	}
	for i := range k {
		for j := range k {
			matrix[i*k+j] -= value * axis[i] * axis[j]
		}
		next[i] = axis[i] / math.Sqrt(value)
	}
	return next
}

func dot(a, b []float64) (sum float64) {
	for i, x := range a {
		sum += x * b[i]
	}
	return sum
}
