package search

import (
	"sync/atomic"

	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/match"
)

// candidates is the nodes or edges that may fill an element. Its filter runs on the few that a
// search meets, until so many have been met that running it on the whole table is cheaper.
type candidates struct {
	run    *kernel.Run // owns what is kept
	bound  int
	within *kernel.Set // nil for all
	filter match.Filter

	passed kernel.Lazy[kernel.Set]
	listed kernel.Lazy[[]uint32]
	tested atomic.Int64
}

// A row tested alone costs a cache miss instead of a vector lane, and each call as much as leastPiece rows.
const (
	piecemealOneIn = 32
	leastPiece     = 64
)

// known returns a set (nil for all) that holds every candidate, and whether it holds no more.
func (c *candidates) known() (set *kernel.Set, exact bool) {
	if passed := c.passed.Peek(); passed != nil {
		return passed, true
	}
	return c.within, c.filter == nil
}

// all returns exactly the candidates; nil means every row.
func (c *candidates) all() *kernel.Set {
	if set, exact := c.known(); exact {
		return set
	}
	return c.passed.Get(c.run, func() *kernel.Set { return c.filter.Apply(c.run, c.within) })
}

func (c *candidates) count() int {
	if set := c.all(); set != nil {
		return set.Count()
	}
	return c.bound
}

// list returns the candidates in ascending order.
func (c *candidates) list() []uint32 {
	return *c.listed.Get(c.run, func() *[]uint32 {
		set := c.all()
		if set == nil {
			set = c.run.Copy(nil, c.bound)
		}
		ids := c.run.List(set)
		return &ids
	})
}

// among returns a set (nil for all) that is right about some ids. Recycle it through run.
func (c *candidates) among(run *kernel.Run, ids []uint32) *kernel.Set {
	if _, exact := c.known(); exact || c.tested.Add(int64(leastPiece+len(ids)))*piecemealOneIn > int64(c.bound) {
		return c.all()
	}
	asked := run.Set(c.bound)
	defer run.Recycle(asked)
	asked.AddAll(ids)
	asked.And(c.within)
	return c.filter.Apply(run, asked)
}
