package graph

import (
	"math/bits"

	"github.com/graphistry/libgfql/engine/kernel"
)

// Arcs lists edges with their ends, in the direction in which they are walked.
type Arcs struct {
	Edges, From, To []uint32
}

// Adjacency groups arcs by the node that they leave (compressed sparse rows).
// Within a node, arcs keep the order in which they were given.
type Adjacency struct {
	// Offsets has an entry for each node and one more; node u's arcs are [Offsets[u], Offsets[u+1]).
	Offsets []uint32
	Nodes   []uint32 // the node that each arc reaches
	Edges   []uint32 // the row of each arc's edge
}

// Degree returns how many arcs leave a node.
func (a *Adjacency) Degree(node uint32) int { return int(a.Offsets[node+1] - a.Offsets[node]) }

// Of returns the far nodes and the edges of the arcs that leave a node.
func (a *Adjacency) Of(node uint32) (nodes, edges []uint32) {
	lo, hi := a.Offsets[node], a.Offsets[node+1]
	return a.Nodes[lo:hi], a.Edges[lo:hi]
}

// Buckets are few enough for their write positions to stay in cache, and a node's place within
// its bucket fits 16 bits.
const (
	bucketBits    = 8
	maxWithinBits = 16
)

// NewAdjacency groups arcs among a number of nodes. With nil arcs.Edges, an arc's edge is its position.
//
// A direct counting sort would miss the cache on every write. So this is a radix sort in two stable
// passes: into buckets of neighbouring nodes, then within each bucket, which fits the cache.
func NewAdjacency(run *kernel.Run, nodeCount int, arcs Arcs) *Adjacency {
	const what = "an adjacency index"
	count := len(arcs.From)
	build := adjacencyBuild{
		Adjacency: &Adjacency{
			Offsets: kernel.Make[uint32](run, nodeCount+1, what),
			Nodes:   kernel.Resident(run, kernel.MakeRaw[uint32](run, count, what)),
			Edges:   kernel.Resident(run, kernel.MakeRaw[uint32](run, count, what)),
		},
		within: kernel.Resident(run, kernel.Scratch[uint16](run, count, what)),
		shift:  uint(min(max(bits.Len(uint(nodeCount))-bucketBits, 0), maxWithinBits)),
	}
	starts := build.partition(run, arcs, nodeCount>>build.shift+1)

	spare := make([][]uint32, run.Threads())
	grain := max(1, (len(starts)-1)*kernel.MorselRows/(4*count+1))
	run.Parallel(len(starts)-1, grain, func(worker, first, last int) {
		for bucket := first; bucket < last; bucket++ {
			run.Poll()
			lo, hi := starts[bucket], starts[bucket+1]
			spare[worker] = kernel.Grow(run, spare[worker], 2*int(hi-lo), what)
			build.sortBucket(run, bucket, lo, hi, spare[worker])
		}
	})
	kernel.Discard(run, build.within)
	return build.Adjacency
}

type adjacencyBuild struct {
	*Adjacency
	within []uint16 // each arc's node, less the first of its bucket
	shift  uint
}

// partition moves the arcs into their buckets and returns where each bucket starts.
func (b *adjacencyBuild) partition(run *kernel.Run, arcs Arcs, buckets int) (starts []uint32) {
	count, shift := len(arcs.From), b.shift&31
	grain := max(4*kernel.MorselRows, 16*buckets)
	cursors := kernel.Make[uint32](run, (count/grain+1)*buckets, "an adjacency index")
	run.Parallel(count, grain, func(_, lo, hi int) {
		sizes := cursors[lo/grain*buckets:][:buckets]
		for _, node := range arcs.From[lo:hi] {
			sizes[node>>shift]++
		}
	})
	starts = make([]uint32, buckets+1)
	for bucket := range buckets {
		next := starts[bucket]
		for at := bucket; at < len(cursors); at += buckets {
			cursors[at], next = next, next+cursors[at]
		}
		starts[bucket+1] = next
	}
	run.Parallel(count, grain, func(_, lo, hi int) {
		next, to := cursors[lo/grain*buckets:][:buckets], arcs.To[lo:hi]
		within, nodes, edges := b.within, b.Nodes, b.Edges
		for i, node := range arcs.From[lo:hi] {
			at, edge := next[node>>shift], uint32(lo+i)
			next[node>>shift]++
			if arcs.Edges != nil {
				edge = arcs.Edges[edge]
			}
			within[at], nodes[at], edges[at] = uint16(node&(1<<shift-1)), to[i], edge
		}
	})
	return starts
}

// sortBucket orders the arcs in [lo, hi) by node, and writes the offsets of the bucket's nodes.
func (b *adjacencyBuild) sortBucket(run *kernel.Run, bucket int, lo, hi uint32, spare []uint32) {
	first := bucket << b.shift
	// Each node's cursor is the next node's offset, which it reaches when its arcs are placed.
	next := b.Offsets[first+1 : min(first+1<<b.shift+1, len(b.Offsets))]
	within := b.within[lo:hi]
	for from, to := range kernel.Pieces(run, len(within)) {
		for _, node := range within[from:to] {
			next[node]++
		}
	}
	for node, at := 0, lo; node < len(next); node++ {
		next[node], at = at, at+next[node]
	}
	spare = kernel.Append(run, kernel.Append(run, spare, b.Nodes[lo:hi]), b.Edges[lo:hi])
	nodes, edges := b.Nodes, b.Edges
	for from, to := range kernel.Pieces(run, len(within)) {
		oldNodes, oldEdges := spare[from:to], spare[len(within):][from:to]
		for i, node := range within[from:to] {
			at := next[node]
			next[node]++
			nodes[at], edges[at] = oldNodes[i], oldEdges[i]
		}
	}
}
