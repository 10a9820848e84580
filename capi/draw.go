package main

// #include "guard.h"
import "C"

import (
	"github.com/graphistry/libgfql/engine/diag"
)

//export goGraphDraw
func goGraphDraw(token C.uintptr_t, format, json *C.char, cancel C.uintptr_t, bytes **C.char, size *C.uint64_t, fault *C.gfql_error) C.gfql_status {
	return guard(fault, func() {
		g := borrowGraph(token)
		defer g.release()
		required(bytes, "bytes")
		required(size, "size")
		ctx, stop := timedContext(cancel, readOptions(C.GoString(json), "timeout").Timeout)
		defer stop()
		drawn := diag.Must(g.Draw(ctx, C.GoString(required(format, "format"))))
		*bytes, *size = C.CString(string(drawn)), C.uint64_t(len(drawn))
	})
}
