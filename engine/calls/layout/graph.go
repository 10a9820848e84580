// Package layout places the nodes of a graph in the plane.
//
// Everything here works on plain slices, and knows nothing of tables or parameters. Positions depend
// on the graph, the options and the seed alone: workers write only to their own nodes, and sums are
// taken in node order.
package layout

import (
	"math"
	"math/rand/v2"

	"github.com/graphistry/libgfql/engine/kernel"
)

// what names this package's memory in a budget error.
const what = "the layout"

// Point is a position, or a force.
type Point struct{ X, Y float64 }

func (p Point) plus(q Point) Point    { return Point{p.X + q.X, p.Y + q.Y} }
func (p Point) minus(q Point) Point   { return Point{p.X - q.X, p.Y - q.Y} }
func (p Point) times(k float64) Point { return Point{p.X * k, p.Y * k} }
func (p Point) squared() float64      { return p.X*p.X + p.Y*p.Y }
func (p Point) length() float64       { return math.Sqrt(p.squared()) }

// IsFinite reports whether p is a place at all.
func (p Point) IsFinite() bool { return !math.IsNaN(p.X-p.X) && !math.IsNaN(p.Y-p.Y) }

// Edge joins two different nodes. Weight is finite and not negative.
type Edge struct {
	From, To uint32
	Weight   float64
}

// Graph is nodes numbered from 0, and edges that are not loops.
type Graph struct {
	Nodes int
	Edges []Edge
}

// Direction says which way edges are followed.
type Direction uint8

// The ways to follow an edge.
const (
	Out Direction = 1 << iota
	In
	Both = Out | In
)

// link is an edge as seen from one of its ends.
type link struct {
	node   uint32
	weight float64
}

// adjacency lists the links of each node, in edge order.
type adjacency struct {
	starts []int
	links  []link
}

func (a adjacency) of(node uint32) []link { return a.links[a.starts[node]:a.starts[node+1]] }
func (a adjacency) nodes() int            { return len(a.starts) - 1 }

func (g Graph) adjacency(run *kernel.Run, direction Direction) adjacency {
	eachLink := func(visit func(from uint32, to link)) {
		for i, edge := range g.Edges {
			run.PollAt(i)
			if direction&Out != 0 {
				visit(edge.From, link{edge.To, edge.Weight})
			}
			if direction&In != 0 {
				visit(edge.To, link{edge.From, edge.Weight})
			}
		}
	}
	// Counted two places up, so that filling leaves each start in its own place.
	starts := kernel.Resident(run, kernel.Make[int](run, g.Nodes+2, what))
	eachLink(func(from uint32, _ link) { starts[from+2]++ })
	for i := range kernel.Between(run, 2, len(starts)) {
		starts[i] += starts[i-1]
	}
	links := kernel.Resident(run, kernel.Make[link](run, starts[g.Nodes+1], what))
	eachLink(func(from uint32, to link) {
		links[starts[from+1]] = to
		starts[from+1]++
	})
	return adjacency{starts[:g.Nodes+1], links}
}

// Part is the subgraph on some nodes: its node i is Members[i] of the whole.
type Part struct {
	Graph
	Members []uint32
}

// Split returns the subgraph on each group. groups holds a number below count for each node.
func (g Graph) Split(run *kernel.Run, groups []uint32, count int) []Part {
	parts := kernel.Make[Part](run, count, what)
	local := kernel.Make[uint32](run, g.Nodes, what)
	for node, group := range groups {
		run.PollAt(node)
		part := &parts[group]
		local[node] = uint32(part.Nodes)
		part.Members = push(run, part.Members, uint32(node))
		part.Nodes++
	}
	for i, edge := range g.Edges {
		run.PollAt(i)
		if group := groups[edge.From]; group == groups[edge.To] {
			parts[group].Edges = push(run, parts[group].Edges, Edge{local[edge.From], local[edge.To], edge.Weight})
		}
	}
	return parts
}

// Where returns the members that pass a test, without their edges.
func (p Part) Where(run *kernel.Run, keep func(node uint32) bool) (kept Part) {
	for i, node := range p.Members {
		if run.PollAt(i); keep(node) {
			kept.Members, kept.Nodes = push(run, kept.Members, node), kept.Nodes+1
		}
	}
	return kept
}

// Scatter copies the part's points to their places among those of the whole.
func (p Part) Scatter(run *kernel.Run, local, whole []Point) {
	for i, node := range kernel.Along(run, p.Members) {
		whole[node] = local[i]
	}
}

// Gather returns the part's points from among those of the whole.
func (p Part) Gather(run *kernel.Run, whole []Point) []Point {
	local := kernel.Make[Point](run, p.Nodes, what)
	for i, node := range kernel.Along(run, p.Members) {
		local[i] = whole[node]
	}
	return local
}

// components returns the connected parts, in the order of their first nodes.
func (g Graph) components(run *kernel.Run) []Part {
	search := newSearch(run, g.adjacency(run, Both))
	groups, count := kernel.Make[uint32](run, g.Nodes, what), 0
	for node := range uint32(g.Nodes) {
		if !search.reached(node) {
			for _, member := range kernel.Along(run, search.from(node)) {
				groups[member] = uint32(count)
			}
			count++
		}
	}
	return g.Split(run, groups, count)
}

// search is a breadth-first forest, grown one call of from at a time.
type search struct {
	run     *kernel.Run
	links   adjacency
	order   []uint32
	depths  []int32 // -1 until reached
	parents []uint32
}

func newSearch(run *kernel.Run, links adjacency) *search {
	n := links.nodes()
	return &search{run, links, kernel.Make[uint32](run, n, what)[:0], kernel.Filled(run, n, int32(-1), what), kernel.Filled(run, n, uint32(kernel.None), what)}
}

func (s *search) reached(node uint32) bool { return s.depths[node] >= 0 }

// from returns the nodes that are first reached from these roots, nearest first.
func (s *search) from(roots ...uint32) []uint32 {
	first := len(s.order)
	for _, root := range kernel.Along(s.run, roots) {
		if !s.reached(root) {
			s.depths[root], s.order = 0, append(s.order, root)
		}
	}
	for next := first; next < len(s.order); next++ {
		s.run.PollAt(next)
		node := s.order[next]
		for _, to := range kernel.Along(s.run, s.links.of(node)) {
			if !s.reached(to.node) {
				s.depths[to.node], s.parents[to.node] = s.depths[node]+1, node
				s.order = append(s.order, to.node)
			}
		}
	}
	return s.order[first:]
}

func push[T any](run *kernel.Run, values []T, value T) []T {
	return append(kernel.Grow(run, values, 1, what), value)
}

// Sequence returns 0, 1, ..., n-1.
func Sequence(run *kernel.Run, n int) []uint32 { return kernel.Identity(run, n, what) }

func newRandom(seed uint64) *rand.Rand {
	return rand.New(rand.NewPCG(seed, 0))
}
