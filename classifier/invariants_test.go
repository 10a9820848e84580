package classifier_test

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/graphistry/libgfql/classifier"
)

func allPolicies() []policy {
	policies := []policy{{}, {Rule: classifier.FirstWriteWins}, {Rule: classifier.Strict}}
	for elements := range classifier.ReplaceElements + 1 {
		for labels := range classifier.ReplaceLabels + 1 {
			for properties := range classifier.ReplaceProperties + 1 {
				policies = append(policies, policy{Rule: classifier.Merge, Elements: elements, Labels: labels, Properties: properties})
			}
		}
	}
	return policies
}

// generator draws from few identities, so that they collide and relationships chain.
type generator struct{ *rand.Rand }

func (g generator) with(elements ...pattern) pattern {
	subject := classifier.Subject{Identity: []string{"", "a", "b", "c", "d"}[g.IntN(5)]}
	if g.IntN(2) == 0 {
		subject.Labels = []string{fmt.Sprint("L", g.IntN(3))}
		nested := classifier.Record{{Key: fmt.Sprint("n", g.IntN(3)), Value: g.Int64N(2)}}
		subject.Properties = classifier.Record{{Key: fmt.Sprint("k", g.IntN(2)), Value: nested}}
	}
	return pattern{Value: subject, Elements: elements}
}

func (g generator) relationships(count int) (relationships []pattern) {
	for range count {
		relationships = append(relationships, g.with(g.with(), g.with()))
	}
	return relationships
}

func (g generator) patterns(count, depth int) (patterns []pattern) {
	for range count {
		switch {
		case depth == 0:
			patterns = append(patterns, g.with())
		case g.IntN(3) == 0:
			patterns = append(patterns, g.with(g.relationships(2+g.IntN(3))...))
		default:
			patterns = append(patterns, g.with(g.patterns(g.IntN(4), g.IntN(depth))...))
		}
	}
	return patterns
}

// forAll runs a property on seeded lists of patterns. draw gives an equal, separate list at each call.
func forAll(t *testing.T, property func(t *testing.T, draw func() []pattern, policy policy)) {
	policies := allPolicies()
	for seed := range 300 {
		policy := policies[seed/2%len(policies)]
		policy.References = seed%2 == 1
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			property(t, func() []pattern { return generator{rand.New(rand.NewPCG(uint64(seed), 0))}.patterns(30, 3) }, policy)
		})
	}
}

func TestEveryIdentityIsFoundAndNoAnonymousPatternCollapses(t *testing.T) {
	forAll(t, func(t *testing.T, draw func() []pattern, policy policy) {
		g := classifier.FromPatternsWithPolicy(canonical, policy, draw())
		var anonymous [classifier.GOther + 1]int
		var named [classifier.GOther + 1]map[string]bool
		var visit func([]pattern)
		visit = func(patterns []pattern) {
			for _, p := range patterns {
				class := canonical(p).Class
				visit(classifier.Members(class, p))
				if named[class] == nil {
					named[class] = map[string]bool{}
				}
				if p.Value.Identity == "" {
					anonymous[class]++
					continue
				}
				named[class][p.Value.Identity] = true
				require.True(t, holds(g, class, p.Value.Identity), "%v %s", class, p.Value.Identity)
			}
		}
		visit(draw())
		for class, size := range []int{g.Nodes.Len(), g.Relationships.Len(), g.Annotations.Len(), g.Walks.Len(), g.Other.Len()} {
			require.Equal(t, anonymous[class]+len(named[class]), size)
		}
	})
}

func holds(g *graph, class classifier.Class, id string) (found bool) {
	if class == classifier.GOther {
		_, found = g.Other.Get(id)
	} else {
		_, found = []*classifier.Map[string, pattern]{&g.Nodes, &g.Relationships, &g.Annotations, &g.Walks}[class].Get(id)
	}
	return found
}

func TestGraphsAreDeterministicHoweverPatternsAreBatched(t *testing.T) {
	forAll(t, func(t *testing.T, draw func() []pattern, policy policy) {
		patterns := draw()
		whole := classifier.FromPatternsWithPolicy(canonical, policy, patterns)
		require.Equal(t, draw(), patterns, "the input is never modified")
		require.Equal(t, whole, classifier.FromPatternsWithPolicy(canonical, policy, draw()))

		// Labels intersected away leave a bare value, which a later call takes for a reference.
		if policy.References && policy.Labels == classifier.IntersectLabels {
			return
		}
		var piecemeal graph
		for _, p := range patterns {
			piecemeal.MergeWithPolicy(canonical, policy, p)
		}
		require.Equal(t, contents(t, whole), contents(t, &piecemeal))
	})
}

func TestNodesHaveNoElementsAndAnnotationsOne(t *testing.T) {
	forAll(t, func(t *testing.T, draw func() []pattern, _ policy) {
		for _, p := range draw() {
			class := classifier.ClassifyByShape(p).Class
			require.Equal(t, len(p.Elements) == 0, class == classifier.GNode)
			require.Equal(t, len(p.Elements) == 1, class == classifier.GAnnotation)
		}
	})
}

func TestCanonicalClassifierIsClassifyByShape(t *testing.T) {
	forAll(t, func(t *testing.T, draw func() []pattern, _ policy) {
		for _, p := range draw() {
			require.Equal(t, classifier.ClassifyByShape(p), canonical(p))
		}
	})
}

// chains tries every way of pointing the relationships.
func chains(relationships []pattern) bool {
next:
	for flips := range 1 << len(relationships) {
		for i := 1; i < len(relationships); i++ {
			arrival := relationships[i-1].Elements[1-flips>>(i-1)&1].Value.Identity
			if arrival == "" || arrival != relationships[i].Elements[flips>>i&1].Value.Identity {
				continue next
			}
		}
		return true
	}
	return false
}

func TestOnlyChainsAreWalks(t *testing.T) {
	g := generator{rand.New(rand.NewPCG(5, 0))}
	seen := map[classifier.Class]int{}
	for range 5000 {
		p := g.with(g.relationships(2 + g.IntN(4))...)
		want := classifier.GOther
		if chains(p.Elements) {
			want = classifier.GWalk
		}
		require.Equal(t, want, classifier.ClassifyByShape(p).Class, "%v", p)
		seen[want]++
	}
	require.Greater(t, min(seen[classifier.GWalk], seen[classifier.GOther]), 500)
}
