package engine_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/stretchr/testify/require"

	"github.com/graphistry/libgfql/engine"
	"github.com/graphistry/libgfql/engine/frame"
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/value"
)

// people returns a way to open, cold, a skewed graph like that of tests/bench, and two of its ids.
func people(b *testing.B) (open func() *engine.Graph, ids map[string]value.Value) {
	const n, m = 200_000, 2_000_000
	random := rand.New(rand.NewPCG(1, 1))
	key := func(node int) int { return node*7919 + 1e12 }
	numbers := func(name string, count int, cell func(int) int) *frame.Column {
		cells := make([]int, count)
		for i := range cells {
			cells[i] = cell(i)
		}
		return integers(name, cells)
	}
	texts := func(name string, count int, cell func() string) *frame.Column {
		cells := make([]string, count)
		for i := range cells {
			cells[i] = cell()
		}
		return textColumn(name, cells)
	}
	oneOf := func(words []string, first, second float64) func() string {
		return func() string {
			draw := random.Float64()
			return words[int(min(1, draw/first))+int(min(1, draw/(first+second)))]
		}
	}
	skewed := func(name string, power float64) *frame.Column {
		order := random.Perm(n)
		return numbers(name, m, func(int) int { return key(order[int(n*math.Pow(random.Float64(), power))]) })
	}
	nodes := []*frame.Column{
		numbers("id", n, key), numbers("age", n, func(int) int { return 18 + random.IntN(72) }),
		texts("name", n, func() string { return fmt.Sprintf("%x", random.IntN(20_000)*104_729) }),
		texts("kind", n, oneOf([]string{"person", "company", "bot"}, 0.9, 0.09)),
		texts("city", n, func() string { return fmt.Sprint("city", random.IntN(500)) }),
	}
	edges := []*frame.Column{skewed("s", 1.5), skewed("d", 2.5), texts("rel", m, oneOf([]string{"follows", "pays", "blocks"}, 0.7, 0.25))}
	fresh := func(columns []*frame.Column) *frame.Table {
		table := &frame.Table{Len: columns[0].Len()}
		for _, column := range columns {
			field := arrow.Field{Name: column.Field.Name, Type: column.Field.Type}
			table.Columns = append(table.Columns, frame.ImportColumn(field, []*frame.Array{column.PeekArray()}))
		}
		return table
	}
	ids = map[string]value.Value{"a": frame.Values[int64](edges[0].PeekArray())[0], "b": frame.Values[int64](edges[1].PeekArray())[1]}
	return func() *engine.Graph {
		g, err := engine.NewGraphOfFrames(fresh(nodes), fresh(edges), engine.Keys{Source: "s", Destination: "d"})
		require.NoError(b, err)
		return g
	}, ids
}

func BenchmarkCypher(b *testing.B) {
	open, ids := people(b)
	warm := open()
	for _, bench := range [][2]string{
		{"point", "MATCH (a {id: $a})-->(b) RETURN b.name AS name ORDER BY name"},
		{"top", "MATCH (a)-->(b) RETURN b.id AS id, count(*) AS k ORDER BY k DESC, id LIMIT 10"},
		{"city", "MATCH (a)-[r]->(b) WHERE r.rel = 'pays' AND a.age > 40 RETURN b.city AS city, count(*) AS k ORDER BY k DESC, city LIMIT 5"},
		{"two", "MATCH (a)-->(b)-->(c) RETURN count(*)"},
		{"filtered", "MATCH (a)-->(b)-->(c) WHERE b.age < 50 AND c.age > 25 RETURN count(*)"},
		{"friends", "MATCH (a {id: $a})-->(b)-->(c) RETURN count(DISTINCT c.city)"},
		{"triangles", "MATCH (a)-->(b)-->(c)-->(a) WHERE a.kind = 'company' RETURN count(*)"},
		{"shortest", "MATCH (a {id: $a}), (b {id: $b}), p = shortestPath((a)-[*]->(b)) RETURN length(p)"},
		{"three", "MATCH ()-->()-->()-->() RETURN count(*)"},
		{"ends", "MATCH (a)-->()-->(c) RETURN a.kind, c.city, count(*)"},
		{"pairs", "MATCH (a)-[r]->(b) RETURN a.kind, r.rel, avg(b.age)"},
		{"list", "MATCH (a {kind: 'company'})-[r {rel: 'pays'}]->(b) WHERE a.age < b.age RETURN a.name, b.name"},
		{"sort", "MATCH (a) RETURN a.id ORDER BY a.name, a.age DESC"},
		{"optional", "MATCH (a) OPTIONAL MATCH (a)-[{rel: 'blocks'}]->(b) RETURN a.city, count(b)"},
		{"exists", "MATCH (a) WHERE NOT (a)<--({kind: 'bot'}) RETURN count(*)"},
		{"near", "MATCH ({id: $a})-[*1..3 {rel: 'follows'}]->(b) RETURN count(*)"},
		{"lookups", "UNWIND [$a, $b] AS id MATCH (n {id: id})-->(m) RETURN m.name LIMIT 100"},
		{"join", "MATCH (a {kind: 'bot'}), (b) WHERE a.name = b.name RETURN count(*)"},
	} {
		query, err := engine.Prepare(bench[1])
		require.NoError(b, err)
		run := func(b *testing.B, g *engine.Graph) {
			result, err := g.Run(b.Context(), query, engine.Options{Params: ids})
			if err == nil {
				err = result.Read(b.Context(), engine.Rows, func(run *kernel.Run, table *frame.Table) { table.Materialize(run, nil) })
			}
			if err != nil {
				b.Fatal(err)
			}
		}
		b.Run("cold/"+bench[0], func(b *testing.B) {
			for b.Loop() {
				run(b, open())
			}
		})
		b.Run("warm/"+bench[0], func(b *testing.B) {
			for range 3 {
				run(b, warm)
			}
			for b.Loop() {
				run(b, warm)
			}
		})
	}
}
