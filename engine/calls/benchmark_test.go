package calls

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/apache/arrow/go/v17/arrow"

	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/frame"
	"github.com/graphistry/libgfql/engine/graph"
	"github.com/graphistry/libgfql/engine/kernel"
)

// BenchmarkCalls runs on a skewed graph with sparse ids: cold builds every index anew.
func BenchmarkCalls(b *testing.B) {
	const nodes, edges = 200_000, 2_000_000
	random := rand.New(rand.NewPCG(1, 1))
	column := func(name string, rows int, skew float64) *frame.Column {
		ids, order := make([]int64, rows), random.Perm(nodes)
		for row := range ids {
			if skew == 0 {
				ids[row] = int64(order[row]) * 7919
			} else {
				ids[row] = int64(order[int(nodes*math.Pow(random.Float64(), skew))]) * 7919
			}
		}
		return frame.NewColumn(name, frame.NewFixed(arrow.PrimitiveTypes.Int64, ids, nil))
	}
	nodeTable := &frame.Table{Columns: []*frame.Column{column("id", nodes, 0)}, Len: nodes}
	edgeTable := &frame.Table{Columns: []*frame.Column{column("s", edges, 1.5), column("d", edges, 2.5)}, Len: edges}
	open := func() *graph.Graph {
		return diag.Must(graph.New(nodeTable, edgeTable, graph.Keys{Source: "s", Destination: "d"}))
	}
	warm := open()
	for _, query := range [][3]string{
		{"degrees", "get_degrees", "{}"},
		{"pagerank", "compute_igraph", "{'alg':'pagerank'}"},
		{"clusters", "compute_igraph", "{'alg':'clusters'}"},
		{"coreness", "compute_igraph", "{'alg':'coreness'}"},
	} {
		for mode, g := range map[string]func() *graph.Graph{"cold": open, "warm": func() *graph.Graph { return warm }} {
			b.Run(query[0]+"/"+mode, func(b *testing.B) {
				for b.Loop() {
					run := kernel.Background()
					diag.Must(try(run, g(), query[1], parsed(query[2])))
					run.Close()
				}
			})
		}
	}
}
