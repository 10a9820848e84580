package kernel

import (
	"context"
	"errors"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/graphistry/libgfql/engine/diag"
)

// Limits bounds what one query may use. Zero values mean the machine's defaults.
type Limits struct {
	Threads     int
	MemoryBytes int64
}

// Run is one execution of a query: its threads, cancellation, memory budget, scratch and warnings.
// Its methods are safe for concurrent use, and stop the query through diag.Abort.
type Run struct {
	*execution
	*ledger
	// A run that is reserving keeps reserved bytes booked for the most that it has admitted.
	reserving bool
	reserved  atomic.Int64
}

// ledger is what a run or scope gives back when it is closed.
type ledger struct {
	charged atomic.Int64
	lending sync.Mutex
	sets    []*Set
	scratch [][]uint64
}

// execution is what a run shares with its scopes.
type execution struct {
	ctx     context.Context
	done    <-chan struct{}
	threads int
	started time.Time
	serial  uint64

	memoryLimit int64
	memoryUsed  atomic.Int64
	memoryPeak  atomic.Int64
	// sharedLimit bounds all the runs of the crowd together. It is 0 if this one was given a limit.
	sharedLimit int64
	standing    atomic.Int32

	mutex    sync.Mutex
	warnings []diag.Warning
}

// MaxThreads bounds Limits.Threads, and with it every per-worker allocation.
const MaxThreads = 256

var runsStarted atomic.Uint64

// NewRun starts a run that stops when ctx does. Close it to recycle its scratch.
func NewRun(ctx context.Context, limits Limits) *Run {
	run := &execution{ctx: ctx, done: ctx.Done(), started: time.Now(), threads: min(limits.Threads, MaxThreads), memoryLimit: limits.MemoryBytes}
	run.serial = runsStarted.Add(1)
	if run.threads <= 0 {
		run.threads = min(runtime.GOMAXPROCS(0), MaxThreads)
	}
	if run.memoryLimit <= 0 {
		run.memoryLimit = DefaultMemoryLimit()
		run.sharedLimit = run.memoryLimit / 2 * 3
	}
	return run.newScope()
}

func (e *execution) newScope() *Run {
	both := &struct {
		Run
		own ledger
	}{}
	both.execution, both.ledger = e, &both.own
	return &both.Run
}

// Scope returns the same run with scratch of its own. Closing the scope recycles that scratch and
// refunds all that was charged through it, which keeps a long loop's memory flat.
func (r *Run) Scope() *Run { return r.newScope() }

// Detach ends the run's tie to its context. It is for a run whose work is done, but whose readers and
// programs later runs will use.
func (r *Run) Detach() { r.done = nil }

// Background returns a run with default limits that is never cancelled.
func Background() *Run { return NewRun(context.Background(), Limits{}) }

// Serial tells this run from every other in the process. It is never 0.
func (r *Run) Serial() uint64 { return r.serial }

// Context returns the context that the run stops with.
func (r *Run) Context() context.Context { return r.ctx }

// Started returns when the run began, which is the present for the whole of its query.
func (r *Run) Started() time.Time { return r.started }

// Threads returns how many workers Parallel may use; worker numbers are below it.
func (r *Run) Threads() int { return r.threads }

// Poll aborts if the run was cancelled or has timed out. It costs a few nanoseconds:
// every loop whose length the user controls calls it at least every few milliseconds.
func (r *Run) Poll() {
	select {
	case <-r.done:
		diag.Abort(r.stopped())
	default:
	}
}

// PollAt polls at the first turn of a loop whose turns are short, and now and then after it.
func (r *Run) PollAt(turn int) {
	if turn&255 == 0 {
		r.Poll()
	}
}

func (r *Run) stopped() error {
	if errors.Is(context.Cause(r.ctx), context.DeadlineExceeded) {
		return diag.Timeout.New("the query ran past its timeout").Suggest("Raise timeout, or make the query more selective")
	}
	return diag.Cancelled.New("the query was cancelled")
}

// MaxWarnings bounds the warnings of a run. One more then says that there were others.
const MaxWarnings = 100

// Warn records a warning, once however often it is raised.
func (r *Run) Warn(reason, message string) {
	warning := diag.Warning{Reason: reason, Message: message}
	r.mutex.Lock()
	defer r.mutex.Unlock()
	if len(r.warnings) > MaxWarnings || slices.Contains(r.warnings, warning) {
		return
	}
	if len(r.warnings) == MaxWarnings {
		warning = diag.Warning{Reason: "too-many-warnings", Message: "there were more warnings, which are not shown"}
	}
	r.warnings = append(r.warnings, warning)
}

// Warnings returns what Warn has recorded.
func (r *Run) Warnings() []diag.Warning {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	return slices.Clone(r.warnings)
}
