package shard_test

import (
	"context"
	"fmt"
	"strconv"
	"strings"
	"testing"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/stretchr/testify/require"

	"github.com/graphistry/libgfql/engine"
	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/frame"
)

// ring has edges from each node to the next, and from the last to the first.
func ring(nodes int) input {
	var ids, next []string
	for id := range nodes {
		ids, next = append(ids, strconv.Itoa(id)), append(next, strconv.Itoa((id+1)%nodes))
	}
	return input{[]column{{"id", int64s, ids}, {"v", int64s, next}}, []column{{"s", int64s, ids}, {"d", int64s, next}}}
}

func TestOnlyWhatIsLeftIsGathered(t *testing.T) {
	in := ring(200)
	shards := diag.Must(load(t, in, 3))
	for text, edges := range map[string]int{
		"[n({'id': 5}, var='a'), e_forward(hops=3), n(query='v > @a.v')]":                        3,
		"[n({'id': 5}), e_forward(hops=3), n(), call('compute_igraph', {'alg': 'pagerank'})]":    3,
		"[n({'id': 5}), e_forward(hops=3), n(), rows(), limit(2)]":                               0,
		"MATCH (a)-->(b)-->(c {id: 9}) RETURN a.id":                                              2,
		"MATCH (a {id: 5}) WITH a AS b OPTIONAL MATCH (b)-->(c) WHERE NOT (c)-->() RETURN c.id":  2,
		"MATCH (a {id: 5})-->(b), (c)-->(b) RETURN COUNT { (b)-->() }":                           2,
		"MATCH (a {id: 5})-->(b) WHERE b.v < timestamp() RETURN b.id":                            1,
		"GRAPH g = GRAPH { MATCH (a {id: 5})-[*1..4]->(b) } USE g MATCH ()-->() RETURN count(*)": 4,
	} {
		_, got := agree(t, in.slice(t, 0, 1), shards, text, engine.ShardOptions{}, "")
		require.Equal(t, edges, got.gathered, text)
	}
}

func TestCyclesAreFoundAcrossShards(t *testing.T) {
	in := ring(90)
	shards := diag.Must(load(t, in, 4))
	for hops, nodes := range map[int]int{89: 0, 90: 90} {
		text := fmt.Sprintf("[n({'id': 0}), e_undirected(hops=%d), n({'id': 0})]", hops)
		_, got := agree(t, in.slice(t, 0, 1), shards, text, engine.ShardOptions{}, "")
		require.Len(t, got.nodes[1:], nodes)
	}
	// Each start reaches only itself, so that there are more to search from than one batch holds.
	var ids []string
	in.edges = []column{{"s", int64s, nil}, {"d", int64s, nil}}
	for id := 0; id < 90; id += 2 {
		for range 1 + id/2%2 {
			in.edges[0].cells, in.edges[1].cells = append(in.edges[0].cells, strconv.Itoa(id)), append(in.edges[1].cells, strconv.Itoa(id+1))
		}
		ids = append(ids, strconv.Itoa(id))
	}
	text := fmt.Sprintf("[n({'id': [%s]}), e_undirected(hops=2), n({'id': [%[1]s]})]", strings.Join(ids, ", "))
	_, got := agree(t, in.slice(t, 0, 1), diag.Must(load(t, in, 2)), text, engine.ShardOptions{}, "")
	require.Len(t, got.edges[1:], 44)
}

func TestWhatCannotBeReducedIsRefused(t *testing.T) {
	shards := diag.Must(load(t, ring(9), 2))
	for text, cause := range map[string]string{
		"[call('compute_igraph', {'alg': 'pagerank'})]":                        "compute_igraph pagerank needs the whole graph",
		"[call('get_degrees'), call('get_topological_levels')]":                "get_topological_levels needs the whole graph",
		"[n({'v': duplicated()})]":                                             "reads a whole column",
		"[n(query='v > v.mean()'), e(), n()]":                                  "reads a whole column",
		"[call('filter_edges_by_dict', {'filter_dict': {'d': duplicated()}})]": "reads a whole column",
		"[rows(), limit(1), n()]":                                              "read the whole graph",
		"CALL graphistry.igraph.pagerank()":                                    "the procedure graphistry.igraph.pagerank",
		"[call('mark', {'name': 'm', 'gfql': [rows(), n()]})]":                 "holds rows or Cypher",
	} {
		_, err := shards.ask(t, diag.Must(engine.Prepare(text)), engine.ShardOptions{})
		require.True(t, diag.NotReducible.Has(err), "%s: %v", text, err)
		require.ErrorContains(t, err, cause)
	}
	_, err := shards.ask(t, diag.Must(engine.Prepare("[call('get_degrees')]")), engine.ShardOptions{Paths: true})
	require.True(t, diag.NoPaths.Has(err))
	mark := diag.Must(engine.Prepare("[call('mark', {'name': 'm', 'gfql': [n(var='a'), e(), n(query='v > @a.v')]})]"))
	_, err = shards.ask(t, mark, engine.ShardOptions{Budget: 100})
	require.True(t, diag.OverBudget.Has(err), err)
}

func TestIdsOfDifferentTypesMeet(t *testing.T) {
	cells := strings.Fields
	for _, columns := range [][2]column{
		{{"", arrow.PrimitiveTypes.Uint64, cells("1 2 3 4 5 6")}, {"", arrow.PrimitiveTypes.Int8, cells("6 5 4 3 2 -1")}},
		{{"", int64s, cells("1 2 3 4 5 6")}, {"", floats, cells("6 5 4 3 2 0.5")}},
		{{"", &arrow.Decimal128Type{Precision: 9, Scale: 2}, cells("1 2 3.5 4 5 6.25")}, {"", floats, cells("6.25 5 4 3.5 2 1")}},
		{{"", &arrow.TimestampType{Unit: arrow.Second}, cells("1 2 3 4 5 6")}, {"", &arrow.TimestampType{Unit: arrow.Millisecond}, cells("6000 5000 4000 3000 2000 1")}},
		{{"", texts, cells(`"a" "b" "c"`)}, {"", arrow.Null, cells("null null null")}},
	} {
		in := input{edges: []column{{"s", columns[0].dataType, columns[0].cells}, {"d", columns[1].dataType, columns[1].cells}}}
		for _, nodes := range [][]column{nil, {{"id", columns[0].dataType, columns[0].cells}}} {
			in.nodes = nodes
			shards, err := load(t, in, 5)
			require.NoError(t, err, in)
			agree(t, in.slice(t, 0, 1), shards, "[call('get_degrees'), n(), e_forward(), n(), e_forward(), n()]", engine.ShardOptions{}, fmt.Sprint(in))
		}
	}
	_, err := load(t, input{[]column{{"id", texts, cells(`"1"`)}}, ring(1).edges}, 5)
	require.True(t, diag.TypeMismatch.Has(err), err)
}

func TestATaskStopsClearly(t *testing.T) {
	start := func() *engine.Task {
		task := diag.Must(ring(9).slice(t, 0, 2).LoadShard(0, 2))
		t.Cleanup(task.Close)
		require.NotNil(t, diag.Must(task.Step(t.Context(), nil)))
		return task
	}
	task := start()
	for range 2 {
		_, err := task.Step(t.Context(), make([]*frame.Table, 2))
		require.True(t, diag.OutOfStep.Has(err), err)
	}
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	_, err := start().Step(cancelled, nil)
	require.True(t, diag.Cancelled.Has(err), err)
	task = start()
	task.Close()
	require.Nil(t, task.Result())
	_, err = ring(9).slice(t, 0, 1).LoadShard(2, 2)
	require.True(t, diag.InvalidArgument.Has(err))
}
