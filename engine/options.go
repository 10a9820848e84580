package engine

import (
	"context"
	"time"

	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/expr"
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/plan"
	"github.com/graphistry/libgfql/engine/value"
)

// Strictness says what reading a column that does not exist does.
type Strictness uint8

// The levels of strictness.
const (
	// DefaultStrictness is Warn for Cypher and Strict for the other forms.
	DefaultStrictness Strictness = iota
	Strict                       // an error
	Warn                         // null, with a warning
	Quiet                        // null
)

// Options are the choices of one run. The zero value is the defaults.
type Options struct {
	// Params holds the values of $parameters, in the types of package value.
	Params     map[string]value.Value
	Strictness Strictness
	// Output names the binding that a let returns.
	Output string
	// Where holds further same-path conditions for a chain, in wire JSON.
	Where string
	// TrackVars gives a chain's steps the variables n0, e0, n1, ...
	TrackVars bool
	// NoRewrites turns off the planner's optional rewrites, which changes no answer.
	NoRewrites bool
	// Analyze makes Explain run the query, and show each operator's rows and time.
	Analyze bool

	// Device is "auto", "cpu", "cuda" or "cuda:N". GPUs are found only after cuda.Register.
	Device string
	// Threads is the most threads to use; 0 is one for each processor.
	Threads int
	// Timeout bounds the run, and then each reading of its result; 0 is none.
	Timeout time.Duration
	// MemoryLimit is in bytes; 0 is half of what the machine or its cgroup allows.
	MemoryLimit int64
}

// PrepareOptions bound the parsing and planning of a query, as those of the same names in Options do a run.
type PrepareOptions struct {
	Timeout     time.Duration
	MemoryLimit int64
}

func (o *Options) checkLimits() {
	if o.Threads < 0 || o.Timeout < 0 || o.MemoryLimit < 0 {
		diag.Abort(diag.InvalidArgument.New("threads, timeout and memory_limit cannot be negative"))
	}
}

func (o *Options) settings(isCypher bool) *plan.Settings {
	o.checkLimits()
	strictness := o.Strictness
	switch {
	case strictness > Quiet:
		diag.Abort(diag.InvalidArgument.New("%d is no level of strictness", strictness))
	case strictness == DefaultStrictness && isCypher:
		strictness = Warn
	}
	return &plan.Settings{
		Params:     o.Params,
		Strictness: [...]expr.Strictness{expr.Strict, expr.Strict, expr.Warn, expr.Quiet}[strictness],
		Output:     o.Output,
		NoRewrites: o.NoRewrites,
	}
}

// limits bounds a piece of work.
type limits struct {
	kernel.Limits
	timeout time.Duration
}

func (o *Options) limits() limits {
	return limits{kernel.Limits{Threads: o.Threads, MemoryBytes: o.MemoryLimit}, o.Timeout}
}

// within does some work in a run of its own, and returns whatever stopped it as an error.
func (l limits) within(ctx context.Context, work func(run *kernel.Run)) error {
	run, err := l.leftOpen(ctx, work)
	if err == nil {
		run.Close()
	} else {
		run.Abandon()
	}
	return err
}

// leftOpen is within for work whose scratch is still needed afterwards.
func (l limits) leftOpen(ctx context.Context, work func(run *kernel.Run)) (run *kernel.Run, err error) {
	defer diag.Catch(&err)
	if l.timeout > 0 {
		var stop context.CancelFunc
		ctx, stop = context.WithTimeout(ctx, l.timeout)
		defer stop()
	}
	run = kernel.NewRun(ctx, l.Limits)
	run.ShareMemory()
	defer run.StopSharing()
	run.Poll()
	work(run)
	run.Detach()
	return run, nil
}
