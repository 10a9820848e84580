package rows

import (
	"math"
	"math/bits"
	"slices"
	"strings"

	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/expr"
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/value"
)

// accumulator is the state of one aggregating call, for every group. Each method is told how many
// groups there are by then.
type accumulator interface {
	// add takes rows: the group of each, their arguments, and their weights (nil for ones).
	add(groups []uint32, count int, args []*expr.Vector, weights []int64)
	// merge takes the state of later rows, whose groups are placed among these.
	merge(later accumulator, placed []uint32, count int)
	finish(count int) *expr.Vector
}

func weightAt(weights []int64, row int) int64 {
	if weights == nil {
		return 1
	}
	return weights[row]
}

func (b *Batch) weight(row int) int64 { return weightAt(b.Weights, row) }

func has(valid kernel.Bitmap, row int) bool { return valid == nil || valid.Has(uint32(row)) }

func tooMany() {
	diag.Abort(diag.Arithmetic.New("there are more rows than a 64-bit integer can count"))
}

func addCount(a, b int64) int64 {
	if a+b < 0 {
		tooMany()
	}
	return a + b
}

func multiplyCounts(a, b int64) int64 {
	high, low := bits.Mul64(uint64(a), uint64(b))
	if high|low>>63 != 0 {
		tooMany()
	}
	return int64(low)
}

type counts struct {
	run    *kernel.Run
	totals []int64
}

func (c *counts) add(groups []uint32, count int, args []*expr.Vector, weights []int64) {
	c.totals = kernel.Extend(c.run, c.totals, count, groupMemory)
	var valid kernel.Bitmap
	if len(args) > 0 {
		valid = args[0].Valid(c.run)
	}
	totals := c.totals
	if count == 1 && valid == nil && weights == nil {
		totals[0] = addCount(totals[0], int64(len(groups)))
		return
	}
	for row, group := range kernel.Along(c.run, groups) {
		if has(valid, row) {
			totals[group] = addCount(totals[group], weightAt(weights, row))
		}
	}
}

func (c *counts) merge(later accumulator, placed []uint32, count int) {
	totals := later.(*counts).totals
	c.add(placed[:len(totals)], count, nil, totals)
}

func (c *counts) finish(count int) *expr.Vector {
	return expr.OfInts(kernel.Extend(c.run, c.totals, count, groupMemory), nil)
}

// extremes holds the least or the greatest value of each group, in the order of ORDER BY.
type extremes struct {
	run      *kernel.Run
	greatest bool
	best     []value.Value
}

func (e *extremes) add(groups []uint32, count int, args []*expr.Vector, _ []int64) {
	e.run.Charge(int64(max(0, count-len(e.best)))*value.BoxBytes, groupMemory)
	e.best = kernel.Extend(e.run, e.best, count, groupMemory)
	v := args[0]
	if ints, valid, ok := v.Ints(e.run); ok && v.Kind() == value.IntKind {
		offerAll(e, groups, func(row int) (int64, bool) { return ints[row], has(valid, row) })
	} else if floats, valid, ok := v.Floats(e.run); ok && v.Kind() == value.FloatKind {
		offerAll(e, groups, func(row int) (float64, bool) { return floats[row], has(valid, row) })
	} else if texts, ok := v.Texts(e.run); ok {
		offerAll(e, groups, texts)
	} else {
		at := v.Reader(e.run)
		for row, group := range groups {
			e.offer(group, at(row))
		}
	}
}

// offerAll boxes only the values that may beat the best so far.
func offerAll[T int64 | float64 | string](e *extremes, groups []uint32, at func(row int) (T, bool)) {
	for row, group := range groups {
		candidate, ok := at(row)
		best, typed := e.best[group].(T)
		if beaten := typed && (e.greatest && candidate <= best || !e.greatest && candidate >= best); ok && !beaten {
			e.offer(group, candidate)
		}
	}
}

func (e *extremes) offer(group uint32, candidate value.Value) {
	best := &e.best[group]
	if candidate == nil {
		return
	}
	if *best != nil {
		if order := value.Order(e.run, candidate, *best); order == 0 || order > 0 != e.greatest {
			return
		}
	}
	if kind := value.KindOf(candidate); !kind.IsNumber() {
		e.run.Charge(max(0, value.Size(e.run, candidate)-value.Size(e.run, *best)), groupMemory)
	}
	if text, ok := candidate.(string); ok {
		candidate = strings.Clone(text) // which would otherwise keep all the text of its batch
	}
	*best = candidate
}

func (e *extremes) merge(later accumulator, placed []uint32, count int) {
	e.best = kernel.Extend(e.run, e.best, count, groupMemory)
	for group, candidate := range kernel.Along(e.run, later.(*extremes).best) {
		e.offer(placed[group], candidate)
	}
}

func (e *extremes) finish(count int) *expr.Vector {
	return expr.OfValues(e.run, kernel.Extend(e.run, e.best, count, groupMemory))
}

// gathered keeps every value that is not null, and summarises those of each group at the end.
type gathered struct {
	run    *kernel.Run
	call   *call
	chunks []chunk
	// summarise is given a group's values in order, and the call's second argument in its last row.
	summarise func(g *gathered, items value.List, setting value.Value) value.Value
}

// chunk is rows of arguments, with the group of each.
type chunk struct {
	groups []uint32
	args   *Batch
}

func (g *gathered) keep(groups []uint32, args *Batch) {
	what := "the values of " + g.call.Name
	g.run.Charge(kernel.SizeOf[uint32](len(groups)), what)
	args.charge(g.run, what)
	g.chunks = append(g.chunks, chunk{groups, args})
}

func (g *gathered) add(groups []uint32, _ int, args []*expr.Vector, _ []int64) {
	g.keep(groups, newBatch(len(groups), args))
}

func (g *gathered) merge(later accumulator, placed []uint32, _ int) {
	for _, c := range later.(*gathered).chunks {
		g.keep(kernel.Pick(g.run, placed, c.groups), c.args)
	}
}

func (g *gathered) finish(count int) *expr.Vector {
	what := "the values of " + g.call.Name
	lists, results := kernel.Make[value.List](g.run, count, what), kernel.Make[value.Value](g.run, count, what)
	for _, c := range g.chunks {
		items := c.args.Slots[0].Values(g.run)
		g.run.Charge(2*value.Size(g.run, value.List(items)), what)
		for row, group := range c.groups {
			if items[row] != nil {
				lists[group] = append(kernel.Room(g.run, lists[group], 1), items[row])
			}
		}
		for _, settings := range c.args.Slots[1:] {
			for row, setting := range settings.Values(g.run) {
				results[c.groups[row]] = g.fraction(setting)
			}
		}
	}
	for group, list := range lists {
		if g.run.Poll(); list == nil {
			list = value.List{}
		}
		results[group] = g.summarise(g, slices.Clip(list), results[group])
	}
	return expr.OfValues(g.run, results)
}

func (g *gathered) fraction(setting value.Value) float64 {
	fraction, ok := value.AsFloat(setting)
	if !ok || !(fraction >= 0 && fraction <= 1) {
		diag.Abort(diag.FunctionArgument.At(g.call.Args[1].Pos(), "a percentile must be from 0 to 1, not %s", value.Describe(setting)))
	}
	return fraction
}

func (g *gathered) percentile(items value.List, setting value.Value) value.Value {
	if len(items) == 0 {
		return nil
	}
	for _, item := range kernel.Along(g.run, items) {
		g.call.number(item)
	}
	kernel.SortStable(g.run, items, func(a, b value.Value) int { return value.Order(g.run, a, b) }, groupMemory)
	fraction := setting.(float64)
	if g.call.Name == "percentiledisc" {
		return items[max(0, int(math.Ceil(fraction*float64(len(items))))-1)]
	}
	at, part := math.Modf(fraction * float64(len(items)-1))
	below := g.call.number(items[int(at)])
	if part == 0 {
		return below
	}
	return below*(1-part) + g.call.number(items[int(at)+1])*part
}

// number returns v as a float, and aborts if it is no number.
func (c *call) number(v value.Value) float64 {
	float, ok := value.AsFloat(v)
	if !ok {
		diag.Abort(diag.TypeMismatch.At(c.Pos(), "%s needs numbers, not %s", c.Name, value.Describe(v)))
	}
	return float
}

// distinctly passes each value of a group to another accumulator once.
type distinctly struct {
	gathered
	inner  accumulator
	graph  *expr.Graph
	values dictionary
	// pairs holds the groups and values met. It is nil while every row has been of group 0.
	pairs *kernel.Tuples
}

func (d *distinctly) add(groups []uint32, count int, args []*expr.Vector, _ []int64) {
	met := d.values.count
	if count > 1 && d.pairs == nil {
		d.pairs = kernel.NewTuples(d.run, 2, groupMemory)
		temporary := func() []uint32 { return kernel.Allocate[uint32](d.run, int(met)) }
		d.pairs.Add([][]uint32{temporary(), kernel.Sequence(d.run, 0, int(met))}, temporary())
	}
	numbers := d.values.add(args[0], d.graph)
	if d.pairs != nil {
		met = uint32(d.pairs.Count())
		d.pairs.Add([][]uint32{groups, numbers}, numbers)
	}
	var firsts []uint32
	for row, number := range numbers {
		if number == met {
			firsts, met = append(firsts, uint32(row)), met+1
		}
	}
	if firsts != nil {
		d.keep(kernel.Pick(d.run, groups, firsts), newBatch(len(groups), args).take(d.run, firsts, 0))
	}
}

func (d *distinctly) merge(later accumulator, placed []uint32, count int) {
	for _, c := range later.(*distinctly).chunks {
		d.run.Poll()
		d.add(kernel.Pick(d.run, placed, c.groups), count, c.args.Slots, nil)
	}
}

func (d *distinctly) finish(count int) *expr.Vector {
	for _, c := range d.chunks {
		d.run.Poll()
		d.inner.add(c.groups, count, c.args.Slots, nil)
	}
	return d.inner.finish(count)
}
