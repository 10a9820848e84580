package rows

import (
	"math/bits"
	"slices"

	"github.com/graphistry/libgfql/engine/expr"
	"github.com/graphistry/libgfql/engine/kernel"
)

// grouper numbers the distinct rows of some keys from 0, in order of first appearance.
type grouper struct {
	graph  *expr.Graph
	keys   []dictionary
	tuples *kernel.Tuples // nil for fewer than two keys
	count  int

	// While the keys have few values, their numbers are packed into one, by so many bits each, and
	// packed holds one more than the group of each combination.
	bits   []int
	packed []uint32
}

// mostPackedBits keeps the table of combinations within the cache.
const mostPackedBits = 16

func newGrouper(run *kernel.Run, graph *expr.Graph, keys int, what string) *grouper {
	g := &grouper{graph: graph, keys: make([]dictionary, keys)}
	for i := range g.keys {
		g.keys[i].run, g.keys[i].what = run, what
	}
	if keys > 1 {
		g.tuples = kernel.NewTuples(run, keys, what)
	}
	return g
}

// add returns the group of each of n rows, and the rows that are the first of their groups.
func (g *grouper) add(keys []*expr.Vector, n int) (groups, firsts []uint32) {
	cols := make([][]uint32, len(keys))
	for i, key := range keys {
		cols[i] = g.keys[i].add(key, g.graph)
	}
	if len(keys) == 1 {
		if groups = cols[0]; int(g.keys[0].count) == g.count {
			return groups, nil
		}
	} else if groups = make([]uint32, n); g.tuples != nil {
		g.combine(cols, groups)
	}
	for row, group := range groups {
		if int(group) == g.count {
			firsts = append(firsts, uint32(row))
			g.count++
		}
	}
	return groups, firsts
}

// combine writes the number of each combination of the keys' numbers.
func (g *grouper) combine(cols [][]uint32, groups []uint32) {
	widths, total := make([]int, len(cols)), 0
	for i := range widths {
		widths[i] = bits.Len32(g.keys[i].count - 1)
		total += widths[i]
	}
	if total > mostPackedBits || g.keys[0].seen < 1<<total {
		g.tuples.Add(cols, groups)
		return
	}
	if first := &g.keys[0]; !slices.Equal(widths, g.bits) {
		g.bits, g.packed = widths, kernel.Make[uint32](first.run, 1<<total, first.what)
	}
	for i, col := range cols {
		for row, number := range col {
			groups[row] = groups[row]<<(widths[i]&31) | number
		}
	}
	one := make([][]uint32, len(cols))
	for row, combination := range groups {
		if g.packed[combination] == 0 {
			for i, col := range cols {
				one[i] = col[row:]
			}
			g.tuples.Add(one, groups[row:row+1])
			g.packed[combination] = groups[row] + 1
		}
		groups[row] = g.packed[combination] - 1
	}
}
