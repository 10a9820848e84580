package main

// #include "patterns.h"
import "C"

import (
	"iter"
	"strconv"

	"github.com/graphistry/libgfql/capi/arrowc"
	"github.com/graphistry/libgfql/classifier"
	"github.com/graphistry/libgfql/classifier/bridge"
	"github.com/graphistry/libgfql/classifier/gram"
	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/frame"
	"github.com/graphistry/libgfql/engine/kernel"
)

// patternGraph is what a gfql_pattern_graph stands for.
type patternGraph struct {
	// turn holds a token while a call has the graph. Unlike for a mutex, a call can stop waiting for it.
	turn     chan struct{}
	graph    *classifier.PatternGraph[hostTag, string, classifier.Subject]
	header   classifier.Record
	warnings []diag.Warning
	// tables is made on first need after each merge.
	tables *bridge.Tables
}

func lookupPatternGraph(token C.uintptr_t) *patternGraph {
	return lookup[*patternGraph](token, "pattern graph")
}

func (p *patternGraph) lock(run *kernel.Run) {
	select {
	case p.turn <- struct{}{}:
	case <-run.Context().Done():
		run.Poll()
	}
}

func (p *patternGraph) unlock() { <-p.turn }

func checkCollection(collection C.gfql_collection) {
	if collection < C.GFQL_GNODE || collection > C.GFQL_CONFLICTS {
		diag.Abort(diag.InvalidArgument.New("a pattern graph has no collection %d", collection))
	}
}

//export goPatternGraphNew
func goPatternGraphNew(out *C.uintptr_t, fault *C.gfql_error) C.gfql_status {
	return guard(fault, func() {
		required(out, "out")
		*out = newHandle(&patternGraph{turn: make(chan struct{}, 1), graph: classifier.Empty[hostTag, classifier.Subject]()})
	})
}

//export goPatternGraphFree
func goPatternGraphFree(token C.uintptr_t) C.gfql_status { return freeHandle[*patternGraph](token) }

//export goPatternGraphSummary
func goPatternGraphSummary(token C.uintptr_t, json **C.char, fault *C.gfql_error) C.gfql_status {
	return guard(fault, func() {
		p := lookupPatternGraph(token)
		required(json, "json")
		p.lock(kernel.Background())
		defer p.unlock()
		g, conflicts := p.graph, 0
		for _, patterns := range g.Conflicts.All() {
			conflicts += len(patterns)
		}
		var counts, warnings classifier.List
		for _, count := range []int{g.Nodes.Len(), g.Relationships.Len(), g.Annotations.Len(), g.Walks.Len(), g.Other.Len(), conflicts} {
			counts = append(counts, int64(count))
		}
		for _, warning := range p.warnings {
			warnings = append(warnings, classifier.Record{{Key: "reason", Value: warning.Reason}, {Key: "message", Value: warning.Message}})
		}
		text := gram.AppendRecordJSON(kernel.Background(), nil, classifier.Record{{Key: "counts", Value: counts}, {Key: "warnings", Value: warnings}})
		// The header is a record of properties and not a value, so it is written apart.
		text = gram.AppendRecordJSON(kernel.Background(), append(text[:len(text)-1], `,"header":`...), p.header)
		*json = cText(string(text) + "}")
	})
}

//export goPatternGraphGet
func goPatternGraphGet(token C.uintptr_t, collection C.gfql_collection, identity *C.char, cancel C.uintptr_t, json **C.char,
	fault *C.gfql_error,
) C.gfql_status {
	return guard(fault, func() {
		p, run := lookupPatternGraph(token), runOf(cancel)
		required(json, "json")
		checkCollection(collection)
		p.lock(run)
		defer p.unlock()
		text := []byte{'['}
		add := func(pattern gram.Pattern, more string) {
			if len(text) > 1 {
				text = append(text, ',')
			}
			text = append(gram.AppendPatternJSON(run, append(text, `{"pattern":`...), pattern), more+"}"...)
		}
		switch g := p.graph; collection {
		case C.GFQL_GOTHER:
			for _, tagged := range entriesOf(&g.Other, identity) {
				add(tagged.Pattern, `,"tag":`+strconv.FormatUint(tagged.Extra.number, 10))
			}
		case C.GFQL_CONFLICTS:
			for _, patterns := range entriesOf(&g.Conflicts, identity) {
				for _, pattern := range patterns {
					add(pattern, "")
				}
			}
		default:
			maps := []*classifier.Map[string, gram.Pattern]{&g.Nodes, &g.Relationships, &g.Annotations, &g.Walks}
			for _, pattern := range entriesOf(maps[collection], identity) {
				add(pattern, "")
			}
		}
		*json = cText(string(append(text, ']')))
	})
}

// entriesOf yields the entry with an identity, or all entries if that is NULL.
func entriesOf[T any](entries *classifier.Map[string, T], identity *C.char) iter.Seq2[classifier.Key[string], T] {
	if identity == nil {
		return entries.All()
	}
	key := classifier.Key[string]{ID: C.GoString(identity)}
	return func(yield func(classifier.Key[string], T) bool) {
		if entry, found := entries.Find(key); found {
			yield(key, entry)
		}
	}
}

func (p *patternGraph) toTables(run *kernel.Run) *bridge.Tables {
	p.lock(run)
	defer p.unlock()
	if p.tables == nil {
		p.tables = diag.Must(bridge.ToTables(run, p.graph, func(tag hostTag) string { return tag.name }))
	}
	return p.tables
}

//export goPatternGraphExport
func goPatternGraphExport(token C.uintptr_t, collection C.gfql_collection, cancel C.uintptr_t, out *C.uintptr_t,
	fault *C.gfql_error,
) C.gfql_status {
	return guard(fault, func() {
		p, run := lookupPatternGraph(token), runOf(cancel)
		required(out, "out")
		checkCollection(collection)
		tables := p.toTables(run)
		table := []*frame.Table{tables.Nodes, tables.Edges, tables.Annotations, tables.Walks, tables.Other, tables.Conflicts}[collection]
		*out = newHandle(&stream{columns: table, ready: arrowc.Export(run, table, nil)})
	})
}

//export goGraphFromPatterns
func goGraphFromPatterns(token, cancel C.uintptr_t, out *C.uintptr_t, fault *C.gfql_error) C.gfql_status {
	return guard(fault, func() {
		p, run := lookupPatternGraph(token), runOf(cancel)
		required(out, "out")
		made, inputs := diag.Must(p.toTables(run).Graph()), arrowc.NewInputs()
		defer inputs.Release()
		*out = newGraphHandle(&graph{Graph: made, inputs: inputs})
	})
}
