package classifier

import (
	"math"
	"slices"
)

// Value is the value of a property: bool, int64, float64, string, Symbol, TaggedString, Measurement,
// Range, List or Record. Within a List it may also be nil.
type Value = any

// Symbol is a bare word, as in {kind: string}.
type Symbol string

// TaggedString is text that says how to read it, as in date`2024-04-05`.
type TaggedString struct{ Tag, Content string }

// Measurement is a number with a unit, as in 168cm.
type Measurement struct {
	Value float64
	Unit  string
}

// Range is an interval, as in 1..10. An open end is infinite.
type Range struct{ Lower, Upper float64 }

// List is an ordered collection of values.
type List []Value

// Record holds values under distinct keys, in the order written.
type Record []Property

// Property is one entry of a Record.
type Property struct {
	Key   string
	Value Value
}

// Get returns the value of a key, and whether the record has it.
func (r Record) Get(key string) (Value, bool) {
	for _, property := range r {
		if property.Key == key {
			return property.Value, true
		}
	}
	return nil, false
}

// Equal reports whether two records have the same entries, in whatever order.
func (r Record) Equal(other Record) bool {
	if len(r) != len(other) {
		return false
	}
	var keys names
	for _, property := range other {
		keys.add(property.Key)
	}
	for _, property := range r {
		if at := keys.find(property.Key); at < 0 || !equalValues(property.Value, other[at].Value) {
			return false
		}
	}
	return true
}

func equalValues(a, b Value) bool {
	switch a := a.(type) {
	case Record:
		b, ok := b.(Record)
		return ok && a.Equal(b)
	case List:
		b, ok := b.(List)
		return ok && slices.EqualFunc(a, b, equalValues)
	case float64:
		b, ok := b.(float64)
		return ok && (a == b || math.IsNaN(a) && math.IsNaN(b))
	default:
		return a == b
	}
}

// Collapse turns a list of properties in which keys repeat into a proper record, in place.
// A key keeps its first position and its last value; with DeepMerge, successive records under it are merged.
func (r Record) Collapse(strategy PropertyStrategy) Record {
	var keys names
	// joined has the positions whose value is a concatenation of records, made here and yet to be collapsed.
	var joined map[int]bool
	collapsed := r[:0]
	for _, property := range r {
		at, repeated := keys.add(property.Key)
		if !repeated {
			collapsed = append(collapsed, property)
			continue
		}
		earlier, wasRecord := collapsed[at].Value.(Record)
		later, isRecord := property.Value.(Record)
		if strategy != DeepMerge || !wasRecord || !isRecord {
			collapsed[at].Value = property.Value
			delete(joined, at)
			continue
		}
		if joined == nil {
			joined = map[int]bool{}
		}
		if !joined[at] {
			earlier, joined[at] = slices.Clone(earlier), true
		}
		earlier = append(earlier, later...)
		collapsed[at].Value = earlier
	}
	for at := range joined {
		if record, ok := collapsed[at].Value.(Record); ok {
			collapsed[at].Value = record.Collapse(strategy)
		}
	}
	return collapsed
}
