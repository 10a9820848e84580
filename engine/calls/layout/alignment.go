package layout

import (
	"cmp"
	"math"
	"slices"

	"github.com/graphistry/libgfql/engine/kernel"
)

// coordinates gives each node and bend its x, by the method of Brandes and Köpf (2001): line nodes up
// with a median neighbour and pack them, once from each corner, and take the middle of the four.
func (l *layers) coordinates(slack float64) []float64 {
	n := len(l.level)
	corners := kernel.Make[[4]float64](l.run, n, what)
	a := alignment{
		layers: l,
		head:   kernel.Make[uint32](l.run, n, what), next: kernel.Make[uint32](l.run, n, what), class: kernel.Make[uint32](l.run, n, what),
		x: kernel.Make[float64](l.run, n, what), shift: kernel.Make[float64](l.run, n, what),
	}
	for corner := range 4 {
		a.fromRight, a.fromBelow = corner&1 != 0, corner&2 != 0
		for node := range kernel.UpTo(l.run, uint32(n)) {
			a.head[node], a.next[node], a.class[node], a.x[node], a.shift[node] = node, node, node, math.NaN(), math.Inf(1)
		}
		for depth := 1; depth < len(l.rows); depth++ {
			a.alignRow(a.row(depth))
		}
		a.pack(func(node uint32, x float64) { corners[node][corner] = x })
	}
	xs := a.x
	for _, row := range l.rows {
		for i, node := range row {
			l.run.PollAt(i)
			slices.Sort(corners[node][:])
			xs[node] = (corners[node][1] + corners[node][2]) / 2
			// The published packing can leave classes too close when three or more of them meet.
			if i > 0 && xs[node] < xs[row[i-1]]+1-slack {
				xs[node] = xs[row[i-1]] + 1
			}
		}
	}
	return xs
}

// alignment is one of the four passes. A block is a run of nodes with one x, kept as a ring from its
// head; a class is the blocks that are packed against one another.
type alignment struct {
	*layers
	fromRight, fromBelow bool
	head, next, class    []uint32
	x, shift             []float64
	places               []int
	pending              []uint32
}

func (a *alignment) row(depth int) []uint32 {
	if a.fromBelow {
		return a.rows[len(a.rows)-1-depth]
	}
	return a.rows[depth]
}

// mirrored turns a position in a row into a place counted from this pass's side, and back.
func (a *alignment) mirrored(row []uint32, position int) int {
	if a.fromRight {
		return len(row) - 1 - position
	}
	return position
}

func (a *alignment) at(row []uint32, place int) uint32 { return row[a.mirrored(row, place)] }

func (a *alignment) placeOf(node uint32) int {
	return a.mirrored(a.rows[a.level[node]], int(a.position[node]))
}

func (a *alignment) before(node uint32) []link {
	if a.fromBelow {
		return a.down.of(node)
	}
	return a.up.of(node)
}

// straightFrom returns the first place from start where a long edge passes from bend to bend, and its
// place in the row before. Nothing may be aligned across it, so that long edges stay straight.
func (a *alignment) straightFrom(row []uint32, start int) (place, placeBefore int) {
	for place := range kernel.Between(a.run, start, len(row)) {
		if node := a.at(row, place); a.isBend(node) && a.isBend(a.before(node)[0].node) {
			return place, a.placeOf(a.before(node)[0].node)
		}
	}
	return max(start, len(row)), math.MaxInt
}

func (a *alignment) alignRow(row []uint32) {
	taken, straight, limit := -1, -1, 0
	for place := range row {
		a.run.PollAt(place)
		if place > straight {
			straight, limit = a.straightFrom(row, place)
		}
		node := a.at(row, place)
		neighbours := a.before(node)
		if len(neighbours) == 0 {
			continue
		}
		a.places = a.places[:0]
		for _, neighbour := range kernel.Along(a.run, neighbours) {
			a.places = push(a.run, a.places, a.placeOf(neighbour.node))
		}
		kernel.Sort(a.run, a.places, cmp.Compare)
		for _, median := range a.places[(len(a.places)-1)/2 : len(a.places)/2+1] {
			if taken < median && median <= limit {
				partner := a.at(a.rows[a.level[neighbours[0].node]], median)
				a.next[partner], a.head[node], a.next[node], taken = node, a.head[partner], a.head[partner], median
				break
			}
		}
	}
}

func (a *alignment) pack(set func(node uint32, x float64)) {
	for depth := range kernel.Along(a.run, a.rows) {
		for place := range kernel.Along(a.run, a.row(depth)) {
			if node := a.at(a.row(depth), place); a.head[node] == node && math.IsNaN(a.x[node]) {
				a.packBlock(node)
			}
		}
	}
	for node, head := range kernel.Along(a.run, a.head) {
		x := a.x[head]
		if shift := a.shift[a.class[head]]; !math.IsInf(shift, 1) {
			x += shift
		}
		if a.fromRight {
			x = -x
		}
		set(uint32(node), x)
	}
}

// packBlock places a block after all those on its near side. pending holds, for each block that is
// under way, the member that it has got to.
func (a *alignment) packBlock(first uint32) {
	a.x[first], a.pending = 0, push(a.run, a.pending[:0], first)
	for turn := 0; len(a.pending) > 0; turn++ {
		a.run.PollAt(turn)
		last := len(a.pending) - 1
		member := a.pending[last]
		head := a.head[member]
		if place := a.placeOf(member); place > 0 {
			beside := a.head[a.at(a.rows[a.level[member]], place-1)]
			if math.IsNaN(a.x[beside]) {
				a.x[beside], a.pending = 0, push(a.run, a.pending, beside)
				continue
			}
			a.keepApart(beside, head)
		}
		if a.pending[last] = a.next[member]; a.next[member] == head {
			a.pending = a.pending[:last]
		}
	}
}

func (a *alignment) keepApart(beside, block uint32) {
	if a.class[block] == block {
		a.class[block] = a.class[beside]
	}
	if class := a.class[beside]; class == a.class[block] {
		a.x[block] = max(a.x[block], a.x[beside]+1)
	} else {
		a.shift[class] = min(a.shift[class], a.x[block]-a.x[beside]-1)
	}
}
