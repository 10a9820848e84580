package engine_test

import (
	"context"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/graphistry/libgfql/engine"
	"github.com/graphistry/libgfql/engine/diag"
)

func TestPreparingKeepsToItsLimits(t *testing.T) {
	items := "[" + strings.Repeat("1,", 50_000) + "1]"
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	for form, text := range map[string]string{
		"wire JSON":                    `{"type": "Node", "filter_dict": {"v": ` + items + "}}",
		"the text form":                "n({'v': " + items + "})",
		"a query string":               "n(query='v in " + items + "')",
		"Cypher":                       "RETURN " + items,
		"Cypher in a call":             "where_rows(expr='v IN " + items + "')",
		"what starts like two forms":   "unwind(" + items + ")",
		"what may be a column's name":  "select([('a', '" + items + "')])",
		"a short query with much plan": "WITH 1 AS " + strings.Join(strings.Split("abcdefghijklmnopqrstuvwxyz", ""), ", 1 AS ") + strings.Repeat(" WITH *", 1000) + " RETURN *",
	} {
		prepare := func(ctx context.Context, options engine.PrepareOptions) error {
			_, err := engine.PrepareContext(ctx, text, options)
			return err
		}
		assert.NoError(t, prepare(t.Context(), engine.PrepareOptions{Timeout: time.Hour, MemoryLimit: 32 << 20}), form)
		assert.True(t, diag.MemoryLimit.Has(prepare(t.Context(), engine.PrepareOptions{MemoryLimit: 2 << 20})), form)
		assert.True(t, diag.Timeout.Has(prepare(t.Context(), engine.PrepareOptions{Timeout: 1})), form)
		assert.True(t, diag.Cancelled.Has(prepare(cancelled, engine.PrepareOptions{})), form)
		assert.True(t, diag.InvalidArgument.Has(prepare(t.Context(), engine.PrepareOptions{MemoryLimit: -1})), form)
	}
}

func TestAFaultInALongQueryHasItsPosition(t *testing.T) {
	_, err := engine.PrepareContext(t.Context(), strings.Repeat("\n", 100_000)+"RETURN missing", engine.PrepareOptions{})
	assert.Equal(t, 100_001, diag.Coded(err).Position.Line)
}
