package algo

import (
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/syntax"
)

// ArticulationPoints returns the nodes whose removal would split their weak component: those with
// a subtree, in a depth-first search, from which no edge leads above them (Hopcroft and Tarjan, 1973).
func ArticulationPoints(run *kernel.Run, g *Graph) *kernel.Set {
	const what = "articulation points"
	around := g.Along(run, syntax.Undirected)
	points := run.Set(g.Nodes)
	visits := kernel.Make[uint32](run, g.Nodes, what)
	path := kernel.Scratch[descent](run, g.Nodes, what)[:0]
	var visited uint32
	enter := func(v uint32) {
		visited++
		visits[v] = visited
		path = append(path, descent{v, around.Offsets[v], visited})
	}
	for root := range uint32(g.Nodes) {
		if visits[root] != 0 {
			continue
		}
		rootSubtrees := 0
		for enter(root); len(path) > 0; {
			run.Poll()
			top := &path[len(path)-1]
			if top.nextArc < around.Offsets[top.node+1] {
				next := around.Nodes[top.nextArc]
				top.nextArc++
				if visits[next] == 0 {
					enter(next)
				} else {
					top.low = min(top.low, visits[next])
				}
				continue
			}
			if path = path[:len(path)-1]; len(path) == 0 {
				break
			}
			parent := &path[len(path)-1]
			parent.low = min(parent.low, top.low)
			if parent.node == root {
				rootSubtrees++
			} else if top.low >= visits[parent.node] {
				points.Add(parent.node)
			}
		}
		if rootSubtrees > 1 {
			points.Add(root)
		}
	}
	return points
}
