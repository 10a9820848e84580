package filter

import (
	"cmp"
	"slices"

	"github.com/graphistry/libgfql/engine/kernel"
)

// condition is a test that runs as kernels. It cannot fail on a row, so conditions run in any order.
type condition interface {
	apply(run *kernel.Run, within *kernel.Set) *kernel.Set
	selectivity(run *kernel.Run) float64
	// cost is the time that a row takes, in scans of a 64-bit integer.
	cost() float64
}

// allOf is a conjunction. If it is empty, apply returns within itself.
type allOf struct {
	parts   []condition
	ordered kernel.Lazy[[]condition]
}

// add joins the two bounds of a range into one test.
func (a *allOf) add(part condition) {
	if test, ok := part.(*columnTest); ok && len(a.parts) > 0 {
		if last, ok := a.parts[len(a.parts)-1].(*columnTest); ok && last.absorb(test) {
			return
		}
	}
	a.parts = append(a.parts, part)
}

func (a *allOf) apply(run *kernel.Run, within *kernel.Set) *kernel.Set {
	passed := within
	for _, part := range a.cheapestFirst(run) {
		passed = supersede(run, within, passed, part.apply(run, passed))
	}
	return passed
}

// cheapestFirst orders the parts by what it costs each to be rid of a row.
func (a *allOf) cheapestFirst(run *kernel.Run) []condition {
	if len(a.parts) < 2 {
		return a.parts
	}
	return *a.ordered.Get(run, func() *[]condition {
		rank := make(map[condition]float64, len(a.parts))
		for _, part := range a.parts {
			run.Poll()
			rank[part] = part.cost() / (1.001 - part.selectivity(run))
		}
		ordered := slices.Clone(a.parts)
		slices.SortStableFunc(ordered, func(x, y condition) int { return cmp.Compare(rank[x], rank[y]) })
		return &ordered
	})
}

func (a *allOf) selectivity(run *kernel.Run) float64 {
	share := 1.0
	for _, part := range a.parts {
		share *= part.selectivity(run)
	}
	return share
}

func (a *allOf) cost() (total float64) {
	for _, part := range a.parts {
		total += part.cost()
	}
	return total
}

// either is a disjunction.
type either struct{ left, right condition }

func (e *either) apply(run *kernel.Run, within *kernel.Set) *kernel.Set {
	passed, more := e.left.apply(run, within), e.right.apply(run, within)
	passed.Or(more)
	run.Recycle(more)
	return passed
}

func (e *either) selectivity(run *kernel.Run) float64 {
	return 1 - (1-e.left.selectivity(run))*(1-e.right.selectivity(run))
}

func (e *either) cost() float64 { return e.left.cost() + e.right.cost() }
