package classifier_test

import (
	"fmt"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/graphistry/libgfql/classifier"
	"github.com/graphistry/libgfql/classifier/gram"
	"github.com/graphistry/libgfql/engine/kernel"
)

type (
	pattern = gram.Pattern
	policy  = classifier.Policy
	graph   = classifier.PatternGraph[classifier.Unit, string, classifier.Subject]
)

var canonical = classifier.CanonicalClassifier[classifier.Subject]()

func parse(t *testing.T, text string) []pattern {
	t.Helper()
	document, err := gram.Read(kernel.Background(), text)
	require.NoError(t, err)
	return document.Patterns
}

func show(t *testing.T, patterns ...pattern) string {
	t.Helper()
	text, err := gram.Write(kernel.Background(), gram.Document{Patterns: patterns})
	require.NoError(t, err)
	return strings.ReplaceAll(strings.TrimSpace(text), "\n", " ")
}

// contents shows the maps that are not empty.
func contents[Extra any](t *testing.T, g *classifier.PatternGraph[Extra, string, classifier.Subject]) map[string]string {
	t.Helper()
	lists := map[string][]pattern{}
	for name, patterns := range map[string]*classifier.Map[string, pattern]{
		"nodes": &g.Nodes, "relationships": &g.Relationships, "walks": &g.Walks, "annotations": &g.Annotations,
	} {
		for _, held := range patterns.All() {
			lists[name] = append(lists[name], held)
		}
	}
	for _, tagged := range g.Other.All() {
		lists["other"] = append(lists["other"], tagged.Pattern)
	}
	for _, conflicts := range g.Conflicts.All() {
		lists["conflicts"] = append(lists["conflicts"], conflicts...)
	}
	shown := map[string]string{}
	for name, patterns := range lists {
		shown[name] = show(t, patterns...)
	}
	return shown
}

func TestClassifyByShape(t *testing.T) {
	for _, test := range []struct{ name, text, class string }{
		{"atom", "(a)", "GNode"},
		{"one element", "[n | a]", "GAnnotation"},
		{"one relationship", "[n | (a)-->(b)]", "GAnnotation"},
		{"two nodes", "[r | a, b]", "GRelationship"},
		{"chain in either direction", "[w | [r1 | A, B], [r2 | B, C], [r3 | D, C]]", "GWalk"},
		{"two spokes are a walk through the hub", "[w | [r1 | A, B], [r2 | A, C]]", "GWalk"},
		{"three spokes", "[s | [r1 | A, B], [r2 | A, C], [r3 | A, D]]", "GOther"},
		{"four spokes do not start afresh", "[s | [ | A, B], [ | A, C], [ | A, D], [ | A, E]]", "GOther"},
		{"parallel edges keep both ends live", "[w | [ | A, B], [ | A, B], [ | B, C]]", "GWalk"},
		{"three nodes", "[o | a, b, c]", "GOther"},
		{"a node and a relationship", "[o | a, (a)-->(b)]", "GOther"},
		{"a gap", "[o | (a)-->(b), (c)-->(d)]", "GOther"},
		{"anonymous ends do not meet", "[o | (a)-->(), ()-->(b)]", "GOther"},
	} {
		assert.Equal(t, test.class, classifier.ClassifyByShape(parse(t, test.text)[0]).Class.String(), test.name)
	}
}

func TestMapOther(t *testing.T) {
	assert.Equal(t, classifier.Other("7"), classifier.MapOther(classifier.Other(7), strconv.Itoa))
	assert.Equal(t, classifier.GraphClass[string]{Class: classifier.GWalk},
		classifier.MapOther(classifier.GraphClass[int]{Class: classifier.GWalk}, strconv.Itoa))
}

func TestMergeFillsTheMaps(t *testing.T) {
	g := classifier.Empty[classifier.Unit, classifier.Subject]()
	assert.Empty(t, contents(t, g))
	g.Merge(canonical, parse(t, "(a)")...)
	assert.Equal(t, map[string]string{"nodes": "(a)"}, contents(t, g))
	g.Merge(canonical, parse(t, "(b)-[r]->(a)")...)
	assert.Equal(t, map[string]string{"nodes": "(a) (b)", "relationships": "(b)-[r]->(a)"}, contents(t, g))
}

func TestFromPatterns(t *testing.T) {
	for text, want := range map[string]map[string]string{
		"(a) (b) (c) [r | a, b]": {"nodes": "(a) (b) (c)", "relationships": "(a)-[r]->(b)"},
		"[o | a, b, c]":          {"other": "[o | a, b, c]"},
		"@@n (a)-[r]->(b)<-[s]-(c)": {
			"nodes": "(a) (b) (c)", "relationships": "(a)-[r]->(b) (c)-[s]->(b)",
			"walks": "(a)-[r]->(b)<-[s]-(c)", "annotations": "@@n (a)-[r]->(b)<-[s]-(c)",
		},
		"() () (a)-->(a) (a)-->(a)": {"nodes": "() () (a)", "relationships": "(a)-->(a) (a)-->(a)"},
	} {
		assert.Equal(t, want, contents(t, classifier.FromPatterns(canonical, parse(t, text))), text)
	}
}

func TestAnonymousJointsAreSharedOnlyWithinTheirPath(t *testing.T) {
	path := parse(t, "()-->()-->()")
	g := classifier.FromPatterns(canonical, append(path, path...))
	g.Merge(canonical, path...)
	assert.Equal(t, []int{9, 6, 3}, []int{g.Nodes.Len(), g.Relationships.Len(), g.Walks.Len()})
	assert.Equal(t, parse(t, "()-->()-->()"), path)
}

func TestCustomClassifierKeepsItsTag(t *testing.T) {
	sized := func(p pattern) classifier.GraphClass[int] {
		return classifier.MapOther(canonical(p), func(classifier.Unit) int { return len(p.Elements) })
	}
	patterns := parse(t, "(a) [h | a, b, c] [h | a, b, c, d]")
	for rule, kept := range map[classifier.Rule]int{classifier.FirstWriteWins: 1, classifier.LastWriteWins: 2} {
		tagged, found := classifier.FromPatternsWithPolicy(sized, policy{Rule: rule}, patterns).Other.Get("h")
		require.True(t, found)
		assert.Equal(t, classifier.Tagged[int, classifier.Subject]{Extra: kept + 2, Pattern: patterns[kept]}, tagged)
	}
}

func TestFromTestNode(t *testing.T) {
	labelled := classifier.FromTestNode(func(p pattern) bool { return len(p.Value.Labels) > 0 })
	assert.Equal(t, map[string]string{"nodes": "(a)-[r:R]->(b)", "other": "(c)"},
		contents(t, classifier.FromPatterns(labelled, parse(t, "[r:R | a, b] (c)"))))
}

func TestPolicies(t *testing.T) {
	const (
		nodes  = "(a:X:Y {k: 1, m: {p: 1}}) (a:Y:Z {m: {q: 2}})"
		groups = "[g | a, b, c] [g | c, d, e]"
		edges  = "(a)-[r:X]->(b) (b)-[r:Y]->(a)"
		merge  = classifier.Merge
	)
	for _, test := range []struct {
		policy                      policy
		text, name, held, conflicts string
	}{
		{policy{}, nodes, "nodes", "(a:Y:Z {m: {q: 2}})", ""},
		{policy{}, edges, "relationships", "(b)-[r:Y]->(a)", ""},
		{policy{}, "(a:X) (a)", "nodes", "(a)", ""},
		{policy{Rule: classifier.FirstWriteWins}, edges, "relationships", "(a)-[r:X]->(b)", ""},
		{policy{Rule: classifier.Strict}, "(a:X) (a:Y) (a:X) (a)", "nodes", "(a:X)", "(a:Y) (a)"},
		{policy{Rule: classifier.Strict}, "(a:X:Y {j: 1, k: 2}) (a:Y:X {k: 2, j: 1})", "nodes", "(a:X:Y {j: 1, k: 2})", ""},
		{policy{Rule: classifier.Strict}, "[r | a, b] [r | b, a]", "relationships", "(a)-[r]->(b)", "(b)-[r]->(a)"},
		{policy{Rule: classifier.Strict}, "[g | a, b, c] [g | a, b, (c:C)]", "other", "[g | a, b, c]", "[g | a, b, (c:C)]"},
		{policy{Rule: merge}, nodes, "nodes", "(a:X:Y:Z {k: 1, m: {q: 2}})", ""},
		{policy{Rule: merge, Labels: classifier.IntersectLabels, Properties: classifier.DeepMerge}, nodes, "nodes", "(a:Y {k: 1, m: {p: 1, q: 2}})", ""},
		{policy{Rule: merge, Properties: classifier.DeepMerge}, nodes + "(a {m: 0}) (a {m: {r: 3}})", "nodes", "(a:X:Y:Z {k: 1, m: {r: 3}})", ""},
		{policy{Rule: merge, Labels: classifier.ReplaceLabels, Properties: classifier.ReplaceProperties}, nodes, "nodes", "(a:Y:Z {m: {q: 2}})", ""},
		{policy{Rule: merge}, groups, "other", "[g | a, b, c, d, e]", ""},
		{policy{Rule: merge, Elements: classifier.AppendElements}, groups, "other", "[g | a, b, c, c, d, e]", ""},
		{policy{Rule: merge, Elements: classifier.ReplaceElements}, groups, "other", "[g | c, d, e]", ""},
		{policy{Rule: merge, Elements: classifier.ReplaceElements}, edges, "relationships", "(b)-[r:X:Y]->(a)", ""},
		{policy{Rule: merge}, edges, "relationships", "(a)-[r:X]->(b)", "(b)-[r:Y]->(a)"},
		{policy{Rule: merge, Elements: classifier.AppendElements}, "[r:X | a, a] [r:Y | a, a]", "relationships", "(a)-[r:X:Y]->(a)", ""},
	} {
		got := contents(t, classifier.FromPatternsWithPolicy(canonical, test.policy, parse(t, test.text)))
		assert.Equal(t, []string{test.held, test.conflicts}, []string{got[test.name], got["conflicts"]}, "%+v: %s", test.policy, test.text)
	}
}

func TestReferencesLeaveDefinitionsAlone(t *testing.T) {
	for _, policy := range allPolicies() {
		policy.References = true
		g := classifier.FromPatternsWithPolicy(canonical, policy, parse(t, "(a:A) (a)-[r:R]->(b) (b {k: 1}) [r | a, b]"))
		assert.Equal(t, map[string]string{"nodes": "(a:A) (b {k: 1})", "relationships": "(a)-[r:R]->(b)"}, contents(t, g), "%+v", policy)
	}
}

// account is a value of the user's own, whose identity may be zero.
type account struct{ number, balance int }

func (a account) Identify() (int, bool)    { return a.number, true }
func (a account) Equal(other account) bool { return a == other }
func (a account) Bare() bool               { return a.balance == 0 }

func (a account) Combine(_ policy, later []account) account {
	for _, other := range later {
		a.balance += other.balance
	}
	return a
}

func TestValuesOfAnyType(t *testing.T) {
	g := classifier.FromPatternsWithPolicy(classifier.CanonicalClassifier[account](), policy{Rule: classifier.Merge},
		[]classifier.Pattern[account]{{Value: account{0, 2}}, {Value: account{1, 1}}, {Value: account{0, 3}}})
	node, _ := g.Nodes.Get(0)
	assert.Equal(t, account{0, 5}, node.Value)
}

// Were merging quadratic, this would take minutes.
func TestOneIdentityMergedManyTimes(t *testing.T) {
	const count = 50_000
	var text strings.Builder
	for i := range count {
		fmt.Fprintf(&text, "[g:L%[1]d {k%[1]d: 1, m: {k%[1]d: 1}} | a, b, c%[1]d]", i)
	}
	g := classifier.FromPatternsWithPolicy(canonical, policy{Rule: classifier.Merge, Properties: classifier.DeepMerge}, parse(t, text.String()))
	tagged, _ := g.Other.Get("g")
	nested, _ := tagged.Pattern.Value.Properties.Get("m")
	assert.Len(t, nested, count)
	assert.Len(t, tagged.Pattern.Value.Labels, count)
	assert.Len(t, tagged.Pattern.Elements, count+2)
}
