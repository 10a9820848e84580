package engine

import (
	"context"
	"slices"

	"github.com/graphistry/libgfql/engine/device"
	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/plan"
	"github.com/graphistry/libgfql/engine/syntax"
	"github.com/graphistry/libgfql/engine/syntax/parse"
	"github.com/graphistry/libgfql/engine/syntax/wire"
)

// Query is a parsed and planned query. It belongs to no graph.
type Query struct {
	text string
	tree syntax.Step
	plan *plan.Plan
}

// Prepare parses and plans wire JSON, the text form or Cypher.
func Prepare(text string) (*Query, error) {
	return PrepareContext(context.Background(), text, PrepareOptions{})
}

// PrepareContext is Prepare that stops when ctx does, or at a limit.
func PrepareContext(ctx context.Context, text string, options PrepareOptions) (query *Query, err error) {
	chosen := Options{Timeout: options.Timeout, MemoryLimit: options.MemoryLimit}
	err = chosen.limits().within(ctx, func(run *kernel.Run) {
		chosen.checkLimits()
		syntax.CheckLength(len(text))
		run.Charge(int64(len(text)), "the query's text")
		query = kernel.AsideIfLong(run, len(text), func() *Query {
			planned, err := prepare(run, text)
			return diag.Must(planned, located(err, text))
		})
	})
	return query, err
}

func prepare(run *kernel.Run, text string) (query *Query, err error) {
	defer diag.Catch(&err)
	tree := diag.Must(parse.Query(run, text))
	return &Query{text, tree, diag.Must(plan.Build(run, tree))}, nil
}

// located gives an error the line and column of its place in a query's text.
func located(err error, text string) error {
	if err == nil {
		return nil
	}
	return diag.Coded(err).Locate(text)
}

// Run answers a query.
func (g *Graph) Run(ctx context.Context, query *Query, options Options) (*Graph, error) {
	result := &Graph{limits: options.limits(), tenant: g.tenant}
	err := query.with(ctx, g, &options, device.Running, func(run *kernel.Run, planned *plan.Plan, settings *plan.Settings) {
		result.state = planned.Run(run, g.state.Graph, settings, nil)
		result.warnings = run.Warnings()
	})
	if err != nil {
		return nil, err
	}
	return result, nil
}

// Validate checks a query against the names and types of the graph's columns, and reads no row.
func (g *Graph) Validate(ctx context.Context, query *Query, options Options) error {
	return query.with(ctx, g, &options, device.Running, func(run *kernel.Run, planned *plan.Plan, settings *plan.Settings) {
		planned.Validate(run, g.state.Graph, settings)
	})
}

// Explain describes how a query would run, or with Options.Analyze how it did.
func (g *Graph) Explain(ctx context.Context, query *Query, options Options) (string, error) {
	var trace plan.Trace
	purpose := device.Explaining
	if options.Analyze {
		purpose = device.Analyzing
	}
	err := query.with(ctx, g, &options, purpose, func(run *kernel.Run, planned *plan.Plan, settings *plan.Settings) {
		if !options.Analyze {
			planned.Explain(run, g.state.Graph, settings, &trace)
			trace.Conclude(run, query.isCypher())
			return
		}
		planned.Run(run, g.state.Graph, settings, &trace)
		trace.Conclude(run, query.isCypher())
		trace.Add("Peak memory: %d bytes; indexes: %d bytes", run.PeakMemory(), g.state.Graph.IndexBytes())
	})
	if err != nil {
		return "", err
	}
	return trace.String(), nil
}

func (q *Query) with(ctx context.Context, g *Graph, options *Options, purpose device.Purpose, work func(*kernel.Run, *plan.Plan, *plan.Settings)) error {
	ctx, err := device.Request(ctx, options.Device, g.tenant, g.state.Graph.Topology().EdgeCount(), purpose)
	if err != nil {
		return err
	}
	return located(options.limits().within(ctx, func(run *kernel.Run) {
		device.Begin(run)
		work(run, q.planFor(run, options), options.settings(q.isCypher()))
	}), q.text)
}

func (q *Query) isCypher() bool {
	_, is := q.tree.(*syntax.Cypher)
	return is
}

// planFor returns the query's plan, or a new one if the options add to the query itself.
func (q *Query) planFor(run *kernel.Run, options *Options) *plan.Plan {
	if options.Where == "" && !options.TrackVars {
		return q.plan
	}
	chain := syntax.Chain{At: syntax.At(q.tree.Pos()), Steps: []syntax.Step{q.tree}}
	switch tree := q.tree.(type) {
	case *syntax.Chain:
		chain = *tree
	case *syntax.Node, *syntax.Edge:
	default:
		diag.Abort(diag.InvalidArgument.New("where and track_vars apply only to a chain").
			Suggest("Give them to the chain inside the query"))
	}
	chain.TrackVars = chain.TrackVars || options.TrackVars
	where := options.Where
	return kernel.AsideIfLong(run, len(q.text)+len(where), func() *plan.Plan {
		if where != "" {
			chain.Where = slices.Concat(chain.Where, diag.Must(wire.Where(run, where)))
		}
		return diag.Must(plan.Build(run, &chain))
	})
}
