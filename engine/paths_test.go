package engine_test

import (
	"fmt"
	"math/big"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/graphistry/libgfql/engine"
	"github.com/graphistry/libgfql/engine/frame"
	"github.com/graphistry/libgfql/engine/kernel"
)

func countPaths(t *testing.T, g *engine.Graph) string {
	t.Helper()
	count, err := g.CountPaths(t.Context())
	require.NoError(t, err)
	return count.String()
}

func edgeGraph(t testing.TB, src, dst []int, more ...*frame.Column) *engine.Graph {
	edges := &frame.Table{Len: len(src), Columns: append([]*frame.Column{integers("s", src), integers("d", dst)}, more...)}
	g, err := engine.NewGraphOfFrames(nil, edges, engine.Keys{Source: "s", Destination: "d"})
	require.NoError(t, err)
	return g
}

// layers links each of some nodes to each of the next layer's, from node 0.
func layers(width, depth int) (src, dst []int) {
	for layer := range depth {
		for from := range width {
			for to := 0; to < width && (layer > 0 || from == 0); to++ {
				src, dst = append(src, layer*width+from), append(dst, (layer+1)*width+to)
			}
		}
	}
	return src, dst
}

func TestPathsOfADiamond(t *testing.T) {
	result := ask(t, graphOf(t, ends("ab ac bd cd")), "[n({'id':'a'}), e_forward(hops=2), n({'id':'d'})]")
	assert.Equal(t, "[a,b,d][0,2] [a,c,d][1,3]", showPaths(t, result, engine.PathOptions{}, "nodes", "edges"))
}

func TestPathColumnsAndLimit(t *testing.T) {
	g := graphOf(t, ends("ab ac bd cd", col{"w", integer, "5, 6, 7, 8"}))
	result := ask(t, g, "[n(var='x'), e_forward(name='r'), n(var='y')]")
	assert.Equal(t, "ab ac bd cd", showPaths(t, result, engine.PathOptions{}, "x.id", "y.id"))
	assert.Equal(t, "5b 6c 7d", showPaths(t, result, engine.PathOptions{Columns: []string{"r.w", "y.id"}, Limit: new(int64(3))}, "r.w", "y.id"))
	assert.Empty(t, showPaths(t, result, engine.PathOptions{Limit: new(int64(0))}))

	for column, reason := range map[string]string{"z.id": "unknown-variable", "x.nope": "column-not-found", "id": "invalid-value"} {
		_, err := result.Paths(t.Context(), engine.PathOptions{Columns: []string{column}})
		assert.ErrorContains(t, err, reason)
	}
	_, err := g.Paths(t.Context(), engine.PathOptions{})
	assert.ErrorContains(t, err, "no-paths")
}

func TestPathsNumberTheEdgesOfTheGraphThatWasQueried(t *testing.T) {
	part := ask(t, graphOf(t, ends("xy ab bc")), "[n({'id':'a'}), e_forward(hops=2)]")
	assert.Equal(t, "[0,1]", showPaths(t, ask(t, part, "[e_forward(), e_forward()]"), engine.PathOptions{}, "edges"))
}

func TestTheFirstOfVeryManyPathsNeedNoOthers(t *testing.T) {
	src, dst := layers(10, 25)
	g, tight := edgeGraph(t, src, dst), engine.Options{MemoryLimit: 4 << 20}
	for _, query := range []string{
		"[n({'id': 0}), e_forward(min_hops=25, max_hops=25)]",
		"[n({'id': 0}), e_forward(to_fixed_point=True), n({'id': ge(250)})]",
		"[n({'id': 0})" + strings.Repeat(", e_forward()", 25) + "]",
	} {
		result := ask(t, g, query, tight)
		assert.Len(t, strings.Fields(showPaths(t, result, engine.PathOptions{Limit: new(int64(10))}, "edges")), 10)
		assert.Equal(t, new(big.Int).Exp(big.NewInt(10), big.NewInt(25), nil).String(), countPaths(t, result))
	}
}

func TestStreamingPathsHoldsOneBatch(t *testing.T) {
	src, dst := layers(10, 6)
	result := ask(t, edgeGraph(t, src, dst), "[n({'id': 0}), e_forward(min_hops=3, max_hops=3), e_forward(), e_forward(), e_forward()]", engine.Options{MemoryLimit: 8 << 20})
	paths, err := result.Paths(t.Context(), engine.PathOptions{})
	require.NoError(t, err)
	total := 0
	for before := -1; total > before; {
		before = total
		require.NoError(t, paths.ReadNext(t.Context(), func(_ *kernel.Run, batch *frame.Table) { total += batch.Len }))
	}
	assert.Equal(t, 1_000_000, total)
}

func TestTrailsDoNotGetLostBeyondTheirEnd(t *testing.T) {
	// Node 1 has one way in, and leads to a clique with more trails than could ever be tried.
	src, dst := []int{0, 1, 2}, []int{1, 2, 0}
	for from := 2; from < 14; from++ {
		for to := 2; to < 14; to++ {
			src, dst = append(src, from), append(dst, to)
		}
	}
	result := ask(t, edgeGraph(t, src, dst), "[n({'id': 0}), e_forward(to_fixed_point=True), n({'id': 1})]")
	assert.Equal(t, "[0,1]", showPaths(t, result, engine.PathOptions{}, "nodes"))
}

func TestConditionsCompareEveryKindOfValue(t *testing.T) {
	category := &arrow.DictionaryType{IndexType: arrow.PrimitiveTypes.Int8, ValueType: text}
	for name, c := range map[string][2]col{
		"floats":      {{"x", float, `1.5, "NaN", 0, -0.0, -3`}, {"y", arrow.PrimitiveTypes.Float32, `0, 0, 2, 1.5, "NaN"`}},
		"int, float":  {{"x", integer, "9007199254740992, null, 0, 0, 0"}, {"y", float, "0, 0, 9007199254740994, 9007199254740992, null"}},
		"past floats": {{"x", integer, "9007199254740993, null, 0, 0, 0"}, {"y", arrow.PrimitiveTypes.Uint64, "0, 0, 18446744073709551615, 9007199254740993, null"}},
		"text":        {{"x", category, `"é", null, "", "", ""`}, {"y", text, `"", "", "ü", "é", null`}},
		"times":       {{"x", &arrow.TimestampType{Unit: arrow.Second}, "5, null, 0, 0, 0"}, {"y", &arrow.TimestampType{Unit: arrow.Millisecond, TimeZone: "Asia/Tokyo"}, "0, 0, 5001, 5000, null"}},
		"date, time":  {{"x", arrow.FixedWidthTypes.Date32, "1, null, 0, 0, 0"}, {"y", &arrow.TimestampType{Unit: arrow.Second}, "0, 0, 86401, 86400, null"}},
		"zoned alike": {{"x", arrow.FixedWidthTypes.Timestamp_us, "5, null, 0, 0, 0"}, {"y", arrow.FixedWidthTypes.Timestamp_us, "0, 0, 6, 5, null"}},
	} {
		for i := range c {
			c[i].cells += ", null"
		}
		g := graphOf(t, ends("am bm mc md me"), words("id", "a b c d e m"), c[0], c[1])
		for op, want := range map[string]string{"<": "am mc", "==": "am md", "!=": "am mc", "<=": "am mc md", ">": ""} {
			for _, steps := range []string{"e_forward(), e_forward()", "e_forward(min_hops=2, max_hops=2)"} {
				result := ask(t, g, fmt.Sprintf("[n(var='p'), %s, n(var='q')], where=[compare(p.x, '%s', q.y)]", steps, op))
				assert.Equal(t, want, show(read(t, result, engine.Edges), "s", "d"), "%s %s %s", name, op, steps)
			}
		}
	}
}

func TestConditionsCompareAColumnWithItself(t *testing.T) {
	for _, x := range []col{{"x", float, `1.5, "NaN", 2, 1.5, null, 0`}, {"x", text, `"p", null, "q", "p", null, ""`}} {
		g := graphOf(t, ends("am bm mc md me"), words("id", "a b c d e m"), x)
		for op, want := range map[string]string{"<": "am mc", "==": "am md", "!=": "am mc", ">=": "am md"} {
			result := ask(t, g, fmt.Sprintf("[n(var='p'), e_forward(), e_forward(), n(var='q')], where=[compare(p.x, '%s', q.x)]", op))
			assert.Equal(t, want, show(read(t, result, engine.Edges), "s", "d"), "%s %s", x.dataType, op)
		}
	}
}

// The graph of the specification's prototype: of its paths a-d-f, b-e-f and c-d-f, two end on an equal x.
func prototype(t *testing.T) *engine.Graph {
	return graphOf(t, ends("ad be cd df ef"), words("id", "a b c d e f"),
		col{"x", integer, "10, 20, 10, 15, 25, 10"}, words("type", "person person person place place place"))
}

func TestTheExamplesOfThePathSpecification(t *testing.T) {
	for query, options := range map[string]engine.Options{
		"[n({'type': 'person'}, var='n1'), e_forward(var='e1'), n(var='n2'), e_forward(var='e2'), n(var='n3', query='@n1_x == @n3_x')]": {},
		"[n({'type': 'person'}), e_forward(), n(), e_forward(), n(query='@n0_x == @n2_x')]":                                             {TrackVars: true},
		"[n(var='n1'), e_forward(), n(), e_forward(), n(filter_dict={'x': ref('n1.x')})]":                                               {},
		"[n(var='n1'), e_forward(), n(), e_forward(), n({'x': ge(ref('n1.x'))})]":                                                       {},
		"[n(var='n1'), e_forward(), n(var='n2'), e_forward(), n(query='@n1.x + x > 0 and @n2.x - @n1.x + x == 15 and @n1.x < 20')]":     {},
		"[n(var='a'), e_forward(), n(), e_forward(), n(var='c')]":                                                                       {Where: `[{"eq": {"left": "a.x", "right": "c.x"}}]`},
	} {
		result := ask(t, prototype(t), query, options)
		assert.Equal(t, "a c d f; ad cd df", shape(t, result), query)
		assert.Equal(t, "[a,d,f] [c,d,f]", showPaths(t, result, engine.PathOptions{}, "nodes"), query)
		assert.Equal(t, []string{"id", "x", "type"}, namesOf(read(t, result, engine.Nodes)), query)
	}
}

func TestRequirement1EdgeBasedPathIDs(t *testing.T) {
	result := ask(t, graphOf(t, ends("ab ab")), "[n(var='a'), e_forward(), n(var='b')]")
	assert.Equal(t, "[a,b][0] [a,b][1]", showPaths(t, result, engine.PathOptions{}, "nodes", "edges"))
}

func TestRequirement2NamespacedPathTrackingColumns(t *testing.T) {
	g := graphOf(t, ends("ab bc"), words("id", "a b c"), col{"x", integer, "1, 1, 2"}, col{"n1_x", integer, "7, 8, 9"}, col{"__gfql_path_id__", integer, "4, 5, 6"})
	nodes := read(t, ask(t, g, "[n(var='n1'), e_forward(), n(query='@n1_x == x')]"), engine.Nodes)
	assert.Equal(t, []string{"id", "x", "n1_x", "__gfql_path_id__"}, namesOf(nodes))
	assert.Equal(t, "a74 b85", show(nodes, "id", "n1_x", "__gfql_path_id__"))
}

func TestRequirement3PathIDStabilityAcrossPasses(t *testing.T) {
	// The second and fourth starts are dead ends; each other must still meet its own end.
	g := graphOf(t, ends("ap bq cr ds et px ry tz"), words("id", "a b c d e p q r s t x y z"), col{"v", integer, "1,2,3,4,5, 0,0,0,0,0, 1,2,5"})
	result := ask(t, g, "[n(var='n1'), e_forward(), n(), e_forward(), n({'v': ref('n1.v')})]")
	assert.Equal(t, "[0,5] [4,7]", showPaths(t, result, engine.PathOptions{}, "edges"))
}

func TestRequirement4VariableAwarePredicateEvaluation(t *testing.T) {
	// The condition is written on the first step, before its other variable is bound.
	result := ask(t, prototype(t), "[n(query='x == @n3.x'), e_forward(), n(), e_forward(), n(var='n3')]")
	assert.Equal(t, "a c d f; ad cd df", shape(t, result))
}

func TestRequirement5IncrementalFiltering(t *testing.T) {
	// 400,000 edges among 20 nodes make 8 billion two-edge walks, of which about half are in time order.
	const edges, nodes = 400_000, 20
	random := rand.New(rand.NewPCG(1, 2))
	var src, dst []int
	arrivals, departures, lastOut, inOrder, kept := make([]int, nodes), make([]int, nodes), make([]int, nodes), 0, 0
	times := make([]int, edges)
	for i := range times {
		src, dst, times[i] = append(src, random.IntN(nodes)), append(dst, random.IntN(nodes)), i
		lastOut[src[i]] = i
	}
	for i := range times {
		if inOrder += arrivals[src[i]]; arrivals[src[i]] > 0 || lastOut[dst[i]] > i {
			kept++
		}
		arrivals[dst[i]]++
		departures[src[i]]++
	}
	g := edgeGraph(t, src, dst, integers("t", times))
	result := ask(t, g, "[e_forward(var='x'), e_forward(var='y')], where=[compare(x.t, '<', y.t)]", engine.Options{MemoryLimit: 64 << 20})
	assert.EqualValues(t, kept, read(t, result, engine.Edges).NumRows())
	if !testing.Short() {
		assert.Equal(t, fmt.Sprint(inOrder), countPaths(t, result))
	}
}

func TestRequirement6PropertyColumnScoping(t *testing.T) {
	g := graphOf(t, ends("ab bc cb ba"), words("id", "a b c"), col{"x", integer, "1, 2, 3"})
	result := ask(t, g, "[n(var='n1'), e_forward(), n(var='n2'), e_forward(), n(var='n3', query='@n1_x < @n2_x < @n3_x')]")
	assert.Equal(t, "123", showPaths(t, result, engine.PathOptions{Columns: []string{"n1.x", "n2.x", "n3.x"}}, "n1.x", "n2.x", "n3.x"))
}

func TestRequirement7TypeConsistencyInComparisons(t *testing.T) {
	g := graphOf(t, ends("ab"), words("id", "a b"), col{"x", integer, "10, 10"}, words("y", "10 10"))
	err := refusal(t, g, "[n(var='n1'), e_forward(), n(var='n3', query='@n1_x == @n3_y')]")
	assert.Equal(t, "type-mismatch", err.Reason)
	assert.Regexp(t, `n1\.x.*n3\.y`, err.Message)
}
