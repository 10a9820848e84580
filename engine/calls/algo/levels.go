package algo

import "github.com/graphistry/libgfql/engine/kernel"

// TopologicalLevels peels a directed graph: level 0 is the nodes that nothing points at, level 1 those
// that only level 0 points at, and so on. When a cycle leaves no such node, the first of the remaining
// nodes with the most edges is a level by itself; cyclesBroken counts those.
func TopologicalLevels(run *kernel.Run, g *Graph) (levels []uint32, cyclesBroken int) {
	const what = "topological levels"
	out, in := g.Both(run)
	levels = kernel.Filled[uint32](run, g.Nodes, kernel.None, what)
	// Both count only the edges among the remaining nodes.
	inDegrees, degrees := kernel.Make[uint32](run, g.Nodes, what), kernel.Make[uint32](run, g.Nodes, what)
	queue := kernel.Scratch[uint32](run, g.Nodes, what)[:0]
	for v := range kernel.UpTo(run, uint32(g.Nodes)) {
		if inDegrees[v], degrees[v] = degree(in, v), degree(in, v)+degree(out, v); inDegrees[v] == 0 {
			levels[v], queue = 0, append(queue, v)
		}
	}
	var busiest heap
	for head, level := 0, uint32(0); head < g.Nodes; level++ {
		if head == len(queue) {
			v := busiest.popBusiest(run, levels, degrees)
			levels[v], queue = level, append(queue, v)
			cyclesBroken++
		}
		for end := len(queue); head < end; head++ {
			run.Poll()
			for _, previous := range kernel.Along(run, neighbours(in, queue[head])) {
				degrees[previous]--
			}
			for _, next := range kernel.Along(run, neighbours(out, queue[head])) {
				degrees[next]--
				if inDegrees[next]--; inDegrees[next] == 0 && levels[next] == kernel.None {
					levels[next], queue = level+1, append(queue, next)
				}
			}
		}
	}
	return levels, cyclesBroken
}

// popBusiest returns the first node without a level that has the highest degree. The heap is filled on
// first use, and since degrees only fall, an entry is corrected only when it comes to the top.
func (h *heap) popBusiest(run *kernel.Run, levels, degrees []uint32) uint32 {
	if *h == nil {
		for v, level := range levels {
			if run.Poll(); level == kernel.None {
				h.push(run, ranked{-float64(degrees[v]), uint32(v)})
			}
		}
	}
	for {
		run.Poll()
		top := h.pop()
		if levels[top.node] != kernel.None {
			continue
		}
		current := ranked{-float64(degrees[top.node]), top.node}
		if current == top {
			return top.node
		}
		h.push(run, current)
	}
}
