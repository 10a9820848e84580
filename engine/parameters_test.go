package engine_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/graphistry/libgfql/engine"
	"github.com/graphistry/libgfql/engine/value"
)

func TestWhereParametersMayStand(t *testing.T) {
	g := graphOf(t, ends("ab bc"))
	options := engine.Options{Params: map[string]value.Value{"ids": value.List{"b", "z"}, "pattern": "[b]"}}
	for _, query := range []string{
		"[n({'id': $ids}), e_forward()]",
		"[n({'id': is_in($ids)}), e_forward()]",
		"[n({'id': contains($pattern)}), e_forward()]",
		"[n(query='id.str.lower() == $ids'), e_forward()]",
		"call('hop', {'nodes': $ids})",
	} {
		assert.Equal(t, "b c; bc", shape(t, ask(t, g, query, options)), query)
	}
	assert.Contains(t, refusal(t, g, "call('get_degrees', {'col': $name})").Message, "cannot be a $parameter")
}
