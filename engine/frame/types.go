package frame

import (
	"fmt"

	"github.com/apache/arrow/go/v17/arrow"

	"github.com/graphistry/libgfql/engine/kernel"
)

// The ids that later versions of Arrow give to the types of NarrowDecimal.
const (
	Decimal32 arrow.Type = 43
	Decimal64 arrow.Type = 44
)

// NarrowDecimal is Arrow's decimal32 or decimal64, which arrow-go v17 lacks.
// Its values are int32 or int64, to be divided by ten to the Scale.
type NarrowDecimal struct {
	Bits             int
	Precision, Scale int32
}

// ID returns Decimal32 or Decimal64.
func (t *NarrowDecimal) ID() arrow.Type {
	if t.Bits == 32 {
		return Decimal32
	}
	return Decimal64
}

// Name returns the name of the type without its parameters.
func (t *NarrowDecimal) Name() string { return fmt.Sprintf("decimal%d", t.Bits) }

func (t *NarrowDecimal) String() string {
	return fmt.Sprintf("%s(%d, %d)", t.Name(), t.Precision, t.Scale)
}

// Fingerprint identifies the type.
func (t *NarrowDecimal) Fingerprint() string { return t.String() }

// BitWidth returns the bits in a value.
func (t *NarrowDecimal) BitWidth() int { return t.Bits }

// Bytes returns the bytes in a value.
func (t *NarrowDecimal) Bytes() int { return t.Bits / 8 }

// Layout describes the buffers.
func (t *NarrowDecimal) Layout() arrow.DataTypeLayout {
	return arrow.DataTypeLayout{Buffers: []arrow.BufferSpec{arrow.SpecBitmap(), arrow.SpecFixedWidth(t.Bytes())}}
}

// layout groups the types whose buffers are handled alike.
type layout uint8

const (
	nullLayout layout = iota
	boolLayout
	fixedLayout
	textLayout
	viewLayout
	dictionaryLayout
	listLayout
	listViewLayout
	fixedListLayout
	structLayout
	sparseUnionLayout
	denseUnionLayout
	runEndLayout
)

func (l layout) hasValidity() bool { return l != nullLayout && l < sparseUnionLayout }

// layoutOf also returns the bytes that a row takes in Data and in Offsets.
func layoutOf(dataType arrow.DataType) (kind layout, dataWidth, offsetWidth int) {
	switch dataType.ID() {
	case arrow.NULL:
		return nullLayout, 0, 0
	case arrow.BOOL:
		return boolLayout, 0, 0
	case arrow.STRING, arrow.BINARY:
		return textLayout, 0, 4
	case arrow.LARGE_STRING, arrow.LARGE_BINARY:
		return textLayout, 0, 8
	case arrow.STRING_VIEW, arrow.BINARY_VIEW:
		return viewLayout, 16, 0
	case arrow.DICTIONARY:
		return dictionaryLayout, dataType.(arrow.FixedWidthDataType).BitWidth() / 8, 0
	case arrow.LIST, arrow.MAP:
		return listLayout, 0, 4
	case arrow.LARGE_LIST:
		return listLayout, 0, 8
	case arrow.LIST_VIEW:
		return listViewLayout, 0, 4
	case arrow.LARGE_LIST_VIEW:
		return listViewLayout, 0, 8
	case arrow.FIXED_SIZE_LIST:
		return fixedListLayout, 0, 0
	case arrow.STRUCT:
		return structLayout, 0, 0
	case arrow.SPARSE_UNION:
		return sparseUnionLayout, 1, 0
	case arrow.DENSE_UNION:
		return denseUnionLayout, 1, 4
	case arrow.RUN_END_ENCODED:
		return runEndLayout, 0, 0
	default:
		return fixedLayout, dataType.(arrow.FixedWidthDataType).BitWidth() / 8, 0
	}
}

// Width returns the bytes that a row of a type takes in Data, or 0 if that varies or Data is unused.
func Width(dataType arrow.DataType) int {
	_, width, _ := layoutOf(dataType)
	return width
}

// ValueType returns the type of the values that a dictionary or run-end type stands for,
// and any other type as it is.
func ValueType(dataType arrow.DataType) arrow.DataType {
	switch t := dataType.(type) {
	case *arrow.DictionaryType:
		return ValueType(t.ValueType)
	case *arrow.RunEndEncodedType:
		return ValueType(t.Encoded())
	}
	return dataType
}

func isUTF8(dataType arrow.DataType) bool {
	id := dataType.ID()
	return id == arrow.STRING || id == arrow.LARGE_STRING || id == arrow.STRING_VIEW
}

func childFields(dataType arrow.DataType) []arrow.Field {
	if nested, ok := dataType.(arrow.NestedType); ok {
		return nested.Fields()
	}
	return nil
}

func listSize(dataType arrow.DataType) int { return int(dataType.(*arrow.FixedSizeListType).Len()) }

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
