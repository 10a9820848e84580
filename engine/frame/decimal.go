package frame

import (
	"fmt"
	"math/big"
	"slices"

	"github.com/apache/arrow/go/v17/arrow"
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

// GetPrecision returns the digits in a value, as arrow-go's decimal types do.
func (t *NarrowDecimal) GetPrecision() int32 { return t.Precision }

// GetScale returns the digits after the point, as arrow-go's decimal types do.
func (t *NarrowDecimal) GetScale() int32 { return t.Scale }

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

// Unscaled returns a reader for the integers that a decimal array of any width stores,
// which are little-endian and in two's complement.
func Unscaled(array *Array) func(row int) *big.Int {
	width := Width(array.Type)
	modulus := new(big.Int).Lsh(big.NewInt(1), uint(8*width))
	return func(row int) *big.Int {
		digits := slices.Clone(array.Data[row*width:][:width])
		slices.Reverse(digits)
		unscaled := new(big.Int).SetBytes(digits)
		if digits[0] >= 0x80 {
			unscaled.Sub(unscaled, modulus)
		}
		return unscaled
	}
}
