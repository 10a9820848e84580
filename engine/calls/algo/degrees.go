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

// Counts has a number for each node: UpTo, less Before unless that is nil. So the sizes of an adjacency's
// groups need no memory until they are read.
type Counts struct{ UpTo, Before []uint32 }

// TopologyDegrees is Degrees for one end of a topology whose edges all link. If the edges are grouped
// by that end, or are worth grouping, it reads the sizes of the groups.
func TopologyDegrees(run *kernel.Run, topology *graph.Topology, end graph.End) Counts {
	nodes, ends := topology.NodeCount(run), topology.Ends(run).At(end)
	if degrees := degreesOnDevice(run, nodes, ends, topology, end); degrees != nil {
		return Counts{UpTo: degrees}
	}
	if grouped := topology.AdjacencyIfReused(run, end); grouped != nil {
		return groupSizes(grouped)
	}
	return Counts{UpTo: countEnds(run, nodes, ends)}
}

func groupSizes(grouped *Adjacency) Counts { return Counts{grouped.Offsets[1:], grouped.Offsets} }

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

// SumCounts writes, for the nodes from first on, the sum of one or two counts.
func SumCounts(sums []uint32, first int, counts ...Counts) {
	clear(sums)
	for _, count := range counts {
		addScaled(sums, count.UpTo[first:], 1)
		if count.Before != nil {
			addScaled(sums, count.Before[first:], -1)
		}
	}
}

// addScaled adds sign*terms to sums. Every result must fit 32 bits, so that two can share a word with no carry.
func addScaled(sums, terms []uint32, sign int64) {
	to, from := kernel.Cast[[4]int64](sums), kernel.Cast[[4]int64](terms[:len(sums)])
	for i := range to {
		to, from := &to[i], &from[i]
		to[0], to[1], to[2], to[3] = to[0]+sign*from[0], to[1]+sign*from[1], to[2]+sign*from[2], to[3]+sign*from[3]
	}
	for v := 8 * len(to); v < len(sums); v++ {
		sums[v] += uint32(sign) * terms[v]
	}
}
