package value

import (
	"encoding/binary"
	"math"

	"github.com/graphistry/libgfql/engine/kernel"
)

// AppendKey appends bytes that are the same for exactly the values that Order calls the same, such
// as 1 and 1.0. No key is a prefix of another, so keys may be joined. Go's maps hash them with a seed.
func AppendKey(run *kernel.Run, key []byte, v Value) []byte {
	kind := KindOf(v)
	switch v := v.(type) {
	case bool:
		return append(key, byte(kind), byte(TruthOf(v)))
	case int64:
		return appendWords(key, kind, v)
	case uint64:
		return appendWords(key, largeKind, int64(v))
	case float64:
		return appendFloatKey(key, v)
	case Decimal:
		return append(appendWords(key, decimalKind, int64(len(v))), v...)
	case string:
		return kernel.AppendText(run, appendWords(key, kind, int64(len(v))), v)
	case Bytes:
		return kernel.AppendText(run, appendWords(key, kind, int64(len(v))), v)
	case Node:
		return appendWords(key, kind, int64(v))
	case Edge:
		return appendWords(key, kind, int64(v))
	case Date:
		return appendWords(key, kind, int64(v))
	case LocalTime:
		return appendWords(key, kind, int64(v))
	case Time:
		return appendWords(key, kind, v.UTCNanos())
	case LocalDateTime:
		return appendWords(key, kind, v.Unix(), int64(v.Nanosecond()))
	case DateTime:
		return appendWords(key, kind, v.Unix(), int64(v.Nanosecond()))
	case Duration:
		return appendWords(key, kind, v.Months, v.Days, v.Seconds, v.Nanos)
	case Path:
		key = appendWords(key, kind, int64(len(v.Nodes)))
		return append(append(key, kernel.Cast[byte](v.Nodes)...), kernel.Cast[byte](v.Edges)...)
	case List:
		key = appendWords(key, kind, int64(len(v)))
		for i, item := range v {
			run.PollAt(i)
			key = AppendKey(run, kernel.Room(run, key, mostWordBytes), item)
		}
		return key
	case Map:
		v = v.sorted()
		key = appendWords(key, kind, int64(len(v.Keys)))
		for i, name := range v.Keys {
			run.PollAt(i)
			key = AppendKey(run, AppendKey(run, key, name), v.Values[i])
		}
		return key
	}
	return append(key, byte(kind))
}

// Tags for the numbers that neither an int64 nor a float64 key covers.
const (
	largeKind = NullKind + 1 + iota
	decimalKind
)

func appendFloatKey(key []byte, f float64) []byte {
	switch whole, exact := WholeFloat(f); {
	case exact:
		return appendWords(key, IntKind, whole)
	case f >= 0x1p63 && f < 0x1p64:
		return appendWords(key, largeKind, int64(uint64(f)))
	case math.IsNaN(f):
		f = math.NaN()
	}
	return appendWords(key, FloatKind, int64(math.Float64bits(f)))
}

// mostWordBytes is the longest that appendWords makes the key of a scalar.
const mostWordBytes = 1 + 4*binary.MaxVarintLen64

func appendWords(key []byte, kind Kind, words ...int64) []byte {
	key = append(key, byte(kind))
	for _, word := range words {
		key = binary.AppendVarint(key, word)
	}
	return key
}
