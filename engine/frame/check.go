package frame

import (
	"encoding/binary"
	"unicode/utf8"

	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/kernel"
)

func malformed(format string, args ...any) {
	diag.Abort(diag.InvalidArrow.New(format, args...).
		Suggest("The producer of this table broke Arrow's format; pyarrow's validate(full=True) says more"))
}

// checkShape proves that buffers and children are long enough for the rows, without reading any.
func (a *Array) checkShape() {
	kind, dataWidth, offsetWidth := layoutOf(a.Type)
	offsets := a.Len
	if a.Len > 0 && (kind == textLayout || kind == listLayout) {
		offsets++
	}
	fits := a.Len >= 0 && len(a.Data) >= a.Len*dataWidth && len(a.Offsets) >= offsets*offsetWidth &&
		(a.Valid.Bytes == nil || a.Valid.holds(a.Len)) && len(a.Children) == len(ChildFields(a.Type))
	if !fits || !a.partsFit(kind, offsetWidth) {
		malformed("an array of %s has buffers or children too short for its %d rows", a.Type, a.Len)
	}
	for _, child := range a.Children {
		child.checkShape()
	}
	if a.Dictionary != nil {
		a.Dictionary.checkShape()
	}
}

func (a *Array) partsFit(kind layout, offsetWidth int) bool {
	switch kind {
	case boolLayout:
		return a.Bools.holds(a.Len)
	case dictionaryLayout:
		return a.Dictionary != nil
	case listViewLayout:
		return len(a.Buffers) == 1 && len(a.Buffers[0]) >= a.Len*offsetWidth
	case fixedListLayout:
		return a.Children[0].Len >= a.Len*listSize(a.Type)
	case runEndLayout:
		return a.Children[1].Len >= a.Children[0].Len
	case structLayout, sparseUnionLayout:
		for _, child := range a.Children {
			if child.Len < a.Len {
				return false
			}
		}
	default:
	}
	return true
}

// checkChunks proves that the offsets, views, indices, type codes and text of well-shaped arrays are sound.
func checkChunks(run *kernel.Run, chunks []*Array) {
	if len(chunks) == 0 {
		return
	}
	if kind, _, _ := layoutOf(chunks[0].Type); kind <= fixedLayout {
		return
	}
	all := joined(chunks[0].Type, chunks)
	run.Parallel(all.len(), kernel.MorselRows, func(_, lo, hi int) {
		for part := range all.parts(lo, hi) {
			part.Array.checkRows(run, part.Lo, part.Hi)
		}
	})
	for i, chunk := range chunks {
		if chunk.Dictionary != nil && (i == 0 || !SameMemory(chunk.Dictionary, chunks[i-1].Dictionary)) {
			checkChunks(run, []*Array{chunk.Dictionary})
		}
		chunk.checkChildren(run)
	}
}

func (a *Array) checkChildren(run *kernel.Run) {
	kind, _, _ := layoutOf(a.Type)
	if kind == runEndLayout {
		a.checkRuns(run)
	}
	for _, child := range a.Children {
		if kind == listLayout && a.Len > 0 {
			// Slices of one list share a child, and each answers only for its own stretch.
			child = child.Slice(a.offsets().at(0), a.offsets().at(a.Len))
		}
		checkChunks(run, []*Array{child})
	}
}

// checkRows checks the rows in [lo, hi), but not the children or dictionary that they point into.
func (a *Array) checkRows(run *kernel.Run, lo, hi int) {
	switch kind, _, _ := layoutOf(a.Type); kind {
	case textLayout:
		a.checkOffsets(lo, hi, len(a.Data))
		a.checkText(run, lo, hi)
	case viewLayout:
		a.checkViews(run, lo, hi)
	case dictionaryLayout:
		a.checkIndices(lo, hi)
	case listLayout:
		a.checkOffsets(lo, hi, a.Children[0].Len)
	case listViewLayout:
		for i := lo; i < hi; i++ {
			a.checkedItems(i)
		}
	case sparseUnionLayout, denseUnionLayout:
		for i := lo; i < hi; i++ {
			a.member(i)
		}
	default:
	}
}

func (a *Array) checkOffsets(lo, hi, limit int) {
	var fit bool
	if a.offsets().width == 4 {
		fit = kernel.OffsetsFit(kernel.Cast[int32](a.Offsets)[lo:hi+1], limit)
	} else {
		fit = kernel.OffsetsFit(kernel.Cast[int64](a.Offsets)[lo:hi+1], limit)
	}
	if !fit {
		badOffsets(a)
	}
}

func badOffsets(a *Array) {
	malformed("an array of %s has offsets that run backwards or past its values", a.Type)
}

func (a *Array) checkedItems(i int) (lo, hi int) {
	if lo, hi = a.Items(i); lo < 0 || hi < lo || hi > a.Children[0].Len {
		badOffsets(a)
	}
	return lo, hi
}

// checkText checks that strings with sound offsets are UTF-8.
func (a *Array) checkText(run *kernel.Run, lo, hi int) {
	offsets := a.offsets()
	bytes := a.Data[offsets.at(lo):offsets.at(hi)]
	if !IsUTF8(a.Type) || isASCII(run, bytes) {
		return
	}
	// If the whole is sound, a string can go wrong only by starting inside a character.
	whole, end := isUTF8(run, bytes), offsets.at(hi)
	for i := lo; whole && i < hi; i++ {
		start := offsets.at(i)
		whole = start == end || utf8.RuneStart(a.Data[start])
	}
	for i := lo; !whole && i < hi; i++ {
		if run.PollAt(i); !a.IsNull(i) {
			checkUTF8(run, a.Data[offsets.at(i):offsets.at(i+1)])
		}
	}
}

func isASCII(run *kernel.Run, bytes []byte) bool {
	for lo, hi := range kernel.Pieces(run, len(bytes)) {
		if !kernel.IsASCII(bytes[lo:hi]) {
			return false
		}
	}
	return true
}

func isUTF8(run *kernel.Run, bytes []byte) bool {
	for len(bytes) > kernel.MorselRows {
		run.Poll()
		end := kernel.CharacterStart(bytes, kernel.MorselRows)
		if !utf8.Valid(bytes[:end]) {
			return false
		}
		bytes = bytes[end:]
	}
	return utf8.Valid(bytes)
}

func checkUTF8(run *kernel.Run, bytes []byte) {
	if !isUTF8(run, bytes) {
		malformed("a string is not valid UTF-8")
	}
}

func (a *Array) checkViews(run *kernel.Run, lo, hi int) {
	const step = 512
	for ; lo < hi; lo += step {
		run.Poll()
		end := min(lo+step, hi)
		if a.viewsAreASCII(run, lo, end) {
			continue
		}
		for i := lo; i < end; i++ {
			if !a.IsNull(i) {
				a.checkView(run, i)
			}
		}
	}
}

// viewsAreASCII is the quick proof that views are sound. Texts that follow one another are read as one.
func (a *Array) viewsAreASCII(run *kernel.Run, lo, hi int) bool {
	views, words := kernel.Cast[View](a.Data)[lo:hi], kernel.Cast[[2]uint64](a.Data)[lo:hi]
	var inline uint64
	var buffer []byte
	current, start, end := int32(-1), 0, 0
	for i := range views {
		view := &views[i]
		if uint32(view.Len) <= MaxInline {
			inline |= words[i][0] | words[i][1]
			continue
		}
		if view.Buffer != current || int(view.Offset) != end {
			if !a.holdsView(view) || !isASCII(run, buffer[start:end]) {
				return false
			}
			buffer, current, start, end = a.Buffers[view.Buffer], view.Buffer, int(view.Offset), int(view.Offset)
		}
		if view.Len < 0 || end+int(view.Len) > len(buffer) || int32(binary.LittleEndian.Uint32(buffer[end:])) != view.Prefix {
			return false
		}
		end += int(view.Len)
	}
	return inline&0x8080808080808080 == 0 && isASCII(run, buffer[start:end])
}

// holdsView reports whether a view that is not inline lies within its buffer.
func (a *Array) holdsView(view *View) bool {
	return view.Len|view.Offset >= 0 && int(uint32(view.Buffer)) < len(a.Buffers) && int(view.Offset)+int(view.Len) <= len(a.Buffers[view.Buffer])
}

func badView() { malformed("a string view points outside its buffers") }

func (a *Array) checkView(run *kernel.Run, i int) {
	view, bytes := &kernel.Cast[View](a.Data)[i], a.Data[16*i+4:]
	if uint32(view.Len) > MaxInline {
		if !a.holdsView(view) {
			badView()
		}
		if bytes = a.Buffers[view.Buffer][view.Offset:]; int32(binary.LittleEndian.Uint32(bytes)) != view.Prefix {
			malformed("a string view's prefix differs from its text")
		}
	}
	if IsUTF8(a.Type) {
		checkUTF8(run, bytes[:view.Len])
	}
}

func (a *Array) checkIndices(lo, hi int) {
	indices := a.indices()
	limit := uint64(min(a.Dictionary.Len-1, indices.greatest()) + 1)
	if allBelow(a.Data[lo*indices.width:hi*indices.width], indices.width, limit) {
		return
	}
	for i := lo; i < hi; i++ {
		if index := indices.at(i); uint64(index) >= limit && !a.IsNull(i) {
			malformed("the index %d is outside a dictionary of %d values", index, a.Dictionary.Len)
		}
	}
}

func allBelow(bytes []byte, width int, limit uint64) bool {
	switch width {
	case 1:
		return greatestOf(bytes) < limit
	case 2:
		return greatestOf(kernel.Cast[uint16](bytes)) < limit
	case 4:
		_, greatest := kernel.MinMax(kernel.Cast[uint32](bytes))
		return uint64(greatest) < limit
	default:
		return greatestOf(kernel.Cast[uint64](bytes)) < limit
	}
}

func greatestOf[T uint8 | uint16 | uint64](values []T) (greatest uint64) {
	for _, value := range values {
		greatest = max(greatest, uint64(value))
	}
	return greatest
}

func (a *Array) checkRuns(run *kernel.Run) {
	ends, last := a.runEnds(), 0
	for i := range kernel.UpTo(run, a.Children[0].Len) {
		if ends.at(i) <= last || a.Children[0].IsNull(i) {
			malformed("the run ends of a run-end array do not rise")
		}
		last = ends.at(i)
	}
	if last < a.Len {
		malformed("the runs of a run-end array cover %d of its %d rows", last, a.Len)
	}
}
