package main

// #include "guard.h"
import "C"

import (
	"context"
	"time"
)

// canceller is what a gfql_cancel stands for.
type canceller struct {
	ctx     context.Context
	trigger context.CancelFunc
}

const cancelKind = "cancellation token"

// contextOf returns the context of a call that was given a token, or NULL.
func contextOf(cancel C.uintptr_t) context.Context {
	if cancel == 0 {
		return context.Background()
	}
	return lookup[*canceller](cancel, cancelKind).ctx
}

// timedContext is contextOf for a call that has a timeout too, unless that is 0.
func timedContext(cancel C.uintptr_t, timeout time.Duration) (ctx context.Context, stop func()) {
	if timeout == 0 {
		return contextOf(cancel), func() {}
	}
	return context.WithTimeout(contextOf(cancel), timeout)
}

//export goCancelNew
func goCancelNew(out *C.uintptr_t, fault *C.gfql_error) C.gfql_status {
	return guard(fault, func() {
		required(out, "out")
		made := &canceller{}
		made.ctx, made.trigger = context.WithCancel(context.Background())
		*out = newHandle(made)
	})
}

//export goCancelTrigger
func goCancelTrigger(cancel C.uintptr_t) C.gfql_status {
	return guard(nil, func() { lookup[*canceller](cancel, cancelKind).trigger() })
}

//export goCancelFree
func goCancelFree(cancel C.uintptr_t) C.gfql_status { return freeHandle[*canceller](cancel) }
