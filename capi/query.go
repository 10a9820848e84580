package main

// #include <string.h>
// #include "guard.h"
import "C"

import (
	"context"

	"github.com/graphistry/libgfql/engine"
	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/syntax"
	"github.com/graphistry/libgfql/engine/syntax/wire"
	"github.com/graphistry/libgfql/engine/value"
)

func queryOf(token C.uintptr_t) *engine.Query { return lookup[*engine.Query](token, "query") }

// queryText copies a query or its parameters, once it knows that they are not too long.
func queryText(text *C.char) string {
	if text == nil {
		return ""
	}
	length := int(C.strnlen(text, syntax.MaxBytes+1))
	syntax.CheckLength(length)
	return C.GoStringN(text, C.int(length))
}

// beginRun reads the parameters of a run, under its limits. They and the run then share one timeout.
func beginRun(cancel C.uintptr_t, params *C.char, chosen *engine.Options) (ctx context.Context, stop func()) {
	if params == nil {
		return contextOf(cancel), func() {}
	}
	ctx, stop = timedContext(cancel, chosen.Timeout)
	if err := attempt(func() {
		run, json := kernel.NewRun(ctx, kernel.Limits{MemoryBytes: chosen.MemoryLimit}), queryText(params)
		run.Charge(int64(len(json)), "the text of the parameters")
		chosen.Params = kernel.AsideIfLong(run, len(json), func() map[string]value.Value { return diag.Must(wire.Params(run, json)) })
	}); err != nil {
		stop()
		diag.Abort(err)
	}
	return ctx, stop
}

//export goPrepare
func goPrepare(text, options *C.char, cancel C.uintptr_t, out *C.uintptr_t, fault *C.gfql_error) C.gfql_status {
	return guard(fault, func() {
		required(out, "out")
		chosen := readOptions(C.GoString(options), "timeout", "memory_limit")
		limits := engine.PrepareOptions{Timeout: chosen.Timeout, MemoryLimit: chosen.MemoryLimit}
		*out = newHandle(diag.Must(engine.PrepareContext(contextOf(cancel), queryText(required(text, "text")), limits)))
	})
}

//export goQueryFree
func goQueryFree(token C.uintptr_t) C.gfql_status { return freeHandle[*engine.Query](token) }

//export goRun
func goRun(token, query C.uintptr_t, params, options *C.char, cancel C.uintptr_t, out *C.uintptr_t, fault *C.gfql_error) C.gfql_status {
	return guard(fault, func() {
		g := borrowGraph(token)
		defer g.release()
		required(out, "out")
		chosen := readOptions(C.GoString(options), runOptions...)
		ctx, stop := beginRun(cancel, params, &chosen)
		defer stop()
		result := diag.Must(g.Run(ctx, queryOf(query), chosen))
		*out = newGraphHandle(&graph{result, g.inputs, chosen.Timeout, chosen.MemoryLimit})
	})
}

//export goExplain
func goExplain(token, query C.uintptr_t, params, options *C.char, cancel C.uintptr_t, text **C.char, fault *C.gfql_error) C.gfql_status {
	return guard(fault, func() {
		g := borrowGraph(token)
		defer g.release()
		required(text, "text")
		chosen := readOptions(C.GoString(options), explainOptions...)
		ctx, stop := beginRun(cancel, params, &chosen)
		defer stop()
		*text = cText(diag.Must(g.Explain(ctx, queryOf(query), chosen)))
	})
}

//export goValidate
func goValidate(token, query C.uintptr_t, params, options *C.char, cancel C.uintptr_t, fault *C.gfql_error) C.gfql_status {
	return guard(fault, func() {
		g := borrowGraph(token)
		defer g.release()
		chosen := readOptions(C.GoString(options), runOptions...)
		ctx, stop := beginRun(cancel, params, &chosen)
		defer stop()
		check(g.Validate(ctx, queryOf(query), chosen))
	})
}
