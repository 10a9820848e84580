// Package document is JSON-shaped data that remembers where each part was written.
// The JSON reader and the text form both produce it, so that one decoder serves the two.
package document

import (
	"slices"

	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/value"
)

// placesKept bounds the parts of one list or map that have places of their own. Later parts take
// their container's, so that a long list of ids costs no more than its values.
const placesKept = 4096

// Place says where a value and its parts were written.
type Place struct {
	Pos diag.Pos
	// Key is the place of the value's key, in a map.
	Key diag.Pos
	// Content is the place of a string's first character, if it was written without escapes.
	Content diag.Pos
	parts   []Place
}

// Node is a value with its place.
type Node struct {
	Value value.Value
	Place
}

// Of returns a node whose parts all have one place.
func Of(v value.Value, pos diag.Pos) Node { return Node{v, Place{Pos: pos, Key: pos}} }

// Part returns the i-th item of a list, or the i-th value of a map.
func (n Node) Part(i int) Node {
	var part value.Value
	switch container := n.Value.(type) {
	case value.List:
		part = container[i]
	case value.Map:
		part = container.Values[i]
	}
	if i < len(n.parts) {
		return Node{part, n.parts[i]}
	}
	return Of(part, n.Pos)
}

// Field returns the value of a key. It is null, at n's place, if n is no map or lacks the key.
func (n Node) Field(key string) Node {
	if fields, ok := n.Value.(value.Map); ok {
		if i := slices.Index(fields.Keys, key); i >= 0 {
			return n.Part(i)
		}
	}
	return Of(nil, n.Pos)
}

// Within returns the place of a byte of a string, or failing that of the string.
func (p Place) Within(offset int) diag.Pos {
	if p.Content == diag.NoPos {
		return p.Pos
	}
	return p.Content.Plus(offset)
}

// Builder assembles nested lists and maps on one stack, so that each is allocated once, at its size.
type Builder struct {
	keys   []string
	values []value.Value
	places []Place
}

// Mark is where a list or map began on a Builder's stack.
type Mark struct {
	pos                  diag.Pos
	keys, values, places int
}

// Begin starts a list or map.
func (b *Builder) Begin(pos diag.Pos) Mark {
	if b.values == nil {
		const typical = 16
		*b = Builder{make([]string, 0, typical), make([]value.Value, 0, typical), make([]Place, 0, typical)}
	}
	return Mark{pos, len(b.keys), len(b.values), len(b.places)}
}

// Append adds an item to the innermost open list.
func (b *Builder) Append(open Mark, item Node) {
	if len(b.values) == cap(b.values) {
		b.values = slices.Grow(b.values, len(b.values)) // append's smaller steps would leave more garbage
	}
	b.values = append(b.values, item.Value)
	if len(b.places)-open.places < placesKept {
		b.places = append(b.places, item.Place)
	}
}

// Set adds an entry to the innermost open map.
func (b *Builder) Set(open Mark, key string, keyPos diag.Pos, entry Node) {
	entry.Key = keyPos
	b.keys = append(b.keys, key)
	b.Append(open, entry)
}

// List ends a list.
func (b *Builder) List(open Mark) Node {
	values, place := b.pop(open)
	return Node{value.List(values), place}
}

// Map ends a map. It aborts if a key is repeated, since either choice would silently drop something.
func (b *Builder) Map(open Mark) Node {
	keys := slices.Clone(b.keys[open.keys:])
	b.keys = b.keys[:open.keys]
	values, place := b.pop(open)
	node := Node{value.Map{Keys: keys, Values: values}, place}
	if i := FirstRepeat(keys); i >= 0 {
		diag.Abort(diag.DuplicateName.At(node.Part(i).Key, "the key %s is given twice", value.Quote(keys[i])).
			Suggest("Give each key once; all_of joins several tests of one column"))
	}
	return node
}

func (b *Builder) pop(open Mark) ([]value.Value, Place) {
	values := append([]value.Value{}, b.values[open.values:]...)
	place := Place{Pos: open.pos, parts: slices.Clone(b.places[open.places:])}
	b.values, b.places = b.values[:open.values], b.places[:open.places]
	return values, place
}

// FirstRepeat returns the index of the first name that equals an earlier one, or -1.
func FirstRepeat(names []string) int {
	const fewEnoughToScan = 16
	if len(names) <= fewEnoughToScan {
		for i, name := range names {
			if slices.Contains(names[:i], name) {
				return i
			}
		}
		return -1
	}
	seen := make(map[string]bool, len(names))
	for i, name := range names {
		if seen[name] {
			return i
		}
		seen[name] = true
	}
	return -1
}
