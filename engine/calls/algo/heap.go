package algo

import "github.com/graphistry/libgfql/engine/kernel"

type ranked struct {
	rank float64
	node uint32
}

func (r ranked) before(other ranked) bool {
	return r.rank < other.rank || r.rank == other.rank && r.node < other.node
}

// heap yields the node of least rank, and of those the first. Unlike container/heap it boxes nothing.
type heap []ranked

func (h *heap) push(run *kernel.Run, item ranked) {
	items := append(kernel.Grow(run, *h, 1, "a queue of nodes"), item)
	at := len(items) - 1
	for ; at > 0 && item.before(items[(at-1)/2]); at = (at - 1) / 2 {
		items[at] = items[(at-1)/2]
	}
	items[at], *h = item, items
}

func (h *heap) pop() ranked {
	items := *h
	size := len(items) - 1
	least, item := items[0], items[size]
	at := 0
	for child := 1; child < size; child = 2*at + 1 {
		if child+1 < size && items[child+1].before(items[child]) {
			child++
		}
		if !items[child].before(item) {
			break
		}
		items[at], at = items[child], child
	}
	items[at], *h = item, items[:size]
	return least
}
