package main

// #include "guard.h"
import "C"

import (
	"github.com/graphistry/libgfql/engine"
	"github.com/graphistry/libgfql/engine/diag"
)

func queryOf(token C.uintptr_t) *engine.Query { return lookup[*engine.Query](token, "query") }

//export goPrepare
func goPrepare(text *C.char, out *C.uintptr_t, fault *C.gfql_error) C.gfql_status {
	return guard(fault, func() {
		required(out, "out")
		*out = newHandle(diag.Must(engine.Prepare(C.GoString(required(text, "text")))))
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
		chosen := readOptions(C.GoString(params), C.GoString(options), runOptions)
		result := diag.Must(g.Run(contextOf(cancel), queryOf(query), chosen))
		*out = newGraphHandle(&graph{result, g.inputs, chosen.Timeout})
	})
}

//export goExplain
func goExplain(token, query C.uintptr_t, params, options *C.char, cancel C.uintptr_t, text **C.char, fault *C.gfql_error) C.gfql_status {
	return guard(fault, func() {
		g := borrowGraph(token)
		defer g.release()
		required(text, "text")
		chosen := readOptions(C.GoString(params), C.GoString(options), explainOptions)
		*text = cText(diag.Must(g.Explain(contextOf(cancel), queryOf(query), chosen)))
	})
}

//export goValidate
func goValidate(token, query C.uintptr_t, params, options *C.char, cancel C.uintptr_t, fault *C.gfql_error) C.gfql_status {
	return guard(fault, func() {
		g := borrowGraph(token)
		defer g.release()
		chosen := readOptions(C.GoString(params), C.GoString(options), runOptions)
		check(g.Validate(contextOf(cancel), queryOf(query), chosen))
	})
}
