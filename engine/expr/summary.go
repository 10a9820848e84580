package expr

import (
	"cmp"
	"math"

	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/syntax"
	"github.com/graphistry/libgfql/engine/value"
)

// ReadsWholeColumn reports whether e, apart from its operands, answers for a row by looking at others.
func ReadsWholeColumn(e syntax.Expr) bool {
	switch e := e.(type) {
	case *syntax.Predicate:
		return e.Kind == "Duplicated"
	case *syntax.Function:
		summarise, _ := summariserOf(e.Name)
		return summarise != nil
	}
	return false
}

// overTable compiles an operand that is computed for the whole of the scope's table, and so may read no variable.
func (c compiler) overTable(e syntax.Expr, what string) *node {
	if c.Table == nil {
		diag.Abort(diag.TypeMismatch.At(e.Pos(), "%s needs a column of a table", what))
	}
	c = c.declare()
	c.Variables = nil
	c.reads(perRow)
	return c.compile(e)
}

// summariser reduces the values of a column, of which none is null or NaN.
type summariser func(run *kernel.Run, cells []value.Value) value.Value

// summariserOf returns the pandas method of a name that reduces a column to one value, or nil.
func summariserOf(name string) (f summariser, accepted Kinds) {
	switch name {
	case "min":
		return extreme(-1), anything
	case "max":
		return extreme(1), anything
	case "mean":
		return ofFloats(mean), numeric
	case "std":
		return ofFloats(deviation), numeric
	case "median":
		return ofFloats(median), numeric
	}
	return nil, 0
}

func extreme(sign int) summariser {
	return func(run *kernel.Run, cells []value.Value) value.Value {
		best := cells[0]
		for i, cell := range cells {
			if run.PollAt(i); sign*value.Order(run, cell, best) > 0 {
				best = cell
			}
		}
		return best
	}
}

func ofFloats(f func(run *kernel.Run, floats []float64) float64) summariser {
	return func(run *kernel.Run, cells []value.Value) value.Value {
		floats := temporary[float64](run, len(cells))
		for i, cell := range kernel.Along(run, cells) {
			(&evaluation{}).check(cell, "what is averaged", numeric)
			floats[i] = floatOf(cell)
		}
		return f(run, floats)
	}
}

// sum adds in pairs, which keeps the rounding error logarithmic.
func sum(run *kernel.Run, floats []float64) (total float64) {
	if half := len(floats) / 2; half > 32 {
		run.Poll()
		return sum(run, floats[:half]) + sum(run, floats[half:])
	}
	for _, x := range floats {
		total += x
	}
	return total
}

func mean(run *kernel.Run, floats []float64) float64 { return sum(run, floats) / float64(len(floats)) }

func deviation(run *kernel.Run, floats []float64) float64 {
	centre := mean(run, floats)
	for i, x := range kernel.Along(run, floats) {
		floats[i] = (x - centre) * (x - centre)
	}
	return math.Sqrt(sum(run, floats) / float64(len(floats)-1))
}

func median(run *kernel.Run, floats []float64) float64 {
	kernel.Sort(run, floats, cmp.Compare)
	return mean(run, floats[(len(floats)-1)/2:len(floats)/2+1])
}

// summary compiles a method such as age.mean(), whose value is found on first need.
func (c compiler) summary(e *syntax.Function, summarise summariser, accepted Kinds) *node {
	if err := takes(value.AnyKind, accepted).CheckArity(e.Pos(), e.Name, len(e.Args)); err != nil {
		diag.Abort(err)
	}
	operand, kind := c.overTable(e.Args[0], e.Name), value.FloatKind
	if accepted == anything {
		kind = operand.kind
	} else {
		operand = c.expect(c.countable(operand), "what "+e.Name+" reads", accepted)
	}
	var result kernel.Lazy[value.Value]
	return &node{pos: e.Pos(), kind: kind, eval: func(ev *evaluation, rows *rowset) *Vector {
		return Constant(*result.Get(ev.run, func() *value.Value {
			whole := ev.eval(operand, &rowset{Batch: Batch{Len: c.Table.Len}})
			counted := whole.present(ev.run, c.Dialect).yes
			if c.Within != nil {
				counted.And(c.Within.Bits)
			}
			cells := whole.Take(ev.run, ones(ev.run, counted)).Values(ev.run)
			if len(cells) == 0 {
				return new(value.Value)
			}
			return new(summarise(ev.run, cells))
		}), rows.Len)
	}}
}
