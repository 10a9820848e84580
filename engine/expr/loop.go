package expr

import (
	"slices"

	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/syntax"
	"github.com/graphistry/libgfql/engine/value"
)

const whatLoops = "what follows IN"

// loop is the part that comprehensions and quantifiers share: variable IN list WHERE where.
type loop struct {
	inner       compiler
	list, where *node
}

func (c compiler) loop(variable string, list, where syntax.Expr) loop {
	l := loop{list: c.expect(c.compile(list), whatLoops, lists)}
	l.inner = c.declare(Variable{variable, value.AnyKind})
	l.where = c.expect(l.inner.compileOr(where, true), "a condition", booleans)
	return l
}

// listsOf returns the list of each row, or nil for null.
func (ev *evaluation) listsOf(list *node, rows *rowset) []value.Value {
	values, unfolded := ev.eval(list, rows).unfold(ev.run)
	ev.hold(unfolded)
	ev.pos = list.pos
	for _, v := range values {
		ev.check(v, whatLoops, lists)
	}
	return values
}

// eachItem passes visit the items of all the lists in order, a batch at a time, as the last slot
// of rows like those they belong to. visit returns the bytes that it keeps.
func (ev *evaluation) eachItem(lists []value.Value, rows *rowset, visit func(items *rowset) (kept int64)) {
	var owners []uint32
	var items []value.Value
	flush := func() {
		before := ev.held
		ev.hold(int64(len(items)) * 2 * value.BoxBytes)
		kept := visit(rows.pick(owners, OfValues(ev.run, items)))
		ev.held, owners, items = before, nil, nil
		ev.hold(kept)
	}
	for row, list := range lists {
		for rest, _ := list.(value.List); len(rest) > 0; {
			part := rest[:min(len(rest), BatchRows-len(items))]
			items, rest = append(items, part...), rest[len(part):]
			for range part {
				owners = append(owners, uint32(row))
			}
			if len(items) == BatchRows {
				ev.run.Poll()
				flush()
			}
		}
	}
	if len(items) > 0 {
		flush()
	}
}

func (c compiler) comprehension(e *syntax.Comprehension) *node {
	l := c.loop(e.Variable, e.List, e.Where)
	yield := l.inner.variable(e.Pos(), e.Variable)
	if e.Yield != nil {
		yield = l.inner.compile(e.Yield)
	}
	return &node{pos: e.Pos(), kind: value.ListKind, eval: func(ev *evaluation, rows *rowset) *Vector {
		lists := ev.listsOf(l.list, rows)
		results, before := temporary[value.List](ev.run, rows.Len), ev.held
		ev.eachItem(lists, rows, func(items *rowset) (kept int64) {
			passed, picked := items.where(ev.run, ev.test(l.where, items).yes)
			yielded := ev.eval(yield, passed).Values(ev.run)
			for i, item := range yielded {
				owner := items.picked[picked[i]]
				results[owner] = append(kernel.Room(ev.run, results[owner], 1), item)
			}
			return value.Size(ev.run, value.List(yielded))
		})
		values := temporary[value.Value](ev.run, rows.Len)
		for row, list := range lists {
			if list != nil {
				values[row] = slices.Clip(results[row])
			}
		}
		result := OfValues(ev.run, values)
		result.owned += ev.held - before
		return result
	}}
}

// tally counts what a quantifier's condition made of the items of one list.
type tally struct{ yes, no, unknown int }

func (t tally) verdict(quantifier string) value.Truth {
	switch {
	case quantifier == "any" && t.yes > 0:
		return value.True
	case quantifier == "all" && t.no > 0, quantifier == "none" && t.yes > 0, quantifier == "single" && t.yes > 1:
		return value.False
	case t.unknown > 0:
		return value.Unknown
	case quantifier == "single":
		return value.TruthOf(t.yes == 1)
	}
	return value.TruthOf(quantifier != "any")
}

func (c compiler) quantifier(e *syntax.Quantifier) *node {
	l := c.loop(e.Variable, e.List, e.Where)
	return &node{pos: e.Pos(), kind: value.BoolKind, eval: func(ev *evaluation, rows *rowset) *Vector {
		lists, tallies := ev.listsOf(l.list, rows), temporary[tally](ev.run, rows.Len)
		ev.eachItem(lists, rows, func(items *rowset) int64 {
			outcome := ev.test(l.where, items)
			for i, owner := range items.picked {
				t, yes, no := &tallies[owner], outcome.yes.Bit(uint32(i)), outcome.no.Bit(uint32(i))
				t.yes, t.no, t.unknown = t.yes+yes, t.no+no, t.unknown+1-yes-no
			}
			return 0
		})
		return truthsOf(ev.run, rows.Len, func(row int) value.Truth {
			if lists[row] == nil {
				return value.Unknown
			}
			return tallies[row].verdict(e.Kind)
		}).vector()
	}}
}

// reduce takes one step for all the rows at once: the first items, then the second, and so on.
func (c compiler) reduce(e *syntax.Reduce) *node {
	initial, list := c.compile(e.Initial), c.expect(c.compile(e.List), whatLoops, lists)
	step := c.declare(Variable{e.Accumulator, value.AnyKind}, Variable{e.Variable, value.AnyKind}).compile(e.Step)
	return &node{pos: e.Pos(), kind: value.AnyKind, eval: func(ev *evaluation, rows *rowset) *Vector {
		lists, results := ev.listsOf(list, rows), temporary[value.Value](ev.run, rows.Len)
		active, totals, before := sequence(ev.run, 0, rows.Len), ev.eval(initial, rows), ev.held
		for round := 0; len(active) > 0; round++ {
			ev.run.Poll()
			ev.held = before
			going, stillActive, items := make([]uint32, 0, len(active)), make([]uint32, 0, len(active)), make([]value.Value, 0, len(active))
			totalAt := totals.Reader(ev.run)
			for i, row := range active {
				if list, ok := lists[row].(value.List); round < len(list) {
					going, stillActive, items = append(going, uint32(i)), append(stillActive, row), append(items, list[round])
				} else if ok {
					results[row] = totalAt(i)
					ev.hold(value.Size(ev.run, results[row]))
				}
			}
			if before = ev.held; len(going) < len(active) {
				totals = totals.Take(ev.run, going)
			}
			ev.hold(totals.owned)
			active = stillActive
			totals = ev.eval(step, rows.pick(active, totals, OfValues(ev.run, items)))
		}
		return ev.collect(rows.Len, func(row int) value.Value { return results[row] })
	}}
}

// Unwind lists the items of each row's list, and the row that each came from. Null has no items,
// and any other value is its own only item. The items of a list column keep their Arrow type.
func Unwind(run *kernel.Run, v *Vector) (items *Vector, owners []uint32) {
	run = run.Reserving()
	defer run.Unreserve()
	if span, column := v.spans(run); span != nil {
		rows, owners := unwind(run, v.n, span, func(_, at int) uint32 { return uint32(at) })
		return OfRows(column, rows), owners
	}
	lists := v.Values(run)
	itemsOf := func(row int) value.List {
		if list, ok := lists[row].(value.List); ok || lists[row] == nil {
			return list
		}
		return lists[row : row+1]
	}
	values, owners := unwind(run, v.n,
		func(row int) (int, int) { return 0, len(itemsOf(row)) },
		func(row, at int) value.Value { return itemsOf(row)[at] })
	return OfValues(run, values), owners
}

func unwind[T any](run *kernel.Run, n int, span func(row int) (lo, hi int), item func(row, at int) T) (items []T, owners []uint32) {
	total := 0
	for row := range n {
		lo, hi := span(row)
		total += hi - lo
	}
	if total >= kernel.None {
		diag.Abort(diag.LimitExceeded.New("UNWIND would make %d rows, and the limit is %d", total, kernel.None-1))
	}
	items, owners = temporary[T](run, total)[:0], temporary[uint32](run, total)[:0]
	for row := range n {
		for at, end := span(row); at < end; at++ {
			run.PollAt(len(items))
			items, owners = append(items, item(row, at)), append(owners, uint32(row))
		}
	}
	return items, owners
}
