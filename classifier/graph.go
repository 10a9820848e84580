package classifier

import "slices"

// PatternGraph holds classified patterns by identity. The zero value is an empty graph.
// It may be read concurrently, but not while it is merged into.
type PatternGraph[Extra any, ID comparable, V Reconcilable[ID, V]] struct {
	Nodes         Map[ID, Pattern[V]]
	Relationships Map[ID, Pattern[V]]
	Walks         Map[ID, Pattern[V]]
	Annotations   Map[ID, Pattern[V]]
	Other         Map[ID, Tagged[Extra, V]]
	// Conflicts holds the patterns that could not be reconciled with the one already in the graph.
	Conflicts Map[ID, []Pattern[V]]

	numbering numbering[ID, V]
}

// Tagged is a pattern of class GOther, with the tag that the classifier gave it.
type Tagged[Extra, V any] struct {
	Extra   Extra
	Pattern Pattern[V]
}

// Empty returns a graph whose six maps are empty.
func Empty[Extra any, V Reconcilable[ID, V], ID comparable]() *PatternGraph[Extra, ID, V] {
	return &PatternGraph[Extra, ID, V]{}
}

// FromPatterns builds a graph in which the last write wins.
func FromPatterns[Extra any, ID comparable, V Reconcilable[ID, V]](
	classify GraphClassifier[Extra, V], patterns []Pattern[V],
) *PatternGraph[Extra, ID, V] {
	return FromPatternsWithPolicy(classify, Policy{}, patterns)
}

// FromPatternsWithPolicy builds a graph, in time linear in the size of the patterns.
func FromPatternsWithPolicy[Extra any, ID comparable, V Reconcilable[ID, V]](
	classify GraphClassifier[Extra, V], policy Policy, patterns []Pattern[V],
) *PatternGraph[Extra, ID, V] {
	graph := Empty[Extra, V]()
	graph.MergeWithPolicy(classify, policy, patterns...)
	return graph
}

// Len returns the number of patterns in the graph, not counting conflicts.
func (g *PatternGraph[Extra, ID, V]) Len() int {
	return g.Nodes.Len() + g.Relationships.Len() + g.Walks.Len() + g.Annotations.Len() + g.Other.Len()
}

// Clone returns a graph that can be merged into without changing g. The two share their patterns.
func (g *PatternGraph[Extra, ID, V]) Clone() *PatternGraph[Extra, ID, V] {
	clone := &PatternGraph[Extra, ID, V]{
		g.Nodes.clone(), g.Relationships.clone(), g.Walks.clone(), g.Annotations.clone(), g.Other.clone(), g.Conflicts.clone(), g.numbering,
	}
	for i, conflicts := range clone.Conflicts.entries {
		clone.Conflicts.entries[i].item = slices.Clip(conflicts.item)
	}
	return clone
}

// Merge adds patterns to the graph; the last write wins.
func (g *PatternGraph[Extra, ID, V]) Merge(classify GraphClassifier[Extra, V], patterns ...Pattern[V]) {
	g.MergeWithPolicy(classify, Policy{}, patterns...)
}

// MergeWithPolicy adds patterns to the graph. classify is asked about each pattern and then, depth
// first, about its [Members]. Time is linear in the size of the patterns and of those they meet.
func (g *PatternGraph[Extra, ID, V]) MergeWithPolicy(classify GraphClassifier[Extra, V], policy Policy, patterns ...Pattern[V]) {
	batch := batch[Extra, ID, V]{graph: g, classify: classify, policy: policy}
	// A classifier that panics leaves the graph whole, holding what came before.
	defer batch.settle()
	for _, pattern := range patterns {
		batch.insert(g.numbering.number(pattern))
	}
}

// place returns where the graph holds the pattern of a class and key, making room if it has none.
// extra is nil unless the class has tags.
func (g *PatternGraph[Extra, ID, V]) place(class Class, key Key[ID]) (held *Pattern[V], extra *Extra, existed bool) {
	switch class {
	case GNode:
		held, existed = g.Nodes.place(key)
	case GRelationship:
		held, existed = g.Relationships.place(key)
	case GAnnotation:
		held, existed = g.Annotations.place(key)
	case GWalk:
		held, existed = g.Walks.place(key)
	default:
		tagged, existed := g.Other.place(key)
		return &tagged.Pattern, &tagged.Extra, existed
	}
	return held, nil, existed
}

// batch is one call of MergeWithPolicy.
type batch[Extra any, ID comparable, V Reconcilable[ID, V]] struct {
	graph    *PatternGraph[Extra, ID, V]
	classify GraphClassifier[Extra, V]
	policy   Policy
	// pending holds, by class, the occurrences to combine when the batch ends. Combining them
	// as they came would copy an ever longer pattern each time.
	pending [GOther + 1]Map[ID, []Pattern[V]]
}

func (b *batch[Extra, ID, V]) insert(pattern Pattern[V]) {
	verdict := b.classify(pattern)
	class := min(verdict.Class, GOther)
	for _, member := range Members(class, pattern) {
		b.insert(member)
	}

	key, _ := KeyOf(pattern)
	held, extra, existed := b.graph.place(class, key)
	result := replaced
	if existed {
		result = reconcile(b.policy, class, held, pattern)
	} else {
		*held = pattern
	}
	switch result {
	case kept:
	case replaced:
		if extra != nil {
			*extra = verdict.Extra
		}
	case combined:
		later, _ := b.pending[class].place(key)
		*later = append(*later, pattern)
	case conflicted:
		conflicts, _ := b.graph.Conflicts.place(key)
		*conflicts = append(*conflicts, pattern)
	}
}

func (b *batch[Extra, ID, V]) settle() {
	for class := range GOther + 1 {
		for key, later := range b.pending[class].All() {
			held, _, _ := b.graph.place(class, key)
			*held = combine(b.policy, class, *held, later)
		}
	}
}
