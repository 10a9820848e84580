package bridge_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/graphistry/libgfql/classifier"
	"github.com/graphistry/libgfql/classifier/bridge"
	"github.com/graphistry/libgfql/classifier/gram"
	"github.com/graphistry/libgfql/engine"
	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/kernel"
)

func walksOf(t *testing.T, g *engine.Graph, text string, limit int64) (walks []gram.Pattern, written string) {
	t.Helper()
	query, err := engine.Prepare(text)
	require.NoError(t, err)
	result, err := g.Run(t.Context(), query, engine.Options{})
	require.NoError(t, err)
	walks, err = bridge.Walks(t.Context(), result, limit)
	require.NoError(t, err)
	written, err = gram.Write(kernel.Background(), gram.Document{Patterns: walks})
	require.NoError(t, err)
	return walks, written
}

func TestMatchesBecomeWalks(t *testing.T) {
	const path = "(a:P {born: date`2000-01-31`, tags: [\"x\"]})-[r:T:U {w: 1.5}]->(b)<-[s]-(c:P)\n"
	tables, _ := tablesOf(t, parse(t, path))
	g, err := tables.Graph()
	require.NoError(t, err)

	walks, written := walksOf(t, g, "[n({'id': 'a'}), e_forward(), n(), e_reverse(), n({'id': 'c'})]", 10)
	assert.Equal(t, path, written)
	assert.Equal(t, classifier.GWalk, classifier.ClassifyByShape(walks[0]).Class)

	_, written = walksOf(t, g, "[n({'id': 'c'}), e_forward(min_hops=0, max_hops=1), n()]", 10)
	assert.Contains(t, []string{"(c:P)\n(c:P)-[s]->(b)\n", "(c:P)-[s]->(b)\n(c:P)\n"}, written)

	for limit, want := range map[int64]int{0: 0, 3: 3, 100: 4} {
		walks, _ = walksOf(t, g, "[n(), e_undirected(), n()]", limit)
		assert.Len(t, walks, want)
	}

	_, err = bridge.Walks(t.Context(), g, 1)
	assert.True(t, diag.NoPaths.Has(err))
}

func TestEdgesWithoutIDsGoByRow(t *testing.T) {
	tables, _ := tablesOf(t, parse(t, "(x)-->(y) (a)-->(b) (a)-->(b)"))
	g, err := engine.NewGraphOfFrames(nil, tables.Edges.Without(bridge.ID), engine.Keys{Source: bridge.Source, Destination: bridge.Destination})
	require.NoError(t, err)
	_, written := walksOf(t, g, "[n({'id': 'a'}), e_forward(), n()]", 10)
	assert.Equal(t, "(a)-[1]->(b)\n(a)-[2]->(b)\n", written)
}
