package value

import (
	"cmp"
	"math"
	"math/big"
	"strconv"
	"strings"
)

// Decimal is the digits of a decimal cell that no integer or float spells. It compares and prints
// exactly, and calculates as the nearest float.
type Decimal string

// OfUnsigned returns n as an int64 if it fits.
func OfUnsigned(n uint64) Value {
	if n <= math.MaxInt64 {
		return int64(n)
	}
	return n
}

// OfDecimal returns unscaled / 10^scale. A float stands for the decimal that it prints as, so a
// cell of 0.10 equals the literal 0.1.
func OfDecimal(unscaled *big.Int, scale int) Value {
	// Up to 15 digits survive as a float, and powers of ten up to 22 are exact.
	if small := unscaled.Int64(); unscaled.IsInt64() && 0 < scale && scale <= 22 && -1e15 < small && small < 1e15 {
		return float64(small) / math.Pow10(scale)
	}
	if scale == 0 && unscaled.IsInt64() {
		return unscaled.Int64()
	}
	exact := new(big.Rat).SetInt(unscaled)
	power := new(big.Rat).SetInt(new(big.Int).Exp(big.NewInt(10), big.NewInt(int64(max(scale, -scale))), nil))
	if scale > 0 {
		exact.Quo(exact, power)
	} else {
		exact.Mul(exact, power)
	}
	switch nearest, _ := exact.Float64(); {
	case scale > 0 && !math.IsInf(nearest, 0) && Ratio(nearest).Cmp(exact) == 0:
		return nearest
	case exact.IsInt() && exact.Num().IsInt64():
		return exact.Num().Int64()
	case exact.IsInt() && exact.Num().IsUint64():
		return exact.Num().Uint64()
	case !math.IsInf(nearest, 0) && Ratio(nearest).Cmp(exact) == 0:
		return nearest
	}
	digits, _ := exact.FloatPrec()
	return Decimal(exact.FloatString(digits))
}

// Ratio returns a finite number exactly; a float with a fraction counts as what it prints as.
func Ratio(number Value) *big.Rat {
	if float, ok := number.(float64); ok && float == math.Trunc(float) {
		return new(big.Rat).SetFloat64(float)
	}
	text, _ := Text(number)
	ratio, _ := new(big.Rat).SetString(text)
	return ratio
}

// AsFloat returns the float nearest to v, and whether v is a number.
func AsFloat(v Value) (float64, bool) {
	switch v := v.(type) {
	case float64:
		return v, true
	case int64:
		return float64(v), true
	case uint64:
		return float64(v), true
	case Decimal:
		// Out of range it is an infinity, which is the nearest float.
		nearest, _ := strconv.ParseFloat(string(v), 64)
		return nearest, true
	}
	return 0, false
}

// IsNaN reports whether v is the float NaN.
func IsNaN(v Value) bool {
	float, ok := v.(float64)
	return ok && math.IsNaN(float)
}

// WholeFloat returns f as an integer, and whether that is exact.
func WholeFloat(f float64) (int64, bool) {
	if f >= -0x1p63 && f < 0x1p63 && f == math.Trunc(f) {
		return int64(f), true
	}
	return 0, false
}

// CompareIntFloat compares by exact value, although not every integer is a float.
func CompareIntFloat(i int64, f float64) Ordering {
	switch rounded := float64(i); {
	case rounded < f:
		return Less
	case rounded > f:
		return Greater
	case rounded != f:
		return Unordered
	case f == 0x1p63:
		return Less
	}
	return Ordering(cmp.Compare(i, int64(f)))
}

func compareNumbers(a, b Value) Ordering {
	switch x := a.(type) {
	case int64:
		switch y := b.(type) {
		case int64:
			return Ordering(cmp.Compare(x, y))
		case float64:
			return CompareIntFloat(x, y)
		}
	case float64:
		switch y := b.(type) {
		case int64:
			return CompareIntFloat(y, x).Reverse()
		case float64:
			if math.IsNaN(x) || math.IsNaN(y) {
				return Unordered
			}
			return Ordering(cmp.Compare(x, y))
		}
	}
	x, _ := AsFloat(a)
	y, _ := AsFloat(b)
	if x != y || math.IsInf(x, 0) {
		return compareNumbers(x, y)
	}
	return Ordering(Ratio(a).Cmp(Ratio(b)))
}

// FormatFloat returns the shortest text that reads back as f, and never one that reads as an integer.
func FormatFloat(f float64) string {
	switch size := math.Abs(f); {
	case math.IsNaN(f):
		return "NaN"
	case math.IsInf(f, 1):
		return "Infinity"
	case math.IsInf(f, -1):
		return "-Infinity"
	case size != 0 && (size < 1e-4 || size >= 1e16):
		return strconv.FormatFloat(f, 'e', -1, 64)
	}
	text := strconv.FormatFloat(f, 'f', -1, 64)
	if !strings.Contains(text, ".") {
		return text + ".0"
	}
	return text
}
