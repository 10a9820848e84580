package search

import (
	"github.com/graphistry/libgfql/engine/graph"
	"github.com/graphistry/libgfql/engine/kernel"
)

// bundles stands for the edges of a link: one arc, with a weight, for all that join the same nodes.
type bundles struct {
	// lists groups the arcs by the link's From. An arc's edge is its own position.
	lists   *graph.Adjacency
	weights []int64
}

// reversed returns the arcs grouped by the link's To.
func (b *bundles) reversed(run *kernel.Run) *graph.Adjacency {
	nodes := len(b.lists.Offsets) - 1
	from := kernel.Scratch[uint32](run, len(b.weights), countMemory)
	defer kernel.Discard(run, from)
	for node := range kernel.UpTo(run, nodes) {
		for at := b.lists.Offsets[node]; at < b.lists.Offsets[node+1]; at++ {
			from[at] = uint32(node)
		}
	}
	return graph.NewAdjacency(run, nodes, graph.Arcs{From: b.lists.Nodes, To: from})
}

// bundler bundles the arcs of one node at a time.
type bundler struct {
	arcs  lists
	edges *kernel.Set
	leaf  *formPart
	// alike, unless nil, maps each far node to the one that stands for it.
	alike []uint32
	// place holds, for each worker, where the arc to each node is. It may hold anything: an entry
	// counts only if the arc that it names is the one sought.
	place [][]uint32
}

// bundle gathers a link's edges. At a leaf that has look-alikes, the arcs to them all become one,
// which takes over the leaf's own test and weights.
func (f *form) bundle(link *formPart, alike map[int][]uint32) {
	near, far := link.from, link.to
	if alike[near] != nil {
		near, far = far, near
	}
	scope, nodes, anchors := f.run.Scope(), f.topology.NodeCount(f.run), f.parts[near].set
	b := bundler{sharedLists(f.run, f.topology, link.directionFrom(near)), link.set, &f.parts[far], alike[far], make([][]uint32, f.run.Threads())}
	// Each piece is made in room enough for any outcome, and the gaps are closed afterwards.
	grain := max(1, nodes/wantedParts)
	starts := make([]int, (nodes+grain-1)/grain+1)
	for node := range kernel.UpTo(f.run, uint32(nodes)) {
		if anchors.Allows(node) {
			starts[int(node)/grain+1] += min(b.arcs.degree(node), nodes)
		}
	}
	for i := 1; i < len(starts); i++ {
		starts[i] += starts[i-1]
	}
	room, offsets := starts[len(starts)-1], kernel.Make[uint32](f.run, nodes+1, countMemory)
	all := piece{kernel.MakeRaw[uint32](f.run, room, countMemory), kernel.MakeRaw[int64](f.run, room, countMemory)}
	f.run.Parallel(nodes, grain, func(worker, lo, hi int) {
		if b.place[worker] == nil {
			b.place[worker] = kernel.Scratch[uint32](scope, nodes, countMemory)
		}
		p := piece{all.nodes[starts[lo/grain]:][:0], all.weights[starts[lo/grain]:][:0]}
		for node := uint32(lo); node < uint32(hi); node++ {
			if f.run.Poll(); anchors.Allows(node) {
				offsets[node+1] = b.add(f.run, &p, node, b.place[worker])
			}
		}
	})
	for node := range kernel.UpTo(f.run, nodes) {
		offsets[node+1] += offsets[node]
	}
	for lo := 0; lo < nodes; lo += grain {
		f.run.Poll()
		from, to := offsets[lo], offsets[min(lo+grain, nodes)]
		kernel.Copy(f.run, all.nodes[from:to], all.nodes[starts[lo/grain]:])
		kernel.Copy(f.run, all.weights[from:to], all.weights[starts[lo/grain]:])
	}
	count := int(offsets[nodes])
	f.run.Charge(kernel.SizeOf[uint32](count), countMemory)
	made := &bundles{&graph.Adjacency{Offsets: offsets, Nodes: all.nodes[:count], Edges: kernel.Sequence(f.run, 0, count)}, all.weights[:count]}
	if scope.Close(); b.alike != nil {
		b.leaf.set, b.leaf.weights = nil, nil
	}
	link.from, link.to, link.set, link.bundles = near, far, nil, made
}

// piece is the bundles of some consecutive nodes.
type piece struct {
	nodes   []uint32
	weights []int64
}

// add appends the bundles of a node, and returns how many they are.
func (b *bundler) add(run *kernel.Run, p *piece, node uint32, place []uint32) uint32 {
	start := len(p.nodes)
	for side, part := range b.arcs {
		nodes, edges := part.Of(node)
		for i, far := range kernel.Along(run, nodes) {
			if side == 1 && far == node || !b.leaf.set.Allows(far) || b.edges != nil && !b.edges.Has(edges[i]) {
				continue
			}
			weight := int64(1)
			if b.alike != nil {
				weight, far = b.leaf.weight(far), b.alike[far]
			}
			if at := int(place[far]); at >= start && at < len(p.nodes) && p.nodes[at] == far {
				p.weights[at] = add(p.weights[at], weight)
			} else if weight > 0 {
				place[far], p.nodes, p.weights = uint32(len(p.nodes)), append(p.nodes, far), append(p.weights, weight)
			}
		}
	}
	return uint32(len(p.nodes) - start)
}
