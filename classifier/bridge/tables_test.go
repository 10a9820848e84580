package bridge_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/graphistry/libgfql/classifier"
	"github.com/graphistry/libgfql/classifier/bridge"
	"github.com/graphistry/libgfql/classifier/gram"
	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/expr"
	"github.com/graphistry/libgfql/engine/frame"
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/value"
)

var strict = classifier.Policy{Rule: classifier.Strict, References: true}

func parse(t *testing.T, text string) []gram.Pattern {
	t.Helper()
	document, err := gram.Read(kernel.Background(), text)
	require.NoError(t, err)
	return document.Patterns
}

func tablesOf(t *testing.T, patterns []gram.Pattern) (tables *bridge.Tables, warnings []string) {
	t.Helper()
	run := kernel.Background()
	tables, err := bridge.ToTables(run, classifier.FromPatternsWithPolicy(classifier.CanonicalClassifier[classifier.Subject](), strict, patterns), nil)
	require.NoError(t, err)
	for _, warning := range run.Warnings() {
		warnings = append(warnings, warning.Reason)
	}
	return tables, warnings
}

// cells shows each column as its name and its values in JSON.
func cells(table *frame.Table) (shown []string) {
	run := kernel.Background()
	for _, column := range table.Columns {
		values := value.List(expr.OfColumn(column).Values(run))
		shown = append(shown, column.Field.Name+" "+strings.ReplaceAll(string(value.AppendJSON(run, nil, values, nil)), `"`, ""))
	}
	return shown
}

func TestEachMapBecomesATable(t *testing.T) {
	tables, warnings := tablesOf(t, parse(t, `
		(a:P:Q {n: 1}) (b:P) (b:R)
		[w:Trip {days: 2} | (a)-[r:T {km: 1.5}]->(b), ()-->(b)]
		@by("me") (a)
		[g | a, b, c]`))
	assert.Equal(t, []string{"id [a,b,_:1]", "label__P [true,true,false]", "label__Q [true,false,false]", "n [1,null,null]"}, cells(tables.Nodes))
	assert.Equal(t, []string{"id [r,_:2]", "src [a,_:1]", "dst [b,b]", "type [T,null]", "km [1.5,null]"}, cells(tables.Edges))
	assert.Equal(t, []string{"id [w]", "edges [[r,_:2]]", "label__Trip [true]", "days [2]"}, cells(tables.Walks))
	assert.Equal(t, []string{"id [_:3]", "target [a]", "by [me]"}, cells(tables.Annotations))
	assert.Equal(t, []string{"id [g]", "tag [null]", "elements [[a,b,c]]"}, cells(tables.Other)[:3])
	assert.Equal(t, []string{"id", "elements", "pattern", "label__R"}, tables.Conflicts.Names())
	assert.Equal(t, []string{"pattern-conflicts"}, warnings)
}

func TestPropertiesAreTyped(t *testing.T) {
	tables, _ := tablesOf(t, parse(t, "({i: 1, f: 1.5, b: true, s: word, l: [1], d: date`2024-04-05`, odd: date`soon`, m: 2cm, r: 1..., mixed: 1})"+
		"({s: 'text', l: [], mixed: 'one'})"))
	var types []string
	for _, column := range tables.Nodes.Columns[1:] {
		types = append(types, column.Field.Type.Name())
	}
	assert.Equal(t, []string{"int64", "float64", "bool", "utf8", "list", "date32", "utf8", "struct", "struct", "utf8"}, types)
	assert.Equal(t, []string{"m [{value:2.0,unit:cm},null]", "r [{lower:1.0,upper:null},null]", "mixed [1,one]"}, cells(tables.Nodes)[8:])
}

func TestNothingCollides(t *testing.T) {
	tables, warnings := tablesOf(t, parse(t, "(`_:1` {id: 1, property__id: 2, label__X: 3, type: 't'})-[:A:B {type: 4}]->()"))
	assert.Equal(t, []string{
		"id [_:1,__:1]", "property__property__id [1,null]", "property__id [2,null]", "property__label__X [3,null]", "type [t,null]",
	}, cells(tables.Nodes))
	assert.Equal(t, []string{"type [A]", "label__A [true]", "label__B [true]", "property__type [4]"}, cells(tables.Edges)[3:])
	assert.Contains(t, warnings, "property-renamed")
}

func TestWhatOnlyOtherHoldsIsReported(t *testing.T) {
	_, warnings := tablesOf(t, parse(t, "[g | (a)-->(b), (c)-->(d)]"))
	assert.Equal(t, []string{"unclassified-elements"}, warnings)
}

func TestCustomClassesAndTags(t *testing.T) {
	byLabel := func(p gram.Pattern) classifier.GraphClass[string] {
		if len(p.Value.Labels) == 0 {
			return classifier.GraphClass[string]{Class: classifier.GRelationship}
		}
		return classifier.Other(p.Value.Labels[0])
	}
	tables, err := bridge.ToTables(kernel.Background(), classifier.FromPatterns(byLabel, parse(t, "(a) (b:Odd)")), strings.ToLower)
	require.NoError(t, err)
	assert.Equal(t, []string{"id [a]", "src [null]", "dst [null]", "type [null]"}, cells(tables.Edges))
	assert.Equal(t, "tag [odd]", cells(tables.Other)[1])
}

func TestSparsePropertiesMeetTheBudget(t *testing.T) {
	patterns := make([]gram.Pattern, 5000)
	for i := range patterns {
		patterns[i].Value.Properties = classifier.Record{{Key: string(rune('a' + i)), Value: int64(i)}}
	}
	g := classifier.FromPatterns(classifier.CanonicalClassifier[classifier.Subject](), patterns)
	_, err := bridge.ToTables(kernel.NewRun(t.Context(), kernel.Limits{MemoryBytes: 16 << 20}), g, nil)
	assert.True(t, diag.MemoryLimit.Has(err), "%v", err)
}
