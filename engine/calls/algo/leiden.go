package algo

import (
	"math"
	"math/rand/v2"

	"github.com/graphistry/libgfql/engine/kernel"
)

// Leiden numbers communities from 0, in the order of their first nodes. It is Louvain with a refinement
// before each merge, which keeps every community connected (Traag, Waltman and van Eck, 2019).
func Leiden(run *kernel.Run, g *Graph, options CommunityOptions) (labels []uint32, count int) {
	random := newRandom(options.Seed)
	labels = kernel.Identity(run, g.Nodes, "communities")
	first := firstLevel(run, g, options)
	for round, moved := 0, true; moved && (options.Rounds == 0 || round < options.Rounds); round++ {
		moved = leidenRound(run, first, labels, options, random)
	}
	return labels, renumber(run, labels, g.Nodes)
}

// leidenRound improves labels, and reports whether it moved any node.
func leidenRound(run *kernel.Run, first *level, labels []uint32, options CommunityOptions, random *rand.Rand) (moved bool) {
	current, communities := first, labels
	// nodes maps each node of the graph to the node of the current level that holds it.
	nodes := counting(run, first.size(), "communities")
	for depth := 1; ; depth++ {
		moved = current.moveNodes(run, communities, random) || moved
		count := renumber(run, communities, current.size())
		if count == current.size() || depth == options.Levels {
			break
		}
		parts := current.refine(run, communities, count, options.Randomness, random)
		partCount := renumber(run, parts, current.size())
		if partCount == current.size() {
			partCount = count
			kernel.Copy(run, parts, communities)
		}
		above := kernel.Scratch[uint32](run, partCount, "communities")
		for v, part := range kernel.Along(run, parts) {
			above[part] = communities[v]
		}
		compose(run, nodes, parts)
		below := current
		if current = below.merged(run, parts, partCount); below != first {
			below.discard(run)
		}
		discard(run, parts, communities)
		communities = above
	}
	if current != first {
		current.discard(run)
	}
	compose(run, nodes, communities)
	kernel.Copy(run, labels, nodes)
	discard(run, nodes, communities)
	return moved
}

// refine splits communities into parts, by merging lone nodes into parts of their own community
// while both are well connected to the rest of it.
func (l *level) refine(run *kernel.Run, communities []uint32, count int, randomness float64, random *rand.Rand) []uint32 {
	n := l.size()
	parts, tied := counting(run, n, "communities"), newTally(run, n)
	wholes, masses := l.massOf(run, communities, count), l.massOf(run, parts, n)
	grown := zeroed[bool](run, n, "communities")
	// outward is the weight between a part and the rest of its community.
	outward := zeroed[float64](run, n, "communities")
	for v := range n {
		run.Poll()
		for arc := range kernel.Between(run, l.Offsets[v], l.Offsets[v+1]) {
			if communities[l.Nodes[arc]] == communities[v] {
				outward[v] += l.weights[arc]
			}
		}
	}
	// A part is named after a node that never leaves it.
	wellConnected := func(part uint32) bool {
		return outward[part] >= l.penalty*masses[part].with(wholes[communities[part]].minus(masses[part]))
	}
	order := shuffled(run, n, random)
	defer discard(run, order)
	defer discard(run, wholes, masses)
	defer discard(run, grown)
	defer discard(run, outward)
	defer tied.discard(run)
	for _, v := range order {
		run.Poll()
		if grown[v] || !wellConnected(v) {
			continue
		}
		for arc := range kernel.Between(run, l.Offsets[v], l.Offsets[v+1]) {
			if u := l.Nodes[arc]; communities[u] == communities[v] {
				tied.add(parts[u], l.weights[arc])
			}
		}
		// The largest gain after Gumbel noise is a draw in proportion to exp(gain / randomness).
		noise := func() float64 { return -randomness * math.Log(random.ExpFloat64()) }
		best, bestGain := v, noise()
		for _, part := range tied.keys {
			if gain := tied.sums[part] - l.penalty*masses[v].with(masses[part]); gain >= 0 && wellConnected(part) {
				if gain += noise(); gain > bestGain {
					best, bestGain = part, gain
				}
			}
		}
		if best != v {
			parts[v], grown[best], masses[best] = best, true, masses[best].plus(masses[v])
			outward[best] += outward[v] - 2*tied.sums[best]
		}
		tied.clear(run)
	}
	return parts
}
