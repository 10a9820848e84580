package value

import (
	"cmp"
	"slices"
	"strings"

	"github.com/graphistry/libgfql/engine/kernel"
)

// Truth is a value of three-valued logic.
type Truth uint8

// The truths.
const (
	False Truth = iota
	True
	Unknown
)

// TruthOf returns True or False.
func TruthOf(holds bool) Truth {
	if holds {
		return True
	}
	return False
}

// Ordering is the outcome of Compare.
type Ordering int8

// The orderings.
const (
	Less Ordering = iota - 1
	Same
	Greater
	// Unordered is NaN against a number: every inequality is false.
	Unordered
	// Incomparable is null against anything, or unlike types: every inequality is null.
	Incomparable
)

// Reverse returns the outcome with the operands swapped.
func (o Ordering) Reverse() Ordering {
	if o > Greater {
		return o
	}
	return -o
}

// Equal is Cypher's =. Unlike types are unequal, and a null anywhere may make the answer unknown.
func Equal(run *kernel.Run, a, b Value) Truth {
	left, right := KindOf(a), KindOf(b)
	switch {
	case left == NullKind || right == NullKind:
		return Unknown
	case left.IsNumber() && right.IsNumber():
		return TruthOf(compareNumbers(a, b) == Same)
	case left != right:
		return False
	case left == ListKind:
		return equalItems(run, a.(List), b.(List))
	case left == MapKind:
		x, y := a.(Map).sorted(), b.(Map).sorted()
		if !slices.Equal(x.Keys, y.Keys) {
			return False
		}
		return equalItems(run, x.Values, y.Values)
	}
	return TruthOf(orderAlike(run, a, b) == 0)
}

func equalItems(run *kernel.Run, a, b []Value) Truth {
	if len(a) != len(b) {
		return False
	}
	all := True
	for i := range a {
		run.PollAt(i)
		switch Equal(run, a[i], b[i]) {
		case False:
			return False
		case Unknown:
			all = Unknown
		}
	}
	return all
}

// Compare is Cypher's <, <=, > and >=.
func Compare(run *kernel.Run, a, b Value) Ordering {
	left, right := KindOf(a), KindOf(b)
	if left.IsNumber() && right.IsNumber() {
		return compareNumbers(a, b)
	}
	if left != right {
		return Incomparable
	}
	switch left {
	case NullKind, MapKind, NodeKind, EdgeKind, PathKind:
		return Incomparable
	case DurationKind:
		return a.(Duration).compare(b.(Duration))
	case ListKind:
		x, y := a.(List), b.(List)
		for i := range min(len(x), len(y)) {
			run.PollAt(i)
			if ordering := Compare(run, x[i], y[i]); ordering != Same {
				return ordering
			}
		}
		return Ordering(cmp.Compare(len(x), len(y)))
	}
	return Ordering(orderAlike(run, a, b))
}

// Order is the total order of ORDER BY, as for slices.SortFunc: NaN follows the other numbers and
// null comes last. It is zero for exactly the values that DISTINCT and grouping treat as one.
func Order(run *kernel.Run, a, b Value) int {
	left, right := KindOf(a), KindOf(b)
	if left.IsNumber() && right.IsNumber() {
		if ordering := compareNumbers(a, b); ordering != Unordered {
			return int(ordering)
		}
		return int(TruthOf(IsNaN(a))) - int(TruthOf(IsNaN(b)))
	}
	if left != right {
		return cmp.Compare(left, right)
	}
	return orderAlike(run, a, b)
}

// orderAlike orders two values of one kind, other than numbers.
func orderAlike(run *kernel.Run, a, b Value) int {
	switch a := a.(type) {
	case string:
		return strings.Compare(a, b.(string))
	case bool:
		return cmp.Compare(TruthOf(a), TruthOf(b.(bool)))
	case Bytes:
		return cmp.Compare(a, b.(Bytes))
	case Node:
		return cmp.Compare(a, b.(Node))
	case Edge:
		return cmp.Compare(a, b.(Edge))
	case Date:
		return cmp.Compare(a, b.(Date))
	case LocalTime:
		return cmp.Compare(a, b.(LocalTime))
	case Time:
		return cmp.Compare(a.UTCNanos(), b.(Time).UTCNanos())
	case LocalDateTime:
		return a.Compare(b.(LocalDateTime).Time)
	case DateTime:
		return a.Compare(b.(DateTime).Time)
	case Duration:
		return a.order(b.(Duration))
	case Path:
		return a.order(b.(Path))
	case List:
		return orderItems(run, a, b.(List))
	case Map:
		x, y := a.sorted(), b.(Map).sorted()
		if byKeys := cmp.Or(cmp.Compare(len(x.Keys), len(y.Keys)), slices.Compare(x.Keys, y.Keys)); byKeys != 0 {
			return byKeys
		}
		return orderItems(run, x.Values, y.Values)
	}
	return 0
}

func orderItems(run *kernel.Run, a, b []Value) int {
	for i := range min(len(a), len(b)) {
		run.PollAt(i)
		if order := Order(run, a[i], b[i]); order != 0 {
			return order
		}
	}
	return cmp.Compare(len(a), len(b))
}

func (p Path) order(other Path) int {
	for i := range min(len(p.Edges), len(other.Edges)) {
		if order := cmp.Or(cmp.Compare(p.Nodes[i], other.Nodes[i]), cmp.Compare(p.Edges[i], other.Edges[i])); order != 0 {
			return order
		}
	}
	return slices.Compare(p.Nodes, other.Nodes)
}

// sorted returns the same entries in the order of their keys.
func (m Map) sorted() Map {
	if slices.IsSorted(m.Keys) {
		return m
	}
	order := make([]int, len(m.Keys))
	for i := range order {
		order[i] = i
	}
	slices.SortFunc(order, func(a, b int) int { return strings.Compare(m.Keys[a], m.Keys[b]) })
	sorted := Map{make([]string, len(order)), make([]Value, len(order))}
	for i, from := range order {
		sorted.Keys[i], sorted.Values[i] = m.Keys[from], m.Values[from]
	}
	return sorted
}

// SecondsPerMonth is the average length of a Gregorian month.
const SecondsPerMonth = 2_629_746

// order sorts durations by their average length.
func (d Duration) order(other Duration) int {
	length := func(d Duration) float64 {
		return float64(d.Months)*SecondsPerMonth + float64(d.Days)*SecondsPerDay + float64(d.Seconds)
	}
	return cmp.Or(cmp.Compare(length(d), length(other)), cmp.Compare(d.Nanos, other.Nanos),
		cmp.Compare(d.Months, other.Months), cmp.Compare(d.Days, other.Days), cmp.Compare(d.Seconds, other.Seconds))
}

// compare orders durations unless the answer would depend on the length of a month.
func (d Duration) compare(other Duration) Ordering {
	rest, otherRest := d, other
	rest.Months, otherRest.Months = 0, 0
	byMonths, byRest := cmp.Compare(d.Months, other.Months), rest.order(otherRest)
	if byMonths*byRest < 0 {
		return Incomparable
	}
	return Ordering(cmp.Or(byMonths, byRest))
}
