package layout

import (
	"math"

	"github.com/graphistry/libgfql/engine/kernel"
)

// Polar returns the point at a distance from the origin and an angle in radians.
func Polar(radius, angle float64) Point {
	sin, cos := math.Sincos(angle)
	return Point{radius * cos, radius * sin}
}

// Rotated returns p turned clockwise about the origin.
func (p Point) Rotated(degrees float64) Point {
	sin, cos := math.Sincos(degrees * math.Pi / 180)
	return Point{p.X*cos + p.Y*sin, p.Y*cos - p.X*sin}
}

// Mercator projects degrees of latitude and longitude on a sphere of the given radius.
func Mercator(latitude, longitude, radius float64) Point {
	const radians = math.Pi / 180
	return Point{radius * longitude * radians, radius * math.Log(math.Tan(math.Pi/4+latitude*radians/2))}
}

// Circle is a ring of evenly spaced nodes.
type Circle struct {
	Center Point
	Radius float64
	// PointSpacing, unless 0, is the least arc between nodes. Those that do not fit go to further
	// rings, each RingSpacing outside the last.
	PointSpacing, RingSpacing float64
}

// Around returns the circle that just clears the corners of a box.
func Around(box Box) Circle {
	return Circle{Center: box.Center(), Radius: 1.05 * math.Hypot(box.Width, box.Height) / 2}
}

// Place sets the points of nodes, anticlockwise from the right.
func (c Circle) Place(run *kernel.Run, nodes []uint32, points []Point) {
	for radius := c.Radius; len(nodes) > 0; radius += c.RingSpacing {
		count := len(nodes)
		if c.PointSpacing > 0 {
			if room := 2 * math.Pi * radius / c.PointSpacing; room < float64(count) {
				count = max(1, int(room))
			}
		}
		for i, node := range nodes[:count] {
			run.PollAt(i)
			points[node] = c.Center.plus(Polar(radius, 2*math.Pi*float64(i)/float64(count)))
		}
		nodes = nodes[count:]
	}
}

// Grid fills rows of the given width, or a square if it is not positive.
func Grid(run *kernel.Run, n, width int) []Point {
	if width <= 0 {
		width = int(math.Ceil(math.Sqrt(float64(n))))
	}
	points := kernel.Make[Point](run, n, what)
	for i := range points {
		run.PollAt(i)
		points[i] = Point{float64(i % width), float64(i / width)}
	}
	return points
}

// Random scatters n points over the square that reaches from the origin in each direction.
func Random(run *kernel.Run, n int, reach float64, seed uint64) []Point {
	random := newRandom(seed)
	points := kernel.Make[Point](run, n, what)
	for i := range points {
		run.PollAt(i)
		points[i] = Point{2*random.Float64() - 1, 2*random.Float64() - 1}.times(reach)
	}
	return points
}

// shaken returns a copy of points moved very slightly, since no force can part two that coincide.
func shaken(run *kernel.Run, points []Point, seed uint64) []Point {
	moved := Random(run, len(points), 1e-6, seed)
	for i, p := range kernel.Along(run, points) {
		moved[i] = moved[i].plus(p)
	}
	return moved
}
