package expr_test

import (
	"context"
	"strings"
	"testing"
	"time"
	"unicode/utf8"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/expr"
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/syntax"
	"github.com/graphistry/libgfql/engine/syntax/cypher"
	"github.com/graphistry/libgfql/engine/value"
)

func TestGrowthMeetsTheBudget(t *testing.T) {
	eachCase(t, `
		range(1, 100000000000) => memory-limit
		range(-9223372036854775807, 9223372036854775807) => memory-limit
		reduce(s = 'a', x IN range(1, 100) | s + s) => memory-limit
		reduce(s = 'aa', x IN range(1, 100) | replace(s, 'a', s)) => memory-limit
		reduce(l = [1], x IN range(1, 100) | l + l) => memory-limit
		reduce(l = 1, x IN range(1, 100) | [l, l]) => memory-limit
		reduce(l = 1, x IN range(1, 100) | [y IN [1, 2] | l]) => memory-limit
		[x IN range(1, 10000) | [y IN range(1, 10000) | x]] => memory-limit
		split(reduce(s = 'a', x IN range(1, 20) | s + s), '') => memory-limit
		reduce(l = 1, x IN range(1, 5000) | [l]) => limit-exceeded
		reduce(m = 1, x IN range(1, 5000) | {k: m}) => limit-exceeded
		reduce(l = 1, x IN range(1, 5000) | [y IN [1] | l]) => limit-exceeded`,
		func(t *testing.T, input, expected string) {
			_, err := evaluate(kernel.NewRun(t.Context(), kernel.Limits{MemoryBytes: 8 << 20}), input)
			require.Error(t, err)
			assert.Equal(t, expected, diag.Coded(err).Reason)
		})
}

func TestLongLoopsHoldLittle(t *testing.T) {
	run := kernel.NewRun(t.Context(), kernel.Limits{MemoryBytes: 8 << 20})
	total, err := evaluate(run, "reduce(s = 0, x IN range(1, 2000) | s + size([y IN range(1, 500) WHERE y <= x]))")
	require.NoError(t, err)
	assert.Equal(t, int64(875250), total)
}

func TestEndlessLoopsStop(t *testing.T) {
	for _, text := range []string{
		"reduce(s = 0, x IN range(1, 100000) | reduce(t = s, y IN range(1, 100000) | t + 1))",
		"all(l IN [range(1, 10000)] WHERE all(x IN l WHERE all(y IN l WHERE all(z IN l WHERE x + y + z > 0))))",
		"reduce(s = 'a', x IN range(1, 24) | s + s) =~ '(.*a){900}b'",
	} {
		ctx, cancel := context.WithTimeout(t.Context(), 100*time.Millisecond)
		_, err := evaluate(kernel.NewRun(ctx, kernel.Limits{}), text)
		cancel()
		assert.True(t, diag.Timeout.Has(err), "%s: %v", text, err)
	}
}

// The text is several pieces long, and its characters and needles lie across their borders.
func TestLongTextsAreReadInPieces(t *testing.T) {
	long := "aé😀" + strings.Repeat("😀", 1<<16-2) + "needle" + strings.Repeat("é", 300_000) + "end"
	scope := &expr.Scope{Dialect: syntax.CypherDialect, Params: map[string]value.Value{"s": long}}
	for text, want := range map[string]value.Value{
		"size($s)":                           int64(utf8.RuneCountInString(long)),
		"right($s, 4) + substring($s, 1, 2)": "éendé😀",
		"[$s CONTAINS 'needle', $s CONTAINS 'end', $s CONTAINS 'enda', $s CONTAINS $s]": value.List{true, true, false, true},
		"replace($s, 'needle', '')": strings.ReplaceAll(long, "needle", ""),
		"replace($s, 'éé', 'e')":    strings.ReplaceAll(long, "éé", "e"),
		"replace($s, '', '-')":      strings.ReplaceAll(long, "", "-"),
		"replace('', '', $s)":       long,
	} {
		got, err := expr.Evaluate(kernel.Background(), diag.Must(cypher.ParseExpr(text)), scope)
		require.NoError(t, err, text)
		assert.True(t, assert.ObjectsAreEqual(want, got), text)
	}
}
