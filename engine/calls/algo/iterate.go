package algo

import (
	"math"

	"github.com/graphistry/libgfql/engine/kernel"
)

// Stop says when an iteration may end early. The zero Stop runs until the scores are accurate.
type Stop struct {
	// Sweeps bounds the sweeps over the edges; 0 means DefaultSweeps.
	Sweeps int
	// Change is the summed change of the scores in one sweep that counts as converged.
	Change float64
}

// DefaultSweeps ends an iteration that converges too slowly to be of use, or not at all.
const DefaultSweeps = 10_000

// acceptableError counts as converged when the sweeps run out before the scores are accurate.
const acceptableError = 1e-6

// iterate repeats sweep until its estimate of the error is small enough, and reports whether it converged.
func (s Stop) iterate(run *kernel.Run, enough float64, sweep func() (change, relativeError float64)) bool {
	sweeps := s.Sweeps
	if sweeps == 0 {
		sweeps = DefaultSweeps
	}
	var change, relativeError float64
	for range sweeps {
		run.Poll()
		change, relativeError = sweep()
		if math.IsNaN(change) || math.IsInf(change, 0) {
			return false
		}
		if change <= s.Change || relativeError <= enough {
			return true
		}
	}
	return relativeError <= acceptableError
}

func sum(values []float64) (total float64) {
	for _, value := range values {
		total += value
	}
	return total
}

// Scale multiplies values in place, and returns them.
func Scale(run *kernel.Run, values []float64, factor float64) []float64 {
	for i := range kernel.Along(run, values) {
		values[i] *= factor
	}
	return values
}

// Norm is a way to measure a vector of scores, none of which is negative.
type Norm uint8

// The norms.
const (
	Largest Norm = iota
	Sum
	Euclidean
)

// Normalise scales scores so that they measure 1, unless all are 0.
func (n Norm) Normalise(run *kernel.Run, scores []float64) {
	var size float64
	for _, score := range kernel.Along(run, scores) {
		size = max(size, math.Abs(score))
	}
	if size == 0 {
		return
	}
	var total, squares float64
	for i := range kernel.Along(run, scores) {
		scores[i] /= size
		total += scores[i]
		squares += scores[i] * scores[i]
	}
	switch n {
	case Largest:
	case Sum:
		Scale(run, scores, 1/total)
	case Euclidean:
		Scale(run, scores, 1/math.Sqrt(squares))
	}
}
