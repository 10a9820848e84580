package expr

import (
	"iter"
	"strings"
	"unicode/utf8"
	"unsafe"

	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/syntax"
	"github.com/graphistry/libgfql/engine/value"
)

// One text may be hundreds of megabytes long, so the functions here poll as they go through it.

// textPiece is how much of a long text is worked on between polls.
const textPiece = 4 * kernel.MorselRows

func (ev *evaluation) joinTexts(a, b string) string {
	ev.run.Admit(int64(len(a)+len(b)), whatText)
	joined := kernel.Allocate[byte](ev.run, len(a)+len(b))[:0]
	return asText(kernel.AppendText(ev.run, kernel.AppendText(ev.run, joined, a), b))
}

// onText applies f, which cannot poll. A long text is worked on aside, and so in a copy: it may be the host's.
func onText[T any](run *kernel.Run, text string, f func(string) T) T {
	if len(text) <= textPiece {
		return f(text)
	}
	text = ownCopy(run, text)
	return kernel.Aside(run, func() T { return f(text) })
}

// ownCopy also admits what a function of the text may make of it.
func ownCopy(run *kernel.Run, text string) string {
	run.Admit(2*int64(len(text)), whatText)
	return asText(kernel.AppendText(run, nil, text))
}

// asText returns bytes that will not change again as a string.
func asText(bytes []byte) string { return unsafe.String(unsafe.SliceData(bytes), len(bytes)) }

// parsed is onText for a parser, whose error stops the query.
func (ev *evaluation) parsed(text string, parse func(string) (value.Value, error)) value.Value {
	pos := ev.pos
	return onText(ev.run, text, func(text string) value.Value {
		result, err := parse(text)
		return diag.Must(result, syntax.Placed(err, pos))
	})
}

// inPieces applies f, whose result for a character may depend on its word but on nothing beyond.
// Only a word longer than a piece is ever cut.
func (ev *evaluation) inPieces(text string, f func(string) string) string {
	if len(text) <= textPiece {
		return f(text)
	}
	var result []byte
	for text != "" {
		ev.run.Poll()
		ev.run.Admit(int64(len(text)+2*len(result)), whatText)
		end := ev.skipCharacters(text, textPiece)
		if space := strings.LastIndexAny(text[:end], " \n"); space >= 0 && end < len(text) {
			end = space + 1
		}
		result, text = kernel.AppendText(ev.run, result, f(text[:end])), text[end:]
	}
	return asText(result)
}

// skipCharacters returns the offset in bytes of the character at n, or the length of text.
func (ev *evaluation) skipCharacters(text string, n int) int {
	for offset := range text {
		if n == 0 {
			return offset
		}
		if n--; n%textPiece == 0 {
			ev.run.Poll()
		}
	}
	return len(text)
}

func (ev *evaluation) countCharacters(text string) (count int) {
	for len(text) > textPiece {
		ev.run.Poll()
		end := kernel.CharacterStart(text, textPiece)
		count, text = count+utf8.RuneCountInString(text[:end]), text[end:]
	}
	return count + utf8.RuneCountInString(text)
}

// findText is strings.Index.
func findText(run *kernel.Run, text, part string) int {
	if len(text) <= textPiece || len(part) > len(text) {
		return strings.Index(text, part)
	}
	find := func(window string) int { return strings.Index(window, part) }
	if len(part) > textPiece {
		owned := ownCopy(run, part)
		find = func(window string) int {
			return onText(run, window, func(window string) int { return strings.Index(window, owned) })
		}
	}
	stride := max(textPiece, len(part))
	for start := 0; ; start += stride {
		end := min(len(text), start+stride+len(part))
		if at := find(text[start:end]); at >= 0 {
			return start + at
		}
		if end == len(text) {
			return -1
		}
		run.Poll()
	}
}

// splitText is strings.SplitSeq.
func (ev *evaluation) splitText(text, delimiter string) iter.Seq[string] {
	return func(yield func(string) bool) {
		for at := 0; at >= 0 && (text != "" || delimiter != ""); {
			if delimiter == "" {
				_, at = utf8.DecodeRuneInString(text)
			} else {
				at = findText(ev.run, text, delimiter)
			}
			piece := text
			if at >= 0 {
				piece, text = text[:at], text[at+len(delimiter):]
			}
			if !yield(piece) {
				return
			}
		}
	}
}

// replace is strings.ReplaceAll.
func replace(ev *evaluation, args []value.Value) value.Value {
	text, old, replacement := args[0].(string), args[1].(string), args[2].(string)
	if (len(text)+1)*(len(replacement)+1) <= textPiece {
		return strings.ReplaceAll(text, old, replacement)
	}
	var result []byte
	write := func(part string) {
		if ev.run.Poll(); len(result)+len(part) > cap(result) {
			ev.run.Admit(int64(2*cap(result)+len(part)), whatText)
			result = kernel.Room(ev.run, result, len(part))
		}
		result = kernel.AppendText(ev.run, result, part)
	}
	if old == "" {
		write(replacement)
	}
	for text != "" {
		at := ev.skipCharacters(text, 1)
		if old != "" {
			at = findText(ev.run, text, old)
		}
		if at < 0 {
			break
		}
		write(text[:at])
		write(replacement)
		text = text[at+len(old):]
	}
	write(text)
	return asText(result)
}
