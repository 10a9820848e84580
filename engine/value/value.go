// Package value holds boxed values: literals, parameters, and cells that no Arrow type can hold.
// Columns are never boxed on a hot path.
package value

import "time"

// Value is nil (null), bool, int64, uint64 (only above the int64 range), float64, string, Bytes,
// List, Map, or one of the temporal and graph types of this package.
type Value = any

// Bytes is a binary cell.
type Bytes string

// List is an ordered collection.
type List []Value

// Is reports whether two lists are the same memory, which is quicker to tell than whether they are equal.
func (l List) Is(other List) bool { return len(l) == len(other) && (len(l) == 0 || &l[0] == &other[0]) }

// Map holds values by name, in the order written. Keys are distinct.
type Map struct {
	Keys   []string
	Values []Value
}

// Get returns the value of key, and whether the map has it.
func (m Map) Get(key string) (Value, bool) {
	for i, candidate := range m.Keys {
		if candidate == key {
			return m.Values[i], true
		}
	}
	return nil, false
}

// Node is a row of the node table of the graph being queried.
type Node uint32

// Edge is a row of the edge table of the graph being queried.
type Edge uint32

// Path is a walk; it has one more node than edges.
type Path struct {
	Nodes []uint32
	Edges []uint32
}

// Date is a calendar day, counted from 1970-01-01.
type Date int64

// LocalTime is a time of day without a zone, in nanoseconds from midnight.
type LocalTime int64

// Time is a time of day at an offset from UTC.
type Time struct {
	Local         LocalTime
	OffsetSeconds int32
}

// LocalDateTime is a date and time without a zone; its location is always UTC.
type LocalDateTime struct{ time.Time }

// DateTime is an instant in a zone.
type DateTime struct{ time.Time }

// Duration keeps months and days apart from seconds, since their lengths vary. Nanos is in [0, 1e9).
type Duration struct {
	Months, Days, Seconds, Nanos int64
}
