package layout

import (
	"context"
	"math"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/kernel"
)

type placer = func(*kernel.Run, Graph) []Point

func forceLayouts(iterations int, seed uint64) map[string]placer {
	atlas := ForceAtlas{Iterations: iterations, Seed: seed, Theta: 0.5, Scaling: 2, Gravity: 1, JitterTolerance: 1, WeightInfluence: 1}
	return map[string]placer{
		"ForceAtlas2":          atlas.Place,
		"Fruchterman-Reingold": Fruchterman{Iterations: iterations, Seed: seed}.Place,
		"Kamada-Kawai":         Kamada{Sweeps: iterations / 10, Seed: seed}.Place,
		"scaling":              Scaling,
	}
}

func allLayouts(iterations int) map[string]placer {
	layouts := forceLayouts(iterations, 1)
	layouts["tidy"] = func(run *kernel.Run, g Graph) []Point { return Tidy(run, g, Out, nil) }
	layouts["layered"] = layered
	return layouts
}

func layered(run *kernel.Run, g Graph) []Point {
	levels, _ := Levels(run, g, kernel.None)
	return Layered{Levels: levels, Sweeps: 20}.Place(run, g)
}

func graphOf(nodes int, ends ...uint32) Graph {
	g := Graph{Nodes: nodes}
	for i := 0; i < len(ends); i += 2 {
		g.Edges = append(g.Edges, Edge{ends[i], ends[i+1], 1})
	}
	return g
}

func lattice(side uint32) Graph {
	var ends []uint32
	for node := range side * side {
		if node%side > 0 {
			ends = append(ends, node-1, node)
		}
		if node >= side {
			ends = append(ends, node-side, node)
		}
	}
	return graphOf(int(side*side), ends...)
}

// clustered has edges within its groups of 30 nodes nine times in ten.
func clustered(groups, seed int) Graph {
	random, g := newRandom(uint64(seed)), Graph{Nodes: groups * 30}
	for range g.Nodes * 4 {
		from, to := random.IntN(g.Nodes), random.IntN(g.Nodes)
		if random.IntN(10) > 0 {
			to = from/30*30 + to%30
		}
		if from != to {
			g.Edges = append(g.Edges, Edge{uint32(from), uint32(to), 1})
		}
	}
	return g
}

// stress is the mean squared relative error of distances against path lengths, at the best scale.
func stress(g Graph, points []Point) float64 {
	ruler, distances := newRuler(kernel.Background(), g), make([]float32, g.Nodes)
	var sum, squares, pairs float64
	for a := range points {
		ruler.measure(uint32(a), distances)
		for b := range a {
			ratio := points[a].minus(points[b]).length() / float64(distances[b])
			sum, squares, pairs = sum+ratio, squares+ratio*ratio, pairs+1
		}
	}
	return 1 - sum*sum/(squares*pairs)
}

func TestForceLayoutsUnfoldALattice(t *testing.T) {
	g := lattice(10)
	require.Greater(t, stress(g, Random(kernel.Background(), g.Nodes, 1, 1)), 0.3)
	for name, place := range forceLayouts(500, 1) {
		assert.Less(t, stress(g, place(kernel.Background(), g)), 0.05, name)
	}
}

func TestForceLayoutsGatherCommunities(t *testing.T) {
	g := clustered(5, 1)
	for name, place := range forceLayouts(300, 1) {
		points, together := place(kernel.Background(), g), 0
		for a := range points {
			nearest := (a + 1) % len(points)
			for b := range points {
				if b != a && points[a].minus(points[b]).squared() < points[a].minus(points[nearest]).squared() {
					nearest = b
				}
			}
			if nearest/30 == a/30 {
				together++
			}
		}
		assert.Greater(t, float64(together)/float64(g.Nodes), 0.7, name)
	}
}

func TestThreadsChangeNothing(t *testing.T) {
	g := clustered(20, 2)
	for name, place := range allLayouts(20) {
		one := place(kernel.NewRun(t.Context(), kernel.Limits{Threads: 1}), g)
		assert.Equal(t, one, place(kernel.NewRun(t.Context(), kernel.Limits{Threads: 5}), g), name)
	}
}

func TestNoTwoNodesCoincide(t *testing.T) {
	graphs := []Graph{{}, {Nodes: 1}, {Nodes: 5}, graphOf(2, 0, 1, 1, 0, 0, 1), graphOf(8, 0, 1, 1, 2, 2, 0, 3, 4, 6, 5)}
	for name, place := range allLayouts(50) {
		for _, g := range graphs {
			points := place(kernel.Background(), g)
			require.Len(t, points, g.Nodes, name)
			for a, p := range points {
				assert.True(t, p.IsFinite(), name)
				for _, q := range points[:a] {
					assert.Greater(t, p.minus(q).length(), 0.1, name)
				}
			}
		}
	}
}

func failure(work func()) (err error) {
	defer diag.Catch(&err)
	work()
	return nil
}

func TestLayoutsStopAndKeepToTheBudget(t *testing.T) {
	g := lattice(40)
	for name, place := range allLayouts(math.MaxInt32) {
		ctx, cancel := context.WithCancel(t.Context())
		cancel()
		assert.True(t, diag.Cancelled.Has(failure(func() { place(kernel.NewRun(ctx, kernel.Limits{}), g) })), name)
		assert.True(t, diag.MemoryLimit.Has(failure(func() { place(kernel.NewRun(t.Context(), kernel.Limits{MemoryBytes: 1 << 16}), g) })), name)
	}
	for _, name := range []string{"ForceAtlas2", "Fruchterman-Reingold"} {
		ctx, cancel := context.WithTimeout(t.Context(), 20*time.Millisecond)
		assert.True(t, diag.Timeout.Has(failure(func() { allLayouts(math.MaxInt32)[name](kernel.NewRun(ctx, kernel.Limits{}), g) })), name)
		cancel()
	}
}

func TestBarnesHutIsNearTheExactSum(t *testing.T) {
	run := kernel.Background()
	points := Random(run, 1000, 1000, 3)
	pushes := func(theta float64) []Point {
		found := make([]Point, len(points))
		newRepulsion(run, len(points), theta, func(node uint32) float64 { return float64(1 + node%50) }).
			each(points, func(node uint32, push Point) { found[node] = push })
		return found
	}
	exact, missed, total := pushes(0), 0.0, 0.0
	for node, push := range pushes(0.5) {
		missed, total = missed+push.minus(exact[node]).length(), total+exact[node].length()
	}
	assert.Less(t, missed/total, 0.01)
	assert.Positive(t, missed)
}

func TestALoneBodyDoesNotPushItself(t *testing.T) {
	run := kernel.Background()
	for mass := 1.0; mass < 50; mass++ {
		points := append(Random(run, 2*leafBodies, 1, 1), Point{1234.567, 0})
		newRepulsion(run, len(points), 0.5, func(uint32) float64 { return mass }).each(points, func(node uint32, push Point) {
			if node == 2*leafBodies {
				assert.InEpsilon(t, 2*leafBodies*mass/1234.567, push.X, 0.01)
			}
		})
	}
}

func TestScalingRecoversLengths(t *testing.T) {
	points := Scaling(kernel.Background(), Graph{3, []Edge{{0, 1, 3}, {1, 2, 4}, {0, 2, 5}}})
	assert.InDelta(t, 3, points[0].minus(points[1]).length(), 1e-4)
	assert.InDelta(t, 4, points[1].minus(points[2]).length(), 1e-4)
	assert.InDelta(t, 5, points[0].minus(points[2]).length(), 1e-4)
}

func TestTidyCentresParents(t *testing.T) {
	points := Tidy(kernel.Background(), graphOf(6, 0, 1, 0, 2, 1, 3, 1, 4, 2, 5), Out, nil)
	assert.Equal(t, []Point{{0, 0}, {-0.75, 1}, {0.75, 1}, {-1.25, 2}, {-0.25, 2}, {0.75, 2}}, points)
}

func TestLevels(t *testing.T) {
	run := kernel.Background()
	levels, cyclic := Levels(run, graphOf(4, 0, 1, 1, 2, 0, 2, 3, 2), kernel.None)
	assert.Equal(t, []uint32{0, 1, 2, 0}, levels)
	assert.False(t, cyclic)
	levels, cyclic = Levels(run, graphOf(3, 0, 1, 1, 2, 2, 0), 1)
	assert.Equal(t, []uint32{2, 0, 1}, levels)
	assert.True(t, cyclic)
	levels, _ = Levels(run, graphOf(4, 0, 1, 1, 2, 0, 3), 1)
	assert.Equal(t, []uint32{1, 0, 1, 2}, levels)
}

func TestLayeredRemovesCrossingsAndKeepsNodesApart(t *testing.T) {
	run := kernel.Background()
	zigzag := graphOf(7, 0, 4, 0, 5, 1, 6, 2, 5, 2, 6, 3, 4)
	points := layered(run, zigzag)
	for _, a := range zigzag.Edges {
		for _, b := range zigzag.Edges {
			assert.GreaterOrEqual(t, (points[a.From].X-points[b.From].X)*(points[a.To].X-points[b.To].X), 0.0)
		}
	}
	for seed := range 10 {
		points := layered(run, clustered(2, seed))
		for a, p := range points {
			for _, q := range points[:a] {
				require.GreaterOrEqual(t, p.minus(q).length(), 1.0, "seed %d", seed)
			}
		}
	}
}

func TestTreemapTilesItsBox(t *testing.T) {
	parts := make([]Part, 7)
	for i, nodes := range []int{6, 6, 4, 3, 2, 2, 1} {
		parts[i].Nodes = nodes
	}
	boxes := Treemap(kernel.Background(), parts, Box{0, 0, 6, 4})
	assert.Equal(t, []Box{{0, 0, 3, 2}, {0, 2, 3, 2}}, boxes[:2])
	for i, box := range boxes {
		assert.InDelta(t, parts[i].Nodes, box.Width*box.Height, 1e-9)
		assert.Less(t, max(box.Width/box.Height, box.Height/box.Width), 3.0)
	}
}

func BenchmarkForceAtlas(b *testing.B) {
	g := clustered(150, 1)
	for b.Loop() {
		forceLayouts(100, 1)["ForceAtlas2"](kernel.Background(), g)
	}
}
