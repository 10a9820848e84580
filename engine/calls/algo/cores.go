package algo

import (
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/syntax"
)

// peelBatch is how many nodes' lists are fetched together, so that their cache misses overlap.
const peelBatch = 64

// CoreNumbers returns, for each node, the largest k such that it lies in a subgraph where every node has
// at least k edges in the given direction. Parallel edges each count, and an undirected loop counts twice.
//
// It peels the nodes of least degree, level by level. A degree goes on falling after its node is peeled,
// so it meets the level once at most, and the inner loop needs no test for whether the node remains.
func CoreNumbers(run *kernel.Run, g *Graph, direction syntax.Direction) []uint32 {
	const what = "core numbers"
	out, in := g.Both(run)
	counted, affected := []*Adjacency{out, in}, []*Adjacency{out, in}
	if g.Directed && direction != syntax.Undirected {
		counted, affected = counted[direction:][:1], affected[direction.Flip():][:1]
	}
	degrees := kernel.Scratch[uint32](run, g.Nodes, what)
	remaining := kernel.Scratch[uint32](run, g.Nodes, what)
	for v := range kernel.UpTo(run, uint32(g.Nodes)) {
		remaining[v], degrees[v] = v, 0
		for _, list := range counted {
			degrees[v] += degree(list, v)
		}
	}
	cores := kernel.Filled[uint32](run, g.Nodes, kernel.None, what)
	queue := kernel.Scratch[uint32](run, g.Nodes+1, what)
	for head, tail := 0, 0; tail < g.Nodes; {
		var level uint32
		remaining, level = unpeeled(run, remaining, cores, degrees)
		for _, v := range kernel.Along(run, remaining) {
			queue[tail] = v
			if degrees[v] == level {
				tail++
			}
		}
		first := head
		// Once every node is queued, the rest of the peeling can change nothing.
		for head < tail && tail < g.Nodes {
			run.Poll()
			batch := queue[head:min(head+peelBatch, tail)]
			head += len(batch)
			for _, list := range affected {
				tail = peel(run, list, batch, degrees, level, queue, tail)
			}
		}
		for _, v := range kernel.Along(run, queue[first:tail]) {
			cores[v] = level
		}
	}
	return cores
}

// unpeeled drops the peeled nodes from remaining, and finds the least degree of the others.
func unpeeled(run *kernel.Run, remaining, cores, degrees []uint32) (kept []uint32, least uint32) {
	kept, least = remaining[:0], kernel.None
	for _, v := range kernel.Along(run, remaining) {
		if cores[v] == kernel.None {
			kept, least = append(kept, v), min(least, degrees[v])
		}
	}
	return kept, least
}

// peel takes the edges of a batch of nodes from their neighbours' degrees, and queues those that fall to level.
func peel(run *kernel.Run, list *Adjacency, batch, degrees []uint32, level uint32, queue []uint32, tail int) int {
	var starts, ends [peelBatch]uint32
	for i, v := range batch {
		starts[i], ends[i] = list.Offsets[v], list.Offsets[v+1]
	}
	kernel.Prefetch(list.Nodes, starts[:len(batch)], 0)
	kernel.Prefetch(list.Nodes, ends[:len(batch)], 1)
	for i := range batch {
		tail = lower(run, list.Nodes[starts[i]:ends[i]], degrees, level, queue, tail)
	}
	return tail
}

func lower(run *kernel.Run, nodes, degrees []uint32, level uint32, queue []uint32, tail int) int {
	for _, v := range kernel.Along(run, nodes) {
		left := degrees[v] - 1
		degrees[v], queue[tail] = left, v
		if left == level {
			tail++
		}
	}
	return tail
}
