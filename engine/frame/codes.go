package frame

import (
	"math/bits"
	"math/rand/v2"
	"sync/atomic"

	"github.com/graphistry/libgfql/engine/kernel"
)

// Codes numbers the distinct values of a column from 0, in order of first appearance.
// Null counts as a value, 0.0 equals -0.0, and all NaNs are one value.
type Codes struct {
	// Rows holds the code of each row.
	Rows []uint32
	// First holds the first row of each code.
	First []uint32
	// Values holds the value of each code. Its type is the column's ValueType.
	Values *Array
	// Null is the code of null, or kernel.None if no row is null.
	Null uint32

	table keyTable
	// unusedBits is how much narrower than a key the values are.
	unusedBits uint
}

// Codes returns the column's encoding, which is kept.
func (c *Column) Codes(run *kernel.Run) *Codes {
	return c.codes.Get(run, func() *Codes { return Encode(run, c.Array(run)) })
}

// PeekCodes returns the column's encoding if it has been built, else nil.
func (c *Column) PeekCodes() *Codes { return c.codes.Peek() }

// Count returns the number of codes.
func (c *Codes) Count() int { return len(c.First) }

const encoded = "the distinct values of a column"

// Encode numbers the distinct values of a checked array of any type.
func Encode(run *kernel.Run, array *Array) *Codes {
	if values, rows := array.Indirect(run); values != nil {
		return encodeIndirect(run, values, rows)
	}
	e := encoder{run: run, keys: keysOf(run, array)}
	e.Codes = &Codes{Rows: kernel.MakeRaw[uint32](run, array.Len, encoded), Null: kernel.None, unusedBits: uint(64 - 8*Width(array.Type))}
	e.table.multiplier = rand.Uint64() | 1
	e.table.resize(run, min(array.Len, 64))
	// Each wave is as long as all before it. While most of its values are known already, workers look
	// them up side by side and leave only the new ones to be numbered in order.
	mostlyKnown := false
	for lo := 0; lo < array.Len; {
		hi, known := min(max(2*lo, kernel.BlockRows), array.Len), e.Count()
		if mostlyKnown {
			e.lookUpThenAdd(lo, hi)
		} else {
			e.add(lo, hi, false)
		}
		lo, mostlyKnown = hi, e.Count()-known < (hi-lo)/4
	}
	e.Values = array
	if e.Count() < array.Len {
		e.Values = Gather(run, array, e.First)
	}
	return e.Codes
}

// encodeIndirect encodes the given rows of values, and overwrites rows with their codes.
func encodeIndirect(run *kernel.Run, values *Array, rows []uint32) *Codes {
	inner := Encode(run, values)
	// renumbered holds one more than the final code of each inner code, and last that of kernel.None.
	renumbered := kernel.Make[uint32](run, inner.Count()+1, encoded)
	var first, used []uint32
	for i, row := range rows {
		if i%kernel.MorselRows == 0 {
			run.Poll()
		}
		code := inner.Null
		if row != kernel.None {
			code = inner.Rows[row]
		}
		slot := &renumbered[min(code, uint32(inner.Count()))]
		if *slot == 0 {
			first = append(kernel.Grow(run, first, 1, encoded), uint32(i))
			used = append(kernel.Grow(run, used, 1, encoded), code)
			*slot = uint32(len(first))
		}
		rows[i] = *slot - 1
	}
	codes := Encode(run, Gather(run, inner.Values, used))
	codes.Rows, codes.First = rows, first
	return codes
}

type encoder struct {
	*Codes
	run  *kernel.Run
	keys keys
}

// keyBatch is how many keys are made at a time, apart from probing, so that both loops stay tight.
const keyBatch = 512

func (e *encoder) lookUpThenAdd(lo, hi int) {
	const grain = kernel.MorselRows / 4
	missed := make([]atomic.Bool, (hi-lo+grain-1)/grain)
	e.run.Parallel(hi-lo, grain, func(_, from, to int) {
		var batch [keyBatch]uint64
		for at := lo + from; at < lo+to; at += keyBatch {
			if !e.lookUp(e.keys.fill(batch[:min(keyBatch, lo+to-at)], at), at) {
				missed[from/grain].Store(true)
			}
		}
	})
	for i := range missed {
		if missed[i].Load() {
			e.add(lo+i*grain, min(lo+(i+1)*grain, hi), true)
		}
	}
}

// lookUp writes the code, or kernel.None, of each row from at on, and reports whether all had one.
func (e *encoder) lookUp(keys []uint64, at int) bool {
	e.prefetch(keys)
	out, table, all := e.Rows[at:][:len(keys)], e.table, true
	for i, key := range keys {
		out[i] = table.slots[table.probe(key, table.home(key))].code - 1
	}
	for i, code := range out {
		if e.keys.hashed && keys[i] >= hashedKey || e.keys.array.Valid.Bytes != nil {
			code = e.find(keys[i], at+i)
			out[i] = code
		}
		all = all && code != kernel.None
	}
	return all
}

// prefetch asks for the keys' slots, and then for the text that hashed keys will be compared with.
func (e *encoder) prefetch(keys []uint64) {
	if e.Count() < 4096 {
		return
	}
	var batch [keyBatch]uint32
	places := batch[:len(keys)]
	for i, key := range keys {
		places[i] = uint32(e.table.home(key))
	}
	if kernel.Prefetch(e.table.slots, places, 0); !e.keys.hashed {
		return
	}
	codes := places[:0]
	for _, key := range keys {
		if key >= hashedKey {
			if found := &e.table.slots[e.table.probe(key, e.table.home(key))]; found.code != 0 {
				codes = append(codes, found.code-1)
			}
		}
	}
	kernel.Gather(codes, e.First, codes, 0)
	e.keys.text.prefetch(codes)
}

func (e *encoder) find(key uint64, row int) uint32 {
	if e.keys.array.IsNull(row) {
		return e.Null
	}
	return e.slotOf(key, row).code - 1
}

// slotOf returns the slot of a row's value, or the free slot where it belongs.
func (e *encoder) slotOf(key uint64, row int) *slot {
	if !e.keys.hashed || key < hashedKey {
		return &e.table.slots[e.table.probe(key, e.table.home(key))]
	}
	return e.table.find(key, func(code uint32) bool { return e.keys.text.At(row) == e.keys.text.At(int(e.First[code])) })
}

// add numbers the rows in [lo, hi), or only those that lookUp missed.
func (e *encoder) add(lo, hi int, onlyMissed bool) {
	var batch [keyBatch]uint64
	for at := lo; at < hi; at += keyBatch {
		e.run.Poll()
		count := min(keyBatch, hi-at)
		if len(e.table.slots) < 2*(e.Count()+count) {
			e.table.resize(e.run, e.expected(at, count))
		}
		e.First = kernel.Grow(e.run, e.First, count, encoded)
		if !onlyMissed {
			e.prefetch(e.keys.fill(batch[:count], at))
			for i, key := range batch[:count] {
				e.addRow(key, at+i)
			}
			continue
		}
		for row := at; row < at+count; row++ {
			if e.Rows[row] == kernel.None {
				e.addRow(e.keys.fill(batch[:1], row)[0], row)
			}
		}
	}
}

// expected guesses how many codes to make room for. A column that has yet to repeat itself is likely a key.
func (e *encoder) expected(done, more int) int {
	if done >= kernel.BlockRows && e.Count() == done {
		return min(len(e.Rows), 64*done)
	}
	return e.Count() + more
}

func (e *encoder) addRow(key uint64, row int) {
	next := uint32(e.Count())
	if array := e.keys.array; array.Valid.Bytes != nil && !array.Valid.Has(row) {
		e.Null = min(e.Null, next)
		e.Rows[row] = e.Null
	} else {
		found := e.slotOf(key, row)
		if found.code == 0 {
			*found = slot{uint32(key), uint32(key >> 32), next + 1}
		}
		e.Rows[row] = found.code - 1
	}
	if e.Rows[row] == next {
		e.First = append(e.First, uint32(row))
	}
}

// keyTable is an open-addressed hash table from keys to codes, at most half full.
type keyTable struct {
	slots      []slot
	multiplier uint64
	shift      uint
}

// slot holds a key and one more than its code; 0 marks it free.
type slot struct{ low, high, code uint32 }

func (s *slot) key() uint64 { return uint64(s.low) | uint64(s.high)<<32 }

func (t *keyTable) home(key uint64) uint64 {
	high, low := bits.Mul64(key^t.multiplier>>7, t.multiplier)
	return (high ^ low) * 0x9e3779b97f4a7c15 >> (t.shift & 63)
}

// probe returns the first position from at on that is free or holds key.
func (t *keyTable) probe(key, at uint64) uint64 {
	for t.slots[at].code != 0 && t.slots[at].key() != key {
		at = (at + 1) & uint64(len(t.slots)-1)
	}
	return at
}

// find returns the slot of the key whose code same accepts, or the free slot where it belongs.
func (t *keyTable) find(key uint64, same func(code uint32) bool) *slot {
	at := t.probe(key, t.home(key))
	for t.slots[at].code != 0 && !same(t.slots[at].code-1) {
		at = t.probe(key, (at+1)&uint64(len(t.slots)-1))
	}
	return &t.slots[at]
}

func (t *keyTable) resize(run *kernel.Run, keys int) {
	old, size := t.slots, bits.Len(uint(2*max(keys, 1)-1))
	t.slots, t.shift = kernel.Resident(run, kernel.Make[slot](run, 1<<size, encoded)), uint(64-size)
	for _, s := range kernel.Along(run, old) {
		if s.code != 0 {
			*t.find(s.key(), func(uint32) bool { return false }) = s
		}
	}
	run.Refund(kernel.SizeOf[slot](len(old)))
}

// FindText returns the code of a string or binary value, or kernel.None.
func (c *Codes) FindText(text string) uint32 {
	key := textKey(text)
	values, _ := c.Values.Text()
	return c.table.find(key, func(code uint32) bool { return key < hashedKey || values.At(int(code)) == text }).code - 1
}

// FindBits returns the code, or kernel.None, of the integer or temporal value whose bytes
// are the low bytes of pattern.
func (c *Codes) FindBits(pattern uint64) uint32 {
	key := pattern & (^uint64(0) >> c.unusedBits)
	return c.table.slots[c.table.probe(key, c.table.home(key))].code - 1
}
