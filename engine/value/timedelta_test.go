package value_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/value"
)

func TestParseTimedelta(t *testing.T) {
	for text, want := range map[string]string{
		"2 days": "PT48H", "1h 30min": "PT1H30M", "1.5s": "PT1.5S", "1 days 02:00:00.5": "PT26H0.5S",
		"-1 days +23:00:00": "PT-1H", "-1 day 2 hours": "PT-26H", "PT90S": "PT1M30S",
	} {
		got, err := value.ParseTimedelta(text)
		require.NoError(t, err, text)
		assert.Equal(t, want, got.String(), text)
	}
	for _, text := range []string{"", "2", "days", "1 month", "1..5s", "2 days and", ":"} {
		_, err := value.ParseTimedelta(text)
		assert.True(t, diag.InvalidValue.Has(err), text)
	}
}
