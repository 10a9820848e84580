package classifier

import "iter"

// Map is one of a graph's six collections. It iterates in the order of first insertion.
type Map[ID comparable, T any] struct {
	entries []entry[ID, T]
	// Two indexes, because Go hashes a bare string or integer much faster than a struct.
	named     map[ID]int
	anonymous map[int]int
}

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
	if slot, found := m.slot(key); found {
		return m.entries[slot].item, true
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

func (m *Map[ID, T]) slot(key Key[ID]) (slot int, found bool) {
	if key.Anonymous != 0 {
		slot, found = m.anonymous[key.Anonymous]
	} else {
		slot, found = m.named[key.ID]
	}
	return slot, found
}

// place returns the entry of a key, adding a zero one if there is none. The pointer lasts until the next call.
func (m *Map[ID, T]) place(key Key[ID]) (item *T, existed bool) {
	if slot, found := m.slot(key); found {
		return &m.entries[slot].item, true
	}
	if m.entries == nil {
		m.named, m.anonymous = map[ID]int{}, map[int]int{}
	}
	slot := len(m.entries)
	if key.Anonymous != 0 {
		m.anonymous[key.Anonymous] = slot
	} else {
		m.named[key.ID] = slot
	}
	if slot == cap(m.entries) {
		// append grows large slices by a quarter, which copies each of these wide entries five times.
		m.entries = append(make([]entry[ID, T], 0, max(8, 2*slot)), m.entries...)
	}
	m.entries = append(m.entries, entry[ID, T]{key: key})
	return &m.entries[slot].item, false
}
