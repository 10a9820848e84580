package embed

import (
	"math"
	"slices"
	"sync/atomic"

	"github.com/graphistry/libgfql/engine/kernel"
)

const (
	// exactRows is the most rows for which comparing every pair is as quick as searching.
	exactRows = 1024
	// leastSearched is the shortest list that the descent keeps: shorter ones get stuck.
	leastSearched = 14
	// mostSampled bounds the neighbours, and those in reverse, through which a row looks for more.
	mostSampled = 30
	trees       = 6
	mostRounds  = 16
)

type neighbor struct {
	row  uint32
	rank float32
	// fresh is set until the row's own neighbours have been tried.
	fresh bool
}

// neighbors holds the k nearest known rows of each row, nearest first.
type neighbors struct {
	features Matrix
	metric   Metric
	k        int
	lists    []neighbor
}

func (n *neighbors) of(row int) []neighbor { return n.lists[row*n.k:][:n.k] }

// offer adds other to the list of row if it is near enough, and reports whether it did.
func (n *neighbors) offer(row int, other uint32) bool {
	if int(other) == row {
		return false
	}
	list, rank := n.of(row), min(math.MaxFloat32, n.metric.rank(n.features.Row(row), n.features.Row(int(other))))
	at := len(list) - 1
	if rank >= list[at].rank || slices.ContainsFunc(list, func(known neighbor) bool { return known.row == other }) {
		return false
	}
	for ; at > 0 && list[at-1].rank > rank; at-- {
		list[at] = list[at-1]
	}
	list[at] = neighbor{other, rank, true}
	return true
}

// offerRing offers count rows from first on, going round. Starting from the row itself spreads ties
// between equal rows, which would otherwise all choose the same few.
func (n *neighbors) offerRing(run *kernel.Run, row, first, count int) {
	for i := range count {
		if i%64 == 0 {
			run.Poll()
		}
		n.offer(row, uint32((first+i)%n.features.Rows))
	}
}

// nearestNeighbors finds k other rows near each row. Beyond exactRows it is approximate: random
// projection trees make a first guess, and NN-descent (Dong, Charikar and Li, 2011) improves it.
func nearestNeighbors(run *kernel.Run, features Matrix, metric Metric, k int, seed uint64) *neighbors {
	rows := features.Rows
	n := &neighbors{features: features, metric: metric, k: min(max(k, leastSearched), rows-1)}
	n.lists = kernel.Make[neighbor](run, rows*n.k, what)
	tried := n.k + 1
	if rows <= exactRows {
		tried = rows
	}
	run.Parallel(rows, grainFor(tried*features.Width), func(_, lo, hi int) {
		for row := lo; row < hi; row++ {
			for i := range n.of(row) {
				n.of(row)[i] = neighbor{row: kernel.None, rank: float32(math.Inf(1))}
			}
			n.offerRing(run, row, row, tried)
		}
	})
	if tried < rows {
		order := kernel.Make[uint32](run, rows, what)
		for tree := range trees {
			n.searchTree(run, order, newStream(seed, -1, tree))
		}
		n.descend(run, seed)
	}
	for row := range kernel.UpTo(run, rows) {
		copy(n.lists[row*k:][:k], n.of(row))
	}
	n.k = k
	return n
}

// searchTree halves the rows by random planes until few are left together, and compares those.
func (n *neighbors) searchTree(run *kernel.Run, order []uint32, random stream) {
	const leafRows = 48
	kernel.Enumerate(run, order)
	var leaves [][]uint32
	for pending := [][]uint32{order}; len(pending) > 0; {
		rows := pending[len(pending)-1]
		pending = pending[:len(pending)-1]
		if len(rows) <= leafRows {
			leaves = append(kernel.Grow(run, leaves, 1, what), rows)
			continue
		}
		middle := n.split(run, rows, &random)
		pending = append(pending, rows[:middle], rows[middle:])
	}
	run.Parallel(len(leaves), grainFor(leafRows*leafRows*n.features.Width), func(_, lo, hi int) {
		for _, leaf := range leaves[lo:hi] {
			for _, row := range leaf {
				run.Poll()
				for _, other := range leaf {
					n.offer(int(row), other)
				}
			}
		}
	})
}

// split moves to the front the rows that are nearer to one random row than to another.
func (n *neighbors) split(run *kernel.Run, rows []uint32, random *stream) (middle int) {
	a, b := n.features.Row(int(rows[random.below(len(rows))])), n.features.Row(int(rows[random.below(len(rows))]))
	for i, row := range rows {
		if i%64 == 0 {
			run.Poll()
		}
		if values := n.features.Row(int(row)); squaredDistance(values, a) < squaredDistance(values, b) {
			rows[i], rows[middle] = rows[middle], rows[i]
			middle++
		}
	}
	// Equal rows fall on one side; moving the cut bounds the depth of the tree.
	return min(max(middle, len(rows)/16), len(rows)-len(rows)/16)
}

// descend tries each row's neighbours' neighbours, until a round finds next to nothing.
func (n *neighbors) descend(run *kernel.Run, seed uint64) {
	rows, sampled := n.features.Rows, min(n.k, mostSampled)
	known := contacts{kernel.Make[neighbor](run, rows*2*sampled, what), kernel.Make[int](run, rows, what), sampled}
	// A small table of the rows just tried spares most repeats, and never hides a row that is new.
	const remembered = 4096
	for round := range mostRounds {
		known.sample(run, n, newStream(seed, -2, round))
		var found atomic.Int64
		run.Parallel(rows, max(8, grainFor(sampled*sampled*n.features.Width)), func(_, lo, hi int) {
			var tried [remembered]uint64
			for row := lo; row < hi; row++ {
				found.Add(n.explore(run, row, known, tried[:]))
			}
		})
		if found.Load() <= int64(len(n.lists)/1000) {
			break
		}
	}
}

func (n *neighbors) explore(run *kernel.Run, row int, known contacts, tried []uint64) (found int64) {
	try := func(other uint32) {
		pair := uint64(row)<<32 | uint64(other)
		if slot := &tried[int(other)&(len(tried)-1)]; *slot != pair {
			if *slot = pair; n.offer(row, other) {
				found++
			}
		}
	}
	for _, near := range known.of(row) {
		run.Poll()
		if near.fresh {
			try(near.row)
		}
		for _, far := range known.of(int(near.row)) {
			if near.fresh || far.fresh {
				try(far.row)
			}
		}
	}
	return found
}

// contacts holds for each row its nearest neighbours, then a sample of the rows that list it.
type contacts struct {
	lists   []neighbor
	listed  []int
	sampled int
}

func (c contacts) of(row int) []neighbor {
	return c.lists[row*2*c.sampled:][:c.sampled+min(c.sampled, c.listed[row])]
}

func (c contacts) sample(run *kernel.Run, n *neighbors, random stream) {
	kernel.Clear(run, c.listed)
	for row := range c.listed {
		run.Poll()
		nearest := n.of(row)[:c.sampled]
		copy(c.of(row), nearest)
		for i, near := range nearest {
			nearest[i].fresh = false
			slot := c.listed[near.row]
			if c.listed[near.row]++; slot >= c.sampled {
				slot = random.below(slot + 1)
			}
			if slot < c.sampled {
				c.of(int(near.row))[c.sampled+slot] = neighbor{row: uint32(row), fresh: near.fresh}
			}
		}
	}
}
