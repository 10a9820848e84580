package engine_test

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"sync/atomic"
	"testing"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/stretchr/testify/require"

	"github.com/graphistry/libgfql/engine"
	"github.com/graphistry/libgfql/engine/frame"
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/value"
)

// These benchmarks are for profiling the engine alone. The published figures come from make bench.

// social is a graph of the shape that make bench uses.
type social struct {
	nodes, edges map[string]*frame.Array
	seed         value.Value
}

func newSocial(people int, textIDs bool) social {
	random, run := rand.New(rand.NewPCG(1, 1)), kernel.Background()
	texts := func(count int, cell func(i int) string) *frame.Array {
		builder := frame.NewStringBuilder(run, count)
		for i := range count {
			builder.Append(cell(i))
		}
		return builder.Array()
	}
	choice := func(count int, second, third float64, words ...string) *frame.Array {
		return texts(count, func(int) string {
			draw := random.Float64()
			return words[min(1, int(draw/(1-second-third)))+int(draw/(1-third))]
		})
	}
	floats := func(count int, scale float64) *frame.Array {
		cells := make([]float64, count)
		for i := range cells {
			cells[i] = scale * random.Float64()
		}
		return frame.NewFixed(arrow.PrimitiveTypes.Float64, cells, nil)
	}
	skewed := func(power float64) []uint32 {
		order, rows := random.Perm(people), make([]uint32, 10*people)
		for i := range rows {
			rows[i] = uint32(order[int(float64(people)*math.Pow(random.Float64(), power))])
		}
		return rows
	}
	keys, ages := make([]int64, people), make([]int64, people)
	for i, rank := range random.Perm(people) {
		keys[i], ages[i] = int64(rank*7919+random.IntN(7919))+1e12, 18+random.Int64N(72)
	}
	sources := skewed(1.5)
	ids, seed := frame.NewFixed(arrow.PrimitiveTypes.Int64, keys, nil), value.Value(keys[sources[0]])
	if textIDs {
		ids, seed = texts(people, func(i int) string { return fmt.Sprint("user-", keys[i]) }), fmt.Sprint("user-", seed)
	}
	syllable := func() string {
		return []string{"an", "bel", "cor", "da", "eli", "fin", "gus", "ha", "io", "jun", "ka", "lo"}[random.IntN(12)]
	}
	return social{seed: seed, nodes: map[string]*frame.Array{
		"id":    ids,
		"name":  texts(people, func(int) string { return syllable() + syllable() + syllable() + syllable() }),
		"kind":  choice(people, 0.09, 0.01, "person", "company", "bot"),
		"city":  texts(people, func(int) string { return fmt.Sprint("city", random.IntN(500)) }),
		"age":   frame.NewFixed(arrow.PrimitiveTypes.Int64, ages, nil),
		"score": floats(people, 1),
	}, edges: map[string]*frame.Array{
		"src":    frame.Gather(run, ids, sources),
		"dst":    frame.Gather(run, ids, skewed(2.5)),
		"rel":    choice(10*people, 0.25, 0.05, "follows", "pays", "blocks"),
		"amount": floats(10*people, 1000),
	}}
}

func (s social) open(b *testing.B) *engine.Graph {
	imported := func(arrays map[string]*frame.Array) *frame.Table {
		table := &frame.Table{}
		for name, array := range arrays {
			table.Len = array.Len
			table.Columns = append(table.Columns, frame.ImportColumn(arrow.Field{Name: name, Type: array.Type}, []*frame.Array{array}))
		}
		return table
	}
	g, err := engine.NewGraphOfFrames(imported(s.nodes), imported(s.edges), engine.Keys{Source: "src", Destination: "dst"})
	require.NoError(b, err)
	return g
}

var socialQueries = [][2]string{
	{"seed", "[n({'id': $seed}), e_forward(), n()]"},
	{"around", "[n({'id': $seed}), e_undirected(hops=2), n()]"},
	{"typed", "[n({'kind': 'company'}), e_forward({'rel': 'pays', 'amount': gt(500)}), n({'age': gt(60)})]"},
	{"three", "[n({'kind': 'bot'}), e_forward({'rel': 'follows'}), e_forward({'rel': 'pays'}), e_reverse({'rel': 'blocks'}), n({'kind': 'company'})]"},
	{"substring", "[n({'name': contains('belcor', regex=False)}), e_forward(), n()]"},
	{"reach", "[n({'id': $seed}), e_forward({'rel': 'follows'}, to_fixed_point=True), n()]"},
	{"older", "[n({'kind': 'company'}, name='a'), e_forward(), n(name='b')], where=[compare(a.age, '<', b.age)]"},
	{"city", "[n({'kind': 'company'}, name='a'), e_forward(), e_forward(), n(name='c')], where=[compare(a.city, '==', c.city)]"},
	{"score", "[n({'kind': 'bot'}, name='a'), e_forward(), e_forward(), n(name='c')], where=[compare(a.score, '>', c.score)]"},
	{"far-score", "[n({'kind': 'bot'}, name='a'), e_forward(hops=3), n(name='c')], where=[compare(a.score, '>', c.score)]"},
}

func BenchmarkSocial(b *testing.B) {
	// Like the C library's pool, the arena hands out pages that have been touched before.
	arena, used := make([]byte, 512<<20), new(atomic.Int64)
	allocate := func(bytes int) []byte {
		size := int64(bytes+63) &^ 63
		return arena[used.Add(size)-size:][:bytes:bytes]
	}
	for _, ids := range []string{"int", "text"} {
		b.Run(ids, func(b *testing.B) {
			s := newSocial(200_000, ids == "text")
			for _, named := range socialQueries {
				query, err := engine.Prepare(named[1])
				require.NoError(b, err)
				answer := func(b *testing.B, g *engine.Graph) {
					result, err := g.Run(context.Background(), query, engine.Options{Params: map[string]value.Value{"seed": s.seed}})
					used.Store(0)
					for which := engine.Nodes; which <= engine.Edges && err == nil; which++ {
						err = result.Read(context.Background(), which, func(run *kernel.Run, table *frame.Table) { table.Materialize(run, allocate) })
					}
					if err != nil {
						b.Fatal(err)
					}
				}
				b.Run(named[0]+"/cold", func(b *testing.B) {
					for b.Loop() {
						answer(b, s.open(b))
					}
				})
				b.Run(named[0]+"/warm", func(b *testing.B) {
					g := s.open(b)
					for range 3 {
						answer(b, g)
					}
					for b.Loop() {
						answer(b, g)
					}
				})
			}
		})
	}
}
