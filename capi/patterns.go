package main

// #include "patterns.h"
import "C"

import (
	"math"

	"github.com/graphistry/libgfql/classifier"
	"github.com/graphistry/libgfql/classifier/bridge"
	"github.com/graphistry/libgfql/classifier/gram"
	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/value"
)

// runOf starts a run with the default limits. Pattern calls borrow no scratch, so it needs no closing.
func runOf(cancel C.uintptr_t) *kernel.Run {
	run := kernel.NewRun(contextOf(cancel), kernel.Limits{})
	run.Poll()
	return run
}

func isJSON(notation C.gfql_notation) bool {
	if notation != C.GFQL_GRAM && notation != C.GFQL_JSON {
		diag.Abort(diag.InvalidArgument.New("there is no notation %d", notation).Suggest("Use GFQL_GRAM or GFQL_JSON"))
	}
	return notation == C.GFQL_JSON
}

func readPatterns(run *kernel.Run, text *C.char, notation C.gfql_notation) gram.Document {
	read := gram.Read
	if isJSON(notation) {
		read = gram.ReadJSON
	}
	copied := C.GoString(required(text, "text"))
	return kernel.AsideIfLong(run, len(copied), func() gram.Document { return diag.Must(read(run, copied)) })
}

func writePatterns(run *kernel.Run, document gram.Document, notation C.gfql_notation) *C.char {
	if isJSON(notation) {
		return cText(diag.Must(gram.WriteJSON(run, document)))
	}
	return cText(diag.Must(gram.Write(run, document)))
}

//export goPatternsConvert
func goPatternsConvert(text *C.char, from, to C.gfql_notation, cancel C.uintptr_t, out **C.char, fault *C.gfql_error) C.gfql_status {
	return guard(fault, func() {
		required(out, "out")
		run := runOf(cancel)
		*out = writePatterns(run, readPatterns(run, text, from), to)
	})
}

//export goClassify
func goClassify(text *C.char, notation C.gfql_notation, cancel C.uintptr_t, json **C.char, fault *C.gfql_error) C.gfql_status {
	return guard(fault, func() {
		required(json, "json")
		run := runOf(cancel)
		patterns := readPatterns(run, text, notation).Patterns
		names := value.List(kernel.Make[value.Value](run, len(patterns), "the classes of patterns"))
		for i, pattern := range patterns {
			run.Poll()
			names[i] = classifier.ClassifyByShape(pattern).Class.String()
		}
		*json = cText(jsonOf(names))
	})
}

//export goGraphWalks
func goGraphWalks(token C.uintptr_t, json *C.char, notation C.gfql_notation, cancel C.uintptr_t, text **C.char,
	fault *C.gfql_error,
) C.gfql_status {
	return guard(fault, func() {
		g := borrowGraph(token)
		defer g.release()
		required(text, "text")
		limit := int64(math.MaxInt64)
		for o := range options(C.GoString(json), "limit") {
			limit = o.integer(0)
		}
		check(bridge.ReadWalks(contextOf(cancel), g.Graph, limit, func(run *kernel.Run, walks []gram.Pattern) {
			*text = writePatterns(run, gram.Document{Patterns: walks}, notation)
		}))
	})
}
