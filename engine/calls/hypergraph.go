package calls

import (
	"slices"
	"strconv"
	"strings"

	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/expr"
	"github.com/graphistry/libgfql/engine/frame"
	"github.com/graphistry/libgfql/engine/graph"
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/value"
)

func hypergraphCall() *spec {
	named := func(name, fallback, doc string) param {
		return param{name: name, kind: columnName, fallback: fallback, doc: doc}
	}
	tuning := "Checked, and changes no answer."
	return &spec{
		name: "hypergraph", run: hypergraph, check: checkHypergraphNames,
		doc:  "Reads each row as an event and each distinct value of some columns as an entity, and links events to their entities.",
		adds: "A new graph with the rows' columns, and the string columns that `opts` names.",
		params: []param{
			{name: "entity_types", kind: listOf(text), doc: "The columns of entities; all if absent."},
			{name: "from_edges", kind: boolean, fallback: false, doc: "Read the edge table, not the node table."},
			{name: "direct", kind: boolean, fallback: false, doc: "Link an event's entities to each other, and give it no node."},
			{name: "drop_na", kind: boolean, fallback: true, doc: "Null is no entity."},
			{name: "drop_edge_attrs", kind: boolean, fallback: false, doc: "Do not copy the rows' columns to the edges."},
			{name: "opts", kind: dictionary, doc: "Names and groupings.", fields: []param{
				named("NODEID", "nodeID", "The node id column."),
				named("TITLE", "nodeTitle", "The node column of each value's text."),
				named("NODETYPE", "type", "The node column that says which column a value came from."),
				named("CATEGORY", "category", "The column of categories."),
				named("EVENTID", "EventID", "The column of event ids; if the rows have it, it identifies them."),
				named("ATTRIBID", "attribID", "The edge column of entity ids."),
				named("SOURCE", "src", "The source column, with `direct`."),
				named("DESTINATION", "dst", "The destination column, with `direct`."),
				named("EDGETYPE", "edgeType", "The edge column that says which categories it links."),
				{name: "EVENTTYPE", kind: text, fallback: "event", doc: "The category of events."},
				{name: "DELIM", kind: text, fallback: "::", doc: "What parts a category from a value in an id."},
				{name: "NULLVAL", kind: text, fallback: "null", doc: "The text of null."},
				{name: "SKIP", kind: listOf(text), doc: "Columns that hold no entities."},
				{name: "CATEGORIES", kind: dictionaryOf(listOf(text)), doc: "By category, the columns whose equal values are one entity."},
				{name: "EDGES", kind: dictionaryOf(listOf(text)), doc: "With `direct`, the columns that each column links to; all later ones if absent."},
			}},
			{name: "return_as", fallback: "graph", refused: "a call gives a graph; read its nodes or edges"},
			engineParam(),
			{name: "npartitions", kind: integer.atLeast(1), doc: tuning},
			{name: "chunksize", kind: integer.atLeast(1), doc: tuning},
			quietParam,
		},
	}
}

func checkHypergraphNames(args *arguments) error {
	opts := args.nested("opts")
	edgeColumns := []string{"EVENTID", "EDGETYPE", "CATEGORY", "ATTRIBID"}
	if args.boolean("direct") {
		edgeColumns = append(edgeColumns[:3], "SOURCE", "DESTINATION")
	}
	for _, options := range [][]string{{"NODEID", "TITLE", "NODETYPE", "CATEGORY", "EVENTID"}, edgeColumns} {
		for i, option := range options {
			for _, earlier := range options[:i] {
				if opts.text(earlier) == opts.text(option) {
					return opts.invalid(option, "names the same column as %s", earlier)
				}
			}
		}
	}
	return nil
}

// hyper is a hypergraph being built. Its arguments are the call's opts.
type hyper struct {
	*arguments
	call   *invocation
	run    *kernel.Run
	events *frame.Table
	// entities holds the columns that have been read, by name.
	entities   map[string]*entityColumn
	categories map[string]string
	skipped    map[string]bool
}

// entityColumn gives, for each event, its entity of one type.
type entityColumn struct {
	name, category string
	codes          *frame.Codes
	ids, titles    *frame.Column
	// present is false for the codes that are no entity.
	present []bool
}

func hypergraph(c *invocation) *graph.Graph {
	h := &hyper{
		arguments: c.nested("opts"), call: c, run: c.run,
		entities: map[string]*entityColumn{}, categories: map[string]string{}, skipped: map[string]bool{},
	}
	for _, name := range h.texts("SKIP") {
		h.skipped[name] = true
	}
	h.events = c.edgesOrNodes(c.boolean("from_edges")).Selected()
	types := c.texts("entity_types")
	if !c.has("entity_types") {
		types = h.events.Names()
	}
	h.events = h.events.With(h.eventIDs())
	grouped := h.dictionary("CATEGORIES")
	for i, category := range grouped.Keys {
		for _, name := range textsOf(grouped.Values[i]) {
			h.categories[name] = category
		}
	}
	entities := h.entitiesOf(types, c.posOf("entity_types"))
	keys := graph.Keys{Node: h.text("NODEID"), Source: h.text("ATTRIBID"), Destination: h.text("EVENTID")}
	if c.boolean("direct") {
		keys.Source, keys.Destination = h.text("SOURCE"), h.text("DESTINATION")
	}
	g := diag.Must(graph.New(h.nodeTable(entities), h.edgeTable(h.links(entities), keys), keys))
	return recorded(g.WithMetadata(c.graph.Metadata), "bindings", "point_title", h.text("TITLE"))
}

func (h *hyper) eventIDs() *frame.Column {
	name, null := h.text("EVENTID"), h.text("NULLVAL")
	prefix := name + h.text("DELIM")
	if column := h.events.Column(name); column != nil {
		return spelt(h.run, column, prefix, &null).Renamed(name)
	}
	ids := frame.NewStringBuilder(h.run, h.events.Len)
	for row := range h.events.Len {
		h.run.Poll()
		ids.Append(prefix + strconv.Itoa(row))
	}
	return frame.NewColumn(name, ids.Array())
}

// entitiesOf reads the named columns, once each, but for those to skip.
func (h *hyper) entitiesOf(names []string, pos diag.Pos) (entities []*entityColumn) {
	listed := map[string]bool{}
	for _, name := range names {
		if h.run.Poll(); !listed[name] && !h.skipped[name] {
			listed[name] = true
			entities = append(entities, h.entity(name, pos))
		}
	}
	return entities
}

func (h *hyper) entity(name string, pos diag.Pos) *entityColumn {
	if entity := h.entities[name]; entity != nil {
		return entity
	}
	column, null := h.events.Column(name), h.text("NULLVAL")
	if column == nil {
		diag.Abort(diag.ColumnNotFound.At(pos, "hypergraph finds no column %s to take entities from", value.Quote(name)).
			SuggestNearest(name, h.events.Names()))
	}
	category, grouped := h.categories[name]
	if !grouped {
		category = name
	}
	entity := &entityColumn{
		name: name, category: category, codes: column.Codes(h.run),
		ids: spelt(h.run, column, category+h.text("DELIM"), &null), titles: spelt(h.run, column, "", &null),
	}
	entity.present = kernel.Make[bool](h.run, entity.codes.Count(), "entities")
	for code := range entity.present {
		h.run.Poll()
		entity.present[code] = !h.call.boolean("drop_na") || !isMissing(expr.Cell(h.run, entity.codes.Values, code))
	}
	h.entities[name] = entity
	return entity
}

func (e *entityColumn) has(event int) bool { return e.present[e.codes.Rows[event]] }

// nodeTable lists each entity where it first occurs, and then the events.
func (h *hyper) nodeTable(entities []*entityColumn) *frame.Table {
	var ids, titles, types, categories stack
	firsts := make([][]uint32, len(entities))
	for i, entity := range entities {
		firsts[i] = kernel.Make[uint32](h.run, entity.codes.Count(), "entities")[:0]
		for code, row := range kernel.Along(h.run, entity.codes.First) {
			if entity.present[code] {
				firsts[i] = append(firsts[i], row)
			}
		}
		ids.add(entity.ids.Gather(h.run, firsts[i]))
		titles.add(entity.titles.Gather(h.run, firsts[i]))
		types.add(repeated(h.run, entity.name, len(firsts[i])))
		categories.add(repeated(h.run, entity.category, len(firsts[i])))
	}
	kept := ids.column(h.run, "").Codes(h.run).First
	entityRows, eventID, events := ids.len, h.events.Column(h.text("EVENTID")), 0
	if !h.call.boolean("direct") {
		events = h.events.Len
		ids.add(eventID.Array(h.run))
		titles.add(eventID.Array(h.run))
		types.add(repeated(h.run, h.text("EVENTID"), events))
		categories.add(repeated(h.run, h.text("EVENTTYPE"), events))
	}
	nodes := &frame.Table{Len: ids.len}
	for _, column := range h.events.Columns {
		at := slices.IndexFunc(entities, func(entity *entityColumn) bool { return entity.name == column.Field.Name })
		if at < 0 && column != eventID && h.call.boolean("direct") {
			continue
		}
		// An entity has a value only in its own column.
		rows := kernel.Make[uint32](h.run, nodes.Len, "the nodes of a hypergraph")[:0]
		for i, first := range firsts {
			h.run.Poll()
			for _, row := range kernel.Along(h.run, first) {
				if rows = append(rows, kernel.None); i == at {
					rows[len(rows)-1] = row
				}
			}
		}
		nodes.Columns = append(nodes.Columns, nullable(column.Take(appendCounting(h.run, rows, 0, events))))
	}
	nodes = nodes.With(titles.column(h.run, h.text("TITLE"))).With(types.column(h.run, h.text("NODETYPE"))).
		With(categories.column(h.run, h.text("CATEGORY"))).With(ids.column(h.run, h.text("NODEID")))
	rows := kernel.Make[uint32](h.run, len(kept)+events, "the nodes of a hypergraph")
	return nodes.Take(appendCounting(h.run, rows[:kernel.Copy(h.run, rows, kept)], entityRows, events))
}

func appendCounting(run *kernel.Run, rows []uint32, first, count int) []uint32 {
	for row := range kernel.UpTo(run, count) {
		rows = append(rows, uint32(first+row))
	}
	return rows
}

func nullable(column *frame.Column) *frame.Column {
	column.Field.Nullable = true
	return column
}

// link is one kind of edge: from an entity to another or, if to is nil, to the event.
type link struct{ from, to *entityColumn }

func (h *hyper) links(entities []*entityColumn) (links []link) {
	add := func(from *entityColumn, tos ...*entityColumn) {
		for _, to := range tos {
			links = append(kernel.Grow(h.run, links, 1, "the kinds of edge of a hypergraph"), link{from, to})
		}
	}
	switch shape := h.dictionary("EDGES"); {
	case !h.call.boolean("direct"):
		for _, entity := range entities {
			add(entity, nil)
		}
	case h.has("EDGES"):
		for i, name := range shape.Keys {
			for _, from := range h.entitiesOf([]string{name}, h.pos) {
				add(from, h.entitiesOf(textsOf(shape.Values[i]), h.pos)...)
			}
		}
	default:
		for i, entity := range entities {
			add(entity, entities[i+1:]...)
		}
	}
	slices.SortFunc(links, func(a, b link) int {
		if h.run.Poll(); a.from != b.from || a.to == nil {
			return strings.Compare(a.from.name, b.from.name)
		}
		return strings.Compare(a.to.name, b.to.name)
	})
	return links
}

func (h *hyper) edgeTable(links []link, keys graph.Keys) *frame.Table {
	var sources, destinations, types, categories stack
	rows := []uint32{}
	for _, link := range links {
		first := len(rows)
		rows = kernel.Grow(h.run, rows, h.events.Len, "the edges of a hypergraph")
		h.run.Charge(1024, "the kinds of edge of a hypergraph")
		h.run.Poll()
		for event := range kernel.UpTo(h.run, h.events.Len) {
			if link.from.has(event) && (link.to == nil || link.to.has(event)) {
				rows = append(rows, uint32(event))
			}
		}
		kind, category := link.from.category, link.from.name
		if link.to != nil {
			kind, category = kind+h.text("DELIM")+link.to.category, category+h.text("DELIM")+link.to.name
			destinations.add(link.to.ids.Gather(h.run, rows[first:]))
		}
		sources.add(link.from.ids.Gather(h.run, rows[first:]))
		types.add(repeated(h.run, kind, len(rows)-first))
		categories.add(repeated(h.run, category, len(rows)-first))
	}
	edges := h.events.Without(h.text("NODETYPE"))
	if h.call.boolean("drop_edge_attrs") {
		edges.Columns = []*frame.Column{h.events.Column(h.text("EVENTID"))}
	}
	edges = edges.Take(rows).With(types.column(h.run, h.text("EDGETYPE")))
	if len(h.dictionary("CATEGORIES").Keys) > 0 {
		edges = edges.With(categories.column(h.run, h.text("CATEGORY")))
	}
	if edges = edges.With(sources.column(h.run, keys.Source)); h.call.boolean("direct") {
		edges = edges.With(destinations.column(h.run, keys.Destination))
	}
	return edges
}
