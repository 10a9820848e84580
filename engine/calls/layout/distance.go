package layout

import (
	"container/heap"
	"math"

	"github.com/graphistry/libgfql/engine/kernel"
)

// ruler measures shortest paths from one node at a time, taking weights as lengths.
type ruler struct {
	run   *kernel.Run
	links adjacency
	// even is set when all edges have one length, so that a plain queue is already in order.
	even  bool
	queue frontier
}

func newRuler(run *kernel.Run, g Graph) ruler {
	uneven := kernel.Any(run, g.Edges, func(edge Edge) bool { return edge.Weight != g.Edges[0].Weight })
	return ruler{run: run, links: g.adjacency(run, Both), even: !uneven}
}

// measure fills distances, with infinity for the nodes that cannot be reached.
func (r *ruler) measure(source uint32, distances []float32) {
	kernel.Fill(r.run, distances, float32(math.Inf(1)))
	distances[source] = 0
	r.queue = push(r.run, r.queue[:0], visit{source, 0})
	for turn, head := 0, 0; head < len(r.queue); turn++ {
		r.run.PollAt(turn)
		at := r.queue[head]
		if r.even {
			head++
		} else {
			heap.Pop(&r.queue)
		}
		if at.distance > distances[at.node] {
			continue
		}
		for _, to := range kernel.Along(r.run, r.links.of(at.node)) {
			if distance := at.distance + float32(to.weight); distance < distances[to.node] {
				distances[to.node] = distance
				r.queue = push(r.run, r.queue, visit{to.node, distance})
				if !r.even {
					heap.Fix(&r.queue, len(r.queue)-1)
				}
			}
		}
	}
}

type visit struct {
	node     uint32
	distance float32
}

// frontier is a heap with the nearest visit first.
type frontier []visit

func (f *frontier) Len() int           { return len(*f) }
func (f *frontier) Less(i, j int) bool { return (*f)[i].distance < (*f)[j].distance }
func (f *frontier) Swap(i, j int)      { (*f)[i], (*f)[j] = (*f)[j], (*f)[i] }
func (f *frontier) Push(item any)      { *f = append(*f, item.(visit)) }

// Pop returns nothing: callers read the first visit beforehand, which saves boxing it.
func (f *frontier) Pop() any {
	*f = (*f)[:len(*f)-1]
	return nil
}
