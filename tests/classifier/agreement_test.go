//go:build conformance

package classifier_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/graphistry/libgfql/classifier"
)

func allPolicies() []classifier.Policy {
	policies := []classifier.Policy{{}, {Rule: classifier.FirstWriteWins}, {Rule: classifier.Strict}}
	for elements := range classifier.ReplaceElements + 1 {
		for labels := range classifier.ReplaceLabels + 1 {
			for properties := range classifier.ReplaceProperties + 1 {
				policies = append(policies, classifier.Policy{Rule: classifier.Merge, Elements: elements, Labels: labels, Properties: properties})
			}
		}
	}
	return policies
}

// generator makes patterns whose identities collide often, and which avoid what TestKeptDifferences pins.
type generator struct {
	*rand.Rand
	policy classifier.Policy
	// shapes seeds the elements of each identity, so that they are the same wherever it occurs.
	shapes uint64
}

// levels has the first letter of the identities at each height: nodes, relationships, and two of anything above.
const levels = "nrwx"

// pattern takes the subjects of the pattern and its elements from the seed contents.
func (g generator) pattern(level, number int, contents uint64) pattern {
	stream := uint64(level<<16 | number)
	p := pattern{Value: subject(rand.New(rand.NewPCG(contents, stream)))}
	p.Value.Identity = fmt.Sprintf("%c%d", levels[level], number)
	shape := rand.New(rand.NewPCG(g.shapes, stream))
	if level == 0 {
		return p
	}
	count, below, choices := 2, level-1, 6
	if level > 1 {
		count = 1 + shape.IntN(4)
		if shape.IntN(4) == 0 {
			below = shape.IntN(level)
		}
	}
	if below == 0 {
		choices = 4
	}
	picks := shape.Perm(choices)[:count]
	fill := func(contents uint64) {
		p.Elements = nil
		for _, pick := range picks {
			p.Elements = append(p.Elements, g.pattern(below, pick, contents))
		}
	}
	// Strict compares what lies within a GOther, where the reference does not look.
	if fill(contents); g.policy.Rule == classifier.Strict && classify(p).Class == classifier.GOther {
		fill(0)
	}
	return p
}

func subject(random *rand.Rand) (subject classifier.Subject) {
	values := []classifier.Value{
		int64(1), 1.0, "1", true, classifier.Symbol("s"), classifier.List{int64(1), "x"}, classifier.Range{Lower: 1, Upper: 2},
		classifier.Measurement{Value: 2, Unit: "m"}, classifier.TaggedString{Tag: "t", Content: "c"},
		classifier.Record{{Key: "k", Value: random.Int64N(2)}},
	}
	for _, name := range []string{"A", "B", "C"} {
		if random.IntN(4) == 0 {
			subject.Labels = append(subject.Labels, name)
		}
		if random.IntN(4) == 0 {
			subject.Properties = append(subject.Properties, classifier.Property{Key: name, Value: values[random.IntN(len(values))]})
		}
	}
	return subject
}

// identities lists what lies within a pattern, each once.
func identities(p pattern) (all []string) {
	for _, element := range p.Elements {
		all = append(append(all, element.Value.Identity), identities(element)...)
	}
	slices.Sort(all)
	return slices.Compact(all)
}

// countInsertions counts how often each identity goes into a graph.
func countInsertions(counts map[string]int, patterns []pattern) {
	for _, p := range patterns {
		counts[p.Value.Identity]++
		countInsertions(counts, classifier.Members(classify(p).Class, p))
	}
}

func TestRandomPatternsAgree(t *testing.T) {
	const graphs, patternsEach = 100, 20
	var questions []question
	for _, policy := range allPolicies() {
		for seed := range uint64(graphs) {
			g := generator{Rand: rand.New(rand.NewPCG(seed, uint64(len(questions)))), policy: policy, shapes: seed}
			q := question{policy: policy}
			for range patternsEach {
				q.patterns = append(q.patterns, g.pattern(g.IntN(len(levels)), g.IntN(6), g.Uint64N(3)))
			}
			questions = append(questions, q)
		}
	}
	compared := map[string]int{}
	for i, theirs := range theirAnswers(t, questions) {
		q := questions[i]
		ours, context := ourAnswer(q), fmt.Sprintf("%+v: %s", q.policy, show(t, q.patterns...))
		require.Equal(t, theirs.classes, ours.classes, context)
		require.Equal(t, theirs.tags, ours.tags, context)
		insertions := map[string]int{}
		countInsertions(insertions, q.patterns)
		for name, wanted := range theirs.maps {
			require.Len(t, ours.maps[name], len(wanted), "%s under %s", name, context)
			for j, want := range wanted {
				got := ours.maps[name][j]
				agree := classifier.Equal(want, got)
				if name != "conflicts" && insertions[want.Value.Identity] > 1 {
					// Reconciling, the reference shuffles elements and drops repeats at any depth.
					agree = want.Value.Equal(got.Value) && slices.Equal(identities(want), identities(got))
				}
				if !agree {
					require.Equal(t, show(t, want), show(t, got), "%s under %s", name, context)
				}
				compared[name]++
			}
		}
	}
	t.Log(compared)
	for _, name := range []string{"nodes", "relationships", "walks", "annotations", "other", "conflicts"} {
		assert.Greater(t, compared[name], 500, name)
	}
}

// TestKeptDifferences pins each row of the manual's table of differences.
func TestKeptDifferences(t *testing.T) {
	first, strict := classifier.Policy{Rule: classifier.FirstWriteWins}, classifier.Policy{Rule: classifier.Strict}
	merge := classifier.Policy{Rule: classifier.Merge}
	deep := classifier.Policy{Rule: classifier.Merge, Properties: classifier.DeepMerge}
	for _, test := range []struct {
		policy                   classifier.Policy
		text, name, ours, theirs string
	}{
		{classifier.Policy{}, "(:A) (:B)", "nodes", "(:A) (:B)", "(:B)"},
		{classifier.Policy{}, "[w | (a)-[r]->(), ()-[s]->(b)]", "walks", "", "[w | (a)-[r]->(), ()-[s]->(b)]"},
		{classifier.Policy{}, "[r | a, a] [r | a, a]", "relationships", "(a)-[r]->(a)", "@@r (a)"},
		{first, "[n | a] [n | b]", "annotations", "@@n (a)", "@@n (b)"},
		{strict, "[n | a] [n | b]", "conflicts", "@@n (b)", ""},
		{merge, "[n | a] [n | b]", "annotations", "@@n (a)", "@@n (b)"},
		{merge, "[g | a, b, c] [g | d, d, d]", "other", "[g | a, b, c, d, d, d]", "@@g (d)"},
		{deep, "(a {m: {x: 1}}) (a {m: {y: 2}})", "nodes", "(a {m: {x: 1, y: 2}})", "(a {m: {y: 2}})"},
		{classifier.Policy{References: true}, "(a:A) (a)", "nodes", "(a:A)", "(a)"},
	} {
		q := question{test.policy, parse(t, test.text).Patterns}
		assert.Equal(t, test.ours, show(t, ourAnswer(q).maps[test.name]...), test.text)
		assert.Equal(t, test.theirs, show(t, theirAnswers(t, []question{q})[0].maps[test.name]...), test.text)
	}

	q := question{patterns: parse(t, "[g | a, b, c] [g | a, b, c, d]").Patterns}
	assert.Equal(t, 4, ourAnswer(q).tags["g"])
	assert.Equal(t, 3, theirAnswers(t, []question{q})[0].tags["g"])
}
