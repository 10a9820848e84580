package expr

import (
	"slices"

	"github.com/apache/arrow/go/v17/arrow"

	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/frame"
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/syntax"
	"github.com/graphistry/libgfql/engine/value"
)

// vectorFunc computes n rows from arguments of n rows. It depends on nothing else, and n is not 0.
type vectorFunc func(ev *evaluation, n int, args []*Vector) *Vector

// scalarFunc computes one row. It must not keep args.
type scalarFunc func(ev *evaluation, args []value.Value) value.Value

func constantNode(pos diag.Pos, v value.Value) *node {
	return &node{pos: pos, kind: value.KindOf(v), constant: true, value: v}
}

// apply returns the node for a pure function. It runs once if its arguments are constant, and once
// for each distinct value if the only one that varies is a dictionary column.
func (c compiler) apply(pos diag.Pos, kind value.Kind, f vectorFunc, args ...*node) *node {
	return c.fold(args, &node{pos: pos, kind: kind, eval: func(ev *evaluation, rows *rowset) *Vector {
		if rows.Len == 0 {
			return Constant(nil, 0)
		}
		vectors, varying, last := make([]*Vector, len(args)), 0, 0
		for i, arg := range args {
			if vectors[i] = ev.eval(arg, rows); vectors[i].form != constantForm {
				varying, last = varying+1, i
			}
		}
		ev.pos = pos
		if varying == 0 {
			once := f(ev, 1, resized(vectors, 1))
			result := Constant(once.Reader(ev.run)(0), rows.Len)
			result.owned = once.owned
			return result
		}
		if varying == 1 {
			if distinct, places := vectors[last].distinct(ev.run); distinct != nil {
				vectors[last] = distinct
				return f(ev, distinct.n, resized(vectors, distinct.n)).Take(ev.run, places)
			}
		}
		return f(ev, rows.Len, vectors)
	}})
}

func resized(vectors []*Vector, n int) []*Vector {
	for i, v := range vectors {
		if v.n != n {
			vectors[i] = &Vector{n: n, kind: v.kind, constant: v.constant}
		}
	}
	return vectors
}

// encoded returns v as new rows of its column's distinct values, if those are at hand, else nil.
func (v *Vector) encoded(run *kernel.Run) *Vector {
	if v.form == columnForm && v.column.Field.Type.ID() == arrow.DICTIONARY {
		return v.decoded(run)
	}
	codes := v.codes()
	if codes == nil || v.kind != value.StringKind || codes.Count() > v.n/2 {
		return nil
	}
	rows := temporary[uint32](run, v.n)
	for i := range rows {
		if rows[i] = v.row(i); rows[i] != kernel.None {
			rows[i] = codes.Rows[rows[i]]
		}
	}
	return OfRows(frame.NewColumn("", codes.Values), rows)
}

// distinct returns the distinct values that v uses, and the place of each row among them.
// It returns nil if they are not known, or if the dictionary that holds them dwarfs v.
func (v *Vector) distinct(run *kernel.Run) (*Vector, []uint32) {
	if v = v.encoded(run); v == nil {
		return nil, nil
	}
	entries := v.column.Len()
	if entries > 4*v.n {
		return nil, nil
	}
	// seen holds a place plus one; its last entry is for null.
	seen, used := temporary[uint32](run, entries+1), make([]uint32, 0, min(entries+1, v.n))
	for i, row := range v.rows {
		entry := &seen[min(int(row), entries)]
		if *entry == 0 {
			used = append(used, row)
			*entry = uint32(len(used))
		}
		v.rows[i] = *entry - 1
	}
	return OfRows(v.column, used), v.rows
}

// fold evaluates n now if its operands are constant. An error in it waits for a row that needs it.
func (c compiler) fold(operands []*node, n *node) *node {
	if slices.ContainsFunc(operands, func(operand *node) bool { return !operand.constant }) {
		return n
	}
	result, err := c.evalOnce(n)
	if err != nil {
		return &node{pos: n.pos, kind: n.kind, eval: func(_ *evaluation, rows *rowset) *Vector {
			if rows.Len > 0 {
				diag.Abort(err)
			}
			return Constant(nil, 0)
		}}
	}
	if result.owned > 1<<10 {
		c.run.Charge(result.owned, whatGrows)
	}
	folded := constantNode(n.pos, result.Reader(c.run)(0))
	if folded.value == nil && n.kind != value.AnyKind {
		folded.kind = n.kind
	}
	return folded
}

func (c compiler) evalOnce(n *node) (result *Vector, err error) {
	defer diag.Catch(&err)
	ev := &evaluation{run: c.run}
	defer ev.release()
	return ev.eval(n, &rowset{Batch: Batch{Len: 1, Slots: make([]*Vector, len(c.Variables))}}), nil
}

// rowwise runs f on the boxed values of each row, charging for what it returns.
func rowwise(f scalarFunc) vectorFunc {
	return func(ev *evaluation, n int, args []*Vector) *Vector {
		readers, cells := make([]func(int) value.Value, len(args)), make([]value.Value, len(args))
		for i, arg := range args {
			readers[i] = arg.Reader(ev.run)
		}
		return ev.collect(n, func(row int) value.Value {
			for i, read := range readers {
				if cells[i] = read(row); i < len(args)-1 && args[i].unfolds() {
					ev.hold(value.Size(ev.run, cells[i]))
				}
			}
			return f(ev, cells)
		})
	}
}

// collect makes a vector of what f returns for each of n rows. Measuring each value charges for
// it and bounds its depth.
func (ev *evaluation) collect(n int, f func(row int) value.Value) *Vector {
	values, before := temporary[value.Value](ev.run, n), ev.held
	for row := range values {
		ev.run.Poll()
		held := ev.held
		values[row] = f(row)
		ev.held = held
		ev.hold(value.Size(ev.run, values[row]))
	}
	result := OfValues(ev.run, values)
	if result.form == boxedForm {
		result.owned = ev.held - before
	}
	return result
}

// nullSafe returns f made to yield null when any argument is null.
func nullSafe(f scalarFunc) scalarFunc {
	return func(ev *evaluation, args []value.Value) value.Value {
		for _, arg := range args {
			if arg == nil {
				return nil
			}
		}
		return f(ev, args)
	}
}

// must returns result, or stops the query with err at the node at work.
func (ev *evaluation) must(result value.Value, err error) value.Value {
	if err != nil {
		diag.Abort(syntax.Placed(err, ev.pos))
	}
	return result
}
