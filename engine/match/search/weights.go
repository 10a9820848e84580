package search

import (
	"math"
	"math/bits"
	"sync"

	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/graph"
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/syntax"
)

func overflow() {
	diag.Abort(diag.Arithmetic.New("the pattern has more matches than a 64-bit integer can count"))
}

func add(a, b int64) int64 {
	sum := a + b
	if (a^sum)&(b^sum) < 0 {
		overflow()
	}
	return sum
}

// multiply is for counts, which are never negative.
func multiply(a, b int64) int64 {
	high, low := bits.Mul64(uint64(a), uint64(b))
	if high|low>>63 != 0 {
		overflow()
	}
	return int64(low)
}

// sumOf adds counts.
func sumOf(run *kernel.Run, counts []int64) int64 {
	var sum, signs int64
	for _, count := range kernel.Along(run, counts) {
		sum += count
		signs |= sum
	}
	if signs < 0 {
		overflow()
	}
	return sum
}

// Nodes outside a part's set have the weight 0, once it has weights at all.
func (p *formPart) weight(node uint32) int64 {
	if p.weights == nil {
		return 1
	}
	return p.weights[node]
}

// total returns the weight of all the nodes of a part.
func (f *form) total(part *formPart) int64 {
	switch {
	case part.weights != nil:
		return sumOf(f.run, part.weights)
	case part.set != nil:
		return int64(part.set.Count())
	}
	return int64(f.topology.NodeCount(f.run))
}

func (f *form) zeroWeights() []int64 {
	weights := kernel.Scratch[int64](f.run, f.topology.NodeCount(f.run), countMemory)
	kernel.Clear(f.run, weights)
	return weights
}

// foldLoop multiplies the weight of each node by its number of self-loops.
func (f *form) foldLoop(link *formPart) {
	anchor, loops, counts := &f.parts[link.from], f.topology.Loops(f.run), f.zeroWeights()
	looping := f.run.Set(len(counts))
	for _, edge := range loops {
		if node := f.topology.Ends(f.run).Source[edge]; link.set.Allows(edge) && anchor.set.Allows(node) {
			counts[node] = add(counts[node], anchor.weight(node))
			looping.Add(node)
		}
	}
	kernel.Discard(f.run, anchor.weights)
	anchor.set, anchor.weights = looping, counts
}

// foldLeaf multiplies the weight of each node of anchor by the weight of all its arcs to leaf.
func (f *form) foldLeaf(anchor *formPart, direction syntax.Direction, link, leaf *formPart) {
	end := graph.End(direction)
	// With the index, each node adds up its own arcs; but a test on each edge would miss the cache.
	if link.set == nil && direction != syntax.Undirected && leaf.set.Share()*ownIndexOneIn > anchor.set.Share() &&
		(f.topology.PeekAdjacency(end) != nil || f.topology.IsReused(f.run)) {
		f.pull(anchor, f.topology.Adjacency(f.run, end), leaf)
		return
	}
	sums := f.push(graph.Sweep{From: anchor.set, To: leaf.set, Edges: link.set, Direction: direction}, leaf.weights)
	if anchor.weights != nil {
		f.run.Parallel(len(sums), kernel.MorselRows, func(_, lo, hi int) {
			for node := lo; node < hi; node++ {
				sums[node] = multiply(sums[node], anchor.weights[node])
			}
		})
		kernel.Discard(f.run, anchor.weights)
	}
	anchor.weights = sums
}

func (f *form) pull(anchor *formPart, arcs *graph.Adjacency, leaf *formPart) {
	before, after := anchor.weights, anchor.weights
	if after == nil {
		after = kernel.Scratch[int64](f.run, len(arcs.Offsets)-1, countMemory)
	}
	grain := 2 * kernel.BlockRows
	if leaf.set == nil && leaf.weights == nil {
		grain = 2 * kernel.MorselRows
	}
	f.run.Parallel(len(after), grain, func(_, lo, hi int) {
		var sums [kernel.BlockRows]int64
		for ; lo < hi; lo += len(sums) {
			out := after[lo:min(lo+len(sums), hi)]
			sumArcs(f.run, sums[:len(out)], arcs.Offsets[lo:], arcs.Nodes, leaf)
			if anchor.set != nil {
				members := anchor.set.Bits
				for i := range out {
					sums[i] &= -int64(members.Bit(uint32(lo + i)))
				}
			}
			if before == nil {
				copy(out, sums[:])
				continue
			}
			for i, weight := range out {
				out[i] = multiply(weight, sums[i])
			}
		}
	})
	anchor.weights = after
}

// sumArcs writes the weight that the arcs of each of some consecutive nodes reach.
func sumArcs(run *kernel.Run, sums []int64, offsets, reached []uint32, leaf *formPart) {
	offsets = offsets[:len(sums)+1]
	switch {
	case leaf.weights != nil:
		weights := leaf.weights
		for i := range sums {
			var sum, signs int64
			for _, far := range kernel.Along(run, reached[offsets[i]:offsets[i+1]]) {
				sum += weights[far]
				signs |= sum
			}
			if sums[i] = sum; signs < 0 {
				overflow()
			}
		}
	case leaf.set != nil:
		countMembers(run, sums, offsets, reached, leaf.set.Bits)
	default:
		for i := range sums {
			sums[i] = int64(offsets[i+1] - offsets[i])
		}
	}
}

// countMembers counts the arcs of each node that reach a member. It tests all the arcs in one vector
// pass and takes differences of ranks, so that no branch depends on a node's degree.
func countMembers(run *kernel.Run, counts []int64, offsets, reached []uint32, members kernel.Bitmap) {
	const span = 8 * kernel.BlockRows
	var hits [span/64 + 1]uint64
	var ranks [span/64 + 1]int64
	var before, previous int64
	node := 0
	for lo, end := int(offsets[0]), int(offsets[len(counts)]); node < len(counts); lo += span {
		run.Poll()
		hi := min(lo+span, end)
		words := kernel.Words(hi - lo)
		kernel.Bitmap(hits[:words]).Fill(hi - lo)
		kernel.KeepMembers(hits[:words], reached[lo:hi], members)
		hits[words] = 0
		for i, word := range hits[:words+1] {
			ranks[i], before = before, before+int64(bits.OnesCount64(word))
		}
		for ; node < len(counts) && int(offsets[node+1]) <= hi; node++ {
			at := int(offsets[node+1]) - lo
			rank := ranks[at>>6] + int64(bits.OnesCount64(hits[at>>6]&^(math.MaxUint64<<(at&63))))
			counts[node], previous = rank-previous, rank
		}
	}
}

// push adds up, for each node, the weights (nil for ones) that its arcs in a sweep reach.
func (f *form) push(sweep graph.Sweep, weights []int64) []int64 {
	// Workers have sums of their own while those take less room than the edges.
	shards := make([]struct {
		sync.Mutex
		sums []int64
	}, min(f.run.Threads(), 1+f.topology.EdgeCount()/(1+f.topology.NodeCount(f.run))))
	f.topology.Sweep(f.run, sweep, func(worker int, arcs graph.Arcs) {
		shard := &shards[worker%len(shards)]
		shard.Lock()
		defer shard.Unlock()
		if shard.sums == nil {
			shard.sums = f.zeroWeights()
		}
		sums := shard.sums
		if weights == nil {
			for _, node := range arcs.From {
				sums[node]++
			}
			return
		}
		for i, node := range arcs.From {
			sums[node] = add(sums[node], weights[arcs.To[i]])
		}
	})
	var total []int64
	for i := range shards {
		if sums := shards[i].sums; total == nil {
			total = sums
		} else if sums != nil {
			f.run.Poll()
			for node, sum := range kernel.Along(f.run, sums) {
				total[node] = add(total[node], sum)
			}
			kernel.Discard(f.run, sums)
		}
	}
	if total == nil {
		return f.zeroWeights()
	}
	return total
}
