package engine

import (
	"context"
	"iter"
	"math"
	"math/big"

	"github.com/apache/arrow/go/v17/arrow"

	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/frame"
	"github.com/graphistry/libgfql/engine/graph"
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/plan"
	"github.com/graphistry/libgfql/engine/value"
)

// PathOptions chooses what Paths lists. The zero value is the defaults.
type PathOptions struct {
	// Columns names further columns as "variable.column". If nil, they are each node variable's id.
	Columns []string
	// Limit, unless nil, is the most paths.
	Limit *int64
}

// Paths streams the matches of a pattern in batches, one match a row, finding them as it is read.
// It is for one goroutine at a time.
type Paths struct {
	paths  *plan.Paths
	schema *frame.Table
	limits limits
	left   int64
	failed error
}

// Paths starts listing the matches of the pattern that gave this graph.
func (g *Graph) Paths(ctx context.Context, options PathOptions) (*Paths, error) {
	p := &Paths{limits: g.limits, left: math.MaxInt64}
	if options.Limit != nil {
		p.left = *options.Limit
	}
	// The run stays open, since the search holds its scratch; the collector takes both together.
	_, err := g.limits.leftOpen(ctx, func(run *kernel.Run) {
		if p.left < 0 {
			diag.Abort(diag.InvalidArgument.New("the limit on paths cannot be negative"))
		}
		p.paths = g.matches().Paths(run, options.Columns)
		p.schema = p.paths.Schema(run)
	})
	if err != nil {
		return nil, err
	}
	return p, nil
}

// CountPaths returns how many rows Paths would give, without listing them.
func (g *Graph) CountPaths(ctx context.Context) (count *big.Int, err error) {
	err = g.limits.within(ctx, func(run *kernel.Run) { count = g.matches().Count(run) })
	return count, err
}

// ReadMatches shows read at most limit matches, as dense ids of the graph that the pattern ran on.
// Each path is valid until the next.
func (g *Graph) ReadMatches(ctx context.Context, limit int64, read func(*kernel.Run, *graph.Graph, iter.Seq[value.Path])) error {
	return g.limits.within(ctx, func(run *kernel.Run) {
		matched, paths := g.matches().All(run, limit)
		read(run, matched, paths)
	})
}

func (g *Graph) matches() *plan.Matches {
	if g.state.Matches == nil {
		diag.Abort(noPaths())
	}
	return g.state.Matches
}

func noPaths() error {
	return diag.NoPaths.New("only the result of a chain that ends with a node or edge step has paths").
		Suggest("Ask for the paths before any call; in Cypher, name the path and return it")
}

// Empty returns a table with the columns of every batch, and no rows.
func (p *Paths) Empty() *frame.Table { return p.schema }

// Next returns the next batch, or nil after the last. Once it has failed it keeps failing.
func (p *Paths) Next(ctx context.Context) (batch arrow.Table, err error) {
	err = p.ReadNext(ctx, func(run *kernel.Run, table *frame.Table) { batch = table.ToArrow(run) })
	return batch, err
}

// ReadNext is to Next as Graph.Read is to Graph.Table. After the last batch it does nothing.
func (p *Paths) ReadNext(ctx context.Context, read func(run *kernel.Run, table *frame.Table)) error {
	if p.failed != nil || p.left == 0 {
		return p.failed
	}
	p.failed = p.limits.within(ctx, func(run *kernel.Run) {
		batch := p.paths.Next(run, int(min(p.left, math.MaxInt32)))
		if batch == nil {
			p.left = 0
			return
		}
		p.left -= int64(batch.Len)
		read(run, batch)
	})
	return p.failed
}
