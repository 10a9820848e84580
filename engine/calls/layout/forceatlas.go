package layout

import (
	"math"

	"github.com/graphistry/libgfql/engine/kernel"
)

// ForceAtlas is ForceAtlas2 (Jacomy, Venturini, Heymann and Bastian, 2014): edges pull, nodes push
// in proportion to their degrees, and each node slows down as it starts to swing.
type ForceAtlas struct {
	Iterations int
	Seed       uint64
	// Theta is the Barnes-Hut threshold; 0 sums every pair.
	Theta           float64
	Scaling         float64
	Gravity         float64
	JitterTolerance float64
	WeightInfluence float64
	// StrongGravity grows with distance, LinLog pulls by the logarithm of distance, and DissuadeHubs
	// divides an edge's pull by the mass of its source.
	StrongGravity, LinLog, DissuadeHubs bool
}

// Place returns a point for each node.
func (f ForceAtlas) Place(run *kernel.Run, g Graph) []Point {
	if g.Nodes < 2 {
		return kernel.Make[Point](run, g.Nodes, what)
	}
	links := f.pulls(run, g).adjacency(run, Both)
	mass := func(node uint32) float64 { return float64(1 + len(links.of(node))) }
	points := Random(run, g.Nodes, 10*math.Sqrt(float64(g.Nodes)), f.Seed)
	forces, previous := kernel.Make[Point](run, g.Nodes, what), kernel.Make[Point](run, g.Nodes, what)
	repulsion := newRepulsion(run, g.Nodes, f.Theta, mass)
	pace := pace{speed: 1, efficiency: 1}
	for range f.Iterations {
		forces, previous = previous, forces
		repulsion.each(points, func(node uint32, push Point) {
			forces[node] = push.times(f.Scaling).plus(f.gravityAt(points[node])).times(mass(node)).
				plus(f.pullOn(run, points[node], links.of(node), points))
		})
		var swinging, traction float64
		for node := range uint32(g.Nodes) {
			run.PollAt(int(node))
			swinging += mass(node) * forces[node].minus(previous[node]).length()
			traction += mass(node) * forces[node].plus(previous[node]).length() / 2
		}
		pace.adapt(swinging, traction, float64(g.Nodes), f.JitterTolerance)
		for node := range uint32(g.Nodes) {
			run.PollAt(int(node))
			swing := mass(node) * forces[node].minus(previous[node]).length()
			points[node] = points[node].plus(forces[node].times(pace.speed / (1 + math.Sqrt(pace.speed*swing))))
		}
	}
	return points
}

// pulls returns the graph with the strength of each edge as its weight.
func (f ForceAtlas) pulls(run *kernel.Run, g Graph) Graph {
	degrees := kernel.Make[float64](run, g.Nodes, what)
	for i, edge := range g.Edges {
		run.PollAt(i)
		degrees[edge.From]++
		degrees[edge.To]++
	}
	meanMass := 1 + 2*float64(len(g.Edges))/float64(g.Nodes)
	edges := kernel.Make[Edge](run, len(g.Edges), what)
	for i, edge := range g.Edges {
		run.PollAt(i)
		edge.Weight = math.Pow(edge.Weight, f.WeightInfluence)
		if f.DissuadeHubs {
			edge.Weight *= meanMass / (1 + degrees[edge.From])
		}
		edges[i] = edge
	}
	return Graph{g.Nodes, edges}
}

func (f ForceAtlas) gravityAt(p Point) Point {
	if f.StrongGravity || p == (Point{}) {
		return p.times(-f.Gravity * f.Scaling)
	}
	return p.times(-f.Gravity / p.length())
}

func (f ForceAtlas) pullOn(run *kernel.Run, p Point, links []link, points []Point) (sum Point) {
	for _, to := range kernel.Along(run, links) {
		toward, strength := points[to.node].minus(p), to.weight
		if f.LinLog && toward != (Point{}) {
			distance := toward.length()
			strength *= math.Log1p(distance) / distance
		}
		sum = sum.plus(toward.times(strength))
	}
	return sum
}

// pace is the speed of the whole layout, which rises until nodes swing more than is tolerated.
type pace struct{ speed, efficiency float64 }

func (p *pace) adapt(swinging, traction, nodes, tolerance float64) {
	const leastEfficiency, greatestRise = 0.05, 1.5
	if swinging == 0 || traction == 0 {
		return
	}
	// Larger and denser graphs are allowed to swing more.
	usual := 0.05 * math.Sqrt(nodes)
	jitter := tolerance * max(math.Sqrt(usual), min(10, usual*traction/(nodes*nodes)))
	if swinging > 2*traction {
		p.efficiency, jitter = max(leastEfficiency, p.efficiency/2), max(jitter, tolerance)
	}
	target := jitter * p.efficiency * traction / swinging
	if swinging > jitter*traction {
		p.efficiency = max(leastEfficiency, p.efficiency*0.7)
	} else if p.speed < 1000 {
		p.efficiency = min(p.efficiency*1.3, 1)
	}
	p.speed = min(target, greatestRise*p.speed)
}
