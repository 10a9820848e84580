package graph

import (
	"sync"

	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/syntax"
)

// Sweep describes a set of arcs: those that follow one of some edges, in a direction, from one set
// of nodes to another. A nil set allows all. An undirected sweep takes a self-loop once.
type Sweep struct {
	From, To, Edges *kernel.Set
	Direction       syntax.Direction
}

// Visitor receives arcs in batches, in no fixed order, from several workers at once.
// It may overwrite a batch, which is valid until it returns.
type Visitor func(worker int, arcs Arcs)

// Sweep visits the arcs that s describes. It is the one way in which patterns meet edges: it scans
// the id columns when cold, and when warm it scans dense ends or pushes through adjacency from the
// smaller side, whichever is cheapest. The sets must not change meanwhile.
func (t *Topology) Sweep(run *kernel.Run, s Sweep, visit Visitor) {
	if t.EdgeCount() == 0 {
		return
	}
	if s.Direction != syntax.Reverse {
		t.sweepFrom(run, s.pass(syntax.Forward, visit))
	}
	if s.Direction != syntax.Forward {
		t.sweepFrom(run, s.pass(syntax.Reverse, visit))
	}
}

// List returns the arcs that s describes in a fixed order: those that go with their edges, then
// those that go against them, each in row order.
func (t *Topology) List(run *kernel.Run, s Sweep) Arcs {
	var arcs Arcs
	for _, direction := range [...]syntax.Direction{syntax.Forward, syntax.Reverse} {
		if s.Direction == direction.Flip() || t.EdgeCount() == 0 {
			continue
		}
		edges := run.Set(t.EdgeCount())
		collector := NewCollector(run, Sets{Edges: edges})
		t.sweepFrom(run, s.pass(direction, collector.Add))
		collector.Finish()
		arcs.Edges = edges.AppendRange(kernel.Grow(run, arcs.Edges, edges.Count(), "a list of edges"), 0, edges.Bound())
		arcs.From = t.appendEnds(run, arcs.From, arcs.Edges, End(direction))
		arcs.To = t.appendEnds(run, arcs.To, arcs.Edges, End(direction).Other())
		run.Recycle(edges)
	}
	return arcs
}

// appendEnds lengthens nodes to match edges, with one end of each further edge.
func (t *Topology) appendEnds(run *kernel.Run, nodes, edges []uint32, end End) []uint32 {
	done := len(nodes)
	nodes = kernel.Grow(run, nodes, len(edges)-done, "a list of edges")[:len(edges)]
	ends := t.ends.Peek()
	run.Parallel(len(edges)-done, 4*kernel.BlockRows, func(_, lo, hi int) {
		if ends != nil {
			kernel.Gather(nodes[done+lo:done+hi], ends.At(end), edges[done+lo:done+hi], 0)
		} else {
			t.endColumn(run, end).find(run, edges[done+lo:done+hi], nodes[done+lo:])
		}
	})
	return nodes
}

// pass is a sweep in one direction: near is the end of each edge that its arc leaves.
type pass struct {
	Sweep
	near      End
	skipLoops bool
	// flipped is set when the pass works from the caller's To side, and must swap ends back.
	flipped bool
	visit   Visitor
}

func (s Sweep) pass(direction syntax.Direction, visit Visitor) pass {
	if direction == syntax.Forward {
		return pass{Sweep: s, near: Source, visit: visit}
	}
	return pass{Sweep: s, near: Destination, visit: visit, skipLoops: s.Direction == syntax.Undirected}
}

func (p pass) flip() pass {
	p.From, p.To, p.near, p.flipped = p.To, p.From, p.near.Other(), !p.flipped
	return p
}

func (p *pass) emit(worker int, arcs Arcs) {
	if p.skipLoops {
		arcs = arcs.Keep(func(i int) bool { return arcs.From[i] != arcs.To[i] })
	}
	if p.flipped {
		arcs.From, arcs.To = arcs.To, arcs.From
	}
	if len(arcs.Edges) > 0 {
		p.visit(worker, arcs)
	}
}

// batchArcs bounds a batch. A scan flushes once it holds a block's worth, so it needs room for two.
const batchArcs = 2 * kernel.BlockRows

type batchBuffer struct {
	edges, from, to [batchArcs]uint32
	block           [kernel.BlockRows / 64]uint64
}

var batchBuffers = sync.Pool{New: func() any { return new(batchBuffer) }}

func (b *batchBuffer) arcs(count int) Arcs {
	return Arcs{Edges: b.edges[:count], From: b.from[:count], To: b.to[:count]}
}

// Marks has a bit for each arc of a batch.
type Marks [batchArcs / 64]uint64

// Only moves the arcs whose bits are set to the front of a batch, and returns them.
func (a Arcs) Only(marks kernel.Bitmap) Arcs {
	if marks = marks[:kernel.Words(len(a.Edges))]; marks.Count() == len(a.Edges) {
		return a
	}
	kernel.Compress(a.From, marks)
	kernel.Compress(a.To, marks)
	kept := kernel.Compress(a.Edges, marks)
	return Arcs{a.Edges[:kept], a.From[:kept], a.To[:kept]}
}

// Keep is Only for the arcs that pass a test.
func (a Arcs) Keep(test func(i int) bool) Arcs {
	var marks Marks
	kernel.Mark(marks[:], len(a.Edges), test)
	return a.Only(marks[:])
}

// keepIn is Only for the arcs whose part, one of the three slices of a, is in a set that may be nil.
func (a Arcs) keepIn(set *kernel.Set, part []uint32) Arcs {
	if set == nil {
		return a
	}
	var room Marks
	marks := kernel.Bitmap(room[:kernel.Words(len(part))])
	marks.Fill(len(part))
	kernel.KeepMembers(marks, part, set.Bits)
	return a.Only(marks)
}

// keepFound is Only for the arcs whose part is not kernel.None.
func (a Arcs) keepFound(part []uint32) Arcs {
	var marks Marks
	kernel.InRange(marks[:], part, 0, kernel.None-1)
	return a.Only(marks[:])
}
