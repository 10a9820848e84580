package graph

import (
	"sync"

	"github.com/graphistry/libgfql/engine/kernel"
)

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
