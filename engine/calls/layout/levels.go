package layout

import "github.com/graphistry/libgfql/engine/kernel"

// Levels gives each node the length of the longest path to it, once the edges that close cycles are
// turned round. It also reports whether there were any. root, unless kernel.None, gets level 0: if
// it cannot reach all of its component, levels there count the edges from it, in either direction.
func Levels(run *kernel.Run, g Graph, root uint32) (levels []uint32, cyclic bool) {
	finished, fromRoot := finishingOrder(run, g, root)
	rank := kernel.Make[int](run, g.Nodes, what)
	for i, node := range kernel.Along(run, finished) {
		rank[node] = i
	}
	for i, edge := range g.Edges {
		run.PollAt(i)
		cyclic = cyclic || rank[edge.From] < rank[edge.To]
	}
	links := g.adjacency(run, Both)
	levels = kernel.Make[uint32](run, g.Nodes, what)
	for i := g.Nodes - 1; i >= 0; i-- {
		run.PollAt(i)
		for _, to := range kernel.Along(run, links.of(finished[i])) {
			if rank[to.node] < i {
				levels[to.node] = max(levels[to.node], levels[finished[i]]+1)
			}
		}
	}
	if root != kernel.None {
		search := newSearch(run, links)
		if component := search.from(root); len(component) > fromRoot {
			for _, node := range kernel.Along(run, component) {
				levels[node] = uint32(search.depths[node])
			}
		}
	}
	return levels, cyclic
}

// finishingOrder lists nodes as a depth-first search leaves them, starting from root, then from the
// nodes with no edge in. It also counts those that root reaches.
func finishingOrder(run *kernel.Run, g Graph, root uint32) (finished []uint32, fromRoot int) {
	out := g.adjacency(run, Out)
	entered, seen := kernel.Make[bool](run, g.Nodes, what), kernel.Make[bool](run, g.Nodes, what)
	for _, edge := range kernel.Along(run, g.Edges) {
		entered[edge.To] = true
	}
	followed := kernel.Resident(run, kernel.Make[int](run, g.Nodes, what))
	stack := kernel.Make[uint32](run, g.Nodes, what)[:0]
	finished = kernel.Make[uint32](run, g.Nodes, what)[:0]
	explore := func(start uint32) {
		if seen[start] {
			return
		}
		seen[start], stack = true, append(stack, start)
		for turn := 0; len(stack) > 0; turn++ {
			run.PollAt(turn)
			node := stack[len(stack)-1]
			if followed[node] == len(out.of(node)) {
				finished, stack = append(finished, node), stack[:len(stack)-1]
				continue
			}
			if next := out.of(node)[followed[node]].node; !seen[next] {
				seen[next], stack = true, append(stack, next)
			}
			followed[node]++
		}
	}
	if root != kernel.None {
		explore(root)
	}
	fromRoot = len(finished)
	for _, sourcesOnly := range []bool{true, false} {
		for node := range kernel.UpTo(run, uint32(g.Nodes)) {
			if !sourcesOnly || !entered[node] {
				explore(node)
			}
		}
	}
	return finished, fromRoot
}

// Depths gives each node its distance from the best-connected node of its component, ignoring direction.
func Depths(run *kernel.Run, g Graph) []uint32 {
	return kernel.Cast[uint32](spanningForest(run, g, Both, nil).depths)
}
