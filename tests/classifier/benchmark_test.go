//go:build conformance

package classifier_test

import (
	"fmt"
	"runtime"
	"strconv"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/graphistry/libgfql/classifier"
)

// relationships makes the same patterns as time_building in the reference driver.
func relationships(count int) []pattern {
	named := func(prefix string, number int, elements ...pattern) pattern {
		return pattern{Value: classifier.Subject{Identity: prefix + strconv.Itoa(number)}, Elements: elements}
	}
	patterns := make([]pattern, count)
	for i := range patterns {
		patterns[i] = named("r", i, named("n", i%(count/4)), named("n", (i*7919+i/5)%(count/4)))
	}
	return patterns
}

// BenchmarkMillionRelationships times FromPatterns beside a release build of the reference.
func BenchmarkMillionRelationships(b *testing.B) {
	const count = 1_000_000
	var theirSeconds float64
	var nodes, edges int
	_, err := fmt.Sscan(string(runReference(b, nil, "--release", "--", strconv.Itoa(count))), &theirSeconds, &nodes, &edges)
	require.NoError(b, err)

	patterns := relationships(count)
	runtime.GC()
	for b.Loop() {
		g := classifier.FromPatterns(classifier.CanonicalClassifier[classifier.Subject](), patterns)
		require.Equal(b, []int{nodes, edges}, []int{g.Nodes.Len(), g.Relationships.Len()})
	}
	seconds := b.Elapsed().Seconds() / float64(b.N)
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(seconds, "s-libgfql")
	b.ReportMetric(theirSeconds, "s-reference")
	b.ReportMetric(theirSeconds/seconds, "times-faster")
}
