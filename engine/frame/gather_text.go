package frame

import (
	"math"

	"github.com/graphistry/libgfql/engine/kernel"
)

// maxOffset32 is the most that 32-bit offsets reach. Tests lower it.
var maxOffset32 = math.MaxInt32

func textGather[O kernel.Offset](j *job, part stretch) kernel.TextGather[O] {
	return kernel.TextGather[O]{
		Offsets: kernel.Cast[O](part.array.Offsets), Data: part.array.Data, Rows: part.rows, Base: part.base,
		Ends: kernel.Cast[O](j.out.Offsets)[1+part.at:], Lengths: j.lengths[part.at:],
	}
}

func measureText[O kernel.Offset](j *job, part stretch) int {
	gather := textGather[O](j, part)
	bytes, fit := gather.Measure()
	if !fit {
		badOffsets(part.array)
	}
	return bytes
}

// gatherViews copies views as they are, clears those of nulls, and returns the bytes that they point to.
func (j *job) gatherViews(part stretch) (bytes int) {
	gatherFixed(j.out.Data, j.width, part)
	views := kernel.Cast[View](j.out.Data)[part.at:][:len(part.rows)]
	for i := range views {
		switch {
		case j.out.Valid.Bytes != nil && !j.out.Valid.Has(part.at+i):
			views[i] = View{}
		case uint32(views[i].Len) <= MaxInline:
		case part.array.holdsView(&views[i]):
			bytes += int(views[i].Len)
		default:
			badView()
		}
	}
	return bytes
}

// placeText allocates the text that the first pass measured.
func (g gatherer) placeText(j *job) {
	total := 0
	for morsel, bytes := range j.textAt {
		j.textAt[morsel] = total
		total += bytes
	}
	if j.offsetWidth != 8 && total > maxOffset32 {
		overflow(j.out.Type, total, "bytes of text")
	}
	if j.kind == textLayout {
		j.out.Data = g.bytes(total)
	} else if total > 0 {
		j.out.Buffers = [][]byte{g.bytes(total)}
	}
}

// copyText is the second pass. It checks what it wrote, which is still in cache.
func (j *job) copyText(morsel int) {
	defer j.column.blame()
	switch {
	case j.kind == viewLayout:
		j.copyViewed(morsel)
		if j.from.unchecked {
			lo, hi := j.picks.morsel(morsel)
			j.out.checkViews(j.run, lo, hi)
		}
	case j.kind != textLayout:
	case j.offsetWidth == 4:
		copyStrings[int32](j, morsel)
	default:
		copyStrings[int64](j, morsel)
	}
}

func copyStrings[O kernel.Offset](j *job, morsel int) {
	start := j.textAt[morsel]
	out, ends := j.out.Data[:j.textAt[morsel+1]], kernel.Cast[O](j.out.Offsets)[1:]
	at := start
	for part := range j.from.stretches(j.picks, morsel) {
		if part.array != nil {
			gather := textGather[O](j, part)
			at = gather.Copy(j.run, out, at)
			continue
		}
		for i := range part.rows {
			ends[part.at+i] = O(at)
		}
	}
	if !j.from.unchecked || !IsUTF8(j.out.Type) || isASCII(j.run, out[start:]) {
		return
	}
	// The offset at which the morsel starts is another worker's to write, so it is not read.
	lo, hi := j.picks.morsel(morsel)
	if !j.out.IsNull(lo) {
		checkUTF8(j.run, out[start:ends[lo]])
	}
	j.out.checkText(j.run, lo+1, hi)
}

// copyViewed moves the text of long views into the result's own buffer, so that a few rows
// do not keep a whole column's text alive.
func (j *job) copyViewed(morsel int) {
	at := j.textAt[morsel]
	if at == j.textAt[morsel+1] {
		return
	}
	out := j.out.Buffers[0][:j.textAt[morsel+1]]
	for part := range j.from.stretches(j.picks, morsel) {
		if part.array != nil {
			at = copyViews(j.run, out, at, kernel.Cast[View](j.out.Data)[part.at:][:len(part.rows)], part.array.Buffers)
		}
	}
}

func copyViews(run *kernel.Run, out []byte, at int, views []View, buffers [][]byte) int {
	const step, padded = 128, 32
	for i := range views {
		if i%step == 0 {
			run.Poll()
			prefetchViewed(views[min(i+step, len(views)):min(i+2*step, len(views))], buffers)
		}
		view := &views[i]
		if view.Len <= MaxInline {
			continue
		}
		from, to := buffers[view.Buffer][view.Offset:], out[at:]
		if view.Len <= padded && len(from) >= padded && len(to) >= padded {
			*(*[padded / 2]byte)(to), *(*[padded / 2]byte)(to[padded/2:]) = [padded / 2]byte(from), [padded / 2]byte(from[padded/2:])
		} else {
			copy(to, from[:view.Len])
		}
		view.Buffer, view.Offset = 0, int32(at)
		at += int(view.Len)
	}
	return at
}

// prefetchViewed asks for the text of those of some views that lie in the same buffer as the first.
func prefetchViewed(views []View, buffers [][]byte) {
	var room [128]int32
	offsets, buffer := room[:0], int32(-1)
	for i := range views {
		if view := &views[i]; view.Len > MaxInline && (buffer < 0 || view.Buffer == buffer) {
			offsets, buffer = append(offsets, view.Offset), view.Buffer
		}
	}
	if buffer >= 0 {
		kernel.Prefetch(buffers[buffer], offsets, 0)
	}
}
