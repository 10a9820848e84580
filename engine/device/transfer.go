package device

import (
	"github.com/apache/arrow/go/v17/arrow"

	"github.com/graphistry/libgfql/engine/frame"
	"github.com/graphistry/libgfql/engine/graph"
	"github.com/graphistry/libgfql/engine/kernel"
)

// Upload returns a scratch copy of some values, or the zero Buffer if there are none.
func Upload[T any](s Session, values []T) Buffer {
	if len(values) == 0 {
		return Buffer{}
	}
	data := kernel.Cast[byte](values)
	buffer := s.Scratch(len(data))
	s.Write(buffer, data)
	return buffer
}

// Lodge returns a copy of some values that stays on the device, unless their key is zero.
func Lodge[T any](s Session, key Key, values []T) Buffer {
	if key == (Key{}) || len(values) == 0 {
		return Upload(s, values)
	}
	return s.Resident(key, func() []byte { return kernel.Cast[byte](values) })
}

// Download returns the values in a buffer, in memory that outlives the run.
func Download[T any](run *kernel.Run, s Session, buffer Buffer, what string) []T {
	values := kernel.MakeRaw[T](run, buffer.Bytes/int(kernel.SizeOf[T](1)), what)
	s.Read(kernel.Cast[byte](values), buffer)
	return values
}

// SetBytes returns the size of a set with some bound.
func SetBytes(bound int) int { return 8 * kernel.Words(bound) }

// EmptySet returns a scratch set with no ids.
func EmptySet(s Session, bound int) Set {
	set := Set{s.Scratch(SetBytes(bound)), bound}
	s.Fill(set.Buffer, 0)
	return set
}

// CopySet returns a scratch set with the ids below bound that set allows.
func CopySet(s Session, set Set, bound int) Set {
	copied := Set{s.Scratch(SetBytes(bound)), bound}
	s.Combine(copied, set, And, Set{})
	return copied
}

// UploadSet returns a scratch copy of a set, or the zero Set for nil.
func UploadSet(s Session, set *kernel.Set) Set {
	if set == nil {
		return Set{}
	}
	return Set{Upload(s, set.Bits), set.Bound()}
}

// DownloadSet returns a set as the run's scratch, or nil for the zero Set.
func DownloadSet(run *kernel.Run, s Session, set Set) *kernel.Set {
	if set == (Set{}) {
		return nil
	}
	copied := run.Set(set.Bound)
	// Even if the copy fails half way, the set must be fit to recycle.
	defer copied.Summarise(0, set.Bound)
	s.Read(kernel.Cast[byte](copied.Bits), set.Buffer)
	return copied
}

// The parts of a topology, after its two ends, and the parts of a column.
const (
	linkedPart = 2
	cellsPart  = 0
	validPart  = 1
)

// EndInput describes one dense end of every edge.
func EndInput(topology *graph.Topology, end graph.End) Input {
	return Input{KeyOf(topology, int(end)), kernel.SizeOf[uint32](topology.EdgeCount())}
}

// LodgeEnds returns a topology's dense ends, and the edges whose ends are both nodes.
func LodgeEnds(run *kernel.Run, s Session, topology *graph.Topology) (ends Ends, linked Set) {
	dense := topology.Ends(run)
	if dense.Linked != nil {
		linked = Set{Lodge(s, KeyOf(topology, linkedPart), dense.Linked.Bits), topology.EdgeCount()}
	}
	return Ends{
		Lodge(s, EndInput(topology, graph.Source).Key, dense.Source),
		Lodge(s, EndInput(topology, graph.Destination).Key, dense.Destination),
	}, linked
}

// IsNumeric reports whether a device can read a type as numbers.
func IsNumeric(dataType arrow.DataType) bool {
	switch id := dataType.ID(); id {
	case arrow.FLOAT32, arrow.FLOAT64, arrow.TIMESTAMP, arrow.DURATION, arrow.DATE32, arrow.TIME32, arrow.TIME64:
		return true
	default:
		return arrow.IsInteger(id)
	}
}

// ColumnInput describes the cells of a numeric or dictionary column.
func ColumnInput(column *frame.Column) Input {
	return Input{KeyOf(column, cellsPart), int64(column.Len()) * int64(frame.Width(column.Field.Type))}
}

// LodgeColumn returns the cells of a numeric column, or the indices of a dictionary column.
func LodgeColumn(run *kernel.Run, s Session, column *frame.Column) Column {
	array := column.Array(run)
	id, width := array.Type.ID(), frame.Width(array.Type)
	lodged := Column{Cells: Lodge(s, KeyOf(column, cellsPart), array.Data[:array.Len*width]), Width: width, Float: arrow.IsFloating(id)}
	lodged.Signed = !lodged.Float && !arrow.IsUnsignedInteger(id)
	if array.Valid.Bytes != nil {
		lodged.Valid = s.Resident(KeyOf(column, validPart), func() []byte {
			valid := kernel.Make[uint64](run, kernel.Words(array.Len), "the nulls of a column")
			array.Valid.CopyTo(valid, 0, array.Len)
			return kernel.Cast[byte](valid)
		})
	}
	return lodged
}
