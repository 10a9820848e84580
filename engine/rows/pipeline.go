// Package rows runs pipelines of operators over streams of batches. Cypher and the row operations
// of a chain are both lowered to them.
//
// A stream comes in parts, which workers produce side by side and push through every streaming
// operator. Parts have an order and do not depend on the number of threads, and an operator that
// must see all its input combines them in that order; so row order and float sums never vary.
package rows

import (
	"slices"

	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/expr"
	"github.com/graphistry/libgfql/engine/frame"
	"github.com/graphistry/libgfql/engine/graph"
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/match"
	"github.com/graphistry/libgfql/engine/syntax"
	"github.com/graphistry/libgfql/engine/value"
)

// Operator is one step of a Pipeline. It does not change once planned, so runs may share it.
type Operator interface {
	// Bind compiles the operator for one run, reading no rows. input is nil for the first operator.
	Bind(env *Env, input *Source) *Source
	// Describe says what the operator is, and what it does.
	Describe() (name, detail string)
}

// Pipeline is operators, each of which reads the rows of the one before.
type Pipeline []Operator

// Env is what operators are bound with.
type Env struct {
	Run        *kernel.Run
	Params     map[string]value.Value
	Strictness expr.Strictness
	// Subject is the graph that is being queried, and Graph what expressions know of it.
	Subject *graph.Graph
	Graph   *expr.Graph
	// Space is where patterns with an edge match. Rows holds every node row, or is nil for all.
	Space match.Space
	Rows  *kernel.Set
	// Tabular says that names are columns of a table, so that an unknown one is a missing column.
	Tabular bool
	// Subqueries holds the plan of each expression that has a pattern in it.
	Subqueries map[syntax.Expr]*Subquery
	// Trace, unless nil, receives a child for each operator that is bound.
	Trace *Trace

	// outer names the slots of the batches that a subquery is run on.
	outer []expr.Variable
}

// Source is an operator that is bound, with all that comes before it.
type Source struct {
	// Variables names the slots of each batch. Of two with one name, the later counts.
	Variables []expr.Variable
	// Open starts the rows, of a subquery for the rows of argument. What it keeps belongs to run.
	Open func(run *kernel.Run, argument *Batch) Stream
	// Blank returns a batch without rows whose vectors have the types that rows would have.
	Blank func() *Batch
}

// Stream is rows in parts. Different parts may be run at once, and each only once.
type Stream struct {
	Parts int
	// Part emits the batches of a part, none of them empty, and reports whether emit wanted them all.
	Part func(part int, emit Emit) bool
	// Unique names a node variable that has another id in every row, or is empty.
	Unique string
}

// Emit receives a batch, which it may keep, and reports whether more are wanted.
type Emit func(*Batch) bool

// holding emits a batch, and books some bytes of it for as long as the later operators work.
func (emit Emit) holding(run *kernel.Run, batch *Batch, bytes int64) bool {
	run.Charge(bytes, "the rows that each clause holds")
	defer run.Refund(bytes)
	return emit(batch)
}

// Batch is some rows. A slot that no later operator reads may be nil.
type Batch struct {
	expr.Batch
	// Weights holds how many equal rows each row stands for, or is nil if that is one.
	Weights []int64
	// Origins holds, in a subquery, the row of the argument that each row comes from.
	Origins []uint32
}

func newBatch(n int, slots []*expr.Vector) *Batch {
	return &Batch{Batch: expr.Batch{Len: n, Slots: slots}}
}

// with returns the same rows with other slots.
func (b *Batch) with(slots []*expr.Vector) *Batch {
	changed := *b
	changed.Slots = slots
	return &changed
}

// take returns the given rows, with room for more slots.
func (b *Batch) take(run *kernel.Run, rows []uint32, room int) *Batch {
	taken := newBatch(len(rows), make([]*expr.Vector, len(b.Slots), len(b.Slots)+room))
	run.Admit(kernel.SizeOf[uint32](len(rows)*len(b.Slots)), "a batch of rows")
	for slot, vector := range b.Slots {
		if vector != nil {
			taken.Slots[slot] = vector.Take(run, rows)
		}
	}
	taken.Weights, taken.Origins = kernel.Pick(run, b.Weights, rows), kernel.Pick(run, b.Origins, rows)
	return taken
}

func (b *Batch) slice(lo, hi int) *Batch {
	if hi-lo == b.Len {
		return b
	}
	sliced := newBatch(hi-lo, make([]*expr.Vector, len(b.Slots)))
	for slot, vector := range b.Slots {
		if vector != nil {
			sliced.Slots[slot] = vector.Slice(lo, hi)
		}
	}
	if b.Weights != nil {
		sliced.Weights = b.Weights[lo:hi]
	}
	if b.Origins != nil {
		sliced.Origins = b.Origins[lo:hi]
	}
	return sliced
}

const vectorBytes = 160

// charge books a batch that is being kept, and returns what that took.
func (b *Batch) charge(run *kernel.Run, what string) int64 {
	bytes := int64(vectorBytes * (1 + len(b.Slots)))
	for _, vector := range b.Slots {
		if vector != nil {
			bytes += vector.Bytes(run)
		}
	}
	run.Charge(bytes, what)
	return bytes
}

// concat joins one or more batches without weights.
func concat(run *kernel.Run, batches []*Batch, what string) *Batch {
	if len(batches) == 1 {
		return batches[0]
	}
	joined := newBatch(0, make([]*expr.Vector, len(batches[0].Slots)))
	for _, batch := range batches {
		joined.Len += batch.Len
	}
	if joined.Len >= kernel.None {
		diag.Abort(diag.LimitExceeded.New("%s would be %d, and the limit is %d", what, joined.Len, kernel.None-1))
	}
	parts := make([]*expr.Vector, len(batches))
	for slot, first := range batches[0].Slots {
		if first == nil {
			continue
		}
		for i, batch := range batches {
			parts[i] = batch.Slots[slot]
		}
		joined.Slots[slot] = expr.Concat(run, parts...)
		run.Charge(kernel.SizeOf[uint64](joined.Len), what)
	}
	return joined
}

// streamOf cuts a batch into parts, small enough that a few rows can still keep threads busy.
func streamOf(batch *Batch) Stream {
	const leastRows, wantedParts = 512, 16
	grain := min(max(leastRows, batch.Len/wantedParts), expr.BatchRows)
	return Stream{Parts: (batch.Len + grain - 1) / grain, Part: func(part int, emit Emit) bool {
		return emit(batch.slice(part*grain, min((part+1)*grain, batch.Len)))
	}}
}

// through returns the stream of what step makes of each batch.
func (s Stream) through(step func(batch *Batch, emit Emit) bool) Stream {
	return Stream{Parts: s.Parts, Part: func(part int, emit Emit) bool {
		return s.Part(part, func(batch *Batch) bool { return step(batch, emit) })
	}}
}

// each emits the batches of the parts in [lo, hi), on this thread.
func (s Stream) each(run *kernel.Run, lo, hi int, emit Emit) bool {
	for part := lo; part < hi; part++ {
		if run.Poll(); !s.Part(part, emit) {
			return false
		}
	}
	return true
}

// lanes divides the parts into at most count runs, and passes each run's batches to visit in order.
// Runs go side by side.
func (s Stream) lanes(run *kernel.Run, count int, visit func(lane int, batch *Batch)) {
	count = min(count, s.Parts)
	run.Each(count, func(lane int) {
		s.each(run, lane*s.Parts/count, (lane+1)*s.Parts/count, func(batch *Batch) bool {
			visit(lane, batch)
			return true
		})
	})
}

// laneCount is for work whose outcome does not depend on where the lanes divide.
func (s Stream) laneCount(run *kernel.Run, perThread int) int {
	if run.Threads() == 1 {
		return 1
	}
	return max(1, min(s.Parts, perThread*run.Threads()))
}

// collect returns all the rows as one batch, or nil if there are none.
func (s Stream) collect(run *kernel.Run, what string) *Batch {
	kept := make([][]*Batch, s.laneCount(run, 16))
	s.lanes(run, len(kept), func(lane int, batch *Batch) {
		batch.charge(run, what)
		kept[lane] = append(kept[lane], batch)
	})
	batches := kept[0]
	if len(kept) > 1 {
		batches = slices.Concat(kept...)
	}
	if len(batches) == 0 {
		return nil
	}
	return concat(run, batches, what)
}

// unit is the input of a first operator that needs one: one row without variables.
func unit(input *Source) *Source {
	if input != nil {
		return input
	}
	return &Source{
		Open:  func(*kernel.Run, *Batch) Stream { return streamOf(newBatch(1, nil)) },
		Blank: func() *Batch { return newBatch(0, nil) },
	}
}

// Bind compiles every operator.
func (p Pipeline) Bind(env *Env) *Source {
	var source *Source
	for depth, operator := range p {
		if env.Run.Poll(); env.Trace == nil {
			source = operator.Bind(env, source)
		} else {
			source = env.Trace.bind(env, operator, source)
		}
		// Each operator keeps its variables, and a batch's slots while it passes.
		env.Run.Charge(2*kernel.SizeOf[expr.Variable](len(source.Variables)), "the variables of the query")
		if depth >= unchargedDepth {
			source = source.charged()
		}
	}
	return unit(source)
}

// unchargedDepth is how many operators may each hold a batch, while the later ones work, for nothing.
const unchargedDepth = 32

// charged returns the same source, booking each batch for as long as it is held.
func (s *Source) charged() *Source {
	charged := *s
	charged.Open = func(run *kernel.Run, argument *Batch) Stream {
		return s.Open(run, argument).through(func(batch *Batch, emit Emit) bool {
			return emit.holding(run, batch, int64(len(batch.Slots))*(vectorBytes+kernel.SizeOf[uint32](batch.Len)))
		})
	}
	return &charged
}

// Table runs the source and returns its rows, a column for each variable that is not hidden.
func (s *Source) Table(env *Env) *frame.Table {
	all := s.Open(env.Run, nil).collect(env.Run, "the rows of the result")
	if all == nil {
		return s.Schema(env)
	}
	return s.tableOf(env, all)
}

// Schema returns the columns of Table, without rows.
func (s *Source) Schema(env *Env) *frame.Table { return s.tableOf(env, s.Blank()) }

func (s *Source) tableOf(env *Env, all *Batch) *frame.Table {
	table := &frame.Table{Len: all.Len, Columns: make([]*frame.Column, 0, len(s.Variables))}
	for slot, variable := range s.Variables {
		if !syntax.IsHidden(variable.Name) {
			table.Columns = append(table.Columns, all.Slots[slot].Column(env.Run, variable.Name, env.Graph))
		}
	}
	return table
}

func slotOf(variables []expr.Variable, name string) int {
	return (&expr.Scope{Variables: variables}).Slot(name)
}

func (env *Env) scope(variables []expr.Variable) *expr.Scope {
	scope := &expr.Scope{
		Dialect: syntax.CypherDialect, Strictness: env.Strictness, Variables: variables, Graph: env.Graph, Params: env.Params,
	}
	if env.Tabular {
		scope.Table, scope.TableName = &frame.Table{}, "rows"
	}
	if len(env.Subqueries) > 0 {
		scope.Subquery = env.subquery
	}
	return scope
}

func (env *Env) compile(e syntax.Expr, variables []expr.Variable) *expr.Program {
	return diag.Must(expr.Compile(env.Run, e, env.scope(variables)))
}
