package check_test

import (
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/cockroachdb/datadriven"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/graphistry/libgfql/engine/check"
	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/syntax/cypher"
)

const cases = "testdata/check.txt"

// TestCases replays the cases. Run it with -rewrite to record new answers, and review the diff.
func TestCases(t *testing.T) {
	datadriven.RunTest(t, cases, func(t *testing.T, d *datadriven.TestData) string {
		query, err := cypher.Parse(kernel.Background(), d.Input)
		require.NoError(t, err)
		if err := check.Cypher(kernel.Background(), query); err != nil {
			return diag.Coded(err).Locate(d.Input).Error()
		}
		return "ok"
	})
}

func TestWorkIsBounded(t *testing.T) {
	var source strings.Builder
	for i := range 9000 {
		fmt.Fprintf(&source, "UNWIND [] AS v%d ", i)
	}
	query, err := cypher.Parse(kernel.Background(), source.String()+"RETURN ["+strings.Repeat("v0, ", 100_000)+"1]")
	require.NoError(t, err)
	assert.True(t, diag.LimitExceeded.Has(check.Cypher(kernel.Background(), query)))
}

func FuzzCheck(f *testing.F) {
	content, err := os.ReadFile(cases)
	require.NoError(f, err)
	for line := range strings.Lines(string(content)) {
		if strings.Contains(line, "RETURN") && !strings.HasPrefix(line, "E") {
			f.Add(line)
		}
	}
	f.Fuzz(func(t *testing.T, source string) {
		if query, err := cypher.Parse(kernel.Background(), source); err == nil {
			err = check.Cypher(kernel.Background(), query)
			require.False(t, diag.Internal.Has(err), err)
		}
	})
}
