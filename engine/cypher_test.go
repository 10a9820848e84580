package engine_test

import (
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/graphistry/libgfql/engine"
	"github.com/graphistry/libgfql/engine/frame"
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/value"
)

func textColumn(name string, cells []string) *frame.Column {
	return frame.NewColumn(name, frame.NewStrings(kernel.Background(), cells, nil))
}

func answerRows(t testing.TB, g *engine.Graph, query string, options ...engine.Options) []string {
	t.Helper()
	result, err := try(t, g, query, options...)
	require.NoError(t, err, query)
	table := read(t, result, engine.Rows)
	rows, tidy := make([]string, table.NumRows()), strings.NewReplacer(`"`, "", "(null)", "null")
	for column := range int(table.NumCols()) {
		row := 0
		for _, chunk := range table.Column(column).Data().Chunks() {
			for i := range chunk.Len() {
				rows[row] += " "[:min(column, 1)] + tidy.Replace(chunk.ValueStr(i))
				row++
			}
		}
	}
	return rows
}

// answer writes the rows of a query in order, as "1 a; 2 b".
func answer(t testing.TB, g *engine.Graph, query string, options ...engine.Options) string {
	t.Helper()
	return strings.Join(answerRows(t, g, query, options...), "; ")
}

// bag is answer with the rows sorted.
func bag(t testing.TB, g *engine.Graph, query string, options ...engine.Options) string {
	t.Helper()
	return strings.Join(slices.Sorted(slices.Values(answerRows(t, g, query, options...))), "; ")
}

// assertAnswers holds each query to its rows, with and without rewrites.
func assertAnswers(t *testing.T, g *engine.Graph, answers map[string]string) {
	t.Helper()
	for query, want := range answers {
		assert.Equal(t, want, answer(t, g, query), query)
		assert.Equal(t, want, answer(t, g, query, engine.Options{NoRewrites: true}), query)
	}
}

func TestTheWorkedExamplesOfCypher(t *testing.T) {
	assert.Equal(t, "0; 2; 4", bag(t, edgeGraph(t, []int{0, 1, 2, 1}, []int{1, 2, 4, 0}), "MATCH (a {id:0})-[*2..3]->(b) RETURN b.id"))
	assert.Equal(t, "d; d", bag(t, graphOf(t, ends("ab ac bd cd")), "MATCH (x)-[*2]->(y) RETURN y.id"))
	assert.Empty(t, bag(t, graphOf(t, ends("ab")), "MATCH (x)-->(m)--(y) RETURN y.id"))
	assert.Equal(t, "1; 2", bag(t, graphOf(t, nil, col{"id", integer, "7,7,8"}, col{"age", integer, "1,2,3"}), "MATCH (p {id:7}) RETURN p.age"))
	twice := graphOf(t, []col{{"s", integer, "1,1"}, {"d", integer, "2,2"}}, col{"id", integer, "1,1,2"})
	assert.Equal(t, "2", bag(t, twice, "MATCH (a)-->(b) RETURN count(*)"))
	assert.Equal(t, "type-mismatch", refusal(t, graphOf(t, nil, col{"id", integer, "1"}, col{"v", integer, "20"}), "MATCH (n) RETURN size(n.v)").Reason)
}

func TestALoneNodeSeesEveryRowAndAnEdgeOnlyTheFirst(t *testing.T) {
	assertAnswers(t, graphOf(t, ends("ab bz"), col{"id", text, `"a","a",null,"b"`}, col{"v", integer, "1,2,3,4"}), map[string]string{
		"MATCH (n) RETURN n.v":                                     "1; 2; 3; 4",
		"MATCH (n), ()-->() RETURN count(*)":                       "4",
		"MATCH (n)-[*0..1]->(m) RETURN n.v, m.v ORDER BY m.v, n.v": "1 1; 1 4; 4 4",
		"MATCH (n) OPTIONAL MATCH (n)--(m) RETURN n.v, m.v":        "1 4; 2 null; 3 null; 4 1",
		"MATCH (n) RETURN n.id, count(*)":                          "a 2; null 1; b 1",
		"UNWIND ['a'] AS x MATCH (n {id: x}) RETURN n.v":           "1; 2",
	})
}

func roads(t *testing.T) *engine.Graph {
	return graphOf(t, ends("ab bd ac ce ed", col{"km", integer, "1,9,2,2,2"}), words("id", "a b c d e"), col{"v", integer, "1,0,2,2,null"})
}

func TestCypherReadsAnEarlierResult(t *testing.T) {
	assertAnswers(t, ask(t, roads(t), "[n(name='x'), e_forward({'km': 2}), n()]"), map[string]string{
		"MATCH (n) RETURN n.id, n.x":                           "a true; c true; d false; e true",
		"MATCH (n)-[*]->({id: 'd'}) RETURN n.id ORDER BY n.id": "a; c; e",
		"MATCH ()--()--() RETURN count(*)":                     "4",
		"UNWIND ['b', 'c'] AS x MATCH (n {id: x}) RETURN n.id": "c",
	})
}

func TestShortestPathsHonourConditionsOnEveryStep(t *testing.T) {
	const route = "MATCH p = shortestPath(({id: 'a'})-[r*]->({id: 'd'})) "
	assertAnswers(t, roads(t), map[string]string{
		route + "RETURN [n IN nodes(p) | n.id]":                                                      "[a,b,d]",
		route + "WHERE all(e IN r WHERE e.km * 2 < 9) RETURN length(p)":                              "3",
		route + "WHERE none(n IN nodes(p) WHERE n.id = 'b') RETURN length(p)":                        "3",
		"MATCH (a {id: 'a'}), (d {id: 'd'}) RETURN length(shortestPath((a)-[*]-(d)))":                "2",
		"MATCH (a {id: 'a'}), (d {id: 'd'}) RETURN shortestPath((d)-[*]->(a)) IS NULL":               "true",
		"MATCH (a {id: 'a'})-->({id: 'b'}), p = shortestPath((a)-[*]->({id: 'd'})) RETURN length(p)": "3",
		"MATCH shortestPath(({id: 'b'})-[e]->()) RETURN e.km":                                        "9",
	})
}

func TestAConditionFailsOnlyOnAWholeMatch(t *testing.T) {
	assertAnswers(t, roads(t), map[string]string{
		"MATCH (a)-->()-->(c) WHERE 2 / a.v = 2 RETURN c.id ORDER BY c.id": "d; e",
		"MATCH (a), (b)-->({id: 'b'}) WHERE a.v = 2 / b.v RETURN a.id":     "c; d",
	})
	assert.Equal(t, "arithmetic", refusal(t, roads(t), "MATCH (a)-->() WHERE 2 / a.v = 2 RETURN 1").Reason)
}

func TestSubqueriesSeeTheRowAroundThem(t *testing.T) {
	assertAnswers(t, roads(t), map[string]string{
		"MATCH (n) WHERE EXISTS { MATCH (n)--(m) WITH count(m) AS k WHERE k = n.v RETURN k } RETURN n.id":                  "c; d",
		"MATCH (n {id: 'a'}) RETURN COUNT { MATCH (n)-->(m) RETURN m.id AS x UNION MATCH (n)-[*2]->(m) RETURN m.id AS x }": "4",
		"MATCH (n {id: 'a'}) RETURN [x IN [(n)-->(m) | m] | [(x)-[e]->() | e.km]]":                                         "[[9],[2]]",
		"MATCH (n)-->() RETURN n.id AS id, count(*) AS k ORDER BY k + COUNT { ()-->() } DESC, id LIMIT 1":                  "a 2",
	})
}

func TestAggregates(t *testing.T) {
	assertAnswers(t, roads(t), map[string]string{
		"MATCH (n) RETURN count(*), count(n.v), count(DISTINCT n.v), sum(n.v), avg(n.v), min(n.id), max(n.v), sum(n.v > 0)": "5 4 3 5 1.25 a 2 3",
		"MATCH (n {v: 7}) RETURN count(*), sum(n.v), avg(n.v), max(n.v), collect(n), stDev(n.v)":                            "0 0 null null [] 0",
		"UNWIND [1, 1.0, 2.5, 'a', null, null, [1], [1.0]] AS x RETURN count(DISTINCT x)":                                   "4",
		"UNWIND [10, 20, 40] AS x RETURN percentileCont(x, 0.75), percentileDisc(x, 0.5), round(stDevP(x))":                 "30 20 12",
		"UNWIND [9223372036854775807, 1, -2] AS x RETURN sum(x)":                                                            "9223372036854775806",
		"UNWIND [duration('PT1H'), duration('PT2H')] AS x RETURN toString(sum(x)), toString(avg(x))":                        "PT3H PT1H30M",
		"MATCH (n) WITH n.v AS v, collect(n) AS all RETURN [n IN all | n.id] ORDER BY v DESC LIMIT 2":                       "[e]; [c,d]",
	})
	assert.Equal(t, "arithmetic", refusal(t, roads(t), "UNWIND [9223372036854775807, 1] AS x RETURN sum(x)").Reason)
	assert.Equal(t, "type-mismatch", refusal(t, roads(t), "MATCH (n) RETURN sum(n.id)").Reason)
}

func TestAnEmptyResultKeepsItsTypes(t *testing.T) {
	g := graphOf(t, nil, words("id", "a"), col{"v", arrow.PrimitiveTypes.Int8, "1"})
	var types []string
	for _, field := range read(t, ask(t, g, "MATCH (n {id: 'z'}) RETURN n.v, n, count(*), avg(n.v) ORDER BY n.v"), engine.Rows).Schema().Fields() {
		types = append(types, field.Type.Name())
	}
	assert.Equal(t, []string{"int8", "struct", "int64", "float64"}, types)
}

func TestGraphAndUse(t *testing.T) {
	g := roads(t)
	matched := ask(t, g, "GRAPH { MATCH (x {id: 'a'})-[r {km: 2}]->()-[*]->(y {id: 'd'}) }")
	assert.Equal(t, "a c d e; ac ce ed", shape(t, matched))
	assert.Equal(t, "a+- c-- d-+ e--", show(read(t, matched, engine.Nodes), "id", "x", "y"))
	assert.Equal(t, "a b d; ab bd", shape(t, ask(t, g, "GRAPH { MATCH ()-->({v: 0})-->() }")))
	assert.Equal(t, "column-exists", refusal(t, g, "GRAPH { MATCH (id) }").Reason)
	assertAnswers(t, g, map[string]string{
		"GRAPH near = GRAPH { MATCH ()-[{km: 2}]->() } USE near MATCH ()-[e]->() RETURN sum(e.km)": "6",
		"GRAPH x = GRAPH { MATCH (n {v: 2}) } GRAPH y = GRAPH { MATCH (n) WHERE n.id > 'c' } " +
			"USE x MATCH (n) RETURN n.id UNION USE y MATCH (n) RETURN n.id": "c; d; e",
	})
}

// Each of 300 nodes has 10,000 edges out and in, 34 of them self-loops.
func crowded(t *testing.T) *engine.Graph {
	const nodes, degree = 300, 10_000
	m := multigraph{v: upTo(nodes)}
	for node := range nodes {
		m.v[node] %= 2
		for i := range degree {
			m.src, m.dst = append(m.src, node), append(m.dst, (node+i)%nodes)
		}
	}
	g, err := engine.NewGraphOfFrames(&frame.Table{Len: nodes, Columns: []*frame.Column{integers("id", upTo(nodes)), integers("v", m.v)}},
		&frame.Table{Len: len(m.src), Columns: []*frame.Column{integers("s", m.src), integers("d", m.dst)}}, engine.Keys{Source: "s", Destination: "d"})
	require.NoError(t, err)
	return g
}

func TestBillionsOfMatchesAreCountedInTheMemoryOfTheInput(t *testing.T) {
	g, within := crowded(t), engine.Options{MemoryLimit: 64 << 20}
	// 300 * 10,000^2 walks, less the 300 * 34 that take one self-loop twice.
	assert.Equal(t, "29999989800", answer(t, g, "MATCH (a)-->(b)-->(c) RETURN count(*)", within))
	assert.Equal(t, "29999989800", answer(t, g, "MATCH p = ()-[*2]->() RETURN count(p)", within))
	assert.Equal(t, "30002989800", answer(t, g, "MATCH ()-[*1..2]->() RETURN count(*)"))
	assert.Equal(t, "true", answer(t, g, "MATCH (a)-->()-->(c) WHERE a <> c RETURN count(*) > 29000000000", within))
	assert.Equal(t, "99999966", answer(t, g, "MATCH (a {id: 0}) RETURN COUNT { (a)-->()-->() }", within))
	assert.Equal(t, "0 14999994900; 1 14999994900", bag(t, g, "MATCH (a)-->(b)-->(c) RETURN b.v, count(*)", within))
	assert.Equal(t, "0 0 7499994900; 0 1 7500000000; 1 0 7500000000; 1 1 7499994900", bag(t, g, "MATCH (a)-->(b)-->(c) RETURN a.v, c.v, count(*)", within))
	assert.Equal(t, "3000 999999660", answer(t, g, "MATCH (a)-->(b)-->(c) WHERE a.id < 10 WITH a, c, count(*) AS k RETURN count(*), sum(k)", within))
	assert.Equal(t, "arithmetic", refusal(t, edgeGraph(t, make([]int, 70_000), slices.Repeat([]int{1}, 70_000)),
		"MATCH (a)-->(), (a)-->(), (a)-->(), (a)-->() RETURN count(*)").Reason)
}

func TestCypherStopsAsSoonAsItCan(t *testing.T) {
	src, dst := layers(8, 40)
	assertRows := func(want, query string) { assert.Equal(t, want, answer(t, edgeGraph(t, src, dst), query), query) }
	assertRows("3", "MATCH p = ()-[*]-() WITH p LIMIT 3 RETURN count(*)")
	assertRows("true", "MATCH (a)-[*]->(b) RETURN count(DISTINCT b) > 300")
	assertRows("true", "MATCH (a)-[*]->(b) WITH DISTINCT a, b RETURN count(*) > 40000")
	assertRows("0", "MATCH (a) WHERE (a)-[*]-({id: -1}) RETURN count(*)")
	assertRows("true", "MATCH (a) WHERE (a)-[*20..]->() AND a.id < 8 RETURN count(*) > 0")
	assertRows("0", "MATCH (a)-[*]->(b {id: -1}) RETURN count(*)")
}

func TestCypherKeepsToItsLimits(t *testing.T) {
	src, dst := layers(8, 40)
	g := edgeGraph(t, src, dst)
	for _, query := range []string{
		"MATCH (a), (b), (c), (d) RETURN a, b, c, d",
		"MATCH (a), (b), (c), (d) RETURN collect(a.id + b.id + c.id + d.id)",
		"MATCH (a), (b), (c), (d) RETURN a ORDER BY b.id, c.id, d.id",
		"MATCH (a), (b), (c), (d) RETURN DISTINCT a, b, c, d",
		"MATCH (a), (b), (c), (d) RETURN a, b, c, d, count(*)",
		"MATCH (a), (b), (c), (d) RETURN count(DISTINCT [a, b, c, d])",
		"MATCH p = ()-[*]-() RETURN p",
		"MATCH (a) RETURN [p = (a)-[*]->() | p]",
	} {
		assert.Equal(t, "memory-limit", refusal(t, g, query, engine.Options{MemoryLimit: 4 << 20}).Reason, query)
	}
	for _, query := range []string{
		"MATCH ()-[*]-() RETURN count(*)",
		"MATCH (a)-[*39..]->(a) RETURN a",
		"MATCH (a), (b), (c), (d), (e) WHERE a.id + b.id + c.id + d.id + e.id < 0 RETURN a",
		"MATCH p = allShortestPaths((a)-[*]->(b)) RETURN count(*)",
		"MATCH (a) RETURN COUNT { (a)-[*]-() }",
	} {
		assert.Equal(t, "timeout", refusal(t, g, query, engine.Options{Timeout: 20 * time.Millisecond}).Reason, query)
	}
	assert.Equal(t, "limit-exceeded", refusal(t, g, "MATCH ()"+strings.Repeat("-->()", 1100)+" RETURN 1").Reason)
}

func TestAPlanCannotGrowWithTheSquareOfItsQuery(t *testing.T) {
	var query strings.Builder
	for i := range 2000 {
		query.WriteString("MATCH (n" + strconv.Itoa(i) + ") ")
	}
	assert.Equal(t, "limit-exceeded", refusal(t, roads(t), query.String()+"RETURN *").Reason)
}

func TestAPreparedQueryTakesNewParameters(t *testing.T) {
	query, err := engine.Prepare("MATCH ({id: $id})-->(n) RETURN n.id ORDER BY n.id DESC LIMIT $most")
	require.NoError(t, err)
	for id, want := range map[string]string{"a": "c", "c": "e", "'}) RETURN 1 //": ""} {
		result, err := roads(t).Run(t.Context(), query, engine.Options{Params: map[string]value.Value{"id": id, "most": int64(1)}})
		require.NoError(t, err)
		assert.Equal(t, want, show(read(t, result, engine.Rows), "n.id"))
	}
}

func TestExplainCypher(t *testing.T) {
	query, err := engine.Prepare("MATCH (a)-[e]->(b) WHERE e.km = 2 AND a.v <= b.v RETURN b.id AS id, count(a) AS k ORDER BY k DESC LIMIT 3")
	require.NoError(t, err)
	plan, err := roads(t).Explain(t.Context(), query, engine.Options{})
	require.NoError(t, err)
	assert.Equal(t, `Match (a)-[e]->(b)
  filter e: km = 2
  test: a.v <= b.v
  needs only counts of matches
Aggregate count(*) by b.id
Extend #key1 AS id, #count2 AS k
TopK k DESC LIMIT 3
Project id, k
Device: cpu, because the graph is too small for a GPU to pay
`, plan)
	plan, err = roads(t).Explain(t.Context(), query, engine.Options{Analyze: true})
	require.NoError(t, err)
	assert.Regexp(t, `(?s)^Match .*\[1 rows, [\d.]+ ms\].*search: scan a; expand e from a to b\n`, plan)
}

func TestRowOperations(t *testing.T) {
	assertAnswers(t, roads(t), map[string]string{
		"[rows(), where_rows(filter_dict={'v': gt(0)}, expr='id <> \"c\"'), select(['id'])]":                              "a; d",
		"[rows(), order_by([('v', 'desc'), ('id', 'desc')]), select(['id']), skip(1), limit(2)]":                          "d; c",
		"[rows(), order_by([('id', 'asc')]), limit(2), skip(1), select(['id'])]":                                          "b",
		"[rows(table='edges'), group_by(keys=['km'], aggregations=[('n', 'count'), ('to', 'collect', 'd')])]":             "1 1 [b]; 9 1 [d]; 2 3 [c,e,d]",
		"[rows(), call('distinct', {'subset': ['v']}), drop_cols(['v'])]":                                                 "a; b; c; e",
		"[rows(), limit(1), call('with_', {'items': [['v', 'v + 1']], 'extend': True}), unwind(expr='[v, 7]', as_='id')]": "2 2; 7 2",
		"[n(name='x'), e_forward(name='r'), n({'id': 'd'}), rows(), select([('from', 'x.id'), ('km', 'r.km')])]":          "b 9; e 2",
		"[n(name='x'), e_forward(), n({'id': 'd'}), rows(source='x'), where_rows(expr='x.v = 0'), select(['x.id'])]":      "b",
		"[rows(), select([('two words', 'v')]), where_rows(filter_dict={'two words': 1}), select(['two words'])]":         "1",
		"[rows(), limit(9), where_rows(filter_dict={'v': duplicated()}), select(['id'])]":                                 "d",
	})
	for query, reason := range map[string]string{
		"[rows(), select(['nope'])]":                                   "column-not-found",
		"[rows(source='nope')]":                                        "column-not-found",
		"[rows(), select(['id', 'id'])]":                               "duplicate-name",
		"[rows(), select([('k', 'count(*)')])]":                        "misplaced-aggregate",
		"[rows(), select([('k', '1 +')])]":                             "syntax",
		"[rows(), call('limit', {'value': -1})]":                       "parameter-type",
		"[rows(), call('limit', {})]":                                  "missing-parameter",
		"[rows(), call('distinct', {'on': []})]":                       "unknown-parameter",
		"[n(), e_forward(hops=2, name='r'), rows(), select(['r.km'])]": "multi-hop-variable",
	} {
		assert.Equal(t, reason, refusal(t, roads(t), query).Reason, query)
	}
}

func TestMatchesThatShareALongTrailAllArrive(t *testing.T) {
	const handle, bristles = 200, 1000
	var sources, destinations []int
	for node := range handle + bristles {
		sources, destinations = append(sources, min(node, handle)), append(destinations, node+1)
	}
	const broom = "({id: 0})-[r*]->({id: 200})-->(d)"
	assertAnswers(t, edgeGraph(t, sources, destinations), map[string]string{
		"MATCH p = " + broom + " RETURN count(DISTINCT d), sum(size(r)), sum(size(nodes(p)))":               "1000 200000 202000",
		"MATCH " + broom + " WHERE size(r + [d]) = d.id RETURN d.id":                                        "201",
		"UNWIND [9, 0, 9] AS i OPTIONAL MATCH ({id: i})-[r*200]->()-->(d) RETURN i, count(*), max(size(r))": "9 2 null; 0 1000 200",
		"MATCH " + broom + " WITH r, d LIMIT 3 MATCH (a)-[r*]->() RETURN a.id, count(*)":                    "0 3",
	})
}
