package classifier

import "slices"

// outcome is what became of a pattern that met another of its identity.
type outcome uint8

const (
	kept outcome = iota
	replaced
	// combined leaves the work to combine.
	combined
	conflicted
)

// reconcile decides between the pattern in the graph and a newcomer, in time linear in the newcomer.
func reconcile[ID comparable, V Reconcilable[ID, V]](policy Policy, class Class, held *Pattern[V], incoming Pattern[V]) outcome {
	mention := policy.References && incoming.Value.Bare()
	if mention && len(incoming.Elements) == 0 {
		return kept
	}
	undefined := policy.References && held.Value.Bare()
	switch policy.Rule {
	case FirstWriteWins:
	case Strict:
		if !mention && !undefined && !held.Value.Equal(incoming.Value) || !sameElements(class, *held, incoming) {
			return conflicted
		}
	case Merge:
		if hasFixedElements(class) && policy.Elements != ReplaceElements && !sameElements(class, *held, incoming) {
			return conflicted
		}
		return combined
	default:
		if mention {
			incoming.Value = held.Value
		}
		*held = incoming
		return replaced
	}
	if undefined {
		held.Value = incoming.Value
	}
	return kept
}

func hasFixedElements(class Class) bool { return class == GRelationship || class == GAnnotation }

// sameElements compares members by identity, since the graph reconciles their contents separately,
// and any other elements in full.
func sameElements[ID comparable, V Reconcilable[ID, V]](class Class, a, b Pattern[V]) bool {
	if Members(class, a) != nil {
		return slices.EqualFunc(a.Elements, b.Elements, SameIdentity[ID, V])
	}
	return slices.EqualFunc(a.Elements, b.Elements, Equal[ID, V])
}

// Equal reports whether two patterns have equal values and elements. It disregards Anonymous numbers.
func Equal[ID comparable, V Reconcilable[ID, V]](a, b Pattern[V]) bool {
	return a.Value.Equal(b.Value) && slices.EqualFunc(a.Elements, b.Elements, Equal[ID, V])
}

// combine merges all the later occurrences of a pattern into it.
func combine[ID comparable, V Reconcilable[ID, V]](policy Policy, class Class, held Pattern[V], later []Pattern[V]) Pattern[V] {
	values := make([]V, 0, len(later)+1)
	write := func(value V) {
		if !policy.References || !value.Bare() {
			values = append(values, value)
		}
	}
	write(held.Value)
	for _, pattern := range later {
		write(pattern.Value)
	}
	if len(values) > 0 {
		held.Value = values[0].Combine(policy, values[1:])
	}

	switch {
	case policy.Elements == ReplaceElements:
		held.Elements = later[len(later)-1].Elements
	case hasFixedElements(class):
	case policy.Elements == AppendElements:
		held.Elements = slices.Clip(held.Elements)
		for _, pattern := range later {
			held.Elements = append(held.Elements, pattern.Elements...)
		}
	default:
		held.Elements = unionElements(held.Elements, later)
	}
	return held
}

// unionElements keeps repeats within one occurrence, since a walk may cross a relationship twice.
func unionElements[ID comparable, V GraphValue[ID]](elements []Pattern[V], later []Pattern[V]) []Pattern[V] {
	elements = slices.Clip(elements)
	seen, indexed := map[Key[ID]]bool{}, 0
	for _, pattern := range later {
		for ; indexed < len(elements); indexed++ {
			key, _ := KeyOf(elements[indexed])
			seen[key] = true
		}
		for _, element := range pattern.Elements {
			if key, _ := KeyOf(element); !seen[key] {
				elements = append(elements, element)
			}
		}
	}
	return elements
}
