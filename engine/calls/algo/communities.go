package algo

import (
	"cmp"
	"math"
	"math/rand/v2"

	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/syntax"
)

// CommunityOptions chooses what Louvain and Leiden maximise, and how hard they try.
type CommunityOptions struct {
	// Resolution weighs the penalty on large communities; 1 gives plain modularity.
	Resolution float64
	// Potts maximises the constant Potts model, which penalises pairs of nodes, instead of modularity.
	Potts bool
	// Levels bounds how often communities merge into nodes; 0 is no bound.
	Levels int
	// Rounds is how often Leiden starts again from its own answer; 0 is until nothing changes.
	Rounds int
	// Randomness is how readily Leiden's refinement takes a merge that is not the best.
	Randomness float64
	Seed       uint64
}

// mass is what the objective expects a node or community to send and to receive. Joining two gains
// the weight between them, less the penalty times each one's out with the other's in.
type mass struct{ out, in float64 }

func (m mass) plus(other mass) mass    { return mass{m.out + other.out, m.in + other.in} }
func (m mass) minus(other mass) mass   { return mass{m.out - other.out, m.in - other.in} }
func (m mass) with(other mass) float64 { return m.out*other.in + m.in*other.out }

// level is a graph whose nodes are communities of the level below.
type level struct {
	matrix
	masses  []mass
	penalty float64
}

func firstLevel(run *kernel.Run, g *Graph, options CommunityOptions) *level {
	first := &level{ties(run, g), kernel.Make[mass](run, g.Nodes, "communities"), options.Resolution}
	outs, ins := g.strengths(run, syntax.Forward), g.strengths(run, syntax.Reverse)
	// Modularity divides each product of masses by the total weight. Doing so here keeps the product in range.
	unit := math.Sqrt(cmp.Or(sum(outs), 1))
	for v := range kernel.Along(run, first.masses) {
		first.masses[v] = mass{outs[v] / unit, ins[v] / unit}
		if options.Potts {
			first.masses[v] = mass{1, 1}
		}
	}
	if !g.Directed {
		first.penalty /= 2
	}
	return first
}

func (l *level) size() int { return len(l.masses) }

func (l *level) massOf(run *kernel.Run, groups []uint32, count int) []mass {
	masses := zeroed[mass](run, count, "communities")
	for v, group := range kernel.Along(run, groups) {
		masses[group] = masses[group].plus(l.masses[v])
	}
	return masses
}

func (l *level) merged(run *kernel.Run, groups []uint32, count int) *level {
	return &level{contract(run, l.matrix, groups, count), l.massOf(run, groups, count), l.penalty}
}

func (l *level) discard(run *kernel.Run) {
	l.matrix.discard(run)
	discard(run, l.masses)
}

// A move must gain this much of the node's weight, so that rounding cannot send it to and fro for ever.
const leastGain = 1e-10

// moveNodes moves single nodes to the community that gains most, until none gains, and reports whether any
// moved. Only the neighbours that a move leaves behind are looked at again (Traag et al., 2019).
func (l *level) moveNodes(run *kernel.Run, communities []uint32, random *rand.Rand) (moved bool) {
	n := l.size()
	totals, tied := l.massOf(run, communities, n), newTally(run, n)
	members, settled := zeroed[uint32](run, n, "communities"), zeroed[bool](run, n, "communities")
	for _, community := range kernel.Along(run, communities) {
		members[community]++
	}
	vacant := kernel.Scratch[uint32](run, n, "communities")[:0]
	for community, count := range kernel.Along(run, members) {
		if count == 0 {
			vacant = append(vacant, uint32(community))
		}
	}
	queue := shuffled(run, n, random)
	defer discard(run, queue, members, vacant)
	defer discard(run, totals)
	defer discard(run, settled)
	defer tied.discard(run)
	for head, waiting := 0, n; waiting > 0; head, waiting = (head+1)%n, waiting-1 {
		run.Poll()
		v := queue[head]
		home := communities[v]
		settled[v], totals[home] = true, totals[home].minus(l.masses[v])
		if members[home]--; members[home] == 0 {
			totals[home], vacant = mass{}, append(vacant, home)
		}
		// With v taken out there are fewer nodes than communities, so one is vacant.
		best := l.bestCommunity(run, v, communities, totals, tied, vacant[len(vacant)-1])
		if members[best]++; members[best] == 1 {
			vacant = vacant[:len(vacant)-1]
		}
		communities[v], totals[best] = best, totals[best].plus(l.masses[v])
		if best == home {
			continue
		}
		moved = true
		for _, u := range kernel.Along(run, neighbours(l.Adjacency, v)) {
			if settled[u] && communities[u] != best {
				settled[u], queue[(head+waiting)%n] = false, u
				waiting++
			}
		}
	}
	return moved
}

// bestCommunity chooses among v's own community, its neighbours' and an empty one. totals leave v out.
func (l *level) bestCommunity(run *kernel.Run, v uint32, communities []uint32, totals []mass, tied *tally, empty uint32) uint32 {
	var weight float64
	for arc := range kernel.Between(run, l.Offsets[v], l.Offsets[v+1]) {
		tied.add(communities[l.Nodes[arc]], l.weights[arc])
		weight += l.weights[arc]
	}
	defer tied.clear(run)
	best, own := communities[v], l.masses[v]
	bestGain := tied.sums[best] - l.penalty*own.with(totals[best]) + leastGain*weight
	if bestGain < 0 {
		best, bestGain = empty, 0
	}
	for _, community := range kernel.Along(run, tied.keys) {
		if gain := tied.sums[community] - l.penalty*own.with(totals[community]); gain > bestGain {
			best, bestGain = community, gain
		}
	}
	return best
}

// renumber makes labels below bound run from 0 in the order of their first use, and returns how many there are.
func renumber(run *kernel.Run, labels []uint32, bound int) (count int) {
	numbers := zeroed[uint32](run, bound, "communities")
	defer discard(run, numbers)
	for i, label := range kernel.Along(run, labels) {
		if numbers[label] == 0 {
			count++
			numbers[label] = uint32(count)
		}
		labels[i] = numbers[label] - 1
	}
	return count
}

// compose replaces each label by what next maps it to.
func compose(run *kernel.Run, labels, next []uint32) {
	for i, label := range kernel.Along(run, labels) {
		labels[i] = next[label]
	}
}
