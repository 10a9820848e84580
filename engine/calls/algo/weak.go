package algo

import (
	"sync/atomic"

	"github.com/graphistry/libgfql/engine/kernel"
)

// WeakComponents numbers the components that edges join whatever their direction, from 0, in the order
// of their first nodes. It needs no adjacency: workers unite the ends of edges in one shared forest.
func WeakComponents(run *kernel.Run, g *Graph) (labels []uint32, count int) {
	trees := forestOnDevice(run, g)
	if trees == nil {
		trees = newForest(run, g.Nodes)
		run.Parallel(g.Edges(), kernel.MorselRows, func(_, lo, hi int) {
			for edge := lo; edge < hi; edge++ {
				trees.unite(g.Sources[edge], g.Targets[edge])
			}
		})
	}
	for v, parent := range kernel.Along(run, trees) {
		if int(parent) == v {
			trees[v] = uint32(count)
			count++
		} else {
			trees[v] = trees[parent]
		}
	}
	return trees, count
}

// forest is a union-find structure that many workers may use at once. A parent is never above its child,
// so each root is the first node of its tree in whatever order the unions came.
type forest []uint32

func newForest(run *kernel.Run, n int) forest { return kernel.Identity(run, n, "components") }

func (f forest) root(v uint32) uint32 {
	for {
		parent := atomic.LoadUint32(&f[v])
		grandparent := atomic.LoadUint32(&f[parent])
		if parent == grandparent {
			return parent
		}
		atomic.CompareAndSwapUint32(&f[v], parent, grandparent)
		v = grandparent
	}
}

// unite joins the trees of a and b, and reports whether they were apart.
func (f forest) unite(a, b uint32) bool {
	for {
		if a, b = f.root(a), f.root(b); a == b {
			return false
		}
		if atomic.CompareAndSwapUint32(&f[max(a, b)], max(a, b), min(a, b)) {
			return true
		}
	}
}
