package value

import (
	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/kernel"
)

// Kind is the type of a value. As the type of an expression or a column, it also allows null.
type Kind uint8

// The kinds, in the order in which ORDER BY puts them. Integers and floats sort together.
const (
	// AnyKind is the type of an expression whose values may be of several kinds.
	AnyKind Kind = iota
	MapKind
	NodeKind
	EdgeKind
	ListKind
	PathKind
	DateTimeKind
	LocalDateTimeKind
	DateKind
	TimeKind
	LocalTimeKind
	DurationKind
	BytesKind
	StringKind
	BoolKind
	IntKind
	FloatKind
	NullKind
)

func (k Kind) String() string {
	return [...]string{
		"any value", "a map", "a node", "an edge", "a list", "a path", "a datetime", "a local datetime", "a date",
		"a time", "a local time", "a duration", "bytes", "text", "a boolean", "an integer", "a float", "null",
	}[k]
}

// IsNumber reports whether k is IntKind or FloatKind.
func (k Kind) IsNumber() bool { return k == IntKind || k == FloatKind }

// IsInstant reports whether k is a date, a time of day or both.
func (k Kind) IsInstant() bool { return DateTimeKind <= k && k <= LocalTimeKind }

// Join returns the kind that covers the values of both.
func (k Kind) Join(other Kind) Kind {
	switch {
	case k == other || other == NullKind:
		return k
	case k == NullKind:
		return other
	}
	return AnyKind
}

// KindOf returns the kind of v, which is never AnyKind.
func KindOf(v Value) Kind {
	switch v.(type) {
	case nil:
		return NullKind
	case bool:
		return BoolKind
	case int64, uint64:
		return IntKind
	case float64, Decimal:
		return FloatKind
	case string:
		return StringKind
	case Bytes:
		return BytesKind
	case List:
		return ListKind
	case Map:
		return MapKind
	case Node:
		return NodeKind
	case Edge:
		return EdgeKind
	case Path:
		return PathKind
	case Date:
		return DateKind
	case LocalTime:
		return LocalTimeKind
	case Time:
		return TimeKind
	case LocalDateTime:
		return LocalDateTimeKind
	case DateTime:
		return DateTimeKind
	case Duration:
		return DurationKind
	}
	panic(diag.Internal.New("a Go %T is not a value", v))
}

// MaxDepth bounds the nesting of lists and maps, so that whatever reads a value may recurse.
const MaxDepth = 1000

// MayNest reports whether a value of the kind can hold any number of others.
func (k Kind) MayNest() bool { return k == ListKind || k == MapKind || k == AnyKind }

// BoxBytes is the memory that one boxed scalar takes in a list.
const BoxBytes = 24

// Size estimates the memory that v takes, counting a shared part each time that it occurs.
// It aborts on a value nested deeper than MaxDepth, so measure whatever a query builds.
func Size(run *kernel.Run, v Value) int64 { return size(run, v, 0) }

func size(run *kernel.Run, v Value, depth int) int64 {
	const header = 2 * BoxBytes
	switch v := v.(type) {
	case string:
		return header + int64(len(v))
	case Bytes:
		return header + int64(len(v))
	case Path:
		return 2*header + 8*int64(len(v.Nodes))
	case LocalDateTime, DateTime, Duration, Decimal:
		return header
	case Map:
		return header + sizeOfAll(run, v.Values, depth) + 16*int64(len(v.Keys))
	case List:
		return header + sizeOfAll(run, v, depth)
	}
	return BoxBytes
}

func sizeOfAll(run *kernel.Run, items []Value, depth int) (total int64) {
	if depth >= MaxDepth {
		diag.Abort(tooDeep())
	}
	for i, item := range items {
		run.PollAt(i)
		total += size(run, item, depth+1)
	}
	return total
}

func tooDeep() error {
	return diag.LimitExceeded.New("lists and maps are nested more than %d deep", MaxDepth)
}
