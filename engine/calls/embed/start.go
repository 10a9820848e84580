package embed

import (
	"math"

	"github.com/graphistry/libgfql/engine/kernel"
)

// start returns the points that optimisation begins from, in a cube of side 10.
//
// They are a random projection of the features, smoothed over the graph. Smoothing is power iteration
// towards the Laplacian eigenmap, so a connected graph gets its spectral layout, and the parts of a
// disconnected one stay where their features put them.
func (u UMAP) start(run *kernel.Run, similar Similarity, features Matrix) Matrix {
	const side, noise, smoothings = 10, 0.01, 150
	rows, random := features.Rows, newStream(u.Seed, -3, 0)
	// Here a row of the matrix is an axis.
	axes, spare := NewMatrix(run, u.Dimensions, rows), NewMatrix(run, 1, rows).Values
	direction := NewMatrix(run, 1, features.Width).Values
	for d := range u.Dimensions {
		axis := axes.Row(d)
		for i := range direction {
			direction[i] = random.signed() / float32(len(direction))
		}
		for row := range axis {
			run.Poll()
			if axis[row] = random.signed(); !u.RandomStart {
				axis[row] = float32(dot(features.Row(row), direction))
			}
		}
		for round := 0; round < smoothings && !u.RandomStart; round++ {
			similar.smooth(run, axis, spare)
			kernel.Copy(run, axis, spare)
			orthonormalize(run, axes, d)
		}
	}
	points := NewMatrix(run, rows, u.Dimensions)
	for d := range u.Dimensions {
		run.Poll()
		low, high := float32(math.Inf(1)), float32(math.Inf(-1))
		for _, x := range kernel.Along(run, axes.Row(d)) {
			low, high = min(low, x), max(high, x)
		}
		for row, x := range kernel.Along(run, axes.Row(d)) {
			points.Row(row)[d] = side*(x-low)/max(high-low, 1e-20) + noise*random.signed()
		}
	}
	return points
}

// smooth moves each value most of the way to the mean of its neighbours.
func (s Similarity) smooth(run *kernel.Run, from, to []float32) {
	const kept = 0.3
	run.Parallel(len(from), grainFor(4*len(s.Links)/len(from)), func(_, lo, hi int) {
		for row := lo; row < hi; row++ {
			sum, total := float32(0), float32(1e-20)
			for _, link := range s.Of(row) {
				sum, total = sum+link.Weight*from[link.Row], total+link.Weight
			}
			to[row] = kept*from[row] + (1-kept)*sum/total
		}
	})
}

// orthonormalize centres axis d, takes the earlier axes out of it, and gives it length 1.
func orthonormalize(run *kernel.Run, axes Matrix, d int) {
	axis, mean := axes.Row(d), 0.0
	for _, x := range kernel.Along(run, axis) {
		mean += float64(x) / float64(len(axis))
	}
	for i := range kernel.Along(run, axis) {
		axis[i] -= float32(mean)
	}
	for earlier := range d {
		run.Poll()
		along := float32(longDot(run, axis, axes.Row(earlier)))
		for i, x := range kernel.Along(run, axes.Row(earlier)) {
			axis[i] -= along * x
		}
	}
	if squared := longDot(run, axis, axis); squared > 0 {
		factor := 1 / math.Sqrt(squared)
		for i, x := range kernel.Along(run, axis) {
			axis[i] = float32(float64(x) * factor)
		}
	}
}

// longDot is dot for vectors that have a value for every row.
func longDot(run *kernel.Run, a, b []float32) (sum float64) {
	for lo, hi := range kernel.Pieces(run, len(a)) {
		sum += dot(a[lo:hi], b[lo:hi])
	}
	return sum
}
