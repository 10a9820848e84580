package expr

import (
	"github.com/graphistry/libgfql/engine/syntax"
	"github.com/graphistry/libgfql/engine/value"
)

// typed returns nil if the operands are not plain numbers, or if some row needs more than an int64.
func (o operator) typed(ev *evaluation, n int, a, b *Vector) *Vector {
	if !a.kind.IsNumber() || !b.kind.IsNumber() {
		return nil
	}
	if a.kind == value.IntKind && b.kind == value.IntKind && o.keepsIntegers() {
		x, xOK := a.ints(ev.run)
		y, yOK := b.ints(ev.run)
		if !xOK || !yOK {
			return nil
		}
		results, f := roomFor(ev, n, x, y), o.onInts()
		if o.Op <= syntax.Multiply && within(x, 31) && within(y, 31) {
			inline(o.Op, results, x, y)
			return OfInts(results, bothValid(x.valid, y.valid))
		}
		for i := range results {
			var ok bool
			if results[i], ok = f(x.at(i), y.at(i)); !ok && x.has(i) && y.has(i) {
				return nil
			}
		}
		return OfInts(results, bothValid(x.valid, y.valid))
	}
	x, xOK := a.floats(ev.run)
	y, yOK := b.floats(ev.run)
	if !xOK || !yOK {
		return nil
	}
	results := roomFor(ev, n, x, y)
	if o.Op <= syntax.Divide {
		inline(o.Op, results, x, y)
		return OfFloats(results, bothValid(x.valid, y.valid))
	}
	f := o.onFloats()
	for i := range results {
		ev.run.PollAt(i)
		results[i] = f(x.at(i), y.at(i))
	}
	return OfFloats(results, bothValid(x.valid, y.valid))
}

// roomFor returns memory for n results that are each computed from the same row of the operands.
func roomFor[T number](ev *evaluation, n int, operands ...numbers[T]) []T {
	for _, operand := range operands {
		if operand.fresh {
			return operand.values
		}
	}
	return temporary[T](ev.run, n)
}

// within reports whether every value fits in so many bits and a sign.
func within(ints numbers[int64], width int) bool {
	var magnitudes int64
	for _, n := range ints.values {
		magnitudes |= n ^ n>>63
	}
	return magnitudes>>width == 0
}

// inline applies +, -, * or / where it cannot fail, without a call for each row.
func inline[T number](op syntax.Op, results []T, a, b numbers[T]) {
	x, xMask, y, yMask := a.values, a.mask, b.values, b.mask
	switch op {
	case syntax.Add:
		for i := range results {
			results[i] = x[i&xMask] + y[i&yMask]
		}
	case syntax.Subtract:
		for i := range results {
			results[i] = x[i&xMask] - y[i&yMask]
		}
	case syntax.Multiply:
		for i := range results {
			results[i] = x[i&xMask] * y[i&yMask]
		}
	default:
		for i := range results {
			results[i] = x[i&xMask] / y[i&yMask]
		}
	}
}
