package main

// #include "guard.h"
import "C"

import (
	"fmt"
	"sync/atomic"

	"github.com/graphistry/libgfql/capi/arrowc"
	"github.com/graphistry/libgfql/engine"
	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/frame"
	"github.com/graphistry/libgfql/engine/kernel"
)

// task is what a gfql_task stands for.
type task struct {
	*engine.Task
	references atomic.Int64
	busy       atomic.Bool
	// slice is the graph that a load reads, or nil.
	slice         *graph
	outbox, inbox []*frame.Table
	// received is the host's memory that the inbox lies in.
	received *arrowc.Inputs
}

func newTaskHandle(started *engine.Task, slice *graph) C.uintptr_t {
	t := &task{Task: started, slice: slice, inbox: make([]*frame.Table, started.Count())}
	if t.retain(); slice != nil {
		slice.retain()
	}
	return newHandle(t)
}

func (t *task) retain() { t.references.Add(1) }

func (t *task) release() {
	if t.references.Add(-1) > 0 {
		return
	}
	t.Close()
	if t.emptyInbox(); t.slice != nil {
		t.slice.release()
	}
}

func (t *task) emptyInbox() {
	if clear(t.inbox); t.received != nil {
		t.received.Release()
		t.received = nil
	}
}

// withTask is guard for a call on a task.
func withTask(token C.uintptr_t, fault *C.gfql_error, work func(t *task)) C.gfql_status {
	return guard(fault, func() {
		t := lookup[*task](token, "task")
		defer t.release()
		if t.busy.Swap(true) {
			diag.Abort(diag.InvalidArgument.New("the task is in another call"))
		}
		defer t.busy.Store(false)
		work(t)
	})
}

func (t *task) checkShard(index C.uint32_t) {
	if int(index) >= t.Count() {
		diag.Abort(diag.InvalidArgument.New("there is no shard %d among %d", index, t.Count()))
	}
}

//export goTaskStep
func goTaskStep(token, cancel C.uintptr_t, name **C.char, fault *C.gfql_error) C.gfql_status {
	return withTask(token, fault, func(t *task) {
		required(name, "round")
		ctx := contextOf(cancel)
		defer t.emptyInbox()
		t.outbox = nil
		if round := diag.Must(t.Step(ctx, t.inbox)); round != nil {
			t.outbox, *name = round.Outbox, cText(round.Name)
		}
	})
}

//export goTaskMessage
func goTaskMessage(token C.uintptr_t, to C.uint32_t, out *C.uintptr_t, fault *C.gfql_error) C.gfql_status {
	return withTask(token, fault, func(t *task) {
		required(out, "out")
		if t.checkShard(to); t.outbox != nil && t.outbox[to] != nil {
			run := kernel.Background()
			*out = newStreamHandle(run, t.outbox[to])
			run.Close()
		}
	})
}

//export goTaskReceive
func goTaskReceive(token C.uintptr_t, from C.uint32_t, message *C.struct_ArrowArrayStream, fault *C.gfql_error) C.gfql_status {
	return withTask(token, fault, func(t *task) {
		if t.checkShard(from); t.outbox == nil || t.inbox[from] != nil {
			diag.Abort(diag.OutOfStep.New("the task is not waiting for a message from shard %d", from))
		}
		if t.received == nil {
			t.received = arrowc.NewInputs()
		}
		t.inbox[from] = streamImporter(fmt.Sprintf("the message from shard %d", from), required(message, "message"))(kernel.Background(), t.received)
	})
}

//export goTaskResult
func goTaskResult(token C.uintptr_t, out *C.uintptr_t, warnings **C.char, fault *C.gfql_error) C.gfql_status {
	return withTask(token, fault, func(t *task) {
		required(out, "out")
		required(warnings, "warnings")
		result := t.Result()
		if result == nil {
			diag.Abort(diag.OutOfStep.New("the task is not done"))
		}
		*out, *warnings = newHandle(result), warningsText(result.Warnings())
	})
}

//export goTaskFree
func goTaskFree(token C.uintptr_t) C.gfql_status { return freeHandle[*task](token) }
