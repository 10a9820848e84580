package graph

import (
	"slices"

	"github.com/graphistry/libgfql/engine/kernel"
)

// Loops returns the edges that join a node to itself, in row order.
func (t *Topology) Loops(run *kernel.Run) []uint32 {
	return *t.loops.Get(run, func() *[]uint32 {
		ends := t.Ends(run)
		found := make([][]uint32, len(ends.Source)/kernel.MorselRows+1)
		run.Parallel(len(ends.Source), kernel.MorselRows, func(_, lo, hi int) {
			loops, destinations := &found[lo/kernel.MorselRows], ends.Destination[lo:hi]
			for i, source := range ends.Source[lo:hi] {
				if source == destinations[i] && ends.Linked.Allows(uint32(lo+i)) {
					*loops = append(kernel.Grow(run, *loops, 1, "the list of self-loops"), uint32(lo+i))
				}
			}
		})
		loops := slices.Concat(found...)
		return &loops
	})
}
