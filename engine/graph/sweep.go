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

// Reversed returns the same arcs, each walked the other way.
func (s Sweep) Reversed() Sweep {
	return Sweep{From: s.To, To: s.From, Edges: s.Edges, Direction: s.Direction.Flip()}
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
		t.sweepFrom(run, pass{Sweep: s, near: Source, visit: visit})
	}
	if s.Direction != syntax.Forward {
		t.sweepFrom(run, pass{Sweep: s, near: Destination, visit: visit, skipLoops: s.Direction == syntax.Undirected})
	}
}

// Sets names where Collect puts the parts of arcs. A nil set is not wanted.
type Sets struct {
	Edges, From, To *kernel.Set
}

// Collect adds the arcs that s describes to sets, none of which may be one of s's own.
func (t *Topology) Collect(run *kernel.Run, s Sweep, into Sets) {
	collector := NewCollector(run, into)
	t.Sweep(run, s, collector.Add)
	collector.Finish()
}

// Collector gathers batches of arcs from several workers into sets.
type Collector struct {
	run  *kernel.Run
	into Sets
	// others holds the sets of workers after the first, which writes straight into the result.
	mutex  sync.Mutex
	others map[int]Sets
}

// NewCollector returns a collector for the sets that are not nil.
func NewCollector(run *kernel.Run, into Sets) *Collector { return &Collector{run: run, into: into} }

// Add is a Visitor.
func (c *Collector) Add(worker int, arcs Arcs) {
	sets := c.setsOf(worker)
	if sets.Edges != nil {
		sets.Edges.AddAll(arcs.Edges)
	}
	if sets.From != nil {
		sets.From.AddAll(arcs.From)
	}
	if sets.To != nil {
		sets.To.AddAll(arcs.To)
	}
}

func (c *Collector) setsOf(worker int) Sets {
	if worker == 0 {
		return c.into
	}
	c.mutex.Lock()
	defer c.mutex.Unlock()
	if _, ok := c.others[worker]; !ok {
		like := func(set *kernel.Set) *kernel.Set {
			if set == nil {
				return nil
			}
			return c.run.Set(set.Bound())
		}
		if c.others == nil {
			c.others = map[int]Sets{}
		}
		c.others[worker] = Sets{like(c.into.Edges), like(c.into.From), like(c.into.To)}
	}
	return c.others[worker]
}

// Finish merges what the workers have gathered. The sets are complete only after it.
func (c *Collector) Finish() {
	merge := func(into, own *kernel.Set) {
		if own != nil {
			into.Or(own)
			c.run.Recycle(own)
		}
	}
	for _, own := range c.others {
		merge(c.into.Edges, own.Edges)
		merge(c.into.From, own.From)
		merge(c.into.To, own.To)
	}
	c.others = nil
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

// Keep moves the arcs that pass a test to the front, and returns them. The test of arc i may read
// arc i, but no earlier one.
func (a Arcs) Keep(test func(i int) bool) Arcs {
	kept := 0
	for i := range a.Edges {
		passes := test(i)
		a.Edges[kept], a.From[kept], a.To[kept] = a.Edges[i], a.From[i], a.To[i]
		if passes {
			kept++
		}
	}
	return a.first(kept)
}

// keepIn is Keep for the arcs whose part, one of the three slices of a, is in a set that may be nil.
func (a Arcs) keepIn(set *kernel.Set, part []uint32) Arcs {
	if set == nil {
		return a
	}
	kept, bits := 0, set.Bits
	edges, from, to := a.Edges[:len(part)], a.From[:len(part)], a.To[:len(part)]
	for i, id := range part {
		edges[kept], from[kept], to[kept] = edges[i], from[i], to[i]
		kept += bits.Bit(id)
	}
	return a.first(kept)
}

func (a Arcs) first(count int) Arcs { return Arcs{a.Edges[:count], a.From[:count], a.To[:count]} }
