package filter

import (
	"context"
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/apache/arrow/go/v17/arrow"

	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/frame"
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/syntax"
)

func benchmarkColumns(n int) map[string]*frame.Array {
	random, run := rand.New(rand.NewPCG(1, 2)), kernel.Background()
	ids, amounts := make([]int64, n), make([]float64, n)
	kinds, names := frame.NewStringBuilder(run, n), frame.NewStringBuilder(run, n)
	syllables := []string{"an", "bel", "cor", "da", "eli", "fin", "gus", "ha", "io", "jun", "ka", "lo"}
	for i := range ids {
		ids[i], amounts[i] = int64(i)*7919, 1000*random.Float64()
		kinds.Append([...]string{"pays", "follows"}[min(random.IntN(4), 1)])
		names.Append(syllables[random.IntN(12)] + syllables[random.IntN(12)] + syllables[random.IntN(12)] + syllables[random.IntN(12)])
	}
	return map[string]*frame.Array{
		"id": frame.NewFixed(arrow.PrimitiveTypes.Int64, ids, nil), "amount": frame.NewFixed(arrow.PrimitiveTypes.Float64, amounts, nil),
		"kind": kinds.Array(), "name": names.Array(),
	}
}

var benchmarkTests = []struct {
	column string
	Test
}{
	{"id", compare("id", syntax.Eq, int64(7919))},
	{"amount", compare("amount", syntax.Gt, int64(500))},
	{"kind", compare("kind", syntax.Eq, "pays")},
	{"name", compare("name", syntax.Contains, "belcor")},
}

func applyOnce(table *frame.Table, test Test, threads int) {
	run := kernel.NewRun(context.Background(), kernel.Limits{Threads: threads})
	diag.Must(New(run, table, []Test{test}, Env{})).Apply(run, nil)
	run.Close()
}

// BenchmarkScan sets cold scans of columns far larger than any cache beside the memory bandwidth,
// measured as the speed at which the same threads can OR together as many bytes.
func BenchmarkScan(b *testing.B) {
	columns := benchmarkColumns(16 << 20)
	for _, threads := range []int{1, 2} {
		b.Run(fmt.Sprintf("bandwidth/threads=%d", threads), func(b *testing.B) {
			run, bytes := kernel.NewRun(context.Background(), kernel.Limits{Threads: threads}), columns["name"].Data
			b.SetBytes(int64(len(bytes)))
			for b.Loop() {
				run.Parallel(len(bytes), 1<<20, func(_, lo, hi int) { kernel.IsASCII(bytes[lo:hi]) })
			}
		})
		for _, c := range benchmarkTests {
			b.Run(fmt.Sprintf("%s/threads=%d", c.column, threads), func(b *testing.B) {
				b.SetBytes(int64(len(columns[c.column].Data) + len(columns[c.column].Offsets)))
				for b.Loop() {
					applyOnce(imported(columns), c.Test, threads)
				}
			})
		}
	}
}

func BenchmarkWarm(b *testing.B) {
	table := imported(benchmarkColumns(200_000))
	for _, c := range benchmarkTests {
		b.Run(c.column, func(b *testing.B) {
			for range 3 {
				applyOnce(table, c.Test, 0)
			}
			b.ReportAllocs()
			for b.Loop() {
				applyOnce(table, c.Test, 0)
			}
		})
	}
}
