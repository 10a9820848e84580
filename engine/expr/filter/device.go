package filter

import (
	"cmp"
	"slices"

	"github.com/apache/arrow/go/v17/arrow"

	"github.com/graphistry/libgfql/engine/device"
	"github.com/graphistry/libgfql/engine/frame"
	"github.com/graphistry/libgfql/engine/kernel"
)

// DeviceColumns returns the columns that the filter reads, if a device has kernels for all its tests.
func (f *Filter) DeviceColumns() (columns []*frame.Column, ok bool) {
	ok = len(f.evaluated) == 0 && everyTest(&f.kernels, func(test *columnTest) bool {
		columns = append(columns, test.column)
		return test.column.Field.Type.ID() == arrow.DICTIONARY || device.IsNumeric(test.column.Field.Type)
	})
	return columns, ok
}

func everyTest(c condition, holds func(*columnTest) bool) bool {
	switch c := c.(type) {
	case *allOf:
		return !slices.ContainsFunc(c.parts, func(part condition) bool { return !everyTest(part, holds) })
	case *either:
		return everyTest(c.left, holds) && everyTest(c.right, holds)
	case *columnTest:
		return holds(c)
	default:
		return false
	}
}

// KeepOnDevice removes from rows those that fail. DeviceColumns must have accepted the filter.
func (f *Filter) KeepOnDevice(run *kernel.Run, s device.Session, rows device.Set) {
	keepOnDevice(run, s, &f.kernels, rows)
}

func keepOnDevice(run *kernel.Run, s device.Session, c condition, rows device.Set) {
	switch c := c.(type) {
	case *allOf:
		for _, part := range c.parts {
			keepOnDevice(run, s, part, rows)
		}
	case *either:
		more := device.CopySet(s, rows, rows.Bound)
		keepOnDevice(run, s, c.left, rows)
		keepOnDevice(run, s, c.right, more)
		s.Combine(rows, rows, device.Or, more)
		s.Free(more.Buffer)
	case *columnTest:
		c.keepOnDevice(run, s, rows)
	}
}

func (t *columnTest) keepOnDevice(run *kernel.Run, s device.Session, rows device.Set) {
	column := device.LodgeColumn(run, s, t.column)
	if entries := t.column.Array(run).Dictionary; entries != nil {
		codes := device.Set{Buffer: device.Upload(s, t.marks(run, entries)), Bound: entries.Len}
		s.KeepCoded(rows, column, codes, t.nullPasses)
		s.Free(codes.Buffer)
		return
	}
	spans := kernel.MakeRaw[span](run, len(t.spans), constants)
	copy(spans, t.spans)
	slices.SortFunc(spans, func(a, b span) int {
		run.Poll()
		return cmp.Compare(a.low, b.low)
	})
	test := device.SpanTest{Spans: device.Upload(s, spans), Inverted: t.inverted, NullPasses: t.nullPasses, NaNIsNull: t.nanIsNull}
	if column.Float {
		test.Order = device.AsFloat
	} else if column.Signed {
		test.Order = device.AsSigned
	}
	s.KeepInSpans(rows, column, test)
	s.Free(test.Spans)
}
