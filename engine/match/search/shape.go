// Package search lists and counts the matches of a Cypher pattern, in which no edge is used twice.
//
// Matches travel in blocks of dense ids through a few kinds of step, ordered at run time from the
// most selective element. Where the consumer only needs to know how often something matched, they
// are counted by multiplying weights instead (see tally.go).
//
// Every choice that bears on the order of matches, or on how they are cut into parts, follows from
// the data alone. Indexes and threads only change how fast a step finds its arcs.
package search

import (
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/match"
	"github.com/graphistry/libgfql/engine/syntax"
)

// MaxElements bounds the nodes and links of one Shape, whose cost grows with their square.
const MaxElements = 2048

// Shape is a pattern graph, and what is wanted of its matches.
type Shape struct {
	Elements []Element
	Tests    []Test
	Joins    []Join
	Wants    Wants
}

// Element is a node or a link of a Shape. Elements are referred to by their positions.
type Element struct {
	Name string // for Describe
	// Link is nil for a node.
	Link *Link
	// Filter, which may be nil, tests the node, or each edge of the link. It never fails on a row.
	Filter match.Filter
	// Pinned says that Filter holds an equality, so that it is worth trying first.
	Pinned bool
	// Bound says that the element arrives with each input row.
	Bound bool
	// Read says that the consumer reads the element.
	Read bool
	// Alike, if set for a node, maps every node to the first that looks the same to the consumer and
	// the tests. It returns nil if it cannot tell.
	Alike func(run *kernel.Run) []uint32
}

// Link is an edge, or a trail of edges, between two nodes of a Shape.
type Link struct {
	From, To  int
	Direction syntax.Direction
	Hops      syntax.Hops
	// Trail says that the link binds a list of edges, even if Hops allows only one.
	Trail    bool
	Shortest syntax.Shortest
	// Through, which may be nil, tests every node of a trail, its ends included.
	Through match.Filter
	// Types, unless empty, holds the types that the edges have. Links with none in common cannot
	// want the same edge.
	Types []string

	// bundles, when set, replaces the graph's edges.
	bundles *bundles
}

func (l *Link) other(end int) int { return l.From + l.To - end }

// Test is a condition on some elements.
type Test struct {
	Needs []int
	// Last keeps the test until all else is bound.
	Last bool
	// Apart says that the test is just that two nodes, which links touch, differ.
	Apart bool
	// Passing returns the rows of a block that pass, in ascending order.
	Passing func(run *kernel.Run, block *Block) []uint32
}

// Join offers candidates for one element from the values of others, which spares a cross product.
// A Test still decides.
type Join struct {
	Element int
	Needs   []int
	// Index prepares to look among some ids, in ascending order, or among more. It returns nil if it cannot.
	Index func(run *kernel.Run, ids func() []uint32) Probe
}

// Probe returns the candidates, in ascending order, for each row of a block, or nil if it cannot tell.
type Probe func(run *kernel.Run, block *Block) [][]uint32

// Wants says how the consumer uses matches.
type Wants struct {
	// Plain asks for the pattern to be matched as written, with no shortcut.
	Plain bool
	// Weights lets one row stand for several matches that agree on all that is read.
	Weights bool
	// Distinct says that it does not matter how many such matches there are.
	Distinct bool
	// First asks for one match at most for each input row.
	First bool
	// Early says that the consumer is likely to stop before the last match.
	Early bool

	// sharing lets links use the same edge.
	sharing bool
}

// Block is some matches, or beginnings of matches, as columns. It does not change once made.
type Block struct {
	Len int
	// IDs holds a column for each node and single edge that is bound and still needed.
	IDs [][]uint32
	// Trails holds, likewise, the edges of each trail from its From to its To. It may be nil.
	Trails [][][]uint32
	// Origins holds the input row that each row extends, in ascending order; nil without input.
	Origins []uint32
	// Weights holds how many matches each row stands for, or is nil if that is one.
	Weights []int64
	// Input is the caller's own, and is passed along.
	Input any
}

// Emit receives a block, and reports whether more are wanted.
type Emit func(*Block) bool

// SetTrails stores a column of trails.
func (b *Block) SetTrails(element int, trails [][]uint32) {
	if b.Trails == nil {
		b.Trails = make([][][]uint32, len(b.IDs))
	}
	b.Trails[element] = trails
}

// take returns the given rows, with the elements whose last use comes after a step.
func (b *Block) take(run *kernel.Run, rows []uint32, lastUse []int, step int) *Block {
	taken := &Block{Len: len(rows), IDs: make([][]uint32, len(b.IDs)), Input: b.Input}
	taken.Origins, taken.Weights = kernel.Pick(run, b.Origins, rows), kernel.Pick(run, b.Weights, rows)
	for element, ids := range b.IDs {
		if lastUse[element] > step {
			taken.IDs[element] = kernel.Pick(run, ids, rows)
			if b.Trails != nil && b.Trails[element] != nil {
				taken.SetTrails(element, kernel.Pick(run, b.Trails[element], rows))
			}
		}
	}
	return taken
}

// trailEdges counts the edges of every row's trails.
func (b *Block) trailEdges() (count int) {
	for _, trails := range b.Trails {
		for _, trail := range trails {
			count += len(trail)
		}
	}
	return count
}

// AppendEdges appends the edges that some links have bound in one row.
func (b *Block) AppendEdges(edges []uint32, links []int, row int) []uint32 {
	for _, link := range links {
		if ids := b.IDs[link]; ids != nil {
			edges = append(edges, ids[row])
		} else {
			edges = append(edges, b.Trails[link][row]...)
		}
	}
	return edges
}

// rowsWhere returns the rows below n that pass a test.
func rowsWhere(n int, passes func(row int) bool) []uint32 {
	rows := make([]uint32, 0, n)
	for row := range n {
		if passes(row) {
			rows = append(rows, uint32(row))
		}
	}
	return rows
}
