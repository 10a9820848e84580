package layout

import (
	"slices"

	"github.com/graphistry/libgfql/engine/kernel"
)

// Sort is a stable sort that can be cancelled.
func Sort(run *kernel.Run, nodes []uint32, compare func(a, b uint32) int) {
	compared := 0
	slices.SortStableFunc(nodes, func(a, b uint32) int {
		compared++
		run.PollAt(compared)
		return compare(a, b)
	})
}
