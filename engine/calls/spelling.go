package calls

import (
	"github.com/graphistry/libgfql/engine/expr"
	"github.com/graphistry/libgfql/engine/frame"
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/value"
)

// spelt returns each cell as text after a prefix. Null and NaN are spelt as null says, or are null if it is nil.
func spelt(run *kernel.Run, column *frame.Column, prefix string, null *string) *frame.Column {
	codes := column.Codes(run)
	texts := frame.NewStringBuilder(run, codes.Count())
	for code := range codes.Count() {
		run.Poll()
		switch cell := expr.Cell(run, codes.Values, code); {
		case !isMissing(cell):
			texts.Append(prefix + spelling(run, cell))
		case null != nil:
			texts.Append(prefix + *null)
		default:
			texts.AppendNull()
		}
	}
	return frame.NewColumn("", texts.Array()).Take(codes.Rows)
}

func isMissing(cell value.Value) bool { return cell == nil || value.IsNaN(cell) }

// spelling writes booleans as Python does, so that ids equal pygraphistry's.
func spelling(run *kernel.Run, cell value.Value) string {
	switch cell {
	case true:
		return "True"
	case false:
		return "False"
	}
	if text, ok := value.Text(cell); ok {
		return text
	}
	return string(value.AppendJSON(run, nil, cell, nil))
}

func repeated(run *kernel.Run, text string, count int) *frame.Array {
	rows := kernel.Scratch[uint32](run, count, "a column of one value")
	defer kernel.Discard(run, rows)
	kernel.Clear(run, rows)
	return frame.Gather(run, frame.NewStrings(run, []string{text}, nil), rows)
}

// stack is a string column in the making.
type stack struct {
	parts []*frame.Array
	len   int
}

func (s *stack) add(part *frame.Array) {
	s.parts, s.len = append(s.parts, part), s.len+part.Len
}

func (s *stack) column(run *kernel.Run, name string) *frame.Column {
	return frame.NewColumn(name, frame.Concat(run, append([]*frame.Array{frame.NewStrings(run, nil, nil)}, s.parts...)))
}
