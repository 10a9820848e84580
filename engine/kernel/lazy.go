package kernel

import (
	"sync"
	"sync/atomic"
)

// Lazy holds something that is built on first need and then shared by concurrent queries.
// Unlike with sync.Once, a build that aborts leaves it unbuilt for the next query, and a query
// that waits for another's build can still be cancelled.
type Lazy[T any] struct {
	built    atomic.Pointer[T]
	mutex    sync.Mutex
	building chan struct{}
}

// Peek returns the value if it has been built, else nil.
func (l *Lazy[T]) Peek() *T { return l.built.Load() }

// Set stores a value that needs no building.
func (l *Lazy[T]) Set(built *T) { l.built.Store(built) }

// Get returns the value, calling build if nobody has built it. build must not return nil.
func (l *Lazy[T]) Get(run *Run, build func() *T) *T {
	for {
		if built := l.built.Load(); built != nil {
			return built
		}
		if building, ours := l.claim(); ours {
			l.build(build)
		} else {
			select {
			case <-building:
			case <-run.done:
				run.Poll()
			}
		}
	}
}

func (l *Lazy[T]) claim() (building chan struct{}, ours bool) {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	if ours = l.building == nil; ours {
		l.building = make(chan struct{})
	}
	return l.building, ours
}

func (l *Lazy[T]) build(build func() *T) {
	defer func() {
		l.mutex.Lock()
		defer l.mutex.Unlock()
		close(l.building)
		l.building = nil
	}()
	if l.built.Load() == nil {
		l.built.Store(build())
	}
}
