// Package bridge joins patterns to the engine: a PatternGraph becomes tables that can be queried,
// and the matches of a query become walks.
package bridge

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/graphistry/libgfql/classifier"
	"github.com/graphistry/libgfql/classifier/gram"
	"github.com/graphistry/libgfql/engine"
	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/frame"
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/value"
)

// The key columns of the node and edge tables.
const (
	ID          = "id"
	Source      = "src"
	Destination = "dst"
)

// Tables has a table for each map of a PatternGraph, with a row for each pattern, in order.
// After the columns named here come label__X for each label X, and a typed column for each property.
type Tables struct {
	// Nodes has id.
	Nodes *frame.Table
	// Edges has id, src, dst and type, the first label. It has label columns only if some edge has two labels.
	Edges *frame.Table
	// Annotations has id and target.
	Annotations *frame.Table
	// Walks has id and edges, a list of ids.
	Walks *frame.Table
	// Other has id, tag, elements (a list of ids) and pattern (all of it, as JSON).
	Other *frame.Table
	// Conflicts has id, elements and pattern.
	Conflicts *frame.Table

	warnings []diag.Warning
}

// Graph returns the nodes and edges ready for queries, with the warnings of the run that made them.
func (t *Tables) Graph() (*engine.Graph, error) {
	g, err := engine.NewGraphOfFrames(t.Nodes, t.Edges, engine.Keys{Node: ID, Source: Source, Destination: Destination, Edge: ID})
	if err != nil {
		return nil, err
	}
	return g.WithWarnings(t.warnings), nil
}

// ToTables lays a graph out as tables. tag names the tags of Other; where it gives "", or is nil, they are null.
// It warns, through run, of whatever a query on the nodes and edges would not see.
func ToTables[Extra any](
	run *kernel.Run, g *classifier.PatternGraph[Extra, string, classifier.Subject], tag func(Extra) string,
) (_ *Tables, err error) {
	defer diag.Catch(&err)
	nodes, edges := listed(run, &g.Nodes), listed(run, &g.Relationships)
	annotations, walks := listed(run, &g.Annotations), listed(run, &g.Walks)
	var other, conflicts []gram.Pattern
	tags := frame.NewStringBuilder(run, g.Other.Len())
	for _, tagged := range g.Other.All() {
		other = append(kernel.Grow(run, other, 1, tableRows), tagged.Pattern)
		name := ""
		if tag != nil {
			name = tag(tagged.Extra)
		}
		appendUnlessEmpty(tags, name)
	}
	for _, patterns := range g.Conflicts.All() {
		conflicts = append(kernel.Grow(run, conflicts, len(patterns), tableRows), patterns...)
	}
	warnOfUnseen(run, g, other, conflicts)

	b := builder{run, anonymousPrefix(run, nodes, edges, annotations, walks, other, conflicts)}
	tables := &Tables{
		Nodes: b.table(nodes, 1),
		Edges: b.table(edges, 2, b.element(Source, edges, 0, 2), b.element(Destination, edges, 1, 2), b.types(edges)),

		Annotations: b.table(annotations, 1, b.element("target", annotations, 0, 1)),
		Walks:       b.table(walks, 1, b.elements("edges", walks)),
		Other:       b.table(other, 1, frame.NewColumn("tag", tags.Array()), b.elements("elements", other), b.json(other)),
		Conflicts:   b.table(conflicts, 1, b.elements("elements", conflicts), b.json(conflicts)),
	}
	tables.warnings = run.Warnings()
	return tables, nil
}

const tableRows = "the rows of a pattern graph"

func listed(run *kernel.Run, patterns *classifier.Map[string, gram.Pattern]) []gram.Pattern {
	list := kernel.Make[gram.Pattern](run, patterns.Len(), tableRows)[:0]
	for _, pattern := range patterns.All() {
		run.PollAt(len(list))
		list = append(list, pattern)
	}
	return list
}

func warnOfUnseen[Extra any](run *kernel.Run, g *classifier.PatternGraph[Extra, string, classifier.Subject], other, conflicts []gram.Pattern) {
	if len(conflicts) > 0 {
		run.Warn("pattern-conflicts", fmt.Sprintf("%d patterns could not be reconciled, and are only in the conflicts table; the first is %s",
			len(conflicts), value.Quote(conflicts[0].Value.Identity)))
	}
	unseen := 0
	for _, pattern := range other {
		for _, element := range pattern.Elements {
			run.Poll()
			key, _ := classifier.KeyOf(element)
			_, isNode := g.Nodes.Find(key)
			_, isEdge := g.Relationships.Find(key)
			if mention := element.Value.Bare() && len(element.Elements) == 0; !mention && !isNode && !isEdge {
				unseen++
			}
		}
	}
	if unseen > 0 {
		run.Warn("unclassified-elements", fmt.Sprintf(
			"%d elements are written only inside patterns of class GOther, so they are in the other table and not among the nodes and edges", unseen))
	}
}

// anonymousPrefix returns the first of "_:", "__:", ... that starts no identity.
func anonymousPrefix(run *kernel.Run, lists ...[]gram.Pattern) string {
	taken := map[int]bool{}
	note := func(identity string) {
		run.Poll()
		if rest := strings.TrimLeft(identity, "_"); strings.HasPrefix(rest, ":") {
			taken[len(identity)-len(rest)] = true
		}
	}
	for _, patterns := range lists {
		for i := range patterns {
			note(patterns[i].Value.Identity)
			for j := range patterns[i].Elements {
				note(patterns[i].Elements[j].Value.Identity)
			}
		}
	}
	underscores := 1
	for taken[underscores] {
		underscores++
	}
	return strings.Repeat("_", underscores) + ":"
}

// builder makes columns with a row for each of some patterns.
type builder struct {
	run *kernel.Run
	// anonymous starts the id of a pattern that has no identity.
	anonymous string
}

func (b builder) id(pattern *gram.Pattern) string {
	if pattern.Value.Identity != "" {
		return pattern.Value.Identity
	}
	return b.anonymous + strconv.Itoa(pattern.Anonymous)
}
