package algo

import "github.com/graphistry/libgfql/engine/kernel"

const (
	// nodeGrain is the morsel for work that reads each node's edges once.
	nodeGrain = 2048
	// sourceGrain is the morsel for work that searches from each node.
	sourceGrain = 8
)

// perWorker holds state for the workers of Run.Parallel, made only for those that take part.
type perWorker[T any] struct {
	states []*T
	create func() *T
}

func newPerWorker[T any](run *kernel.Run, create func() *T) perWorker[T] {
	return perWorker[T]{make([]*T, run.Threads()), create}
}

func (p perWorker[T]) of(worker int) *T {
	if p.states[worker] == nil {
		p.states[worker] = p.create()
	}
	return p.states[worker]
}
