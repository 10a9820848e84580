package algo

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/graphistry/libgfql/engine/kernel"
)

func modularity(g *Graph, labels []uint32) (q float64) {
	outs, ins := make([]float64, g.Nodes), make([]float64, g.Nodes)
	for _, a := range arcsOf(g) {
		outs[labels[a.from]] += a.weight
		ins[labels[a.to]] += a.weight
		if labels[a.from] == labels[a.to] {
			q += a.weight
		}
	}
	total := max(sum(outs), 1e-9)
	for label := range outs {
		q -= outs[label] * ins[label] / total
	}
	return q / total
}

func TestNoSingleMoveImprovesOnConvergedLeiden(t *testing.T) {
	forSmallGraphs(t, func(t *testing.T, run *kernel.Run, g *Graph) {
		labels, count := Leiden(run, g, CommunityOptions{Resolution: 1, Randomness: 0.01})
		within := keeping(g, func(edge int) bool { return labels[g.Sources[edge]] == labels[g.Targets[edge]] })
		assert.Equal(t, count, componentCount(within), "every community is connected")
		for v := range labels {
			for label := range uint32(g.Nodes) {
				moved := slices.Clone(labels)
				moved[v] = label
				assert.LessOrEqual(t, modularity(g, moved), modularity(g, labels)+1e-9)
			}
		}
	})
}

func TestCommunitiesAreFoundInARingOfCliques(t *testing.T) {
	const cliques, size = 12, 8
	g, want := New(cliques*size, nil, nil).WithDirection(false), make([]uint32, cliques*size)
	for v := range uint32(g.Nodes) {
		want[v] = v / size
		for u := v - v%size; u < v; u++ {
			g.Sources, g.Targets = append(g.Sources, u), append(g.Targets, v)
		}
		if v%size == 0 {
			g.Sources, g.Targets = append(g.Sources, v), append(g.Targets, (v+size+1)%(cliques*size))
		}
	}
	run := kernel.Background()
	for name, find := range map[string]func() ([]uint32, int){
		"louvain": func() ([]uint32, int) { return Louvain(run, g, CommunityOptions{Resolution: 1}) },
		"leiden":  func() ([]uint32, int) { return Leiden(run, g, CommunityOptions{Resolution: 1, Rounds: 2}) },
		"heavy": func() ([]uint32, int) {
			return Louvain(run, g.WithWeights(kernel.Filled(run, g.Edges(), 1e200, "")), CommunityOptions{Resolution: 1})
		},
		"potts":       func() ([]uint32, int) { return Leiden(run, g, CommunityOptions{Resolution: 0.5, Potts: true}) },
		"propagation": func() ([]uint32, int) { return LabelPropagation(run, g, 1) },
	} {
		labels, _ := find()
		assert.Equal(t, want, labels, name)
	}
}

func TestEachPropagatedLabelIsAMajority(t *testing.T) {
	forSmallGraphs(t, func(t *testing.T, run *kernel.Run, g *Graph) {
		labels, _ := LabelPropagation(run, g, 3)
		for v, label := range labels {
			votes := make([]float64, g.Nodes)
			for _, a := range arcsOf(g) {
				if a.to == v {
					votes[labels[a.from]] += a.weight
				}
			}
			assert.Equal(t, slices.Max(votes), votes[label])
		}
	})
}

func TestALabelRunsDownALongPath(t *testing.T) {
	_, count := LabelPropagation(kernel.Background(), pathGraph(50_000), 1)
	assert.Equal(t, 1, count)
}
