package filter

import (
	"math"

	"github.com/graphistry/libgfql/engine/frame"
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/value"
)

// keep clears the bits of the rows that fail, in a part of at most a block that is no dictionary.
func (t *columnTest) keep(rows kernel.Bitmap, part frame.Part) {
	// NaN matches nothing, so it has to be told apart only if such values and nulls differ in their fate.
	findNaN := t.nanIsNull && t.inverted != t.nullPasses
	if part.Array.Valid.Bytes == nil && !findNaN && !t.inverted {
		t.keepMatching(rows, part)
		return
	}
	var presentBlock, matchedBlock block
	present, matched := presentBlock.of(part.Hi-part.Lo), matchedBlock.of(part.Hi-part.Lo)
	part.Array.Valid.From(part.Lo).CopyTo(present, 0, part.Hi-part.Lo)
	if findNaN {
		t.markSpan(matched, part, t.axis.span)
		present.And(matched)
	}
	copy(matched, rows)
	matched.And(present)
	t.keepMatching(matched, part)
	flip, nulls := allIf(t.inverted), allIf(t.nullPasses)
	for i := range rows {
		rows[i] &= (matched[i]^flip)&present[i] | nulls&^present[i]
	}
}

func allIf(set bool) uint64 {
	if set {
		return math.MaxUint64
	}
	return 0
}

// keepMatching is given no nulls.
func (t *columnTest) keepMatching(rows kernel.Bitmap, part frame.Part) {
	if t.hashed != nil {
		t.keepHashed(rows, part)
		return
	}
	var foundBlock, moreBlock block
	found, more := foundBlock.of(part.Hi-part.Lo), moreBlock.of(part.Hi-part.Lo)
	for _, keys := range t.spans {
		t.markSpan(more, part, keys)
		found.Or(more)
	}
	for _, pattern := range t.texts {
		copy(more, rows)
		keepText(more, part, pattern, t.anchor)
		found.Or(more)
	}
	rows.And(found)
}

func (t *columnTest) markSpan(out kernel.Bitmap, part frame.Part, keys span) {
	array := part.Array
	switch width := frame.Width(array.Type); {
	case t.axis.kind == value.BoolKind:
		falses, trues := allIf(keys.low == 0), allIf(keys.high == 1)
		for i := range out {
			word := array.Bools.Word(part.Lo + 64*i)
			out[i] = word&trues | falses&^word
		}
	case t.axis.kind != value.FloatKind:
		markIntegers(out, array.Data[part.Lo*width:part.Hi*width], width, keys.low^t.axis.bias, keys.high^t.axis.bias)
	case width == 4:
		kernel.FloatsInRange(out, frame.Values[float32](array)[part.Lo:part.Hi], roundUp(keyFloat(keys.low)), -roundUp(-keyFloat(keys.high)))
	default:
		kernel.FloatsInRange(out, frame.Values[float64](array)[part.Lo:part.Hi], keyFloat(keys.low), keyFloat(keys.high))
	}
}

// roundUp returns the least float32 that is not below f.
func roundUp(f float64) float32 {
	rounded := float32(f)
	if float64(rounded) < f {
		return math.Nextafter32(rounded, float32(math.Inf(1)))
	}
	return rounded
}

func markIntegers(out kernel.Bitmap, data []byte, width int, low, high uint64) {
	switch width {
	case 1:
		kernel.InRange(out, data, uint8(low), uint8(high))
	case 2:
		kernel.InRange(out, kernel.Cast[uint16](data), uint16(low), uint16(high))
	case 4:
		kernel.InRange(out, kernel.Cast[uint32](data), uint32(low), uint32(high))
	default:
		kernel.InRange(out, kernel.Cast[uint64](data), low, high)
	}
}

func (t *columnTest) keepHashed(rows kernel.Bitmap, part frame.Part) {
	if text, ok := part.Array.Text(); ok {
		keepEach(rows, func(i int) bool { return t.hashed.FindText(text.At(part.Lo+i)) != kernel.None })
		return
	}
	switch frame.Width(part.Array.Type) {
	case 1:
		keepFound(rows, part.Array.Data[part.Lo:], t.hashed)
	case 2:
		keepFound(rows, frame.Values[uint16](part.Array)[part.Lo:], t.hashed)
	case 4:
		keepFound(rows, frame.Values[uint32](part.Array)[part.Lo:], t.hashed)
	default:
		t.sieve.Keep(rows, frame.Values[int64](part.Array)[part.Lo:part.Hi])
		keepFound(rows, frame.Values[uint64](part.Array)[part.Lo:], t.hashed)
	}
}

func keepFound[T kernel.Unsigned](rows kernel.Bitmap, values []T, hashed *frame.Codes) {
	keepEach(rows, func(i int) bool { return hashed.FindBits(uint64(values[i])) != kernel.None })
}

// passingEntries says which entries of a dictionary, or which codes, pass.
type passingEntries struct {
	// If table is nil they are the count from first on.
	first, count int
	table        []uint8
}

func entriesOf(run *kernel.Run, marks kernel.Bitmap, n int) *passingEntries {
	entries := &passingEntries{count: marks.Count()}
	for entries.first < n && !marks.Has(uint32(entries.first)) {
		entries.first++
		run.PollAt(entries.first)
	}
	for i := range kernel.Between(run, entries.first, entries.first+entries.count) {
		if !marks.Has(uint32(i)) {
			entries.table = kernel.MakeRaw[uint8](run, n, "the values that pass a filter")
			break
		}
	}
	for i := range kernel.Along(run, entries.table) {
		entries.table[i] = uint8(marks.Bit(uint32(i)))
	}
	return entries
}

// mark writes which of some indices pass.
func (e *passingEntries) mark(out kernel.Bitmap, data []byte, width int) {
	greatest := uint64(math.MaxUint64) >> (64 - 8*width)
	switch {
	case e.count == 0 || uint64(e.first) > greatest:
		clear(out)
	case e.table == nil:
		markIntegers(out, data, width, uint64(e.first), min(uint64(e.first+e.count-1), greatest))
	case width == 1:
		kernel.InTable(out, data, e.table)
	case width == 2:
		kernel.InTable(out, kernel.Cast[uint16](data), e.table)
	case width == 4:
		kernel.InTable(out, kernel.Cast[uint32](data), e.table)
	default:
		kernel.InTable(out, kernel.Cast[uint64](data), e.table)
	}
}

// keepIndices is keep for a dictionary array.
func (t *columnTest) keepIndices(rows kernel.Bitmap, part frame.Part, entries *passingEntries) {
	var marksBlock block
	marks, width := marksBlock.of(part.Hi-part.Lo), frame.Width(part.Array.Type)
	entries.mark(marks, part.Array.Data[part.Lo*width:part.Hi*width], width)
	if valid := part.Array.Valid; valid.Bytes != nil {
		for i := range marks {
			present := valid.Word(part.Lo + 64*i)
			marks[i] = marks[i]&present | allIf(t.nullPasses)&^present
		}
	}
	rows.And(marks)
}
