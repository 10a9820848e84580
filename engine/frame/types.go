package frame

import "github.com/apache/arrow/go/v17/arrow"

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

// IsUTF8 reports whether a type is string, large_string or string_view.
func IsUTF8(dataType arrow.DataType) bool {
	id := dataType.ID()
	return id == arrow.STRING || id == arrow.LARGE_STRING || id == arrow.STRING_VIEW
}

// ChildFields returns the fields of a type's child arrays.
func ChildFields(dataType arrow.DataType) []arrow.Field {
	if nested, ok := dataType.(arrow.NestedType); ok {
		return nested.Fields()
	}
	return nil
}

// childType spares a wide struct the copy of all its fields that ChildFields makes.
func childType(dataType arrow.DataType, i int) arrow.DataType {
	if fields, ok := dataType.(*arrow.StructType); ok {
		return fields.Field(i).Type
	}
	return ChildFields(dataType)[i].Type
}

func listSize(dataType arrow.DataType) int { return int(dataType.(*arrow.FixedSizeListType).Len()) }
