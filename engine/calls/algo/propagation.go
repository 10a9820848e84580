package algo

import (
	"github.com/graphistry/libgfql/engine/graph"
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/syntax"
)

// Along directed cycles labels can chase each other for ever.
const propagationSweeps = 200

// LabelPropagation numbers communities from 0, in the order of their first nodes. In a random order, each
// node takes the label that weighs most among the nodes that point at it, until every node has such a label
// (Raghavan, Albert and Kumara, 2007).
func LabelPropagation(run *kernel.Run, g *Graph, seed uint64) (labels []uint32, count int) {
	in, random := newMatrix(run, g, syntax.Reverse), newRandom(seed)
	labels = kernel.Identity(run, g.Nodes, "communities")
	votes := newTally(run, g.Nodes)
	order := upstreamFirst(run, g, shuffled(run, g.Nodes, random))
	for sweep, settled := 0, false; !settled && sweep < propagationSweeps; sweep++ {
		settled = true
		for _, v := range order {
			run.Poll()
			for arc := range kernel.Between(run, in.Offsets[v], in.Offsets[v+1]) {
				votes.add(labels[in.Nodes[arc]], in.weight(arc))
			}
			own := votes.sums[labels[v]]
			most, tied := own, 0
			for _, label := range kernel.Along(run, votes.keys) {
				if votes.sums[label] > most {
					most, tied = votes.sums[label], 0
				}
				if votes.sums[label] == most && most > own {
					if tied++; random.IntN(tied) == 0 {
						labels[v], settled = label, false
					}
				}
			}
			votes.clear(run)
		}
	}
	return labels, renumber(run, labels, g.Nodes)
}

// upstreamFirst groups nodes by strong component, so that a label runs down a long path in one sweep.
func upstreamFirst(run *kernel.Run, g *Graph, order []uint32) []uint32 {
	components, count := StrongComponents(run, g)
	return graph.NewAdjacency(run, count, graph.Arcs{From: kernel.Pick(run, components, order), To: order}).Nodes
}
