// Package classifier sorts nested patterns into nodes, relationships, annotations, walks and other,
// and collects them in a [PatternGraph], reconciling those that share an identity.
//
// The package is generic over the value that patterns carry; [Subject] is the usual one. Package gram
// reads and writes patterns, and package bridge turns them into the engine's tables and back.
//
// Patterns are immutable once handed over: a graph shares their slices and never writes to them.
package classifier

import "slices"

// Pattern is a value and a list of patterns.
type Pattern[V any] struct {
	Value    V
	Elements []Pattern[V]
	// Anonymous links occurrences of a pattern that has no identity, like the middle node of
	// ()-->()-->(). Within one top-level pattern, those with the same nonzero number are one pattern;
	// all others are distinct. A PatternGraph renumbers them so that this holds across the graph.
	Anonymous int
}

// GraphValue is a value that can say which thing it describes.
type GraphValue[ID comparable] interface {
	// Identify returns the value's identity. named is false if it has none.
	Identify() (id ID, named bool)
}

// Key is what a graph files a pattern under: its identity, or else its Anonymous number.
type Key[ID comparable] struct {
	ID        ID
	Anonymous int
}

// KeyOf returns the key of a pattern. ok is false for an anonymous pattern without a number, which is
// the same as no other; a PatternGraph holds none.
func KeyOf[ID comparable, V GraphValue[ID]](pattern Pattern[V]) (key Key[ID], ok bool) {
	if id, named := pattern.Value.Identify(); named {
		return Key[ID]{ID: id}, true
	}
	return Key[ID]{Anonymous: pattern.Anonymous}, pattern.Anonymous != 0
}

// SameIdentity reports whether two patterns describe one thing.
func SameIdentity[ID comparable, V GraphValue[ID]](a, b Pattern[V]) bool {
	first, firstOK := KeyOf(a)
	second, secondOK := KeyOf(b)
	return firstOK && secondOK && first == second
}

// numbering gives the anonymous patterns of a graph their numbers.
type numbering[ID comparable, V GraphValue[ID]] struct {
	last int
	// given maps the numbers of the current top-level pattern to the graph's.
	given map[int]int
}

func (n *numbering[ID, V]) number(pattern Pattern[V]) Pattern[V] {
	n.given = nil
	pattern, _ = n.renumber(pattern)
	return pattern
}

// renumber copies only the element lists in which something changes.
func (n *numbering[ID, V]) renumber(pattern Pattern[V]) (_ Pattern[V], changed bool) {
	for i := range pattern.Elements {
		element, renumbered := n.renumber(pattern.Elements[i])
		if !renumbered {
			continue
		}
		if !changed {
			pattern.Elements, changed = slices.Clone(pattern.Elements), true
		}
		pattern.Elements[i] = element
	}
	if _, named := pattern.Value.Identify(); named {
		return pattern, changed
	}
	pattern.Anonymous = n.next(pattern.Anonymous)
	return pattern, true
}

func (n *numbering[ID, V]) next(local int) int {
	if number, seen := n.given[local]; seen {
		return number
	}
	n.last++
	if local != 0 {
		if n.given == nil {
			n.given = map[int]int{}
		}
		n.given[local] = n.last
	}
	return n.last
}
