package filter

import (
	"math"
	"time"

	"github.com/apache/arrow/go/v17/arrow"

	"github.com/graphistry/libgfql/engine/expr"
	"github.com/graphistry/libgfql/engine/frame"
	"github.com/graphistry/libgfql/engine/syntax"
	"github.com/graphistry/libgfql/engine/value"
)

// axis lays the values of a column out in order as uint64 keys, so that every comparison with
// a constant, of whatever numeric type, is exactly one span of keys. Text has no keys.
type axis struct {
	kind value.Kind
	span
	// bias turns an integer's key into its bits, and back.
	bias uint64
	// tick is the unit of a timestamp.
	tick time.Duration
}

// span is the keys from low to high, both included.
type span struct{ low, high uint64 }

const signBit = 1 << 63

func axisOf(field arrow.Field) (axis, bool) {
	dataType := field.Type
	if dictionary, ok := dataType.(*arrow.DictionaryType); ok {
		dataType = dictionary.ValueType
	}
	a := axis{kind: expr.KindOfField(field)}
	switch id := dataType.ID(); {
	case id == arrow.BOOL:
		a.high = 1
	case id == arrow.FLOAT32 || id == arrow.FLOAT64:
		a.span = span{floatKey(math.Inf(-1)), floatKey(math.Inf(1))}
	case arrow.IsUnsignedInteger(id):
		a.high = math.MaxUint64 >> (64 - 8*frame.Width(dataType))
	case arrow.IsSignedInteger(id) || id == arrow.DATE32 || id == arrow.TIMESTAMP:
		half := uint64(1) << (8*frame.Width(dataType) - 1)
		a.span, a.bias = span{signBit - half, signBit + half - 1}, signBit
		if timestamp, ok := dataType.(*arrow.TimestampType); ok {
			a.tick = timestamp.Unit.Multiplier()
		}
	default:
		return a, a.kind == value.StringKind && frame.IsUTF8(dataType)
	}
	return a, true
}

// hashes reports whether equal values have equal bytes, which frame.Codes can look up.
func (a *axis) hashes() bool { return a.kind != value.FloatKind && a.kind != value.BoolKind }

func floatKey(f float64) uint64 {
	bits := math.Float64bits(f)
	return bits ^ (uint64(int64(bits)>>63) | signBit)
}

func keyFloat(key uint64) float64 {
	return math.Float64frombits(key ^ (uint64(int64(^key)>>63) | signBit))
}

// place is where a constant lies: equal to the keys of span, or else beyond them on one side.
type place struct {
	span
	side value.Ordering
}

// appendSpan adds the keys for which `key op constant` holds, if there are any. It takes <> as =.
func (a *axis) appendSpan(spans []span, op syntax.Op, constant place) []span {
	keys := constant.span
	switch op {
	case syntax.Lt, syntax.Le:
		if keys.low = a.low; constant.side == value.Less || constant.side == value.Same && op == syntax.Lt {
			if constant.low <= a.low {
				return spans
			}
			keys.high = constant.low - 1
		}
	case syntax.Gt, syntax.Ge:
		if keys.high = a.high; constant.side == value.Greater || constant.side == value.Same && op == syntax.Gt {
			if constant.high >= a.high {
				return spans
			}
			keys.low = constant.high + 1
		}
	default:
		if constant.side != value.Same {
			return spans
		}
	}
	return append(spans, keys)
}

// locate places a constant, if it is of a kind that plainly compares with the column.
func (a *axis) locate(constant value.Value, dialect syntax.Dialect) (place, bool) {
	timestamps := a.tick != 0
	switch c := constant.(type) {
	case bool:
		return a.placeInteger(int64(value.TruthOf(c)), value.Same), a.kind == value.BoolKind
	case int64:
		if a.kind == value.FloatKind {
			return placeFloat(float64(c), value.CompareIntFloat(c, float64(c))), true
		}
		return a.placeInteger(c, value.Same), a.kind == value.IntKind
	case uint64:
		return place{span: span{c, c}}, a.kind == value.IntKind && a.bias == 0 && c <= a.high
	case float64:
		if a.kind == value.FloatKind {
			return placeFloat(c, value.Same), !math.IsNaN(c)
		}
		floor, fits := value.WholeFloat(math.Floor(c))
		return a.placeInteger(floor, side(c > math.Floor(c))), fits && a.kind == value.IntKind
	case value.Date:
		return a.placeInteger(int64(c), value.Same), a.kind == value.DateKind
	case value.DateTime:
		if timestamps {
			return a.placeInstant(c.Time)
		}
	case value.LocalDateTime:
		if timestamps && (a.kind == value.LocalDateTimeKind || dialect != syntax.CypherDialect) {
			return a.placeInstant(c.Time)
		}
	case string:
		if (timestamps || a.kind == value.DateKind) && dialect != syntax.CypherDialect {
			if parsed, err := value.ParseTemporal(c); err == nil {
				if date, ok := parsed.(value.Date); ok && timestamps {
					parsed = date.At(0)
				}
				return a.locate(parsed, dialect)
			}
		}
	}
	return place{}, false
}

func side(beyond bool) value.Ordering {
	if beyond {
		return value.Greater
	}
	return value.Same
}

func placeFloat(f float64, side value.Ordering) place {
	if f == 0 {
		return place{span{floatKey(0) - 1, floatKey(0)}, side}
	}
	return place{span{floatKey(f), floatKey(f)}, side}
}

func (a *axis) placeInteger(n int64, side value.Ordering) place {
	switch key := uint64(n) ^ a.bias; {
	case key < a.low || n < 0 && a.bias == 0:
		return place{span{a.low, a.low}, value.Less}
	case key > a.high:
		return place{span{a.high, a.high}, value.Greater}
	default:
		return place{span{key, key}, side}
	}
}

func (a *axis) placeInstant(instant time.Time) (place, bool) {
	seconds, nanos, perSecond := instant.Unix(), time.Duration(instant.Nanosecond()), int64(time.Second/a.tick)
	fits := max(seconds, -seconds) < math.MaxInt64/perSecond
	return a.placeInteger(seconds*perSecond+int64(nanos/a.tick), side(nanos%a.tick != 0)), fits
}
