package rows

import (
	"math"
	"slices"
	"strings"

	"github.com/graphistry/libgfql/engine/expr"
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/syntax"
	"github.com/graphistry/libgfql/engine/value"
)

// ranking compares rows by their keys.
type ranking struct {
	run  *kernel.Run
	keys []sortKey
	n    int
}

// sortKey is one key of every row. words orders the rows as far as 64 bits can, and compare the rest.
type sortKey struct {
	words []uint64
	// compare is nil if rows with equal words are equal.
	compare    func(a, b int) int
	descending bool
}

func newRanking(run *kernel.Run, vectors []*expr.Vector, keys []syntax.SortKey) *ranking {
	r := &ranking{run: run, keys: make([]sortKey, len(keys)), n: vectors[0].Len()}
	for i, vector := range vectors {
		key := readKey(run, vector)
		if key.descending = keys[i].Descending; key.descending {
			for row, word := range kernel.Along(run, key.words) {
				key.words[row] = ^word
			}
		}
		r.keys[i] = key
	}
	return r
}

// Null comes last. It shares its word with the greatest values, from which compare tells it.
const nullWord = math.MaxUint64

func readKey(run *kernel.Run, v *expr.Vector) sortKey {
	run.Poll()
	words := kernel.Make[uint64](run, v.Len(), sortMemory)
	byNull := func(valid kernel.Bitmap) sortKey {
		if valid == nil {
			return sortKey{words: words}
		}
		for row := range kernel.Along(run, words) {
			if !has(valid, row) {
				words[row] = nullWord
			}
		}
		return sortKey{words: words, compare: func(a, b int) int { return valid.Bit(uint32(b)) - valid.Bit(uint32(a)) }}
	}
	if ints, valid, ok := v.Ints(run); ok {
		for row, whole := range kernel.Along(run, ints) {
			words[row] = uint64(whole) ^ 1<<63
		}
		return byNull(valid)
	}
	if floats, valid, ok := v.Floats(run); ok {
		for row, float := range kernel.Along(run, floats) {
			words[row] = floatWord(float)
		}
		return byNull(valid)
	}
	if at, ok := v.Texts(run); ok {
		return textKey(run, words, at)
	}
	values := v.Values(run)
	run.Charge(int64(len(values))*value.BoxBytes, sortMemory)
	return sortKey{words: words, compare: func(a, b int) int {
		run.Poll()
		return value.Order(run, values[a], values[b])
	}}
}

// floatWord keeps the order of floats, with both zeros alike and NaN last.
func floatWord(float float64) uint64 {
	switch word := math.Float64bits(float); {
	case math.IsNaN(float):
		return nullWord - 1
	case float == 0:
		return 1 << 63
	case float < 0:
		return ^word
	default:
		return word | 1<<63
	}
}

// textKey takes each word from where the texts start to differ.
func textKey(run *kernel.Run, words []uint64, at func(row int) (string, bool)) sortKey {
	texts, first, longest := kernel.Make[string](run, len(words), sortMemory), true, 0
	var shared string
	for row := range texts {
		if row%kernel.BlockRows == 0 {
			run.Poll()
		}
		text, ok := at(row)
		if !ok {
			words[row] = nullWord
			continue
		}
		if texts[row], longest = text, max(longest, len(text)); first {
			shared, first = text, false
		}
		if !strings.HasPrefix(text, shared) {
			same := 0
			for same < len(text) && text[same] == shared[same] {
				same++
			}
			shared = shared[:same]
		}
	}
	// A word tells all of a short text, unless that ends in what looks like padding.
	told := longest <= len(shared)+8
	for row, text := range kernel.Along(run, texts) {
		if words[row] != nullWord {
			words[row], told = textWord(text[len(shared):]), told && !strings.HasSuffix(text, "\x00")
		}
	}
	if told {
		return sortKey{words: words}
	}
	return sortKey{words: words, compare: func(a, b int) int { return strings.Compare(texts[a], texts[b]) }}
}

// textWord is the first eight bytes. UTF-8 has no byte 0xff, so it is never nullWord.
func textWord(text string) (word uint64) {
	for i := range min(len(text), 8) {
		word |= uint64(text[i]) << (56 - 8*i)
	}
	return word
}

// entry is a row with the word of its first key, which settles most comparisons without a cache miss.
type entry struct {
	word uint64
	row  int
}

func (r *ranking) compare(a, b entry) int {
	if a.word < b.word {
		return -1
	}
	if a.word > b.word {
		return 1
	}
	for i := range r.keys {
		key := &r.keys[i]
		if i > 0 && key.words[a.row] != key.words[b.row] {
			if key.words[a.row] < key.words[b.row] {
				return -1
			}
			return 1
		}
		if key.compare == nil {
			continue
		}
		if order := key.compare(a.row, b.row); order != 0 {
			if key.descending {
				return -order
			}
			return order
		}
	}
	return a.row - b.row
}

// heapOneIn is the share of the rows up to which choosing them by a heap beats sorting all.
const heapOneIn = 8

// first returns the first rows in order, at most so many.
func (r *ranking) first(most int) []uint32 {
	count := r.n
	if most < r.n/heapOneIn {
		count = most
	}
	entries := kernel.Make[entry](r.run, count, sortMemory)
	for row := range kernel.Along(r.run, entries) {
		entries[row] = entry{r.keys[0].words[row], row}
	}
	if count < r.n {
		r.choose(entries)
	}
	entries = r.sort(entries)
	rows := kernel.Allocate[uint32](r.run, min(most, r.n))
	for i := range kernel.Along(r.run, rows) {
		rows[i] = uint32(entries[i].row)
	}
	return rows
}

// choose replaces entries, which start as the first rows, by the rows that come first in order.
func (r *ranking) choose(heap []entry) {
	sink := func(at int) {
		for child := 2*at + 1; child < len(heap); at, child = child, 2*child+1 {
			if child+1 < len(heap) && r.compare(heap[child+1], heap[child]) > 0 {
				child++
			}
			if r.compare(heap[child], heap[at]) < 0 {
				return
			}
			heap[at], heap[child] = heap[child], heap[at]
		}
	}
	for at := len(heap) / 2; at >= 0; at-- {
		sink(at)
	}
	words := r.keys[0].words
	for row := len(heap); row < r.n; row++ {
		if next := (entry{words[row], row}); next.word <= heap[0].word && r.compare(next, heap[0]) < 0 {
			r.run.Poll()
			heap[0] = next
			sink(0)
		}
	}
}

// sortRun is how many entries are sorted at a time: they fit the cache, and take a few milliseconds.
const sortRun = 1 << 14

// sort sorts runs side by side, then merges them in pairs.
func (r *ranking) sort(entries []entry) []entry {
	if len(entries) < leastRadix {
		slices.SortFunc(entries, r.compare)
		return entries
	}
	spare := kernel.Make[entry](r.run, len(entries), sortMemory)
	r.run.Parallel(len(entries), sortRun, func(_, lo, hi int) { r.sortRun(entries[lo:hi], spare[lo:hi]) })
	for width := sortRun; width < len(entries); width *= 2 {
		r.run.Parallel(len(entries), 2*width, func(_, lo, hi int) {
			middle := min(lo+width, hi)
			r.merge(spare[lo:hi], entries[lo:middle], entries[middle:hi])
		})
		entries, spare = spare, entries
	}
	return entries
}

// leastRadix is the fewest entries that repay a radix sort.
const leastRadix = 256

// sortRun sorts by radix on the bytes in which words differ, then by comparison among equal words.
func (r *ranking) sortRun(entries, spare []entry) {
	var differing uint64
	for _, e := range entries {
		differing |= e.word ^ entries[0].word
	}
	from, to := entries, spare
	for shift := uint(0); differing>>shift != 0; shift += 8 {
		if byte(differing>>shift) == 0 {
			continue
		}
		var next [256]int32
		for _, e := range from {
			next[byte(e.word>>(shift&63))]++
		}
		for digit, at := 0, int32(0); digit < len(next); digit++ {
			next[digit], at = at, at+next[digit]
		}
		for _, e := range from {
			place := &next[byte(e.word>>(shift&63))]
			to[*place] = e
			*place++
		}
		from, to = to, from
	}
	copy(entries, from)
	for lo, hi := 0, 0; lo < len(entries); lo = hi {
		for hi < len(entries) && entries[hi].word == entries[lo].word {
			hi++
		}
		if hi > lo+1 {
			slices.SortFunc(entries[lo:hi], r.compare)
		}
	}
}

func (r *ranking) merge(out, a, b []entry) {
	for i := range out {
		if i%sortRun == 0 {
			r.run.Poll()
		}
		if len(b) == 0 || len(a) > 0 && (a[0].word < b[0].word || a[0].word == b[0].word && r.compare(a[0], b[0]) < 0) {
			out[i], a = a[0], a[1:]
		} else {
			out[i], b = b[0], b[1:]
		}
	}
}
