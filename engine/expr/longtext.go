package expr

import (
	"strings"
	"unicode/utf8"

	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/value"
)

// One text may be hundreds of megabytes long, so the functions here poll as they go through it.

// textPiece is how much of a long text is worked on between polls.
const textPiece = 1 << 18

func (ev *evaluation) joinTexts(a, b string) string {
	ev.run.Admit(int64(len(a)+len(b)), whatText)
	var joined strings.Builder
	joined.Grow(len(a) + len(b))
	for _, text := range [...]string{a, b} {
		for ; len(text) > textPiece; text = text[textPiece:] {
			ev.run.Poll()
			joined.WriteString(text[:textPiece])
		}
		joined.WriteString(text)
	}
	return joined.String()
}

// inPieces applies f, whose result for a character may depend on its word but on nothing beyond.
// Only a word longer than a piece is ever cut.
func (ev *evaluation) inPieces(text string, f func(string) string) string {
	if len(text) <= textPiece {
		return f(text)
	}
	var result strings.Builder
	for text != "" {
		ev.run.Poll()
		ev.run.Admit(int64(len(text)+2*result.Len()), whatText)
		end := ev.skipCharacters(text, textPiece)
		if space := strings.LastIndexAny(text[:end], " \n"); space >= 0 && end < len(text) {
			end = space + 1
		}
		result.WriteString(f(text[:end]))
		text = text[end:]
	}
	return result.String()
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
		end := textPiece
		for end > textPiece-utf8.UTFMax && !utf8.RuneStart(text[end]) {
			end--
		}
		count, text = count+utf8.RuneCountInString(text[:end]), text[end:]
	}
	return count + utf8.RuneCountInString(text)
}

// findText is strings.Index.
func findText(run *kernel.Run, text, part string) int {
	stride := max(textPiece, len(part))
	for start := 0; ; start += stride {
		end := min(len(text), start+stride+len(part))
		if at := strings.Index(text[start:end], part); at >= 0 {
			return start + at
		}
		if end == len(text) {
			return -1
		}
		run.Poll()
	}
}

// replace is strings.ReplaceAll.
func replace(ev *evaluation, args []value.Value) value.Value {
	text, old, replacement := args[0].(string), args[1].(string), args[2].(string)
	if (len(text)+1)*(len(replacement)+1) <= textPiece {
		return strings.ReplaceAll(text, old, replacement)
	}
	var result strings.Builder
	write := func(part string) {
		if ev.run.Poll(); result.Len()+len(part) > result.Cap() {
			ev.run.Admit(int64(2*result.Cap()+len(part)), whatText)
			result.Grow(len(part))
		}
		result.WriteString(part)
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
	return result.String()
}
