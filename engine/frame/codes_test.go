package frame

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/graphistry/libgfql/engine/kernel"
)

func numberInOrder(cells []string) (codes []uint32, distinct []string) {
	known := map[string]uint32{}
	for _, cell := range cells {
		if _, seen := known[cell]; !seen {
			known[cell], distinct = uint32(len(distinct)), append(distinct, cell)
		}
		codes = append(codes, known[cell])
	}
	return codes, distinct
}

func TestCodesOfEveryType(t *testing.T) {
	for _, s := range samples() {
		random := rand.New(rand.NewPCG(7, 8))
		column, cells := s.chunked(t, random, 60, 70)
		rows := randomRows(random, 3*kernel.BlockRows, len(cells), true)
		want, distinct := numberInOrder(picked(cells, rows))
		codes := column.Take(rows).Codes(kernel.Background())
		require.Equal(t, want, codes.Rows, s.dataType)
		require.Equal(t, distinct, cellsOf(codes.Values), s.dataType)
		require.Equal(t, "null", distinct[codes.Null], s.dataType)
	}
}

func TestCodesFindTheirValues(t *testing.T) {
	random, run := rand.New(rand.NewPCG(9, 10)), kernel.Background()
	for _, spread := range []int{3, 5_000, 1 << 40} {
		numbers, texts := make([]int64, 100_000), make([]string, 100_000)
		for i := range numbers {
			numbers[i] = int64(random.IntN(spread) - 1)
			texts[i] = fmt.Sprint("user", numbers[i])
		}
		want, _ := numberInOrder(texts)
		byNumber, byText := Encode(run, NewFixed(arrow.PrimitiveTypes.Int64, numbers, nil)), Encode(run, NewStrings(run, texts, nil))
		require.Equal(t, want, byNumber.Rows)
		require.Equal(t, want, byText.Rows)
		for i := 0; i < len(want); i += 97 {
			require.Equal(t, want[i], byNumber.FindBits(uint64(numbers[i])))
			require.Equal(t, want[i], byText.FindText(texts[i]))
		}
		assert.EqualValues(t, kernel.None, byNumber.FindBits(1<<50))
		assert.EqualValues(t, kernel.None, byText.FindText("nobody at all"))
	}
}

func TestCodesMergeZerosAndNaNs(t *testing.T) {
	floats := []float64{0, math.Copysign(0, -1), math.NaN(), -math.NaN(), math.Inf(1)}
	assert.Equal(t, []uint32{0, 0, 1, 1, 2}, Encode(kernel.Background(), NewFixed(arrow.PrimitiveTypes.Float64, floats, nil)).Rows)
}
