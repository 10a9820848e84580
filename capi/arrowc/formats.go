package arrowc

// #include <stdlib.h>
// #include "owner.h"
import "C"

import (
	"fmt"
	"strconv"
	"strings"
	"sync"
	"unsafe"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/cdata"

	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/frame"
)

// plainFormats are the formats that have no parameters and no children.
const plainFormats = "n b c C s S i I l L e f g z Z u U vz vu tdD tdm tts ttm ttu ttn tDs tDm tDu tDn tiM tiD tin"

// timeUnits holds each arrow.TimeUnit's letter in a format.
const timeUnits = "smun"

// plainKey tells the plain types apart.
type plainKey struct {
	id   arrow.Type
	unit arrow.TimeUnit
}

func plainKeyOf(dataType arrow.DataType) plainKey {
	key := plainKey{id: dataType.ID()}
	if temporal, ok := dataType.(arrow.TemporalWithUnit); ok {
		key.unit = temporal.TimeUnit()
	}
	return key
}

// plainTypes maps the plain formats to cdata's types for them, and back.
var plainTypes = sync.OnceValues(func() (map[string]arrow.DataType, map[plainKey]string) {
	types, formats := map[string]arrow.DataType{}, map[plainKey]string{}
	for format := range strings.FieldsSeq(plainFormats) {
		schema := C.struct_ArrowSchema{format: C.CString(format)}
		field, err := cdata.ImportCArrowField((*cdata.CArrowSchema)(unsafe.Pointer(&schema)))
		C.free(unsafe.Pointer(schema.format))
		types[format] = diag.Must(field.Type, err)
		formats[plainKeyOf(field.Type)] = format
	}
	return types, formats
})

// leafType reads a format that takes no children. It returns nil for a malformed one.
func leafType(format string) arrow.DataType {
	if types, _ := plainTypes(); types[format] != nil {
		return types[format]
	}
	kind, parameters, found := strings.Cut(format, ":")
	if !found {
		return nil
	}
	switch kind {
	case "tss", "tsm", "tsu", "tsn":
		return &arrow.TimestampType{Unit: arrow.TimeUnit(strings.IndexByte(timeUnits, kind[2])), TimeZone: parameters}
	case "w":
		if width := integers(parameters); len(width) == 1 && width[0] >= 0 {
			return &arrow.FixedSizeBinaryType{ByteWidth: int(width[0])}
		}
	case "d":
		return decimalType(integers(parameters))
	}
	return nil
}

func decimalType(parameters []int32) arrow.DataType {
	if len(parameters) == 2 {
		parameters = append(parameters, 128)
	}
	if len(parameters) != 3 || parameters[0] < 1 {
		return nil
	}
	switch precision, scale, bits := parameters[0], parameters[1], parameters[2]; {
	case bits == 32 && precision <= 9, bits == 64 && precision <= 18:
		return &frame.NarrowDecimal{Precision: precision, Scale: scale, Bits: int(bits)}
	case bits == 128 && precision <= 38:
		return &arrow.Decimal128Type{Precision: precision, Scale: scale}
	case bits == 256 && precision <= 76:
		return &arrow.Decimal256Type{Precision: precision, Scale: scale}
	}
	return nil
}

// integers reads the comma-separated parameters of a format. It returns nil if one is no integer.
func integers(text string) []int32 {
	var numbers []int32
	for digits := range strings.SplitSeq(text, ",") {
		number, err := strconv.ParseInt(digits, 10, 32)
		if err != nil {
			return nil
		}
		numbers = append(numbers, int32(number))
	}
	return numbers
}

var nestedFormats = map[arrow.Type]string{
	arrow.LIST: "+l", arrow.LARGE_LIST: "+L", arrow.LIST_VIEW: "+vl", arrow.LARGE_LIST_VIEW: "+vL",
	arrow.STRUCT: "+s", arrow.MAP: "+m", arrow.RUN_END_ENCODED: "+r",
	arrow.DENSE_UNION: "+ud:", arrow.SPARSE_UNION: "+us:",
}

func formatOf(dataType arrow.DataType) string {
	switch t := dataType.(type) {
	case *arrow.DictionaryType:
		return formatOf(t.IndexType)
	case *arrow.TimestampType:
		return "ts" + timeUnits[t.Unit:t.Unit+1] + ":" + t.TimeZone
	case *arrow.FixedSizeBinaryType:
		return "w:" + strconv.Itoa(t.ByteWidth)
	case *frame.NarrowDecimal:
		return fmt.Sprintf("d:%d,%d,%d", t.Precision, t.Scale, t.BitWidth())
	case *arrow.Decimal128Type:
		return fmt.Sprintf("d:%d,%d", t.Precision, t.Scale)
	case *arrow.Decimal256Type:
		return fmt.Sprintf("d:%d,%d,256", t.Precision, t.Scale)
	case *arrow.FixedSizeListType:
		return "+w:" + strconv.Itoa(int(t.Len()))
	case arrow.UnionType:
		codes := make([]string, len(t.TypeCodes()))
		for i, code := range t.TypeCodes() {
			codes[i] = strconv.Itoa(int(code))
		}
		return nestedFormats[t.ID()] + strings.Join(codes, ",")
	case arrow.NestedType:
		return nestedFormats[t.ID()]
	}
	_, formats := plainTypes()
	format, known := formats[plainKeyOf(dataType)]
	if !known {
		diag.Abort(diag.Internal.New("the type %s has no Arrow format", dataType))
	}
	return format
}

// offsetWidth returns the bytes in one offset of a type that has offsets.
func offsetWidth(id arrow.Type) int {
	switch id {
	case arrow.LARGE_STRING, arrow.LARGE_BINARY, arrow.LARGE_LIST, arrow.LARGE_LIST_VIEW:
		return 8
	default:
		return 4
	}
}
