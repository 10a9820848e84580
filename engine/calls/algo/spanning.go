package algo

import (
	"cmp"

	"github.com/graphistry/libgfql/engine/kernel"
)

// SpanningForest returns the edges of a lightest forest that spans each weak component, by Kruskal's
// algorithm. Of edges that weigh the same, the earlier is preferred.
func SpanningForest(run *kernel.Run, g *Graph) *kernel.Set {
	order := kernel.Identity(run, g.Edges(), "a spanning tree")
	if g.Weights != nil {
		kernel.Sort(run, order, func(a, b uint32) int {
			return cmp.Or(cmp.Compare(g.Weights[a], g.Weights[b]), cmp.Compare(a, b))
		})
	}
	trees, kept := newForest(run, g.Nodes), run.Set(g.Edges())
	for _, edge := range order {
		run.Poll()
		if trees.unite(g.Sources[edge], g.Targets[edge]) {
			kept.Add(edge)
		}
	}
	return kept
}
