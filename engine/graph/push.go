package graph

import "github.com/graphistry/libgfql/engine/kernel"

// push finds the arcs of a pass in the adjacency lists of its From nodes.
func (t *Topology) push(run *kernel.Run, p pass, cost int) {
	adjacency := t.Adjacency(run, p.near)
	var few [64]uint32
	if p.From.CountUpTo(len(few)+1) <= len(few) && cost < costWorthAThread {
		run.Poll()
		p.pushNodes(run, adjacency, 0, p.From.AppendRange(few[:0], 0, p.From.Bound()))
		return
	}
	pushInParallel(run, p, adjacency, cost)
}

func pushInParallel(run *kernel.Run, p pass, adjacency *Adjacency, cost int) {
	frontier := kernel.Scratch[uint32](run, p.From.Count(), "a frontier of nodes")
	p.From.AppendRange(frontier[:0], 0, p.From.Bound())
	run.Parallel(len(frontier), grainFor(len(frontier), cost), func(worker, lo, hi int) {
		p.pushNodes(run, adjacency, worker, frontier[lo:hi])
	})
	kernel.Discard(run, frontier)
}

// shortList is how many arcs are copied without looking at the degree, which spares most nodes a
// loop whose end the processor would mispredict. It is one cache line.
const shortList = 16

// pushAhead is how many nodes have their lists prefetched together.
const pushAhead = 32

func (p *pass) pushNodes(run *kernel.Run, adjacency *Adjacency, worker int, nodes []uint32) {
	buffer := batchBuffers.Get().(*batchBuffer)
	defer batchBuffers.Put(buffer)
	held := 0
	flush := func() {
		arcs := buffer.arcs(held)
		arcs = arcs.keepIn(p.Edges, arcs.Edges)
		p.emit(worker, arcs.keepIn(p.To, arcs.To))
		held = 0
	}
	for i, node := range nodes {
		if i%pushAhead == 0 && i+pushAhead < len(nodes) {
			adjacency.prefetch(nodes[i+pushAhead : min(i+2*pushAhead, len(nodes))])
		}
		at, end := int(adjacency.Offsets[node]), int(adjacency.Offsets[node+1])
		for at < end {
			if at+shortList <= len(adjacency.Edges) {
				// Through locals, so that the compiler knows of no overlap and copies in line.
				edges, far := [shortList]uint32(adjacency.Edges[at:]), [shortList]uint32(adjacency.Nodes[at:])
				*(*[shortList]uint32)(buffer.edges[held:]), *(*[shortList]uint32)(buffer.to[held:]) = edges, far
			} else {
				copy(buffer.edges[held:], adjacency.Edges[at:end])
				copy(buffer.to[held:], adjacency.Nodes[at:end])
			}
			*(*[shortList]uint32)(buffer.from[held:]) = [...]uint32{
				node, node, node, node, node, node, node, node, node, node, node, node, node, node, node, node,
			}
			taken := min(shortList, end-at)
			at, held = at+taken, held+taken
			if held >= kernel.BlockRows {
				flush()
				run.Poll()
			}
		}
	}
	flush()
}

// prefetch starts to load the two cache lines that the first copy from each node's lists may touch.
func (a *Adjacency) prefetch(nodes []uint32) {
	var places [2 * pushAhead]uint32
	for i, node := range nodes {
		places[2*i], places[2*i+1] = a.Offsets[node], a.Offsets[node]+shortList-1
	}
	kernel.Prefetch(a.Edges, places[:2*len(nodes)], 0)
	kernel.Prefetch(a.Nodes, places[:2*len(nodes)], 0)
}
