package algo

import "github.com/graphistry/libgfql/engine/kernel"

// Degrees counts how often each node below a bound occurs among the ends of some edges, where kernel.None
// is no node. If the edges are already grouped by those ends, it reads the sizes of the groups instead.
func Degrees(run *kernel.Run, nodes int, ends []uint32, grouped *Adjacency) []uint32 {
	degrees := kernel.Make[uint32](run, nodes, "degrees")
	if grouped != nil {
		starts, stops := grouped.Offsets[:nodes], grouped.Offsets[1:][:nodes]
		for v := range degrees {
			degrees[v] = stops[v] - starts[v]
		}
		return degrees
	}
	for lo := 0; lo < len(ends); lo += kernel.MorselRows {
		run.Poll()
		for _, v := range ends[lo:min(lo+kernel.MorselRows, len(ends))] {
			if int(v) < len(degrees) {
				degrees[v]++
			}
		}
	}
	return degrees
}
