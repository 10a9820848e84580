package expr

import (
	"sync/atomic"

	"github.com/graphistry/libgfql/engine/kernel"
)

// memo keeps the latest thing that a node has derived from a value that many rows share. It outlives
// batches, so it books what it keeps to the run that compiled the node.
type memo[T any] struct {
	owner  *kernel.Run
	what   string
	latest atomic.Pointer[memoized[T]]
}

type memoized[T any] struct {
	derived T
	bytes   int64
}

// get returns what is kept if that fits, and else what derive makes and charges for.
func (m *memo[T]) get(run *kernel.Run, fits func(T) bool, derive func(run *kernel.Run) T) T {
	if known := m.latest.Load(); known != nil && fits(known.derived) {
		return known.derived
	}
	run.Poll()
	if stale := m.latest.Swap(nil); stale != nil {
		m.owner.Refund(stale.bytes)
	}
	scope := run.Scope()
	fresh := &memoized[T]{derived: derive(scope)}
	fresh.bytes = scope.Charged()
	scope.Close()
	m.owner.Charge(fresh.bytes, m.what)
	if rival := m.latest.Swap(fresh); rival != nil {
		m.owner.Refund(rival.bytes)
	}
	return fresh.derived
}
