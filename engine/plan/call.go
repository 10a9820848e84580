package plan

import (
	"github.com/graphistry/libgfql/engine/calls"
	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/expr/filter"
	"github.com/graphistry/libgfql/engine/syntax"
	"github.com/graphistry/libgfql/engine/syntax/wire"
)

func (b *builder) call(call *syntax.Call) Operator {
	switch call.Function {
	case "hop":
		diag.Must(calls.Bind(b.run, call))
		return newHop(diag.Must(wire.Hop(call, &b.embedded)), call.At)
	case "mark":
		return b.mark(call)
	default:
		return safelisted{diag.Must(calls.Bind(b.run, call))}
	}
}

// newHop plans the hop call as the chain that it means.
func newHop(hop wire.HopCall, at syntax.At) *pattern {
	p := newPattern([]syntax.Step{hop.Edge}, newChainNames(false))
	p.at, p.seeds, p.waveFront = at.Pos(), hop.Seeds, hop.WaveFront
	return p
}

// safelisted runs a call that package calls implements.
type safelisted struct{ *calls.Bound }

func (c safelisted) Run(x Execution, in State) State {
	trace, g := x.Trace.Add("Call %s", c.Bound), in.Graph
	if x.Dry {
		g = g.Blank(x.Run)
	}
	return trace.finish(x, State{Graph: c.Bound.Run(x.Run, g, filter.Env{Params: x.Params, Strictness: x.Strictness})})
}
