package graph

import (
	"math"
	"math/big"
	"slices"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/float16"

	"github.com/graphistry/libgfql/engine/frame"
)

// numbersOf returns a reader for the cells of a numeric, boolean or temporal array.
func numbersOf(array *frame.Array) func(row int) number {
	switch id := array.Type.ID(); {
	case isDecimal(array.Type):
		return decimals(array)
	case id == arrow.BOOL:
		return func(row int) number {
			if array.Bools.Has(row) {
				return number{whole: 1}
			}
			return number{}
		}
	case id == arrow.FLOAT16:
		halves := frame.Values[float16.Num](array)
		return func(row int) number { return floatNumber(frame.HalfToFloat(halves[row])) }
	case id == arrow.FLOAT32:
		return floats[float32](array)
	case id == arrow.FLOAT64:
		return floats[float64](array)
	case id == arrow.UINT64:
		return unsigneds(array)
	case arrow.IsUnsignedInteger(id):
		return byWidth(array, wholes[uint8], wholes[uint16], wholes[uint32])
	default:
		return byWidth(array, wholes[int8], wholes[int16], wholes[int32], wholes[int64])
	}
}

// byWidth picks among readers for 1, 2, 4 and 8 bytes.
func byWidth(array *frame.Array, readers ...func(*frame.Array) func(int) number) func(int) number {
	return readers[slices.Index([]int{1, 2, 4, 8}, frame.Width(array.Type))](array)
}

func wholes[T int8 | int16 | int32 | int64 | uint8 | uint16 | uint32](array *frame.Array) func(int) number {
	cells := frame.Values[T](array)
	return func(row int) number { return number{whole: int64(cells[row])} }
}

func floats[T float32 | float64](array *frame.Array) func(int) number {
	cells := frame.Values[T](array)
	return func(row int) number { return floatNumber(float64(cells[row])) }
}

func unsigneds(array *frame.Array) func(int) number {
	cells := frame.Values[uint64](array)
	return func(row int) number {
		if cells[row] <= math.MaxInt64 {
			return number{whole: int64(cells[row])}
		}
		return number{fraction: new(big.Rat).SetUint64(cells[row])}
	}
}

func isDecimal(dataType arrow.DataType) bool {
	id := dataType.ID()
	return arrow.IsDecimal(id) || id == frame.Decimal32 || id == frame.Decimal64
}

func decimals(array *frame.Array) func(int) number {
	scale := int64(array.Type.(arrow.DecimalType).GetScale())
	unit := new(big.Rat).SetInt(new(big.Int).Exp(big.NewInt(10), big.NewInt(min(max(scale, -scale), maxScale)), nil))
	if scale > 0 {
		unit.Inv(unit)
	}
	unscaled := frame.Unscaled(array)
	return func(row int) number {
		fraction := new(big.Rat).SetInt(unscaled(row))
		return fractionNumber(fraction.Mul(fraction, unit))
	}
}

// maxScale is beyond the range of every other type, so a larger scale would link nothing more.
const maxScale = 1000
