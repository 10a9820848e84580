package match

import (
	"math"

	"github.com/apache/arrow/go/v17/arrow"

	"github.com/graphistry/libgfql/engine/expr"
	"github.com/graphistry/libgfql/engine/frame"
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/syntax"
	"github.com/graphistry/libgfql/engine/value"
)

const whatKeysAre = "the values that a same-path condition compares"

// keys stands in for what a condition reads in one slot, with an integer for each candidate.
// For a comparison, the keys of its two sides compare as their values do. For any other condition,
// candidates have equal keys when they have equal values.
type keys struct {
	slot Slot
	of   []int64 // by dense id
	// valued holds the candidates that have a key; the others are null, and fail the comparison.
	valued *kernel.Set
}

// comparisonKeys returns the keys of both sides among their candidates, or nil if their types have
// no order that keys can follow. The keys of an equality fit 32 bits.
func comparisonKeys(run *kernel.Run, c *Comparison, candidates [2]*kernel.Set) []*keys {
	sides := [2]*Operand{&c.Left, &c.Right}
	if whole := columnKeys(run, c, candidates); whole != nil {
		return whole
	}
	var rows [2][]uint32
	for i := range sides {
		rows[i] = run.List(candidates[i])
	}
	arrays := [2]*frame.Array{evaluate(run, sides[0], rows[0]), evaluate(run, sides[1], rows[1])}
	listed, ok := numericKeys(run, arrays)
	if !ok {
		listed, ok = rankKeys(run, [2]*frame.Codes{frame.Encode(run, arrays[0]), frame.Encode(run, arrays[1])})
	} else if c.Op == syntax.Eq {
		densify(run, listed)
	}
	if !ok {
		return nil
	}
	return []*keys{
		scatter(run, sides[0].Terms[0].Slot, candidates[0], rows[0], listed[0]),
		scatter(run, sides[1].Terms[0].Slot, candidates[1], rows[1], listed[1]),
	}
}

// listedKeys holds the keys of candidates in the order listed. Nulls has a bit for those without.
type listedKeys struct {
	keys  []int64
	nulls kernel.Bitmap
}

func newListedKeys(run *kernel.Run, count int) listedKeys {
	return listedKeys{kernel.Scratch[int64](run, count, whatKeysAre), kernel.NewBitmap(count)}
}

func scatter(run *kernel.Run, slot Slot, candidates *kernel.Set, rows []uint32, listed listedKeys) *keys {
	scattered := &keys{slot: slot, of: kernel.Scratch[int64](run, candidates.Bound(), whatKeysAre), valued: candidates}
	for i, row := range kernel.Along(run, rows) {
		scattered.of[row] = listed.keys[i]
	}
	if nulls := listed.nulls.AppendOnes(nil, 0); len(nulls) > 0 {
		scattered.valued = run.Copy(candidates, candidates.Bound())
		for _, i := range nulls {
			scattered.valued.Remove(rows[i])
		}
	}
	kernel.Discard(run, listed.keys)
	return scattered
}

// Keys are made for a whole column once its candidates are this share of its rows.
const wholeColumnOneIn = 8

// columnKeys returns keys that need no list of the candidates, for a column compared with itself:
// its own cells if they are 64-bit integers, or else one pass over it. It returns nil if there are none.
func columnKeys(run *kernel.Run, c *Comparison, candidates [2]*kernel.Set) []*keys {
	column := c.Left.Terms[0].Column
	if c.Left.Program != nil || c.Right.Program != nil || column != c.Right.Terms[0].Column {
		return nil
	}
	var whole listedKeys
	many := (candidates[0].Count()+candidates[1].Count())*wholeColumnOneIn >= column.Len()
	switch dataType := column.Field.Type; {
	case c.Op != syntax.Eq && isSigned(dataType) && frame.Width(dataType) == 8 && column.Array(run).Valid.Bytes == nil:
		whole.keys = frame.Values[int64](column.Array(run))
	case !many:
		return nil
	case c.Op != syntax.Eq && dataType.ID() == arrow.FLOAT64:
		whole = newListedKeys(run, column.Len())
		fillNumericKeys(run, column.Array(run), whole, true)
	case (c.Op == syntax.Eq || c.Op == syntax.Ne) && expr.KindOfField(column.Field) == value.StringKind:
		codes := column.Codes(run)
		whole = newListedKeys(run, column.Len())
		for row, code := range kernel.Along(run, codes.Rows) {
			whole.keys[row] = int64(code)
		}
		kernel.InRange(whole.nulls, codes.Rows, codes.Null, codes.Null)
	default:
		return nil
	}
	both := make([]*keys, 2)
	for i, slot := range [...]Slot{c.Left.Terms[0].Slot, c.Right.Terms[0].Slot} {
		both[i] = &keys{slot: slot, of: whole.keys, valued: candidates[i]}
		if whole.nulls.Count() > 0 {
			both[i].valued = run.Copy(candidates[i], column.Len())
			both[i].valued.Bits.AndNot(whole.nulls)
		}
	}
	return both
}

func isSigned(dataType arrow.DataType) bool {
	switch id := dataType.ID(); id {
	case arrow.TIMESTAMP, arrow.DURATION, arrow.DATE32, arrow.DATE64, arrow.TIME32, arrow.TIME64:
		return true
	default:
		return arrow.IsSignedInteger(id)
	}
}

// evaluate returns an operand's value for each of some elements.
func evaluate(run *kernel.Run, operand *Operand, rows []uint32) *frame.Array {
	if operand.Program == nil {
		return frame.Decode(run, operand.Terms[0].Column.Gather(run, rows))
	}
	values := operand.Program.Eval(run, operand.batch(len(rows), func(Slot) []uint32 { return rows }))
	return frame.Decode(run, values.Column(run, "", nil).Array(run))
}

// numericKeys returns keys for numbers, or for times of one type, if one machine type holds all exactly.
func numericKeys(run *kernel.Run, arrays [2]*frame.Array) (listed [2]listedKeys, ok bool) {
	isFloat := func(array *frame.Array) bool {
		return array.Type.ID() == arrow.FLOAT64 || array.Type.ID() == arrow.FLOAT32
	}
	asFloats := isFloat(arrays[0]) || isFloat(arrays[1])
	for side, array := range arrays {
		plainInteger := arrow.IsInteger(array.Type.ID()) && array.Type.ID() != arrow.UINT64
		if !isFloat(array) && !plainInteger && (!isSigned(array.Type) || !arrow.TypeEqual(array.Type, arrays[1-side].Type)) {
			return listed, false
		}
	}
	for side, array := range arrays {
		listed[side] = newListedKeys(run, array.Len)
		if !fillNumericKeys(run, array, listed[side], asFloats) {
			return listed, false
		}
	}
	return listed, true
}

func fillNumericKeys(run *kernel.Run, array *frame.Array, listed listedKeys, asFloats bool) (exact bool) {
	for i := 0; array.Valid.Bytes != nil && i < array.Len; i++ {
		run.PollAt(i)
		if array.IsNull(i) {
			listed.nulls.Set(uint32(i))
		}
	}
	switch id, width := array.Type.ID(), frame.Width(array.Type); {
	case id == arrow.FLOAT64:
		return floatKeys(run, frame.Values[float64](array), listed)
	case id == arrow.FLOAT32:
		return floatKeys(run, frame.Values[float32](array), listed)
	case id == arrow.UINT8:
		return integerKeys(run, frame.Values[uint8](array), listed, asFloats)
	case id == arrow.UINT16:
		return integerKeys(run, frame.Values[uint16](array), listed, asFloats)
	case id == arrow.UINT32:
		return integerKeys(run, frame.Values[uint32](array), listed, asFloats)
	case width == 1:
		return integerKeys(run, frame.Values[int8](array), listed, asFloats)
	case width == 2:
		return integerKeys(run, frame.Values[int16](array), listed, asFloats)
	case width == 4:
		return integerKeys(run, frame.Values[int32](array), listed, asFloats)
	default:
		return integerKeys(run, frame.Values[int64](array), listed, asFloats)
	}
}

func floatKeys[T float32 | float64](run *kernel.Run, cells []T, listed listedKeys) bool {
	for i, cell := range kernel.Along(run, cells) {
		if listed.keys[i] = floatKey(float64(cell)); math.IsNaN(float64(cell)) {
			listed.nulls.Set(uint32(i))
		}
	}
	return true
}

// floatKey orders floats as integers, with both zeros at 0.
func floatKey(float float64) int64 {
	bits := int64(math.Float64bits(float))
	sign := bits >> 63
	return bits&math.MaxInt64 ^ sign - sign
}

func integerKeys[T int8 | int16 | int32 | int64 | uint8 | uint16 | uint32](run *kernel.Run, cells []T, listed listedKeys, asFloats bool) bool {
	const exactInFloat = 1 << 53
	for i, cell := range kernel.Along(run, cells) {
		key := int64(cell)
		if asFloats {
			if key > exactInFloat || key < -exactInFloat {
				return false
			}
			key = floatKey(float64(key))
		}
		listed.keys[i] = key
	}
	return true
}

// densify renumbers keys to fit 32 bits, keeping which are equal but not their order.
func densify(run *kernel.Run, listed [2]listedKeys) {
	all := kernel.Make[int64](run, len(listed[0].keys)+len(listed[1].keys), whatKeysAre)
	split := kernel.Copy(run, all, listed[0].keys)
	kernel.Copy(run, all[split:], listed[1].keys)
	codes := frame.Encode(run, frame.NewFixed(arrow.PrimitiveTypes.Int64, all, nil)).Rows
	for side, codes := range [...][]uint32{codes[:split], codes[split:]} {
		for i, code := range kernel.Along(run, codes) {
			listed[side].keys[i] = int64(code)
		}
	}
}

// rankKeys returns each value's rank among the distinct values of both sides.
func rankKeys(run *kernel.Run, codes [2]*frame.Codes) (listed [2]listedKeys, ok bool) {
	type distinct struct {
		value      value.Value
		side, code int
	}
	var ranks [2][]int64
	all := kernel.Make[distinct](run, codes[0].Count()+codes[1].Count(), whatKeysAre)[:0]
	for side := range codes {
		ranks[side] = kernel.Make[int64](run, codes[side].Count(), whatKeysAre)
		for code := range ranks[side] {
			run.Poll()
			if cell := expr.Cell(run, codes[side].Values, code); cell == nil || value.IsNaN(cell) {
				ranks[side][code] = -1
			} else if all = append(all, distinct{cell, side, code}); !ordersWith(cell, all[0].value) {
				return listed, false
			}
		}
	}
	kernel.Sort(run, all, func(a, b distinct) int { return value.Order(run, a.value, b.value) })
	rank := int64(0)
	for i, item := range kernel.Along(run, all) {
		if i > 0 && value.Order(run, all[i-1].value, item.value) != 0 {
			rank++
		}
		ranks[item.side][item.code] = rank
	}
	for side := range codes {
		listed[side] = newListedKeys(run, len(codes[side].Rows))
		for i, code := range kernel.Along(run, codes[side].Rows) {
			if listed[side].keys[i] = ranks[side][code]; ranks[side][code] < 0 {
				listed[side].nulls.Set(uint32(i))
			}
		}
	}
	return listed, true
}

// ordersWith reports whether two values compare as they sort. The evaluator decides all other pairs.
func ordersWith(a, b value.Value) bool {
	_, aIsNumber := value.AsFloat(a)
	_, bIsNumber := value.AsFloat(b)
	if aIsNumber || bIsNumber {
		return aIsNumber == bIsNumber
	}
	switch a.(type) {
	case string, value.Bytes, bool, value.Date, value.LocalTime, value.LocalDateTime:
		return value.KindOf(a) == value.KindOf(b)
	default:
		return false
	}
}

// classKeys returns keys that are equal where all the columns that a condition reads in a slot are.
func classKeys(run *kernel.Run, c *Condition, slot Slot, candidates *kernel.Set) *keys {
	rows := run.List(candidates)
	listed := newListedKeys(run, len(rows))
	kernel.Clear(run, listed.keys)
	for _, term := range c.Terms {
		if term.Slot != slot {
			continue
		}
		for i, code := range kernel.Along(run, frame.Encode(run, term.Column.Gather(run, rows)).Rows) {
			listed.keys[i] = listed.keys[i]<<32 | int64(code)
		}
		densify(run, [2]listedKeys{listed})
	}
	return scatter(run, slot, candidates, rows, listed)
}
