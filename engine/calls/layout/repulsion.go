package layout

import "github.com/graphistry/libgfql/engine/kernel"

const (
	// leafBodies is where summing bodies one by one becomes cheaper than dividing further.
	leafBodies = 8
	// deepestCell stops the division of points that all but coincide.
	deepestCell = 96
	// bodiesPerMorsel keeps a morsel to about a millisecond when cells stand in for their bodies.
	bodiesPerMorsel = 256
	pairsPerMorsel  = 1 << 20
)

// body is a node with its mass.
type body struct {
	Point
	mass float64
	node uint32
}

// cell is a run of bodies. Cells are stored in depth-first order, so a walk needs no stack.
type cell struct {
	Point // the centre of mass
	mass  float64
	// near is the squared distance within which the cell must be opened.
	near   float64
	lo, hi uint32
	// after is the first cell outside this one: the very next, for a leaf.
	after uint32
}

// repulsion finds the push that each node gets from all others, falling as 1/distance, in O(n log n):
// a cell that looks smaller than theta acts as one body (Barnes and Hut). Cells are halved across
// their longer side, and shrink to their bodies.
type repulsion struct {
	run    *kernel.Run
	theta  float64
	bodies []body
	cells  []cell
}

// newRepulsion is exact when theta is 0.
func newRepulsion(run *kernel.Run, n int, theta float64, mass func(node uint32) float64) *repulsion {
	bodies := kernel.Make[body](run, n, what)
	for node := range kernel.UpTo(run, uint32(n)) {
		bodies[node] = body{mass: mass(node), node: node}
	}
	return &repulsion{run: run, theta: theta, bodies: bodies}
}

// each calls apply, from several workers, with each node and the push on it for a unit of its mass.
func (r *repulsion) each(points []Point, apply func(node uint32, push Point)) {
	if len(points) == 0 {
		return
	}
	for i := range r.bodies {
		r.run.PollAt(i)
		r.bodies[i].Point = points[r.bodies[i].node]
	}
	r.cells = r.cells[:0]
	r.divide(0, uint32(len(points)), 0)
	grain := bodiesPerMorsel
	if r.theta < 0.1 {
		grain = max(1, min(grain, pairsPerMorsel/len(points)))
	}
	r.run.Parallel(len(points), grain, func(_, lo, hi int) {
		for _, b := range r.bodies[lo:hi] {
			apply(b.node, r.pushAt(b.Point))
		}
	})
}

func (r *repulsion) divide(lo, hi uint32, depth int) {
	bodies := r.bodies[lo:hi]
	whole, low, high := cell{lo: lo, hi: hi}, bodies[0].Point, bodies[0].Point
	for i := range bodies {
		r.run.PollAt(i + 1)
		b := &bodies[i]
		whole.Point, whole.mass = whole.plus(b.times(b.mass)), whole.mass+b.mass
		low, high = Point{min(low.X, b.X), min(low.Y, b.Y)}, Point{max(high.X, b.X), max(high.Y, b.Y)}
	}
	size := high.minus(low)
	side := max(size.X, size.Y)
	whole.Point, whole.near = whole.times(1/whole.mass), side*side/(r.theta*r.theta)
	if side == 0 {
		// Rounding would leave the centre a hair from the body, which it would then throw far away.
		whole.Point = low
	}
	index := len(r.cells)
	r.cells = push(r.run, r.cells, whole)
	if len(bodies) > leafBodies {
		middle := lo + partition(r.run, bodies, low.plus(size.times(0.5)), size.X >= size.Y)
		if lo < middle && middle < hi && depth < deepestCell {
			r.divide(lo, middle, depth+1)
			r.divide(middle, hi, depth+1)
		} else {
			r.cells[index].near = 0
		}
	}
	r.cells[index].after = uint32(len(r.cells))
}

// partition moves the bodies that lie before middle to the front, and counts them.
func partition(run *kernel.Run, bodies []body, middle Point, byX bool) (before uint32) {
	for i := range kernel.Along(run, bodies) {
		if (byX && bodies[i].X < middle.X) || (!byX && bodies[i].Y < middle.Y) {
			bodies[i], bodies[before] = bodies[before], bodies[i]
			before++
		}
	}
	return before
}

func (r *repulsion) pushAt(p Point) (sum Point) {
	// softening makes a body's push on itself zero, without a branch.
	const softening = 1e-18
	cells := r.cells
	for i := uint32(0); int(i) < len(cells); {
		c := &cells[i]
		away := p.minus(c.Point)
		squared := away.squared()
		if open := squared < c.near; !open {
			sum, i = sum.plus(away.times(c.mass/(squared+softening))), c.after
			continue
		}
		if i++; c.after == i {
			for _, b := range r.bodies[c.lo:c.hi] {
				away = p.minus(b.Point)
				sum = sum.plus(away.times(b.mass / (away.squared() + softening)))
			}
		}
	}
	return sum
}
