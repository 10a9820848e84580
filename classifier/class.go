package classifier

import "fmt"

// Class is one of the five structural categories. Their names are shared with every other port.
type Class uint8

// The classes.
const (
	GNode Class = iota
	GRelationship
	GAnnotation
	GWalk
	GOther
)

var classNames = [...]string{"GNode", "GRelationship", "GAnnotation", "GWalk", "GOther"}

func (c Class) String() string {
	if c > GOther {
		return fmt.Sprintf("Class(%d)", uint8(c))
	}
	return classNames[c]
}

// GraphClass is a classifier's verdict. Extra is meaningful only with GOther.
type GraphClass[Extra any] struct {
	Class Class
	Extra Extra
}

// Unit is the Extra of a classifier that has nothing to add.
type Unit = struct{}

// Other returns GOther with a tag.
func Other[Extra any](extra Extra) GraphClass[Extra] {
	return GraphClass[Extra]{Class: GOther, Extra: extra}
}

// MapOther converts the tag of GOther, and keeps any other class without calling convert.
func MapOther[From, To any](class GraphClass[From], convert func(From) To) GraphClass[To] {
	if class.Class == GOther {
		return Other(convert(class.Extra))
	}
	return GraphClass[To]{Class: class.Class}
}

// GraphClassifier decides the class of a pattern.
type GraphClassifier[Extra, V any] func(Pattern[V]) GraphClass[Extra]

// CanonicalClassifier returns the standard classifier, [ClassifyByShape].
func CanonicalClassifier[V GraphValue[ID], ID comparable]() GraphClassifier[Unit, V] {
	return ClassifyByShape[ID, V]
}

// FromTestNode returns a classifier of two classes: GNode where isNode holds, and GOther elsewhere.
func FromTestNode[V any](isNode func(Pattern[V]) bool) GraphClassifier[Unit, V] {
	return func(pattern Pattern[V]) GraphClass[Unit] {
		if isNode(pattern) {
			return GraphClass[Unit]{Class: GNode}
		}
		return Other(Unit{})
	}
}

// ClassifyByShape classifies by elements alone: none is a node, one an annotation, two nodes a
// relationship, and relationships that chain end to end, in either direction, a walk.
func ClassifyByShape[ID comparable, V GraphValue[ID]](pattern Pattern[V]) GraphClass[Unit] {
	class := GOther
	switch elements := pattern.Elements; {
	case len(elements) == 0:
		class = GNode
	case len(elements) == 1:
		class = GAnnotation
	case areEnds(elements):
		class = GRelationship
	case isWalk(elements):
		class = GWalk
	}
	return GraphClass[Unit]{Class: class}
}

func areEnds[V any](elements []Pattern[V]) bool {
	return len(elements) == 2 && len(elements[0].Elements) == 0 && len(elements[1].Elements) == 0
}

// isWalk follows the frontier: the ends of the latest relationship at which the walk can stand.
// That is at most two nodes, and always a slice of those ends.
func isWalk[ID comparable, V GraphValue[ID]](relationships []Pattern[V]) bool {
	var frontier []Pattern[V]
	for i := range relationships {
		ends := relationships[i].Elements
		if !areEnds(ends) {
			return false
		}
		forward, backward := i == 0, i == 0
		for _, live := range frontier {
			forward = forward || SameIdentity(live, ends[0])
			backward = backward || SameIdentity(live, ends[1])
		}
		switch {
		case forward && backward:
			frontier = ends
		case forward:
			frontier = ends[1:]
		case backward:
			frontier = ends[:1]
		default:
			return false
		}
	}
	return true
}

// Members returns the elements that a graph inserts along with a pattern of this class:
// the ends of a relationship, the relationships of a walk, the element of an annotation.
func Members[V any](class Class, pattern Pattern[V]) []Pattern[V] {
	if count := len(pattern.Elements); class == GWalk || class == GRelationship && count == 2 || class == GAnnotation && count == 1 {
		return pattern.Elements
	}
	return nil
}
