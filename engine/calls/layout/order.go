package layout

import (
	"github.com/graphistry/libgfql/engine/kernel"
)

// Sort is a stable sort that can be cancelled.
func Sort(run *kernel.Run, nodes []uint32, compare func(a, b uint32) int) {
	kernel.SortStable(run, nodes, compare, what)
}
