package expr

import (
	"math"
	"strconv"
	"strings"

	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/expr/regex"
	"github.com/graphistry/libgfql/engine/frame"
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/syntax"
	"github.com/graphistry/libgfql/engine/value"
)

// textSearch is a term to look for in every column of a row.
type textSearch struct {
	term                   string
	caseSensitive, isRegex bool
	// named holds the columns to search. If it is nil they are those of text, and for a term made
	// of digits, points and hyphens also those of numbers and timestamps.
	named []string
}

// bind returns a function that gives a new bitmap of those of some nodes or edges that have the term.
func (s textSearch) bind(run *kernel.Run, graph *Graph, kind value.Kind) (func(run *kernel.Run, rows []uint32) kernel.Bitmap, error) {
	flags := regex.IgnoreCase
	if s.caseSensitive {
		flags = 0
	}
	matches, err := newMatcher(run, s.term, s.isRegex, flags, kernel.Anywhere)
	if err != nil {
		return nil, err
	}
	table := graph.table(kind)
	if kind == value.EdgeKind && s.named == nil {
		table = table.Without(graph.Source, graph.Destination)
	}
	columns, err := s.columns(table)
	run.Charge(kernel.SizeOf[*frame.Column](cap(columns)), "the columns that searchAny searches")
	return func(run *kernel.Run, rows []uint32) kernel.Bitmap {
		found := kernel.NewBitmap(len(rows))
		for _, column := range columns {
			at := OfRows(column, rows).Reader(run)
			for i := range rows {
				if run.Poll(); found.Has(uint32(i)) {
					continue
				}
				if text, ok := displayed(at(i)); ok && matches(run, text) {
					found.Set(uint32(i))
				}
			}
		}
		return found
	}, err
}

func (s textSearch) columns(table *frame.Table) (columns []*frame.Column, err error) {
	for _, name := range s.named {
		if table.Column(name) == nil {
			return nil, diag.ColumnNotFound.New("there is no column %s to search", value.Quote(name)).SuggestNearest(name, table.Names())
		}
		columns = append(columns, table.Column(name))
	}
	searched := texts
	if s.term != "" && strings.Trim(s.term, "0123456789.-") == "" {
		searched |= numeric | stamps
	}
	for _, column := range table.Columns {
		if s.named == nil && searched.has(KindOfField(column.Field)) {
			columns = append(columns, column)
		}
	}
	return columns, nil
}

// displayed returns a cell as Graphistry's inspector shows it, which is what its users search for.
func displayed(cell value.Value) (string, bool) {
	switch cell := asUTC(cell).(type) {
	case float64:
		if cell == math.Trunc(cell) && math.Abs(cell) < 1e21 {
			return strconv.FormatFloat(cell+0, 'f', 0, 64), true
		}
		if cell != math.Trunc(cell) {
			return strconv.FormatFloat(cell, 'f', 4, 64), !math.IsNaN(cell)
		}
	case value.DateTime:
		return cell.UTC().Format("Jan 2 2006, 3:04:05 pm MST"), true
	}
	return value.Text(cell)
}

func searchAny(c compiler, pos diag.Pos, args []*node) *node {
	for _, arg := range args[1:] {
		if !arg.constant || arg.value == nil {
			diag.Abort(diag.FunctionArgument.At(arg.pos, "the term and options of searchAny must be constants or parameters, and not null"))
		}
	}
	search := textSearch{term: args[1].value.(string)}
	if len(args) > 2 {
		search.read(args[2].pos, args[2].value.(value.Map))
	}
	bind := func(run *kernel.Run, kind value.Kind) func(*kernel.Run, []uint32) kernel.Bitmap {
		find, err := search.bind(run, c.Graph, kind)
		return diag.Must(find, syntax.Placed(err, pos))
	}
	var bound func(*kernel.Run, []uint32) kernel.Bitmap
	if (nodes | edges).has(args[0].kind) {
		bound = bind(c.run, args[0].kind)
	}
	return c.apply(pos, value.BoolKind, overElements("what searchAny searches", func(ev *evaluation, v *Vector) *Vector {
		find := bound
		if find == nil {
			scope := ev.run.Scope()
			defer scope.Close()
			find = bind(scope, v.kind)
		}
		return OfBools(v.n, find(ev.run, v.Elements(ev.run)), v.Valid(ev.run))
	}), args[0])
}

func (s *textSearch) read(pos diag.Pos, options value.Map) {
	for i, key := range options.Keys {
		var ok bool
		switch option := options.Values[i]; strings.ToLower(key) {
		case "casesensitive":
			s.caseSensitive, ok = option.(bool)
		case "regex":
			s.isRegex, ok = option.(bool)
		case "columns":
			names, _ := option.(value.List)
			for _, name := range names {
				if text, isText := name.(string); isText {
					s.named = append(s.named, text)
				}
			}
			ok = len(names) > 0 && len(s.named) == len(names)
		default:
			diag.Abort(diag.UnknownParameter.At(pos, "searchAny has no option %s", value.Quote(key)).
				SuggestNearest(key, []string{"caseSensitive", "regex", "columns"}))
		}
		if !ok {
			diag.Abort(diag.ParameterType.At(pos, "the option %s of searchAny cannot be %s", key, value.Describe(options.Values[i])).
				Suggest("caseSensitive and regex are booleans, and columns is a list of one or more names"))
		}
	}
}
