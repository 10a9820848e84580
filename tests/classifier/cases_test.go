//go:build conformance

package classifier_test

import (
	"cmp"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/graphistry/libgfql/classifier"
	"github.com/graphistry/libgfql/classifier/bridge"
	"github.com/graphistry/libgfql/classifier/gram"
	"github.com/graphistry/libgfql/engine"
	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/kernel"
)

type gramCase struct {
	name, text string
	refused    bool
}

func casesFolder() string {
	return filepath.Join(cmp.Or(os.Getenv("GFQL_SHARED"), "../../../shared"), "cases", "gram")
}

// loadCases reads tree-sitter's corpus format: a title between rules of =, the text, a rule of -, a tree.
func loadCases(t *testing.T) (cases []gramCase) {
	files, err := filepath.Glob(filepath.Join(casesFolder(), "*.*"))
	require.NoError(t, err)
	for _, file := range files {
		contents, err := os.ReadFile(file)
		require.NoError(t, err)
		if filepath.Ext(file) == ".gram" {
			cases = append(cases, gramCase{name: filepath.Base(file), text: string(contents)})
			continue
		}
		parts := regexp.MustCompile(`(?m)^={3,}\s*$`).Split(string(contents), -1)
		for i := 1; i+1 < len(parts); i += 2 {
			cases = append(cases, gramCase{
				name:    filepath.Base(file) + ": " + strings.TrimSpace(parts[i]),
				text:    regexp.MustCompile(`(?m)^-{3,}\s*$`).Split(parts[i+1], 2)[0],
				refused: strings.Contains(parts[i], "\n:error"),
			})
		}
	}
	require.NotEmpty(t, cases, "no cases in %s", casesFolder())
	return cases
}

func TestGramCases(t *testing.T) {
	cases := loadCases(t)
	t.Log(len(cases), "cases")
	for _, c := range cases {
		document, err := gram.Read(kernel.Background(), c.text)
		if c.refused {
			assert.True(t, diag.GramSyntax.Has(err), "%s: %v", c.name, err)
			continue
		}
		require.NoError(t, err, c.name)
		written, err := gram.Write(kernel.Background(), document)
		require.NoError(t, err, c.name)
		assert.Equal(t, document, parse(t, written), c.name)
	}
}

func TestGramCasesMeanWhatTheyDoToTheReference(t *testing.T) {
	// The reference reads octal as decimal, drops the tag of a fenced string, turns a symbol in an
	// annotation into a string, and nests the hops of a path instead of making a walk.
	differing := regexp.MustCompile(": 0[0-7]|```\\w|@\\w+\\([a-z]+\\)")
	var ours [][]pattern
	var requests []map[string]any
	for _, c := range loadCases(t) {
		if c.refused || differing.MatchString(c.text) {
			continue
		}
		document := parse(t, c.text)
		if slices.ContainsFunc(document.Patterns, isPath) {
			continue
		}
		// To the reference, a header is an anonymous node.
		if len(document.Header) > 0 || strings.TrimSpace(c.text) == "{}" {
			document.Patterns = slices.Insert(document.Patterns, 0, pattern{Value: classifier.Subject{Properties: document.Header}})
		}
		ours, requests = append(ours, document.Patterns), append(requests, map[string]any{"gram": c.text})
	}
	require.Greater(t, len(requests), 100)
	for i, line := range ask(t, requests) {
		theirs, err := gram.ReadJSON(kernel.Background(), string(line))
		require.NoError(t, err, requests[i])
		assert.True(t, slices.EqualFunc(ours[i], theirs.Patterns, classifier.Equal), "%v: %s", requests[i], line)
	}
}

func isPath(p pattern) bool {
	return classify(p).Class == classifier.GWalk && p.Value.Identity == "" || slices.ContainsFunc(p.Elements, isPath)
}

func TestRoute66CanBeQueried(t *testing.T) {
	text, err := os.ReadFile(filepath.Join(casesFolder(), "route-66.gram"))
	require.NoError(t, err)
	patterns := classifier.FromPatternsWithPolicy(classify, classifier.Policy{References: true}, parse(t, string(text)).Patterns)
	tables, err := bridge.ToTables(kernel.Background(), patterns, nil)
	require.NoError(t, err)
	assert.Equal(t, []int{13, 12, 1}, []int{tables.Nodes.Len, tables.Edges.Len, tables.Walks.Len})

	g, err := tables.Graph()
	require.NoError(t, err)
	query, err := engine.Prepare(
		"[n({'city': 'Pasadena', 'label__Junction': True}), e_forward({'type': 'Route', 'number': 66}, to_fixed_point=True), n({'city': 'San Bernardino'})]")
	require.NoError(t, err)
	result, err := g.Run(t.Context(), query, engine.Options{})
	require.NoError(t, err)
	walks, err := bridge.Walks(t.Context(), result, 10)
	require.NoError(t, err)
	require.Len(t, walks, 1)
	assert.Len(t, walks[0].Elements, 9)
}
