package rows

import (
	"slices"

	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/expr"
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/syntax"
	"github.com/graphistry/libgfql/engine/value"
)

// Outcome is what a subquery makes of its rows.
type Outcome uint8

// The outcomes. The last two read the last variable of the rows.
const (
	Exists Outcome = iota
	Count
	Collect
	Sole
)

// Subquery is a pipeline that gives one value for each row around it. It reads those through an Import.
type Subquery struct {
	Outcome  Outcome
	Pipeline Pipeline
	// Imports names the variables that it reads of the rows around it.
	Imports []string
	// Batched says that the pipeline treats each row apart and keeps their order, so that it can run
	// on a whole batch at once. Otherwise it runs once for each row.
	Batched bool
	// Constant says that its value is the same for every row.
	Constant bool
}

// Import brings in variables from the rows around a subquery. As a first operator it yields those
// rows. After another it adds the variables again, and the subquery must not be Batched.
type Import struct {
	Names []string
}

func (*Import) Describe() (name, detail string) { return "Import", "" }

func (im *Import) Bind(env *Env, input *Source) *Source {
	first, input := input == nil, unit(input)
	slots, variables := make([]int, len(im.Names)), slices.Clip(input.Variables)
	for i, name := range im.Names {
		slots[i] = slotOf(env.outer, name)
		variables = append(variables, env.outer[slots[i]])
	}
	return &Source{Variables: variables, Open: func(run *kernel.Run, argument *Batch) Stream {
		imported := newBatch(argument.Len, make([]*expr.Vector, len(slots)))
		for i, slot := range slots {
			imported.Slots[i] = argument.Slots[slot]
		}
		if first {
			imported.Origins = kernel.Sequence(run, 0, argument.Len)
			return Stream{Parts: 1, Part: func(_ int, emit Emit) bool { return emit(imported) }}
		}
		return input.Open(run, argument).through(func(batch *Batch, emit Emit) bool {
			return emit(batch.with(slices.Concat(batch.Slots, imported.take(run, make([]uint32, batch.Len), 0).Slots)))
		})
	}}
}

// subquery is the hook through which the evaluator compiles an expression with a pattern in it.
func (env *Env) subquery(e syntax.Expr, scope *expr.Scope) (evaluator expr.Evaluator, kind value.Kind, err error) {
	defer diag.Catch(&err)
	query, inner := env.Subqueries[e], *env
	inner.outer = scope.Variables
	source := query.Pipeline.Bind(&inner)
	kind = [...]value.Kind{value.BoolKind, value.IntKind, value.ListKind, value.AnyKind}[query.Outcome]
	evaluate := func(run *kernel.Run, batch *expr.Batch) *expr.Vector {
		outer, results := &Batch{Batch: *batch}, answers{Subquery: query, run: run.Scope(), counts: make([]int64, batch.Len)}
		if query.Outcome >= Collect {
			results.values = make([]value.Value, batch.Len)
		}
		stride := 1
		if query.Batched {
			stride = expr.BatchRows
		}
		for lo := 0; lo < batch.Len; lo += stride {
			scope := run.Scope()
			stream := source.Open(scope, outer.slice(lo, min(lo+stride, batch.Len)))
			stream.each(scope, 0, stream.Parts, func(found *Batch) bool { return results.add(lo, found) })
			scope.Close()
		}
		results.run.Close()
		return results.vector(run)
	}
	if !query.Constant {
		return evaluate, kind, nil
	}
	var once kernel.Lazy[value.Value]
	return func(run *kernel.Run, batch *expr.Batch) *expr.Vector {
		return expr.Constant(*once.Get(run, func() *value.Value {
			constant := evaluate(run, &expr.Batch{Len: 1}).Reader(run)(0)
			env.Run.Charge(value.Size(run, constant), "the value of a subquery")
			return &constant
		}), batch.Len)
	}, kind, nil
}

// answers gathers the rows of a subquery, for each row around it.
type answers struct {
	*Subquery
	run    *kernel.Run
	counts []int64
	values []value.Value
}

// add takes rows that come from the outer rows from first on, and reports whether more are wanted.
func (a *answers) add(first int, found *Batch) bool {
	var items []value.Value
	if a.values != nil {
		items = found.Slots[len(found.Slots)-1].Values(a.run)
		a.run.Charge(value.Size(a.run, value.List(items)), "the list of a pattern comprehension")
	}
	for i := range found.Len {
		row := first
		if a.Batched {
			row += int(found.Origins[i])
		}
		a.counts[row] = addCount(a.counts[row], found.weight(i))
		switch a.Outcome {
		case Sole:
			a.values[row] = items[i]
		case Collect:
			list, _ := a.values[row].(value.List)
			a.values[row] = append(kernel.Room(a.run, list, 1), items[i])
		}
	}
	return a.Batched || a.Outcome != Exists
}

func (a *answers) vector(run *kernel.Run) *expr.Vector {
	switch a.Outcome {
	case Exists:
		found := kernel.NewBitmap(len(a.counts))
		for row, count := range a.counts {
			if count > 0 {
				found.Set(uint32(row))
			}
		}
		return expr.OfBools(len(a.counts), found, nil)
	case Count:
		return expr.OfInts(a.counts, nil)
	case Collect:
		for row, count := range a.counts {
			if count == 0 {
				a.values[row] = value.List{}
			}
		}
	}
	return expr.OfValues(run, a.values)
}
