package main

// #include "guard.h"
import "C"

import (
	"slices"

	"github.com/graphistry/libgfql/capi/arrowc"
	"github.com/graphistry/libgfql/engine"
	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/frame"
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/value"
)

// shardOf needs no reference, as a shard holds none of the host's memory.
func shardOf(token C.uintptr_t) *engine.Shard { return lookup[*engine.Shard](token, "shard") }

func readShardOptions(json *C.char) engine.ShardOptions {
	known := append(slices.Clip(runOptions), "paths", "budget")
	chosen := engine.ShardOptions{Options: readOptions(C.GoString(json), known...)}
	for o := range options(C.GoString(json), known...) {
		switch o.name {
		case "paths":
			chosen.Paths = o.flag()
		case "budget":
			chosen.Budget = o.integer(1)
		}
	}
	return chosen
}

//export goShardLoad
func goShardLoad(token C.uintptr_t, index, count C.uint32_t, out *C.uintptr_t, fault *C.gfql_error) C.gfql_status {
	return guard(fault, func() {
		slice := borrowGraph(token)
		defer slice.release()
		required(out, "out")
		*out = newTaskHandle(diag.Must(slice.LoadShard(int(index), int(count))), slice)
	})
}

//export goShardSteps
func goShardSteps(token, query C.uintptr_t, params, options *C.char, cancel C.uintptr_t, json **C.char, fault *C.gfql_error) C.gfql_status {
	return guard(fault, func() {
		required(json, "json")
		chosen := readShardOptions(options)
		ctx, stop := beginRun(cancel, params, &chosen.Options)
		defer stop()
		steps := diag.Must(shardOf(token).Steps(ctx, queryOf(query), chosen))
		list := value.List{}
		for _, step := range steps.List {
			list = append(list, value.Map{Keys: []string{"on", "text"}, Values: []value.Value{step.On, step.Text}})
		}
		*json = cText(jsonOf(value.NewMap([]string{"steps", "finishes", "rows_only"}, []value.Value{list, steps.Finishes, steps.RowsOnly})))
	})
}

//export goShardReduce
func goShardReduce(token, query C.uintptr_t, params, options *C.char, out *C.uintptr_t, fault *C.gfql_error) C.gfql_status {
	return guard(fault, func() {
		required(out, "out")
		chosen := readShardOptions(options)
		_, stop := beginRun(0, params, &chosen.Options)
		stop()
		*out = newTaskHandle(shardOf(token).Reduce(queryOf(query), chosen), nil)
	})
}

//export goShardExport
func goShardExport(token C.uintptr_t, which C.gfql_table, portion C.gfql_portion, cancel C.uintptr_t, out *C.uintptr_t, fault *C.gfql_error) C.gfql_status {
	return guard(fault, func() {
		required(out, "out")
		check(shardOf(token).Read(contextOf(cancel), engine.Which(which), engine.Portion(portion), func(run *kernel.Run, table *frame.Table) {
			*out = newStreamHandle(run, table)
		}))
	})
}

func newStreamHandle(run *kernel.Run, table *frame.Table) C.uintptr_t {
	return newHandle(&stream{columns: table, ready: arrowc.Export(run, table, nil)})
}

//export goShardFree
func goShardFree(token C.uintptr_t) C.gfql_status { return freeHandle[*engine.Shard](token) }

//export goGraphFinish
func goGraphFinish(token, query C.uintptr_t, params, options *C.char, cancel C.uintptr_t, out *C.uintptr_t, fault *C.gfql_error) C.gfql_status {
	return guard(fault, func() {
		g := borrowGraph(token)
		defer g.release()
		required(out, "out")
		chosen, result := readShardOptions(options), &graph{inputs: g.inputs}
		ctx, stop := beginRun(cancel, params, &chosen.Options)
		defer stop()
		if query == 0 {
			result.Graph = diag.Must(g.Assemble(ctx))
		} else {
			result.Graph = diag.Must(g.Finish(ctx, queryOf(query), chosen))
			result.timeout, result.memoryLimit = chosen.Timeout, chosen.MemoryLimit
		}
		*out = newGraphHandle(result)
	})
}
