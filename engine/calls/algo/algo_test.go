package algo

import (
	"context"
	"fmt"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/syntax"
)

func first[A, B any](a A, _ B) any { return a }

var algorithms = map[string]func(run *kernel.Run, g *Graph) any{
	"degrees":  func(run *kernel.Run, g *Graph) any { return Degrees(run, g.Nodes, g.Targets) },
	"pagerank": func(run *kernel.Run, g *Graph) any { return first(PageRank(run, g, PageRankOptions{Damping: 0.85})) },
	"katz":     func(run *kernel.Run, g *Graph) any { return first(Katz(run, g, 1e-3, 1, Stop{})) },
	"strong":   func(run *kernel.Run, g *Graph) any { return first(StrongComponents(run, g)) },
	"weak":     func(run *kernel.Run, g *Graph) any { return first(WeakComponents(run, g)) },
	"cores":    func(run *kernel.Run, g *Graph) any { return CoreNumbers(run, g, syntax.Undirected) },
	"reaches":  func(run *kernel.Run, g *Graph) any { return Reaches(run, g, syntax.Forward, 2) },
	"jaccard":  func(run *kernel.Run, g *Graph) any { return Similarity(run, g, Jaccard) },
	"levels":   func(run *kernel.Run, g *Graph) any { return first(TopologicalLevels(run, g)) },
	"louvain":  func(run *kernel.Run, g *Graph) any { return first(Louvain(run, g, CommunityOptions{Resolution: 1})) },
	"leiden": func(run *kernel.Run, g *Graph) any {
		return first(Leiden(run, g, CommunityOptions{Resolution: 1, Rounds: 2}))
	},
	"constraint": func(run *kernel.Run, g *Graph) any { return kernel.Cast[uint64](Constraint(run, g)) },
	"betweenness": func(run *kernel.Run, g *Graph) any {
		return Betweenness(run, g, BetweennessOptions{Sources: Sample(run, g.Nodes, 30, 1), Limit: math.Inf(1)})
	},
}

func TestAnswersDoNotDependOnThreads(t *testing.T) {
	g := randomGraph(1, 20_000, 70_000)
	for name, algorithm := range algorithms {
		for _, g := range []*Graph{g, withRandomWeights(g, 1)} {
			assert.Equal(t, algorithm(onThreads(1), g), algorithm(onThreads(5), g), name)
		}
	}
}

func TestAlgorithmsStopAtLimits(t *testing.T) {
	cancelled, cancel := context.WithCancel(context.Background())
	cancel()
	g := randomGraph(1, 5000, 20_000)
	for direction := range syntax.Direction(3) {
		g.Along(kernel.Background(), direction)
	}
	for name, algorithm := range algorithms {
		for kind, run := range map[diag.Kind]*kernel.Run{
			diag.Cancelled:   kernel.NewRun(cancelled, kernel.Limits{}),
			diag.MemoryLimit: kernel.NewRun(context.Background(), kernel.Limits{MemoryBytes: 4096}),
		} {
			err := func() (err error) {
				defer diag.Catch(&err)
				algorithm(run, g)
				return nil
			}()
			assert.True(t, kind.Has(err), fmt.Sprint(name, ": ", err))
		}
	}
}

func BenchmarkAlgorithms(b *testing.B) {
	g := randomGraph(1, 200_000, 2_000_000)
	g.Both(kernel.Background())
	for name, algorithm := range algorithms {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				run := kernel.Background()
				algorithm(run, g)
				run.Close()
			}
		})
	}
}
