// Package calls is the safelist: every function that call() may name, as one declarative table.
// The table validates calls, runs them and writes their reference page.
//
// A call reads only the graph and its arguments: no file, network or global state. Each works on a graph
// without rows, where it costs nothing and gives the columns of its result; that is how a query is checked
// against a schema.
package calls

import (
	"slices"
	"sync"

	"github.com/graphistry/libgfql/engine/graph"
	"github.com/graphistry/libgfql/engine/syntax/wire"
	"github.com/graphistry/libgfql/engine/value"
)

// spec declares a call, or one algorithm of a call that offers several.
type spec struct {
	name    string
	aliases []string
	doc     string
	// output declares the columns of an algorithm.
	output output
	// adds says, for the reference page, which columns the result gains.
	adds   string
	params []param
	// needsEdges refuses a graph that has no edge table.
	needsEdges bool

	// variants are the algorithms that the parameter named by selector chooses among.
	// The chosen one takes its parameters from the dictionary "params", and runs in place of this spec.
	selector string
	variants []*spec

	// filter names a parameter that is a filter dictionary, which Bind decodes.
	filter string
	// check finds, before any graph is seen, the faults that involve more than one parameter's type.
	check func(args *arguments) error
	// run stops through diag.Abort. It is nil for the calls that the planner turns into operators.
	run func(c *invocation) *graph.Graph
}

// param declares a parameter. A null argument counts as absent.
type param struct {
	name     string
	kind     kind
	required bool
	fallback value.Value
	doc      string
	// fields are the entries that a dictionary may have; arguments.nested reads them.
	fields []param
	// refused, if set, is why the parameter cannot be honoured. Only its fallback is accepted.
	refused string
}

// section is a heading of the reference page.
type section struct {
	title string
	specs []*spec
}

var table = sync.OnceValue(func() []section {
	return []section{
		{"Analysis", analysisCalls()},
		{"Transformation", transformCalls()},
		{"Algorithms", []*spec{igraphCall(), cugraphCall()}},
		{"Layout", layoutCalls()},
		{"Embedding", []*spec{umapCall()}},
		{"Metadata", metadataCalls()},
		{"Patterns", patternCalls()},
		{"Rows", rowCalls()},
	}
})

var safelist = sync.OnceValue(func() []*spec {
	var specs []*spec
	for _, section := range table() {
		specs = append(specs, section.specs...)
	}
	return specs
})

func findSpec(specs []*spec, name string) *spec {
	for _, s := range specs {
		if s.name == name || slices.Contains(s.aliases, name) {
			return s
		}
	}
	return nil
}

func specNames(specs []*spec) (names []string) {
	for _, s := range specs {
		names = append(append(names, s.name), s.aliases...)
	}
	return names
}

// engineParam is pygraphistry's choice of dataframe library, which may also take the given names.
func engineParam(more ...string) param {
	engines := slices.Concat(wire.Engines, more)
	return param{name: "engine", kind: oneOf(engines...), fallback: "auto", doc: "Checked, and changes no answer."}
}
