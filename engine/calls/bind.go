package calls

import (
	"fmt"
	"slices"
	"strings"

	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/expr/filter"
	"github.com/graphistry/libgfql/engine/graph"
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/syntax"
	"github.com/graphistry/libgfql/engine/syntax/wire"
	"github.com/graphistry/libgfql/engine/value"
)

// Bound is a call that has passed every check that needs no graph. It can run on many graphs at once.
type Bound struct {
	call *spec
	// chosen is the variant that runs, or the call itself.
	chosen *spec
	args   *arguments
}

// Bind checks a call against the safelist (E104), and its parameters for presence (E105), name (E303)
// and type (E201).
func Bind(run *kernel.Run, call *syntax.Call) (*Bound, error) {
	s := findSpec(safelist(), call.Function)
	if s == nil {
		return nil, diag.UnknownCall.At(call.Pos(), "%s is not on the safelist of calls", value.Quote(call.Function)).
			SuggestNearest(call.Function, specNames(safelist()))
	}
	bound, err := s.bind(call.Pos(), call.Params)
	if err == nil && s.filter != "" {
		bound.args.tests, err = wire.FilterOf(run, bound.args.value(s.filter), bound.args.posOf(s.filter))
	}
	return bound, err
}

func (s *spec) bind(pos diag.Pos, given []syntax.Param) (*Bound, error) {
	args, err := bindArguments(s.name, pos, s.params, given)
	if err != nil {
		return nil, err
	}
	bound := &Bound{call: s, chosen: s, args: args}
	if s.variants != nil {
		name := args.text(s.selector)
		if bound.chosen = findSpec(s.variants, name); bound.chosen == nil {
			return nil, s.unknownVariant(args.posOf(s.selector), name)
		}
		if err := args.bindNested("params", fmt.Sprintf("%s's %s", s.name, name), bound.chosen.params); err != nil {
			return nil, err
		}
	}
	for _, checked := range slices.Compact([]*spec{s, bound.chosen}) {
		if checked.check != nil {
			if err := checked.check(args); err != nil {
				return nil, err
			}
		}
	}
	return bound, nil
}

func (s *spec) unknownVariant(pos diag.Pos, name string) error {
	known := specNames(s.variants)
	slices.Sort(known)
	suggestion := "Use one of: " + strings.Join(known, ", ")
	if nearest, found := diag.Nearest(name, known); found {
		suggestion = fmt.Sprintf("Did you mean %q? %s", nearest, suggestion)
	}
	return diag.UnknownAlgorithm.At(pos, "%s has no algorithm %s", s.name, value.Quote(name)).Suggest("%s", suggestion)
}

// String names the call for an explanation of a plan.
func (b *Bound) String() string {
	if b.chosen != b.call {
		return b.call.name + " " + b.args.text(b.call.selector)
	}
	return b.call.name
}

// Run checks the call against the graph's columns (E301) and runs it. It stops through diag.Abort.
// env has the parameters and strictness that its filters read.
// On Graph.Blank it does no work, and gives the columns of its result.
func (b *Bound) Run(run *kernel.Run, g *graph.Graph, env filter.Env) *graph.Graph {
	c := &invocation{arguments: b.args, run: run, graph: g, env: env}
	if b.call.needsEdges || b.chosen.needsEdges {
		c.edges()
	}
	c.checkColumns(b.args)
	return b.chosen.run(c)
}
