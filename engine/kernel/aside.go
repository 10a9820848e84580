package kernel

import "github.com/graphistry/libgfql/engine/diag"

// Aside does work that cannot poll often, such as a library's, and stops waiting for it when the run stops.
// The work then goes on alone until it polls or ends. So its length must be bounded, and it must use no
// scratch and read nothing of the host's, which may be gone by then.
func Aside[T any](run *Run, work func() T) T {
	if run.done == nil {
		return work()
	}
	run.Poll()
	var result T
	finished := make(chan error, 1)
	go func() {
		var err error
		defer func() { finished <- err }()
		defer diag.Catch(&err)
		result = work()
	}()
	select {
	case err := <-finished:
		return diag.Must(result, err)
	case <-run.done:
		panic(run.stopped())
	}
}

// shortText is as much as any parser reads in a few milliseconds.
const shortText = 16 << 10

// AsideIfLong is Aside for work on so many bytes of text. It spares a short text the waking of a thread.
func AsideIfLong[T any](run *Run, bytes int, work func() T) T {
	if bytes <= shortText {
		return work()
	}
	return Aside(run, work)
}
