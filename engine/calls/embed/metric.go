package embed

import (
	"math"

	"github.com/graphistry/libgfql/engine/kernel"
)

// Metric is a way to measure how unlike two rows are.
type Metric uint8

// The metrics.
const (
	Euclidean Metric = iota
	Manhattan
	Chebyshev
	Cosine
	Correlation
	Hamming
)

// IsAngular reports whether the metric compares only the directions of rows.
func (m Metric) IsAngular() bool { return m == Cosine || m == Correlation }

// prepare puts rows on the unit sphere for the metrics of angle, where they rank as Euclidean does.
func (m Metric) prepare(run *kernel.Run, features Matrix) {
	if !m.IsAngular() {
		return
	}
	run.Parallel(features.Rows, grainFor(features.Width), func(_, lo, hi int) {
		for i := lo; i < hi; i++ {
			row, mean := features.Row(i), float32(0)
			if m == Correlation {
				for _, x := range row {
					mean += x / float32(len(row))
				}
			}
			for j := range row {
				row[j] -= mean
			}
			setLength(row, 1)
		}
	})
}

// rank returns a number that orders pairs as their distance does, and is cheaper.
func (m Metric) rank(a, b []float32) (total float32) {
	b = b[:len(a)]
	switch m {
	case Manhattan:
		for i, x := range a {
			total += abs(x - b[i])
		}
	case Chebyshev:
		for i, x := range a {
			total = max(total, abs(x-b[i]))
		}
	case Hamming:
		for i, x := range a {
			if x != b[i] {
				total++
			}
		}
	default:
		return squaredDistance(a, b)
	}
	return total
}

// distance turns a rank into a distance, up to a constant factor.
func (m Metric) distance(rank float32) float64 {
	if m == Euclidean {
		return math.Sqrt(float64(rank))
	}
	return float64(rank)
}

// squaredDistance keeps four sums, so that additions need not wait for one another.
func squaredDistance(a, b []float32) float32 {
	var s0, s1, s2, s3 float32
	for ; len(a) >= 4 && len(b) >= 4; a, b = a[4:], b[4:] {
		d0, d1, d2, d3 := a[0]-b[0], a[1]-b[1], a[2]-b[2], a[3]-b[3]
		s0, s1, s2, s3 = s0+d0*d0, s1+d1*d1, s2+d2*d2, s3+d3*d3
	}
	for i, x := range a {
		s0 += (x - b[i]) * (x - b[i])
	}
	return s0 + s1 + s2 + s3
}

func abs(x float32) float32 { return math.Float32frombits(math.Float32bits(x) &^ (1 << 31)) }

func dot(a, b []float32) (sum float64) {
	for i, x := range a {
		sum += float64(x) * float64(b[i])
	}
	return sum
}

// setLength scales a vector, unless it is zero.
func setLength(vector []float32, length float64) {
	if squared := dot(vector, vector); squared > 0 {
		factor := length / math.Sqrt(squared)
		for i, x := range vector {
			vector[i] = float32(float64(x) * factor)
		}
	}
}
