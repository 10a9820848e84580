package bridge

import (
	"fmt"
	"slices"
	"strings"

	"github.com/apache/arrow/go/v17/arrow"

	"github.com/graphistry/libgfql/classifier/gram"
	"github.com/graphistry/libgfql/engine/expr"
	"github.com/graphistry/libgfql/engine/frame"
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/value"
)

// renamedPrefix moves a property out of the way of a column that means something else.
const renamedPrefix = "property__"

// table puts together id, the given columns, labels if some pattern has at least minLabels, and properties.
func (b builder) table(patterns []gram.Pattern, minLabels int, structure ...*frame.Column) *frame.Table {
	columns := append([]*frame.Column{b.text(ID, patterns, b.id)}, structure...)
	table := &frame.Table{Columns: columns, Len: len(patterns)}
	reserved := table.Names()
	if kernel.Any(b.run, patterns, func(p gram.Pattern) bool { return len(p.Value.Labels) >= minLabels }) {
		table.Columns = append(table.Columns, b.labels(patterns)...)
	}
	table.Columns = append(table.Columns, b.properties(patterns, reserved)...)
	return table
}

func appendUnlessEmpty(column *frame.StringBuilder, text string) {
	if text == "" {
		column.AppendNull()
	} else {
		column.Append(text)
	}
}

func (b builder) text(name string, patterns []gram.Pattern, cell func(*gram.Pattern) string) *frame.Column {
	column := frame.NewStringBuilder(b.run, len(patterns))
	for i := range patterns {
		appendUnlessEmpty(column, cell(&patterns[i]))
	}
	return frame.NewColumn(name, column.Array())
}

// element is null where a custom classifier has filed a pattern that does not have count elements.
func (b builder) element(name string, patterns []gram.Pattern, index, count int) *frame.Column {
	return b.text(name, patterns, func(p *gram.Pattern) string {
		if len(p.Elements) != count {
			return ""
		}
		return b.id(&p.Elements[index])
	})
}

func (b builder) types(edges []gram.Pattern) *frame.Column {
	return b.text(expr.TypeColumn, edges, func(p *gram.Pattern) string {
		if len(p.Value.Labels) == 0 {
			return ""
		}
		return p.Value.Labels[0]
	})
}

func (b builder) json(patterns []gram.Pattern) *frame.Column {
	return b.text("pattern", patterns, func(p *gram.Pattern) string { return string(gram.AppendPatternJSON(b.run, nil, *p)) })
}

func (b builder) elements(name string, patterns []gram.Pattern) *frame.Column {
	ids, offsets := frame.NewStringBuilder(b.run, len(patterns)), kernel.Make[int64](b.run, len(patterns)+1, tableRows)
	for row := range patterns {
		for i := range patterns[row].Elements {
			ids.Append(b.id(&patterns[row].Elements[i]))
		}
		offsets[row+1] = int64(ids.Len())
	}
	items := ids.Array()
	return frame.NewColumn(name, &frame.Array{
		Type: arrow.LargeListOf(items.Type), Len: len(patterns), Offsets: kernel.Cast[byte](offsets), Children: []*frame.Array{items},
	})
}

func (b builder) labels(patterns []gram.Pattern) (columns []*frame.Column) {
	bitmaps := map[string]kernel.Bitmap{}
	for row := range kernel.Along(b.run, patterns) {
		for _, label := range patterns[row].Value.Labels {
			b.run.Poll()
			if bitmaps[label] == nil {
				bitmaps[label] = kernel.Make[uint64](b.run, kernel.Words(len(patterns)), "a column for each label")
				columns = append(columns, frame.NewColumn(expr.LabelPrefix+label, frame.NewBools(len(patterns), bitmaps[label], nil)))
			}
			bitmaps[label].Set(uint32(row))
		}
	}
	return columns
}

type cell struct {
	row   int
	value value.Value
}

func (b builder) properties(patterns []gram.Pattern, reserved []string) (columns []*frame.Column) {
	var keys []string
	cells := map[string][]cell{}
	for row := range kernel.Along(b.run, patterns) {
		for _, property := range patterns[row].Value.Properties {
			b.run.Poll()
			if cells[property.Key] == nil {
				keys = append(keys, property.Key)
			}
			cells[property.Key] = append(kernel.Grow(b.run, cells[property.Key], 1, tableRows), cell{row, toValue(b.run, property.Value)})
		}
	}
	if keys == nil {
		return nil
	}
	values := kernel.Make[value.Value](b.run, len(patterns), tableRows)
	var renamed []string
	for _, key := range keys {
		b.run.Poll()
		kernel.Clear(b.run, values)
		for _, cell := range kernel.Along(b.run, cells[key]) {
			values[cell.row] = cell.value
		}
		name := key
		if slices.Contains(reserved, key) || strings.HasPrefix(key, expr.LabelPrefix) {
			for cells[name] != nil {
				name = renamedPrefix + name
			}
			renamed = append(renamed, name)
		}
		columns = append(columns, expr.ColumnOf(b.run, name, values))
	}
	if renamed != nil {
		b.run.Warn("property-renamed", fmt.Sprintf("%d properties are named like columns of their table, and have taken a prefix, as in %s",
			len(renamed), value.Quote(renamed[0])))
	}
	return columns
}
