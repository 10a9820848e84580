package engine

import (
	"context"
	"slices"

	"github.com/graphistry/libgfql/engine/device"
	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/frame"
	"github.com/graphistry/libgfql/engine/graph"
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/peers"
	"github.com/graphistry/libgfql/engine/plan"
	"github.com/graphistry/libgfql/engine/shard"
	"github.com/graphistry/libgfql/engine/value"
)

// Shard is one engine's part of a graph that is spread over several, or of a query's result on one.
// It is immutable and safe for concurrent use.
type Shard struct {
	reduced  plan.Reduced
	warnings []Warning
	limits   limits
}

// Task is a shard's part in making the next shards. The host steps the tasks of all shards together,
// and carries each round's tables from their outboxes to their inboxes.
type Task struct {
	*peers.Task
	result *Shard
}

// Result returns the shard that a task has made, or nil unless it is done.
func (t *Task) Result() *Shard { return t.result }

func startTask(index, count int, work func(ctx context.Context, result *Shard) error) *Task {
	t := &Task{}
	t.Task = peers.Start(index, count, func(ctx context.Context) error {
		result := &Shard{}
		err := work(ctx, result)
		if err == nil {
			t.result = result
		}
		return err
	})
	return t
}

// LoadShard starts making shard index of count. Each brings a slice of the input: laid end to end in the
// order of the shards, the slices are the graph. A slice is read until its task is done or closed.
func (g *Graph) LoadShard(index, count int) (*Task, error) {
	if count < 1 || count > peers.MaxShards || index < 0 || index >= count {
		return nil, diag.InvalidArgument.New("there can be no shard %d of %d", index, count).
			Suggest("Use 1 to %d shards, numbered from 0", peers.MaxShards)
	}
	return startTask(index, count, func(ctx context.Context, result *Shard) error {
		err := result.limits.within(ctx, func(run *kernel.Run) { result.reduced.Graph = shard.Load(run, g.state.Graph) })
		if diag.MemoryLimit.Has(err) {
			return diag.Coded(err).Suggest("Use more shards, or give each more memory: a shard may fill half of it")
		}
		return err
	}), nil
}

// ShardOptions are Options for a graph that is spread over shards. All must be given the same.
type ShardOptions struct {
	Options
	// Paths leaves a final pattern to Finish, so that its result has paths.
	Paths bool
	// Budget, unless 0, is the most bytes that one shard may be lent to decide a mark's same-path conditions.
	Budget int64
}

func (q *Query) withSplit(ctx context.Context, g *Graph, options *ShardOptions, work func(*kernel.Run, *plan.Split)) error {
	return q.with(ctx, g, &options.Options, device.Running, func(run *kernel.Run, planned *plan.Plan, settings *plan.Settings) {
		settings.Budget = options.Budget
		split := planned.Split(run, g.Keys(), settings, options.Paths)
		if options.Paths && !split.EndsInPattern() {
			diag.Abort(noPaths())
		}
		work(run, split)
	})
}

// withSplit keeps a shard on the CPU, since a device reduces a whole pattern without any exchange.
func (s *Shard) withSplit(ctx context.Context, query *Query, options ShardOptions, work func(*kernel.Run, *plan.Split)) error {
	if !slices.Contains([]string{"", "auto", "cpu"}, options.Device) {
		return diag.InvalidArgument.New("shards cannot run on the device %s", value.Quote(options.Device)).Suggest(`Use "auto" or "cpu"`)
	}
	options.Device = "cpu"
	return query.withSplit(ctx, &Graph{state: plan.State{Graph: s.reduced.Graph}}, &options, work)
}

// Steps is how a query runs on shards.
type Steps struct {
	List []plan.Step
	// Finishes says that the answer is not whole until Finish has run. With RowsOnly, that gives only its
	// rows: its nodes and edges are those of the shards.
	Finishes, RowsOnly bool
}

// Steps checks a query, and says what the shards would do and what they would leave to one engine.
func (s *Shard) Steps(ctx context.Context, query *Query, options ShardOptions) (steps Steps, err error) {
	g := s.reduced.Graph
	err = s.withSplit(ctx, query, options, func(run *kernel.Run, split *plan.Split) {
		steps = Steps{split.Steps(run, g), split.HasRemainder(), split.RowsOnly}
	})
	return steps, err
}

// Reduce starts this shard's part of a query.
func (s *Shard) Reduce(query *Query, options ShardOptions) *Task {
	g := s.reduced.Graph
	links := g.Topology().Peers
	return startTask(links.Index, len(links.MirroredBy), func(ctx context.Context, result *Shard) error {
		return s.withSplit(ctx, query, options, func(run *kernel.Run, split *plan.Split) {
			*result = Shard{split.Reduce(run, g), run.Warnings(), options.limits()}
		})
	})
}

// Warnings returns the warnings that the query which made the shard raised there.
func (s *Shard) Warnings() []Warning { return s.warnings }

// Portion says which rows of a shard to read, and for what.
type Portion int

// The portions.
const (
	// OwnRows are those of the graph that the shard owns.
	OwnRows Portion = iota
	// NumberedRows are the same, for Assemble.
	NumberedRows
	// RemainderRows are those that the rest of the query needs, for Finish.
	RemainderRows
)

// Read is Graph.Read for the nodes or edges of a shard.
func (s *Shard) Read(ctx context.Context, which Which, portion Portion, read func(*kernel.Run, *frame.Table)) error {
	return s.limits.within(ctx, func(run *kernel.Run) {
		g, places := s.reduced.Graph, s.reduced.Places
		if portion == RemainderRows {
			g = s.reduced.Remainder
		}
		if portion != RemainderRows || which == Nodes {
			places = nil
		}
		var part graph.Part
		switch {
		case portion < OwnRows || portion > RemainderRows || g == nil:
			diag.Abort(diag.InvalidArgument.New("this shard has no portion %d", portion))
		case which == Nodes:
			part = g.OwnNodes(run)
		case which == Edges:
			part = g.OwnEdges(run)
		default:
			diag.Abort(diag.InvalidArgument.New("a shard has no table %d", which))
		}
		if part.Table != nil && portion == OwnRows {
			read(run, part.Table)
		} else if part.Table != nil {
			read(run, shard.Numbered(part, places))
		}
	})
}

// Assemble takes a graph whose tables are the NumberedRows of all shards, and returns it as one engine has it.
func (g *Graph) Assemble(ctx context.Context) (*Graph, error) {
	result := &Graph{tenant: g.tenant}
	if err := result.limits.within(ctx, func(run *kernel.Run) { result.state.Graph, _ = shard.Assemble(run, g.state.Graph, false) }); err != nil {
		return nil, err
	}
	return result, nil
}

// Finish takes a graph whose tables are the RemainderRows of all shards after a query, and runs the rest
// of that query. Its warnings come on top of theirs.
func (g *Graph) Finish(ctx context.Context, query *Query, options ShardOptions) (*Graph, error) {
	result := &Graph{limits: options.limits(), tenant: g.tenant}
	err := query.withSplit(ctx, g, &options, func(run *kernel.Run, split *plan.Split) {
		assembled, places := shard.Assemble(run, g.state.Graph, split.HasPlaces(g.Keys()))
		result.state = split.Finish(run, assembled, places)
		result.warnings = slices.DeleteFunc(run.Warnings(), func(warning Warning) bool {
			return split.MiscountsRepeats() && warning.Reason == graph.RepeatedIDs
		})
	})
	if err != nil {
		return nil, err
	}
	return result, nil
}
