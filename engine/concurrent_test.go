package engine_test

import (
	"context"
	"math/rand/v2"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/graphistry/libgfql/engine"
	"github.com/graphistry/libgfql/engine/diag"
)

// Whoever starts to build an index may be stopped halfway, while others wait for it.
func TestManyQueriesShareAGraphWhileItsIndexesAreBuilt(t *testing.T) {
	m := randomMultigraph(rand.New(rand.NewPCG(0, 6)), 8000, 20_000, 40)
	queries := []string{
		"MATCH (a {v: 3})-[:T1]->(b)<--(c) RETURN count(*), sum(c.id)",
		"MATCH (a {id: 5})-[*1..3]-(b) RETURN count(DISTINCT b)",
		"[n({'v': 7}), e(hops=2), n({'v': lt(3)}), rows(), group_by(['v'], [('k', 'count')])]",
		"[n(var='a'), e_forward(), n(), e_reverse(), n(var='b'), rows(), limit(5), select(['id'])], where=[compare(a.v, '<', b.v)]",
		"[call('compute_igraph', {'alg': 'coreness'}), rows(), group_by(['coreness'], [('k', 'count')])]",
	}
	want := make([]string, len(queries))
	for i, query := range queries {
		want[i] = answer(t, m.build(t), query)
	}
	for round := range 4 {
		g := m.build(t)
		var threads sync.WaitGroup
		for thread := range 2 * len(queries) {
			threads.Go(func() {
				i := thread % len(queries)
				ctx, stop := context.WithTimeout(t.Context(), time.Duration(thread*round)*100*time.Microsecond)
				defer stop()
				for _, limit := range []int64{20_000 << thread, 0} {
					_, err := g.Run(ctx, diag.Must(engine.Prepare(queries[i])), engine.Options{MemoryLimit: limit})
					assert.True(t, err == nil || diag.Timeout.Has(err) || diag.MemoryLimit.Has(err), err)
				}
				assert.Equal(t, want[i], answer(t, g, queries[i]), queries[i])
			})
		}
		threads.Wait()
	}
}
