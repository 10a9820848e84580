package frame

import (
	"github.com/apache/arrow/go/v17/arrow"

	"github.com/graphistry/libgfql/engine/kernel"
)

// integers reads and writes offsets, indices or run ends of any width, away from the hot loops.
type integers struct {
	bytes    []byte
	width    int
	unsigned bool
}

func (s integers) at(i int) int {
	var signed int
	switch s.width {
	case 1:
		signed = int(int8(s.bytes[i]))
	case 2:
		signed = int(kernel.Cast[int16](s.bytes)[i])
	case 4:
		signed = int(kernel.Cast[int32](s.bytes)[i])
	default:
		return int(kernel.Cast[int64](s.bytes)[i])
	}
	if s.unsigned {
		return signed & (1<<(8*s.width) - 1)
	}
	return signed
}

func (s integers) set(i, value int) {
	switch s.width {
	case 1:
		s.bytes[i] = byte(value)
	case 2:
		kernel.Cast[int16](s.bytes)[i] = int16(value)
	case 4:
		kernel.Cast[int32](s.bytes)[i] = int32(value)
	default:
		kernel.Cast[int64](s.bytes)[i] = int64(value)
	}
}

func (s integers) greatest() int {
	if s.unsigned && s.width < 8 {
		return 1<<(8*s.width) - 1
	}
	return 1<<(8*s.width-1) - 1
}

func (a *Array) offsets() integers {
	_, _, width := layoutOf(a.Type)
	return integers{bytes: a.Offsets, width: width}
}

func (a *Array) indices() integers {
	return integers{a.Data, Width(a.Type), arrow.IsUnsignedInteger(a.Type.(*arrow.DictionaryType).IndexType.ID())}
}

func (a *Array) runEnds() integers {
	return integers{bytes: a.Children[0].Data, width: Width(a.Children[0].Type)}
}
