package gram_test

import (
	"context"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/graphistry/libgfql/classifier"
	"github.com/graphistry/libgfql/classifier/gram"
	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/kernel"
)

func read(t *testing.T, text string) gram.Document {
	t.Helper()
	document, err := gram.Read(kernel.Background(), text)
	require.NoError(t, err, text)
	return document
}

// survives checks that a document comes back from both of its written forms.
func survives(t *testing.T, document gram.Document) {
	t.Helper()
	text, err := gram.Write(kernel.Background(), document)
	require.NoError(t, err)
	require.Equal(t, document, read(t, text), text)

	text, err = gram.WriteJSON(kernel.Background(), document)
	require.NoError(t, err)
	again, err := gram.ReadJSON(kernel.Background(), text)
	require.NoError(t, err, text)
	require.Equal(t, document, again, text)
}

// forms pairs gram with how the writer says it.
var forms = [][2]string{
	{"", ""},
	{"\uFEFF// hello\r(a) /** doc */ (b)", "(a)\n(b)"},
	{"{v: 1} [] [a::B:`C d`:B]", "{v: 1}\n()\n(a:B:`C d`)"},
	{"(42) (-1) (`007`) (a.b-c@d) (José) (`a\\`b`)", "(42)\n(-1)\n(`007`)\n(a.b-c@d)\n(`José`)\n(`a\\`b`)"},
	{"[r:R | a, b]", "(a)-[r:R]->(b)"},
	{"(a)<=[r]=(b) (a)<~~>(b) (a) -- (b)", "(b)-[r]->(a)\n(a)-->(b)\n(a)-->(b)"},
	{"(a)-->(b:B)<--(c)", "(a)-->(b:B)<--(c)"},
	{"(:A)<--(:B)-->()-->()", "(:A)<--(:B)-->()-->()"},
	{"(a)<--(a)<--(b)", "(a)-->(a)<--(b)"},
	{"[ | (a)-->(b:B), (b)-->(c)]", "[ | (a)-->(b:B), (b)-->(c)]"},
	{"[ | ()-->(), ()-->()]", "[ | ()-->(), ()-->()]"},
	{"[w | (a)-->(b), (b)-->(c)]", "[w | (a)-->(b), (b)-->(c)]"},
	{"[g | a, 1, `x y`, [n | a], ()-->()-->()]", "[g | a, (1), (`x y`), [n | a], ()-->()-->()]"},
	{"@@n:L @k(1) @m({a: 2}) (a)-->(b)", "@@n:L @k(1) @m({a: 2}) (a)-->(b)"},
	{"[n | [m | a]] [ | a] [{`a b`: 1} | a]", "@@n [m | a]\n[ | a]\n[{`a b`: 1} | a]"},
	{"({a: 0xFF, b: 017, c: -1.50, d: 2.0, e: 0.0xa})", "({a: 255, b: 15, c: -1.5, d: 2.0, e: 0.0xa})"},
	{"({a: 1..2.5, b: 1..., c: ...-3, d: 1.5km})", "({a: 1..2.5, b: 1..., c: ...-3, d: 1.5km})"},
	{"({a :: int, \"\": '\"\\n', c: ``, d: [], e: {}})", "({a: int, ``: \"\\\"\\n\", c: \"\", d: [], e: {}})"},
	{"({a: ```md\r\n# `x`\n```, b: ```\nx```})", "({a: md`# \\`x\\`\\n`, b: \"x\"})"},
	{"({m: {type: 'symbol', value: 'x'}})", `({m: {type: "symbol", value: "x"}})`},
}

func TestWhatIsReadIsWrittenBack(t *testing.T) {
	for _, form := range forms {
		document := read(t, form[0])
		text, err := gram.Write(kernel.Background(), document)
		require.NoError(t, err)
		assert.Equal(t, form[1], strings.TrimSuffix(text, "\n"))
		survives(t, document)
	}
}

func TestValues(t *testing.T) {
	document := read(t, "{a: 1, b: 1.0, c: true, d: truest, e: url`x`, f: 3cm, g: 2..., h: [1, 'x'], i: {j: false}}")
	assert.Empty(t, document.Patterns)
	var values []classifier.Value
	for _, property := range document.Header {
		values = append(values, property.Value)
	}
	assert.Equal(t, []classifier.Value{
		int64(1), 1.0, true, classifier.Symbol("truest"), classifier.TaggedString{Tag: "url", Content: "x"},
		classifier.Measurement{Value: 3, Unit: "cm"}, classifier.Range{Lower: 2, Upper: math.Inf(1)},
		classifier.List{int64(1), "x"}, classifier.Record{{Key: "j", Value: false}},
	}, values)
}

func TestPathsAreWalks(t *testing.T) {
	for _, text := range []string{"(a)-->(b)-->(c)", "()<--()-->()--()", "(a)-->(a)-->(a)", "()" + strings.Repeat("-->()", 10_000)} {
		assert.Equal(t, classifier.GWalk, classifier.ClassifyByShape(read(t, text).Patterns[0]).Class)
	}
}

func TestRepeatedKeysWarnOnce(t *testing.T) {
	run := kernel.Background()
	document, err := gram.Read(run, "\n({a: 1, a: 2})\n@b(1) @b(2) ()")
	require.NoError(t, err)
	assert.Equal(t, classifier.Record{{Key: "a", Value: int64(2)}}, document.Patterns[0].Value.Properties)
	require.Len(t, run.Warnings(), 1)
	assert.Contains(t, run.Warnings()[0].Message, "line 2")
}

type fault struct {
	text         string
	line, column int
	message      string
}

func checkFaults(t *testing.T, parse func(*kernel.Run, string) (gram.Document, error), kind diag.Kind, faults []fault) {
	for _, want := range faults {
		_, err := parse(kernel.Background(), want.text)
		require.True(t, kind.Has(err), "%q: %v", want.text, err)
		position := diag.Coded(err).Position
		assert.Equal(t, [2]int{want.line, want.column}, [2]int{position.Line, position.Column}, want.text)
		assert.ErrorContains(t, err, want.message)
	}
}

func TestErrorsSayWhere(t *testing.T) {
	checkFaults(t, gram.Read, diag.GramSyntax, []fault{
		{"(a)\r\n(b), (c)", 2, 4, "top-level"},
		{"(a)\r(`é` b)", 2, 6, `expected ")"`},
		{"(a", 1, 3, "the text ends"},
		{"(a)->(b)", 1, 5, "arrow"},
		{"(a)-=>(b)", 1, 5, "arrow"},
		{"(a)-->", 1, 7, `expected "("`},
		{"(12px)", 1, 2, "backticks"},
		{"(``)", 1, 2, "empty"},
		{"(a) {b: 1}", 1, 5, "only once"},
		{"[a | ]", 1, 6, "a pattern"},
		{"[a | @b(1) ()]", 1, 6, "a pattern"},
		{"@@ ()", 1, 4, "after @@"},
		{"@a(1) @@b ()", 1, 7, "only once"},
		{"{a: [[1]]}", 1, 6, "another array"},
		{"{a: 'x\n'}", 1, 5, "not closed"},
		{`{a: "c:\dir"}`, 1, 8, "escape"},
		{"{a: ```\nx", 1, 5, "never closed"},
		{"{a: 9223372036854775808}", 1, 5, "64-bit"},
		{"{zip: 09}", 1, 7, "octal"},
		{"{a: 1m..2m}", 1, 5, "units"},
		{"/** x", 1, 1, "never closed"},
		{"(a)\x00", 1, 4, "a pattern"},
		{"(a\xff)", 1, 3, "UTF-8"},
	})
}

func TestJSONErrorsSayWhere(t *testing.T) {
	checkFaults(t, gram.ReadJSON, diag.InvalidPattern, []fault{
		{"[\n{\"subjet\": {}}]", 2, 2, `Did you mean "subject"`},
		{`{"elements": [], "elements": []}`, 1, 18, "repeated"},
		{`{"subject": {"identity": 1}}`, 1, 26, "a string"},
		{`{"header": {"a": {"type": "range", "lower": "x"}}}`, 1, 18, "range"},
		{`{"header": {"a": {"type": "symbol", "value": "x", "more": 1}}}`, 1, 18, "symbol"},
		{`{"header": {"a": 1e999}}`, 1, 18, "64-bit"},
		{`{"header": {"\`, 1, 13, "never closed"},
		{`[] []`, 1, 4, "end of the text"},
	})
}

func TestJSONForms(t *testing.T) {
	node := `{"subject": {"identity": "\u0061", "labels": null, "properties": {"gone": null}}}`
	for _, text := range []string{node, "[" + node + "]", `{"patterns": [` + node + `], "header": null}`} {
		document, err := gram.ReadJSON(kernel.Background(), text)
		require.NoError(t, err)
		assert.Equal(t, read(t, "(a)"), document)
	}
}

func TestJSONHoldsWhatGramCannot(t *testing.T) {
	joint := gram.Pattern{Anonymous: 1}
	documents := []gram.Document{{Patterns: []gram.Pattern{{Elements: []gram.Pattern{joint, joint}}}}}
	for _, value := range []classifier.Value{
		math.NaN(), math.Inf(-1), classifier.List{classifier.List{}}, classifier.List{nil}, classifier.Symbol("a b"),
		classifier.Symbol("true"), classifier.TaggedString{Tag: "x`) (evil"}, classifier.Measurement{Unit: "m/s"},
		classifier.Range{Lower: math.Inf(-1), Upper: math.Inf(1)},
	} {
		documents = append(documents, gram.Document{Header: classifier.Record{{Key: "k", Value: value}}})
	}
	for _, document := range documents {
		_, err := gram.Write(kernel.Background(), document)
		assert.True(t, diag.InvalidPattern.Has(err), "%v: %v", document, err)

		text, err := gram.WriteJSON(kernel.Background(), document)
		require.NoError(t, err)
		again, err := gram.ReadJSON(kernel.Background(), text)
		require.NoError(t, err)
		assert.True(t, document.Header.Equal(again.Header), text)
		assert.Equal(t, document.Patterns, again.Patterns)
	}
}

func TestLimits(t *testing.T) {
	nested := func(depth int) string {
		return "@a(1) " + strings.Repeat("[ | ", depth) + "()-->({m: {type: 'map', r: 1..2}})-->()" + strings.Repeat("]", depth)
	}
	deepest := read(t, nested(gram.MaxDepth))
	survives(t, deepest)
	_, err := gram.Read(kernel.Background(), nested(gram.MaxDepth+1))
	assert.True(t, diag.LimitExceeded.Has(err))
	_, err = gram.Write(kernel.Background(), gram.Document{Patterns: []gram.Pattern{{Elements: deepest.Patterns}}})
	assert.True(t, diag.LimitExceeded.Has(err))
	_, err = gram.ReadJSON(kernel.Background(), `{"header": {"a": `+strings.Repeat("[", 1e6))
	assert.True(t, diag.LimitExceeded.Has(err))

	ctx, cancel := context.WithCancel(t.Context())
	_, err = gram.Read(kernel.NewRun(ctx, kernel.Limits{MemoryBytes: 1 << 20}), strings.Repeat("()", 1e5))
	assert.True(t, diag.MemoryLimit.Has(err))
	cancel()
	_, err = gram.Read(kernel.NewRun(ctx, kernel.Limits{}), "()")
	assert.True(t, diag.Cancelled.Has(err))
}

func FuzzRead(f *testing.F) {
	for _, form := range forms {
		f.Add(form[0])
	}
	f.Fuzz(func(t *testing.T, text string) {
		document, err := gram.Read(kernel.Background(), text)
		if err != nil {
			require.False(t, diag.Internal.Has(err), "%v", err)
			require.Positive(t, diag.Coded(err).Position.Line)
			return
		}
		survives(t, document)
	})
}

func FuzzReadJSON(f *testing.F) {
	for _, form := range forms {
		document, _ := gram.Read(kernel.Background(), form[0])
		text, _ := gram.WriteJSON(kernel.Background(), document)
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		document, err := gram.ReadJSON(kernel.Background(), text)
		if err == nil {
			text, err = gram.Write(kernel.Background(), document)
		}
		if err != nil {
			require.False(t, diag.Internal.Has(err), "%v", err)
			return
		}
		require.True(t, slices.EqualFunc(document.Patterns, read(t, text).Patterns, classifier.Equal), text)
	})
}
