package rows

import (
	"slices"

	"github.com/graphistry/libgfql/engine/expr"
	"github.com/graphistry/libgfql/engine/frame"
	"github.com/graphistry/libgfql/engine/graph"
	"github.com/graphistry/libgfql/engine/kernel"
)

// Procedure pairs each row with every row of a table that is computed from the graph, once, when first read.
type Procedure struct {
	Name string
	// Prepare checks the procedure for one run, and returns what computes its table.
	Prepare func(env *Env) func(g *graph.Graph) *frame.Table
}

func (p *Procedure) Describe() (name, detail string) { return "Procedure", p.Name }

func (p *Procedure) Bind(env *Env, input *Source) *Source {
	compute := p.Prepare(env)
	var computed kernel.Lazy[Batch]
	all := func(run *kernel.Run) *Batch {
		return computed.Get(run, func() *Batch {
			scan := ScanOf(p.Name, compute(env.Subject))
			return newBatch(scan.Len, scan.Vectors)
		})
	}
	blank := ScanOf(p.Name, compute(env.Subject.Blank(env.Run))).Bind(env, nil)
	if input == nil {
		blank.Open = func(run *kernel.Run, _ *Batch) Stream { return streamOf(all(run)) }
		return blank
	}
	return &Source{
		Variables: slices.Concat(input.Variables, blank.Variables),
		Open: func(run *kernel.Run, argument *Batch) Stream {
			return input.Open(run, argument).through(func(batch *Batch, emit Emit) bool { return pairUp(run, batch, all(run), emit) })
		},
		Blank: func() *Batch {
			before := input.Blank()
			return before.with(slices.Concat(before.Slots, blank.Blank().Slots))
		},
	}
}

// pairUp emits each left row with each right row.
func pairUp(run *kernel.Run, left, right *Batch, emit Emit) bool {
	for first, pairs := 0, left.Len*right.Len; first < pairs; first += expr.BatchRows {
		run.Poll()
		count := min(expr.BatchRows, pairs-first)
		lefts, rights := make([]uint32, count), make([]uint32, count)
		for i := range count {
			lefts[i], rights[i] = uint32((first+i)/right.Len), uint32((first+i)%right.Len)
		}
		paired := left.take(run, lefts, len(right.Slots))
		paired.Slots = append(paired.Slots, right.take(run, rights, 0).Slots...)
		if !emit(paired) {
			return false
		}
	}
	return true
}
