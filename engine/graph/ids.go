package graph

import (
	"math"
	"math/big"
	"unsafe"

	"github.com/apache/arrow/go/v17/arrow"

	"github.com/graphistry/libgfql/engine/frame"
	"github.com/graphistry/libgfql/engine/kernel"
)

// ids is a column of ids in the form that the node ids take, so that equal values have equal keys.
// A value that no node id could equal is null.
type ids struct {
	count  int
	words  []int64
	text   frame.Text
	isText bool
	valid  frame.Bits
}

func (c *ids) isNull(row uint32) bool { return c.valid.Bytes != nil && !c.valid.Has(int(row)) }

func (c *ids) hasNull(run *kernel.Run) bool {
	for row := 0; row < c.count && c.valid.Bytes != nil; row++ {
		if run.PollAt(row); !c.valid.Has(row) {
			return true
		}
	}
	return false
}

// fingerprint returns a key for a kernel.Bloom. That of a null is of no use.
func (c *ids) fingerprint(row int) int64 {
	switch {
	case !c.isText:
		return c.words[row]
	case c.isNull(uint32(row)):
		return 0
	default:
		return kernel.Fingerprint(c.text.At(row))
	}
}

// fingerprints fills in the fingerprint of every row.
func (c *ids) fingerprints(prints []int64) {
	switch {
	case !c.isText:
		copy(prints, c.words)
	case c.text.Offsets32 != nil:
		kernel.Fingerprints(prints, c.text.Offsets32, c.text.Data)
	case c.text.Offsets64 != nil:
		kernel.Fingerprints(prints, c.text.Offsets64, c.text.Data)
	default:
		for row := range prints {
			if view := &c.text.Views[row]; view.Len > frame.MaxInline && !c.isNull(uint32(row)) {
				prints[row] = kernel.LongFingerprint(c.text.Buffers[view.Buffer][view.Offset:][:view.Len])
			} else {
				prints[row] = c.fingerprint(row)
			}
		}
	}
}

// textsOf stores the text of up to probeBatch rows, or "" for a null, and starts to load it if asked.
func (c *ids) textsOf(rows []uint32, texts []string, prefetch bool) {
	switch text := &c.text; {
	case text.Offsets32 != nil:
		textsAt(text.Offsets32, text.Data, rows, texts, prefetch)
	case text.Offsets64 != nil:
		textsAt(text.Offsets64, text.Data, rows, texts, prefetch)
	default:
		for i, row := range rows {
			if texts[i] = ""; !c.isNull(row) {
				texts[i] = text.At(int(row))
			}
		}
	}
}

func textsAt[Offset int32 | int64](offsets []Offset, data []byte, rows []uint32, texts []string, prefetch bool) {
	var bounds [2 * probeBatch]Offset
	if prefetch {
		kernel.Prefetch(offsets, rows, 0)
	}
	all := unsafe.String(unsafe.SliceData(data), len(data))
	for i, row := range rows {
		start, end := offsets[row], offsets[row+1]
		texts[i], bounds[2*i], bounds[2*i+1] = all[start:end], start, max(start, end-1)
	}
	if prefetch {
		kernel.Prefetch(data, bounds[:2*len(rows)], 0)
	}
}

// family groups the types whose values can equal each other.
type family uint8

const (
	unlinkable family = iota
	numbers
	texts
	booleans
	instants
	durations
	clockTimes
)

func familyOf(dataType arrow.DataType) family {
	switch id := frame.ValueType(dataType).ID(); {
	case arrow.IsInteger(id), arrow.IsFloating(id), isDecimal(frame.ValueType(dataType)):
		return numbers
	case arrow.IsBaseBinary(id), id == arrow.STRING_VIEW, id == arrow.BINARY_VIEW, id == arrow.FIXED_SIZE_BINARY:
		return texts
	case id == arrow.BOOL:
		return booleans
	case id == arrow.TIMESTAMP, id == arrow.DATE32, id == arrow.DATE64:
		return instants
	case id == arrow.DURATION:
		return durations
	case id == arrow.TIME32, id == arrow.TIME64:
		return clockTimes
	default:
		return unlinkable
	}
}

// readIDs reads an array that is not encoded as keys of the type like. An array of another
// family must be all null.
func readIDs(run *kernel.Run, array *frame.Array, like arrow.DataType) *ids {
	source, target := array.Type.ID(), like.ID()
	read := &ids{count: array.Len, valid: array.Valid, isText: familyOf(like) == texts || isDecimal(like)}
	switch {
	case familyOf(like) != familyOf(array.Type) || familyOf(like) == unlinkable:
		read.words, read.isText = kernel.Make[int64](run, array.Len, "ids"), false
		read.valid = frame.BitsOf(kernel.NewBitmap(max(1, array.Len)))
	case source == arrow.FIXED_SIZE_BINARY:
		read.text = fixedWidthText(run, array)
	case familyOf(like) == texts:
		read.text, _ = array.Text()
	case read.isText:
		read.spellExactly(run, array)
	case areKeys(array.Type, like):
		read.words = frame.Values[int64](array)
	case source == arrow.INT32 && arrow.IsSignedInteger(target):
		read.words = widened(run, frame.Values[int32](array))
	case source == arrow.UINT32 && arrow.IsInteger(target):
		read.words = widened(run, frame.Values[uint32](array))
	case arrow.IsFloating(target):
		read.convert(run, array, floatKey)
	case target == arrow.UINT64:
		read.convert(run, array, unsignedKey)
	default:
		read.convert(run, array, signedKey(nanosPerUnit(array.Type), nanosPerUnit(like)))
	}
	return read
}

// areKeys reports whether the cells of a type are, as they lie, keys of the type like.
func areKeys(dataType, like arrow.DataType) bool {
	return arrow.TypeEqual(dataType, like) && frame.Width(like) == 8 && !arrow.IsFloating(like.ID()) && !isDecimal(like) &&
		familyOf(like) != texts && familyOf(like) != unlinkable
}

func widened[T int32 | uint32](run *kernel.Run, cells []T) []int64 {
	words := kernel.MakeRaw[int64](run, len(cells), "ids")
	for i, cell := range kernel.Along(run, cells) {
		words[i] = int64(cell)
	}
	return words
}

func fixedWidthText(run *kernel.Run, array *frame.Array) frame.Text {
	offsets, width := kernel.Make[int64](run, array.Len+1, "ids"), frame.Width(array.Type)
	for row := range kernel.Along(run, offsets) {
		offsets[row] = int64(row * width)
	}
	return frame.Text{Offsets64: offsets, Data: array.Data}
}

// convert fills words with the key of each number, and nulls the numbers that have none.
func (c *ids) convert(run *kernel.Run, array *frame.Array, key func(number) (int64, bool)) {
	c.words = kernel.Make[int64](run, array.Len, "ids")
	valid, at := kernel.NewBitmap(array.Len), numbersOf(array)
	run.Parallel(array.Len, kernel.MorselRows, func(_, lo, hi int) {
		for row := lo; row < hi; row++ {
			if word, ok := key(at(row)); ok && !array.IsNull(row) {
				c.words[row] = word
				valid.Set(uint32(row))
			}
		}
	})
	if c.valid = frame.BitsOf(valid); valid.Count() == array.Len {
		c.valid = frame.Bits{}
	}
}

// spellExactly keys numbers by their text as a fraction, for decimal ids, which may not fit a word.
func (c *ids) spellExactly(run *kernel.Run, array *frame.Array) {
	c.text.Offsets64 = kernel.Make[int64](run, array.Len+1, "ids")
	valid, at := kernel.NewBitmap(array.Len), numbersOf(array)
	for row := range array.Len {
		run.Poll()
		if exact := at(row).exactly(); exact != nil && !array.IsNull(row) {
			spelling := exact.RatString()
			c.text.Data = append(kernel.Grow(run, c.text.Data, len(spelling), "ids"), spelling...)
			valid.Set(uint32(row))
		}
		c.text.Offsets64[row+1] = int64(len(c.text.Data))
	}
	c.valid = frame.BitsOf(valid)
}

// number is one numeric id: an int64 where it is one, else a float64 where it is one, else a fraction.
type number struct {
	whole    int64
	float    float64
	isFloat  bool
	fraction *big.Rat
}

func floatNumber(float float64) number {
	if whole := int64(float); float >= math.MinInt64 && float < math.MaxInt64 && float64(whole) == float {
		return number{whole: whole}
	}
	return number{float: float, isFloat: true}
}

func fractionNumber(fraction *big.Rat) number {
	if fraction.IsInt() && fraction.Num().IsInt64() {
		return number{whole: fraction.Num().Int64()}
	}
	return number{fraction: fraction}
}

// exactly returns the number as a fraction, or nil if it is not finite.
func (n number) exactly() *big.Rat {
	switch {
	case n.fraction != nil:
		return n.fraction
	case n.isFloat:
		return new(big.Rat).SetFloat64(n.float)
	default:
		return new(big.Rat).SetInt64(n.whole)
	}
}

func (n number) isWhole() bool { return !n.isFloat && n.fraction == nil }

func signedKey(fromUnit, toUnit int64) func(number) (int64, bool) {
	return func(n number) (int64, bool) {
		if fromUnit != toUnit {
			n = fractionNumber(new(big.Rat).Mul(n.exactly(), big.NewRat(fromUnit, toUnit)))
		}
		return n.whole, n.isWhole()
	}
}

func unsignedKey(n number) (int64, bool) {
	if n.isWhole() {
		return n.whole, n.whole >= 0
	}
	if exact := n.exactly(); exact != nil && exact.IsInt() && exact.Num().IsUint64() {
		return int64(exact.Num().Uint64()), true
	}
	return 0, false
}

func floatKey(n number) (int64, bool) {
	float, exact := n.float, !math.IsNaN(n.float)
	if n.fraction != nil {
		float, exact = n.fraction.Float64()
	} else if !n.isFloat {
		float = float64(n.whole)
		exact = floatNumber(float) == n
	}
	return int64(math.Float64bits(float)), exact
}

// nanosPerUnit returns the length of a temporal type's unit, and 1 for other types.
func nanosPerUnit(dataType arrow.DataType) int64 {
	switch dataType := dataType.(type) {
	case arrow.TemporalWithUnit:
		return int64(dataType.TimeUnit().Multiplier())
	case *arrow.Date32Type:
		return 86_400e9
	case *arrow.Date64Type:
		return 1e6
	default:
		return 1
	}
}
