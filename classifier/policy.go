package classifier

// Policy says what happens when a pattern meets another of its class and identity.
// The zero value is LastWriteWins.
type Policy struct {
	Rule Rule
	// Elements, Labels and Properties apply under the rule Merge.
	Elements   ElementStrategy
	Labels     LabelStrategy
	Properties PropertyStrategy
	// References reads a bare value as gram does: as a mention of what is defined elsewhere, earlier or
	// later. It then neither replaces a definition nor conflicts with one. Otherwise it is a write like any other.
	References bool
}

// Rule is the kind of a Policy.
type Rule uint8

// The rules.
const (
	// LastWriteWins replaces the pattern in the graph.
	LastWriteWins Rule = iota
	// FirstWriteWins keeps the pattern in the graph.
	FirstWriteWins
	// Strict keeps it too, and files a newcomer that differs from it under Conflicts.
	Strict
	// Merge combines the two.
	Merge
)

// ElementStrategy says how Merge combines lists of elements. A relationship cannot gain ends, nor an
// annotation a second element, so unless it replaces them, different ones are a conflict.
type ElementStrategy uint8

// The element strategies.
const (
	// UnionElements adds the elements whose identity is not there yet.
	UnionElements ElementStrategy = iota
	AppendElements
	ReplaceElements
)

// LabelStrategy says how Merge combines labels.
type LabelStrategy uint8

// The label strategies.
const (
	UnionLabels LabelStrategy = iota
	IntersectLabels
	ReplaceLabels
)

// PropertyStrategy says how Merge combines properties.
type PropertyStrategy uint8

// The property strategies.
const (
	// ShallowMerge keeps every key, with its latest value.
	ShallowMerge PropertyStrategy = iota
	// DeepMerge does the same within values that are records.
	DeepMerge
	ReplaceProperties
)

// Reconcilable is a value that a PatternGraph can hold. V is the implementing type itself.
type Reconcilable[ID comparable, V any] interface {
	GraphValue[ID]
	Equal(other V) bool
	// Bare reports whether the value says nothing but its identity.
	Bare() bool
	// Combine merges later values of the same identity into a copy of this one, in order.
	Combine(policy Policy, later []V) V
}
