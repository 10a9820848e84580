package main

// #include "guard.h"
import "C"

import (
	"context"
	"time"

	"github.com/graphistry/libgfql/capi/arrowc"
	"github.com/graphistry/libgfql/engine"
	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/frame"
	"github.com/graphistry/libgfql/engine/kernel"
)

// stream is what lies behind an ArrowArrayStream of ours: a table's batches, or a search for paths.
// Arrow has it read by one thread at a time.
type stream struct {
	// columns is read only for its fields and metadata.
	columns *frame.Table
	ready   arrowc.Batches
	search  *pathSearch
	// memoryLimit bounds its schema, and is 0 for the default.
	memoryLimit int64
}

const streamKind = "stream"

// pathSearch makes a stream's batches as they are wanted. It holds a reference on inputs.
type pathSearch struct {
	paths  *engine.Paths
	inputs *arrowc.Inputs
	// If the caller collects the batches, kept is their bytes so far, and deadline holds for them all.
	collect  bool
	kept     int64
	deadline time.Time
}

// next returns no batches after the last.
func (s *pathSearch) next(ctx context.Context) (batches arrowc.Batches) {
	if !s.deadline.IsZero() {
		var stop context.CancelFunc
		ctx, stop = context.WithDeadline(ctx, s.deadline)
		defer stop()
	}
	check(s.paths.ReadNext(ctx, func(run *kernel.Run, table *frame.Table) {
		run.Charge(s.kept, "the collected paths")
		batches = arrowc.Export(run, table, s.inputs)
	}))
	if s.collect {
		s.kept += batches.Bytes
	}
	return batches
}

//export goGraphExport
func goGraphExport(token C.uintptr_t, which C.gfql_table, cancel C.uintptr_t, schemaID *C.uint64_t,
	batch *C.struct_ArrowArray, out *C.uintptr_t, fault *C.gfql_error,
) C.gfql_status {
	return guard(fault, func() {
		g := borrowGraph(token)
		defer g.release()
		known := *required(schemaID, "schema_id")
		required(batch, "batch")
		required(out, "the stream")
		check(g.Read(contextOf(cancel), engine.Which(which), func(run *kernel.Run, table *frame.Table) {
			table = g.inputs.WithTrueNotes(table)
			*schemaID = C.uint64_t(arrowc.SchemaID(run, table))
			batches := arrowc.Export(run, table, g.inputs)
			if *schemaID == known && batches.Len() == 1 {
				batches.MoveNext(asArray(batch))
			} else {
				*out = newHandle(&stream{columns: table, ready: batches, memoryLimit: g.memoryLimit})
			}
		}))
	})
}

//export goGraphPaths
func goGraphPaths(token C.uintptr_t, json *C.char, cancel C.uintptr_t, out *C.uintptr_t, fault *C.gfql_error) C.gfql_status {
	return guard(fault, func() {
		g := borrowGraph(token)
		defer g.release()
		required(out, "out")
		var chosen engine.PathOptions
		search := &pathSearch{inputs: g.inputs}
		for o := range options(C.GoString(json), "columns", "limit", "collect") {
			switch o.name {
			case "columns":
				chosen.Columns = o.texts()
			case "limit":
				chosen.Limit = new(o.integer(0))
			case "collect":
				search.collect = o.flag()
			}
		}
		if search.collect && g.timeout > 0 {
			search.deadline = time.Now().Add(g.timeout)
		}
		search.paths = diag.Must(g.Paths(contextOf(cancel), chosen))
		search.inputs.Retain()
		*out = newHandle(&stream{columns: search.paths.Empty(), search: search, memoryLimit: g.memoryLimit})
	})
}

//export goGraphCountPaths
func goGraphCountPaths(token, cancel C.uintptr_t, digits **C.char, fault *C.gfql_error) C.gfql_status {
	return guard(fault, func() {
		g := borrowGraph(token)
		defer g.release()
		required(digits, "digits")
		*digits = cText(diag.Must(g.CountPaths(contextOf(cancel))).String())
	})
}

//export goStreamSchema
func goStreamSchema(token C.uintptr_t, out *C.struct_ArrowSchema, fault *C.gfql_error) C.gfql_status {
	return guard(fault, func() {
		s := lookup[*stream](token, streamKind)
		run := kernel.NewRun(context.Background(), kernel.Limits{MemoryBytes: s.memoryLimit})
		arrowc.ExportSchema(run, s.columns, asSchema(required(out, "out")))
	})
}

//export goStreamNext
func goStreamNext(token, cancel C.uintptr_t, out *C.struct_ArrowArray, fault *C.gfql_error) C.gfql_status {
	return guard(fault, func() {
		s, ctx := lookup[*stream](token, streamKind), contextOf(cancel)
		required(out, "out")
		if s.ready.Len() == 0 && s.search != nil {
			s.ready = s.search.next(ctx)
		}
		if s.ready.Len() > 0 {
			s.ready.MoveNext(asArray(out))
		}
	})
}

//export goStreamFree
func goStreamFree(token C.uintptr_t) {
	guard(nil, func() {
		s := lookup[*stream](token, streamKind)
		freeHandle[*stream](token)
		s.ready.Release()
		if s.search != nil {
			s.search.inputs.Release()
		}
	})
}
