package layout

import (
	"math"

	"github.com/graphistry/libgfql/engine/kernel"
)

// Fruchterman is the layout of Fruchterman and Reingold (1991): edges pull by the square of their
// length, nodes push, and the longest step shrinks to nothing.
type Fruchterman struct {
	Iterations int
	// Temperature is the longest first step; 0 chooses one from the number of nodes.
	Temperature float64
	Seed        uint64
	// Start, if set, holds the points to begin from.
	Start []Point
}

// Place returns a point for each node.
func (f Fruchterman) Place(run *kernel.Run, g Graph) []Point {
	if f.Start != nil {
		return f.cool(run, g, shaken(run, f.Start, f.Seed))
	}
	return byComponent(run, g, func(part Graph) []Point {
		return f.cool(run, part, Random(run, part.Nodes, math.Sqrt(float64(part.Nodes))/2, f.Seed))
	})
}

func (f Fruchterman) cool(run *kernel.Run, g Graph, points []Point) []Point {
	const theta = 0.8
	if f.Temperature == 0 {
		f.Temperature = math.Sqrt(float64(g.Nodes)) / 4
	}
	links := g.adjacency(run, Both)
	repulsion := newRepulsion(run, g.Nodes, theta, func(uint32) float64 { return 1 })
	next := kernel.Make[Point](run, g.Nodes, what)
	for iteration := range f.Iterations {
		run.Poll()
		// Cooling by the square spends longer on the fine steps, where nodes settle.
		left := 1 - float64(iteration)/float64(f.Iterations)
		longest := f.Temperature * left * left
		repulsion.each(points, func(node uint32, force Point) {
			for _, to := range kernel.Along(run, links.of(node)) {
				toward := points[to.node].minus(points[node])
				force = force.plus(toward.times(to.weight * toward.length()))
			}
			if length := force.length(); length > longest {
				force = force.times(longest / length)
			}
			next[node] = points[node].plus(force)
		})
		points, next = next, points
	}
	return points
}

// Automatic is Kamada-Kawai for a small graph, which it draws more evenly, and Fruchterman-Reingold for others.
func Automatic(run *kernel.Run, g Graph, seed uint64) []Point {
	if g.Nodes <= 100 {
		return Kamada{Sweeps: 200, Epsilon: 1e-4, Seed: seed}.Place(run, g)
	}
	return Fruchterman{Iterations: 500, Seed: seed}.Place(run, g)
}
