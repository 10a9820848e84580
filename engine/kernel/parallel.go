package kernel

import (
	"runtime"
	"sync"
	"sync/atomic"
	"time"

	"github.com/graphistry/libgfql/engine/diag"
)

// MorselRows is the grain for work of about a nanosecond a row: long enough to repay waking
// a thread, short enough to balance and to poll often. It is a multiple of BlockRows.
const MorselRows = 16 * BlockRows

// Parallel calls work on [0, n) in morsels of grain rows, each starting at a multiple of grain,
// and polls before each. One morsel starts no goroutine. An abort or panic in any worker stops
// the others and resumes on the caller, after they have all returned.
func (r *Run) Parallel(n, grain int, work func(worker, lo, hi int)) {
	workers := min(r.threads, (n+grain-1)/grain)
	if workers <= 1 {
		for lo := 0; lo < n; lo += grain {
			r.Poll()
			work(0, lo, min(lo+grain, n))
		}
		return
	}
	team := &team{run: r, n: n, grain: grain, work: work}
	for worker := 1; worker < workers; worker++ {
		recruit(&assignment{team, worker})
	}
	team.drain(0)
	team.dismiss()
	if failure := team.failure.Load(); failure != nil {
		diag.Abort(*failure)
	}
}

// Each calls work for each of n tasks, side by side.
func (r *Run) Each(n int, work func(task int)) {
	r.Parallel(n, 1, func(_, task, _ int) { work(task) })
}

// assignment is one worker's place in a team.
type assignment struct {
	team   *team
	worker int
}

// A query is a quick succession of parallel loops, and waking a thread takes as long as many of them
// do. So an assistant that has finished one lingers at a post for the next.
const linger = 150 * time.Microsecond

var (
	// A post is nil, or waiting while an assistant stands there, or the assignment just handed to it.
	posts   [16]atomic.Pointer[assignment]
	waiting = new(assignment)
)

func recruit(job *assignment) {
	for i := range posts {
		if posts[i].Load() == waiting && posts[i].CompareAndSwap(waiting, job) {
			return
		}
	}
	go func() {
		for ; job != nil; job = awaitAssignment() {
			job.team.assist(job.worker)
		}
	}()
}

// awaitAssignment returns nil if none comes soon. One processor is always left to callers.
func awaitAssignment() *assignment {
	for i := range min(len(posts), runtime.GOMAXPROCS(0)-1) {
		post := &posts[i]
		if !post.CompareAndSwap(nil, waiting) {
			continue
		}
		for since := time.Now(); time.Since(since) < linger; {
			if post.Load() != waiting {
				break
			}
		}
		if post.CompareAndSwap(waiting, nil) {
			return nil
		}
		return post.Swap(nil)
	}
	return nil
}

// team is the state of one Parallel call.
type team struct {
	run      *Run
	n, grain int
	work     func(worker, lo, hi int)
	next     atomic.Int64
	failure  atomic.Pointer[error]
	// Assistants hold working for reading. The caller takes it for good when the morsels run out,
	// so it waits for those at work but not for one that has yet to wake.
	working sync.RWMutex
}

func (t *team) assist(worker int) {
	if t.working.TryRLock() {
		defer t.working.RUnlock()
		t.drain(worker)
	}
}

func (t *team) dismiss() {
	// An assistant is at most one morsel from done, which is sooner than a parked thread wakes.
	for range spinsBeforeParking {
		if t.working.TryLock() {
			return
		}
	}
	t.working.Lock()
}

const spinsBeforeParking = 20_000

func (t *team) drain(worker int) {
	if err := t.takeMorsels(worker); err != nil {
		t.failure.CompareAndSwap(nil, &err)
	}
}

func (t *team) takeMorsels(worker int) (err error) {
	defer diag.Catch(&err)
	for t.failure.Load() == nil {
		lo := int(t.next.Add(int64(t.grain))) - t.grain
		if lo >= t.n {
			break
		}
		t.run.Poll()
		t.work(worker, lo, min(lo+t.grain, t.n))
	}
	return nil
}
