package embed

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/kernel"
)

var usual = UMAP{
	Neighbors: 12, Dimensions: 2, MinDistance: 0.1, Spread: 0.5, LocalConnectivity: 1,
	Repulsion: 1, NegativeSamples: 5, LearningRate: 1, Epochs: 60,
}

const blobCount = 6

// blobs puts row i near the centre i % blobCount.
func blobs(rows int) Matrix {
	random, m := rand.New(rand.NewPCG(1, 2)), NewMatrix(kernel.Background(), rows, 12)
	for row := range rows {
		for i := range m.Width {
			m.Row(row)[i] = float32(random.NormFloat64())
		}
		m.Row(row)[row%blobCount] += 8
	}
	return m
}

func TestDescentFindsNearlyAllNeighbors(t *testing.T) {
	const k = 11
	features := blobs(3 * exactRows)
	nearest, found, wanted := nearestNeighbors(kernel.Background(), features, Euclidean, k, 0), 0, 0
	for row := 0; row < features.Rows; row += 17 {
		ranks := make([]float32, features.Rows)
		for other := range ranks {
			ranks[other] = squaredDistance(features.Row(row), features.Row(other))
		}
		slices.Sort(ranks)
		for _, near := range nearest.of(row) {
			if wanted++; near.rank <= ranks[k] {
				found++
			}
		}
	}
	assert.Greater(t, float64(found)/float64(wanted), 0.97)
}

func TestEveryMetricKeepsBlobsApart(t *testing.T) {
	for _, metric := range []Metric{Euclidean, Manhattan, Chebyshev, Cosine, Correlation} {
		options := usual
		options.Metric = metric
		points, _ := options.Embed(kernel.Background(), blobs(300))
		nearest, together := nearestNeighbors(kernel.Background(), points, Euclidean, 1, 0), 0
		for row := range points.Rows {
			if int(nearest.of(row)[0].row)%blobCount == row%blobCount {
				together++
			}
		}
		assert.Greater(t, together, 290, "metric %d", metric)
	}
}

func TestOnlyTheSeedChangesTheResult(t *testing.T) {
	embed := func(threads int, seed uint64) Matrix {
		options := usual
		options.Seed, options.Epochs = seed, 10
		points, _ := options.Embed(kernel.NewRun(t.Context(), kernel.Limits{Threads: threads}), blobs(2*exactRows))
		return points
	}
	first := embed(1, 7)
	assert.Equal(t, first, embed(5, 7))
	assert.NotEqual(t, first, embed(1, 8))
}

func TestSimilarityIsSymmetric(t *testing.T) {
	_, similar := usual.Embed(kernel.Background(), blobs(100))
	for row := range similar.rows() {
		best := float32(0)
		for _, link := range similar.Of(row) {
			require.Contains(t, similar.Of(int(link.Row)), Link{uint32(row), link.Weight})
			best = max(best, link.Weight)
		}
		assert.Equal(t, float32(1), best)
	}
}

func TestFewOrEqualRows(t *testing.T) {
	for _, rows := range []int{0, 1, 2, 3, exactRows + 50} {
		points, similar := usual.Embed(kernel.Background(), NewMatrix(kernel.Background(), rows, 3))
		assert.Equal(t, rows, similar.rows())
		require.Len(t, points.Values, 2*rows)
		assert.False(t, math.IsNaN(dot(points.Values, points.Values)), "%d rows", rows)
	}
}

// The figures are umap-learn's for the same options.
func TestCurveShape(t *testing.T) {
	a, b := fitShape(0.1, 1)
	assert.InDelta(t, 1.577, a, 0.001)
	assert.InDelta(t, 0.895, b, 0.001)
	assert.InEpsilon(t, a*math.Pow(3.7, b), fitCurve(0.1, 1).power(3.7), 0.001)
}

func TestTimeoutAndBudget(t *testing.T) {
	embed := func(run *kernel.Run) (err error) {
		defer diag.Catch(&err)
		options := usual
		options.Epochs = math.MaxInt32
		options.Embed(run, blobs(500))
		return nil
	}
	ctx, cancel := context.WithTimeout(t.Context(), 50*time.Millisecond)
	defer cancel()
	assert.True(t, diag.Timeout.Has(embed(kernel.NewRun(ctx, kernel.Limits{}))))
	assert.True(t, diag.MemoryLimit.Has(embed(kernel.NewRun(t.Context(), kernel.Limits{MemoryBytes: 1 << 16}))))
}
