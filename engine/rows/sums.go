package rows

import (
	"math"
	"math/bits"

	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/expr"
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/value"
	"github.com/graphistry/libgfql/engine/value/temporal"
)

// wide is a 128-bit integer. Integers are summed in it, so that only a total can overflow, and not
// a partial sum that depends on the order of the rows.
type wide struct{ high, low uint64 }

func (w *wide) add(other wide) {
	var carry uint64
	w.low, carry = bits.Add64(w.low, other.low, 0)
	w.high += other.high + carry
}

// product multiplies by a weight, which is positive.
func product(n, weight int64) wide {
	high, low := bits.Mul64(uint64(n), uint64(weight))
	return wide{high - uint64(n>>63&weight), low}
}

func (w wide) fits() bool { return int64(w.high) == int64(w.low)>>63 }

func (w wide) float() float64 {
	if w.fits() {
		return float64(int64(w.low))
	}
	return float64(int64(w.high))*0x1p64 + float64(w.low)
}

// total is the sum of one group.
type total struct {
	whole wide
	float float64
	count int64
	// inexact says that a float has been added.
	inexact bool
}

// sums serves sum and avg. Booleans count as 0 and 1.
type sums struct {
	run    *kernel.Run
	call   *call
	totals []total
	// spans holds the groups that add durations.
	spans map[uint32]span
}

type span struct {
	sum   value.Duration
	count int64
}

func (s *sums) add(groups []uint32, count int, args []*expr.Vector, weights []int64) {
	s.totals = kernel.Extend(s.run, s.totals, count, groupMemory)
	v := args[0]
	if ints, valid, ok := v.Ints(s.run); ok {
		for row, group := range groups {
			if has(valid, row) {
				t, weight := &s.totals[group], weightAt(weights, row)
				t.whole.add(product(ints[row], weight))
				t.count = addCount(t.count, weight)
			}
		}
	} else if floats, valid, ok := v.Floats(s.run); ok {
		for row, group := range groups {
			if has(valid, row) {
				s.totals[group].addFloat(floats[row], weightAt(weights, row))
			}
		}
	} else {
		at := v.Reader(s.run)
		for row, group := range groups {
			s.addBoxed(group, at(row), weightAt(weights, row))
		}
	}
}

func (t *total) addFloat(float float64, weight int64) {
	// The conversion rounds the product, so that no processor fuses it with the sum.
	t.float += float64(float * float64(weight))
	t.count, t.inexact = addCount(t.count, weight), true
}

func (s *sums) addBoxed(group uint32, v value.Value, weight int64) {
	t := &s.totals[group]
	switch v := v.(type) {
	case nil:
		return
	case bool:
		t.whole.add(product(int64(value.TruthOf(v)), weight))
	case int64:
		t.whole.add(product(v, weight))
	case uint64:
		high, low := bits.Mul64(v, uint64(weight))
		t.whole.add(wide{high, low})
	case value.Duration:
		s.addSpan(group, span{diag.Must(temporal.Scale(v, weight, int64(1))), weight})
		return
	default:
		t.addFloat(s.call.number(v), weight)
		return
	}
	t.count = addCount(t.count, weight)
}

func (s *sums) addSpan(group uint32, more span) {
	if s.spans == nil {
		s.spans = map[uint32]span{}
	}
	before, known := s.spans[group]
	if !known {
		s.run.Charge(2*kernel.SizeOf[span](1), groupMemory)
	}
	s.spans[group] = span{diag.Must(temporal.Add(before.sum, more.sum)).(value.Duration), addCount(before.count, more.count)}
}

func (s *sums) merge(later accumulator, placed []uint32, count int) {
	s.totals = kernel.Extend(s.run, s.totals, count, groupMemory)
	for group, more := range kernel.Along(s.run, later.(*sums).totals) {
		t := &s.totals[placed[group]]
		t.whole.add(more.whole)
		t.float, t.count, t.inexact = t.float+more.float, addCount(t.count, more.count), t.inexact || more.inexact
	}
	for group, more := range later.(*sums).spans {
		s.addSpan(placed[group], more)
	}
}

func (s *sums) finish(count int) *expr.Vector {
	s.totals = kernel.Extend(s.run, s.totals, count, groupMemory)
	s.run.Charge(int64(count)*value.BoxBytes, groupMemory)
	results := kernel.Allocate[value.Value](s.run, count)
	for group := range results {
		if group%kernel.MorselRows == 0 {
			s.run.Poll()
		}
		results[group] = s.result(uint32(group))
	}
	return expr.OfValues(s.run, results)
}

func (s *sums) result(group uint32) value.Value {
	t, average := &s.totals[group], s.call.Name == "avg"
	spanned, timed := s.spans[group]
	switch {
	case timed && t.count > 0:
		diag.Abort(diag.TypeMismatch.At(s.call.Pos(), "%s cannot add numbers to durations", s.call.Name))
	case timed && average:
		return diag.Must(temporal.Scale(spanned.sum, int64(1), spanned.count))
	case timed || s.call.kind == value.DurationKind && !average:
		return spanned.sum
	case average && t.count == 0:
		return nil
	case average:
		return (t.whole.float() + t.float) / float64(t.count)
	case t.inexact || s.call.kind == value.FloatKind:
		return t.whole.float() + t.float
	case !t.whole.fits():
		diag.Abort(diag.Arithmetic.At(s.call.Pos(), "the sum does not fit a 64-bit integer").Suggest("Sum toFloat(...) instead"))
	}
	return int64(t.whole.low)
}

// moments holds the count, mean and summed squared deviations of a group (Chan, Golub and LeVeque, 1979).
type moments struct{ count, mean, squares float64 }

func (m *moments) add(more moments) {
	if more.count == 0 {
		return
	}
	count, delta := m.count+more.count, more.mean-m.mean
	m.squares += more.squares + delta*delta*m.count*more.count/count
	m.count, m.mean = count, m.mean+delta*more.count/count
}

// spreads serves stDev and stDevP.
type spreads struct {
	run    *kernel.Run
	call   *call
	groups []moments
}

func (s *spreads) add(groups []uint32, count int, args []*expr.Vector, _ []int64) {
	s.groups = kernel.Extend(s.run, s.groups, count, groupMemory)
	at := args[0].Reader(s.run)
	for row, group := range groups {
		if v := at(row); v != nil {
			s.groups[group].add(moments{count: 1, mean: s.call.number(v)})
		}
	}
}

func (s *spreads) merge(later accumulator, placed []uint32, count int) {
	s.groups = kernel.Extend(s.run, s.groups, count, groupMemory)
	for group, more := range kernel.Along(s.run, later.(*spreads).groups) {
		s.groups[placed[group]].add(more)
	}
}

func (s *spreads) finish(count int) *expr.Vector {
	deviations := kernel.Make[float64](s.run, count, groupMemory)
	for group, m := range kernel.Along(s.run, s.groups) {
		if m.count > 1 && s.call.Name == "stdev" {
			deviations[group] = math.Sqrt(m.squares / (m.count - 1))
		} else if m.count > 1 {
			deviations[group] = math.Sqrt(m.squares / m.count)
		}
	}
	return expr.OfFloats(deviations, nil)
}
