package main

// #include "guard.h"
import "C"

import (
	"context"
	"time"
	"unsafe"

	"github.com/apache/arrow/go/v17/arrow/cdata"

	"github.com/graphistry/libgfql/capi/arrowc"
	"github.com/graphistry/libgfql/engine"
	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/frame"
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/value"
)

// graph is what a gfql_graph stands for.
type graph struct {
	*engine.Graph
	// inputs is the host's memory that the graph's columns lie in.
	inputs *arrowc.Inputs
	// timeout and memoryLimit are those of the query that made the graph, or 0.
	timeout     time.Duration
	memoryLimit int64
}

func (g *graph) retain() {
	g.inputs.Retain()
	g.Tenant().Retain()
}

func (g *graph) release() {
	g.Tenant().Release()
	g.inputs.Release()
}

// borrowGraph returns a graph that stays whole until the caller releases it.
func borrowGraph(token C.uintptr_t) *graph { return lookup[*graph](token, "graph") }

// newGraphHandle returns a token for g, which takes a reference of its own on g's inputs.
func newGraphHandle(g *graph) C.uintptr_t {
	g.retain()
	return newHandle(g)
}

const (
	edgeTable = "the edge table"
	nodeTable = "the node table"
)

// importer takes one table from the host, and returns nil for an absent one.
type importer func(run *kernel.Run, inputs *arrowc.Inputs) *frame.Table

func streamImporter(what string, stream *C.struct_ArrowArrayStream) importer {
	return func(run *kernel.Run, inputs *arrowc.Inputs) *frame.Table {
		if stream == nil {
			return nil
		}
		return inputs.ImportStream(run, what, (*cdata.CArrowArrayStream)(unsafe.Pointer(stream)))
	}
}

func batchImporter(what string, schema *C.struct_ArrowSchema, array *C.struct_ArrowArray) importer {
	return func(run *kernel.Run, inputs *arrowc.Inputs) *frame.Table {
		if schema == nil && array == nil {
			return nil
		}
		if schema == nil || array == nil {
			diag.Abort(diag.InvalidArgument.New("%s needs both a schema and an array", what))
		}
		return inputs.ImportBatch(run, what, asSchema(schema), asArray(array))
	}
}

func asSchema(schema *C.struct_ArrowSchema) *cdata.CArrowSchema {
	return (*cdata.CArrowSchema)(unsafe.Pointer(schema))
}

func asArray(array *C.struct_ArrowArray) *cdata.CArrowArray {
	return (*cdata.CArrowArray)(unsafe.Pointer(array))
}

func importGraph(ctx context.Context, edges, nodes importer, names *C.gfql_keys, out *C.uintptr_t) {
	required(out, "out")
	var keys engine.Keys
	if names != nil {
		keys.Source, keys.Destination = C.GoString(names.source), C.GoString(names.destination)
		keys.Node, keys.Edge = C.GoString(names.node), C.GoString(names.edge)
	}
	run, inputs := kernel.NewRun(ctx, kernel.Limits{}), arrowc.NewInputs()
	defer inputs.Release()
	edgeRows := edges(run, inputs)
	made := diag.Must(engine.NewGraphOfFrames(nodes(run, inputs), edgeRows, keys))
	*out = newGraphHandle(&graph{Graph: made, inputs: inputs})
}

//export goGraphFromStreams
func goGraphFromStreams(edges, nodes *C.struct_ArrowArrayStream, keys *C.gfql_keys, cancel C.uintptr_t,
	out *C.uintptr_t, fault *C.gfql_error,
) C.gfql_status {
	return guard(fault, func() {
		if edges != nil && edges == nodes {
			diag.Abort(diag.InvalidArgument.New("one stream cannot be both the edge table and the node table"))
		}
		importGraph(contextOf(cancel), streamImporter(edgeTable, edges), streamImporter(nodeTable, nodes), keys, out)
	})
}

//export goGraphFromArrays
func goGraphFromArrays(edgeSchema *C.struct_ArrowSchema, edges *C.struct_ArrowArray, nodeSchema *C.struct_ArrowSchema,
	nodes *C.struct_ArrowArray, keys *C.gfql_keys, out *C.uintptr_t, fault *C.gfql_error,
) C.gfql_status {
	return guard(fault, func() {
		importGraph(context.Background(), batchImporter(edgeTable, edgeSchema, edges),
			batchImporter(nodeTable, nodeSchema, nodes), keys, out)
	})
}

//export goGraphFree
func goGraphFree(token C.uintptr_t) C.gfql_status { return freeHandle[*graph](token) }

//export goGraphMetadata
func goGraphMetadata(token C.uintptr_t, json **C.char, fault *C.gfql_error) C.gfql_status {
	return guard(fault, func() {
		g := borrowGraph(token)
		defer g.release()
		required(json, "json")
		keys, recorded := g.Keys(), g.Metadata()
		values := make([]value.Value, 4)
		for i, column := range [...]string{keys.Source, keys.Destination, keys.Node, keys.Edge} {
			if column != "" {
				values[i] = column
			}
		}
		names := append([]string{"source", "destination", "node", "edge"}, recorded.Keys...)
		*json = cText(jsonOf(value.NewMap(names, append(values, recorded.Values...))))
	})
}

//export goGraphWarnings
func goGraphWarnings(token C.uintptr_t, json **C.char, fault *C.gfql_error) C.gfql_status {
	return guard(fault, func() {
		g := borrowGraph(token)
		defer g.release()
		required(json, "json")
		*json = warningsText(g.Warnings())
	})
}

// warningsText returns JSON for the caller to free, or NULL if there are no warnings.
func warningsText(warnings []engine.Warning) *C.char {
	var notes value.List
	for _, warning := range warnings {
		notes = append(notes, value.Map{Keys: []string{"reason", "message"}, Values: []value.Value{warning.Reason, warning.Message}})
	}
	if notes == nil {
		return nil
	}
	return cText(jsonOf(notes))
}

func jsonOf(v value.Value) string { return string(value.AppendJSON(kernel.Background(), nil, v, nil)) }
