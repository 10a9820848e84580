package engine_test

import (
	"strings"
	"sync"
	"testing"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/graphistry/libgfql/engine"
	"github.com/graphistry/libgfql/engine/value"
)

func TestChainsOnEdgesAlone(t *testing.T) {
	for _, c := range []struct{ edges, query, want string }{
		{"ab bc", "[n({'id':'a'}), e_undirected(to_fixed_point=True), n({'id':'c'})]", "a b c; ab bc"},
		{"ab bc cd ax xy aq", "[n({'id':'a'}), e_forward(min_hops=2, max_hops=3), n()]", "a b c x d y; ab bc cd ax xy"},
		{"ab ac cd db", "[n({'id':'a'}), e_undirected(hops=2), n({'id':'b'})]", "a b; ab"},
		{"ab bc", "[n()]", "a b c; "},
		{"ab bc", "[]", "a b c; ab bc"},
		{"ab bc", "[e_forward(), e_forward()]", "a b c; ab bc"},
		{"ab bc", "[n({'id':'a'}), e_forward(hops=0), n()]", "a; "},
		{"ab bc ca", "[n({'id':'a'}), e_forward(hops=1000000000), n({'id':'a'})]", "a b c; ab bc ca"},
		{"ab bc cd", "[n({'id':'a'}), e_forward(hops=3, output_min_hops=2, output_max_hops=2), n()]", "b c; bc"},
		{"ab bc", "call('hop', {'nodes': ['a'], 'hops': 2, 'return_as_wave_front': True})", "b c; ab bc"},
		{"ab bc", "let({'p': n({'id':'a'}), 'q': call('filter_nodes_by_dict', {'filter_dict': {'id': 'b'}})})", "b; ab bc"},
	} {
		result := ask(t, graphOf(t, ends(c.edges)), c.query)
		assert.Equal(t, c.want, shape(t, result), c.query)
		assert.Equal(t, []string{"s", "d"}, namesOf(read(t, result, engine.Edges)), c.query)
	}
}

func TestWalkingBackDoesNotFindTheSeedAgain(t *testing.T) {
	const query = "[n({'id':'a'}), e_undirected(hops=2), n(name='x')]"
	assert.Equal(t, "a- b+ c+", show(read(t, ask(t, graphOf(t, ends("ab bc")), query), engine.Nodes), "id", "x"))
	assert.Equal(t, "a+ b+", show(read(t, ask(t, graphOf(t, ends("ab ba")), query), engine.Nodes), "id", "x"))
}

func TestHopLabels(t *testing.T) {
	result := ask(t, graphOf(t, ends("ab bc ac")), "[n({'id':'a'}), e_forward(hops=2, label_node_hops='h', label_edge_hops='h', label_seeds=True)]")
	assert.Equal(t, "a0 b1 c1", show(read(t, result, engine.Nodes), "id", "h"))
	assert.Equal(t, "ab1 bc2 ac1", show(read(t, result, engine.Edges), "s", "d", "h"))
}

func TestHopFiltersItsSources(t *testing.T) {
	g := graphOf(t, ends("ac bd cd"), words("id", "a b c d"), words("name", "x x y y"))
	assert.Equal(t, "a b c d; ac bd", shape(t, ask(t, g, "call('hop', {'source_node_match': {'name': 'x'}})")))
}

func TestAnEdgeToNoNodeMatchesNothing(t *testing.T) {
	assert.Equal(t, "a b; ab", shape(t, ask(t, graphOf(t, ends("ab bz"), words("id", "a b")), "[n(), e_forward(), n()]")))
}

func TestANullIDNeverLinks(t *testing.T) {
	g := graphOf(t, []col{{"s", integer, "0, 1, null"}, {"d", integer, "1, 2, 2"}}, col{"id", integer, "0, 1, 2, null"})
	assert.Equal(t, "0 1 2; 01 12", shape(t, ask(t, g, "call('hop', {'direction': 'undirected'})")))
	assert.Equal(t, "0 1 2 ?; ", shape(t, ask(t, g, "[n()]")))
}

func TestTheFirstRowOfARepeatedIDSpeaksForIt(t *testing.T) {
	g := graphOf(t, ends("ab"), words("id", "a a b a"), col{"v", integer, "1, 2, 3, 4"})
	result := ask(t, g, "[n(), e_forward(), n()]")
	assert.Equal(t, "a1 b3", show(read(t, result, engine.Nodes), "id", "v"))
	require.Len(t, result.Warnings(), 1)
	assert.Contains(t, result.Warnings()[0].Message, "2 node rows")
	assert.Equal(t, "; ", shape(t, ask(t, g, "[n({'v': 2}), e_forward()]")))

	later := ask(t, g, "[call('filter_nodes_by_dict', {'filter_dict': {'v': gt(1)}}), e_forward()]")
	assert.Equal(t, "a2 b3", show(read(t, later, engine.Nodes), "id", "v"))
}

func TestIDsLinkByValue(t *testing.T) {
	category := &arrow.DictionaryType{IndexType: arrow.PrimitiveTypes.Int8, ValueType: text}
	decimal := &arrow.Decimal128Type{Precision: 10, Scale: 1}
	seconds, millis := &arrow.TimestampType{Unit: arrow.Second}, &arrow.TimestampType{Unit: arrow.Millisecond, TimeZone: "UTC"}
	for name, c := range map[string]struct {
		id, s, d col
		linked   int64
	}{
		"counting":   {col{"id", integer, "-1, 0, 1"}, col{"s", integer, "-1, -2, 2, null, 4294967296"}, col{"d", integer, "1, 0, 0, 0, 0"}, 1},
		"widths":     {col{"id", arrow.PrimitiveTypes.Int32, "1, 2"}, col{"s", integer, "1, 4294967297"}, col{"d", arrow.PrimitiveTypes.Uint8, "2, 2"}, 1},
		"floats":     {col{"id", integer, "1, 2"}, col{"s", float, `1, 1.5, "NaN"`}, col{"d", float, "2, 2, 2"}, 1},
		"float ids":  {col{"id", float, "9007199254740992, 0.5"}, col{"s", integer, "9007199254740992, 9007199254740993"}, col{"d", float, "0.5, 0.5"}, 1},
		"unsigned":   {col{"id", arrow.PrimitiveTypes.Uint64, "18446744073709551615, 1"}, col{"s", integer, "-1, 1"}, col{"d", integer, "1, 1"}, 1},
		"decimals":   {col{"id", decimal, `"1.0", "-2.5"`}, col{"s", integer, "1, 2"}, col{"d", float, "-2.5, 1"}, 1},
		"dictionary": {words("id", "a b"), col{"s", category, `"a", null, "b"`}, col{"d", arrow.BinaryTypes.StringView, `"b", "a", "a"`}, 2},
		"units":      {col{"id", seconds, "1, 2"}, col{"s", millis, "1000, 1500"}, col{"d", seconds, "2, 2"}, 1},
		"all null":   {words("id", "a"), col{"s", float, "null"}, col{"d", arrow.Null, "null"}, 0},
		"no nodes":   {col{"id", float, ""}, words("s", "a"), words("d", "b"), 0},
	} {
		g := graphOf(t, []col{c.s, c.d}, c.id)
		for range 2 {
			assert.Equal(t, c.linked, read(t, ask(t, g, "[e_forward()]"), engine.Edges).NumRows(), name)
		}
	}
}

func TestNodesAreDerivedInOneType(t *testing.T) {
	for want, columns := range map[string][]col{
		"int64 1 2 3":              {{"s", arrow.PrimitiveTypes.Int32, "1, 2, null"}, {"d", float, `3, "NaN", 1`}},
		"float64 1 2.5":            {{"s", integer, "1"}, {"d", float, "2.5"}},
		"large_utf8 a b":           {words("s", "a"), {"d", arrow.BinaryTypes.LargeString, `"b"`}},
		"utf8 a":                   {words("s", "a"), {"d", arrow.Null, "null"}},
		"int64 9007199254740993 1": {{"s", integer, "9007199254740993"}, {"d", integer, "1"}},
	} {
		nodes := read(t, graphOf(t, columns), engine.Nodes)
		assert.Equal(t, want, nodes.Column(0).DataType().Name()+" "+show(nodes, "id"))
	}
}

func TestTextIDsCannotLinkToNumbers(t *testing.T) {
	err := refusal(t, graphOf(t, ends("12"), col{"id", integer, "1, 2"}), "[e_forward()]")
	assert.Equal(t, "type-mismatch", err.Reason)
	assert.Contains(t, err.Message, `"s"`)
	assert.Contains(t, err.Message, `"id"`)
}

func TestNoColumnNameIsSpecial(t *testing.T) {
	g := graphOf(t, ends("ab bc", col{"index", integer, "7, 8"}))
	assert.Equal(t, "bc8", show(read(t, ask(t, g, "[n({'id':'b'}), e_forward()]"), engine.Edges), "s", "d", "index"))
}

func TestANameReplacesAColumnWithAWarning(t *testing.T) {
	result := ask(t, graphOf(t, ends("ab bc", col{"w", integer, "7, 8"}, col{"x", integer, "1, 2"})), "[e_forward({'w': 8}, name='w')]")
	assert.Equal(t, []string{"s", "d", "x", "w"}, namesOf(read(t, result, engine.Edges)))
	assert.Equal(t, "column-replaced", result.Warnings()[0].Reason)
}

func TestNullFailsEveryComparison(t *testing.T) {
	g := graphOf(t, nil, words("id", "a b c"), col{"v", integer, "1, 2, null"})
	for query, want := range map[string]string{"ne(1)": "b", "is_in([1, None])": "a", "None": "", "isnull()": "c"} {
		assert.Equal(t, want, show(read(t, ask(t, g, "[n({'v': "+query+"})]"), engine.Nodes), "id"), query)
	}
}

func TestAResultCanBeQueriedAgain(t *testing.T) {
	first := ask(t, graphOf(t, ends("ab bc cd xb")), "[n({'id':'a'}), e_forward(hops=2), n(name='reached')]")
	assert.Equal(t, "a b c; ab bc", shape(t, ask(t, first, "[n({'reached': True}), e_reverse(), n()]")))
}

func TestParametersAreValues(t *testing.T) {
	g := graphOf(t, ends("ab bc"))
	for seed, want := range map[string]string{"a": "a b; ab", "b": "b c; bc", "a'}), n({'": "; "} {
		assert.Equal(t, want, shape(t, ask(t, g, "[n({'id': $seed}), e_forward()]", engine.Options{Params: map[string]value.Value{"seed": seed}})))
	}
}

func TestStrictness(t *testing.T) {
	g := graphOf(t, ends("ab"), words("id", "a b"), col{"score", integer, "1, 2"})
	const query = "[n({'scor': 1})]"
	assert.Contains(t, refusal(t, g, query).Suggestion, "score")
	assert.Len(t, ask(t, g, query, engine.Options{Strictness: engine.Warn}).Warnings(), 1)
	assert.Empty(t, ask(t, g, query, engine.Options{Strictness: engine.Quiet}).Warnings())
}

func TestBadQueriesAreRefusedWithAPlace(t *testing.T) {
	g := graphOf(t, ends("ab", col{"w", integer, "1"}), words("id", "a b"), col{"v", integer, "1, 2"}, col{"b_v", integer, "1, 2"})
	for _, c := range []struct{ query, reason, at string }{
		{"[e_forward(name='s')]", "column-exists", "e_forward"},
		{"[e_forward(hops=-1)]", "invalid-hops", "-1"},
		{"[n({'v': '20'})]", "type-mismatch", ""},
		{"[n(name='x'), e(), n(name='x') ]", "duplicate-name", "n(name='x') ]"},
		{"[n(var='x'), e(var='x')]", "duplicate-name", "e(var"},
		{"[n(var='a'), e(), n(var='c')], where=[compare(a.v, '<', z.v)]", "unknown-variable", "z.v"},
		{"[n(var='a'), e(), n(query='@z.v > v')]", "unknown-variable", "@z.v"},
		{"[n(var='a'), e(), n(query='@z_v > v')]", "unknown-variable", "@z_v"},
		{"[n(var='a'), e(), n(query='@a.vv > v')]", "column-not-found", "@a.vv"},
		{"[n(var='a'), e(), n(var='c')], where=[compare(a.v, '<', c.id)]", "type-mismatch", ""},
		{"[n(var='a'), e(), n(var='a_b', query='@a_b_v > 1')]", "ambiguous-variable", "@a_b_v"},
		{"[n(var='a'), e(hops=2, var='r'), n()], where=[compare(a.v, '<', r.w)]", "multi-hop-variable", "r.w"},
		{"[n(var='a'), e({'w': ref('a.v')}, hops=2)]", "multi-hop-variable", ""},
		{"[n(var='a'), call('get_degrees'), n(var='c')], where=[compare(a.v, '<', c.v)]", "unknown-variable", "c.v"},
		{"let({'p': ref('q', []), 'q': ref('p', [])})", "cyclic-binding", ""},
		{"let({'p': ref('p', [])})", "cyclic-binding", ""},
		{"let({'people': n(), 'q': ref('peple', [])})", "unknown-binding", "ref("},
		{"let({'p': let({'inner': n()}), 'q': ref('inner', [])})", "unknown-binding", "ref("},
		{"let({'p': n(var='a'), 'q': ref('p', [n(query='@a.v > 1')])})", "unknown-variable", "@a.v"},
		{"let({'unused': n({'nope': 1}), 'q': n()})", "column-not-found", ""},
	} {
		err := refusal(t, g, c.query)
		assert.Equal(t, c.reason, err.Reason, c.query)
		assert.Positive(t, err.Position.Line, c.query)
		assert.NotEmpty(t, err.Suggestion, c.query)
		assert.True(t, strings.HasPrefix(c.query[err.Position.Offset:], c.at), "%s at %d", c.query, err.Position.Offset)
	}
	assert.Equal(t, "missing-table", refusal(t, graphOf(t, nil, words("id", "a")), "[e()]").Reason)
}

func TestValidateFollowsColumnsThroughCalls(t *testing.T) {
	g := graphOf(t, ends("ab"))
	for query, ok := range map[string]bool{"[call('get_degrees'), n({'degree': 1})]": true, "[n({'degree': 1}), call('get_degrees')]": false} {
		prepared, err := engine.Prepare(query)
		require.NoError(t, err)
		assert.Equal(t, ok, g.Validate(t.Context(), prepared, engine.Options{}) == nil, query)
	}
}

func TestExplain(t *testing.T) {
	g := graphOf(t, ends("ab bc", col{"w", integer, "1, 2"}))
	query, err := engine.Prepare("[n({'id': 'a'}, var='a'), e_forward({'w': gt(0)}, hops=2)]")
	require.NoError(t, err)
	planned, err := g.Explain(t.Context(), query, engine.Options{})
	require.NoError(t, err)
	assert.Contains(t, planned, "edge #0 forward, 1 to 2 hops where w > 0\n")
	analysed, err := g.Explain(t.Context(), query, engine.Options{Analyze: true})
	require.NoError(t, err)
	assert.Contains(t, analysed, "[3 nodes, 2 edges, ")
}

func TestQueriesShareAGraphWhileItsIndexesAreBuilt(t *testing.T) {
	const copies = 20_000
	g := scale{copies: copies}.build(t, tinyGraph{[]int{0, 1, 2}, []tinyEdge{{0, 1, 1}, {1, 2, 2}}})
	var queries sync.WaitGroup
	for i := range 12 {
		query, want := "[n({'v': 0}), e_forward(hops=2)]", 2*copies
		if i%2 == 0 {
			query, want = "[n({'id': 2}), e_reverse({'w': 2}), n()]", 1
		}
		queries.Go(func() {
			if result, err := try(t, g, query); assert.NoError(t, err) {
				assert.EqualValues(t, want, read(t, result, engine.Edges).NumRows())
			}
		})
	}
	queries.Wait()
}
