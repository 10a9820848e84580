package filter

import (
	"encoding/binary"
	"strings"

	"github.com/graphistry/libgfql/engine/frame"
	"github.com/graphistry/libgfql/engine/kernel"
)

// keepText clears the bits of the rows, none of them null, that lack pattern where anchor says.
func keepText(rows kernel.Bitmap, part frame.Part, pattern string, anchor kernel.Anchor) {
	switch text, _ := part.Array.Text(); {
	case text.Offsets32 != nil:
		kernel.KeepText(rows, text.Offsets32[part.Lo:part.Hi+1], text.Data, pattern, anchor)
	case text.Offsets64 != nil:
		kernel.KeepText(rows, text.Offsets64[part.Lo:part.Hi+1], text.Data, pattern, anchor)
	default:
		text.Views = text.Views[part.Lo:part.Hi]
		keepViews(rows, &text, pattern, anchor)
	}
}

// keepViews rules out what it can from the views alone, and reads the text of the rest.
func keepViews(rows kernel.Bitmap, text *frame.Text, pattern string, anchor kernel.Anchor) {
	switch {
	case anchor == kernel.Whole:
		if keepEqualViews(rows, text.Views, pattern); len(pattern) > frame.MaxInline {
			keepEach(rows, func(i int) bool { return text.At(i) == pattern })
		}
	case pattern == "":
	case anchor == kernel.AtStart:
		keepEach(rows, func(i int) bool { return strings.HasPrefix(text.At(i), pattern) })
	case anchor == kernel.AtEnd:
		keepEach(rows, func(i int) bool { return strings.HasSuffix(text.At(i), pattern) })
	default:
		keepViewsThatMayContain(rows, text.Views, pattern)
		keepEach(rows, func(i int) bool { return strings.Contains(text.At(i), pattern) })
	}
}

// keepEqualViews compares lengths, and as much of the text as a view holds. Its padding is not trusted.
func keepEqualViews(rows kernel.Bitmap, views []frame.View, pattern string) {
	if int(int32(len(pattern))) != len(pattern) {
		clear(rows)
		return
	}
	var want, mask [16]byte
	binary.LittleEndian.PutUint32(want[:], uint32(len(pattern)))
	if len(pattern) > frame.MaxInline {
		pattern = pattern[:4]
	}
	for i := range 4 + copy(want[4:], pattern) {
		mask[i] = 0xff
	}
	kernel.KeepMasked(rows, kernel.Cast[[16]byte](views), &want, &mask)
}

// keepViewsThatMayContain searches the views as one string, which finds pattern in every short row that has it.
func keepViewsThatMayContain(rows kernel.Bitmap, views []frame.View, pattern string) {
	var maybeBlock block
	maybe := maybeBlock.of(len(views))
	for i := range views {
		maybe[i>>6] |= uint64(uint32(frame.MaxInline-views[i].Len)>>31) << (i & 63)
	}
	search := kernel.Search{Data: kernel.Cast[byte](views), Pattern: pattern}
	for at := search.From(0); at >= 0; at = search.From(at&^15 + 16) {
		maybe.Set(uint32(at / 16))
	}
	rows.And(maybe)
}
