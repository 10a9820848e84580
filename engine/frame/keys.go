package frame

import (
	"encoding/binary"
	"hash/maphash"
	"math"
	"unsafe"

	"github.com/apache/arrow/go/v17/arrow"

	"github.com/graphistry/libgfql/engine/kernel"
)

// keys turns the rows of an array into 64-bit keys. A value of up to eight bytes, or a string of
// up to seven, is its own key. A longer string's key is a hash, marked by being at least hashedKey.
type keys struct {
	array  *Array
	text   Text
	hashed bool
}

const (
	longestExactText = 7
	hashedKey        = 1 << 63
)

var textSeed = maphash.MakeSeed()

func keysOf(run *kernel.Run, array *Array) keys {
	if text, ok := array.Text(); ok {
		return keys{array, text, true}
	}
	kind, width, _ := layoutOf(array.Type)
	if kind == boolLayout || kind == fixedLayout && (width == 1 || width == 2 || width == 4 || width == 8) {
		return keys{array: array}
	}
	spelled := NewStringBuilder(run, array.Len)
	var spelling []byte
	for row := range kernel.UpTo(run, array.Len) {
		if spelling = appendSpelling(run, spelling[:0], array, row); len(spelling) == 1 && spelling[0] == 0 {
			spelled.AppendNull()
		} else {
			spelled.AppendBytes(spelling)
		}
	}
	return keysOf(run, spelled.Binary())
}

// appendSpelling appends bytes that are equal for two rows exactly when their values are. Null is one zero.
func appendSpelling(run *kernel.Run, out []byte, array *Array, row int) []byte {
	holder, at := array.Resolve(row)
	if holder.IsNull(at) {
		return append(out, 0)
	}
	out = append(out, 1)
	switch kind, width, _ := layoutOf(array.Type); kind {
	case boolLayout:
		return append(out, byte(array.Bools.Word(row)&1))
	case fixedLayout:
		if arrow.IsFloating(array.Type.ID()) {
			return binary.LittleEndian.AppendUint64(out, (&keys{array: array}).fill(make([]uint64, 1), row)[0])
		}
		return append(kernel.Grow(run, out, width, encoded), array.Data[row*width:][:width]...)
	case textLayout, viewLayout:
		text, _ := array.Text()
		value := text.At(row)
		return kernel.AppendText(run, binary.AppendUvarint(kernel.Grow(run, out, len(value)+10, encoded), uint64(len(value))), value)
	case structLayout:
		for _, child := range array.Children {
			out = appendSpelling(run, out, child, row)
		}
		return out
	case sparseUnionLayout, denseUnionLayout:
		child, member := array.member(row)
		return appendSpelling(run, append(out, byte(child)), array.Children[child], member)
	case dictionaryLayout:
		return appendSpelling(run, out, array.Dictionary, array.Index(row))
	case runEndLayout:
		return appendSpelling(run, out, array.Children[1], array.runOf(row))
	default:
		lo, hi := array.Items(row)
		out = binary.AppendUvarint(out, uint64(hi-lo))
		for item := lo; item < hi; item++ {
			run.Poll()
			out = appendSpelling(run, kernel.Grow(run, out, 16, encoded), array.Children[0], item)
		}
		return out
	}
}

// fill writes the keys of the rows from at on to out, and returns it. A null's key is anything.
func (k *keys) fill(out []uint64, at int) []uint64 {
	switch a := k.array; {
	case k.text.Offsets32 != nil:
		fillTextKeys(out, k.text.Offsets32[at:], k.text.Data)
	case k.text.Offsets64 != nil:
		fillTextKeys(out, k.text.Offsets64[at:], k.text.Data)
	case k.hashed:
		k.fillViewKeys(out, at)
	case a.Type.ID() == arrow.BOOL:
		for i := range out {
			out[i] = a.Bools.Word(at+i) & 1
		}
	default:
		fillFixedKeys(out, a, at)
	}
	return out
}

func fillFixedKeys(out []uint64, a *Array, at int) {
	width := Width(a.Type)
	switch width {
	case 1:
		widenKeys(out, a.Data[at:])
	case 2:
		widenKeys(out, Values[uint16](a)[at:])
	case 4:
		widenKeys(out, Values[uint32](a)[at:])
	default:
		copy(out, Values[uint64](a)[at:])
	}
	if !arrow.IsFloating(a.Type.ID()) {
		return
	}
	infinity := [...]uint64{2: 0x7c00, 4: 0x7f800000, 8: 0x7ff << 52}[width]
	for i, key := range out {
		switch magnitude := key &^ (1 << (8*width - 1)); {
		case magnitude == 0:
			out[i] = 0
		case magnitude > infinity:
			out[i] = math.MaxUint64
		}
	}
}

func widenKeys[T uint8 | uint16 | uint32](out []uint64, values []T) {
	for i, value := range values[:len(out)] {
		out[i] = uint64(value)
	}
}

func fillTextKeys[O kernel.Offset](out []uint64, offsets []O, data []byte) {
	start := int(offsets[0])
	for i, offset := range offsets[1:][:len(out)] {
		end := int(offset)
		if length := end - start; length <= longestExactText && start+8 <= len(data) {
			out[i] = shortKey(binary.LittleEndian.Uint64(data[start:]), length)
		} else {
			out[i] = textKey(unsafe.String(unsafe.SliceData(data[start:end]), length))
		}
		start = end
	}
}

func (k *keys) fillViewKeys(out []uint64, at int) {
	for i := range out {
		switch length := uint32(k.text.Views[at+i].Len); {
		case length <= longestExactText:
			out[i] = shortKey(binary.LittleEndian.Uint64(k.array.Data[16*(at+i)+4:]), int(length))
		case !k.array.IsNull(at + i):
			out[i] = textKey(k.text.At(at + i))
		}
	}
}

func shortKey(word uint64, length int) uint64 {
	return word&(1<<(8*length&63)-1) | uint64(length)<<56
}

func textKey(text string) uint64 {
	if len(text) > longestExactText {
		return maphash.String(textSeed, text) | hashedKey
	}
	var padded [8]byte
	copy(padded[:], text)
	return shortKey(binary.LittleEndian.Uint64(padded[:]), len(text))
}

// prefetch asks for the text of at most keyBatch rows.
func (t *Text) prefetch(rows []uint32) {
	switch {
	case t.Offsets32 != nil:
		prefetchText(t.Offsets32, t.Data, rows)
	case t.Offsets64 != nil:
		prefetchText(t.Offsets64, t.Data, rows)
	default:
		kernel.Prefetch(t.Views, rows, 0)
	}
}

func prefetchText[O kernel.Offset](offsets []O, data []byte, rows []uint32) {
	var starts [keyBatch]O
	kernel.Gather(starts[:], offsets, rows, 0)
	kernel.Prefetch(data, starts[:len(rows)], 0)
}
