package frame

import (
	"context"
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/apache/arrow/go/v17/arrow"

	"github.com/graphistry/libgfql/engine/kernel"
)

// benchmarkTable is like an edge table: a number, a short label and a long id.
func benchmarkTable(n int) *Table {
	random, run := rand.New(rand.NewPCG(1, 2)), kernel.Background()
	numbers, labels, ids := make([]int64, n), make([]string, n), make([]string, n)
	for i := range numbers {
		numbers[i] = 1e12 + 7919*random.Int64N(int64(n/10))
		labels[i], ids[i] = [...]string{"pays", "follows"}[min(random.IntN(4), 1)], fmt.Sprint("user-", numbers[i])
	}
	table := &Table{Len: n}
	for i, array := range []*Array{NewFixed(arrow.PrimitiveTypes.Int64, numbers, nil), NewStrings(run, labels, nil), NewStrings(run, ids, nil)} {
		table = table.With(ImportColumn(arrow.Field{Name: [...]string{"number", "label", "id"}[i], Type: array.Type}, []*Array{array}))
	}
	return table
}

func oneThread() *kernel.Run { return kernel.NewRun(context.Background(), kernel.Limits{Threads: 1}) }

func BenchmarkGather(b *testing.B) {
	table, arena := benchmarkTable(2_000_000), make([]byte, 64<<20)
	for _, share := range []float64{5e-6, 0.002, 0.03, 0.7} {
		var rows []uint32
		for row := range table.Len {
			if rand.Float64() < share {
				rows = append(rows, uint32(row))
			}
		}
		for _, column := range table.Columns {
			b.Run(fmt.Sprintf("%s/share=%g", column.Field.Name, share), func(b *testing.B) {
				b.ReportAllocs()
				for b.Loop() {
					used := 0
					column.Take(rows).Materialize(oneThread(), func(bytes int) []byte {
						used += (bytes + 63) &^ 63
						return arena[used-(bytes+63)&^63:]
					})
				}
				b.ReportMetric(float64(b.Elapsed())/float64(b.N*len(rows)), "ns/row")
			})
		}
	}
}

func BenchmarkEncode(b *testing.B) {
	for _, column := range benchmarkTable(2_000_000).Columns {
		b.Run(column.Field.Name, func(b *testing.B) {
			array := column.Array(kernel.Background())
			for b.Loop() {
				Encode(oneThread(), array)
			}
			b.ReportMetric(float64(b.Elapsed())/float64(b.N*array.Len), "ns/row")
		})
	}
}
