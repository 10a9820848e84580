package classifier

import (
	"hash/maphash"
	"iter"
	"slices"
)

// Map is one of a graph's six collections. It iterates in the order of first insertion.
type Map[ID comparable, T any] struct {
	entries []entry[ID, T]
	// index is an open-addressed table, twice as long as entries has room for. Building a graph is mostly
	// probing it, and unlike Go's map it grows without reading a key and holds nothing for the collector.
	index []cell
}

// cell points at an entry. place counts from 1, so the zero cell is free.
type cell struct{ hash, place uint32 }

var seed = maphash.MakeSeed()

type entry[ID comparable, T any] struct {
	key  Key[ID]
	item T
}

// Len returns the number of entries.
func (m *Map[ID, T]) Len() int { return len(m.entries) }

// Get returns the entry with an identity.
func (m *Map[ID, T]) Get(id ID) (T, bool) { return m.Find(Key[ID]{ID: id}) }

// Find returns the entry with a key, which may be that of an anonymous pattern.
func (m *Map[ID, T]) Find(key Key[ID]) (item T, found bool) {
	if m.index == nil {
		return item, false
	}
	if at, _ := m.probe(key); at.place != 0 {
		return m.entries[at.place-1].item, true
	}
	return item, false
}

// All yields the entries in order.
func (m *Map[ID, T]) All() iter.Seq2[Key[ID], T] {
	return func(yield func(Key[ID], T) bool) {
		for i := range m.entries {
			if !yield(m.entries[i].key, m.entries[i].item) {
				return
			}
		}
	}
}

// probe returns the cell of a key, or the free one where it belongs.
func (m *Map[ID, T]) probe(key Key[ID]) (at *cell, hash uint32) {
	if key.Anonymous != 0 {
		hash = uint32(maphash.Comparable(seed, key.Anonymous))
	} else {
		hash = uint32(maphash.Comparable(seed, key.ID))
	}
	for i := int(hash); ; i++ {
		at = &m.index[i&(len(m.index)-1)]
		if at.place == 0 || at.hash == hash && m.entries[at.place-1].key == key {
			return at, hash
		}
	}
}

// place returns the entry of a key, adding a zero one if there is none. The pointer lasts until the next call.
func (m *Map[ID, T]) place(key Key[ID]) (item *T, existed bool) {
	if len(m.entries) == cap(m.entries) {
		m.grow()
	}
	at, hash := m.probe(key)
	if existed = at.place != 0; !existed {
		m.entries = append(m.entries, entry[ID, T]{key: key})
		*at = cell{hash, uint32(len(m.entries))}
	}
	return &m.entries[at.place-1].item, existed
}

func (m *Map[ID, T]) grow() {
	room := max(8, 2*len(m.entries))
	m.entries = append(make([]entry[ID, T], 0, room), m.entries...)
	index := make([]cell, 2*room)
	for _, moved := range m.index {
		if moved.place == 0 {
			continue
		}
		i := int(moved.hash)
		for index[i&(len(index)-1)].place != 0 {
			i++
		}
		index[i&(len(index)-1)] = moved
	}
	m.index = index
}

// clone keeps the capacity, which the index is sized for.
func (m *Map[ID, T]) clone() Map[ID, T] {
	return Map[ID, T]{append(make([]entry[ID, T], 0, cap(m.entries)), m.entries...), slices.Clone(m.index)}
}
