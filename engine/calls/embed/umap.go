// Package embed places rows of features in a few dimensions with UMAP (McInnes, Healy and Melville,
// 2018): find each row's nearest neighbours, weigh them as a fuzzy graph, and lay that graph out.
//
// The result depends on the rows, the options and the seed alone. In every parallel step a row reads
// what the step before left, writes only its own state, and draws from its own random stream.
package embed

import (
	"math/rand/v2"

	"github.com/graphistry/libgfql/engine/kernel"
)

// what names this package's memory in a budget error.
const what = "umap"

// Matrix holds finite values, row after row.
type Matrix struct {
	Rows, Width int
	Values      []float32
}

// NewMatrix returns a matrix of zeros.
func NewMatrix(run *kernel.Run, rows, width int) Matrix {
	return Matrix{rows, width, kernel.Make[float32](run, rows*width, what)}
}

// Row returns one row, which shares the matrix's memory.
func (m Matrix) Row(i int) []float32 { return m.Values[i*m.Width:][:m.Width] }

// UMAP holds the options of an embedding.
type UMAP struct {
	// Neighbors counts a row as its own first neighbour, and is at least 2.
	Neighbors  int
	Dimensions int
	Metric     Metric
	// MinDistance is how close points may come, and Spread the scale over which likeness fades.
	MinDistance, Spread float64
	// LocalConnectivity is how many neighbours of each row are taken as certain.
	LocalConnectivity int
	Repulsion         float64
	NegativeSamples   int
	// Epochs, if 0, is chosen from the number of rows.
	Epochs       int
	LearningRate float64
	RandomStart  bool
	Seed         uint64
	// Classes, if set, has a class for each row, or kernel.None. Rows of different classes are drawn apart.
	Classes []uint32
}

// Embed returns a point for each row, and the graph of similar rows. It may rescale features.
func (u UMAP) Embed(run *kernel.Run, features Matrix) (Matrix, Similarity) {
	if features.Rows < 2 {
		return NewMatrix(run, features.Rows, u.Dimensions), Similarity{Starts: make([]int, features.Rows+1)}
	}
	u.Metric.prepare(run, features)
	nearest := nearestNeighbors(run, features, u.Metric, min(u.Neighbors, features.Rows)-1, u.Seed)
	similar := u.fuzzyGraph(run, nearest)
	return u.optimize(run, similar, u.start(run, similar, features)), similar
}

// stream is a sequence of random numbers.
type stream struct{ rand.PCG }

// newStream returns the stream of one task in one step.
func newStream(seed uint64, step, task int) (s stream) {
	const golden = 0x9e3779b97f4a7c15
	s.Seed((seed+1)*golden+uint64(step), (uint64(task)+1)*golden)
	s.Uint64()
	return s
}

func (s *stream) below(n int) int { return int(s.Uint64() >> 32 * uint64(n) >> 32) }

// signed returns a number from -1 to 1.
func (s *stream) signed() float32 { return float32(int32(s.Uint64()>>32)) / (1 << 31) }

// grainFor returns how many rows make a morsel, when each takes about cost operations.
func grainFor(cost int) int { return max(1, 1<<18/max(1, cost)) }
