package algo

import "github.com/graphistry/libgfql/engine/kernel"

// Louvain numbers communities from 0, in the order of their first nodes. It moves nodes between
// communities, merges each community into a node, and repeats (Blondel et al., 2008). A last round of
// moves on the graph itself frees the nodes that an early merge misplaced.
func Louvain(run *kernel.Run, g *Graph, options CommunityOptions) (labels []uint32, count int) {
	random := newRandom(options.Seed)
	labels = kernel.Identity(run, g.Nodes, "communities")
	first := firstLevel(run, g, options)
	for current, depth := first, 0; options.Levels == 0 || depth < options.Levels; depth++ {
		communities := counting(run, current.size(), "communities")
		if !current.moveNodes(run, communities, random) {
			break
		}
		count = renumber(run, communities, current.size())
		compose(run, labels, communities)
		below := current
		if current = below.merged(run, communities, count); below != first {
			below.discard(run)
		}
	}
	first.moveNodes(run, labels, random)
	return labels, renumber(run, labels, g.Nodes)
}
