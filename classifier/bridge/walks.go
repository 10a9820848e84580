package bridge

import (
	"context"
	"iter"
	"strconv"
	"strings"

	"github.com/graphistry/libgfql/classifier"
	"github.com/graphistry/libgfql/classifier/gram"
	"github.com/graphistry/libgfql/engine"
	"github.com/graphistry/libgfql/engine/expr"
	"github.com/graphistry/libgfql/engine/frame"
	"github.com/graphistry/libgfql/engine/graph"
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/value"
)

// Walks returns at most limit matches of the pattern that gave a result, each as an anonymous walk.
// As in gram, a match of one edge is that relationship, and one of none a node.
//
// Identities are the ids that the result's paths have, as text. A relationship points the way its edge does.
func Walks(ctx context.Context, result *engine.Graph, limit int64) (walks []gram.Pattern, err error) {
	err = ReadWalks(ctx, result, limit, func(_ *kernel.Run, found []gram.Pattern) { walks = found })
	return walks, err
}

// ReadWalks is Walks for a caller whose further work is to count against the limits of the result's query.
func ReadWalks(ctx context.Context, result *engine.Graph, limit int64, read func(*kernel.Run, []gram.Pattern)) error {
	return result.ReadMatches(ctx, limit, func(run *kernel.Run, g *graph.Graph, paths iter.Seq[value.Path]) {
		w := newWalker(run, g)
		var walks []gram.Pattern
		for path := range paths {
			walks = append(kernel.Grow(run, walks, 1, walkPatterns), w.walk(path))
		}
		read(run, walks)
	})
}

const walkPatterns = "the walk patterns"

// walker makes the pattern of each node and edge once, and shares it among walks.
type walker struct {
	run          *kernel.Run
	graph        *graph.Graph
	nodes, edges subjects
}

func newWalker(run *kernel.Run, g *graph.Graph) *walker {
	w := &walker{run: run, graph: g, nodes: newSubjects(run, g.Nodes(run).Full(run), g.Keys.Node)}
	if g.Edges() != nil {
		table := g.Edges().Full(run).Without(g.Keys.Source, g.Keys.Destination)
		w.edges = newSubjects(run, table, g.Keys.Edge)
		w.edges.typed = true
	}
	return w
}

func (w *walker) walk(path value.Path) gram.Pattern {
	switch len(path.Edges) {
	case 0:
		return w.node(path.Nodes[0])
	case 1:
		return w.edge(path.Edges[0])
	}
	hops := kernel.Make[gram.Pattern](w.run, len(path.Edges), walkPatterns)
	for i, edge := range kernel.Along(w.run, path.Edges) {
		hops[i] = w.edge(edge)
	}
	return gram.Pattern{Elements: hops}
}

func (w *walker) node(row uint32) gram.Pattern {
	node, made := w.nodes.made[row]
	if !made {
		node.Value = w.nodes.read(w.run, row)
		if node.Value.Identity == "" {
			node.Anonymous = int(row) + 1
		}
		w.nodes.made[row] = node
	}
	return node
}

func (w *walker) edge(row uint32) gram.Pattern {
	edge, made := w.edges.made[row]
	if !made {
		ends := w.graph.Topology().Ends(w.run)
		edge = gram.Pattern{Value: w.edges.read(w.run, row), Elements: []gram.Pattern{w.node(ends.Source[row]), w.node(ends.Destination[row])}}
		if w.graph.Keys.Edge == "" {
			edge.Value.Identity = strconv.Itoa(w.graph.Edges().Place(row))
		}
		w.edges.made[row] = edge
	}
	return edge
}

// subjects reads the rows of a table as subjects.
type subjects struct {
	names []string
	cells []func(row int) value.Value
	id    string
	// typed makes the column type the first label.
	typed bool
	made  map[uint32]gram.Pattern
}

func newSubjects(run *kernel.Run, table *frame.Table, id string) subjects {
	s := subjects{names: table.Names(), id: id, made: map[uint32]gram.Pattern{}}
	for _, column := range table.Columns {
		s.cells = append(s.cells, expr.OfColumn(column).Reader(run))
	}
	return s
}

func (s *subjects) read(run *kernel.Run, row uint32) (subject classifier.Subject) {
	run.Poll()
	run.Charge(kernel.SizeOf[gram.Pattern](4), walkPatterns)
	for i, name := range s.names {
		cell := s.cells[i](int(row))
		run.Charge(kernel.SizeOf[classifier.Property](2)+value.Size(run, cell), walkPatterns)
		label, isLabel := strings.CutPrefix(name, expr.LabelPrefix)
		text, isText := cell.(string)
		switch {
		case cell == nil || isLabel && cell == false:
		case name == s.id && s.id != "":
			subject.Identity = identity(run, cell)
		case isLabel && cell == true:
			subject.Labels = append(subject.Labels, label)
		case s.typed && name == expr.TypeColumn && isText:
			subject.Labels = append([]string{strings.Clone(text)}, subject.Labels...)
		default:
			subject.Properties = append(subject.Properties, classifier.Property{Key: name, Value: fromValue(cell)})
		}
	}
	subject.Labels = classifier.DistinctLabels(subject.Labels)
	subject.Properties = subject.Properties.Collapse(classifier.ShallowMerge)
	return subject
}

func identity(run *kernel.Run, id value.Value) string {
	if text, ok := id.(string); ok {
		return strings.Clone(text)
	}
	return strings.Trim(string(value.AppendJSON(run, nil, id, nil)), `"`)
}
