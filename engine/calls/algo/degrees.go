package algo

import (
	"github.com/graphistry/libgfql/engine/graph"
	"github.com/graphistry/libgfql/engine/kernel"
)

// Degrees counts how often each node below a bound occurs among the ends of some edges, where kernel.None
// is no node.
func Degrees(run *kernel.Run, nodes int, ends []uint32) []uint32 {
	if degrees := degreesOnDevice(run, nodes, ends, nil, graph.Source); degrees != nil {
		return degrees
	}
	return countEnds(run, nodes, ends)
}

// TopologyDegrees is Degrees for one end of a topology whose edges all link. If the edges are grouped
// by that end, or are worth grouping, it reads the sizes of the groups.
func TopologyDegrees(run *kernel.Run, topology *graph.Topology, end graph.End) []uint32 {
	nodes, ends := topology.NodeCount(run), topology.Ends(run).At(end)
	if degrees := degreesOnDevice(run, nodes, ends, topology, end); degrees != nil {
		return degrees
	}
	if grouped := topology.AdjacencyIfReused(run, end); grouped != nil {
		return groupSizes(run, grouped)
	}
	return countEnds(run, nodes, ends)
}

func groupSizes(run *kernel.Run, grouped *Adjacency) []uint32 {
	return addScaled(run, grouped.Offsets[1:], grouped.Offsets[:len(grouped.Offsets)-1], -1)
}

func countEnds(run *kernel.Run, nodes int, ends []uint32) []uint32 {
	degrees := kernel.Make[uint32](run, nodes, "degrees")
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

// TotalDegrees adds each node's degrees in and out.
func TotalDegrees(run *kernel.Run, in, out []uint32) []uint32 { return addScaled(run, in, out, 1) }

// addScaled returns a + sign*b. Every result must fit 32 bits, so that two can share a word with no carry.
func addScaled(run *kernel.Run, a, b []uint32, sign int64) []uint32 {
	sums := kernel.MakeRaw[uint32](run, len(a), "degrees")
	to, x, y := kernel.Cast[[4]int64](sums), kernel.Cast[[4]int64](a), kernel.Cast[[4]int64](b)
	for i := range to {
		to, x, y := &to[i], &x[i], &y[i]
		to[0], to[1], to[2], to[3] = x[0]+sign*y[0], x[1]+sign*y[1], x[2]+sign*y[2], x[3]+sign*y[3]
	}
	for v := 8 * len(to); v < len(sums); v++ {
		sums[v] = a[v] + uint32(sign)*b[v]
	}
	return sums
}
