package parse_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/syntax"
	"github.com/graphistry/libgfql/engine/syntax/cypher"
	"github.com/graphistry/libgfql/engine/syntax/parse"
)

func nested(opening, core, closing string, times int) string {
	return strings.Repeat(opening, times) + core + strings.Repeat(closing, times)
}

func numbered(format string, count int) string {
	items := make([]string, count)
	for i := range items {
		items[i] = fmt.Sprintf(format, i)
	}
	return strings.Join(items, ",")
}

func queryString(text string) string { return `n(query="` + text + `")` }

func TestLimitsAreRefused(t *testing.T) {
	const deep, doubling = 20_000, 14
	for name, query := range map[string]string{
		"bytes":                 "[" + strings.Repeat(" ", syntax.MaxBytes) + "]",
		"terms":                 `{"a":[` + strings.Repeat("1,", syntax.MaxTerms) + "1]}",
		"operations":            "RETURN [" + strings.Repeat("a,", syntax.MaxOperations) + "a]",
		"json nesting":          nested(`{"a":`, "1", "}", deep),
		"text nesting":          nested("[", "n()", "]", deep),
		"text signs":            "n({'a': " + strings.Repeat("-", deep) + "1})",
		"steps":                 "[" + strings.Repeat("n(),", syntax.MaxSteps+1) + "]",
		"filter entries":        "n({" + numbered("'c%d': 1", syntax.MaxWidth+1) + "})",
		"least hops":            "e(min_hops=10001, to_fixed_point=True)",
		"most hops":             "e(hops=10000000000)",
		"pandas parentheses":    queryString(nested("(", "a", ")", deep)),
		"pandas negations":      queryString(strings.Repeat("not ", deep) + "a"),
		"pandas sum":            queryString(strings.Repeat("a + ", deep) + "a"),
		"pandas methods":        queryString("a" + strings.Repeat(".abs()", deep)),
		"pandas shared operand": queryString(nested("(1 < ", "a", " < 2)", doubling)),
		"pandas shared between": queryString("a" + strings.Repeat(".between(1, 2)", doubling)),
		"pandas shared not in":  queryString(nested("(", "a", " not in [b])", doubling)),
		"cypher brackets":       "RETURN " + nested("[", "1", "]", deep),
		"cypher negations":      "RETURN " + strings.Repeat("NOT ", deep) + "true",
		"cypher cases":          "RETURN " + nested("CASE WHEN a THEN ", "1", " END", deep),
		"cypher sum":            "RETURN " + strings.Repeat("1 + ", deep) + "1",
		"cypher sums of sums":   "RETURN " + nested("(", "1", strings.Repeat(" + 1", 100)+")", 100),
		"cypher properties":     "RETURN a" + strings.Repeat(".b", deep),
		"cypher labels":         "MATCH (a:" + strings.Repeat("!", deep) + "A) RETURN a",
		"cypher shared operand": "RETURN " + nested("(1 < ", "a", " < 2)", doubling),
		"cypher shared subject": "RETURN " + nested("(", "a", "):A|B", doubling),
		"cypher clauses":        strings.Repeat("WITH 1 AS a ", syntax.MaxSteps) + "RETURN a",
		"cypher pattern":        "MATCH ()" + strings.Repeat("--()", syntax.MaxSteps) + " RETURN 1",
		"cypher columns":        "RETURN " + numbered("%d", syntax.MaxWidth+1),
		"cypher hops":           "MATCH ()-[*10001]-() RETURN 1",
	} {
		_, err := parse.Query(kernel.Background(), query)
		assert.True(t, diag.LimitExceeded.Has(err), "%s: %v", name, err)
	}
}

func TestLargeQueriesWithinTheLimits(t *testing.T) {
	for name, query := range map[string]string{
		"a billion hops":   "e(hops=1000000000)",
		"many ids":         "n({'id': is_in([" + numbered("%d", 100_000) + "])})",
		"deep parentheses": "RETURN " + nested("(", "1", ")", syntax.MaxDepth-10),
		"pandas or":        queryString(strings.Repeat("a == 1 or ", 20_000) + "b"),
	} {
		_, err := parse.Query(kernel.Background(), query)
		assert.NoError(t, err, name)
	}
}

func depth(e syntax.Expr) (deepest int) {
	syntax.EachChild(e, func(child syntax.Expr) { deepest = max(deepest, depth(child)) })
	return deepest + 1
}

func TestLongConjunctionsAreBalancedInOrder(t *testing.T) {
	const operands = 5000
	e, err := cypher.ParseExpr(strings.ReplaceAll(numbered("a%d", operands), ",", " AND "))
	require.NoError(t, err)
	assert.Less(t, depth(e), 16)
	conjuncts := syntax.Conjuncts(e)
	require.Len(t, conjuncts, operands)
	for i, conjunct := range conjuncts {
		require.Equal(t, fmt.Sprint("a", i), conjunct.(*syntax.Name).Name)
	}
}
