package graph

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"
	"sync"
	"testing"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/graphistry/libgfql/engine/frame"
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/syntax"
)

// sample is a skewed random graph in which node i has the id spelled from i. Ends at or past nodes dangle.
type sample struct {
	nodes    int
	src, dst []int
}

func newSample(random *rand.Rand, nodes, edges, dangling int) sample {
	s := sample{nodes: nodes}
	for range edges {
		s.src, s.dst = append(s.src, random.IntN(nodes+dangling)), append(s.dst, random.IntN(1+random.IntN(nodes)))
	}
	return s
}

func (s sample) topology(t testing.TB, textIDs bool) *Topology {
	column := func(name string, nodes []int) *frame.Column {
		words, texts := make([]int64, len(nodes)), make([]string, len(nodes))
		for i, node := range nodes {
			if words[i] = int64(node)*7919<<(node%2*20) - 5; textIDs {
				texts[i] = fmt.Sprintf("%0*d", 1+node%20, node)
			}
		}
		if textIDs {
			return frame.NewColumn(name, frame.NewStrings(kernel.Background(), texts, nil))
		}
		return frame.NewColumn(name, frame.NewFixed(arrow.PrimitiveTypes.Int64, words, nil))
	}
	all := make([]int, s.nodes)
	for node := range all {
		all[node] = node
	}
	g, err := New(&frame.Table{Len: s.nodes, Columns: []*frame.Column{column("id", all)}},
		&frame.Table{Len: len(s.src), Columns: []*frame.Column{column("s", s.src), column("d", s.dst)}}, Keys{Source: "s", Destination: "d"})
	require.NoError(t, err)
	return g.Topology()
}

func randomSet(random *rand.Rand, bound int) *kernel.Set {
	share := []float64{0.0005, 0.02, 0.3, 0.9, -1}[random.IntN(5)]
	if share < 0 {
		return nil
	}
	set := kernel.NewSet(bound)
	for range 1 + int(share*float64(bound)) {
		set.Add(uint32(random.IntN(bound)))
	}
	return set
}

func (s sample) arcs(sweep Sweep) (arcs [][3]uint32) {
	for _, reversed := range []bool{false, true} {
		for edge := range s.src {
			from, to := uint32(s.src[edge]), uint32(s.dst[edge])
			if reversed {
				from, to = to, from
			}
			taken := sweep.Direction == syntax.Undirected && (!reversed || from != to) || sweep.Direction == syntax.Reverse == reversed && sweep.Direction != syntax.Undirected
			if taken && s.src[edge] < s.nodes && sweep.From.Allows(from) && sweep.To.Allows(to) && sweep.Edges.Allows(uint32(edge)) {
				arcs = append(arcs, [3]uint32{uint32(edge), from, to})
			}
		}
	}
	return arcs
}

func triples(into [][3]uint32, arcs Arcs) [][3]uint32 {
	for i, edge := range arcs.Edges {
		into = append(into, [3]uint32{edge, arcs.From[i], arcs.To[i]})
	}
	return into
}

func TestEveryWayToSweepFindsTheSameArcs(t *testing.T) {
	defer kernel.UseVector(true)
	for seed := range uint64(24) {
		random := rand.New(rand.NewPCG(seed, 0))
		s := newSample(random, []int{7, 900, 20_000}[seed%3], []int{130, 70_001}[seed/3%2], int(seed/6%2))
		topology := s.topology(t, seed/12 == 1)
		for round := range 5 {
			kernel.UseVector(random.IntN(3) > 0)
			run := kernel.NewRun(context.Background(), kernel.Limits{Threads: 1 + random.IntN(3)})
			sweep := Sweep{randomSet(random, s.nodes), randomSet(random, s.nodes), randomSet(random, len(s.src)), syntax.Direction(random.IntN(3))}
			want := s.arcs(sweep)

			var mutex sync.Mutex
			visited := map[[3]uint32]int{}
			topology.Sweep(run, sweep, func(_ int, arcs Arcs) {
				mutex.Lock()
				defer mutex.Unlock()
				for _, arc := range triples(nil, arcs) {
					visited[arc]++
				}
			})
			require.Len(t, visited, len(want), "seed %d, round %d", seed, round)
			require.False(t, slices.ContainsFunc(want, func(arc [3]uint32) bool { return visited[arc] != 1 }), "seed %d, round %d", seed, round)
			require.True(t, slices.Equal(want, triples(nil, topology.List(run, sweep))), "seed %d, round %d", seed, round)
			run.Close()
		}
	}
}

func TestIndexesAppearOnReuseAndStaySmall(t *testing.T) {
	s := newSample(rand.New(rand.NewPCG(1, 1)), 10_000, 100_000, 0)
	topology, seed := s.topology(t, false), kernel.NewSet(s.nodes)
	seed.Add(5000)
	sweep := func() {
		topology.Sweep(kernel.Background(), Sweep{From: seed, Direction: syntax.Undirected}, func(int, Arcs) {})
	}
	sweep()
	assert.Nil(t, topology.PeekEnds(), "a first selective sweep builds nothing over the edges")
	sweep()
	assert.NotNil(t, topology.PeekAdjacency(Source))
	assert.NotNil(t, topology.PeekAdjacency(Destination))
	assert.Less(t, topology.IndexBytes(), int64(28*len(s.src)))
}

func TestAdjacencyKeepsRowOrder(t *testing.T) {
	for _, nodes := range []int{1, 255, 256, 257, 70_000} {
		s := newSample(rand.New(rand.NewPCG(2, 2)), nodes, 300_000, 1)
		adjacency, listed := s.topology(t, false).In(kernel.Background()), 0
		for node := range uint32(nodes) {
			far, edges := adjacency.Of(node)
			require.True(t, slices.IsSorted(edges))
			for i, edge := range edges {
				if listed++; s.dst[edge] != int(node) || s.src[edge] != int(far[i]) {
					require.Fail(t, "wrong arc", "%d nodes, edge %d", nodes, edge)
				}
			}
		}
		assert.Len(t, s.arcs(Sweep{}), listed)
	}
}

// BenchmarkSweep times scanning and pushing, against which the costs in cost.go can be checked.
func BenchmarkSweep(b *testing.B) {
	s := newSample(rand.New(rand.NewPCG(1, 1)), 200_000, 2_000_000, 0)
	topology, run := s.topology(b, false), kernel.NewRun(context.Background(), kernel.Limits{Threads: 1})
	topology.Out(run)
	for _, oneIn := range []int{2, 10, 100, 10_000} {
		from := kernel.NewSet(s.nodes)
		for node := 0; node < s.nodes; node += oneIn {
			from.Add(uint32(node))
		}
		p := Sweep{From: from}.pass(syntax.Forward, func(int, Arcs) {})
		b.Run(fmt.Sprint("scan/one in ", oneIn), func(b *testing.B) {
			for b.Loop() {
				topology.scan(run, p, len(s.src))
			}
		})
		b.Run(fmt.Sprint("push/one in ", oneIn), func(b *testing.B) {
			for b.Loop() {
				topology.push(run, p, 0)
			}
		})
	}
}
