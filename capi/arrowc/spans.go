package arrowc

import (
	"cmp"
	"slices"
	"unsafe"
)

// spans is a set of addresses. It tells buffers that can be exported where they lie from those on
// the Go heap.
type spans struct {
	ranges []span
	// merged counts the leading ranges that are sorted and disjoint.
	merged int
}

type span struct{ start, end uintptr }

func spanOf(bytes []byte) span {
	start := uintptr(unsafe.Pointer(unsafe.SliceData(bytes)))
	return span{start, start + uintptr(len(bytes))}
}

func (s span) covers(inner span) bool { return s.start <= inner.start && inner.end <= s.end }

func (s *spans) add(bytes []byte) { s.ranges = append(s.ranges, spanOf(bytes)) }

// merge makes holds fast for the ranges added so far.
func (s *spans) merge() {
	slices.SortFunc(s.ranges, func(a, b span) int { return cmp.Compare(a.start, b.start) })
	kept := s.ranges[:0]
	for _, next := range s.ranges {
		if last := len(kept) - 1; last >= 0 && next.start <= kept[last].end {
			kept[last].end = max(kept[last].end, next.end)
		} else {
			kept = append(kept, next)
		}
	}
	s.ranges, s.merged = kept, len(kept)
}

// holds reports whether bytes lie within the ranges that were merged.
func (s *spans) holds(bytes []byte) bool {
	inner := spanOf(bytes)
	i, _ := slices.BinarySearchFunc(s.ranges[:s.merged], inner.end, func(r span, end uintptr) int {
		return cmp.Compare(r.end, end)
	})
	return i < s.merged && s.ranges[i].covers(inner)
}
