package algo

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/syntax"
)

func TestDegrees(t *testing.T) {
	forSmallGraphs(t, func(t *testing.T, run *kernel.Run, g *Graph) {
		want := make([]uint32, g.Nodes)
		for _, source := range g.Sources {
			want[source]++
		}
		out, _ := g.Both(run)
		assert.Equal(t, want, Degrees(run, g.Nodes, append(slices.Clone(g.Sources), kernel.None)))
		first := g.Nodes / 4
		sums := make([]uint32, g.Nodes-first)
		SumCounts(sums, first, groupSizes(out))
		assert.Equal(t, want[first:], sums)
		SumCounts(sums, first, Counts{UpTo: Degrees(run, g.Nodes, g.Targets)}, groupSizes(out))
		assert.Equal(t, Degrees(run, g.Nodes, slices.Concat(g.Sources, g.Targets))[first:], sums)
	})
}

func TestComponents(t *testing.T) {
	forSmallGraphs(t, func(t *testing.T, run *kernel.Run, g *Graph) {
		strong, _ := StrongComponents(run, g)
		weak, _ := WeakComponents(run, g)
		along, around := allDistances(g), allDistances(g.WithDirection(false))
		for a := range g.Nodes {
			for b := range g.Nodes {
				assert.Equal(t, !math.IsInf(along[a][b]+along[b][a], 1), strong[a] == strong[b])
				assert.Equal(t, !math.IsInf(around[a][b], 1), weak[a] == weak[b])
			}
		}
	})
}

func TestStrongComponentsAroundAGiantEqualTarjans(t *testing.T) {
	for _, g := range []*Graph{randomGraph(1, 50_000, 90_000), randomGraph(2, 9000, 90_000), pathGraph(200_000)} {
		run := kernel.Background()
		labels, count := StrongComponents(run, g)
		for edge, source := range g.Sources {
			require.LessOrEqual(t, labels[source], labels[g.Targets[edge]])
		}
		plain := newTarjan(run, g)
		for v := range uint32(g.Nodes) {
			if plain.visits[v] == 0 {
				plain.from(run, v)
			}
		}
		assert.Equal(t, renumber(run, plain.labels, g.Nodes), count)
		renumber(run, labels, g.Nodes)
		assert.Equal(t, plain.labels, labels)
	}
}

func TestArticulationPoints(t *testing.T) {
	forSmallGraphs(t, func(t *testing.T, run *kernel.Run, g *Graph) {
		points := ArticulationPoints(run, g)
		for v := range uint32(g.Nodes) {
			rest := keeping(g, func(edge int) bool { return g.Sources[edge] != v && g.Targets[edge] != v })
			assert.Equal(t, componentCount(rest)-1 > componentCount(g), points.Has(v))
		}
	})
	assert.Equal(t, 199_998, ArticulationPoints(kernel.Background(), pathGraph(200_000)).Count())
}

func TestCoreNumbers(t *testing.T) {
	check := func(t *testing.T, run *kernel.Run, g *Graph) {
		for direction := range syntax.Direction(3) {
			want, core := make([]uint32, g.Nodes), g.WithWeights(nil).WithDirection(g.Directed && direction != syntax.Undirected)
			for k := 1.0; core.Edges() > 0; {
				degrees := inflow(core, kernel.Filled(run, g.Nodes, 1.0, ""), direction == syntax.Forward)
				kept := keeping(core, func(edge int) bool { return degrees[core.Sources[edge]] >= k && degrees[core.Targets[edge]] >= k })
				if kept.Edges() == core.Edges() {
					for _, v := range slices.Concat(core.Sources, core.Targets) {
						want[v] = uint32(k)
					}
					k++
				}
				core = kept
			}
			assert.Equal(t, want, CoreNumbers(run, g, direction), direction)
		}
	}
	forSmallGraphs(t, check)
	check(t, kernel.Background(), randomGraph(1, 3000, 20_000))
}

func TestSpanningForestKeepsEachEdgeThatNoLighterOnesReplace(t *testing.T) {
	forSmallGraphs(t, func(t *testing.T, run *kernel.Run, g *Graph) {
		kept, arcs := SpanningForest(run, g), arcsOf(g.WithDirection(true))
		for _, a := range arcs {
			labels, _ := WeakComponents(run, keeping(g, func(edge int) bool {
				return arcs[edge].weight < a.weight || arcs[edge].weight == a.weight && edge < a.edge
			}))
			assert.Equal(t, labels[a.from] != labels[a.to], kept.Has(uint32(a.edge)))
		}
	})
}

func TestTopologicalLevels(t *testing.T) {
	forSmallGraphs(t, func(t *testing.T, run *kernel.Run, g *Graph) {
		want, wantBroken := kernel.Filled[uint32](run, g.Nodes, kernel.None, ""), 0
		for level := uint32(0); slices.Contains(want, kernel.None); level++ {
			rest := keeping(g, func(edge int) bool { return want[g.Sources[edge]]&want[g.Targets[edge]] == kernel.None })
			for v := range want {
				if want[v] == kernel.None && !slices.Contains(rest.Targets, uint32(v)) {
					want[v] = level
				}
			}
			if !slices.Contains(want, level) {
				degrees := Degrees(run, g.Nodes, slices.Concat(rest.Sources, rest.Targets))
				want[slices.Index(degrees, slices.Max(degrees))] = level
				wantBroken++
			}
		}
		levels, broken := TopologicalLevels(run, g)
		assert.Equal(t, want, levels)
		assert.Equal(t, wantBroken, broken)
	})
}

func TestSimpleMergesParallelEdges(t *testing.T) {
	g := New(3, []uint32{0, 1, 0, 2}, []uint32{1, 0, 1, 2}).WithWeights([]float64{1, 2, 3, 4})
	simple, merged, firsts := g.Simple(kernel.Background(), true)
	assert.Equal(t, []any{[]float64{3, 2, 4}, []uint32{0, 1, 0, 2}, []uint32{0, 1, 3}}, []any{simple.Weights, merged, firsts})
	simple, merged, firsts = g.WithDirection(false).Simple(kernel.Background(), false)
	assert.Equal(t, []any{[]float64{3}, []uint32{0, 0, 0, kernel.None}, []uint32{0}}, []any{simple.Weights, merged, firsts})
}
