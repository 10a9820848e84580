//go:build conformance

// Package classifier_test holds the classifier against the outside gram cases and against the Rust
// reference implementation, which cargo builds from the folder reference.
package classifier_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/graphistry/libgfql/classifier"
	"github.com/graphistry/libgfql/classifier/gram"
	"github.com/graphistry/libgfql/engine/kernel"
)

type pattern = gram.Pattern

func runReference(t testing.TB, input []byte, arguments ...string) []byte {
	t.Helper()
	command := exec.Command("cargo", append([]string{"run", "--quiet", "--locked"}, arguments...)...)
	command.Dir, command.Stdin, command.Stderr = "reference", bytes.NewReader(input), os.Stderr
	output, err := command.Output()
	require.NoError(t, err)
	return output
}

func ask(t *testing.T, requests []map[string]any) [][]byte {
	t.Helper()
	var input bytes.Buffer
	for _, request := range requests {
		require.NoError(t, json.NewEncoder(&input).Encode(request))
	}
	answers := slices.Collect(bytes.Lines(runReference(t, input.Bytes())))
	require.Len(t, answers, len(requests))
	return answers
}

type question struct {
	policy   classifier.Policy
	patterns []pattern
}

// answer is what an implementation makes of a question. Each map is in the order of its identities.
type answer struct {
	classes []string
	tags    map[string]int
	maps    map[string][]pattern
}

func (a answer) sorted() answer {
	for _, patterns := range a.maps {
		slices.SortStableFunc(patterns, func(a, b pattern) int { return strings.Compare(a.Value.Identity, b.Value.Identity) })
	}
	return a
}

func theirAnswers(t *testing.T, questions []question) (answers []answer) {
	t.Helper()
	var requests []map[string]any
	for _, q := range questions {
		document, err := gram.WriteJSON(kernel.Background(), gram.Document{Patterns: q.patterns})
		require.NoError(t, err)
		requests = append(requests, map[string]any{"policy": q.policy, "document": json.RawMessage(document)})
	}
	for _, line := range ask(t, requests) {
		var raw struct {
			Classes []string
			Tags    map[string]int
			Maps    map[string]json.RawMessage
		}
		require.NoError(t, json.Unmarshal(line, &raw))
		theirs := answer{raw.Classes, raw.Tags, map[string][]pattern{}}
		for name, list := range raw.Maps {
			document, err := gram.ReadJSON(kernel.Background(), string(list))
			require.NoError(t, err)
			theirs.maps[name] = document.Patterns
		}
		answers = append(answers, theirs.sorted())
	}
	return answers
}

// classify is the canonical classifier, with the number of elements as its tag.
func classify(p pattern) classifier.GraphClass[int] {
	return classifier.MapOther(classifier.ClassifyByShape(p), func(classifier.Unit) int { return len(p.Elements) })
}

func ourAnswer(q question) answer {
	ours := answer{tags: map[string]int{}, maps: map[string][]pattern{}}
	for _, p := range q.patterns {
		class := classify(p)
		name := class.Class.String()
		if class.Class == classifier.GOther {
			name += fmt.Sprintf("(%d)", class.Extra)
		}
		ours.classes = append(ours.classes, name)
	}
	g := classifier.FromPatternsWithPolicy(classify, q.policy, q.patterns)
	for name, patterns := range map[string]*classifier.Map[string, pattern]{
		"nodes": &g.Nodes, "relationships": &g.Relationships, "walks": &g.Walks, "annotations": &g.Annotations,
	} {
		for _, held := range patterns.All() {
			ours.maps[name] = append(ours.maps[name], held)
		}
	}
	for key, tagged := range g.Other.All() {
		ours.tags[key.ID] = tagged.Extra
		ours.maps["other"] = append(ours.maps["other"], tagged.Pattern)
	}
	for _, conflicts := range g.Conflicts.All() {
		ours.maps["conflicts"] = append(ours.maps["conflicts"], conflicts...)
	}
	return ours.sorted()
}

func parse(t *testing.T, text string) gram.Document {
	t.Helper()
	document, err := gram.Read(kernel.Background(), text)
	require.NoError(t, err, text)
	return document
}

func show(t *testing.T, patterns ...pattern) string {
	t.Helper()
	text, err := gram.Write(kernel.Background(), gram.Document{Patterns: patterns})
	require.NoError(t, err)
	return strings.ReplaceAll(strings.TrimSpace(text), "\n", " ")
}
