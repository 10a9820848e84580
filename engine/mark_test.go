package engine_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/graphistry/libgfql/engine"
)

func company(t *testing.T) *engine.Graph {
	return graphOf(t, ends("ab ab bc", words("rel", "friend owes friend")),
		words("id", "a b c"), words("type", "person person company"), words("region", "EMEA APAC EMEA"))
}

func TestMarkKeepsEveryRow(t *testing.T) {
	const fromA = "[n({'id': 'a'}), e_forward(), n()]"
	for params, want := range map[string]string{
		"'gfql': [n({'type': 'person'})]":                                          "a+ b+ c-",
		"'gfql': [n({'type': 'robot'})]":                                           "a- b- c-",
		"'gfql': [n()], 'engine': 'pandas'":                                        "a+ b+ c+",
		"'gfql': " + fromA:                                                         "a- b+ c-",
		"'scope': 'all', 'gfql': " + fromA:                                         "a+ b+ c-",
		"'gfql': [call('get_degrees'), n({'degree': ge(2)})]":                      "a+ b+ c-",
		"'gfql': [n({'id': ne('a')}), call('get_degrees'), n({'region': 'EMEA'})]": "a- b- c+",
	} {
		result := ask(t, company(t), "call('mark', {'name': 'm', "+params+"})")
		nodes := read(t, result, engine.Nodes)
		assert.Equal(t, want, show(nodes, "id", "m"), params)
		assert.Equal(t, []string{"id", "type", "region", "m"}, namesOf(nodes), params)
		assert.Equal(t, "a b c; ab ab bc", shape(t, result), params)
	}
}

func TestEdgesAreMarkedByRow(t *testing.T) {
	for params, want := range map[string]string{
		"'gfql': [e_forward({'rel': 'friend'})]":                                 "+ - +",
		"'gfql': [e_forward({'rel': 'owes'}), n(), e_forward()]":                 "- - +",
		"'gfql': [e_forward({'rel': 'owes'}), n(), e_forward()], 'scope': 'all'": "- + +",
	} {
		assert.Equal(t, want, show(read(t, ask(t, company(t), "call('mark', {'name': 'm', "+params+"})"), engine.Edges), "m"), params)
	}
}

func TestMarkCopiesNoColumn(t *testing.T) {
	g := company(t)
	before, after := read(t, g, engine.Nodes), read(t, ask(t, g, "call('mark', {'gfql': [n({'id': 'a'})], 'name': 'm'})"), engine.Nodes)
	for i := range int(before.NumCols()) {
		assert.Same(t, &before.Column(i).Data().Chunk(0).Data().Buffers()[2].Bytes()[0], &after.Column(i).Data().Chunk(0).Data().Buffers()[2].Bytes()[0])
	}
}

func TestMarksAccumulateThroughLetAndRef(t *testing.T) {
	const query = `let({
		'marked_people': call('mark', {'gfql': [n({'type': 'person'})], 'name': 'is_person'}),
		'both': ref('marked_people', [call('mark', {'gfql': [n({'region': 'EMEA'})], 'name': 'is_emea'})]),
		'european_people': ref('both', [n({'is_person': True, 'is_emea': True})]),
	})`
	assert.Equal(t, "a++", show(read(t, ask(t, company(t), query), engine.Nodes), "id", "is_person", "is_emea"))
	both := ask(t, company(t), query, engine.Options{Output: "both"})
	assert.Equal(t, "a++ b+- c-+", show(read(t, both, engine.Nodes), "id", "is_person", "is_emea"))
}

func TestMarkOnASelection(t *testing.T) {
	result := ask(t, company(t), "[n({'region': 'EMEA'}), call('mark', {'gfql': [n({'type': 'company'})], 'name': 'm'})]")
	assert.Equal(t, "a- c+", show(read(t, result, engine.Nodes), "id", "m"))
}

func TestTheErrorsOfMark(t *testing.T) {
	for params, want := range map[string]string{
		"'gfql': [n()], 'name': 'type'":                     "E301",
		"'gfql': 'not a list', 'name': 'foo'":               "E302",
		"'gfql': [], 'name': 'foo'":                         "E302",
		"'gfql': [n(), call('get_degrees')], 'name': 'foo'": "E303",
		"'gfql': [n()], 'name': '__gfql_temp__'":            "E304",
		"'gfql': [n()], 'name': ''":                         "E201",
		"'gfql': [n()], 'name': 'foo', 'scope': 'some'":     "E201",
		"'gfql': [n()]":                                     "E105",
	} {
		assert.Equal(t, want, refusal(t, company(t), "call('mark', {"+params+"})").Code, params)
	}
}

func TestLetScopes(t *testing.T) {
	for query, want := range map[string]string{
		"let({})": "a b c",
		"let({'later': ref('first', [n({'region': 'EMEA'})]), 'first': n({'type': 'person'})})":                "a b",
		"let({'p': n({'type': 'person'}), 'q': let({'r': ref('p', [n({'region': 'EMEA'})])})})":                "a",
		"let({'p': n({'type': 'person'}), 'q': let({'p': n({'id': 'c'}), 'r': ref('p', [])})})":                "c",
		"let({'p': n({'type': 'person'}), 'q': let({'p': ref('p', [n({'id': ne('a')})])})})":                   "b",
		"let({'p': n({'id': 'a'}), 'q': n({'id': 'b'}), 'r': let({'x': ref('p', []), 'y': ref('q', [n()])})})": "b",
	} {
		assert.Equal(t, want, show(read(t, ask(t, company(t), query), engine.Nodes), "id"), query)
	}
	assert.Contains(t, refusal(t, company(t), "let({'people': n()})", engine.Options{Output: "peple"}).Suggestion, "people")
	assert.Equal(t, "output-unused", ask(t, company(t), "[n()]", engine.Options{Output: "p"}).Warnings()[0].Reason)
}
